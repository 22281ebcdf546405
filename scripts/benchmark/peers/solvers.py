"""What a researcher would write for EF-c without fairsearch. Each peer prints `yes`, `no` or `unknown`.

    python solvers.py cpsat|milp FILE C [FLAG VALUE]... is there an EF-c allocation?
    python solvers.py lrat FILE C [FLAG VALUE]...       the same, and a `no` is checked
    python solvers.py cadical DOMAIN AGENTS ITEMS TOP   is there a counterexample to EF1?

The flags are the side constraints --give, --deny, --apart and --capacity, for items with one copy each.
It imports nothing from fairsearch, and each solver only when it is used.
"""

import json
import subprocess
import sys
from collections.abc import Iterator
from itertools import pairwise, permutations, product
from typing import Any

Inequality = tuple[dict[int, int], int]


def side_constraints(
    document: dict[str, Any], holds: list[list[int]], flags: list[str]
) -> Iterator[Inequality]:
    agent, item = document["agents"].index, document["items"].index
    for flag, value in zip(flags[::2], flags[1::2]):
        if flag == "--capacity":
            yield from ((dict.fromkeys(bundle, 1), int(value)) for bundle in holds)
        elif flag == "--apart":
            yield from (({bundle[item(name)]: 1 for name in value.split(",")}, 1) for bundle in holds)
        else:
            holder, name = value.split("=")
            held = holds[agent(holder)][item(name)]
            yield ({held: -1}, -1) if flag == "--give" else ({held: 1}, 0)


def textbook_model(path: str, c: int, flags: list[str]) -> tuple[int, list[list[int]], list[Inequality]]:
    """A Boolean for each agent and item, and for each removal that a weighted row may make.

    Returns the number of variables, the groups of which exactly one holds, and the inequalities.
    """
    with open(path) as stream:
        document = json.load(stream)
    values, n = document["values"], len(document["values"])
    items = [x for x, copies in enumerate(document["copies"]) for _ in range(copies)]
    holds = [[i * len(items) + x for x in range(len(items))] for i in range(n)]
    variables, inequalities = n * len(items), list(side_constraints(document, holds, flags))
    for i, j in permutations(range(n), 2):
        row = [values[i][j][x] for x in items]
        envy = {k: sign * v for sign, agent in ((1, j), (-1, i)) for k, v in zip(holds[agent], row) if v}
        if c == 0 or max(map(abs, row)) <= 1:
            inequalities.append((envy, c))
            continue
        removals = {}
        for held, contribution in envy.items():
            if contribution > 0:
                inequalities.append(({variables: 1, held: -1}, 0))
                removals[variables] = -contribution
                variables += 1
        inequalities += [(dict.fromkeys(removals, 1), c), (envy | removals, 0)]
    return variables, [list(group) for group in zip(*holds)], inequalities


def cpsat(path: str, c: int, flags: list[str]) -> str:
    from ortools.sat.python import cp_model

    count, groups, inequalities = textbook_model(path, c, flags)
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    variables = [model.new_bool_var("") for _ in range(count)]
    for group in groups:
        model.add_exactly_one(variables[k] for k in group)
    for terms, limit in inequalities:
        model.add(
            cp_model.LinearExpr.weighted_sum([variables[k] for k in terms], list(terms.values())) <= limit
        )
    solver.parameters.num_workers = 8
    name = solver.status_name(solver.solve(model))
    return {"OPTIMAL": "yes", "FEASIBLE": "yes", "INFEASIBLE": "no"}.get(name, "unknown")


def milp(path: str, c: int, flags: list[str]) -> str:
    import numpy as np
    from scipy import optimize, sparse

    count, groups, inequalities = textbook_model(path, c, flags)
    rows = [dict.fromkeys(group, 1) for group in groups] + [terms for terms, _ in inequalities]
    entries = [(value, r, k) for r, terms in enumerate(rows) for k, value in terms.items()]
    data, *places = zip(*entries)
    lower = [1] * len(groups) + [-np.inf] * len(inequalities)
    upper = [1] * len(groups) + [limit for _, limit in inequalities]
    constraints = optimize.LinearConstraint(
        sparse.csr_array((data, places), (len(rows), count)), lower, upper
    )
    result = optimize.milp(
        np.zeros(count), integrality=np.ones(count), bounds=(0, 1), constraints=constraints
    )
    return {0: "yes", 2: "no"}.get(result.status, "unknown")


