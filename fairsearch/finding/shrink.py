"""Make a counterexample smaller, one exact step at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from fairsearch.fairness.notion import Notion, NotionLike
from fairsearch.finding.screening import is_counterexample
from fairsearch.finding.shrink_steps import STEPS, Candidate, by_differences, by_values
from fairsearch.formats.timed import load_within
from fairsearch.model.arguments import whole
from fairsearch.model.errors import InputError, LoadTimeout
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.result import Certificate, Result
from fairsearch.proving.confirm import decide_any
from fairsearch.proving.texts import Texts
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.interrupts import interruptible
from fairsearch.runtime.progress import Progress, Reporter, reporter
from fairsearch.runtime.workers import stream
from fairsearch.solving.question import Question

_SECONDS_PER_STEP = 20.0
_SHARE_FOR_STEPS = 0.8  # The rest of a time limit is kept for the certificate.


@dataclass(frozen=True, kw_only=True)
class ShrinkResult(Result):
    """`status` is `minimal` if no single step works any more, and `unknown` if a limit came first.

    Either way `instance` is the smallest counterexample reached, or None if even the given one could not be
    confirmed. `minimal_for` lists the kinds of step that were all tried on it and all failed.
    """

    status: str
    instance: Instance | None
    domain: str | None
    minimal_for: tuple[str, ...] = ()
    steps: int = 0
    certified: bool = False
    seconds: float = 0.0
    certificate: Certificate | None = None


def shrink(
    instance: Any,
    c: int = 1,
    *,
    consensus: bool = False,
    notion: NotionLike = "ef",
    time_limit: float | None = None,
    seed: int = 0,
    certify: bool = False,
    progress: Reporter | None = None,
) -> ShrinkResult:
    """Remove agents and items, merge types and lower values while no fair allocation appears.

    Arguments:
        instance: a counterexample: an `Instance`, a path, or anything else that `load` takes.
        c: how many items may be removed.
        consensus: every row must accept every pair of bundles.
        notion: `ef` for EF-c, another built-in name, a `.notion` file, a combination, or a `Notion`.
        time_limit: seconds, after which the result has the smallest counterexample so far.
        seed: fixes the random choices.
        certify: put a certificate for the result's instance in the result.
        progress: called with a `Progress` after each step.

    No step leaves the instance's domain. The status is `minimal` if no single step works any more, though a
    smaller counterexample may exist elsewhere, and `unknown` if a limit came first. On Ctrl-C, the
    `KeyboardInterrupt` has that result in its attribute `result`.

    >>> shrink([[5, 3, 3], [5, 3, 3], [1, 1, 1]], c=0).instance
    <Instance: standard, 2 agents, 1 items>
    """
    deadline, report = Deadline.after(time_limit), reporter(progress)
    fair, seed = Texts.checked(c, consensus, notion).fair, whole("seed", seed)

    def unknown() -> ShrinkResult:
        return ShrinkResult(status="unknown", instance=None, domain=None, seconds=deadline.elapsed)

    try:
        instance = load_within(instance, deadline)
    except LoadTimeout:
        return unknown()
    return interruptible(deadline, partial(_shrunk, instance, fair, deadline, seed, certify, report), unknown)


def _shrunk(
    instance: Instance,
    fair: Fairness | Notion,
    deadline: Deadline,
    seed: int,
    certify: bool,
    report: Reporter,
) -> ShrinkResult:
    result = ShrinkResult(status="unknown", instance=None, domain=instance.domain)
    given = decide_any(instance, fair, deadline, seed)
    if given.status == "exists":
        raise InputError(f"the instance has an {fair} allocation, so there is no counterexample to shrink")
    if given.status == "none":
        smallest = by_values(instance) if isinstance(fair, Notion) else by_differences(instance)
        steps, cleared = 0, tuple[str, ...]()
        allowed = deadline.within(deadline.left * (_SHARE_FOR_STEPS if certify else 1))
        descent = partial(_descend, smallest, partial(_still_fails, fair, instance.domain, seed))
        for smallest, steps, cleared in stream(descent, allowed):  # noqa: B007
            report(
                Progress(f"{len(smallest.agents)} agents, {sum(smallest.copies)} items, after {steps} steps")
            )
        status, instance = "minimal" if len(cleared) == len(STEPS) else "unknown", smallest.instance()
        result = replace(result, status=status, instance=instance, minimal_for=cleared, steps=steps)
        if certify:
            answer = decide_any(instance, fair, deadline, seed, certify=True)
            if answer.status == "exists":
                raise RuntimeError("internal error: shrinking lost the counterexample")
            result = replace(result, certified=answer.certified, certificate=answer.certificate)
    return replace(result, seconds=deadline.elapsed)


def _still_fails(fair: Fairness | Notion, domain: str, seed: int, trial: Candidate) -> bool | None:
    """Whether it is a counterexample in the domain, or None if that takes too long to tell."""
    if isinstance(fair, Fairness):
        return is_counterexample(Question(trial.reduced(), fair, seed), _SECONDS_PER_STEP)
    # To lower V itself can make a chore.
    if not trial.copies or (
        domain.endswith("no-chores") and not trial.instance().domain.endswith("no-chores")
    ):
        return False
    try:
        status = decide_any(trial.instance(), fair, Deadline.after(_SECONDS_PER_STEP), seed).status
    except InputError:  # The text has no value there, as when it divides by what is now 0.
        return False
    return None if status == "unknown" else status == "none"


def _descend(
    candidate: Candidate, still_fails: Callable[[Candidate], bool | None]
) -> Iterator[tuple[Candidate, int, tuple[str, ...]]]:
    """After each success or finished kind of step: the candidate, the steps so far, and the kinds cleared."""
    steps = 0
    tried: dict[str, bool] = {}  # The kinds that failed on this very candidate, and whether each was decided.
    resume = dict.fromkeys(STEPS, 0)
    while kind := next((kind for kind in _order(resume) if kind not in tried), None):
        decided = True
        for position, trial in enumerate(STEPS[kind](candidate)):
            if position < resume[kind]:
                continue
            answer = still_fails(trial)
            decided = decided and answer is not None
            if answer:
                candidate, steps, tried, resume[kind] = trial, steps + 1, {}, position
                break
        else:
            if not resume[kind]:
                tried[kind] = decided
            resume[kind] = 0
        yield candidate, steps, tuple(kind for kind in STEPS if tried.get(kind))


def _order(resume: dict[str, int]) -> list[str]:
    """A pass that is under way goes on, so that what failed early in it is not tried after every success."""
    return sorted(resume, key=lambda kind: not resume[kind])
