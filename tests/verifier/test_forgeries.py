"""False claims, with proofs made to pass. What is true comes from plain Python, and not from the package."""

import base64
import random
import zlib
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain, combinations, permutations, product

import pytest

from fairsearch.verifier.certificate import check_certificate
from fairsearch.verifier.notions import sweep, words
from fairsearch.verifier.problem import Document
from fairsearch.verifier.reading import Rejected
from fairsearch.verifier.symmetries import read_symmetries
from fairsearch.verifier.trees import DEAL, EMPTY, SUPPLY, Tree


def passes(instance, claim, refutation):
    proof = {"refutation": refutation}
    with suppress(Rejected):
        return bool(check_certificate({"version": 2, "instance": instance, "claim": claim, "proof": proof}))
    return False


def kinds_of(instance):
    return [kind for kind, count in enumerate(instance["copies"]) for _ in range(count)]


def no_allocation_meets(text):
    return {"kind": "none", "notion": "custom", "texts": {"custom": text}}


def python_words(instance):
    agents, items = range(len(instance["values"])), range(sum(instance["copies"]))
    values = [[[Fraction(row[k]) for k in kinds_of(instance)] for row in rows] for rows in instance["values"]]
    return {
        "agents": agents,
        "items": items,
        "allocations": list(product(agents, repeat=len(items))),
        "V": lambda i, j, x: values[i][j][x],
        "utility": lambda i, A: sum(values[i][A[x]][x] for x in items),
        "value": lambda i, S: sum(values[i][i][x] for x in S),
        "bundle": lambda A, j: [x for x in items if A[x] == j],
        "subsets": lambda S: [T for size in range(len(S) + 1) for T in combinations(S, size)],
        "move": lambda A, x, j: (*A[:x], j, *A[x + 1 :]),
    }


SCORES = {
    "a collection and a number": "bundle(A, i) and max(V(i, i, x) for x in bundle(A, i)) or 0",
    "one copy of several": "max(utility(i, B) for x in items for B in allocations if B[x] != A[x])",
    "two copies apart": "sum(any(B[x] == i != B[y] for B in allocations) for x in items for y in items)",
    "each copy is counted": "sum(utility(i, B) > utility(i, A) for B in allocations)",
    "each subset is counted once": "sum(value(i, S) + 1 for S in subsets(bundle(A, i)))",
    "two allocations": "max(min(sum(B[x] != C[x] for x in items) - utility(i, C) for C in allocations)"
    " for B in allocations if utility(i, B) <= utility(i, A))",
    "an unknown holder": "sum(utility(i, move(A, x, A[y])) for x in items for y in items if x != y)",
    "a shadowed name": "sum(utility(i, A) for i in [j for j in agents if j != i]) - len(bundle(A, i))",
    "division by an unknown": "utility(i, A) / (len(bundle(A, i)) + 1)",
}


@pytest.mark.parametrize("score", SCORES.values(), ids=SCORES)
def test_none_passes_just_above_the_best_score_and_not_at_it(score, monkeypatch):
    # Several blocks, and subsets as unknowns, as on large instances.
    monkeypatch.setattr(sweep, "_MAX_CASES", 5)
    monkeypatch.setattr(words, "_FEW_ELEMENTS", 0)
    chance = random.Random(0)
    for copies in [3], [2, 0, 1], [2, 2], [1, 1, 1]:
        values = [[[chance.choice([-2, 0, 1, 3, "1/2"]) for _ in copies] for _ in "ab"] for _ in "ab"]
        instance = {"model": "externalities", "values": values, "copies": copies}
        functions = f"def score(i, A):\n    return {score}\n"
        exec(functions, names := python_words(instance))
        best = Fraction(max(min(names["score"](i, A) for i in (0, 1)) for A in names["allocations"]))
        for sign in ">=", ">":
            text = f"{functions}def fair(A):\n    return all(score(i, A) {sign} {best} for i in agents)\n"
            assert passes(instance, no_allocation_meets(text), {"sweep": True}) == (sign == ">")


@pytest.mark.parametrize(
    "template",
    [
        "def fair(A):\n    return any(False for {} in agents)\n",
        "def few({}):\n    return n < 1\ndef fair(A):\n    return few(5)\n",
        "def \\\n{}():\n    return 1\ndef fair(A):\n    return False\n",
    ],
    ids=["variable", "parameter", "function"],
)
def test_a_name_cannot_look_like_another(template):
    def refuted(name):
        claim = no_allocation_meets(template.format(name))
        return passes({"model": "standard", "values": [[1]]}, claim, {"sweep": True})

    assert refuted("i")
    # Invisible, Cyrillic, right to left, and raised letters that Python reads as plain ones.
    assert not any(map(refuted, ["i\ufe0f", "i\u3164", "\u0456", "\u05d0", "\u2071", "\u207f"]))


