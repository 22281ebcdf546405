"""`search` and `prove` under EFX, for groups and on networks."""

import copy
import random
from itertools import combinations_with_replacement, permutations, product

import numpy as np
import pytest
from definitions import World, asked
from pysat.solvers import Solver

import fairsearch
from fairsearch import InputError, prove, search
from fairsearch.model.fairness import Fairness
from fairsearch.proving.arguments import read_goal
from fairsearch.verifier import cnf
from fairsearch.verifier.counterexample import CounterexampleFormula
from fairsearch.verifier.reading import TooLarge

ARCS = {"none": set(), "star": {(1, 0), (2, 0)}, "path": {(0, 1), (1, 2)}, "cycle": {(0, 1), (1, 2), (2, 0)}}


def is_counterexample(result, c, consensus=False):
    assert fairsearch.verify(result.certificate, instance=result.instance).valid
    return not World(result.instance.to_dict()).fair(c, consensus)


def columns_on(graph, domain):
    """Every way for three agents to value one item, as V[i][j], from the definition of the domain."""
    free = [(i, j) for i, j in product(range(3), repeat=2) if i == j or (i, j) in ARCS[graph]]
    for values in product([0, 1] if domain.startswith("binary") else range(-2, 3), repeat=len(free)):
        column = np.zeros((3, 3), int)
        column[tuple(zip(*free))] = values
        differences = np.diag(column)[:, None] - column
        if (-1 if domain in ("binary", "additive") else 0) <= differences.min() and differences.max() <= 1:
            yield column


@pytest.mark.parametrize("graph", ARCS)
@pytest.mark.parametrize("domain", ["binary-no-chores", "binary", "no-chores", "additive"])
def test_a_network_family_has_just_the_instances_of_the_definition(domain, graph):
    goal = read_goal(domain, 1, 3, Fairness(1), graph=graph)
    family = goal.family
    types = filter(family.allows, product(range(family.lowest, 2), repeat=len(family.rows)))
    ours = {str(goal.instance(goal.tensor(np.array(values)[:, None])).values) for values in types}
    assert ours == {str(column[:, :, None].tolist()) for column in columns_on(graph, domain)}


@pytest.mark.parametrize(
    ("agents", "structure"),
    [(None, {"groups": [2, 1, 2]}), *((n, {"graph": graph}) for n in (3, 5) for graph in ARCS)],
)
@pytest.mark.parametrize("consensus", [False, True])
@pytest.mark.parametrize("domain", ["binary", "additive"])
def test_symmetry_breaking_uses_true_symmetries_only(domain, consensus, agents, structure):
    family = read_goal(domain, 1, agents, Fairness(1, consensus), **structure).family
    comparisons, orders = set(family.comparisons), list(family.row_orders())
    for order in orders:
        renamings = permutations(range(family.agents))
        assert any(
            {(order[r], new[i], new[j]) for r, i, j in comparisons} == comparisons for new in renamings
        )
        assert {(order[r], k, order[s], least) for r, k, s, least in family.implications} == set(
            family.implications
        )
    assert bool(orders) == (structure.get("graph") != "path" or (consensus and domain == "additive"))


@pytest.mark.parametrize("structure", [{"agents": 3}, {"groups": [2, 1, 1]}, {"agents": 3, "graph": "path"}])
def test_a_blocking_clause_holds_just_when_the_allocation_is_not_efx(structure):
    verdicts = set()
    for seed in range(120):
        chance, generator = random.Random(seed), np.random.default_rng(seed)
        fairness = Fairness.checked(None, seed % 5 == 0, "efx")
        options = {"agents": None} | structure
        goal = read_goal(chance.choice(["additive", "no-chores"]), 3, fairness=fairness, **options)
        rows, lowest = len(goal.family.rows), goal.family.lowest
        formula, owners = CounterexampleFormula(goal.family, 4), chance.choices(range(3), k=4)
        formula.block(owners)
        by_row = generator.integers(lowest, 4, (rows, 4)) * (generator.random((rows, 1)) < 0.4)
        fixed = [
            bit if k < by_row[row, x] - lowest else -bit
            for row, x in np.ndindex(rows, 4)
            for k, bit in enumerate(formula.values[x][row])
        ]
        fair = World(goal.instance(goal.tensor(by_row)).to_dict()).is_fair(owners, None, fairness.consensus)
        with Solver(name="minisat22", bootstrap_with=formula.finished()) as solver:
            assert solver.solve(fixed) != fair
        verdicts.add(fair)
    assert verdicts == {False, True}


