"""The formula by levels, and the clauses that break its symmetries, against brute force."""

import random
from dataclasses import replace
from itertools import combinations, product

from pysat.solvers import Solver

from fairsearch.verifier.cnf import FALSE
from fairsearch.verifier.constraints import Constraints
from fairsearch.verifier.levels import LevelFormula
from fairsearch.verifier.problem import Problem

POOLS = [[0, 1], [0, 1], [-1, 0, 1], [-1, 0], [0, 1, 2, 3], [-3, -2, 0, 1, 2, 5]]


def random_question(seed):
    """Often circulant or with few rows, so that there are symmetries and share bounds."""
    chance = random.Random(seed)
    agents, pool = chance.choice([1, 2, 3, 3, 3, 4]), chance.choice(POOLS)
    copies = [chance.choice([0, 1, 1, 1, 2, 2, 3]) for _ in range(chance.choice([0, 1, 2, 3, 3, 3, 4]))]
    while agents ** sum(copies) > 1100:
        copies.pop()
    rows = [tuple(chance.choice(pool) for _ in copies) for _ in range(chance.choice([1, 2, 3, 6]))]
    if chance.random() < 0.3:
        rows = [rows[0][k:] + rows[0][:k] for k in range(len(copies))] or rows
    word, circulant = [chance.randrange(len(rows)) for _ in range(agents)], chance.random() < 0.6
    row_of = tuple(
        tuple(word[j - i] if circulant else chance.randrange(len(rows)) for j in range(agents))
        for i in range(agents)
    )
    teammates = tuple((chance.choice(word),) for _ in range(agents)) if seed % 7 == 0 else ()
    problem = Problem(tuple(rows), row_of, tuple(copies), teammates)
    if seed % 4 == 0:
        return replace(problem, notion="efx"), 1, seed % 5 == 0
    return problem, chance.choice([0, 0, 1, 1, 2]), seed % 5 == 0


def random_constraints(problem, seed):
    chance, agents, kinds = random.Random(seed), range(problem.agents), range(len(problem.copies))

    def few(*pools):
        return tuple(
            tuple(map(chance.choice, pools)) for _ in range(chance.choice([0, 0, 1]) if kinds else 0)
        )

    sizes = tuple((chance.choice([0, 0, 0, 0, 1]), chance.choice([1, 2, 3, 9, 9, 9])) for _ in agents)
    return Constraints(sizes, few(agents, kinds, [1, 1, 2]), few(agents, kinds), few(kinds, kinds))


def content(row, own, other, c, notion):
    """By the definitions, item by item."""
    parts = [
        sign * v for sign, bundle in ((-1, own), (1, other)) for v, k in zip(row, bundle) for _ in range(k)
    ]
    if notion == "efx":
        return all(sum(parts) <= part for part in parts if part > 0)
    return any(sum(parts) <= sum(gone) for size in range(c + 1) for gone in combinations(parts, size))


def fair_allocations(problem, c, consensus):
    splits = [
        [split for split in product(range(copies + 1), repeat=problem.agents) if sum(split) == copies]
        for copies in problem.copies
    ]
    allocations = (tuple(zip(*columns)) or ((),) * problem.agents for columns in product(*splits))
    comparisons = set(problem.comparisons(consensus))
    return {
        bundles
        for bundles in allocations
        if all(content(row, bundles[i], bundles[j], c, problem.notion) for row, i, j in comparisons)
    }


def solutions(levels):
    literals = [literal for bundle in levels.counts for count in bundle for literal in count.chain]
    found = set()
    with Solver(name="minisat22", bootstrap_with=levels.formula.finished()) as solver:
        while solver.solve():
            true = set(solver.get_model())

            def value(number, true=true):
                return number.least + sum(literal in true for literal in number.chain)

            bundles = tuple(tuple(map(value, bundle)) for bundle in levels.counts)
            assert list(map(value, levels.sizes)) == list(map(sum, bundles))
            found.add(bundles)
            solver.add_clause([-literal if literal in true else literal for literal in literals] or [FALSE])
    return found


def test_the_solutions_are_exactly_the_fair_allocations():
    empty = 0
    for seed in range(300):
        question = random_question(seed)
        fair = fair_allocations(*question)
        assert solutions(LevelFormula(*question)) == fair, seed
        empty += not fair
    assert 30 < empty < 200


def test_the_solutions_meet_the_constraints():
    narrowed = 0
    for seed in range(200):
        problem, c, consensus = random_question(seed)
        constraints, fair = random_constraints(problem, seed), fair_allocations(problem, c, consensus)
        met = {bundles for bundles in fair if not any(constraints.broken(bundles))}
        assert solutions(LevelFormula(replace(problem, constraints=constraints), c, consensus)) == met, seed
        narrowed += set() < met < fair
    assert narrowed > 20
