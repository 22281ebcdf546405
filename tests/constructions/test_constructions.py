import functools
import itertools
import math
import operator
import random
from fractions import Fraction
from itertools import combinations, product

import networkx
import numpy as np
import pytest
from helpers import case

import fairsearch
from fairsearch import InputError, Instance, construct, generate
from fairsearch.constructions import hadamard


@pytest.mark.parametrize(("name", "agents"), [("hadamard", 9), ("hadamard", 33), ("hub", 31)])
def test_constructions_match_the_stored_cases(name, agents):
    stored = fairsearch.load(case(f"{name}-{agents}"))
    assert construct(name, agents, model="asymmetric") == stored
    assert construct(name, agents).domain == "binary-no-chores"
    assert construct(name, agents).to_asymmetric() == stored


def test_hadamard_matrices_are_orthogonal():
    orders = [order for order in range(1, 101) if hadamard.has_matrix(order)]
    assert orders == [1, 2, *(order for order in range(4, 101, 4) if order != 92)]
    for order in orders:
        signs = hadamard.matrix(order).astype(int)
        assert (signs @ signs.T == order * np.eye(order)).all()
        assert (signs[0] == 1).all()


@pytest.mark.parametrize("agents", [4, 5, 6, 7, 8, 12, 14, 20])
def test_the_consensus_instance_has_the_gram_matrix_of_its_theorem(agents):
    instance = construct("consensus", agents)
    rows = np.array(instance.to_asymmetric().values, float).reshape(agents**2, -1)
    order = hadamard.greatest_order(agents * (agents - 1) + 1)
    assert (instance.domain, set(instance.copies)) == ("binary-no-chores", {agents // 2})
    assert (rows.T @ rows == order // 4 * (1 + np.eye(order - 1))).all()


def test_every_consensus_instance_needs_half_as_many_removals_as_agents():
    for n in range(4, 126):
        assert hadamard.greatest_order(n * (n - 1) + 1) > (2 * ((n - 1) // 2)) ** 2, n
    assert fairsearch.solve(construct("consensus", 4), consensus=True).c == 2


def test_the_star_has_externalities_towards_the_first_agent_only():
    star = construct("star", 9)
    assert star.to_asymmetric() == construct("hadamard", 9, model="asymmetric")
    assert not any(any(star.values[i][j]) for i in range(9) for j in range(1, 9) if i != j)


@pytest.mark.parametrize("agents", [3, 4, 5, 9])
def test_cycles_have_no_ef1(agents):
    assert fairsearch.solve(construct("cycle", agents)).c == 2


@pytest.mark.parametrize("agents", [32, 33, 34, 35, 48])
def test_larger_hubs_have_no_ef1(agents):
    result = fairsearch.solve(construct("hub", agents), 1, certify=True)
    assert result.status == "none"
    assert fairsearch.verify(result.certificate).valid


def test_the_smallest_signed_hub_has_no_ef1():
    result = fairsearch.solve(construct("signed-hub", 16), 1, certify=True)
    assert result.status == "none"
    assert fairsearch.verify(result.certificate).valid


def test_every_hub_meets_the_theorem():
    fours = np.array(list(combinations(range(16), 4)))
    for n in range(31, 80):
        hub = construct("hub", n, model="asymmetric")
        rows = np.array(hub.values, np.int8)
        sets = rows[0, 1:]
        assert (rows[1:, 0] == 1).all()
        assert ((rows[1:, 1:] == sets[:, None]).all(axis=2) | np.eye(n - 1, dtype=bool)).all()
        assert sum(hub.copies) <= 4 * n and min(sets @ hub.copies) >= 2 * n - 2
        assert (sets[:, fours].sum(axis=2) == 0).any(axis=0).all()


def disguised(instance, seed):
    """Item by item, with agents and items shuffled."""
    chance, n = random.Random(seed), len(instance.agents)
    agents = chance.sample(range(n), n)
    items = [x for x, count in enumerate(instance.copies) for _ in range(count)]
    chance.shuffle(items)
    return Instance(np.array(instance.values)[agents][:, agents][:, :, items]), agents.index(0)


def projective_hub(copies):
    return construct(
        "hub",
        sets=np.array([[(u & x).bit_count() % 2 for x in range(1, 32)] for u in range(1, 32)]),
        copies=copies,
    )


@pytest.mark.parametrize(
    "hub",
    [projective_hub(4), construct("hub", 31, copies=[39, 39, 39, 7, 8, 8, 8, 7, 8, 8, 8, 7, 7, 7, 7, 8])],
    ids=["another geometry", "dues above one"],
)
def test_disguised_hubs_are_refuted_and_explained(hub):
    instance, centre = disguised(hub, 1)
    result = fairsearch.solve(instance, 1, certify=True)
    assert (result.status, result.decided_by) == ("none", "shares")
    assert f"So {instance.agents[centre]} holds" in result.explanation
    assert fairsearch.explain(result).complete == (max(hub.copies) < 39)  # Parity needs only one of each set.
    assert fairsearch.verify(result.certificate).valid


@pytest.mark.parametrize("point", [0, 3, 9])
def test_feasible_neighbours_are_not_refuted(point):
    copies = list(construct("hub", 31).copies)
    copies[point] -= 1
    assert fairsearch.solve(disguised(construct("hub", 31, copies=copies), point)[0], 1).status == "exists"


@pytest.mark.parametrize(
    ("name", "agents", "nearest"),
    [
        ("hadamard", 13, "9 or 17"),
        ("hub", 30, "31"),
        ("cycle", 2, "3"),
        ("star", 10**12, "793"),
        ("consensus", 3, "4"),
        ("signed-hub", 90, "88 or 96"),
        ("consensus", 126, "125"),
    ],
)
def test_impossible_sizes_name_the_nearest(name, agents, nearest):
    with pytest.raises(InputError, match=f"; try {nearest}$"):
        construct(name, agents)


def test_set_systems_by_name():
    hub = construct("hub", sets={"sets": [["a", "b"], ["b"]], "copies": {"b": 3}}, model="asymmetric")
    assert (hub.items, hub.copies, hub.values[0]) == (("a", "b"), (1, 3), [[0, 0], [1, 1], [0, 1]])
    with pytest.raises(InputError, match="unknown item 'c'"):
        construct("hub", sets={"sets": [["c"]], "items": ["a"]})


def test_wdisc_is_exact_and_bounds_c():
    for seed in range(12):
        generator = np.random.default_rng(seed)
        q = int(generator.integers(1, 4))
        sets, copies = generator.integers(0, 2, (q, 3)), generator.integers(1, 4, 3)
        errors = (
            max(abs(Fraction(int(row @ copies), 2 * q + 1) - int(row @ bundle)) for row in sets)
            for bundle in product(*map(range, copies + 1))
        )
        result = fairsearch.wdisc(sets, copies=copies)
        assert result.lower == result.upper == min(errors)
        assert result.c_at_least == math.ceil(result.lower / 6)
        assert fairsearch.solve(construct("hadamard", sets=sets, copies=copies)).c >= result.c_at_least


def test_wdisc_is_unknown_if_time_ends_while_its_sets_load(cli, tmp_path):
    (tmp_path / "sets.json").write_text(str([[0, 1] * 300] * 600))
    result = cli("wdisc", "--sets", "sets.json", "--time-limit", "0", "--json")
    assert (result.code, result.json["status"], result.json["upper"]) == (3, "unknown", None)


@pytest.mark.parametrize("family", ["binary-no-chores", "binary", "no-chores", "additive"])
def test_random_families_are_seeded_and_in_their_domain(family):
    instance = generate(family, 4, 9, seed=3)
    assert instance.domain == family
    assert instance == generate(family, 4, 9, seed=3) != generate(family, 4, 9, seed=4)


def test_networks(tmp_path):
    base = {"Ann": {"car": 4}, "Bo": {"car": 2}, "Cy": {"car": 8}}
    (tmp_path / "ties.txt").write_text("# a comment\nAnn Bo friend\n\nBo Cy rival\n")
    graph = networkx.Graph([("Ann", "Bo"), ("Bo", "Cy", {"sign": -1})])
    for ties in (graph, tmp_path / "ties.txt", [(0, 1, 0.5), (1, 2, "-1/2")]):
        values = generate("network", graph=ties, base=base).values
        assert values == [[[4], [2], [0]], [[1], [2], [-1]], [[0], [-4], [8]]]
    with pytest.raises(InputError, match="'Di' is not an agent"):
        generate("network", graph=[("Ann", "Di")], base=base)
    assert generate("network", 8, 5, seed=1) == generate("network", 8, 5, seed=1) != generate("network", 8, 5)
    assert generate("network", items=3, graph=networkx.path_graph(4)).agents == ("0", "1", "2", "3")


def test_a_circulant_row_leaves_out_the_type_that_its_letter_names(cli):
    instance = fairsearch.construct("circulant", word="cab", model="asymmetric")
    assert (instance.items, instance.copies, instance.domain) == (
        ("a", "b", "c"),
        (2, 2, 2),
        "binary-no-chores",
    )
    assert instance.values[3] == [[1, 1, 0], [0, 1, 1], [1, 0, 1], [0, 0, 0]]
    for copies, expected in (("9,10,10", [9, 10, 10]), ("7", [7, 7, 7])):
        assert cli("construct", "circulant", "--word", "CAB", "--copies", copies).json["copies"] == expected


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "needs a word"),
        ({"word": ""}, "expected the letters"),
        ({"word": "abd"}, "letter 3 is 'd'"),
        ({"word": "abc", "agents": 5}, "gives 4 agents, not 5"),
        ({"word": "abc", "copies": [1, 2]}, "a list of 3"),
        ({"word": "abc", "name": "cycle", "agents": 4}, "goes with circulant"),
    ],
)
def test_a_circulant_names_what_is_wrong(options, cause):
    with pytest.raises(InputError, match=cause):
        fairsearch.construct(**{"name": "circulant"} | options)


def meets_the_short_proof(word):
    """The two conditions of the theorem in docs/constructions.md, by going through all sets of k agents."""
    n, k = len(word) + 1, -(-(len(word) + 1) // 6)
    for letter in "abc":
        steps = [d for d in range(1, n) if word[d - 1] == letter]
        closed = [sum(1 << (i + d) % n for d in [0, *steps]) for i in range(n)]
        for others in itertools.combinations(closed[1:], k - 1):  # By symmetry, agent 0 is in the set.
            if len(steps) < k - 1 or n - functools.reduce(operator.or_, others, closed[0]).bit_count() >= k:
                return False
    return True


def test_the_short_proof_covers_the_word_for_32_agents_but_not_a_variant_that_has_ef1():
    (source,) = [entry.source for entry in fairsearch.catalogue().entries if entry.name == "binary-32x48"]
    word = source.split("--word ")[1][:31]
    assert meets_the_short_proof(word)
    changed = word.replace("c", "a", 4)
    assert fairsearch.solve(fairsearch.construct("circulant", word=changed), 1).status == "exists"
    assert not meets_the_short_proof(changed)


def test_the_cubic_classes_of_the_field_with_64_elements_have_the_stated_eigenvalues():
    powers = [1]
    for _ in range(62):
        powers.append(powers[-1] << 1 ^ (0b1000011 if powers[-1] & 32 else 0))
    for residue in range(3):
        arcs = np.isin(np.bitwise_xor.outer(range(64), range(64)), powers[residue::3]).astype(int)
        identity = np.eye(64, dtype=int)
        assert (arcs.sum(axis=1) == 21).all() and ((arcs - 5 * identity) @ (arcs + 3 * identity) == 6).all()
