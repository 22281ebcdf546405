"""What `search`, `prove` and `shrink` are asked: a class of instances, and what a counterexample lacks."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from fairsearch.allocators.algorithms.algorithm import Algorithm
from fairsearch.fairness.notion import Notion, as_notion, combined, condition
from fairsearch.model.arrays import Array
from fairsearch.model.domains import Domain
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.membership import consecutive_groups
from fairsearch.model.reduction import reduce, reduce_rows
from fairsearch.model.result import Certificate
from fairsearch.proving.network import Network
from fairsearch.solving.question import Question
from fairsearch.verifier.family import Family, renamings
from fairsearch.verifier.notions.program import Program
from fairsearch.verifier.versions import versioned

USUAL_MAX_WEIGHT = 3


@dataclass(frozen=True)
class Goal:
    """A counterexample is an instance of the class that has no allocation that meets `fairness`.

    The other fields give the class. With `groups`, which are sizes, `agents` counts the groups.
    """

    domain: Domain
    agents: int
    fairness: Fairness | Notion
    groups: tuple[int, ...] | None = None
    network: Network | None = None  # Only its arcs carry externalities.
    nonnegative: bool = False  # Every V is 0 or more.
    max_items: int | None = None  # None means any number.

    @property
    def people(self) -> int:
        """The number of agents, where each member of a group counts."""
        return sum(self.groups or [self.agents])

    @property
    def arcs(self) -> frozenset[tuple[int, int]] | None:
        return None if self.network is None else frozenset(self.network.arcs)

    def agent_symmetries(self) -> Iterator[Sequence[int]]:
        """Renamings of the agents that map counterexamples to counterexamples. A search may break these."""
        return renamings(self.agents, self.groups, self.arcs)

    def item_symmetries(self, items: int) -> Iterator[tuple[int, int]]:
        """The same for exchanges of two items. No notion can tell items apart but by their values."""
        return pairwise(range(items))

    @property
    def deciding(self) -> Fairness | Notion:
        """The notion whose decision on an instance shows whether it is a counterexample."""
        return self.fairness

    @property
    def shown_by_allocation(self) -> bool:
        """Whether a counterexample has an allocation that meets `deciding`, rather than none."""
        return False

    def settings(self) -> dict[str, Any]:
        """What a campaign must agree on from one run to the next."""
        return {"domain": asdict(self.domain), **self._structure(), **self.fairness.claim()}

    def _structure(self) -> dict[str, Any]:
        if self.groups:
            return {"agents": sum(self.groups), "groups": list(self.groups)}
        arcs = {} if self.network is None else {"graph": [list(arc) for arc in self.network.arcs]}
        return {"agents": self.agents, **arcs}


@dataclass(frozen=True)
class EnvyGoal(Goal):
    """About EF-c or EFX alone. Only the differences matter then, and each row of them may be scaled.

    A tensor is the differences `[i, j, x]` or, with groups, the values `[member, 0, x]`.
    """

    fairness: Fairness

    @property
    def c(self) -> int:
        return self.fairness.c

    @cached_property
    def family(self) -> Family:
        """The goal as the verifier sees it."""
        top, fairness = self.domain.max_value, self.fairness
        rule = fairness.c, fairness.consensus, top is None, fairness.notion.name
        return Family(self.domain.name, self.agents, top or 1, *rule, self.groups, self.arcs)

    def tensor(self, by_row: Any) -> Array:
        """From the values of each of the family's rows."""
        rows, family = np.asarray(by_row), self.family
        if self.groups:
            return rows[:, None]
        tensor = np.zeros((self.agents, self.agents, rows.shape[1]), rows.dtype)
        numbers = [family.rows[name] for pair in family.pairs for name in family.judges(*pair)]
        tensor[~np.eye(self.agents, dtype=bool)] = rows[numbers]
        return tensor

    def instance(self, tensor: Array, copies: Any = None) -> Instance:
        """The instance, in the model in which the goal is defined. A tensor outside the goal is a bug."""
        if not self.domain.contains(tensor):
            raise RuntimeError("internal error: a search left its domain")
        if self.groups:
            return Instance(
                tensor[:, 0], model="standard", copies=copies, groups=consecutive_groups(self.groups)
            )
        if self.network is None:
            instance = self.domain.instance(tensor, copies)
            # Any differences can be had with utilities of 0 or more, and this conversion picks such.
            return instance.to_externalities() if self.nonnegative else instance
        instance = self.network.instance(tensor, copies)
        if self.domain.binary and not instance.domain.startswith("binary"):
            raise RuntimeError("internal error: a search left its domain")
        return instance

    def merged_instance(self, tensor: Array, copies: Any = None) -> Instance:
        """The instance, with equal items as copies of one."""
        reduced = self.question(tensor, copies).reduced
        return self.instance(tensor[:, :, [group[0] for group in reduced.members]], reduced.copies)

    def question(self, tensor: Array, copies: Any = None, seed: int = 0) -> Question:
        copies = [1] * tensor.shape[2] if copies is None else copies
        reduced = reduce(self.instance(tensor, copies)) if self.groups else reduce_rows(tensor, copies)
        return Question(reduced, self.fairness, seed)

    def holds_certificate(self, items: int | None, proof: dict[str, Any]) -> Certificate:
        family = {"domain": self.domain.name, **self._structure(), "max_value": self.domain.max_value}
        claim = {"kind": "holds", **family, **self.fairness.claim(), "items": items}
        return versioned(claim=claim, proof=proof)


