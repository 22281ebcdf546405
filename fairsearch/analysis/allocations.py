"""Count and list the fair allocations."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, islice
from typing import Any

import numpy as np

from fairsearch.fairness.constraints import side_constraints, stated
from fairsearch.fairness.notion import Notion, NotionLike, resolve, result_name
from fairsearch.fairness.omissions import warn_of_omissions
from fairsearch.fairness.parts import simplified
from fairsearch.fairness.worlds import require_spellable
from fairsearch.formats.timed import load_within
from fairsearch.model.allocation import Allocation, named
from fairsearch.model.arguments import whole
from fairsearch.model.arrays import Array
from fairsearch.model.errors import InputError, LoadTimeout
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.reduction import Reduced
from fairsearch.model.result import Result
from fairsearch.model.status import Status
from fairsearch.runtime.child import Task
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.interrupts import interruptible
from fairsearch.runtime.progress import Progress, Reporter, reporter
from fairsearch.runtime.workers import Ended, Workers
from fairsearch.solving import enumeration
from fairsearch.solving.answer import settle
from fairsearch.solving.backends import local
from fairsearch.solving.bounds import Bounds
from fairsearch.solving.question import Question
from fairsearch.verifier.constraints import Constraints
from fairsearch.verifier.reading import TooLarge

_SECONDS_PAST_LIMIT = 1.0  # For counting on, which often makes the count exact.


@dataclass(frozen=True, kw_only=True)
class AllocationsResult(Result):
    """`count` is exact if `status` is `complete`, and otherwise only a `lower_bound`.

    The status is `limit` if the number of allocations asked for was reached first, and `unknown` if time ran
    out. `allocations` is None where they were only counted, or handed to a callback.
    """

    status: Status
    count: int
    lower_bound: bool
    c: int | None
    consensus: bool
    notion: str
    seconds: float
    allocations: tuple[Allocation, ...] | None = None
    constraints: dict[str, Any] | None = None


def allocations(
    instance: Any,
    c: int | None = None,
    *,
    consensus: bool = False,
    notion: NotionLike = "ef",
    count: bool = False,
    limit: int | None = None,
    time_limit: float | None = None,
    each: Callable[[Allocation], object] | None = None,
    progress: Reporter | None = None,
    give: Any = None,
    deny: Any = None,
    apart: Any = None,
    capacity: Any = None,
) -> AllocationsResult:
    """Count and list the fair allocations. Copies of an item are alike; items with different names are not.

    Arguments:
        instance: an `Instance`, a path, or anything else that `load` takes.
        c: how many items may be removed. EF-c needs it.
        consensus: every row must accept every pair of bundles.
        notion: `ef` for EF-c, or any other that `solve` takes.
        count: only count them.
        limit: list no more than so many. Counting then goes on for a second at most.
        time_limit: seconds, after which the count is a lower bound.
        each: called with each allocation as it is found, in place of keeping them all.
        progress: called with a `Progress` as the count rises.
        give, deny, apart, capacity: side constraints, as `solve` takes them.

    The status is `complete` with the exact count, or `limit` or `unknown` with a lower bound. On Ctrl-C, the
    `KeyboardInterrupt` has that result in its attribute `result`. `pandas.DataFrame(result.allocations)` has
    a row for each allocation.

    >>> result = allocations([[3, 1], [1, 3]], c=0)
    >>> result.count, result.allocations
    (1, ({'a1': {'x1': 1}, 'a2': {'x2': 1}},))
    """
    deadline = Deadline.after(time_limit)
    fairness = resolve(c, consensus, notion)
    name = result_name(notion, fairness)
    if c is None and name == "ef":
        raise InputError("allocations needs a c or a notion, to say which allocations are fair")
    if count and each:
        raise InputError("count lists no allocations, so there are none to hand to each")
    limit = None if limit is None else whole("limit", limit, 1)
    kept: list[Allocation] = []
    take = None if count else each or kept.append

    wanted, report = 0 if count else limit, reporter(progress)
    constraints: Constraints | None = None

    def listed(loaded: Instance) -> tuple[int, Status]:
        warn_of_omissions(loaded, fairness)
        fair, within = simplified(loaded, fairness, constraints)
        if isinstance(fair, Notion):
            require_spellable(loaded, fair)
            task = partial(_text_batches, loaded, fair, within, deadline.end < math.inf, wanted)
            return _listed(loaded, task, None, limit, deadline, take, report)
        # Single items of one type are counted by a formula. Items with copies stay apart.
        labels = [x if copies > 1 else -1 for x, copies in enumerate(loaded.copies)]
        question = Question.about(loaded, fair, constraints=within, labels=labels)
        task = partial(_batches, loaded, question, wanted)
        return _listed(loaded, task, question.reduced, limit, deadline, take, report)

    def result(total: int, status: Status) -> AllocationsResult:
        return AllocationsResult(
            status=status,
            count=total,
            lower_bound=status != Status.COMPLETE,
            c=fairness.c if isinstance(fairness, Fairness) else None,
            consensus=bool(consensus),
            notion=name,
            seconds=deadline.elapsed,
            allocations=None if count or each else tuple(kept),
            **stated(constraints),
        )

    try:
        loaded = load_within(instance, deadline)
    except LoadTimeout:
        return result(0, Status.UNKNOWN)
    constraints = side_constraints(loaded, give, deny, apart, capacity)
    return interruptible(deadline, lambda: result(*listed(loaded)), lambda: result(len(kept), Status.UNKNOWN))


def _listed(
    instance: Instance,
    task: Task,
    reduced: Reduced | None,
    limit: int | None,
    deadline: Deadline,
    take: Callable[[Allocation], object] | None,
    report: Reporter,
) -> tuple[int, Status]:
    """The count and the status. With `reduced`, the task's allocations are by type."""
    total, taken, complete, allowed = 0, 0, False, deadline
    with Workers() as workers:
        workers.start(0, task)
        while (news := next(workers.events(allowed), None)) and not isinstance(news[1], Ended):
            if complete := news[1] is None:
                break
            number, batch = news[1]
            total += number
            spelled = (
                (by_item for counts in batch for by_item in _spellings(reduced, counts)) if reduced else batch
            )
            for by_item in islice(spelled, None if limit is None else limit - taken):
                if take is None or deadline.passed:
                    break
                take(named(instance, by_item))
                taken += 1
            if allowed is deadline and limit is not None and total >= limit:
                allowed = deadline.within(_SECONDS_PAST_LIMIT)
            report(Progress(f"{total:,} fair allocations so far"))
    all_given = take is None or taken == min(total, limit or total)
    reached = limit is not None and total >= limit and all_given
    return total, Status.COMPLETE if complete and all_given else Status.LIMIT if reached else Status.UNKNOWN


