import random
from fractions import Fraction

import numpy as np
import pytest
import reference
from helpers import case

import fairsearch
from fairsearch import InputError, Instance
from fairsearch.model.fairness import Fairness
from fairsearch.model.reduction import reduce
from fairsearch.solving.question import Question
from fairsearch.verifier.problem import Document


@pytest.mark.parametrize("consensus", [False, True])
def test_check_matches_the_swap_definition(consensus):
    for seed in range(200):
        document, chance = reference.random_document(seed, 3000), random.Random(seed)
        instance, table = fairsearch.load(document), reference.externalities(document)
        holders = [chance.randrange(len(table)) for _ in table[0][0]]
        allocation = reference.allocation_of(instance, holders)
        expected = reference.c_of(table, holders, consensus)
        for form in (instance, instance.to_asymmetric(), instance.to_asymmetric().to_externalities()):
            assert fairsearch.check(form, allocation, consensus=consensus).c == expected


def test_the_named_items_end_each_envy():
    pairs = 0
    for seed in range(150):
        instance, chance = fairsearch.load(reference.random_document(seed, 3000)), random.Random(seed)
        holders = [chance.randrange(len(instance.agents)) for _ in range(sum(instance.copies))]
        allocation, rows = reference.allocation_of(instance, holders), instance.to_asymmetric().values
        for envy in fairsearch.check(instance, allocation, consensus=seed % 2 == 0).envy:
            i, j = instance.agents.index(envy.agent), instance.agents.index(envy.towards)
            value = dict(zip(instance.items, rows[i][j]))
            own, other = (list(allocation[agent]) for agent in envy.bundles)
            for item, count in envy.remove.items():
                for _ in range(count):
                    (other if value[item] > 0 else own).remove(item)
            assert sum(map(value.get, own)) >= sum(map(value.get, other))
            assert sum(envy.remove.values()) == envy.c
            pairs += 1
    assert pairs > 100


def test_the_verifier_reads_every_instance_as_the_solvers_do():
    for seed in range(300):
        instance = fairsearch.load(reference.random_document(seed, 10**6))
        document = Document(instance.to_dict())
        assert document.problem == Question(reduce(instance), Fairness(0)).problem
        assert document.domain() == instance.domain


@pytest.mark.parametrize(
    ("model", "row", "other", "domain"),
    [
        ("asymmetric", [1, 0], [1, 1], "binary-no-chores"),
        ("asymmetric", [-1, 1], [0, 1], "binary"),
        ("asymmetric", [-1, 1], [1, 1], "additive"),
        ("asymmetric", [2, 0], [1, "1/2"], "no-chores"),
        ("externalities", [1, 0], [0, 0], "binary"),
        ("externalities", [-1, 0], [0, 0], "no-chores"),
    ],
)
def test_domains(model, row, other, domain):
    zero = [0, 0]
    instance = Instance([[zero, row, other], [zero] * 3, [zero] * 3], model=model)
    assert instance.domain == domain
    assert instance.to_externalities().domain == domain


def test_lists_dicts_and_arrays_agree():
    listed = Instance([[1, 0], [0.5, 2]], agents=["Ann", "Bo"], items=["car", "seat"])
    assert Instance({"Ann": {"car": 1}, "Bo": {"car": "1/2", "seat": 2}}) == listed
    assert Instance(np.array([[1, 0], [0.5, 2]]), agents=["Ann", "Bo"], items=["car", "seat"]) == listed
    nested = Instance({"Ann": {"Ann": {"car": 3}, "Bo": {"car": -1}}, "Bo": {}})
    assert (nested.model, nested.values) == ("externalities", [[[3], [-1]], [[0], [0]]])


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.float16])
@pytest.mark.parametrize("places", [0, 2, 17])
def test_a_float_is_the_decimal_it_prints_as(dtype, places):
    values = np.random.default_rng(places).normal(size=(2, 50)).round(places).astype(dtype)
    assert Instance(values).values == [[Fraction(str(value)) for value in row] for row in values]


@pytest.mark.parametrize("dtype", [np.int8, np.uint8, np.int64, np.uint64])
def test_extreme_integers_do_not_wrap(dtype):
    low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
    instance = Instance(np.array([[[high], [low]], [[high], [low]]], dtype))
    assert instance.to_asymmetric().values == [[[0], [high - low]], [[low - high], [0]]]


def test_huge_copies_are_counted_exactly():
    instance = Instance([[3, -1], [1, 1]], copies=[10**30, 10**30])
    result = fairsearch.check(instance, {"a1": {"x2": 10**30}, "a2": {"x1": 10**30}})
    assert (result.c, result.envy[0].remove) == (2 * 10**30, {"x1": 10**30, "x2": 10**30})


def test_results_have_no_truth_value():
    for result in (fairsearch.solve(case("tenths")), fairsearch.check([[1]], {"a1": ["x1"]})):
        with pytest.raises(TypeError, match="no truth value"):
            bool(result)


@pytest.mark.parametrize(
    ("allocation", "message"),
    [
        ({"a1": ["x1"]}, "'x2' is unallocated"),
        ({"a1": ["x1", "x2", "x3"]}, "unknown item 'x3'"),
        ({"Zed": ["x1", "x2"]}, "unknown agent 'Zed'"),
        ({"a1": ["x1", "x2"], "a2": ["x2"]}, "'x2' is handed out too often"),
        ({"a1": {"x1": 2, "x2": 1}, "a2": {"x1": -1}}, "at least 0, not -1"),
        ({"a1": {"x1": 0.5}}, "whole number"),
        ({"status": "none", "allocation": None}, "holds no allocation"),
    ],
)
def test_bad_allocations_are_named(allocation, message):
    with pytest.raises(InputError, match=message):
        fairsearch.check([[1, 2], [2, 1]], allocation)


def test_every_public_name_resolves():
    assert {"Instance", "Status", "solve"} < {*fairsearch.__all__} < {*dir(fairsearch)}
    for name in fairsearch.__all__:
        found = getattr(fairsearch, name)
        assert isinstance(found, type) or found.__wrapped__.__name__ == name


def test_every_status_is_an_enum_that_passes_for_its_string():
    solved = fairsearch.solve([[1], [1]], 0, certify=True)
    results = [
        solved,
        fairsearch.verify(solved.certificate),
        fairsearch.allocations([[1], [1]], 1),
        fairsearch.shrink([[1], [1]], 0),
        fairsearch.search("binary", 2, items=1),
        fairsearch.prove("binary", 2, 1),
        fairsearch.wdisc(agents=3),
    ]
    words = ["none", "valid", "complete", "minimal", "none", "holds", "optimal"]
    for result, word in zip(results, words):
        status, key = result.status, result.to_dict()["status"]
        assert isinstance(status, fairsearch.Status) and (type(key), key) == (str, word)
        assert (status, str(status), f"{status}", repr(status)) == (word, word, word, repr(word))
    assert type(solved.certificate["claim"]["kind"]) is str
