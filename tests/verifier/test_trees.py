"""Stored search trees: against brute force, forged, mutated, and checked on several cores."""

import base64
import multiprocessing
import random
import shutil
import subprocess
import sys
import zlib
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from itertools import product

import numpy as np
import pytest
from helpers import ROOT
from mutations import JUNK, changed, paths

import fairsearch
from fairsearch.model.fairness import Fairness
from fairsearch.model.reduction import reduce
from fairsearch.solving.question import Question
from fairsearch.solving.symmetry import Symmetries
from fairsearch.solving.trees import prover
from fairsearch.solving.trees.prover import grow_tree
from fairsearch.verifier import options, parallel, trees
from fairsearch.verifier.budget import Budget, spending
from fairsearch.verifier.certificate import check_certificate
from fairsearch.verifier.dealing import Dealer
from fairsearch.verifier.options import Options
from fairsearch.verifier.reading import Rejected, TooLarge
from fairsearch.verifier.trees import DEAL, EMPTY, SUPPLY, Tree, check_tree, unpacked
from fairsearch.verifier.versions import versioned

TAKE_A_JOB = "import pickle, sys; setup, job = pickle.load(sys.stdin.buffer), pickle.load(sys.stdin.buffer)"


def packed(steps):
    return base64.b64encode(zlib.compress(bytes(steps))).decode()


def random_question(seed):
    """With copies, and by turns twins, groups, a network or a cyclic symmetry."""
    chance = np.random.default_rng(seed)
    n, types = int(chance.integers(2, 5)), int(chance.integers(1, 5))
    copies = chance.integers(1, 3, types).tolist()
    values = chance.integers(chance.choice([-4, 0, 0]), chance.choice([2, 9]), (n, n, types))
    if seed % 5 == 0:
        instance = fairsearch.Instance(values[0, chance.integers(2, size=n)], copies=copies)
    elif seed % 5 == 1:
        names = [f"p{k}" for k in range(2 * n)]
        groups = {f"g{k}": names[k::n] for k in range(n)}
        instance = fairsearch.Instance(np.vstack(values[:2]), copies=copies, agents=names, groups=groups)
    else:
        if seed % 5 == 2:
            values *= chance.integers(2, size=(n, n, 1))
        elif seed % 5 == 3:
            turn = int(types > 1 and n % types == 0)
            values = np.array([np.roll(values[0], (i, i * turn), (0, 1)) for i in range(n)])
            copies = copies[:1] * types
        values[np.diag_indices(n)] = 0
        instance = fairsearch.Instance(values, model="asymmetric", copies=copies)
    consensus, c = chance.random() < 0.25, chance.choice([0, 0, 1, 1, 2, -1])
    fairness = Fairness.checked(None, consensus, "efx") if c < 0 else Fairness(int(c), consensus)
    return Question(reduce(instance), fairness)


def fair_allocations(question):
    problem, c, consensus = question.terms
    n, tests = problem.agents, list(problem.comparisons(consensus))
    splits = [[some for some in product(range(k + 1), repeat=n) if sum(some) == k] for k in problem.copies]
    accepts = cache(problem.accepts)
    every = (list(zip(*columns)) for columns in product(*splits))
    return [held for held in every if all(accepts(row, held[i], held[j], c) for row, i, j in tests)]


@pytest.mark.parametrize("seeds", [pytest.param(range(20), marks=pytest.mark.kernels), range(20, 260)])
def test_a_tree_is_accepted_just_when_no_allocation_is_fair(seeds, monkeypatch):
    monkeypatch.setattr(prover, "_PART_STEPS", 60)
    monkeypatch.setattr(prover, "_CACHE_WORDS", 100)
    monkeypatch.setattr(parallel, "_MAX_WORKERS", 0)
    refuted = 0
    for seed in seeds:
        question = random_question(seed)
        fair = fair_allocations(question)
        refuted += not fair
        verdict, dealt = grow_tree(question), grow_tree(question, seed % 3).refutation
        if fair:
            assert list(map(tuple, verdict.counts.tolist())) in fair
            with pytest.raises(Rejected, match="exists"):
                check_tree(*question.terms, dealt)
        else:
            check_tree(*question.terms, verdict.refutation)
            check_tree(*question.terms, dealt)
    assert len(seeds) / 10 < refuted < len(seeds) * 4 / 5


