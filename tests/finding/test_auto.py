"""The `auto` strategy, and the descents under it."""

import json
import math
import random
import sqlite3
import zlib
from contextlib import closing
from itertools import islice, product

import numpy as np
import pytest
import reference
from helpers import ROOT

import fairsearch
from fairsearch import InputError, search
from fairsearch.finding import attempt as attempts
from fairsearch.finding.attempt import Attempt, found
from fairsearch.finding.strategies.anneal.strategy import anneal
from fairsearch.finding.strategies.auto import descent, incumbents
from fairsearch.finding.strategies.auto.descent import descend, draw_row, value_range
from fairsearch.finding.strategies.auto.exploring import explore
from fairsearch.finding.strategies.auto.invariant import InvariantInstance
from fairsearch.finding.strategies.auto.listing import LISTING
from fairsearch.finding.strategies.auto.shapes import (
    Shape,
    draw_shape,
    recounted,
    shape_of,
    usual_types,
    with_other_types,
)
from fairsearch.finding.strategies.auto.small_values import lower_values
from fairsearch.model.domains import Domain
from fairsearch.model.fairness import Fairness
from fairsearch.model.reduction import reduce
from fairsearch.proving.goal import EnvyGoal
from fairsearch.runtime.campaigns.runners import LocalRunner
from fairsearch.solving.backends.bundles.search import Listing
from fairsearch.solving.question import Question

ENOUGH = 10**9  # Jobs, so that a search ends by its find. Any number leaves the complete search out.
SEVEN = ROOT / "models" / "no-chores-7x11.json"
CASES = [
    ("no-chores", None, 3, [2, 2, 2], Fairness(1)),
    ("no-chores", None, 5, [1] * 7, Fairness(1)),
    ("no-chores", 3, 6, [2, 2, 2, 2], Fairness(1)),
    ("no-chores", None, 3, [3, 3, 2], Fairness(2)),
    ("no-chores", None, 4, [2, 2, 1], Fairness(1, consensus=True)),
    ("binary-no-chores", 1, 4, [2, 2, 2], Fairness(0)),
    ("additive", None, 4, [2, 1, 1, 1], Fairness(1)),
    ("additive", 2, 5, [2, 2, 2], Fairness(2)),
    ("additive", None, 3, [4, 4], Fairness(0)),
]


def never():
    return False


def random_instance(seed, domain, top, agents, copies, fairness):
    chance, goal = random.Random(seed), EnvyGoal(Domain(domain, top), agents, fairness)
    shape, values = draw_shape(agents, sum(copies), copies, chance), value_range(goal)
    instance = InvariantInstance(shape, fairness, values, sum(copies), chance)
    instance.load(np.array([draw_row(len(copies), values, chance) for _ in shape.pairs]))
    return instance, shape, goal


def job_results(path):
    with closing(sqlite3.connect(path)) as file:
        return {
            key: json.loads(zlib.decompress(blob))
            for key, blob in file.execute("SELECT key, result FROM jobs")
        }


@pytest.mark.parametrize("agents", [*range(2, 18), 25])
def test_a_shape_has_a_group_that_fixes_no_pair(agents):
    chance = random.Random(agents)
    given, drawn = (draw_shape(agents, 20, copies, chance) for copies in ([3, 2, 3, 3, 2, 3, 3, 1], None))
    changed = recounted(drawn, chance)[0]
    assert given.copies == (3, 2, 3, 3, 2, 3, 3, 1)
    for shape in (given, drawn, with_other_types(drawn, 20, chance), changed):
        elements = np.hstack([shape.agents, agents + shape.types])
        assert (np.sort(elements) == elements[0]).all()
        assert {tuple(g[h]) for g, h in product(elements, repeat=2)} == set(map(tuple, elements))
        assert (
            len({tuple(pair) for pair in shape.pairs.reshape(-1, 2)})
            == shape.pairs.size // 2
            == agents * (agents - 1)
        )
        assert (np.array(shape.copies)[shape.types] == shape.copies).all()
        assert (sum(shape.copies) == 20) != (shape is changed)


def test_the_shape_of_a_find_is_recovered():
    shape, tensor = shape_of(Question(reduce(fairsearch.load(SEVEN)), Fairness(1)))
    assert str(shape) == "11 items (types x copies: 7 x 1 + 1 x 3 + 1 x 1) and a group of order 7"
    assert np.array_equal(shape.tensor(shape.rows(tensor)), tensor)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("seed", range(3))
