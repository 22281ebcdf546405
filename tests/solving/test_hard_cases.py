"""The searches for tight instances, on instances too large for the definition and against each other."""

import numpy as np
import pytest
from helpers import ROOT, case

import fairsearch
from fairsearch import InputError, Instance
from fairsearch.allocators.local_search.search import EjectionChains, LocalSearch
from fairsearch.model.envy import grade
from fairsearch.model.fairness import Fairness
from fairsearch.model.reduction import reduce
from fairsearch.solving.backends.brute import backend as brute
from fairsearch.solving.backends.sizes import backend as sizes
from fairsearch.solving.backends.tallies import backend as tallies
from fairsearch.solving.question import Question


def asymmetric(values, copies=None):
    values[np.diag_indices(len(values))] = 0
    return Instance(values, model="asymmetric", copies=copies)


def steep(chance, agents, copies):
    powers = np.tile(2 ** np.arange(len(copies)), (agents, agents, 1))
    return asymmetric(chance.permuted(powers, axis=2), copies)


def agrees_with_brute(backend, question):
    """Returns the back end's allocation, or None."""
    counts = backend.decide(question).counts
    assert (counts is None) == (brute.decide(question).counts is None)
    assert counts is None or grade(question.reduced, counts, question.fairness) <= question.c
    return counts


@pytest.mark.parametrize("lowest", [-9, -2, 0])
def test_sizes_misses_no_bundle_that_it_does_not_list(lowest, monkeypatch):
    monkeypatch.setattr(sizes, "_FREE_WORDS", 0)
    refuted = unlisted = 0
    for seed in range(150):
        chance = np.random.default_rng(seed)
        n, m = int(chance.integers(3, 6)), int(chance.integers(4, 10))
        # Items of very different weight make for bundles of very different size.
        values = chance.integers(lowest, 10, (n, n, m)) * chance.choice([1, 1, 5], m)
        consensus = seed % 5 == 0
        fairness = Fairness(seed % 2 + 1 if consensus else 0, consensus)
        counts = agrees_with_brute(sizes, Question(reduce(asymmetric(values)), fairness))
        refuted += counts is None
        unlisted += counts is not None and counts.sum(axis=1).max() > -(-m // n)
    assert refuted > 20
    assert unlisted > 5


@pytest.mark.kernels
def test_the_compiled_searches_agree_with_brute_on_efx(monkeypatch):
    monkeypatch.setattr(sizes, "_FREE_WORDS", 0)
    refuted = 0
    for seed in range(80):
        chance = np.random.default_rng(seed)
        values = chance.integers(-9 * (seed % 2), 10, (3, 3, 6)) * chance.choice([1, 1, 5], 6)
        question = Question(reduce(asymmetric(values)), Fairness.checked(None, seed % 4 < 2, "efx"))
        counts = agrees_with_brute(sizes, question)
        agrees_with_brute(tallies, question)
        refuted += counts is None
    assert 10 < refuted < 70


@pytest.mark.parametrize("family", ["no-chores", "additive"])
@pytest.mark.parametrize("method", [LocalSearch, EjectionChains])
def test_each_local_search_finds_efx(method, family):
    reduced, fairness = reduce(fairsearch.generate(family, 10, 30)), Fairness.checked(None, False, "efx")
    search = method(reduced, fairness, 0)
    search.aim(1)
    assert grade(reduced, search.run(200_000), fairness) == 1


def test_tallies_agrees_with_brute_where_supplies_bind():
    refuted = 0
    for seed in range(300):
        chance = np.random.default_rng(seed)
        n, types = int(chance.integers(4, 7)), int(chance.integers(2, 5))
        copies = chance.integers(1, 4, types).tolist()
        if seed % 3:
            instance, fairness = asymmetric(chance.integers(-3, 9, (n, n, types)), copies), Fairness(1)
        else:
            instance, fairness = steep(chance, n, copies), Fairness(1, consensus=True)
        question = Question(reduce(instance), fairness)
        if not tallies.obstacle(question):
            refuted += agrees_with_brute(tallies, question) is None
    assert 30 < refuted < 270


@pytest.mark.parametrize("agents", [20, 63, 64])
def test_tallies_finds_an_allocation_for_many_agents(agents):
    instance = steep(np.random.default_rng(0), agents, [agents // 2, agents // 2, 3])
    result = fairsearch.solve(instance, 1, backend="tallies")
    assert fairsearch.check(instance, result, c=1).fair


@pytest.mark.parametrize("consensus", [False, True])
@pytest.mark.parametrize("method", [LocalSearch, EjectionChains])
def test_each_local_search_reaches_the_grade(method, consensus):
    for seed in range(40):
        instance = fairsearch.generate(("additive", "binary")[seed % 2], 3, 6, seed=seed)
        questions = (Question(reduce(instance), Fairness(c, consensus)) for c in range(7))
        question = next(question for question in questions if brute.decide(question).counts is not None)
        search = method(question.reduced, question.fairness, seed)
        for _ in range(20):
            search.aim(question.c)
            if (counts := search.run(5_000)) is not None:
                break
        assert grade(question.reduced, counts, question.fairness) == question.c


@pytest.mark.parametrize(
    ("name", "c", "status", "by"),
    [
        ("goods-9x24", 0, "none", "sizes"),
        ("steep-40x64", 1, "none", "tallies"),
        ("dense-60x100", 1, "exists", "local"),
    ],
)
def test_hard_cases_are_decided_under_other_labels(name, c, status, by):
    instance, chance = fairsearch.load(case(name)), np.random.default_rng(1)
    agents, items = chance.permutation(len(instance.agents)), chance.permutation(len(instance.items))
    values = np.array(instance.values, np.int64)[agents][:, agents][:, :, items]
    result = fairsearch.solve(asymmetric(values, [instance.copies[x] for x in items]), c, backend=by)
    assert (result.status, result.decided_by, result.certified) == (status, by, status == "exists")


@pytest.mark.parametrize(("backend", "reason"), [("sizes", "62 agents"), ("tallies", "7 types")])
def test_an_instance_of_another_shape_is_refused(backend, reason):
    with pytest.raises(InputError, match=reason):
        fairsearch.solve(case("binary-40x100"), 1, backend=backend)


@pytest.mark.parametrize(
    ("instance", "c", "backend", "dealt"),
    [
        (fairsearch.load(ROOT / "models" / "binary-22x32.json"), 1, "tallies", False),
        (asymmetric(np.random.default_rng(1).integers(-99, 100, (8, 8, 12))), 0, "sizes", True),
        (asymmetric(np.random.default_rng(1).integers(1, 100, (12, 12, 22))), 0, "sizes", False),
        (fairsearch.load(ROOT / "models" / "no-chores-19x32.json"), 1, "bundles", False),
    ],
)
def test_what_a_search_refutes_is_certified_by_a_tree(instance, c, backend, dealt):
    result = fairsearch.solve(instance, c, backend=backend, certify=True)
    assert (result.status, result.certified, result.decided_by) == ("none", True, backend)
    refutation = result.certificate["proof"]["refutation"]
    assert result.certificate["version"] == 2 and (refutation["largest"] is not None) == dealt
    assert fairsearch.verify(result.certificate, instance=instance).valid


def test_a_short_search_keeps_the_first_version():
    result = fairsearch.solve(case("goods-6x12"), 0, backend="bundles", certify=True)
    assert result.certificate["version"] == 1 and result.certificate["proof"]["refutation"].keys() == {
        "steps"
    }
