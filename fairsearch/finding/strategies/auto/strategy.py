"""The `auto` strategy: descents on shapes that it draws itself, and the other strategies where they suit."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count, islice

from fairsearch.finding.attempt import Attempt, confirmed, settings
from fairsearch.finding.strategies import complete
from fairsearch.finding.strategies.auto.exploring import explore
from fairsearch.finding.strategies.auto.incumbents import Incumbents
from fairsearch.finding.strategies.auto.listing import LISTING
from fairsearch.finding.strategies.auto.position import Guide
from fairsearch.finding.strategies.auto.small_values import lower_values
from fairsearch.finding.strategies.choice import ShortJob, jobs_of_auto
from fairsearch.finding.strategy import Request, Strategy
from fairsearch.model.arrays import magnitude
from fairsearch.model.domains import LARGEST_MAX_VALUE, Domain
from fairsearch.model.errors import InputError
from fairsearch.model.status import Status
from fairsearch.proving.method import FOUND
from fairsearch.proving.outcome import Outcome
from fairsearch.runtime.campaigns.campaign import Campaign, Resources
from fairsearch.runtime.campaigns.jobs import Job, Record
from fairsearch.runtime.progress import Progress

_JOB_SECONDS = 30.0
_BATCH_SECONDS = 3.0  # Short descents are gathered into jobs of about this length.
_ATTEMPT = "attempt"
_COMPLETE_SECONDS, _MINIMAL_SECONDS, _LOWERING_SECONDS = 120.0, 10.0, 10.0
_SHORT_SECONDS = 2.0


def _over_reals(request: Request) -> bool:
    return (request.goal.domain.max_value or math.inf) > LARGEST_MAX_VALUE


def _with_values(request: Request, top: int | None) -> Request:
    """With this in place of the reals."""
    goal = request.goal
    return (
        replace(request, goal=replace(goal, domain=Domain(goal.domain.name, top)))
        if _over_reals(request)
        else request
    )


def _obstacle(request: Request) -> str | None:
    start, goal = request.start, request.goal
    if start and len(start.tensor) != goal.agents:
        return f"needs a start with {goal.agents} agents, not {len(start.tensor)}"
    if start and sum(start.copies) > (request.max_items or math.inf):
        return f"needs a start with at most {request.max_items} items"
    jobs = jobs_of_auto(request)
    # Descents scale a start's values down into the range.
    domain = goal.domain if any(isinstance(job, ShortJob) for job in jobs) else Domain(goal.domain.name, None)
    if start and not domain.contains(start.tensor):
        return "needs a start whose values lie in the domain"
    if request.family and not jobs:
        return "takes the family of hadamard for EF-c alone, with up to 64 agents and room for 1.5 n items"
    return None if jobs else "lists bundles or allocations, and there are too many"


def _run(request: Request, resources: Resources) -> Outcome:
    free = not (request.jobs or request.copies or request.seeded)
    proved = _by_complete(request, resources, _COMPLETE_SECONDS) if free else Outcome()
    if proved.status is not Status.UNKNOWN:
        return proved
    outcome = _Scheduler(request, resources).run()
    if free and outcome.instance:
        smaller = replace(request, goal=replace(request.goal, max_items=sum(outcome.instance.copies)))
        if (fewest := _by_complete(smaller, resources, _MINIMAL_SECONDS)).status is Status.FOUND:
            return replace(fewest, jobs=outcome.jobs + fewest.jobs)
    return outcome.after(proved)


def _by_complete(request: Request, resources: Resources, seconds: float) -> Outcome:
    """The complete search, for a part of the time and outside the campaign, if it can hope to finish."""
    request, items = _with_values(request, None), request.max_items
    goal = request.goal
    allocations = 100_000 if goal.domain.max_value == 1 else 5_000
    if complete.covers_any_size(goal) or (items and goal.agents ** min(items, 20) <= allocations):
        deadline = resources.deadline.within(min(seconds, resources.deadline.left / 2))
        with suppress(InputError):  # Over the reals it may need a solver that is not installed.
            return complete.STRATEGY.run(request, replace(resources, deadline=deadline, path=None))
    return Outcome()


class _Scheduler:
    """Makes each job from the results before it, those of earlier runs included."""

    def __init__(self, request: Request, resources: Resources) -> None:
        self._request, self._resources = request, resources
        self._spent = dict.fromkeys(jobs_of_auto(request), 0.0)
        self._turns: Counter[Guide | ShortJob] = Counter()
        self._incumbents = {
            guide.name: Incumbents(
                min(guide.first_seconds(request), request.seconds or 1e-3), request.seconds
            )
            for guide in self._spent
            if not isinstance(guide, ShortJob)
        }
        self._best: tuple[bool, float, str] | None = None
        self._find: Record | None = None

    def run(self) -> Outcome:
        request, resources = self._request, self._resources
        with Campaign(resources, settings(request)) as campaign:

            def show(incumbent: Record) -> None:
                self._weigh(incumbent)
                resources.report(Progress(self._summary(), campaign.finished, request.jobs))

            lowered: Record = {}
            for key, result in campaign.results(self._jobs(campaign.recorded()), show):
                if not key.startswith(_ATTEMPT):
                    lowered = result
                    break
                if result["outcome"] != FOUND:
                    show(result)
                elif not self._find:
                    self._find = result
                    if not self._worth_lowering(result):
                        break
                    seconds = round(min(_LOWERING_SECONDS, resources.deadline.left / 10), 1)
                    attempt = Attempt(**vars(replace(request, seconds=seconds)), number=0)
                    campaign.add(f"lower the values for {seconds} s", partial(lower_values, attempt, result))
        if not self._find:
            return Outcome(best=self._best and self._best[2], jobs=campaign.finished)
        resources.report(Progress("certifying a counterexample", campaign.finished, request.jobs))
        return replace(confirmed(request, self._find | lowered, resources), jobs=campaign.finished)

    def _worth_lowering(self, find: Record) -> bool:
        """Lowering lists allocations. A sampled find has too many for that, and small values as it is."""
        listed = "final" not in find and _guide_of(find.get("lead", {})) == LISTING.name
        return listed and self._request.goal.family.plain and self._request.goal.domain.max_value != 1

    def _summary(self) -> str:
        return (
            "lowering the values of a counterexample"
            if self._find
            else f"best so far: {self._best and self._best[2]}"
        )

    def _weigh(self, result: Record) -> None:
        """Scores of different methods do not compare, and a count of fair allocations says the most."""
        for incumbent in result.get("leads", ()):
            if pool := self._incumbents.get(_guide_of(incumbent)):
                pool.add(incumbent)
        if "lead" in result and (pool := self._incumbents.get(_guide_of(result["lead"]))):
            pool.keep_best(result["lead"])
        counted = ("lead" in result or "leads" in result) and result["score"] < math.inf
        entry = not counted, result["score"], result["summary"]
        self._best = min(entry, self._best or entry)

    def _jobs(self, recorded: list[str]) -> Iterator[tuple[str, Job]]:
        done = [int(key.split()[-1]) for key in recorded if key.startswith(_ATTEMPT)]
        known = set(done)
        for number in done:
            if not self._find:
                yield f"{_ATTEMPT} {number}", dict  # Its result is read back, so it never runs.
        more = None if self._request.jobs is None else max(0, self._request.jobs - len(done))
        for number in islice((k for k in count() if k not in known), more):
            if self._find:
                return
            yield f"{_ATTEMPT} {number}", self._job(number)

    def _job(self, number: int) -> Job:
        request, kind = self._request, min(self._spent, key=self._spent.__getitem__)
        turn = self._turns[kind]
        self._turns[kind] += 1
        if isinstance(kind, ShortJob):
            top = (
                max(kind.max_value or 1, magnitude(request.start.tensor)) if request.start else kind.max_value
            )
            request = replace(_with_values(request, top), seconds=min(request.seconds, _SHORT_SECONDS))
            self._spent[kind] += request.seconds
            return partial(kind.run, Attempt(**vars(request), number=number, turn=turn))
        attempt = Attempt(**vars(request), number=number, turn=turn)
        # The first jobs are short, so that an easy search soon has incumbents to go on from.
        seconds = min(request.seconds, _BATCH_SECONDS) * min(1, (number + 1) / 6)
        orders = self._incumbents[kind.name].orders(seconds, attempt.chance())
        self._spent[kind] += sum(order.seconds for order in orders)
        return partial(explore, attempt, kind, orders)


def _guide_of(incumbent: Record) -> str:
    """An incumbent that names no guide is from a release that had only one."""
    return incumbent.get("guide", LISTING.name)


STRATEGY = Strategy("auto", _run, _obstacle, _JOB_SECONDS, max_value=None, any_start=True, any_goal=True)
