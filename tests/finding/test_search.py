import random
from itertools import product

import numpy as np
import pytest
import reference
from helpers import case
from pysat.solvers import Solver

import fairsearch
from fairsearch import InputError, Instance, prove, search, shrink
from fairsearch.model.fairness import Fairness
from fairsearch.proving import oracle
from fairsearch.proving.arguments import read_goal
from fairsearch.proving.methods.irreducible import multisets
from fairsearch.verifier.certificate import check_certificate
from fairsearch.verifier.counterexample import CounterexampleFormula, covers_everything


def assert_counterexample(result, c=1, consensus=False):
    assert reference.least_c(result.instance.to_dict(), consensus) > c
    assert fairsearch.verify(result.certificate).claim == {"kind": "none", "c": c, "consensus": consensus}
    assert fairsearch.verify(result.certificate).valid
    assert fairsearch.load(result.certificate) == result.instance


@pytest.mark.parametrize(("agents", "max_value"), [(3, 2), (4, 1), (3, None)])
def test_the_smallest_additive_counterexamples(agents, max_value):
    result = search("additive", agents, max_value=max_value)
    assert (result.status, result.items, result.minimal, result.none_up_to) == ("found", 3, True, 2)
    assert_counterexample(result)


def test_none_is_told_from_out_of_time(time_runs_out):
    result = search("binary-no-chores", 4, max_items=6, certify=True)
    assert (result.status, result.none_up_to, fairsearch.verify(result.certificate).valid) == (
        "none",
        6,
        True,
    )
    seen = []
    limit = time_runs_out(when=lambda: any("up to 5 items" in update.message for update in seen))
    result = search("binary-no-chores", 4, max_items=12, time_limit=limit, progress=seen.append)
    assert result.status == "unknown"
    assert 5 <= result.none_up_to < 12


@pytest.mark.parametrize("domain", ["binary-no-chores", "binary", "no-chores", "additive"])
@pytest.mark.parametrize(("c", "consensus"), [(0, False), (1, False), (1, True)])
def test_the_search_agrees_with_listing_every_instance(domain, c, consensus):
    goal = read_goal(domain, 1 if domain != "no-chores" else 2, 2, Fairness(c, consensus))
    levels = range(goal.family.lowest, goal.family.max_value + 1)

    def has_counterexample(m):
        tensors = (goal.tensor(np.reshape(values, (2, m))) for values in product(levels, repeat=2 * m))
        documents = ({"model": "asymmetric", "values": tensor.tolist()} for tensor in tensors)
        return any(reference.least_c(document, consensus) > c for document in documents)

    smallest = next((m for m in (1, 2, 3) if has_counterexample(m)), None)
    result = search(domain, 2, max_items=3, c=c, max_value=goal.domain.max_value, consensus=consensus)
    assert (result.status, result.items) == ("found" if smallest else "none", smallest)


@pytest.mark.parametrize(
    ("domain", "consensus"), [("binary-no-chores", False), ("binary-no-chores", True), ("binary", False)]
)
def test_symmetry_breaking_keeps_an_instance_of_every_orbit(domain, consensus):
    goal = read_goal(domain, 1, 3, Fairness(1, consensus))
    formula, chance = CounterexampleFormula(goal.family, 3), random.Random(0)
    formula.break_symmetry()
    with Solver(name="minisat22", bootstrap_with=formula.finished()) as solver:

        def allowed(by_pair):
            chains = [
                (chain, v - goal.family.lowest)
                for item, vs in zip(formula.values, by_pair.T)
                for chain, v in zip(item, vs)
            ]
            return solver.solve(
                [bit if k < count else -bit for chain, count in chains for k, bit in enumerate(chain)]
            )

        orders = [[a, b, 3 - a - b] for a, b in goal.family.pairs]
        for _ in range(150):
            instance = fairsearch.generate(domain, 3, 3, seed=chance.getrandbits(30))
            tensor = np.array(instance.to_asymmetric().values)
            renamed = [tensor[p][:, p][:, :, q][~np.eye(3, dtype=bool)] for p in orders for q in orders]
            if consensus:
                renamed = [np.array(sorted(rows.tolist(), reverse=True)) for rows in renamed]
            assert any(map(allowed, renamed))
            assert len({rows.tobytes() for rows in renamed if allowed(rows)}) <= 6