def _text_batches(
    instance: Instance, notion: Notion, constraints: Constraints | None, timed: bool, wanted: int | None
) -> Iterator[Any]:
    from fairsearch.solving.texts.searches import TextQuestion, every_fair

    with suppress(TooLarge):
        yield from every_fair(TextQuestion(instance, notion, timed=timed, constraints=constraints), wanted)
        yield None


def _batches(
    instance: Instance, question: Question, wanted: int | None
) -> Iterator[tuple[int, Array] | None]:
    """How many allocations each batch stands for and, until so many are sent, the batch; then None."""
    sent = 0
    for batch in _fair_allocations(instance, question):
        if len(batch):
            shown = batch[: None if wanted is None else max(0, wanted - sent)]
            if len(shown) and not enumeration.fair_among(question, shown).all():
                raise RuntimeError("internal error: an allocation in the list is not fair")
            sent += len(shown)
            yield _multiplicity(question.reduced, batch), shown
    yield None


def _fair_allocations(instance: Instance, question: Question) -> Iterator[Array]:
    """As `every_fair`, but perhaps without end. Among very many allocations, the portfolio finds the first.

    It has more ways than any list has to find one, and to show that there is none.
    """
    first = None
    if enumeration.allocations_log10(question.reduced) > enumeration.WALKABLE_LOG10:
        bounds = Bounds(question, question.c)
        settle(instance, bounds, Deadline.after(None))
        if bounds.impossible or bounds.lower > question.c:
            return
        if bounds.settled and bounds.best and (first := bounds.best.counts) is not None:
            yield first[None]
    for batch in enumeration.every_fair(question) or _some_fair(replace(question, start=first)):
        yield batch if first is None else batch[(batch != first).any(axis=(1, 2))]


def _some_fair(question: Question) -> Iterator[Array]:
    """Distinct ones, where there is no hope of listing them all."""
    if local.BACKEND.refusal(question):
        yield from enumeration.walk(question)
        return
    restarts, seen = local.Restarts(question), set()
    while True:
        verdict = restarts.run()
        if verdict and verdict.counts is not None and (key := repr(verdict.counts.tolist())) not in seen:
            seen.add(key)
            yield verdict.counts[None]


def _multiplicity(reduced: Reduced, batch: Array) -> int:
    merged = [kind for kind, members in enumerate(reduced.members) if len(members) > 1]
    if not merged:
        return len(batch)
    # Only how a type is split matters, and not who has which share.
    shares = np.sort(batch[:, :, merged].astype(np.int64), axis=1).reshape(len(batch), -1)
    orders = math.prod(math.factorial(reduced.copies[kind]) for kind in merged)
    splits, times = np.unique(shares, axis=0, return_counts=True)
    return sum(
        k * (orders // math.prod(map(math.factorial, split)))
        for split, k in zip(splits.tolist(), times.tolist())
    )


def _spellings(reduced: Reduced, counts: Array) -> Iterator[Array]:
    """Each allocation by item that has these counts by type."""
    by_item = reduced.expand(counts)
    shares = [
        (kind, agent, int(counts[agent, kind]))
        for kind, members in enumerate(reduced.members)
        if len(members) > 1
        for agent in np.flatnonzero(counts[:, kind]).tolist()
    ]
    if not shares:
        yield by_item
        return
    free = [set(members) for members in reduced.members]

    def choices(kind: int, agent: int, share: int) -> Iterator[bool]:
        for chosen in combinations(sorted(free[kind]), share):
            by_item[:, chosen] = np.arange(len(counts))[:, None] == agent
            free[kind].difference_update(chosen)
            yield True
            free[kind].update(chosen)

    waiting = [choices(*shares[0])]
    while waiting:
        if not next(waiting[-1], False):
            waiting.pop()
        elif len(waiting) == len(shares):
            yield by_item
        else:
            waiting.append(choices(*shares[len(waiting)]))
