"""A job of the counting prover: the rest of some cases, depth first, for as long as its effort lasts."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fairsearch.proving.goal import EnvyGoal
from fairsearch.proving.method import FOUND, OPEN, REFUTED
from fairsearch.proving.methods.counting.branching import branch
from fairsearch.proving.methods.counting.case_tables import CaseTables
from fairsearch.proving.methods.counting.game import Game
from fairsearch.proving.methods.counting.witness import counterexample
from fairsearch.verifier.cases import MAX_DEPTH, Assumption, Case
from fairsearch.verifier.weighing import Scales

STUCK = "stuck"
ASSUME, RULE_OUT = 1, 0

# From the root to a case: ASSUME or RULE_OUT, and an assumption's row and sets.
Route = list[list[int]]

_CHECKING_COST = 40  # The verifier's unit of work, in the game's.


@dataclass
class _Visit:
    game: Game
    route: Route


def explore(
    goal: EnvyGoal, items: int, routes: list[Route], effort: int, certify: bool, seed: int
) -> dict[str, Any]:
    """The proof's `steps` so far and, if the job is left `open`, in `rest` the routes of each job to follow.

    Those do not wait for each other: each takes the ones before it as refuted, as the verifier will.
    """
    root, chance = Case(goal.family, items), np.random.default_rng(seed)
    scales, steps, closed = Scales(root), [], 0
    waiting, visits = list(routes), list[_Visit]()
    while (visits or waiting) and (effort > 0 or not closed):
        if not visits:
            route = waiting.pop(0)
            visits.append(_Visit(Game(CaseTables(_reached(root, route)), chance), route))
        game, case = visits[-1].game, visits[-1].game.tables.case
        game.work = scales.work.spent = case.work.spent = 0
        if (weights := _closing_weights(game, scales)) is not None:
            step, closed = {"weights": weights}, closed + 1
            visits.pop()
            if visits:
                visits[-1].game.tables.case.rule_out(case.assumed[-1])
        elif len(case.assumed) < MAX_DEPTH and (assumption := branch(game)):
            step, before = assumption._asdict(), visits[-1].route
            visits[-1].route = [*before, [RULE_OUT, *assumption]]
            child = Game(CaseTables(case.assume(assumption), game.tables), chance, game)
            visits.append(_Visit(child, [*before, [ASSUME, *assumption]]))
        else:
            rows = counterexample(goal, case, chance)
            return {"outcome": STUCK} if rows is None else {"outcome": FOUND, "rows": rows}
        steps += [step] * certify
        effort -= game.work + _CHECKING_COST * scales.work.spent
    # The outermost cases are the largest. The others share a job, which spares building tables for each.
    left = [visit.route for visit in reversed(visits)] + waiting
    rest = [job for job in (left[:-2], left[-2:-1], left[-1:]) if job]
    return {"outcome": OPEN if rest else REFUTED, "steps": steps, "closed": closed, "rest": rest}


def _reached(root: Case, route: Route) -> Case:
    case = Case(root.family, root.items)
    for move, *assumed in route:
        if move == ASSUME:
            case = case.assume(Assumption(*assumed))
        else:
            case.rule_out(Assumption(*assumed))
    return case


def _closing_weights(game: Game, scales: Scales) -> Any:
    if game.play():
        for allocations, weights in game.roundings():
            spelled = game.tables.spelled(allocations, weights)
            if scales.refutes(game.tables.case, spelled):
                return spelled
    return None
