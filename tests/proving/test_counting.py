"""The counting prover and its verifier, against enumeration written from the definitions."""

import copy
import json
import random
import sqlite3
from contextlib import closing
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest

import fairsearch
from fairsearch.model.fairness import Fairness
from fairsearch.proving.arguments import read_goal
from fairsearch.proving.method import Task
from fairsearch.proving.methods.counting import method as counting
from fairsearch.proving.methods.counting import witness
from fairsearch.proving.methods.counting.case_tables import CaseTables
from fairsearch.proving.methods.counting.game import Game
from fairsearch.runtime.campaigns.campaign import Resources
from fairsearch.runtime.campaigns.runners import LocalRunner
from fairsearch.verifier import budget
from fairsearch.verifier.cases import Assumption, Case
from fairsearch.verifier.certificate import check_certificate
from fairsearch.verifier.reading import Rejected, TooLarge
from fairsearch.verifier.weighing import Scales

BINARY, REAL = "binary-no-chores", "no-chores"


def goal_of(domain, agents, c=1, consensus=False):
    return read_goal(domain, None, agents, Fairness(c, consensus))


def count(goal, items):
    """The method itself, also where `prove` would choose another."""
    return counting.METHOD.run(Task(goal, Resources.checked(None, None, None, 1, None), 0, True).up_to(items))


@cache
def values(rankings, items):
    """Every value of a row, as the sets that it shows."""
    if not rankings:
        return [(chosen,) for chosen in range(2**items)]
    orders = permutations(range(items))
    return [tuple(sum(1 << x for x in order[:size]) for size in range(items + 1)) for order in orders]


def envy(chosen, holders, own, other):
    return sum((holder == other) - (holder == own) for x, holder in enumerate(holders) if chosen >> x & 1)


def rejects(family, row, value, holders):
    tests = [(own, other) for judge, own, other in family.comparisons if judge == row]
    return any(envy(chosen, holders, *pair) > family.c for chosen in value for pair in tests)


def meets(value, assumption):
    return any(not assumption.inside & ~chosen and not assumption.outside & chosen for chosen in value)


@cache
def has_counterexample(goal, items):
    family, allocations = goal.family, list(product(range(goal.agents), repeat=items))
    reachable = {0}
    for row in range(len(family.pairs)):
        options = {
            sum(rejects(family, row, value, holders) << k for k, holders in enumerate(allocations))
            for value in values(family.real, items)
        }
        options = [
            mask for mask in options if not any(mask != more and mask | more == more for more in options)
        ]
        reachable = {mask | option for mask in reachable for option in options}
    return 2 ** len(allocations) - 1 in reachable


def random_assumption(chance, family, items):
    places = [chance.choice("iioo" + "." * chance.randrange(4)) for _ in range(items)]
    inside, outside = (sum(1 << x for x in range(items) if places[x] == side) for side in "io")
    return Assumption(chance.randrange(len(family.pairs)), inside, outside)


def renamed(chosen, order):
    return sum(1 << order[x] for x in range(len(order)) if chosen >> x & 1)


SMALL = [
    (goal_of(domain, agents, c, consensus), items)
    for domain in (BINARY, REAL)
    for agents, items, c, consensus in [
        (2, 5, 1, False),
        (2, 5, 1, True),
        (2, 2, 0, False),
        (3, 4, 1, False),
        (3, 4, 1, True),
        (3, 4, 2, True),
    ]
]


@pytest.mark.parametrize(("goal", "items"), SMALL)
def test_the_prover_agrees_with_enumeration(goal, items):
    outcome = count(goal, items)
    assert not has_counterexample(goal, outcome.cleared)
    if outcome.cleared == items:
        assert check_certificate(outcome.certificate)
    else:
        assert has_counterexample(goal, outcome.cleared + 1)
        instance = outcome.instance
        assert fairsearch.solve(instance, goal.c, consensus=goal.fairness.consensus).status == "none"


