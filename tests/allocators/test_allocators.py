import json
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st

import fairsearch
from fairsearch import Instance, allocate, generate
from fairsearch.allocators.allocate import METHODS
from fairsearch.allocators.baselines import spread_evenly
from fairsearch.allocators.local_search.search import EjectionChains, LocalSearch, descend
from fairsearch.allocators.mechanisms import Leftovers
from fairsearch.model.envy import least_c
from fairsearch.model.fairness import Fairness
from fairsearch.model.reduction import reduce, reduce_rows


@pytest.mark.filterwarnings("ignore:polishing")
@pytest.mark.parametrize("method", [method for method in METHODS if method != "two-agent"])
def test_every_method_reports_the_true_c(method):
    for seed in range(40):
        document = reference.random_document(seed, 3000)
        instance, table = fairsearch.load(document), reference.externalities(document)
        result = allocate(instance, method, seed=seed, polish=seed % 4 == 0)
        assert reference.c_of(table, reference.holders_of(instance, result.allocation)) == result.c
        if result.polished_allocation is not None:
            polished = fairsearch.check(instance, result.polished_allocation, consensus=method == "consensus")
            assert polished.c == result.polished_c <= (result.consensus_c or result.c)


@given(st.lists(st.tuples(st.integers(-9, 9), st.integers(-9, 9), st.integers(0, 5)), max_size=12))
def test_two_agents_always_get_ef1(columns):
    first, second, copies = ([column[k] for column in columns] for k in range(3))
    instance = Instance(
        [[[0] * len(first), first], [second, [0] * len(first)]], model="asymmetric", copies=copies
    )
    assert allocate(instance, "two-agent").c <= 1


def test_lemma_one_on_goods_and_chores():
    tested = 0
    for seed in range(400):
        chance = random.Random(seed)
        k, threshold = chance.randint(2, 3), chance.randint(1, 2)
        values = np.array(
            [chance.randint(-9, 9) * chance.choice([1, 1, 50]) for _ in range(chance.randint(1, 90))]
        )
        if not values.any():
            continue
        reduced = reduce_rows([values[None]], [1] * len(values), labels=range(len(values)))
        values, parts = (
            reduced.rows[0].astype(int),
            Leftovers(reduced, np.ones((k, 1), bool)).valuations(threshold),
        )
        rows, denominators = (np.concatenate(part).astype(int) for part in zip(*parts))
        assert (rows >= 0).all() and (rows.max(axis=1) <= denominators).all()
        # Deal evenly by value, then push items towards envy for as long as the lemma's premise holds.
        colours = np.empty(len(values), int)
        colours[np.argsort(values)] = np.arange(len(values)) % k

        def premise(colours, k=k, rows=rows, limits=k * threshold * np.array(denominators)):  # noqa: B008
            return all(
                (abs(rows.sum(axis=1) - k * rows[:, colours == x].sum(axis=1)) <= limits).all()
                for x in (0, 1)
            )

        for item in chance.sample(range(len(values)), len(values)):
            pushed = colours.copy()
            pushed[item] = int(values[item] > 0)
            colours = pushed if premise(pushed) else colours
        if premise(colours):
            tested += 1
            kept = colours < 2
            own, other = values[kept] * (colours[kept] == 0), values[kept] * (colours[kept] == 1)
            gains = sorted(other - own, reverse=True)
            assert sum(gains) - sum(gain for gain in gains[: 8 * threshold] if gain > 0) <= 0
    assert tested > 300


def test_the_colouring_reports_its_exact_discrepancy():
    valuations = np.random.default_rng(0).integers(0, 8, (3, 5, 200)).astype(object) / Fraction(7)
    result = fairsearch.discrepancy_colouring(valuations)
    colours = np.array(result.colours)
    errors = [abs(sum(row) / 3 - sum(row[colours == x])) for x in range(3) for row in valuations[x]]
    assert result.discrepancy == max(errors) < 3
    with pytest.raises(fairsearch.InputError, match="between 0 and 1"):
        fairsearch.discrepancy_colouring([[[2]]])


def test_m1_is_deterministic_and_stays_low_where_chance_does_not():
    instance = generate("additive", 6, 2000, seed=1)
    result = allocate(instance, "discrepancy")
    assert result.allocation == allocate(instance, "discrepancy", seed=9).allocation
    assert result.c <= 4 < 10 < allocate(instance, "random").c
    assert (result.discrepancy <= result.T, result.bound, result.vacuous) == (True, 14 * result.T, False)
    assert allocate(generate("additive", 6, 20), "discrepancy").vacuous