def test_each_step_counts_what_its_rows_leave_fair(monkeypatch, case, seed):
    monkeypatch.setattr(descent, "SAMPLE", 10**9)
    instance, shape, goal = random_instance(seed, *case)
    for fair in islice(descend(instance, random.Random(seed), never), 8):
        assert instance.list_fair(1, instance.room, never) == (fair, True)
    assert all(value in instance.values for value in instance.rows.ravel().tolist())
    question = goal.question(shape.tensor(instance.rows), shape.copies)
    images = {
        question.reduced.merge(counts[np.ix_(agents, types)]).tobytes()
        for counts in instance.listed(int(fair))
        for agents, types in zip(shape.agents, shape.types)
    }
    assert images == {counts.tobytes() for batch in Listing(question).batches() for counts in batch}


def test_a_share_of_the_list_is_a_sample():
    instance, _, _ = random_instance(0, "no-chores", None, 7, [2] * 5, Fairness(1))
    whole, complete = instance.list_fair(1, instance.room, never)
    sampled = sum(instance.list_fair(0.1, instance.room, never)[0] for _ in range(50))
    assert complete and whole > 200
    assert sampled / 5 == pytest.approx(whole, rel=0.25)


def test_a_tiny_share_of_a_deep_search_is_still_a_sample():
    # With two removals, every allocation of single items is fair.
    instance = InvariantInstance(Shape.plain(14, (2,) * 7), Fairness(2), range(-9, 10), 1, random.Random(0))
    whole = math.factorial(14) // 2**7
    for _ in range(20):
        count, complete = instance.list_fair(500 / whole, instance.room, never)
        assert complete and 150 < count < 1_500


def test_a_shape_whose_best_count_keeps_coming_back_loses_its_turn():
    pool, chance = incumbents.Incumbents(1.0, 100.0), random.Random(0)
    start = {"seconds": 0.0, "way": incumbents.RESTART, "ladder": "shapes", "rung": 0, "copies": [1]}
    pool.add(start | {"name": "fresh", "shape": "fresh", "fewest": 20})
    for k in range(30):
        pool.add(start | {"name": str(k), "shape": "spent", "fewest": 10})
    started = [
        order for order in pool.orders(3_000, chance) if order.way in (incumbents.RESTART, incumbents.SHAKE)
    ]
    shapes = [order.parent["shape"] for order in started]
    assert shapes.count("fresh") > 10 * shapes.count("spent")


def test_of_two_equal_counts_the_one_with_more_types_goes_on():
    pool, start = (
        incumbents.Incumbents(1.0, 100.0),
        {"seconds": 1.0, "way": incumbents.DRAW, "ladder": "new", "rung": 0},
    )
    for types in (5, 9, 6):
        pool.add(start | {"name": str(types), "shape": str(types), "fewest": 30, "copies": [1] * types})
    promoted = [order for order in pool.orders(50, random.Random(0)) if order.way == incumbents.CONTINUE]
    assert [order.parent["name"] for order in promoted] == ["9"]


def test_new_shapes_avoid_those_that_their_bracket_has_tried():
    goal, pool = EnvyGoal(Domain("no-chores", None), 4, Fairness(1)), incumbents.Incumbents(1e-4, 1.0)
    attempt = Attempt("auto", goal, seconds=1.0, number=0)
    (first,) = explore(attempt, LISTING, pool.orders(0, random.Random(0)))["leads"]
    pool.add(first)
    (order, *_) = [order for order in pool.orders(0.01, random.Random(0)) if order.bracket == first["ladder"]]
    assert explore(attempt, LISTING, [order])["leads"][0]["shape"] != first["shape"]


def test_a_stalled_descent_goes_back_to_its_best(monkeypatch):
    monkeypatch.setattr(descent, "_STALLED_SWEEPS", 2)
    instance, _, _ = random_instance(1, "no-chores", None, 4, [2] * 3, Fairness(1))
    steps, loaded = descend(instance, random.Random(0), never), []
    fewest = min(islice(steps, 40 * len(instance.rows)))
    load = instance.load

    def spoil(orbit, *_):
        instance.rows[orbit] = 1
        return 150

    monkeypatch.setattr(instance, "improve", spoil)
    monkeypatch.setattr(instance, "load", lambda rows: loaded.append(rows.copy()))
    list(islice(steps, 4 * len(instance.rows)))
    load(loaded[-1])
    assert instance.list_fair(1, instance.room, never)[0] <= 1.2 * fewest + 1 < 150


def test_a_find_is_noticed_though_no_freed_list_fits():
    shape, tensor = shape_of(Question(reduce(fairsearch.load(SEVEN)), Fairness(1)))
    instance = InvariantInstance(shape, Fairness(1), range(1, 4_000), 4, random.Random(0))
    instance.load(100 * shape.rows(tensor).astype(int) + 1)
    instance.room = 400
    assert next(descend(instance, random.Random(0), never)) == 0