@pytest.mark.parametrize("domain", [BINARY, REAL])
@pytest.mark.parametrize(
    ("agents", "items", "c", "consensus"), [(2, 5, 1, True), (3, 4, 1, False), (2, 4, 0, False)]
)
def test_weights_close_a_case_just_when_the_plain_sum_says_so(domain, agents, items, c, consensus):
    family, chance, verdicts = goal_of(domain, agents, c, consensus).family, random.Random(1), set()
    scales = Scales(Case(family, items))
    for _ in range(40):
        case = Case(family, items)
        for _ in range(chance.randrange(8)):
            case = case.assume(random_assumption(chance, family, items))
        weights = {tuple(chance.choices(range(agents), k=items)): chance.randint(1, 9) for _ in range(2)}
        orders = [
            p for p in permutations(range(items)) if all(renamed(cell, p) == cell for cell in case.cells)
        ]
        spread = [([holders[x] for x in p], weight) for holders, weight in weights.items() for p in orders]

        def counted(row, value, holders):
            """How often an envy passes c along the value: at least once if it rejects the allocation."""
            tests = [(own, other) for judge, own, other in family.comparisons if judge == row]
            passed = [[envy(chosen, holders, *pair) > c for chosen in value] for pair in tests]
            times = sum(now and not before for flags in passed for before, now in zip([False, *flags], flags))
            assert bool(times) == rejects(family, row, value, holders)
            return times

        most = 0
        for row in range(len(family.pairs)):
            known = [assumption for assumption in case.assumed if assumption.row == row]
            left = [value for value in values(family.real, items) if all(meets(value, a) for a in known)]
            distinct = {min(tuple(renamed(s, p) for s in value) for p in orders) for value in left}
            sums = [
                sum(weight * counted(row, value, holders) for holders, weight in spread) for value in distinct
            ]
            most += max(sums, default=-(10**9))
        spelled = [[weight, "".join(map(str, holders))] for holders, weight in weights.items()]
        verdicts.add(verdict := scales.refutes(case, spelled))
        assert verdict == (most < sum(weight for _, weight in spread))
    assert verdicts == {True, False}


@pytest.mark.parametrize("domain", [BINARY, REAL])
def test_what_is_ruled_out_never_hides_an_instance(domain):
    """Take one instance and its renamings for the counterexamples, and refute only cases that have none."""
    family, chance, items, narrowed = goal_of(domain, 3).family, random.Random(2), 4, 0
    for _ in range(30):
        few = chance.choices(values(family.real, items), k=3)
        rows = {pair: chance.choice(few) for pair in family.pairs}
        left = {
            tuple(tuple(renamed(chosen, order) for chosen in rows[name[i], name[j]]) for i, j in family.pairs)
            for name in permutations(range(3))
            for order in permutations(range(items))
        }
        case = Case(family, items)
        for _ in range(60):
            assumption = random_assumption(chance, family, items)
            if not (within := [instance for instance in left if meets(instance[assumption.row], assumption)]):
                case.rule_out(assumption)
            elif chance.random() < 0.2:
                before, case, left = case.allowed, case.assume(assumption), within
                narrowed += sum(old != new for old, new in zip(before, case.allowed)) > 1
            assert all(
                sets >> s & 1 for each in left for sets, value in zip(case.allowed, each) for s in value
            )
    assert narrowed, "no refuted case was carried over to another row"


@pytest.mark.parametrize(("domain", "agents", "items"), [(BINARY, 4, 8), (BINARY, 5, 7), (REAL, 3, 7)])
def test_the_kernel_and_the_verifier_compute_one_bound(domain, agents, items):
    family, chance = goal_of(domain, agents).family, random.Random(3)
    case, verdicts = Case(family, items), []
    scales, game = Scales(case), Game(CaseTables(case), np.random.default_rng(0))
    while len(game.tables.alive) and len(verdicts) < 40:
        game.play()
        if not len(game.pool):
            break
        for total in (30, 1_000):
            whole = np.diff(np.floor(np.cumsum(game.weights) * total), prepend=0).astype(np.float32)
            pool, whole = game.pool[whole > 0], whole[whole > 0]
            if abs(excess := game.weigh(pool, whole).sum() - whole.sum()) > 0.01:
                verdicts.append(scales.refutes(case, game.tables.spelled(pool, whole.astype(int))))
                assert verdicts[-1] == (excess < 0)
        inside = chance.getrandbits(items)
        case = case.assume(Assumption(len(case.assumed) % len(family.pairs), inside, 2**items - 1 - inside))
        game = Game(CaseTables(case, game.tables), np.random.default_rng(0), game)
    assert set(verdicts) == {True, False}


@pytest.fixture(scope="module")
def proofs():
    return {
        BINARY: fairsearch.prove(BINARY, 5, 7, certify=True).certificate,
        REAL: fairsearch.prove(REAL, 4, 6, certify=True).certificate,
    }


