"""The guide that samples allocations, the seeds, and the choice between guides."""

import math
import random
from itertools import islice, permutations, product

import numpy as np
import pytest
from helpers import ROOT, case

import fairsearch
from fairsearch import InputError, search
from fairsearch.finding import seeds
from fairsearch.finding.attempt import Attempt
from fairsearch.finding.strategies.auto import incumbents
from fairsearch.finding.strategies.auto.exploring import explore
from fairsearch.finding.strategies.auto.position import Position
from fairsearch.finding.strategies.auto.sampling.climb import climb
from fairsearch.finding.strategies.auto.sampling.guide import SAMPLING
from fairsearch.finding.strategies.auto.sampling.hadamard_family import HADAMARD_FAMILY
from fairsearch.finding.strategies.auto.sampling.sampler import Sampler
from fairsearch.finding.strategies.auto.shapes import Shape, cyclic_group, draw_shape
from fairsearch.finding.strategies.choice import jobs_of_auto, usual_strategy
from fairsearch.model.domains import Domain
from fairsearch.model.fairness import Fairness
from fairsearch.proving.goal import EnvyGoal

ENOUGH = 10**9  # Jobs, so that a search ends by its find.


def attempt(domain, agents, c=1, top=None, number=0, max_items=None, **others):
    goal = EnvyGoal(Domain.named(domain, top), agents, Fairness(c), max_items=max_items)
    return Attempt("auto", goal, seconds=1.0, number=number, **others)


def envious_pairs(tensor, counts, c):
    """From the definition: the c removals that help most are made, one item at a time."""
    envious = 0
    for i, j in permutations(range(len(tensor)), 2):
        parts = [*np.repeat(tensor[i, j], counts[j]), *np.repeat(-tensor[i, j], counts[i])]
        envious += sum(parts) - sum(sorted((part for part in parts if part > 0), reverse=True)[:c]) > 0
    return envious


@pytest.mark.kernels
@pytest.mark.parametrize(
    ("agents", "copies", "values", "c"),
    [
        (2, [3], range(2), 0),
        (20, [9, 10, 10], range(2), 1),
        (9, [3, 3, 3, 4, 1], range(5), 1),
        (12, [4] * 6, range(-3, 4), 2),
        (32, [16] * 3, range(-1, 2), 1),
        (33, [20] * 4, range(3), 2),
        (64, [32] * 3, range(-2, 3), 0),
    ],
)
def test_the_energy_stays_the_number_of_envious_pairs(agents, copies, values, c):
    chance = random.Random(agents)
    shape = draw_shape(agents, sum(copies), copies, chance)
    rows = np.array([chance.choices(values, k=len(copies)) for _ in shape.pairs])
    rows[0, 0] = values[-1]
    sampler, seen = Sampler(shape, rows, c, chance), set()
    for coldness in (0.1, 1, 3):
        sampler.change({chance.randrange(len(rows)): chance.choices(values, k=len(copies))})
        sampler.cool_to(coldness)
        sampler.mean_energy(50)
        for chain in sampler.chains[:2]:
            held = np.zeros_like(chain.counts)
            np.add.at(held, (chain.holder, chain.type_of), 1)
            assert np.array_equal(held, chain.counts) and held.sum(axis=0).tolist() == copies
            assert chain.energy == envious_pairs(shape.tensor(sampler.rows), held, c)
            seen.add(held.tobytes())
    assert len(seen) > 1