def test_a_blocking_clause_holds_just_when_the_allocation_is_unfair():
    for seed in range(200):
        chance = random.Random(seed)
        goal = read_goal(chance.choice(["additive", "no-chores"]), 3, 3, Fairness(seed % 3, seed % 4 == 0))
        formula, holders = CounterexampleFormula(goal.family, 4), chance.choices(range(3), k=4)
        formula.block(holders)
        by_pair = (
            np.random.default_rng(seed).integers(goal.family.lowest, 4, (6, 4)) * (np.arange(6) < 2)[:, None]
        )
        chains = [
            (formula.values[x][row], by_pair[row, x] - goal.family.lowest) for row, x in np.ndindex(6, 4)
        ]
        fixed = [bit if k < count else -bit for chain, count in chains for k, bit in enumerate(chain)]
        table = reference.externalities({"model": "asymmetric", "values": goal.tensor(by_pair).tolist()})
        with Solver(name="minisat22", bootstrap_with=formula.finished()) as solver:
            assert solver.solve(fixed) != reference.accepts(table, holders, goal.c, goal.fairness.consensus)


def test_the_search_works_without_a_table_of_allocations(monkeypatch):
    monkeypatch.setattr(oracle, "_MAX_TABULATED", 0)
    result = search("additive", 3, max_value=2)
    assert result.items == 3
    assert_counterexample(result)


@pytest.mark.parametrize(
    ("domain", "counts"),
    [("binary-no-chores", (1, 27, 279, 565, 380, 12)), ("binary", (1, 90, 1989, 8639, 6300, 940))],
)
def test_three_agents_for_every_number_of_items(domain, counts):
    result = prove(domain, 3)
    assert (result.status, result.irreducible, result.holds_up_to) == ("holds", counts, None)
    assert "any number of items" in fairsearch.verify(result.certificate).statement


def test_many_items_are_covered_by_the_proof_for_any_number():
    result = prove("binary-no-chores", 3, 40)
    assert (result.status, result.method, result.holds_up_to) == ("holds", "irreducible", 40)
    assert prove("binary", 2, 40, consensus=True).status == "fails"


def test_merging_shortens_the_list_and_still_verifies():
    goal = read_goal("binary-no-chores", None, 3, Fairness(1))
    levels = [{"kept": "", "irreducible": 1}]
    while levels[-1]["irreducible"]:
        levels.append(multisets.settle_level(goal.family, True, len(levels), levels[-1]["kept"]))
    levels = levels[1:]
    assert sum(level["irreducible"] for level in levels) < 1263
    certificate = goal.holds_certificate(None, {"levels": [level["words"] for level in levels]})
    assert check_certificate(certificate)
    first, *rest = (word for word in levels[1]["words"].split() if word[0] == "m")
    certificate["proof"]["levels"][1] = levels[1]["words"].replace(first, "m0" + first[first.index(":") :], 1)
    assert rest and fairsearch.verify(certificate).reason == "a merge adds envy"


@pytest.mark.parametrize(
    ("domain", "agents", "options"),
    [("additive", 4, {"max_value": 1}), ("binary", 2, {"consensus": True}), ("binary", 3, {"c": 0})],
)
def test_a_failure_returns_its_counterexample(domain, agents, options):
    result = prove(domain, agents, **options)
    assert result.status == "fails"
    assert_counterexample(result, options.get("c", 1), options.get("consensus", False))