@pytest.mark.parametrize("symmetric", [False, True])
def test_no_step_loses_a_fair_allocation(symmetric):
    """A forger takes any steps that pass, under any weights. With symmetries, one of each orbit must stay."""
    closed = 0
    for seed in range(70):
        question, chance = random_question(seed), random.Random(seed)
        fair, (n, types) = fair_allocations(question), (question.reduced.agents, question.reduced.types)
        generators = list(Symmetries(question).generators()) if symmetric else []
        header = {
            "largest": chance.choice([None, None, 0, 1, 2]),
            "supplies": [
                [chance.randint(low, high) for _ in range(types)] for low, high in [(-3, 3), (-2, 0), (1, 2)]
            ],
            "symmetries": [
                {"agents": agents.tolist(), "types": kinds.tolist()} for agents, kinds in generators
            ],
        }
        tree = Tree(*question.terms, header)
        places = {bundle: place for place, bundle in enumerate(tree.bundles)}
        tables = [tree.table([1 << places.get(bundle, 0) for bundle in held]) for held in fair]
        stack = [tree.first]
        for _ in range(200 if fair else 0):
            before, step = len(stack), chance.choice([*range(n), EMPTY, DEAL, SUPPLY, SUPPLY + 1, SUPPLY + 2])
            with suppress(Rejected):
                stack = tree.follow(stack, bytes([step]))
            closed += len(stack) < before
            kept = [any(table & state == table for state in stack) for table in tables]
            assert any(kept) if symmetric else all(kept)
    assert closed > 100


def test_lists_of_masks_take_and_refuse_the_same_steps_as_tables():
    def after(tree, stack, step):
        with suppress(Rejected):
            return tree.follow(stack, bytes([step]))

    outcomes = Counter()
    for seed in range(40):
        question, chance = random_question(seed), random.Random(seed)
        weights = [chance.randint(-2, 3) if seed % 2 else 1 for _ in question.reduced.copies]
        header = {"largest": seed % 3, "supplies": [weights], "symmetries": []}
        by_masks = Tree(*question.terms, header)
        by_tables = Tree(*question.terms, header | {"supplies": [weights] * 2})
        assert by_masks.by_masks and not by_tables.by_masks
        no_option = by_masks.table([0, *by_masks.masks(by_masks.first)[1:]])
        stack = [by_masks.first, no_option]
        for _ in range(60):
            step = chance.choice([*range(question.reduced.agents + 1), EMPTY, DEAL, SUPPLY, SUPPLY])
            reached = after(by_masks, stack, step)
            assert reached == after(by_tables, stack, step)
            if reached is None:
                outcomes[max(step, EMPTY - 1), "refused"] += 1
            elif reached != stack:
                outcomes[max(step, EMPTY - 1), len(reached) - len(stack)] += 1
                stack = reached
    assert outcomes.keys() >= {(SUPPLY, 0), *product([EMPTY, DEAL, SUPPLY], [-1, "refused"])}


def test_items_can_be_dealt_just_when_a_fair_allocation_meets_the_quotas():
    answers = Counter()
    for seed in range(60):
        question, chance = random_question(seed), random.Random(seed)
        fair, dealer = fair_allocations(question), Dealer(*question.terms)
        for model in chance.choices(fair, k=10) if fair else ():
            held = {agent: bundle for agent, bundle in enumerate(model) if chance.random() < 0.4}
            takers = [agent for agent in range(len(model)) if agent not in held]
            quotas = {agent: max(0, sum(model[agent]) + chance.choice([-2, 0, 0, 1])) for agent in takers}
            possible = any(
                all(bundles[agent] == bundle for agent, bundle in held.items())
                and all(sum(bundles[agent]) >= quota for agent, quota in quotas.items())
                for bundles in fair
            )
            assert dealer.completes(held, quotas) == possible
            answers[possible] += 1
    assert min(answers[True], answers[False]) > 30


@pytest.mark.parametrize("prefix_bytes", [1, 2**25], ids=["long stride", "short stride"])
def test_bundles_are_compatible_just_when_every_row_accepts_them(prefix_bytes, monkeypatch):
    monkeypatch.setattr(options, "_PREFIX_BYTES", prefix_bytes)
    for seed in range(25):
        problem, c, consensus = random_question(seed).terms
        c = 3 if c == 2 and seed % 2 else c
        listed, tests = Options(problem, c, consensus), list(problem.comparisons(consensus))
        place = random.Random(seed).randrange(len(listed.bundles))
        for partner, mask in enumerate(listed.compatible(0, place)[1:], 1):
            for other, bundle in enumerate(listed.bundles):
                held = {0: listed.bundles[place], partner: bundle}
                between = ((row, held[i], held[j]) for row, i, j in tests if {i, j} == {0, partner})
                assert mask >> other & 1 == all(problem.accepts(*test, c) for test in between)


@pytest.mark.kernels
def test_a_tree_deals_early_where_every_large_bundle_is_envied(monkeypatch):
    values = np.random.default_rng(1).integers(101, size=(6, 6, 14)) * (1 - np.eye(6, dtype=int))[:, :, None]
    question = Question(reduce(fairsearch.Instance(values, model="asymmetric")), Fairness(0))

    def length(tree):
        return sum(len(unpacked(part["steps"])) for part in tree["tree"])

    short = grow_tree(question, 2).refutation
    check_tree(*question.terms, short)
    monkeypatch.setattr(prover, "SAFE", 0)  # The values then count as too large to guide the tree.
    assert 2 * length(short) < length(grow_tree(question, 2).refutation)


