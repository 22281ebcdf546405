"""Make a counterexample smaller, one exact step at a time."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from fairsearch.fairness.notion import NotionLike
from fairsearch.fairness.omissions import warn_of_omissions
from fairsearch.finding.screening import is_counterexample
from fairsearch.finding.shrink_class import departure, goal_around, require_member
from fairsearch.finding.shrink_steps import STEPS, Candidate, by_differences, by_values
from fairsearch.formats.timed import load_within
from fairsearch.model.allocation import Allocation
from fairsearch.model.arguments import whole
from fairsearch.model.errors import InputError, LoadTimeout
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.result import Certificate, Result
from fairsearch.model.status import Status
from fairsearch.model.utilities import has_negative_utility
from fairsearch.proving import statements
from fairsearch.proving.algorithms.confirming import (
    Trial,
    repeated_trial,
    run_trial,
    unfairness_certificate,
    with_grace,
)
from fairsearch.proving.arguments import USUAL_C, algorithm_named, read_notions
from fairsearch.proving.confirm import decide_any
from fairsearch.proving.goal import AlgorithmGoal, EnvyGoal, Goal
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.interrupts import interruptible
from fairsearch.runtime.progress import Progress, Reporter, reporter
from fairsearch.runtime.workers import stream, without_ortools
from fairsearch.solving.question import Question

Test = Callable[[Candidate], bool | None]  # Whether a step keeps a counterexample, or None if that is open.

_SECONDS_PER_STEP = 20.0
_SHARE_FOR_STEPS = 0.8  # The rest of a time limit is kept for the certificate.


@dataclass(frozen=True, kw_only=True)
class ShrinkResult(Result):
    """`status` is `minimal` if no single step works any more, and `unknown` if a limit came first.

    Either way `instance` is the smallest counterexample reached, or None if even the given one could not be
    confirmed. `minimal_for` lists the kinds of step that were all tried on it and all failed. Every step
    stayed in the `domain` and the `scope`. `negative_utilities` says that some V of `instance` is below 0.
    For an algorithm, `allocation` is the one that it gives there, or else `error` says how it fails.
    """

    status: Status
    instance: Instance | None
    domain: str | None
    minimal_for: tuple[str, ...] = ()
    steps: int = 0
    certified: bool = False
    seconds: float = 0.0
    certificate: Certificate | None = None
    scope: str | None = None
    negative_utilities: bool = False
    allocation: Allocation | None = None
    error: str | None = None
    _goal: Goal | None = field(default=None, repr=False, compare=False)


def shrink(
    instance: Any,
    c: int = USUAL_C,
    *,
    consensus: bool = False,
    notion: NotionLike = "ef",
    algorithm: Any = None,
    where: str | None = None,
    graph: Any = None,
    directed: bool | None = None,
    nonnegative: bool = False,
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
        algorithm: a function, `FILE.py:NAME`, or a method of `allocate`. Its own allocation must then
            fail `notion` on the instance, or it must end with an error. Each step keeps that failure.
        where: an expression, in the language of notions, that stays true at every step.
        graph: who may affect whom at every step: `none`, `star`, `path` or `cycle`, with the agents in any
            order; or an edge list or a networkx graph, with the agents' names.
        directed: whether the graph's ties run one way or both, in place of what the file or the shape says.
        nonnegative: every V stays 0 or more.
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
    (fair, _), seed = read_notions(c, consensus, notion), whole("seed", seed)

    def unknown() -> ShrinkResult:
        return ShrinkResult(status=Status.UNKNOWN, instance=None, domain=None, seconds=deadline.elapsed)

    def work() -> ShrinkResult:
        function, given = algorithm_named(algorithm, seed, groups=loaded.groups), loaded
        if function and given.model == "asymmetric":
            given = given.to_externalities()
        warn_of_omissions(given, fair)
        goal = goal_around(given, fair, where, graph, directed, nonnegative, function)
        require_member(goal, given)
        return _shrunk(given, goal, deadline, seed, certify, report)

    try:
        loaded = load_within(instance, deadline)
    except LoadTimeout:
        return unknown()
    return interruptible(deadline, work, unknown)


def _shrunk(
    instance: Instance, goal: Goal, deadline: Deadline, seed: int, certify: bool, report: Reporter
) -> ShrinkResult:
    scope = "; ".join(statements.restrictions(goal)) or None
    result = ShrinkResult(
        status=Status.UNKNOWN, instance=None, domain=instance.domain, scope=scope, _goal=goal
    )
    if (still_fails := _test_for(goal, instance, deadline, seed)) is None:
        return replace(result, seconds=deadline.elapsed)
    smallest, steps, cleared = None, 0, tuple[str, ...]()
    allowed = deadline.within(deadline.left * (_SHARE_FOR_STEPS if certify else 1))
    with without_ortools():  # Each step's solver starts its own workers.
        for smallest, steps, cleared in stream(partial(_descent, instance, goal, still_fails), allowed):  # noqa: B007
            report(
                Progress(f"{len(smallest.agents)} agents, {sum(smallest.copies)} items, after {steps} steps")
            )
    if smallest:
        instance = smallest.instance()
    result = replace(
        result,
        status=Status.MINIMAL if len(cleared) == len(STEPS) else Status.UNKNOWN,
        instance=instance,
        minimal_for=cleared,
        steps=steps,
        negative_utilities=has_negative_utility(instance),
    )
    if isinstance(goal, AlgorithmGoal):
        result = _run_again(result, goal, with_grace(deadline), certify)
    elif certify:
        answer = decide_any(instance, goal.fairness, deadline, seed, certify=True)
        if answer.status == Status.EXISTS:
            raise RuntimeError("internal error: shrinking lost the counterexample")
        result = replace(result, certified=answer.certified, certificate=answer.certificate)
    return replace(result, seconds=deadline.elapsed)


def _test_for(goal: Goal, instance: Instance, deadline: Deadline, seed: int) -> Test | None:
    """The test for each step, once the instance has passed as a counterexample. None if time runs out."""
    if isinstance(goal, AlgorithmGoal):
        found, name = repeated_trial(goal, instance, deadline), goal.algorithm.name
        if found is None and not deadline.passed:
            raise InputError(f"{name} does not do the same each time that it is run on the instance")
        if found and not found.fails:
            raise InputError(
                f"{name}'s allocation is {goal.fairness}, so there is no counterexample to shrink"
            )
        return None if found is None else partial(_fails_alike, goal, found)
    status = decide_any(instance, goal.fairness, deadline, seed).status
    if status == Status.EXISTS:
        raise InputError(
            f"the instance has an {goal.fairness} allocation, so there is no counterexample to shrink"
        )
    return None if status == Status.UNKNOWN else partial(_still_fails, goal, seed)


def _fails_alike(goal: AlgorithmGoal, original: Trial, candidate: Candidate) -> bool | None:
    """An unfair allocation must not give way to, say, the exception that a single agent causes."""
    try:
        if not candidate.copies or departure(goal, instance := candidate.instance()):
            return False
        found = run_trial(goal, instance, Deadline.after(_SECONDS_PER_STEP))
    except InputError:  # A text has no value there.
        return False
    return None if found is None else found.kind == original.kind


def _run_again(result: ShrinkResult, goal: AlgorithmGoal, deadline: Deadline, certify: bool) -> ShrinkResult:
    assert result.instance is not None
    if (found := repeated_trial(goal, result.instance, deadline)) is None or not found.fails:
        return replace(result, status=Status.UNKNOWN, instance=None, minimal_for=())
    certificate = unfairness_certificate(goal, result.instance, found, deadline) if certify else None
    shown: dict[str, Any] = {"allocation": found.allocation, "error": found.error, "certificate": certificate}
    return replace(result, certified=certificate is not None, **shown)


def _descent(
    instance: Instance, goal: Goal, still_fails: Test
) -> Iterator[tuple[Candidate, int, tuple[str, ...]]]:
    first = by_values(instance)
    if isinstance(goal, EnvyGoal):
        with suppress(InputError):  # Made whole, a row of long fractions may have too many digits.
            (whole_rows := by_differences(instance, goal.network)).instance()
            first = whole_rows
    return _descend(first, still_fails)


def _still_fails(goal: Goal, seed: int, trial: Candidate) -> bool | None:
    """Whether it is a counterexample in the class, or None if that takes too long to tell."""
    fair = goal.fairness
    try:
        # Lower differences stay in any domain, but a lower V can make a chore.
        if (goal.network or not trial.differences) and (
            not trial.copies or departure(goal, trial.instance())
        ):
            return False
        if isinstance(fair, Fairness):
            return is_counterexample(Question(trial.reduced(), fair, seed), _SECONDS_PER_STEP)
        status = decide_any(trial.instance(), fair, Deadline.after(_SECONDS_PER_STEP), seed).status
    except InputError:  # A text has no value there, as when it divides by what is now 0.
        return False
    return None if status == Status.UNKNOWN else status == Status.NONE


def _descend(candidate: Candidate, still_fails: Test) -> Iterator[tuple[Candidate, int, tuple[str, ...]]]:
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