def test_allocations_are_met_with_the_odds_that_their_energy_gives():
    shape, chance = Shape.plain(3, (2, 2)), random.Random(0)
    rows = np.array([chance.choices(range(-2, 3), k=2) for _ in shape.pairs])
    every = [
        np.array([np.bincount(part, minlength=3) for part in (h[:2], h[2:])]).T
        for h in product(range(3), repeat=4)
    ]
    energies = np.array([envious_pairs(shape.tensor(rows), counts, 0) for counts in every])
    sampler = Sampler(shape, rows, 0, chance)
    sampler.cool_to(1.5)
    expected = np.average(energies, weights=np.exp(-1.5 * energies))
    assert expected < energies.mean() - 0.3
    assert sampler.mean_energy(20_000) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_the_estimate_has_the_order_of_magnitude_of_the_count(seed):
    chance, shape = random.Random(seed), Shape.fixing_types(cyclic_group(11), (5, 6, 6))
    rows = np.array([chance.sample([0, 1, 2], 3) for _ in shape.pairs])
    instance = fairsearch.Instance(shape.tensor(rows), model="asymmetric", copies=shape.copies)
    count = fairsearch.allocations(instance, 1, count=True).count / 11
    assert abs(math.log10(Sampler(shape, rows, 1, chance).estimate() / count)) < 0.7


def test_a_climb_leaves_far_fewer_allocations_fair():
    chance, request = random.Random(0), attempt("binary-no-chores", 17)
    shape = Shape.fixing_types(cyclic_group(17), (8, 9, 9))
    start = Position(shape, SAMPLING.draw_rows(request, shape, None, chance))
    sampler = Sampler(shape, start.rows, 1, chance)
    at_first = sampler.estimate()
    list(islice(climb(sampler, SAMPLING._proposer(request, start), chance), 400))
    assert sampler.estimate() < at_first / 30


@pytest.mark.parametrize(
    ("domain", "top", "c"),
    [("binary", None, 1), ("binary-no-chores", None, 2), ("no-chores", 2, 1), ("additive", 3, 2)],
)
def test_shapes_and_rows_keep_to_the_request(domain, top, c):
    request, chance, lowest = attempt(domain, 12, c, top, max_items=27, number=50), random.Random(1), 0
    for _ in range(30):
        shape = SAMPLING.draw_shape(request, None, chance)
        rows = SAMPLING.draw_rows(request, shape, None, chance)
        propose, shaken = SAMPLING._proposer(request, Position(shape, rows)), rows.copy()
        shaken[::2] = SAMPLING.draw_rows(request, shape, rows, chance)[::2]
        for _ in range(40):
            for orbit, row in propose(rows.tolist(), chance).items():
                rows[orbit] = row
        assert sum(shape.copies) <= 27
        assert all(request.goal.domain.contains(shape.tensor(some)) for some in (rows, shaken))
        lowest = min(lowest, rows.min())
    assert (lowest < 0) == request.goal.domain.chores


@pytest.mark.parametrize("domain", ["binary-no-chores", "binary"])
def test_a_plain_search_finds_and_certifies_a_small_binary_counterexample(domain):
    result = search(domain, 26, jobs=ENOUGH, workers=1)
    assert (result.status, result.strategy, result.certified) == ("found", "auto", True)
    assert result.items < 2 * 26 and result.instance.domain in (domain, "binary-no-chores")
    assert fairsearch.verify(result.certificate, instance=result.instance).valid


def test_a_campaign_goes_on_from_its_sampled_incumbents(tmp_path):
    options, shown = {"strategy": "auto", "job_seconds": 0.3, "workers": 1, "campaign": tmp_path / "a.db"}, []
    first = search("binary-no-chores", 16, jobs=3, progress=shown.append, **options)
    assert "fair allocations up to symmetry, going by samples" in first.best and first.best in str(shown[-1])
    assert search("binary-no-chores", 16, jobs=3, **options).best == first.best
    assert search("binary-no-chores", 16, jobs=5, **options).jobs == 5