@cache
def genuine(name, c, largest=None):
    instance = fairsearch.load(ROOT / "models" / f"{name}.json")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(prover, "_PART_STEPS", 2_000 if len(instance.agents) > 4 else 4)
        refutation = grow_tree(Question(reduce(instance), Fairness(c)), largest).refutation
    claim = {"kind": "none", "c": c, "consensus": False}
    return versioned(claim=claim, instance=instance.to_dict(), proof={"refutation": refutation})


def with_steps(certificate, part, change):
    path = ("proof", "refutation", "tree", part, "steps")
    return changed(certificate, path, lambda steps: packed(change(unpacked(steps))))


@pytest.fixture
def one_core(monkeypatch):
    monkeypatch.setattr(parallel, "_MAX_WORKERS", 0)


@pytest.mark.parametrize("largest", [None, 1])
def test_a_mutated_certificate_is_rejected_or_still_true(largest, one_core):
    certificate, accepted = genuine("cycle-3x3", 1, largest), 0
    assert certificate["version"] == 2 and fairsearch.verify(certificate).valid
    assert len(certificate["proof"]["refutation"]["tree"]) > 1
    for path in paths(certificate):
        numeric = path[:2] == ("instance", "values") or path[:2] == ("instance", "copies")
        for junk in [-3, 0, 1, 5] if numeric else JUNK if path[0] == "proof" or path[-1] == "c" else []:
            forged = changed(certificate, path, junk)
            if not fairsearch.verify(forged).valid:
                continue
            accepted += 1
            if path[0] == "proof":
                # Any weights are sound, and so are fewer symmetries. Nothing else may change unnoticed.
                assert forged == certificate or path[2] in ("supplies", "symmetries"), (path, junk)
                assert not fairsearch.verify(changed(forged, ("claim", "c"), 2)).valid
            else:
                assert not fair_allocations(
                    Question(reduce(fairsearch.load(forged["instance"])), Fairness(forged["claim"]["c"]))
                )
    assert accepted


def test_no_step_can_be_left_out_or_added_at_the_end(one_core):
    """A supply bound that only narrows may be spare. Any other step opens or closes a case."""
    certificate = genuine("cycle-3x3", 1)
    refutation = certificate["proof"]["refutation"]
    parts, dropped = refutation["tree"], 0
    tree = Tree(*Question(reduce(fairsearch.load(certificate["instance"])), Fairness(1)).terms, refutation)
    stack = [tree.first]
    for part in range(len(parts)):
        steps = unpacked(parts[part]["steps"])
        for place, step in enumerate(steps):
            before, stack = len(stack), tree.follow(stack, bytes([step]))
            if len(stack) != before:
                shorter = steps[:place] + steps[place + 1 :]
                assert not fairsearch.verify(with_steps(certificate, part, lambda _, new=shorter: new)).valid
                dropped += place < len(steps) - 1
        assert not fairsearch.verify(with_steps(certificate, part, lambda steps: b"")).valid
        fewer = changed(certificate, ("proof", "refutation", "tree"), parts[:part] + parts[part + 1 :])
        assert not fairsearch.verify(fewer).valid
    assert dropped > len(parts)
    for step in (0, 63, EMPTY, DEAL, SUPPLY, 255):
        assert not fairsearch.verify(with_steps(certificate, -1, lambda old, new=step: [*old, new])).valid


def test_a_tree_does_not_carry_over_to_an_instance_with_a_fair_allocation(one_core):
    certificate = genuine("no-chores-6x10", 1)
    assert not fairsearch.verify(changed(certificate, ("claim", "c"), 2)).valid
    assert not fairsearch.verify(changed(certificate, ("version",), 1)).valid
    for i, j in [(0, 1), (2, 5), (4, 3)]:
        forged = changed(certificate, ("instance", "values", i, j), [0] * 10)
        assert fairsearch.solve(forged["instance"], 1, backend="bundles").status == "exists"
        assert "changes the values" in fairsearch.verify(forged).reason
        assert not fairsearch.verify(changed(forged, ("proof", "refutation", "symmetries"), [])).valid


@pytest.mark.parametrize(
    ("values", "copies", "agents", "types", "reason"),
    [
        ([[1, 2], [2, 1]], [1, 1], [1, 0], [0, 1], "changes the values"),
        ([[1, 2], [2, 1]], [1, 2], [1, 0], [1, 0], "changes the copies"),
        ([[1, 2], [1, 2]], [1, 1], [0, 0], [0, 1], "no permutation"),
        ([[1, 2], [1, 2]], [1, 1], [1, 0], [0, 1, 2], "no permutation"),
    ],
)
def test_a_false_symmetry_is_rejected(values, copies, agents, types, reason):
    question = Question(reduce(fairsearch.Instance(values, copies=copies)), Fairness(0))
    header = {"largest": None, "supplies": [], "symmetries": [{"agents": agents, "types": types}]}
    with pytest.raises(Rejected, match=reason):
        Tree(*question.terms, header)