def test_certificates_say_what_they_prove(proofs):
    assert "5 agents and at most 7 items" in fairsearch.verify(proofs[BINARY]).statement
    assert "4 agents, real values and at most 6 items" in fairsearch.verify(proofs[REAL]).statement


def assert_needed(proof, places):
    """The proof fails if it ends before one of these steps, leaves it out, or repeats it at the end."""
    steps = proof["proof"]["counting"]
    assert len(steps[places]) > 2 and fairsearch.verify(proof).valid
    for place in range(len(steps))[places]:
        for changed in (steps[:place], steps[:place] + steps[place + 1 :], [*steps, steps[place]]):
            assert not fairsearch.verify({**proof, "proof": {"counting": changed}}).valid


@pytest.mark.parametrize(("domain", "agents", "items"), [(BINARY, 5, 7), (REAL, 4, 5)])
def test_every_step_is_needed(domain, agents, items):
    assert_needed(fairsearch.prove(domain, agents, items, certify=True).certificate, slice(None))


def test_steps_all_along_a_long_proof_are_needed(proofs):
    assert_needed(proofs[REAL], slice(None, None, 20))


@pytest.mark.parametrize(
    "change",
    [
        {"c": 0},
        {"consensus": True},
        {"items": 7},
        {"items": None},
        {"agents": 5},
        {"agents": 3},
        {"agents": 16},
        {"items": 64},
        {"domain": "additive"},
        {"domain": "binary", "max_value": 1},
        {"notion": "efx"},
    ],
)
def test_a_proof_does_not_serve_a_wider_claim(proofs, change):
    assert not fairsearch.verify({**proofs[REAL], "claim": proofs[REAL]["claim"] | change}).valid


def test_a_binary_proof_does_not_serve_wider_values(proofs):
    for top in (2, None):
        claim = proofs[BINARY]["claim"] | {"domain": REAL, "max_value": top}
        assert "do not close" in fairsearch.verify({**proofs[BINARY], "claim": claim}).reason


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        ([{"weights": [[1, "012"]]}], "not complete"),
        ([{"weights": [[1, "0120  0121"]]}], "not complete"),
        ([{"weights": [[1, "0123"]]}], "unknown agent"),
        ([{"weights": [[1, "0_1+"]]}], "unknown agent"),
        ([{"weights": [[1, 1012]]}], "not text"),
        ([{"weights": [[-1, "0000"]]}], "not a whole number"),
        ([{"weights": [[2**15, "0120 0121"]]}], "too heavy"),
        ([{"weights": []}], "do not close"),
        ([{"weights": [[1, "0120"]], "row": 0}], "unknown key"),
        ([{"row": 0, "inside": 3, "outside": 1}], "both inside and outside"),
        ([{"row": 6, "inside": 1, "outside": 0}], "not a whole number"),
        ([{"row": 0, "inside": 16, "outside": 0}], "not a whole number"),
        ([{"row": 0, "inside": 0, "outside": 0}] * 501, "more than 500 assumptions"),
        ([], "leaves a case open"),
    ],
)
def test_malformed_steps(steps, reason):
    assert reason in fairsearch.verify(goal_of(REAL, 3).holds_certificate(4, {"counting": steps})).reason


@pytest.mark.parametrize("domain", [BINARY, REAL])
def test_no_mutation_proves_a_false_claim(domain):
    false, chance = goal_of(domain, 3, consensus=True), random.Random(4)
    assert has_counterexample(false, 4)
    genuine = [
        count(goal, 4).certificate["proof"]["counting"]
        for goal in (goal_of(domain, 3), goal_of(domain, 3, 2, True))
    ]
    for _ in range(300):
        steps = copy.deepcopy(chance.choice(genuine))
        for _ in range(chance.randrange(6)):
            words = " ".join("".join(chance.choices("012", k=4)) for _ in range(chance.randint(1, 4)))
            opening, closing = (
                random_assumption(chance, false.family, 4)._asdict(),
                [[chance.randint(1, 9), words]],
            )
            place = chance.randrange(len(steps))
            steps[place:place] = [opening, {"weights": closing * chance.randrange(2)}]
        with pytest.raises(Rejected):
            check_certificate(false.holds_certificate(4, {"counting": steps}))


