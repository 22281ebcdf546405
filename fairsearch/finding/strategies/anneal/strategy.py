"""The `anneal` strategy, for instances small enough to list all allocations."""

import math
import random
from functools import partial
from typing import Any

from fairsearch.finding.attempt import Attempt, Nearest, found, run_attempts
from fairsearch.finding.strategies.anneal.annealer import Annealer
from fairsearch.finding.strategy import Request, Strategy
from fairsearch.proving.goal import EnvyGoal
from fairsearch.runtime.clock import Deadline

MAX_POOL_ENTRIES = 40_000_000


def pool_entries(agents: int, copies: Any) -> int:
    """The size of the tables for all allocations of these copies."""
    allocations = math.prod(math.comb(min(count, 10**6) + agents - 1, agents - 1) for count in copies)
    return allocations * agents * max(len(copies), agents) if max(copies, default=0) < 128 else 2**63


def _fewest_items(goal: EnvyGoal) -> int:
    """With fewer, any even split is fair."""
    return goal.c + 1 if goal.domain.chores else goal.c * goal.agents + 1


def anneal(attempt: Attempt) -> dict[str, Any]:
    """Anneal one choice of copies after another, until the attempt's time is up."""
    chance, deadline, goal = attempt.chance(), Deadline.after(attempt.seconds), attempt.goal
    nearest = Nearest("no instance of this size can be enumerated")
    for tried in range(1, 10**9):
        if copies := attempt.given_copies() or _draw_copies(attempt, chance, tried):
            start = attempt.start.tensor if attempt.start else None
            annealer = Annealer(goal, copies, start, chance)
            for fewest in annealer.run(deadline):
                if fewest == 0:
                    return found(annealer.tensor(), copies)
                nearest.offer(fewest, f"{fewest:,} fair allocations, with copies {copies}")
        if deadline.passed:
            break
    return nearest.record


def _draw_copies(attempt: Attempt, chance: random.Random, tried: int) -> list[int]:
    """Early draws stay small, and so quick."""
    goal, n = attempt.goal, attempt.goal.agents
    fewest = _fewest_items(goal)
    most = attempt.max_items or fewest + 2 * n
    budget = min(MAX_POOL_ENTRIES, 20_000 * (tried + attempt.number) ** 2)
    for _ in range(1_000):
        copies, size = list[int](), chance.randint(min(fewest, most), most)
        while sum(copies) < size:
            copies.append(min(chance.randint(1, max(1, n - 1)) for _ in range(2)))
        # With no more than c types, an even split of each is always fair.
        if len(copies) > goal.c and fewest <= sum(copies) <= most and pool_entries(n, copies) <= budget:
            return copies
        budget = min(MAX_POOL_ENTRIES, budget + budget // 50)
    return []


def too_many_allocations(request: Request) -> bool:
    n, fewest = request.goal.agents, _fewest_items(request.goal)
    copies = request.given_copies() or [n - 1] * min(fewest // (n - 1), 64) + [fewest % (n - 1)]
    return pool_entries(n, copies) > MAX_POOL_ENTRIES


def _obstacle(request: Request) -> str | None:
    return "lists all allocations, and there are too many" if too_many_allocations(request) else None


STRATEGY = Strategy("anneal", partial(run_attempts, anneal), _obstacle, any_goal=True)
