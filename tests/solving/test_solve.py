import random
import signal
from fractions import Fraction
from functools import partial
from itertools import islice

import numpy as np
import pytest
import reference
from helpers import case

import fairsearch
from fairsearch import InputError, Instance
from fairsearch.model.fairness import Fairness
from fairsearch.model.reduction import reduce
from fairsearch.runtime.compiling.native import is_compiled
from fairsearch.runtime.compiling.warm import every_kernel
from fairsearch.runtime.workers import Workers
from fairsearch.solving.backends import local
from fairsearch.solving.backends.brute import backend as brute
from fairsearch.solving.bounds import Bounds
from fairsearch.solving.portfolio import BACKENDS
from fairsearch.solving.question import Question, Verdict

COMPLETE = ["auto", *(name for name, backend in BACKENDS.items() if backend.complete)]


@pytest.mark.parametrize("consensus", [False, True])
@pytest.mark.parametrize("backend", COMPLETE)
def test_every_back_end_matches_the_definition(backend, consensus, without_forking):
    without_forking(backend)
    refuted = 0
    for seed in range(30):
        document = reference.random_document(seed, 90 if consensus else 250)
        instance, least = fairsearch.load(document), reference.least_c(document, consensus)
        options = {"backend": backend, "consensus": consensus}
        result = fairsearch.solve(instance, least, **options)
        holders = reference.holders_of(instance, result.allocation)
        assert result.status == "exists"
        assert reference.accepts(reference.externalities(document), holders, least, consensus)
        if least:
            refuted += 1
            assert fairsearch.solve(instance, least - 1, **options).status == "none"
            best = fairsearch.solve(instance, certify=True, **options)
            assert (best.status, best.lower, best.upper) == ("optimal", least, least)
            assert fairsearch.verify(best.certificate).valid
    assert refuted > 5


@pytest.mark.kernels
@pytest.mark.parametrize("consensus", [False, True])
def test_the_compiled_kernels_match_the_definition(consensus):
    for seed in range(100, 220):
        document = reference.random_document(seed, 90 if consensus else 250)
        reduced, least = reduce(fairsearch.load(document)), reference.least_c(document, consensus)
        for c in range(max(0, least - 1), least + 1):
            question = Question(reduced, Fairness(c, consensus), seed)
            assert (brute.Enumeration(question, compiled=True).run(10**6).counts is not None) == (c == least)
        if reduced.types:
            assert BACKENDS["local"].decide(question).counts is not None


def test_local_search_never_says_none(monkeypatch):
    """It runs out of patience on an instance with no EF1 allocation, and no time limit ends it sooner."""
    monkeypatch.setattr(local, "_PATIENCE", 3)
    result = fairsearch.solve(case("cycle-3x3"), 1, backend="local")
    assert (result.status, result.allocation, result.lower, result.upper) == ("unknown", None, 0, 2)


def test_every_kernel_is_cached():
    fairsearch.warm_up()
    kernels = list(every_kernel())
    assert {"backtrack", "swap_search"} <= {kernel.__name__ for kernel in kernels}
    assert all(map(is_compiled, kernels))


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("cycle-3x3", 2),
        ("copies-3x5", 2),
        ("tenths", 0),
        ("huge", 1),
        ("hadamard-9", 1),
        ("hadamard-33", 1),
        ("hub-31", 2),
        ("hub-31-less-one", 1),
        ("goods-6x12", 1),
    ],
)
def test_known_least_c(name, least):
    result = fairsearch.solve(case(name))
    assert (result.status, result.c, fairsearch.check(case(name), result).c) == ("optimal", least, least)


@pytest.mark.parametrize("name", ["binary-40x100", "goods-12x30", "mixed-12x12"])
@pytest.mark.parametrize("backend", ["auto", "local"])
def test_large_cases_have_ef1(name, backend):
    result = fairsearch.solve(case(name), 1, backend=backend)
    assert result.status == "exists"
    assert fairsearch.check(case(name), result, c=1).fair