def test_four_agents_and_seven_items():
    result = prove("binary-no-chores", 4, 7, certify=True)
    assert "4 agents and at most 7 items" in fairsearch.verify(result.certificate).statement


def test_hard_cases_split_into_cubes_that_must_cover():
    certificate = prove("binary", 3, 4, certify=True, job_conflicts=300).certificate
    cases = certificate["proof"]["sizes"][-1]
    assert len(cases) >= 8
    assert fairsearch.verify(certificate).valid
    cases.pop(3)
    assert "leave a gap" in fairsearch.verify(certificate).reason


@pytest.mark.parametrize(
    ("cubes", "covered"),
    [
        ([[]], True),
        ([], False),
        ([[2], [-2, 3], [-2, -3]], True),
        ([[2], [-2, 3]], False),
        ([[2], [3]], False),
    ],
)
def test_covering(cubes, covered):
    assert covers_everything(cubes) == covered


def test_a_proof_by_z3_is_never_called_certified():
    result = prove("additive", 2, 3, certify=True)
    assert (result.status, result.method, result.certified, result.certificate) == (
        "holds",
        "z3",
        False,
        None,
    )
    assert prove("no-chores", 3).status == "unknown"


def test_shrinking_reaches_a_local_minimum():
    result = shrink(fairsearch.construct("cycle", 5, model="asymmetric"), certify=True)
    assert result.steps > 0
    assert (result.status, len(result.minimal_for)) == ("minimal", 4)
    assert_counterexample(result)
    values = np.array(result.instance.values)
    for entry in zip(*np.nonzero(values)):
        lowered = values.copy()
        lowered[entry] -= np.sign(values[entry])
        assert (
            fairsearch.solve(Instance(lowered, model="asymmetric", copies=result.instance.copies), 1).status
            == "exists"
        )


def test_shrinking_keeps_the_domain_and_refuses_a_fair_instance():
    result = shrink(fairsearch.construct("hadamard", 5), 0)
    assert (result.instance.domain, len(result.instance.agents), result.instance.copies) == (
        "binary-no-chores",
        2,
        (1,),
    )
    assert shrink(case("copies-3x5")).steps > 0
    with pytest.raises(InputError, match="has an EF-1 allocation"):
        shrink(case("tenths"))


@pytest.mark.parametrize(
    ("domain", "agents", "items", "strategy"),
    [
        ("no-chores", 7, None, "auto"),
        ("binary-no-chores", 4, None, "auto"),
        ("binary", 31, None, "auto"),
        ("no-chores", 7, 7, "complete"),
        ("additive", 7, None, "complete"),
        ("binary", 3, None, "complete"),
    ],
)
def test_auto_takes_over_where_the_complete_search_is_hopeless(domain, agents, items, strategy):
    assert search(domain, agents, items=items, time_limit=0).strategy == strategy


@pytest.mark.filterwarnings("ignore:the complete search")
def test_a_campaign_stays_with_the_strategy_that_began_it(tmp_path):
    for begun in ("complete", "auto"):
        options = {"campaign": tmp_path / begun, "time_limit": 0}
        search("binary-no-chores", 5, strategy=begun, **options)
        assert search("binary-no-chores", 5, **options).strategy == begun


def test_an_unknown_says_what_is_known_and_how_to_go_on(cli):
    command = ["search", "--domain", "no-chores", "--agents", 6, "--time-limit", 0]
    for words in (cli(*command).out, cli(*command, "--json").err):
        assert "fairsearch catalogue no-chores-6x" in words and "--campaign FILE" in words


def test_the_most_items_have_two_names(cli):
    for flag in ("--items", "--max-items"):
        question = ["--domain", "binary", "--agents", 3, flag, 2, "--json"]
        assert cli("search", *question).json["none_up_to"] == cli("prove", *question).json["holds_up_to"] == 2
    with pytest.raises(InputError, match="give one of them"):
        prove("binary", 2, 3, max_items=4)