@pytest.mark.kernels
def test_a_descent_leaves_far_fewer_allocations_fair():
    instance, _, _ = random_instance(1, "no-chores", None, 6, [2] * 5, Fairness(1))
    at_first = instance.list_fair(1, instance.room, never)[0]
    assert 3 * min(islice(descend(instance, random.Random(1), never), 60)) < at_first


@pytest.mark.parametrize("orbit", range(6))
def test_a_row_of_a_find_is_found_again(orbit):
    shape, tensor = shape_of(Question(reduce(fairsearch.load(SEVEN)), Fairness(1)))
    chance, values = random.Random(orbit), range(1, 4_000)
    instance = InvariantInstance(shape, Fairness(1), values, 4, chance)
    instance.load(100 * shape.rows(tensor).astype(int) + 1)
    instance.free(orbit)
    count, _ = instance.list_fair(1, instance.room, never)
    instance.rows[orbit] = draw_row(9, values, chance)
    assert count > 2_000 and instance.improve(orbit, count, 200, 0, 20) == 0


def test_the_better_incumbents_go_on_and_each_only_once():
    pool, chance = incumbents.Incumbents(1.0, 100.0), random.Random(0)
    for k in range(10):
        incumbent = {"name": str(k), "shape": f"s{k}", "fewest": 50 - k, "seconds": 1.0, "copies": [1]}
        pool.add(incumbent | {"way": incumbents.DRAW, "ladder": "new", "rung": 0})
    pool.add(
        incumbent | {"name": "later", "way": incumbents.CONTINUE, "parent": "9", "ladder": "new", "rung": 1}
    )
    promoted = [order for order in pool.orders(200, chance) if order.way == incumbents.CONTINUE]
    assert [(order.parent["name"], order.seconds) for order in promoted] == [("8", 2), ("7", 2), ("6", 2)]


def test_a_nearly_finished_incumbent_is_loosened_once():
    pool, chance = incumbents.Incumbents(1.0, 100.0), random.Random(0)
    pool.keep_best({"name": "near", "shape": "s", "fewest": 1, "agents": [[0, 1], [1, 0]], "copies": [1]})
    ways = [order.way for _ in range(3) for order in pool.orders(20, chance)]
    assert ways[0] == incumbents.LOOSEN and ways.count(incumbents.LOOSEN) == 1


@pytest.mark.parametrize("way", [incumbents.CONTINUE, incumbents.LOOSEN])
def test_a_descent_from_an_incumbent_keeps_its_rows(way):
    shape, tensor = shape_of(Question(reduce(fairsearch.load(SEVEN)), Fairness(1)))
    incumbent = {"agents": shape.agents, "types": shape.types, "copies": shape.copies, "size": 5, "fewest": 1}
    incumbent |= {"name": "0.0", "rows": 100 * shape.rows(tensor).astype(int) + 1}
    goal = EnvyGoal(Domain("no-chores", None), 7, Fairness(1))
    attempt = Attempt("auto", goal, seconds=1.0, number=1)
    result = explore(attempt, LISTING, [incumbents.Order("rows", 0, 1.0, way, incumbent)])["lead"]
    assert (result["fewest"], result["parent"]) == (0, "0.0")
    assert len(result["agents"]) == (1 if way == incumbents.LOOSEN else 7)


def test_a_find_is_lowered_and_stays_a_counterexample():
    shape, tensor = shape_of(Question(reduce(fairsearch.load(SEVEN)), Fairness(1)))
    goal, steep = (
        EnvyGoal(Domain("no-chores", None), 7, Fairness(1)),
        shape.tensor(100 * shape.rows(tensor).astype(int) + 1),
    )
    incumbent = {"agents": shape.agents, "types": shape.types, "copies": shape.copies, "size": 4}
    incumbent |= {"rows": shape.rows(steep), "fewest": 0}
    attempt = Attempt("auto", goal, seconds=60.0, number=0)
    lowered = np.array(lower_values(attempt, found(steep, shape.copies) | {"lead": incumbent})["tensor"])
    assert lowered.max() < 60
    assert Listing(goal.question(lowered, shape.copies)).first() is None