def test_renaming_scaling_and_splitting_copies_change_nothing():
    for seed in range(60):
        instance, chance = fairsearch.load(reference.random_document(seed, 10**4)), random.Random(seed)
        rows, n = instance.to_asymmetric().values, len(instance.agents)
        agents = chance.sample(range(n), n)
        items = [x for x, count in enumerate(instance.copies) for _ in range(count)]
        chance.shuffle(items)
        scales = [
            [Fraction(chance.randint(1, 10**20), chance.randint(1, 99)) for _ in agents] for _ in agents
        ]
        values = [[[rows[i][j][x] * scales[i][j] for x in items] for j in agents] for i in agents]
        assert fairsearch.solve(Instance(values, model="asymmetric")).c == fairsearch.solve(instance).c


@pytest.mark.parametrize("backend", ["auto", "brute", "sat", "bundles"])
def test_long_floats_and_huge_integers_are_exact(backend):
    for seed in range(8):
        values = np.random.default_rng(seed).normal(size=(3, 3, 4))
        document = {"model": "externalities", "values": values.tolist()}
        assert fairsearch.solve(values, backend=backend).c == reference.least_c(document)
    big = 2**80
    assert fairsearch.solve([[big + 1, big, 1]] * 2, backend=backend).c == 0
    assert fairsearch.solve([[big + 2, big, 1]] * 2, backend=backend).c == 1


def test_a_back_end_says_what_it_cannot_hold():
    with pytest.raises(InputError, match="cannot hold these values"):
        fairsearch.solve(case("huge"), 0, backend="cpsat")
    with pytest.raises(InputError, match="too many"):
        fairsearch.solve(Instance([[1], [1]], copies=[10**6]), 0, backend="brute")


@pytest.mark.parametrize("copies", [10**6, 10**25])
def test_many_copies(copies):
    instance = Instance([[2, 4, 6]] * 3, copies=[3 * copies + 1, 3 * copies, 3 * copies])
    result = fairsearch.solve(instance, certify=True)
    assert (result.status, result.c) == ("optimal", 1)
    assert fairsearch.verify(result.certificate).valid


@pytest.mark.parametrize("values", [[[1, -2]], [[], [], []], [[5], [5], [5]], [[0, 0], [0, 0]]])
@pytest.mark.parametrize("backend", ["auto", *BACKENDS])
def test_degenerate_instances(values, backend):
    result = fairsearch.solve(values, 1, backend=backend, certify=True)
    assert result.status == "exists"
    assert fairsearch.verify(result.certificate).valid


@pytest.mark.parametrize("backend", ["auto", "local", "cpsat", "sat"])
def test_a_time_out_is_unknown_with_the_bounds_that_workers_have_sent(backend, time_runs_out, monkeypatch):
    """The first worker sends one finding, the others none, and time ends when that has moved a bound."""

    def start(pool, key, task, start=Workers.start):
        start(pool, key, signal.pause if len(pool) else partial(first_only, task))

    monkeypatch.setattr(Workers, "start", start)
    instance, seen = fairsearch.construct("hadamard", 9), []
    limit = time_runs_out(when=lambda: len(set(seen)) > 1)
    result = fairsearch.solve(instance, backend=backend, time_limit=limit, certify=True, progress=seen.append)
    assert (result.status, result.certificate, result.decided_by) == ("unknown", None, None)
    assert seen[0] != seen[-1] == fairsearch.Progress(f"the least c lies in {result.lower}..{result.upper}")
    assert fairsearch.check(instance, result.best_allocation).c == result.upper


def first_only(task):
    yield from islice(task(), 1)
    signal.pause()


def test_a_refutation_that_contradicts_an_allocation_is_an_error():
    bounds = Bounds(Question(reduce(Instance([[1, 1], [1, 1]])), Fairness(0)), None)
    bounds.offer_even_split()
    with pytest.raises(RuntimeError, match="refuted a c that an allocation reaches"):
        bounds.record((0, Verdict("faulty")))


def test_an_uncertified_none_says_so():
    result = fairsearch.solve(case("cycle-3x3"), 1, backend="cpsat")
    assert (result.status, result.certified, result.decided_by) == ("none", False, "cpsat")
    assert fairsearch.solve(case("cycle-3x3"), 1, backend="cpsat", certify=True).certified


def test_a_short_search_is_not_traded_for_a_huge_formula():
    values = (
        np.random.default_rng(0).integers(1, 10**6, (40, 40, 2)) * (1 - np.eye(40, dtype=int))[:, :, None]
    )
    result = fairsearch.solve(Instance(values, model="asymmetric", copies=[41, 41]), 0, certify=True)
    assert result.status == "none" and "lrat" not in result.certificate["proof"]["refutation"]
