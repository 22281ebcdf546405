"""The one interface between `search` and every strategy."""

from collections.abc import Callable
from dataclasses import dataclass

from fairsearch.model.allocation import Allocation
from fairsearch.model.arrays import Array
from fairsearch.model.instance import Instance
from fairsearch.model.result import Certificate
from fairsearch.proving.goal import Goal
from fairsearch.runtime.campaigns.campaign import Resources


@dataclass(frozen=True)
class Start:
    """An instance to search from: its differences `[i, j, type]` and its copies."""

    tensor: Array
    copies: tuple[int, ...]


@dataclass(frozen=True)
class Request:
    """A search as it was asked for, with the strategy's defaults filled in. `seconds` is a job's length.

    The seed is one instance, `start`, or else the `family` of the paper's construction. A campaign knows the
    search by the name `strategy` and by `start_digest`.
    """

    strategy: str
    goal: Goal
    max_items: int | None
    start: Start | None
    copies: tuple[int, ...] | None
    seed: int
    seconds: float
    jobs: int | None
    certify: bool
    family: bool = False
    start_digest: str | None = None

    @property
    def seeded(self) -> bool:
        return self.family or self.start is not None

    def given_copies(self) -> list[int] | None:
        copies = self.start.copies if self.start else self.copies
        return None if copies is None else list(copies)


@dataclass(frozen=True)
class Finding:
    """How a search ended, in the fields of `SearchResult`."""

    status: str = "unknown"
    minimal: bool = False
    none_up_to: int | None = 0
    instance: Instance | None = None
    certified: bool = False
    best: str | None = None
    jobs: int = 0
    certificate: Certificate | None = None
    allocation: Allocation | None = None
    reason: str | None = None
    kept: str | None = None


@dataclass(frozen=True)
class Strategy:
    """`obstacle` says why it cannot take a request, in words that follow "the NAME strategy".

    `job_seconds` is the usual length of a job; without one, it takes no start, copies or number of jobs.
    `max_value` stands in for the reals where the user gives none; without one, it ranges over them itself.
    With `any_start`, a start need not have the goal's agents or values. Only a strategy that takes
    `any_goal` is asked for more than EF-c among single agents who may all affect each other. `campaign` is
    the name that campaigns know it by, where that is not its own.
    """

    name: str
    run: Callable[[Request, Resources], Finding]
    obstacle: Callable[[Request], str | None]
    job_seconds: float | None = 2.0
    max_value: int | None = 4
    any_start: bool = False
    any_goal: bool = False
    campaign: str | None = None