@pytest.mark.parametrize(
    ("domain", "top", "c", "consensus", "structure"),
    [
        ("additive", 1, 1, False, {"groups": [2, 1]}),
        ("binary", 1, 0, False, {"groups": [2, 1]}),
        ("no-chores", 2, None, False, {"groups": [2, 1]}),
        ("additive", 2, None, True, {"agents": 2}),
        ("no-chores", 2, None, False, {"agents": 2}),
        ("binary", 1, 1, True, {"agents": 3, "graph": "star"}),
        ("binary-no-chores", 1, 1, False, {"agents": 3, "graph": "path"}),
    ],
)
def test_the_search_agrees_with_listing_every_instance(domain, top, c, consensus, structure):
    fairness = Fairness.checked(c, consensus, "efx" if c is None else "ef")
    goal = read_goal(domain, top, fairness=fairness, **{"agents": None} | structure)
    family = goal.family
    types = list(filter(family.allows, product(range(family.lowest, top + 1), repeat=len(family.rows))))

    def fails(items):
        tensors = (goal.tensor(np.transpose(some)) for some in combinations_with_replacement(types, items))
        worlds = (World(goal.instance(tensor).to_dict()) for tensor in tensors)
        return any(not any(w.is_fair(one, c, consensus) for one in w.allocations()) for w in worlds)

    smallest = next((items for items in (1, 2, 3) if fails(items)), None)
    result = search(
        domain, max_items=3, max_value=top, consensus=consensus, certify=True, **asked(c), **structure
    )
    assert (result.status, result.items) == ("found" if smallest else "none", smallest)
    assert (
        is_counterexample(result, c, consensus) if smallest else fairsearch.verify(result.certificate).valid
    )


@pytest.mark.parametrize(
    ("sizes", "status"),
    [("5,1", "holds"), ("3,2", "holds"), ("6,1", "fails"), ("4,2", "fails"), ("3,3", "fails")],
)
def test_two_binary_groups(sizes, status):
    result = prove("binary-no-chores", groups=sizes)
    assert result.status == status
    if status == "fails":
        assert ",".join(str(len(group)) for group in result.instance.groups.values()) == sizes
        assert is_counterexample(result, 1)
    else:
        assert f"in groups of {sizes.replace(',', ', ')}" in fairsearch.verify(result.certificate).statement


def test_a_proof_holds_for_its_own_structure_only():
    star = prove("additive", 3, 3, max_value=2, graph="none", certify=True).certificate
    groups = prove("binary-no-chores", groups=[3, 2]).certificate
    efx = prove("no-chores", 2, 3, max_value=2, notion="efx", certify=True).certificate
    assert "no externalities" in fairsearch.verify(star).statement
    assert "complete EFX allocation" in fairsearch.verify(efx).statement
    everyone = [list(pair) for pair in permutations(range(3), 2)]
    for certificate, changes in [
        *((star, {"graph": graph}) for graph in (None, "none", everyone, [[0, 0]], [[0, 3]], [[0, 1, 2]])),
        (star, {"groups": [1, 1, 1]}),
        (star, {"notion": "efx"}),
        *((groups, {"groups": sizes}) for sizes in ([4, 1], [3, 3], [3, 2, 0], [5], None)),
        (groups, {"groups": [3, 3], "agents": 6}),
        (efx, {"c": 2}),
    ]:
        forged = copy.deepcopy(certificate)
        forged["claim"] |= changes
        assert not fairsearch.verify(forged).valid, changes
    del star["claim"]["graph"]
    assert not fairsearch.verify(star).valid


def test_a_graph_from_a_file_keeps_its_names_and_directions(cli, tmp_path):
    (tmp_path / "ties.csv").write_text("source,target\nAnn,Bo\nBo,Cy\nCy,Ann\n")
    options = ["--domain", "additive", "--max-value", 4, "--graph", "ties.csv", "--directed", "--json"]
    found = cli("search", *options).json["instance"]
    assert found["agents"] == ["Ann", "Bo", "Cy"]
    assert not any(any(found["values"][i][(i + 2) % 3]) for i in range(3))
    assert not World(found).fair(1)


@pytest.mark.parametrize(
    ("domain", "c", "options"),
    [
        ("binary", 1, {"groups": [3, 3]}),
        ("additive", 1, {"agents": 3, "graph": "cycle"}),
        ("binary", 1, {"agents": 3, "graph": "star", "consensus": True}),
        ("additive", None, {"agents": 3}),
    ],
)
def test_annealing_keeps_to_the_structure(domain, c, options):
    result = search(
        domain, max_items=4, strategy="anneal", jobs=200, job_seconds=0, workers=1, **asked(c), **options
    )
    assert is_counterexample(result, c, options.get("consensus", False))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"groups": [2, 2], "agents": 4}, "in place of a number of agents"),
        ({"groups": [2, 2], "graph": "star"}, "no graph"),
        ({"graph": "star"}, "needs a number of agents"),
        ({"agents": 2, "graph": [(1, 2), (2, 3)]}, "it has 3 agents, not 2"),
        ({"agents": 3, "directed": True}, "apply to a graph only"),
        (
            {"agents": 9, "graph": "star", "strategy": "hub"},
            "the hub strategy takes no other notion, groups or",
        ),
        ({"groups": [2, 2], "start": "cycle", "agents": 3}, "neither groups nor a graph"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(options, cause):
    with pytest.raises(InputError, match=cause):
        search("binary", **options)


def test_comparisons_that_give_no_clause_still_count_as_work(monkeypatch):
    monkeypatch.setattr(cnf, "_MAX_WORK", 100_000)
    family = read_goal("no-chores", 1, 8, Fairness.checked(None, True, "efx")).family
    formula = CounterexampleFormula(family, 1)
    with pytest.raises(TooLarge):
        for _ in range(40):
            formula.block([0])
