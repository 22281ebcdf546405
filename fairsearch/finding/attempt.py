"""What the heuristic strategies have in common: a job is one seeded attempt of bounded length."""

import math
import random
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, islice
from typing import Any

import numpy as np

from fairsearch.finding.seeds import kept
from fairsearch.finding.strategy import Request
from fairsearch.model.arrays import Array
from fairsearch.model.status import Status
from fairsearch.proving.confirm import confirm
from fairsearch.proving.method import FOUND
from fairsearch.proving.outcome import Outcome
from fairsearch.runtime.campaigns.campaign import Campaign, Resources
from fairsearch.runtime.campaigns.jobs import report_incumbent
from fairsearch.runtime.progress import Progress

MISSED = "missed"

_SECONDS_BETWEEN_REPORTS = 0.25


@dataclass(frozen=True, kw_only=True)
class Attempt(Request):
    """Job `number` of a campaign. `turn` counts the jobs of its kind that this run started before it."""

    number: int
    turn: int = 0

    def chance(self) -> random.Random:
        return random.Random(f"{self.seed} {self.number}")


def found(tensor: Array, copies: Any) -> dict[str, Any]:
    return {"outcome": FOUND, "tensor": tensor.tolist(), "copies": list(map(int, copies))}


def missed(score: float, summary: str) -> dict[str, Any]:
    """A lower score is nearer to a counterexample."""
    return {"outcome": MISSED, "score": score, "summary": summary}


class Nearest:
    """An attempt's nearest miss so far. It is reported as it improves, so that no limit can lose it."""

    def __init__(self, summary: str) -> None:
        self.record, self._reported = missed(math.inf, summary), -math.inf
        self._unreported = False

    def offer(self, score: float, summary: str, details: Callable[[], dict[str, Any]] = dict) -> None:
        if score < self.record["score"]:
            self.record = missed(score, summary) | details()
            self._unreported = True
        if self._unreported and time.monotonic() >= self._reported + _SECONDS_BETWEEN_REPORTS:
            report_incumbent(self.record)
            self._reported, self._unreported = time.monotonic(), False


def settings(request: Request) -> dict[str, Any]:
    """What a campaign must agree on from one run to the next."""
    return {
        "task": request.strategy,
        **request.goal.settings(),
        "max_items": request.max_items,
        "copies": request.copies,
        "seed": request.seed,
        "start": request.start_digest,
    }


def run_attempts(job: Callable[[Attempt], dict[str, Any]], request: Request, resources: Resources) -> Outcome:
    """Attempts 0, 1, ... until one finds a counterexample, `request.jobs` have ended, or time is up."""
    attempts = ((f"attempt {k}", partial(job, Attempt(**vars(request), number=k))) for k in count())
    best: dict[str, Any] = {"score": math.inf, "summary": None}
    with Campaign(resources, settings(request)) as campaign:

        def weigh(miss: dict[str, Any]) -> None:
            if best["summary"] is None or miss["score"] < best["score"]:
                best.update(miss)
            resources.report(Progress(f"best so far: {best['summary']}", campaign.finished, request.jobs))

        for _, result in campaign.results(islice(attempts, request.jobs), weigh):
            if result["outcome"] == FOUND:
                return replace(confirmed(request, result, resources), jobs=campaign.finished)
            weigh(result)
        return Outcome(best=best["summary"], jobs=campaign.finished)


def confirmed(request: Request, find: dict[str, Any], resources: Resources) -> Outcome:
    """A job's find, once the exact solver has refuted and certified it."""
    tensor, copies = np.array(find["tensor"], dtype=object), find["copies"]
    instance = request.goal.merged_instance(tensor, copies)
    outcome = Outcome(instance=instance, kept=kept(request, tensor, copies))
    if certified := confirm(request.goal, outcome, resources.deadline):
        return certified
    if "lead" in find:  # Time is up, but its descent has refuted it exactly.
        return replace(outcome, status=Status.FOUND)
    return Outcome(best=f"a counterexample with copies {copies} that there was no time to confirm")