@pytest.mark.parametrize(
    "options",
    [
        {"domain": "no-chores", "agents": 4, "c": 0, "copies": [2, 2, 2], "strategy": "orbits"},
        {"domain": "binary-no-chores", "agents": 5, "c": 0, "max_items": 3},
        {"domain": "additive", "agents": 4, "max_value": 1, "max_items": 4},
        {"domain": "additive", "agents": 3},
        {"domain": "no-chores", "agents": 3, "consensus": True, "max_value": 2},
        {"domain": "binary", "agents": 2, "consensus": True},
    ],
)
def test_it_finds_within_its_limits_and_certifies(options):
    result = search(**{"strategy": "auto", "job_seconds": 0.5, "workers": 1, "jobs": ENOUGH} | options)
    assert (result.status, result.minimal) == ("found", result.items == 1)  # Nothing smaller is searched.
    reduced = reduce(result.instance)
    assert Domain.named(options["domain"], options.get("max_value")).contains(reduced.rows[reduced.row_of])
    assert result.items <= options.get("max_items", sum(options.get("copies", [8])))
    assert reference.least_c(result.instance.to_dict(), options.get("consensus", False)) > options.get("c", 1)
    assert fairsearch.verify(result.certificate).valid


def test_the_complete_search_answers_where_it_can():
    assert search("binary-no-chores", 3, strategy="auto").status == "none"
    result = search("additive", 3, max_value=2, strategy="auto", workers=1)
    assert (result.status, result.items, result.minimal) == ("found", 3, True)


def test_a_find_outlasts_the_time_to_certify_it(monkeypatch):
    monkeypatch.setattr(attempts, "confirm", lambda *_: None)
    result = search("additive", 3, strategy="auto", jobs=ENOUGH, job_seconds=0.5, workers=1)
    assert (result.status, result.certified, result.certificate) == ("found", False, None)
    assert reference.least_c(result.instance.to_dict()) > 1


@pytest.mark.parametrize("goal", [{"agents": 3, "notion": "efx"}, {"agents": 4, "graph": "star"}])
def test_other_goals_go_to_annealing(goal, monkeypatch):
    started, submit = set(), LocalRunner.submit

    def watched(runner, key, job, deadline):
        started.add(job.func)
        submit(runner, key, job, deadline)

    monkeypatch.setattr(LocalRunner, "submit", watched)
    result = search("additive", strategy="auto", jobs=ENOUGH, job_seconds=0.5, workers=1, **goal)
    assert started == {anneal}
    assert result.status == "found" and fairsearch.verify(result.certificate).valid


def test_hubs_answer_where_a_sampled_find_would_be_slow_to_certify():
    result = search("binary-no-chores", 50, strategy="auto", workers=1, jobs=1)
    assert result.status == "found" and fairsearch.verify(result.certificate).valid


def test_a_start_is_brought_into_the_range_of_values():
    tensor = shape_of(Question(reduce(fairsearch.load(SEVEN)), Fairness(1)))[1].astype(int)
    steep = fairsearch.Instance(1000 * tensor + (tensor > 0), model="asymmetric", copies=[1] * 8 + [3])
    result = search(start=steep, strategy="auto", max_value=500, job_seconds=1, workers=1, jobs=ENOUGH)
    assert result.status == "found" and reduce(result.instance).largest <= 500


def test_a_restarted_campaign_goes_on_from_its_incumbents(tmp_path):
    path, shown = tmp_path / "run.sqlite", []
    options = {"strategy": "auto", "job_seconds": 0.4, "workers": 1, "campaign": path}
    first = search("no-chores", 4, jobs=4, progress=shown.append, **options)
    before = job_results(path)
    assert "fair allocations up to symmetry" in first.best and first.best in str(shown[-1])
    assert search("no-chores", 4, jobs=4, **options).best == first.best
    assert search("no-chores", 4, jobs=6, **options).jobs == 6
    earlier = {incumbent["name"] for result in before.values() for incumbent in result["leads"]}
    later = [
        incumbent
        for key, result in job_results(path).items()
        if key not in before
        for incumbent in result["leads"]
    ]
    assert earlier & {incumbent["parent"] for incumbent in later}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"start": SEVEN}, "start with 5 agents, not 7"),
        ({"start": SEVEN, "agents": 7, "max_items": 10}, "at most 10 items"),
        ({"start": ROOT / "models" / "cycle-3x3.json", "agents": 3}, "lie in the domain"),
        ({"copies": [2] * 70}, "too many"),
    ],
)
def test_it_names_what_it_cannot_take(changes, cause):
    with pytest.raises(InputError, match=cause):
        search(**{"domain": "no-chores", "agents": 5, "strategy": "auto", "jobs": 1} | changes)


@pytest.mark.parametrize(
    ("agents", "top", "types"),
    [(12, 1, [4, 5]), (12, 6, [5, 6, 7]), (12, None, [*range(5, 11)]), (20, None, [4, 5])],
)
def test_few_values_and_many_agents_get_few_types(agents, top, types):
    usual = usual_types(agents, value_range(EnvyGoal(Domain("no-chores", top), agents, Fairness(1))))
    chance = random.Random(0)
    drawn = sorted(len(draw_shape(agents, 20, None, chance, usual).copies) for _ in range(21))
    assert list(usual) == types and drawn[10] in usual