@dataclass(frozen=True)
class TextGoal(Goal):
    """About V itself, with at least one item. Nothing is scaled, and only the complete search applies.

    With `implies`, a counterexample has an allocation that meets `fairness` and fails `implies`.
    """

    implies: Fairness | Notion | None = None
    where: str | None = None  # An expression that is true of every instance in the class.
    max_weight: int = USUAL_MAX_WEIGHT  # Where a text uses weights, they are whole, from 1 to this.

    @cached_property
    def notion(self) -> Notion:
        """`deciding`, always as a text."""
        return as_notion(self.deciding)

    @property
    def deciding(self) -> Fairness | Notion:
        if self.implies is None:
            return self.fairness
        return combined("{} and not {}", as_notion(self.fairness), as_notion(self.implies))

    @property
    def shown_by_allocation(self) -> bool:
        return self.implies is not None

    @property
    def condition(self) -> Program | None:
        return None if self.where is None else condition(self.where)

    def uses(self, word: str) -> bool:
        return any(word in program.words for program in (self.condition, self.notion.program) if program)

    def settings(self) -> dict[str, Any]:
        """The texts themselves are part of a campaign's identity, and the names of their files are not."""
        return {
            "domain": asdict(self.domain),
            **self._structure(),
            **self.notion.claim(),
            "implies": self.implies is not None,
            "where": self.where,
            "max_weight": self.max_weight if self.uses("weight") else None,
            **({"nonnegative": True} if self.nonnegative else {}),
        }


@dataclass(frozen=True, kw_only=True)
class AlgorithmGoal(TextGoal):
    """A counterexample is an instance on which the algorithm gives no allocation that meets `fairness`.

    A function can tell agents and items apart by their numbers, so no renaming keeps a counterexample one.
    """

    algorithm: Algorithm

    def agent_symmetries(self) -> Iterator[Sequence[int]]:
        return iter(())

    def item_symmetries(self, items: int) -> Iterator[tuple[int, int]]:
        return iter(())

    @property
    def deciding(self) -> Notion:
        return combined("not {}", as_notion(self.fairness))

    @property
    def shown_by_allocation(self) -> bool:
        return True

    def uses(self, word: str) -> bool:
        return super().uses(word) or (word == "weight" and self.algorithm.takes_weights)

    def settings(self) -> dict[str, Any]:
        return {
            "algorithm": f"{self.algorithm.name}, in the version {self.algorithm.version}",
            **super().settings(),
        }
