"""Side constraints drawn at random, and their meaning by brute force, with none of our code."""

import random
from collections import Counter

from definitions import World


def symmetric_document(seed):
    """Equal items and equal agents abound, so a method that trades them for each other goes wrong."""
    chance = random.Random(seed)
    n = chance.choice([2, 3, 3, 3, 4])
    copies = [chance.choice([1, 1, 1, 1, 2, 2, 3, 0]) for _ in range(chance.randint(2, 5))]
    while n ** sum(copies) > 260:
        copies.pop()
    pool = chance.choice([[0, 1], [1, 2], [-1, 0, 1], [1, 3, 20], [-5, -2, 4, 9]])
    alike = [chance.randrange(2) for _ in copies]
    rows = [[pair[kind] for kind in alike] for pair in (chance.choices(pool, k=2) for _ in range(2))]
    if seed % 3:
        document = {"model": "standard", "values": [chance.choice(rows) for _ in range(n)], "copies": copies}
        if seed % 5 == 0:
            document["values"].append(rows[0])
            groups = {f"g{g}": [f"a{g + 1}", *[f"a{n + 1}"] * (g == 0)] for g in range(n)}
            document["groups"] = groups
        return document
    turn = [[0] * len(copies), *(chance.choice(rows) for _ in range(n - 1))]
    values = [[turn[(j - i) % n] for j in range(n)] for i in range(n)]
    return {"model": "asymmetric", "values": values, "copies": copies}


def drawn(seed):
    """A world, and the arguments of one to three constraints."""
    world, chance = World(symmetric_document(seed)), random.Random(-seed)
    items = [f"x{x + 1}" for x in range(len(world.document["copies"]))]
    mean, arguments = len(world.copies) // len(world.holders), {}
    for _ in range(chance.randint(1, 3)):
        holder, item = chance.choice(world.holders), chance.choice(items)
        match chance.randrange(5):
            case 0:
                arguments.setdefault("give", {}).setdefault(holder, []).extend(
                    [item] * chance.choice([1, 1, 2])
                )
            case 1:
                arguments.setdefault("deny", {}).setdefault(holder, []).append(item)
            case 2:
                arguments.setdefault("apart", []).append((item, chance.choice(items)))
            case 3:
                arguments["capacity"] = mean + chance.choice([0, 1, 1])
            case 4:
                arguments["capacity"] = {holder: chance.randint(0, mean)}
    return world, arguments


def meets(world, owners, give=None, deny=None, apart=(), capacity=None):
    capacities = capacity if isinstance(capacity, dict) else dict.fromkeys(world.holders, capacity)
    for holder, bundle in world.named(owners).items():
        if not Counter((give or {}).get(holder, [])) <= Counter(bundle):
            return False
        if set((deny or {}).get(holder, [])) & set(bundle):
            return False
        if any(Counter(pair) <= Counter(bundle) for pair in apart):
            return False
        if capacities.get(holder) is not None and len(bundle) > capacities[holder]:
            return False
    return True


def admissible(world, arguments):
    return [owners for owners in world.allocations() if meets(world, owners, **arguments)]


def is_balanced(world, owners):
    sizes = [owners.count(holder) for holder in range(len(world.holders))]
    return max(sizes) - min(sizes) <= 1