def test_a_start_cannot_be_forged():
    question = Question(reduce(fairsearch.load([[1, 1], [1, 1]])), Fairness(0))
    header = {"largest": None, "supplies": [], "symmetries": []}
    closing = {"open": ["0"], "steps": packed([EMPTY])}
    for parts in (
        [],
        [closing],
        [{"steps": packed([])}, closing],
        [{"steps": packed([])}, {**closing, "open": []}],
    ):
        with pytest.raises(Rejected):
            check_tree(*question.terms, {**header, "tree": parts})


@pytest.mark.parametrize(
    ("limit", "reason"), [("_MAX_STEPS", "a part of the tree"), ("_MAX_MEMORY", "memory")]
)
def test_the_memory_is_limited(limit, reason, monkeypatch, one_core):
    certificate = genuine("cycle-3x3", 1, 1)
    instance, refutation = certificate["instance"], certificate["proof"]["refutation"]
    monkeypatch.setattr(trees, limit, 1)
    with pytest.raises(TooLarge, match=reason):
        check_tree(*Question(reduce(fairsearch.load(instance)), Fairness(1)).terms, refutation)


@pytest.fixture
def checked_here(monkeypatch):
    """Two cores, whatever the machine has. Lists the parts that no worker passed."""
    here, check = [], Tree.check_part
    monkeypatch.setattr(parallel.os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    monkeypatch.setattr(Tree, "check_part", lambda *job: (here.append(job), check(*job)))
    return here


def test_workers_check_the_parts_and_progress_is_reported(checked_here):
    certificate, seen = genuine("no-chores-6x10", 1), []
    parts = len(certificate["proof"]["refutation"]["tree"])
    assert fairsearch.verify(certificate, progress=lambda now: seen.append((now.done, now.total))).valid
    assert seen == [(done + 1, parts) for done in range(parts)] and not checked_here
    assert "does not end" in fairsearch.verify(with_steps(certificate, 2, lambda steps: steps[:-1])).reason
    assert len(checked_here) == 1


@pytest.mark.parametrize(
    "broken",
    [
        (parallel, "_START", "print('ok')"),
        (parallel, "_START", f"{TAKE_A_JOB}; print('busy 7')"),
        (parallel, "_START", f"{TAKE_A_JOB}; print('passed', end='')"),
        (sys, "executable", "/no/such/python"),
    ],
    ids=["nonsense", "dies at work", "dies in mid-line", "never starts"],
)
def test_the_work_of_a_failed_worker_is_done_again(broken, checked_here, monkeypatch):
    certificate = genuine("no-chores-6x10", 1)
    monkeypatch.setattr(*broken)
    assert fairsearch.verify(certificate).valid
    assert len(checked_here) == len(certificate["proof"]["refutation"]["tree"])
    assert not fairsearch.verify(with_steps(certificate, -1, lambda steps: steps[:-1])).valid


@pytest.mark.parametrize("largest", [None, 1])
def test_a_tree_costs_the_same_with_workers_and_without(largest, checked_here, monkeypatch):
    certificate = genuine("cycle-3x3", 1, largest) if largest else genuine("no-chores-6x10", 1)

    def steps():
        with spending(Budget(10**9)) as budget:
            check_certificate(certificate)
        return budget.spent

    monkeypatch.setattr(parallel, "_FEW_JOBS", 1)
    with_workers = steps()
    assert not checked_here
    monkeypatch.setattr(parallel, "_MAX_WORKERS", 0)
    assert steps() == with_workers and checked_here


def test_workers_start_from_a_thread_and_from_a_daemon(checked_here):
    certificate = genuine("no-chores-6x10", 1)

    def passes():
        return fairsearch.verify(certificate).valid and not checked_here

    daemon = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(not passes()), daemon=True)
    daemon.start()
    daemon.join()
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(passes).result() and daemon.exitcode == 0


def test_a_copy_of_the_verifier_checks_a_tree_and_shows_progress(tmp_path):
    shutil.copytree(ROOT / "fairsearch" / "verifier", tmp_path / "checker")
    fairsearch.save(genuine("no-chores-6x10", 1), tmp_path / "proof.json")
    script = "import checker.__main__ as m; m._SECONDS_BETWEEN_LINES = 0; m.main(['proof.json'])"
    ended = subprocess.run(
        [sys.executable, "-SE", "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert ended.stdout.startswith("valid:") and "checked 2 of" in ended.stderr