def has_fair_allocation(instance, c, consensus, efx):
    values, kinds = instance["values"], kinds_of(instance)
    pairs = list(permutations(range(len(values)), 2))
    rows = {(i, j): [own - other for own, other in zip(values[i][i], values[i][j])] for i, j in pairs}
    tests = [(rows[judge], *pair) for pair in pairs for judge in (pairs if consensus else [pair])]

    def content(holders, row, i, j):
        adds = sorted(row[kind] * ((held == j) - (held == i)) for kind, held in zip(kinds, holders))
        sources = [amount for amount in reversed(adds) if amount > 0]
        return sum(adds) <= sum(sources[-1:] if efx else sources[:c])

    allocations = product(range(len(values)), repeat=len(kinds))
    return any(all(content(holders, *test) for test in tests) for holders in allocations)


# So few random instances lack an EF-1 allocation that this one is added to them.
NO_EF1 = {
    "model": "externalities",
    "values": [
        [[2, 1, 2], [0, 0, 0], [0, 0, 4]],
        [[0, 0, 4], [2, 1, 2], [0, 0, 0]],
        [[0, 0, 0], [0, 0, 4], [2, 1, 2]],
    ],
    "copies": [1, 1, 1],
}


def symmetric_instance(chance):
    """Turning agents and items together keeps it. With one row for all, the agents are twins too."""
    n, pool = chance.choice([2, 3, 3]), chance.choice([[0, 1, 2, 5], [-3, -1, 0, 2, 4]])
    first = [[chance.choice(pool) for _ in range(n + 1)] for _ in range(n)]
    values = [
        [[first[j - i][(x - i) % n if x < n else x] for x in range(n + 1)] for j in range(n)]
        for i in range(n)
    ]
    if chance.random() < 0.4:
        values = [[[value * (i == j) for value in first[0]] for j in range(n)] for i in range(n)]
    return {"model": "externalities", "values": values, "copies": [1] * n + [chance.randrange(3)]}


def accepted_symmetries(problem, consensus):
    for agents, types in product(
        permutations(range(problem.agents)), permutations(range(len(problem.copies)))
    ):
        symmetry = {"agents": list(agents), "types": list(types)}
        with suppress(Rejected):
            read_symmetries(problem, consensus, [symmetry])
            yield symmetry


def forged_steps(tree, agents, chance):
    """Any step that the checker allows and that changes the open cases, until there is none."""
    stack, steps = [tree.first], []
    while stack:
        moves = [*range(agents), DEAL, *range(SUPPLY, SUPPLY + len(tree.supplies))]
        for step in [EMPTY, *chance.sample(moves, len(moves))]:
            with suppress(Rejected):
                if (after := tree.follow(stack, bytes([step]))) != stack:
                    break
        else:
            break
        stack = after
        steps.append(step)
    return base64.b64encode(zlib.compress(bytes(steps))).decode()


@pytest.mark.parametrize(
    ("c", "consensus", "notion"), [(0, False, "ef"), (1, False, "ef"), (1, True, "ef"), (1, True, "efx")]
)
def test_the_rules_of_a_tree_close_just_the_instances_with_no_fair_allocation(c, consensus, notion):
    chance, answers = random.Random(0), set()
    claim = {"kind": "none", "c": c, "consensus": consensus} | ({"notion": notion} if notion != "ef" else {})
    for instance in chain([NO_EF1], (symmetric_instance(chance) for _ in range(30))):
        problem = replace(Document(instance).problem, notion=notion)
        types, symmetries = range(len(problem.copies)), list(accepted_symmetries(problem, consensus))
        supplies = [[sign * (x == y) for x in types] for y in types for sign in (1, -1)]
        supplies += [[1 for _ in types], [chance.randint(-3, 3) for _ in types]]
        fair = has_fair_allocation(instance, c, consensus, notion == "efx")
        answers.add(fair)
        for largest in None, 0, 1, 2:
            header = {"largest": largest, "supplies": supplies, "symmetries": symmetries}
            steps = forged_steps(Tree(problem, c, consensus, header), problem.agents, chance)
            assert passes(instance, claim, {"tree": [{"steps": steps}], **header}) != fair
    assert answers == {False, True}
