"""The one interface between `search` and every strategy."""

from collections.abc import Callable
from dataclasses import dataclass

from fairsearch.model.arrays import Array
from fairsearch.proving.goal import EnvyGoal
from fairsearch.proving.outcome import Outcome
from fairsearch.runtime.campaigns.campaign import Resources


@dataclass(frozen=True)
class Start:
    """An instance to search from: its differences `[i, j, type]` and its copies."""

    tensor: Array
    copies: tuple[int, ...]


@dataclass(frozen=True)
class Request:
    """A search for a counterexample to EF-c or EFX, and how it is to be made."""

    strategy: str  # The name that a campaign knows it by.
    goal: EnvyGoal
    start: Start | None = None  # The seed, if it is one instance.
    copies: tuple[int, ...] | None = None  # Of each type, if the user has fixed them.
    seed: int = 0  # For the random choices.
    seconds: float = 0.0  # A job's length.
    jobs: int | None = None  # The search ends after so many.
    certify: bool = False
    family: bool = False  # Whether the seed is the whole family of the paper's construction.
    start_digest: str | None = None  # What a campaign knows the seed by.

    @property
    def max_items(self) -> int | None:
        return self.goal.max_items

    @property
    def seeded(self) -> bool:
        return self.family or self.start is not None

    def given_copies(self) -> list[int] | None:
        copies = self.start.copies if self.start else self.copies
        return None if copies is None else list(copies)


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
    run: Callable[[Request, Resources], Outcome]
    obstacle: Callable[[Request], str | None]
    job_seconds: float | None = 2.0
    max_value: int | None = 4
    any_start: bool = False
    any_goal: bool = False
    campaign: str | None = None
