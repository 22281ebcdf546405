"""The complete search, fewest items first. It ends in a counterexample or in a proof that there is none."""

from dataclasses import dataclass, field
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from fairsearch.core.arguments import whole
from fairsearch.core.arrays import Array
from fairsearch.core.errors import InputError
from fairsearch.frontier import reals
from fairsearch.frontier.campaign import Campaign, Resources
from fairsearch.frontier.cases import FOUND, REFUTED, settle_case
from fairsearch.frontier.goal import Goal
from fairsearch.runtime.progress import Progress
from fairsearch.verifier.certificate import MAX_FAMILY_AGENTS, MAX_FAMILY_ITEMS
from fairsearch.verifier.counterexample import covers_everything

CASE_CONFLICTS = 150_000


@dataclass
class Sweep:
    """No counterexample has `cleared` items or fewer. `tensor` is one with one item more, if it was found."""

    cleared: int = 0
    tensor: Array | None = None
    proofs: list[list[dict[str, Any]]] = field(default_factory=list)
    jobs: int = 0


def sweep(
    goal: Goal, items: int, resources: Resources, seed: int, certify: bool, conflicts: int | None = None
) -> Sweep:
    """Search sizes 1 to `items`. Over the integers, a size that takes many conflicts splits into cubes."""
    whole("agents", goal.agents, 1, MAX_FAMILY_AGENTS)
    whole("items", items, 0, MAX_FAMILY_ITEMS)
    conflicts = CASE_CONFLICTS if conflicts is None else whole("job-conflicts", conflicts, 1, 2**30)
    real = goal.domain.max_value is None
    if real:
        reals.preload()
    else:
        import pysat.solvers  # noqa: F401  Imported once here, not in every job.
    certify = certify and not real
    settings = {"task": "complete", **goal.settings(), "seed": seed, "certificate": certify}
    state = Sweep()
    with Campaign(resources, settings) as campaign:
        for size in range(1, items + 1):
            if not _clear(goal, size, campaign, resources, state, (conflicts, certify, seed)):
                break
            state.cleared = size
        state.jobs = campaign.finished
    return state


def _clear(
    goal: Goal,
    size: int,
    campaign: Campaign,
    resources: Resources,
    state: Sweep,
    effort: tuple[int, bool, int],
) -> bool:
    cubes: dict[str, list[int]] = {}

    def add(cube: list[int], learned: list[list[int]]) -> None:
        key = f"{size} items: {' '.join(map(str, cube)) or 'all'}"
        cubes[key] = cube
        if goal.domain.max_value is None:
            campaign.add(key, partial(reals.settle_size, goal, size, effort[2]))
        else:
            campaign.add(key, partial(settle_case, goal, size, cube, learned, *effort))

    add([], [])
    refuted, proofs = [], []
    resources.report(Progress(f"none up to {size - 1} items; trying {size}"))
    for key, result in campaign.results():
        if result["outcome"] == FOUND:
            state.tensor = goal.tensor(np.array(result["rows"], dtype=object))
            return False
        if result["outcome"] == REFUTED:
            refuted.append(cubes[key])
            proofs += [result["proof"]] if "proof" in result else []
        elif not result["split"]:
            raise InputError(f"{size} items: the solver gave up")
        else:
            for signs in product((1, -1), repeat=len(result["split"])):
                literals = [sign * variable for sign, variable in zip(signs, result["split"])]
                add(cubes[key] + literals, result["learned"])
        if campaign.unfinished:
            share = sum(2.0 ** -len(cube) for cube in refuted)
            message = f"none up to {size - 1} items; {size} items: {share:.1%} of the cubes refuted"
            resources.report(Progress(message, campaign.finished, campaign.finished + campaign.unfinished))
    state.proofs.append(proofs)
    return covers_everything(refuted)