def lrat(path: str, c: int, flags: list[str]) -> str:
    """PBLib chooses each inequality's clauses, CaDiCaL solves, and lrat-trim checks its proof."""
    from pypblib import pblib
    from pysat.formula import CNF

    count, groups, inequalities = textbook_model(path, c, flags)
    formula, encoder = CNF(), pblib.Pb2cnf(pblib.PBConfig())
    formula.nv = count
    for group in groups:
        formula.append([k + 1 for k in group])
    with open(path) as stream:
        types = [x for x, copies in enumerate(json.load(stream)["copies"]) for _ in range(copies)]
    for (kind, earlier), (next_kind, later) in pairwise(zip(types, groups)):
        if kind == next_kind:  # Copies go to their holders in order.
            formula.extend([[-k - 1, *(other + 1 for other in later[i:])] for i, k in enumerate(earlier)])
    for terms, limit in [*((dict.fromkeys(group, 1), 1) for group in groups), *inequalities]:
        literals = [k + 1 if weight > 0 else -k - 1 for k, weight in terms.items()]
        weights, bound = list(map(abs, terms.values())), limit - sum(min(0, w) for w in terms.values())
        if sum(weights) > bound:
            clauses: list[list[int]] = []
            encoder.encode_leq(weights, literals, bound, clauses, formula.nv + 1)
            formula.extend(clauses)
    formula.to_file("peer.cnf")
    quiet = subprocess.DEVNULL
    solved = subprocess.run(["cadical", "-q", "--lrat", "peer.cnf", "peer.lrat"], stdout=quiet).returncode
    if solved == 10:
        return "yes"
    checked = subprocess.run(["lrat-trim", "-q", "peer.cnf", "peer.lrat"], stdout=quiet).returncode
    if (solved, checked) != (20, 20):
        raise SystemExit(f"cadical ended with {solved} and lrat-trim with {checked}; --lrat needs CaDiCaL 2")
    return "no"


def cadical(domain: str, n: int, m: int, top: int) -> str:
    """One clause for each allocation. Envy literals are shared between allocations, and items are sorted."""
    from pysat.formula import IDPool
    from pysat.solvers import Cadical195

    pool, solver, pairs = IDPool(), Cadical195(), list(permutations(range(n), 2))
    levels = range(0 if domain.endswith("no-chores") else -top, top + 1)

    def at_least(pair: tuple[int, int], x: int, level: int) -> int:
        return pool.id((pair, x, level)) if levels[0] < level <= top else true if level <= top else -true

    def envy(pair: tuple[int, int], signs: tuple[int, ...], cap: int, needed: int) -> int:
        """Implies that the contributions of the last items, each capped, sum to at least so much."""
        key, x = (pair, signs, cap, needed), m - len(signs)
        gains = [sorted({min(sign * level, cap) for level in levels}) for sign in signs]
        if sum(options[0] for options in gains) >= needed:
            return true
        if sum(options[-1] for options in gains) < needed:
            return -true
        if not signs[0]:
            return envy(pair, signs[1:], cap, needed)
        if key not in pool.obj2id:
            for gain in gains[0]:
                more = at_least(pair, x, gain + 1) if signs[0] > 0 else -at_least(pair, x, -gain)
                rest = envy(pair, signs[1:], cap, needed - gain)
                solver.add_clause([-pool.id(key), rest, *[more] * (gain < gains[0][-1])])
        return pool.id(key)

    solver.add_clause([true := pool.id("true")])
    for pair, x, level in product(pairs, range(m), levels[1:]):
        solver.add_clause([-at_least(pair, x, level), at_least(pair, x, level - 1)])
        if x and pair == pairs[0]:
            solver.add_clause([-at_least(pair, x, level), at_least(pair, x - 1, level)])
    for (i, j), (k, other), x in product(pairs, pairs, range(m)) if domain == "binary" else ():
        if i == k:
            solver.add_clause([-at_least((i, j), x, 1), at_least((i, other), x, 0)])
    known: dict[Any, list[int]] = {}
    for holders in product(range(n), repeat=m):
        clause = []
        for pair in pairs:
            signs = tuple((holder == pair[1]) - (holder == pair[0]) for holder in holders)
            if (pair, signs) not in known:
                known[pair, signs] = [envy(pair, signs, cap, cap + 1) for cap in range(1, top + 1)]
            clause += known[pair, signs]
        solver.add_clause(clause)
    return "yes" if solver.solve() else "no"


if __name__ == "__main__":
    peer, first, *rest = sys.argv[1:]
    if peer == "cadical":
        print(cadical(first, *map(int, rest)))
    else:
        print({"cpsat": cpsat, "milp": milp, "lrat": lrat}[peer](first, int(rest[0]), rest[1:]))