@pytest.mark.parametrize(
    ("asked", "strategy", "jobs"),
    [
        (attempt("no-chores", 3, max_items=5), "complete", ["listing"]),
        (attempt("no-chores", 7), "auto", ["listing"]),
        (attempt("no-chores", 13), "auto", ["sampling", "listing"]),
        (attempt("binary", 24), "auto", ["sampling"]),
        (attempt("additive", 24), "auto", ["listing"]),
        (attempt("binary-no-chores", 40), "auto", ["sampling"]),
        (attempt("binary-no-chores", 64), "auto", ["search_hubs", "sampling"]),
        (attempt("binary-no-chores", 65), "auto", ["search_hubs"]),
        (attempt("binary-no-chores", 33, family=True), "auto", ["hadamard"]),
    ],
)
def test_the_table_chooses_what_suits(asked, strategy, jobs):
    assert usual_strategy(asked) == strategy
    assert [getattr(job, "name", None) or job.run.__name__ for job in jobs_of_auto(asked)] == jobs


def test_the_papers_construction_is_a_seed_that_works(cli):
    agents = 33  # Here a hub would be quicker to find, and must not take the seed's place.
    found = cli(
        "search", "--from", "hadamard", "--agents", agents, "--jobs", ENOUGH, "--workers", 1, "--json"
    )
    instance = fairsearch.load(found.json["instance"])
    assert (found.json["status"], found.json["strategy"], found.json["certified"]) == ("found", "auto", True)
    assert all(abs(2 * count - agents) <= 2 for count in instance.copies)
    assert f"Hadamard set system of order {len(instance.copies) + 1}" in found.json["kept"]


def test_every_descent_of_the_family_keeps_a_hadamard_system():
    pool, orders = incumbents.Incumbents(1e-4, 1e-3), set()
    for number in range(12):
        job = attempt("binary-no-chores", 12, family=True, number=number)
        for incumbent in explore(job, HADAMARD_FAMILY, pool.orders(6e-4, job.chance()))["leads"]:
            pool.add(incumbent)
            orders.add(order := len(incumbent["copies"]) + 1)
            assert all(row in seeds.hadamard_rows(order) for row in incumbent["rows"])
            assert set(incumbent["copies"]) <= {5, 6, 7}
    assert {4, 8} <= orders


def test_the_family_names_what_it_cannot_take():
    for options in ({"agents": 66}, {"agents": 26, "max_items": 30}, {"agents": 26, "consensus": True}):
        with pytest.raises(InputError, match="family of hadamard"):
            search(start="hadamard", **options)


def test_a_find_says_what_it_kept_of_its_seed(cli):
    seed = fairsearch.construct("circulant", word="bcabccaaababaccbaca", copies=[9, 10, 10])
    assert fairsearch.solve(seed, 1).status == "exists"
    result = search(start=seed, jobs=ENOUGH, workers=1)
    before, after = (np.array(instance.to_asymmetric().values) for instance in (seed, result.instance))
    same = (before == after).all(axis=2).sum() - 20
    assert (result.strategy, result.certified) == ("auto", True)
    assert f"the rows of {same} of the 380 pairs" in result.kept and "the 3 types" in result.kept
    assert "it kept the 3 types, the copies of all of them, and the rows of all 6 pairs" in (
        cli("search", "--from", ROOT / "models" / "cycle-3x3.json", "--workers", 1).out
    )


def test_no_job_leaves_the_seed_for_a_hub_of_its_own():
    three_sets, fixed = fairsearch.construct("circulant", word="abc" * 11), {"jobs": 50, "job_seconds": 0}
    assert search("binary-no-chores", 34, strategy="hub", **fixed).status == "found"
    assert search(start=three_sets, strategy="hub", **fixed).status == "unknown"
    result = search(start=case("hub-31-less-one"), jobs=4, job_seconds=0, workers=1)
    assert (result.strategy, result.kept[:35]) == ("auto", "the 16 types, the copies of 15 of t")


def test_a_search_by_sampling_runs_on_a_dask_cluster():
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", **local) as cluster:
        few = {"strategy": "auto", "jobs": 2, "job_seconds": 0.3}
        result = search("binary-no-chores", 16, scheduler=cluster.scheduler_address, **few)
    assert result.jobs == 2 and "going by samples" in result.best
