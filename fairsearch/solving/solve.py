"""Decide whether a fair allocation exists, find the least c, or find the best fair allocation."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fairsearch.fairness.constraints import side_constraints, stated
from fairsearch.formats.timed import load_within
from fairsearch.model.arguments import one_of, whole
from fairsearch.model.errors import InputError, LoadTimeout
from fairsearch.model.fairness import Fairness, is_fast
from fairsearch.model.result import Given, Kept
from fairsearch.model.status import Status
from fairsearch.model.utilities import require_objective
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.interrupts import Overdue, interruptible
from fairsearch.runtime.progress import Reporter, reporter
from fairsearch.solving.answer import SolveResult, decide

if TYPE_CHECKING:
    from fairsearch.fairness.notion import Notion, NotionLike


def solve(
    instance: Any,
    c: int | None = None,
    *,
    backend: str = "auto",
    consensus: bool = False,
    notion: "NotionLike" = "ef",
    maximize: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    certify: bool = False,
    progress: Reporter | None = None,
    give: Any = None,
    deny: Any = None,
    apart: Any = None,
    capacity: Any = None,
) -> SolveResult:
    """Whether a complete EF-c allocation exists or, without `c`, the least c for which one does.

    Arguments:
        instance: an `Instance`, a path, or anything else that `load` takes.
        c: how many items may be removed. Without it, the least c is found.
        backend: `auto` runs several side by side. The others are `brute`, `local`, `cpsat`, `sat`,
            `bundles`, `sizes` and `tallies`. A notion's text takes `brute`, `cpsat` and `sat`.
        consensus: every row must accept every pair of bundles.
        notion: `ef` for EF-c; or another of `notions()`, the path of a `.notion` file, a combination such
            as "ef1 and not po", or a `Notion`, to decide whether some allocation meets it.
        maximize: `welfare` or `impact`, for the fair allocation with the greatest sum of utilities or the
            greatest social impact. It needs a c or a notion.
        time_limit: seconds, after which the result has the bounds so far.
        seed: fixes the random choices.
        certify: put a certificate for `verify` in the result, unless time runs out first.
        progress: called with a `Progress` whenever the bounds on c move.
        give: items that an agent or group must hold, as in `{"Ann": ["car"]}`. Twice means two copies.
        deny: items of which an agent or group may hold no copy, in the same form.
        apart: pairs of items that no bundle may have together, as in `[("car", "piano")]`.
        capacity: the most items in each bundle, or in some, as in `{"Ann": 2}`.

    The status is `exists` or `none` for a given c or notion, `optimal` for the least c or the greatest
    welfare or impact, and `unknown` if a limit came first. On Ctrl-C, the `KeyboardInterrupt` has that
    result in its attribute `result`. If no allocation meets the last four arguments, the status is `none`.

    >>> result = solve([[3, 1], [3, 1]])
    >>> result.status, result.lower, result.upper
    ('optimal', 1, 1)
    """
    deadline = Deadline.after(time_limit)
    fairness, name = _resolved(c, consensus, notion)
    seed, report = whole("seed", seed), reporter(progress)
    if backend != "auto":
        from fairsearch.solving.portfolio import BACKENDS

        one_of("backend", backend, ["auto", *BACKENDS])
    least = c is None and name == "ef"
    if maximize is not None:
        one_of("maximize", maximize, ["welfare", "impact"])
        if least:
            raise InputError("maximize needs a c or a notion, to say which allocations are fair")
        if certify or backend != "auto":
            raise InputError(f"maximize goes with no {'certificate' if certify else 'choice of back end'}")

    def unknown(why: str = "the time limit came before any allocation had been checked") -> SolveResult:
        blank: dict[str, Any] = dict.fromkeys(("upper", "allocation", "best_allocation", "decided_by"))
        blank |= {"status": Status.UNKNOWN, "lower": 0, "certified": False, "explanation": f"{why}."}
        asked = fairness.c if isinstance(fairness, Fairness) and not least else None
        return SolveResult(c=asked, consensus=bool(consensus), notion=name, seconds=deadline.elapsed, **blank)

    try:
        loaded = load_within(instance, deadline)
    except LoadTimeout as error:
        return unknown(str(error))
    constraints = side_constraints(loaded, give, deny, apart, capacity)
    if maximize is not None:
        require_objective(loaded, maximize)
    if loaded.weights or not isinstance(fairness, Fairness):  # EF-c and EFX pass over nothing but weights.
        from fairsearch.fairness.omissions import warn_of_omissions

        warn_of_omissions(loaded, fairness)

    def work() -> SolveResult:
        options: dict[str, Any] = {"backend": backend, "seed": seed, "certify": certify, "report": report}
        options["constraints"] = constraints
        if isinstance(fairness, Fairness):
            result = decide(loaded, fairness, deadline, least=least, **options)
        else:
            from fairsearch.solving.texts.decide import decide_notion

            result = decide_notion(loaded, fairness, deadline, **options)
        if maximize:
            from fairsearch.solving.welfare import maximised

            try:
                result = maximised(result, maximize, loaded, fairness, constraints, deadline, seed, report)
            except Overdue:  # To bring long fractions to one denominator can take seconds.
                result = replace(result, seconds=deadline.elapsed)
                if result.status == Status.EXISTS:
                    result = replace(result, status=Status.UNKNOWN, certified=False, decided_by=None)
        return replace(result, notion=name)._keeping(Given(Kept(loaded)))

    return interruptible(
        deadline, work, lambda: replace(unknown(), **stated(constraints))._keeping(Given(Kept(loaded)))
    )


def _resolved(c: int | None, consensus: bool, notion: "NotionLike") -> tuple["Fairness | Notion", str]:
    """The notion, and its name in the result. EF-c and EFX do without loading the interpreter of texts."""
    if isinstance(notion, str) and is_fast(notion):
        return Fairness.checked(c, consensus, notion), notion
    from fairsearch.fairness.notion import resolve, result_name

    fairness = resolve(c, consensus, notion)
    return fairness, result_name(notion, fairness)
