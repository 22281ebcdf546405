"""What a search looks for, and the exact confirmation of what it finds."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from fairsearch.core.arguments import whole
from fairsearch.core.arrays import Array
from fairsearch.core.domains import Domain
from fairsearch.core.instance import Instance
from fairsearch.core.limits import MAX_AGENTS
from fairsearch.core.reduction import reduce_rows
from fairsearch.core.result import Certificate
from fairsearch.runtime.clock import Deadline
from fairsearch.solvers.question import Question
from fairsearch.solvers.solve import SolveResult, solve
from fairsearch.verifier.certificate import VERSION
from fairsearch.verifier.family import Family


@dataclass(frozen=True)
class Goal:
    """An instance in the domain, with so many agents, that has no EF-c allocation."""

    domain: Domain
    agents: int
    c: int
    consensus: bool

    @classmethod
    def checked(
        cls, domain: str, max_value: int | None, agents: object, c: object, consensus: bool
    ) -> "Goal":
        agents = whole("agents", agents, 1, MAX_AGENTS)
        return cls(Domain.named(domain, max_value), agents, whole("c", c), bool(consensus))

    @property
    def family(self) -> Family:
        """Over the reals, only its pairs and comparisons mean anything."""
        return Family(self.domain.name, self.agents, self.domain.max_value or 1, self.c, self.consensus)

    def tensor(self, by_pair: Any) -> Array:
        """The differences `[i, j, x]` from a row for each ordered pair."""
        rows = np.asarray(by_pair)
        tensor = np.zeros((self.agents, self.agents, rows.shape[1]), rows.dtype)
        tensor[~np.eye(self.agents, dtype=bool)] = rows
        return tensor

    def question(self, tensor: Array, copies: Any = None, seed: int = 0) -> Question:
        copies = [1] * tensor.shape[2] if copies is None else copies
        return Question(reduce_rows(tensor, copies), self.c, self.consensus, seed)

    def settings(self) -> dict[str, Any]:
        return asdict(self)

    def holds_certificate(self, items: int | None, proof: dict[str, Any]) -> Certificate:
        claim = {"kind": "holds", **asdict(self.family), "items": items}
        return {"version": VERSION, "claim": claim, "proof": proof}


@dataclass(frozen=True)
class Counterexample:
    instance: Instance
    answer: SolveResult


def confirm(goal: Goal, tensor: Array, copies: Any, deadline: Deadline) -> Counterexample | None:
    """Have the exact solver refute and certify a find, with equal items merged. None if time runs out."""
    if not goal.domain.contains(tensor):
        raise RuntimeError("internal error: a search left its domain")
    reduced = goal.question(tensor, copies).reduced
    instance = goal.domain.instance(tensor[:, :, [group[0] for group in reduced.members]], reduced.copies)
    answer = solve(instance, goal.c, consensus=goal.consensus, time_limit=deadline.left, certify=True)
    if answer.status == "exists":
        raise RuntimeError("internal error: a search reported an instance that has a fair allocation")
    return Counterexample(instance, answer) if answer.status == "none" else None