def test_consensus_partitions():
    valuations = np.random.default_rng(2).integers(-100, 101, (5, 600))
    result = fairsearch.consensus_partition(valuations, 3)
    assert sum(map(len, result.bundles)) == 600
    for row in valuations:
        worst = fairsearch.check([row] * 3, dict(zip(["a1", "a2", "a3"], result.bundles))).c
        assert worst <= result.c <= 10


@pytest.mark.parametrize("family", ["binary", "standard"])
def test_expected_value_does_not_depend_on_the_reports(family):
    truth = generate(family, 3, 14, seed=0).to_externalities()
    # One seed for each assignment of bundles, so that their mean is the exact expectation.
    three_items = [[1, 2, 4]] * 3
    by_assignment = {json.dumps(allocate(three_items, "consensus", seed=s).allocation): s for s in range(60)}
    assert len(by_assignment) == 6
    for lie in range(4):
        reports = generate(family, 3, 14, seed=lie)
        outcomes = [allocate(reports, "consensus", seed=seed).allocation for seed in by_assignment.values()]
        bundles = [tuple(map(json.dumps, outcome.values())) for outcome in outcomes]
        assert Counter(bundles) == Counter(permutations(bundles[0]))
        for table in truth.values:
            holders = [reference.holders_of(truth, outcome) for outcome in outcomes]
            total = sum(table[j][x] for held in holders for x, j in enumerate(held))
            assert Fraction(total, 6) == Fraction(sum(map(sum, table)), 3)


def test_round_robin_takes_copies_in_bulk_as_it_would_singly():
    for seed in range(30):
        generator = np.random.default_rng(seed)
        values, copies = generator.permutation(36).reshape(3, 3, 4) ** 3, generator.integers(0, 9, 4)
        left, expected = list(copies), [Counter() for _ in range(3)]
        for turn in range(sum(copies)):
            i = turn % 3
            item = max(
                (x for x in range(4) if left[x]), key=lambda x, i=i: (values[i, i] - values[i]).sum(0)[x]
            )
            left[item] -= 1
            expected[i][f"x{item + 1}"] += 1
        assert list(allocate(Instance(values, copies=copies), "round-robin").allocation.values()) == expected
    assert allocate(Instance([[1, 2], [1, 2]], copies=[10**20, 10**20]), "round-robin").c == 0


@pytest.mark.parametrize("method", ["discrepancy", "truthful", "consensus"])
def test_the_mechanisms_take_numbers_of_any_size(method):
    values = np.random.default_rng(0).integers(-9, 10, (3, 3, 70)).astype(object) * 10**400 + 1
    values[..., :3] *= 10**400
    values[..., -1] = values[..., -2]
    instance = Instance(values, copies=[1] * 66 + [10**30 + extra for extra in (0, 1, 2, 4)])
    result = allocate(instance, method, seed=1)
    assert fairsearch.check(instance, result.allocation).c == result.c <= 6


@pytest.mark.parametrize("method", METHODS)
def test_a_time_out_is_unknown_and_has_no_allocation(method, cli):
    fairsearch.save(generate("additive", 2, 9), "two.json")
    result = cli("allocate", "two.json", "--method", method, "--time-limit", "0", "--json")
    assert (result.code, result.json["status"]) == (3, "unknown")
    assert result.json["c"] is result.json["allocation"] is None


def test_a_time_limit_that_suffices_changes_nothing(time_runs_out):
    instance, options = generate("additive", 5, 60), {"seed": 4, "polish": True}
    free, limited = [], []
    first = allocate(instance, "consensus", progress=free.append, **options)
    never = time_runs_out(when=lambda: False)
    second = allocate(instance, "consensus", progress=limited.append, time_limit=never, **options)
    assert replace(first, seconds=0) == replace(second, seconds=0)
    assert free == limited
    assert [report.done for report in free if report.total == 4][:4] == [0, 1, 2, 3]


@pytest.mark.kernels
@pytest.mark.parametrize("method", [LocalSearch, EjectionChains])
def test_each_local_search_ends_envy_among_many_items(method):
    reduced, fairness = reduce(generate("additive", 4, 40)), Fairness(0)
    start = spread_evenly(reduced, 0)
    *_, best = descend(reduced, fairness, 0, start, 5_000, method)
    assert least_c(reduced, start, fairness) > least_c(reduced, best, fairness) == 0
