"""Runs a heuristic strategy as a campaign of seeded attempts."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, islice
from typing import Any

import numpy as np

from fairsearch.core.errors import InputError
from fairsearch.frontier import annealing, climbing, hubs, orbits, sampling
from fairsearch.frontier.attempt import Attempt
from fairsearch.frontier.campaign import Campaign, Resources
from fairsearch.frontier.cases import FOUND
from fairsearch.frontier.ensemble import table_entries
from fairsearch.frontier.goal import Counterexample, confirm
from fairsearch.runtime.progress import Progress
from fairsearch.solvers import cpsat

Strategy = Callable[[Attempt], dict[str, Any]]


def _anneal(attempt: Attempt) -> dict[str, Any]:
    start = attempt.start
    if start and annealing.pool_entries(attempt.goal.agents, start.copies) > annealing.MAX_POOL_ENTRIES:
        return climbing.climb(attempt)
    return annealing.anneal(attempt)


STRATEGIES: dict[str, Strategy] = {
    "anneal": _anneal,
    "symmetric": partial(annealing.anneal, symmetric=True),
    "orbits": orbits.search_orbits,
    "sample": sampling.search_by_sampling,
    "hub": hubs.search_hubs,
}


@dataclass
class Hunt:
    found: Counterexample | None = None
    best: str | None = None
    jobs: int = 0


def hunt(strategy: str, first: Attempt, jobs: int | None, resources: Resources) -> Hunt:
    """Attempts 0, 1, ... until one finds a counterexample, `jobs` have ended, or time is up."""
    goal = first.goal
    _require_applicable(strategy, first)
    if strategy == "hub":
        cpsat.preload()
    start = first.start and repr((first.start.tensor.tolist(), first.start.copies)).encode()
    settings = {
        "task": strategy,
        **goal.settings(),
        "max_items": first.max_items,
        "copies": first.copies,
        "seed": first.seed,
        "start": start and hashlib.sha256(start).hexdigest(),
    }
    attempts = ((f"attempt {k}", partial(STRATEGIES[strategy], replace(first, number=k))) for k in count())
    state, score = Hunt(), float("inf")
    with Campaign(resources, settings) as campaign:
        for _, result in campaign.results(islice(attempts, jobs)):
            state.jobs = campaign.finished
            if result["outcome"] == FOUND:
                tensor = np.array(result["tensor"], dtype=object)
                state.found = confirm(goal, tensor, result["copies"], resources.deadline)
                break
            if state.best is None or result["score"] < score:
                state.best, score = result["summary"], result["score"]
            resources.report(Progress(f"best so far: {state.best}", campaign.finished, jobs))
    return state


def _require_applicable(strategy: str, attempt: Attempt) -> None:
    goal = attempt.goal
    if goal.agents < 2:
        raise InputError(f"the {strategy} strategy needs at least 2 agents")
    if strategy == "hub" and not 3 <= goal.agents <= hubs.MAX_AGENTS:
        raise InputError(f"the hub strategy takes 3 to {hubs.MAX_AGENTS} agents")
    given = attempt.given_copies()
    if (strategy == "symmetric" and given) or (strategy == "hub" and attempt.copies):
        raise InputError(f"the {strategy} strategy chooses its own copies, so it cannot start from these")
    if strategy == "sample":
        if goal.consensus or goal.agents > sampling.MAX_AGENTS:
            raise InputError(
                f"the sample strategy takes up to {sampling.MAX_AGENTS} agents, and no consensus"
            )
        if given and table_entries(goal.agents, given) > sampling.MAX_TABLE_ENTRIES:
            raise InputError("the sample strategy lists all small bundles, and these copies make too many")
    elif strategy == "orbits":
        _require_listable(attempt)
    elif strategy != "hub" and not attempt.start:
        n = goal.agents
        fewest = goal.c + 1 if goal.domain.chores else goal.c * n + 1
        copies = given or [n - 1] * min(fewest // (n - 1), 64) + [fewest % (n - 1)]
        if annealing.pool_entries(n, copies) > annealing.MAX_POOL_ENTRIES:
            raise InputError(
                f"the {strategy} strategy lists all allocations, and there are too many: "
                "use orbits, sample or hub"
            )


def _require_listable(attempt: Attempt) -> None:
    goal = attempt.goal
    if goal.domain.chores or goal.consensus or attempt.start:
        raise InputError("the orbits strategy takes no chores, no consensus and no start")
    if goal.agents > orbits.MAX_AGENTS:
        raise InputError(f"the orbits strategy takes up to {orbits.MAX_AGENTS} agents")
    if not orbits.can_list(attempt):
        raise InputError("the orbits strategy lists all small bundles, and there are too many")
