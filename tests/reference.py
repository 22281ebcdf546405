"""Brute force written from the paper's definitions, sharing no code with the package."""

import random
from fractions import Fraction
from itertools import combinations, permutations, product


def externalities(document):
    """V[i][j][x] for each single copy of an item. An asymmetric instance goes through Proposition 1."""
    values, n = document["values"], len(document["values"])
    first = values[0] if document["model"] == "standard" else values[0][0]
    items = [x for x, count in enumerate(document.get("copies") or [1] * len(first)) for _ in range(count)]

    def value(i, j, x):
        if document["model"] == "standard":
            return Fraction(str(values[i][x])) if i == j else 0
        number = Fraction(str(values[i][j][x]))
        return number if document["model"] == "externalities" else 1 - number

    return [[[value(i, j, x) for x in items] for j in range(n)] for i in range(n)]


def is_fair(table, holders, c):
    """For each i and j, some c items can go so that i gains nothing by swapping bundles with j."""
    items = range(len(holders))
    removals = [gone for size in range(min(c, len(holders)) + 1) for gone in combinations(items, size)]

    def content(i, j, gone):
        kept = [x for x in items if x not in gone]
        swap = {i: j, j: i}
        swapped = sum(table[i][swap.get(holders[x], holders[x])][x] for x in kept)
        return sum(table[i][holders[x]][x] for x in kept) >= swapped

    return all(any(content(i, j, gone) for gone in removals) for i, j in permutations(range(len(table)), 2))


def accepts(table, holders, c, consensus=False):
    orders = permutations(range(len(table))) if consensus else [range(len(table))]
    return all(is_fair(table, [order[holder] for holder in holders], c) for order in orders)


def allocations(table):
    return product(range(len(table)), repeat=len(table[0][0]))


def c_of(table, holders, consensus=False):
    return next(c for c in range(len(holders) + 1) if accepts(table, holders, c, consensus))


def least_c(document, consensus=False):
    table = externalities(document)
    sizes = range(len(table[0][0]) + 1)
    return next(
        c for c in sizes if any(accepts(table, holders, c, consensus) for holders in allocations(table))
    )


def holders_of(instance, allocation):
    return [
        i
        for item in instance.items
        for i, agent in enumerate(instance.agents)
        for _ in range(allocation.get(agent, {}).get(item, 0))
    ]


def allocation_of(instance, holders):
    items = [item for item, count in zip(instance.items, instance.copies) for _ in range(count)]
    return {
        agent: [item for item, holder in zip(items, holders) if holder == i]
        for i, agent in enumerate(instance.agents)
    }


VALUE_SETS = [
    [0, 1],
    [-1, 0, 1],
    [-2, -1, 1, 2],
    list(range(10)),
    list(range(-50, 51)),
    ["1/3", "-2/7", 0.1, 0.2, 0.3, 0],
]


def random_document(seed, most_allocations=250):
    """A small instance in any model, with rows that often repeat, so that share bounds have work to do."""
    chance = random.Random(seed)
    n, pool = chance.choice([1, 2, 2, 3, 3, 3, 3, 4]), chance.choice(VALUE_SETS)
    copies = [chance.choice([0, 1, 1, 1, 1, 2, 3]) for _ in range(chance.randint(0, 6))]
    while n ** sum(copies) > most_allocations or sum(copies) > 7:
        copies.pop()
    rows = [[chance.choice(pool) for _ in copies] for _ in range(chance.choice([1, 2, 3, 30, 30]))]
    model = chance.choice(["externalities", "asymmetric", "asymmetric", "standard"])
    values = [
        chance.choice(rows)
        if model == "standard"
        else [
            [0] * len(copies) if i == j and model == "asymmetric" else chance.choice(rows) for j in range(n)
        ]
        for i in range(n)
    ]
    return {"model": model, "values": values, "copies": copies}
