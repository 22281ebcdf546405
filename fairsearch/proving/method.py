"""The one interface between `prove` and every method of proof."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, Self, TypeVar

from fairsearch.proving.goal import EnvyGoal, Goal
from fairsearch.proving.outcome import Outcome
from fairsearch.runtime.campaigns.campaign import Campaign, Resources

REFUTED, FOUND, OPEN = "refuted", "found", "open"  # How the job for a case ends.

AnyGoal = TypeVar("AnyGoal", bound=Goal, covariant=True)


@dataclass(frozen=True)
class Task(Generic[AnyGoal]):
    """Rule the goal out, or meet it. `conflicts` is --job-conflicts."""

    goal: AnyGoal
    resources: Resources
    seed: int
    certify: bool
    conflicts: int | None = None

    @property
    def items(self) -> int | None:
        return self.goal.max_items

    def up_to(self, items: int) -> Self:
        return replace(self, goal=replace(self.goal, max_items=items))

    def campaign(self) -> Campaign:
        """All methods share one record, under keys of their own, so one can go on where another ends."""
        has_lrat = isinstance(self.goal, EnvyGoal) and self.goal.domain.max_value is not None
        settings: dict[str, Any] = {"task": "complete", **self.goal.settings()}
        return Campaign(
            self.resources, settings | {"seed": self.seed, "certificate": self.certify and has_lrat}
        )


@dataclass(frozen=True)
class Case:
    """The instances with so many items and these weights, within a cube of literals about their values.

    For an implication, `sizes` are those of the bundles in the one allocation that is asked about.
    """

    items: int
    weights: tuple[int, ...] = ()
    sizes: tuple[int, ...] = ()
    cube: tuple[int, ...] = ()

    @property
    def allocation(self) -> list[int]:
        return [holder for holder, size in enumerate(self.sizes) for _ in range(size)]

    @property
    def key(self) -> str:
        """Its name in a campaign."""
        named = {"weights": self.weights, "bundles": self.sizes}
        parts = "".join(f", {name} {list(numbers)}" for name, numbers in named.items() if numbers)
        return f"{self.items} items{parts}: {' '.join(map(str, self.cube)) or 'all'}"


@dataclass(frozen=True)
class Method:
    """It is asked only about `goals` of its kind, and runs if the task `suits` it.

    `run` keeps to the task's deadline. It sets the outcome's `cleared`, and the `instance` if it has met a
    counterexample with one item more. `prove` confirms that, and sets the status.
    """

    name: str
    goals: type[Goal]
    suits: Callable[[Task[Any]], bool]
    run: Callable[[Task[Any]], Outcome]