@pytest.mark.parametrize("domain", [BINARY, REAL])
def test_the_verifier_closes_every_case_of_a_false_family_but_a_counterexample(domain):
    """Dive at random, and rule out each subcase that any single allocation closes."""
    family, chance = goal_of(domain, 3, consensus=True).family, random.Random(5)
    words = ["".join(holders) for holders in product("012", repeat=4) if len(set(holders)) == 3]
    root = Case(family, 4)
    scales, closed = Scales(root), 0

    def refuted(case, depth):
        nonlocal closed
        if any(scales.refutes(case, [[1, word]]) for word in chance.sample(words, 4)):
            closed += 1
            return True
        for _ in range(3 * (depth < 7)):
            if closed < 150 and refuted(case.assume(step := random_assumption(chance, family, 4)), depth + 1):
                case.rule_out(step)
                if scales.refutes(case, []):
                    return True
        return False

    assert not refuted(root, 0) and closed


def test_the_verifier_counts_its_work(proofs, monkeypatch):
    monkeypatch.setattr(budget, "STEPS", 10**6)
    monkeypatch.setattr(budget, "STEPS_PER_BYTE", 0)
    idle = [{"row": 0, "inside": 0, "outside": 0}] * 400
    for certificate in (goal_of(BINARY, 7).holds_certificate(8, {"counting": idle}), proofs[REAL]):
        with pytest.raises(TooLarge):
            check_certificate(certificate)


def test_jobs_split_resume_and_join(tmp_path, monkeypatch):
    monkeypatch.setattr(counting, "FIRST_EFFORT", 1)
    path = tmp_path / "run.sqlite"
    first = fairsearch.prove(BINARY, 5, 7, certify=True, campaign=path)
    assert first.method == "counting" and first.jobs > 6 and fairsearch.verify(first.certificate).valid
    with closing(sqlite3.connect(path)) as record, record:
        lost = [key for (key,) in record.execute("SELECT key FROM jobs")][::3]
        record.executemany("DELETE FROM jobs WHERE key = ?", [(key,) for key in lost])
    started, submit = [], LocalRunner.submit

    def watched(runner, key, job, deadline):
        started.append(key)
        submit(runner, key, job, deadline)

    monkeypatch.setattr(LocalRunner, "submit", watched)
    again = fairsearch.prove(BINARY, 5, 7, certify=True, campaign=path)
    assert sorted(started) == sorted(lost) and 0 < len(lost) < first.jobs
    assert json.dumps(again.certificate) == json.dumps(first.certificate) and again.jobs == first.jobs


def test_a_campaign_stays_with_its_method(tmp_path):
    path = tmp_path / "run.sqlite"
    assert fairsearch.prove(BINARY, 3, 3, campaign=path, job_conflicts=10_000).method == "sat"
    assert fairsearch.prove(BINARY, 3, 4, campaign=path).method == "sat"


@pytest.mark.kernels
def test_a_real_campaign_can_be_asked_for_its_certificate_later(tmp_path):
    assert not fairsearch.prove(REAL, 3, 4, campaign=tmp_path / "run.sqlite").certified
    result = fairsearch.prove(REAL, 3, 4, certify=True, campaign=tmp_path / "run.sqlite")
    assert fairsearch.verify(result.certificate).valid


def test_a_time_limit_reports_the_sizes_proved(time_runs_out):
    seen = []
    limit = time_runs_out(when=lambda: any("none up to 5 items" in str(report) for report in seen))
    result = fairsearch.prove(REAL, 4, 12, time_limit=limit, workers=1, progress=seen.append)
    assert (result.status, result.method) == ("unknown", "counting") and 5 <= result.holds_up_to <= 6


def test_a_real_failure_comes_with_a_smallest_instance():
    result = fairsearch.search(REAL, 3, consensus=True, max_items=6, strategy="complete")
    assert (result.status, result.minimal, result.none_up_to, result.certified) == ("found", True, 3, True)


def test_rankings_that_fail_are_no_counterexample(monkeypatch):
    monkeypatch.setattr(witness, "_DRAWS", 0)
    result = fairsearch.prove(REAL, 3, 4, consensus=True)
    assert (result.status, result.method, result.holds_up_to) == ("fails", "z3", 3)


@pytest.mark.parametrize(("domain", "status"), [("no-chores", "holds"), ("additive", "fails")])
def test_efx_over_real_values(domain, status):
    result = fairsearch.prove(domain, 3, 3, notion="efx")
    assert (result.status, result.method) == (status, "z3")
