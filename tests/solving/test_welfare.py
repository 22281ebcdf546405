"""`solve --maximize welfare` and `check --pareto`."""

import random
from itertools import product

import numpy as np
import pytest
from definitions import World, any_document, asked
from helpers import case

import fairsearch
from fairsearch import InputError, Instance
from fairsearch.analysis import pareto
from fairsearch.runtime.interrupts import Overdue
from fairsearch.runtime.workers import preload
from fairsearch.solving import enumeration, linear
from fairsearch.solving.backends import cpsat
from fairsearch.verifier.model import Model


def worlds(count):
    """With utilities. In every fourth, the values are far too long for CP-SAT as they stand."""
    documents = [
        document for seed in range(count) if (document := any_document(seed))["model"] != "asymmetric"
    ]
    for seed, document in enumerate(documents):
        if seed % 4 == 0:
            shape = np.shape(document["values"])
            document["values"] = np.random.default_rng(seed).normal(size=shape).tolist()
        yield seed, World(document)


@pytest.mark.parametrize("listing", [True, False])
def test_the_best_fair_allocation_is_that_of_the_definition(listing, monkeypatch):
    if not listing:
        monkeypatch.setattr(enumeration, "every_fair", lambda _: None)
        preload(cpsat.MODULE)  # Once, and not in each worker.
    costly = 0
    for seed, world in worlds(110):
        c = [None, 0, 1][seed % 3]
        fair = world.fair(c)
        result = fairsearch.solve(world.document, maximize="welfare", **asked(c))
        assert result.unconstrained_welfare == max(sum(world.utilities(one)) for one in world.allocations())
        if fair:
            best = max(sum(world.utilities(owners)) for owners in fair)
            assert (result.status, result.welfare, result.welfare_upper) == ("optimal", best, best)
            assert world.owners(result.allocation) in fair
            assert sum(world.utilities(world.owners(result.allocation))) == best
            assert result.certified == (best == result.unconstrained_welfare)
            costly += not result.certified
        else:
            assert (result.status, result.welfare) == ("none", None)
    assert costly > 10


def test_items_with_equal_differences_are_not_alike():
    # Each agent gains 1 by holding either item. But a2 also gains 9 wherever x1 is, if only a1 has it.
    values = [[[1, 1], [0, 0], [0, 0]], [[0, 0], [1, 1], [0, 0]], [[0, 0], [0, 0], [1, 1]]]
    scaled = np.array(values) * np.array([1, 5, 2])[:, None, None] + np.array([7, 0])
    result = fairsearch.solve(scaled, 1, maximize="welfare")
    assert (result.welfare, result.unconstrained_welfare) == (28, 31)


def test_the_published_case(cli):
    result = cli("solve", case("no-efx-3x7"), "--c", 1, "--maximize", "welfare", "--json").json
    assert (result["status"], result["welfare"]) == ("optimal", 367)


def test_a_time_out_gives_bounds_and_a_fair_allocation(time_runs_out):
    instance = fairsearch.generate("standard", 25, 120, seed=1)
    skewed = Instance(np.array(instance.values) * np.arange(1, 26)[:, None], model="standard")
    reports = []
    limit = time_runs_out(when=lambda: any("welfare" in str(report) for report in reports))
    result = fairsearch.solve(skewed, 1, maximize="welfare", time_limit=limit, progress=reports.append)
    assert (result.status, result.certified) == ("unknown", False)
    assert result.welfare < result.welfare_upper <= result.unconstrained_welfare
    assert fairsearch.check(skewed, result.allocation, c=1).fair


@pytest.mark.parametrize("listing", [True, False])
@pytest.mark.usefixtures("without_forking")
def test_pareto_optimality_is_that_of_the_definition(listing, monkeypatch):
    if not listing:
        monkeypatch.setattr(pareto, "_MAX_LISTED", 1e-9)
    methods = set()
    for seed, world in worlds(70):
        every = list(world.allocations())
        owners = random.Random(seed).choice(every)
        result = fairsearch.check(world.document, world.named(owners), pareto=True)
        assert result.pareto_optimal == (not any(world.dominates(other, owners) for other in every))
        assert result.pareto_optimal or world.dominates(world.owners(result.dominating), owners)
        methods.add((result.decided_by, result.pareto_optimal))
    assert set(product(["listing" if listing else "cpsat"], [False, True])) <= methods


def test_the_command_shows_what_dominates(cli):
    fairsearch.save(Instance([[3, 1], [1, 3]]), "two.json")
    fairsearch.save({"a1": {"x2": 1}, "a2": {"x1": 1}}, "crossed.json")
    result = cli("check", "two.json", "crossed.json", "--pareto", "--json").json
    assert (result["pareto_optimal"], result["dominating"]) == (False, {"a1": {"x1": 1}, "a2": {"x2": 1}})
    assert "not Pareto optimal" in cli("check", "two.json", "crossed.json", "--pareto").out


def test_long_inequalities_keep_their_solutions():
    for seed in range(60):
        chance, model = random.Random(seed), Model()
        variables = [model.variable(chance.randint(0, 3)) for _ in range(3)]
        terms = [(chance.randint(-(10**25), 10**25), variable) for variable in variables]
        point = [chance.randint(0, upper) for upper in model.uppers]
        slack = chance.choice([-1, 0, 1])
        model.at_most(terms, sum(k * value for (k, _), value in zip(terms, point)) + slack)
        for variable, value in zip(variables, point):
            model.equal([(1, variable)], value)
        assert linear.solution(model, seed) == (point if slack >= 0 else None)


def test_more_copies_than_cpsat_can_count():
    many = 2**40
    result = fairsearch.solve(Instance([[3], [1]], copies=[2 * many + 1]), 1, maximize="welfare")
    assert (result.status, result.welfare) == ("optimal", 4 * many + 3)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda one: fairsearch.solve(one.to_asymmetric(), 1, maximize="welfare"), "only their differences"),
        (
            lambda one: fairsearch.check(one.to_asymmetric(), {"a1": ["x1"]}, pareto=True),
            "only their differences",
        ),
        (lambda one: fairsearch.solve(one, maximize="welfare"), "needs a c or a notion"),
        (lambda one: fairsearch.solve(one, 1, maximize="nash"), "maximize must be one of"),
        (lambda one: fairsearch.solve(one, 1, maximize="welfare", certify=True), "no certificate"),
        (lambda one: fairsearch.solve(one, 1, maximize="welfare", backend="sat"), "no choice of back end"),
        (lambda one: fairsearch.check(one, {"a1": ["x1"]}, time_limit=1), "only to pareto"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(call, cause):
    with pytest.raises(InputError, match=cause):
        call(Instance([[1], [2]]))


def test_a_fair_allocation_is_shown_when_time_ends_before_any_welfare(cli, monkeypatch):
    def overdue(*_):
        raise Overdue

    monkeypatch.setattr("fairsearch.solving.welfare.objective_table", overdue)
    fairsearch.save(fairsearch.Instance([[3, 1], [3, 1]]), "two.json")
    result = cli("solve", "two.json", "--c", 1, "--maximize", "welfare")
    assert result.code == 3 and "This allocation is EF-1, but it may not be the best" in result.out
