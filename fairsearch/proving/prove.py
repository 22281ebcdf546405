"""Does every instance in a domain have a fair allocation?"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fairsearch.fairness.notion import NotionLike
from fairsearch.model.arguments import whole
from fairsearch.model.status import Status
from fairsearch.proving.arguments import USUAL_C, algorithm_named, item_limit, read_goal, read_notions
from fairsearch.proving.goal import Goal
from fairsearch.proving.method import Task
from fairsearch.proving.outcome import STOPPED, GoalResult, Outcome, shared_fields
from fairsearch.proving.settle import settle
from fairsearch.runtime.campaigns.campaign import Resources
from fairsearch.runtime.files import PathLike
from fairsearch.runtime.interrupts import interruptible
from fairsearch.runtime.progress import Reporter

_STATUS = {Status.NONE: Status.HOLDS, Status.FOUND: Status.FAILS, Status.UNKNOWN: Status.UNKNOWN}


@dataclass(frozen=True, kw_only=True)
class ProveResult(GoalResult):
    """`status` is `holds`, `fails` with a counterexample in `instance`, or `unknown` for a `reason`.

    No instance of the class with at most `holds_up_to` items is a counterexample; None means any number.
    `irreducible` counts the irreducible multisets of size 0, 1, 2, ... where that `method` ran. The other
    fields are as for `search`.
    """

    method: str
    holds_up_to: int | None
    irreducible: tuple[int, ...] | None = None


def prove(
    domain: str,
    agents: int | None = None,
    items: int | None = None,
    *,
    max_items: int | None = None,
    c: int = USUAL_C,
    max_value: int | None = None,
    consensus: bool = False,
    notion: NotionLike = "ef",
    implies: NotionLike | None = None,
    algorithm: Any = None,
    where: str | None = None,
    max_weight: int | None = None,
    groups: Sequence[int] | str | None = None,
    graph: Any = None,
    directed: bool | None = None,
    nonnegative: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    certify: bool = False,
    campaign: PathLike | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    job_conflicts: int | None = None,
    progress: Reporter | None = None,
) -> ProveResult:
    """Whether every instance with at most `items` items, or with any number, has a fair allocation.

    Arguments:
        domain: `binary-no-chores`, `binary`, `no-chores` or `additive`.
        agents: the number of agents.
        items, max_items: two names for the most items. Without it, any number.
        c: how many items may be removed. It belongs to the notion `ef`, or else to an implied `ef`.
        max_value: whole differences up to this size, and for a text whole values too. Without it, they are
            real, unless the domain is binary.
        consensus: every row must accept every pair of bundles.
        notion: `ef` for EF-c, another built-in name, a `.notion` file, a combination, or a `Notion`.
        implies: a counterexample is then an instance with an `allocation` that meets `notion` and fails this.
        algorithm: a function, `FILE.py:NAME`, or a method of `allocate`. A counterexample is then an instance
            on which its own `allocation` fails `notion`, or on which it ends with an `error`.
        where: only instances for which this expression, in the language of notions, is true.
        max_weight: where a text uses weights, they are whole, from 1 to this; by default 3.
        groups: the sizes of groups that each share a bundle, in place of `agents`.
        graph: who may affect whom: `none`, `star`, `path`, `cycle`, an edge list or a networkx graph.
        directed: whether the graph's ties run one way or both, in place of what the file or the shape says.
        nonnegative: only instances in which every V is 0 or more.
        time_limit: seconds, after which the result has the sizes proved so far.
        seed: fixes the random choices.
        certify: put a certificate of `holds` in the result. A counterexample always has one.
        campaign: an SQLite file that records each job, and from which a later call resumes.
        scheduler: the address of a Dask cluster to run the jobs on.
        workers: the number of local processes; by default one for each core.
        job_conflicts: prove by SAT, and split a case into cubes after so many conflicts.
        progress: called with a `Progress` as jobs end.

    The status is `holds`, `fails` with a counterexample in `instance`, or `unknown` for a `reason`. On
    Ctrl-C, the `KeyboardInterrupt` has that result in its attribute `result`.

    >>> prove("binary-no-chores", 3).irreducible
    (1, 27, 279, 565, 380, 12)
    """
    resources = Resources.checked(time_limit, campaign, scheduler, workers, progress)
    fair, implied = read_notions(c, consensus, notion, implies)
    goal = read_goal(
        *(domain, max_value, agents, fair, groups, graph, directed),
        implies=implied,
        algorithm=algorithm_named(algorithm, whole("seed", seed), implies, groups),
        where=where,
        max_weight=max_weight,
        nonnegative=nonnegative,
        max_items=item_limit(items, max_items),
    )
    conflicts = None if job_conflicts is None else whole("job-conflicts", job_conflicts, 1, 2**30)
    task = Task(goal, resources, whole("seed", seed), certify, conflicts)
    return interruptible(
        resources.deadline, lambda: _result(task, settle(task)), lambda: _result(task, STOPPED)
    )


def _result(task: Task[Goal], outcome: Outcome) -> ProveResult:
    return ProveResult(
        **shared_fields(task.goal, outcome, task.resources.deadline.elapsed),
        status=_STATUS[outcome.status],
        method=outcome.by,
        holds_up_to=outcome.cleared,
        irreducible=outcome.irreducible,
    )
