"""The cases of the complete search, each settled by counterexample-guided refinement.

A solver proposes values, and their fair allocations are excluded, until one side runs out.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import Any, Protocol

import numpy as np

from fairsearch.formats.instances import load
from fairsearch.model.domains import Domain
from fairsearch.model.errors import InputError
from fairsearch.model.instance import Instance
from fairsearch.model.result import Certificate
from fairsearch.proving.algorithms.jobs import follow_paths
from fairsearch.proving.goal import AlgorithmGoal, EnvyGoal, Goal, TextGoal
from fairsearch.proving.method import FOUND, OPEN, REFUTED, Case
from fairsearch.proving.oracle import Oracle
from fairsearch.proving.proposers.proposer import Holders, Proposer
from fairsearch.proving.proposers.sat import EnvyBySat, TermsBySat
from fairsearch.proving.proposers.smt import TermsByZ3
from fairsearch.proving.text_oracle import TextOracle
from fairsearch.proving.unknowns import RealDifferences
from fairsearch.proving.valuations import UnknownValuations, Valuations
from fairsearch.runtime.campaigns.jobs import Record
from fairsearch.runtime.clock import Deadline
from fairsearch.solving.backends.cadical import solve_with_proof
from fairsearch.verifier.counterexample import case_formula
from fairsearch.verifier.notions.syntax import Mistake
from fairsearch.verifier.reading import TooLarge

_UNLIMITED = 2**31 - 1  # Conflicts.
_SPLIT_VARIABLES = 3
_CONFLICTS_PER_PATH = 60  # What a path of an algorithm counts for.
_CONFLICTS_PER_ROUND = 50  # What a round costs beyond its conflicts, so that many quick rounds end a job too.
_LARGEST_UNARY, _SMALL_VALUES = 8, 3
_FIRST_SHARE, _OTHER_SHARE, _FIRST_PATHS_SHARE = 50, 10, 4


class Cases(Protocol):
    """How the complete search goes through the instances of one kind of goal."""

    @property
    def least_items(self) -> int: ...

    @property
    def by_z3(self) -> bool: ...

    def roots(self, items: int, deadline: Deadline) -> list[Case] | None:
        """Cases that cover this size up to symmetry, or None if time runs out."""

    def key(self, case: Case) -> str:
        """The name of its job in a campaign."""

    def settle(self, case: Case, learned: list[Any], conflicts: int, certify: bool, seed: int) -> Record:
        """After so many conflicts, the case is left `open`, with what its parts need to have `learned`.

        It then has the literals to `split` it on, or else the cubes that are `closed` and the `rest`.
        """

    def instance(self, found: Record) -> Instance: ...

    def certificate(self, items: int, refutations: list[list[Record]]) -> Certificate | None:
        """From the results of all cases, size by size."""


def cases_of(goal: Goal) -> Cases:
    if isinstance(goal, EnvyGoal):
        return _EnvyCases(goal)
    assert isinstance(goal, TextGoal)
    return _AlgorithmCases(goal) if isinstance(goal, AlgorithmGoal) else _TextCases(goal)


class _Refinement:
    """`learned` are the allocations that the oracle has given, to this loop and to those before it."""

    def __init__(self, proposer: Proposer, oracle: Oracle | TextOracle, learned: list[Holders]) -> None:
        self.proposer, self.learned, self._oracle = proposer, list(learned), oracle
        proposer.exclude(oracle.openers() + learned)

    def run(self, conflicts: int) -> Record | None:
        """The case's result, or None after so many more conflicts."""
        proposer, end = self.proposer, self.proposer.spent + conflicts
        while (left := end - proposer.spent) > 0 and (answer := proposer.solve(left)) is not None:
            if not answer:
                proof = proposer.proof()
                return {"outcome": REFUTED, "proof": proof} if proof else {"outcome": REFUTED}
            values = proposer.values()
            if not (fair := self._oracle.fair(values)):
                return {"outcome": FOUND, **self._oracle.record(values)}
            proposer.exclude(fair)
            self.learned += fair
            end -= _CONFLICTS_PER_ROUND
        return None

    def finish(self, cube: tuple[int, ...], conflicts: int) -> Record:
        split = _next_split(self.proposer.splits, cube)
        result = self.run(conflicts if split else _UNLIMITED)
        return result or {"outcome": OPEN, "split": split, "learned": self.learned}


def _next_split(splits: Sequence[int], cube: tuple[int, ...]) -> list[int]:
    return list(splits[len(cube) : len(cube) + _SPLIT_VARIABLES])


@dataclass(frozen=True)
class _EnvyCases:
    goal: EnvyGoal
    least_items = 0

    @property
    def by_z3(self) -> bool:
        return self.goal.domain.max_value is None

    def roots(self, items: int, deadline: Deadline) -> list[Case]:
        return [Case(items)]

    def key(self, case: Case) -> str:
        return case.key

    def settle(self, case: Case, learned: list[Holders], conflicts: int, certify: bool, seed: int) -> Record:
        goal, items, cube = self.goal, case.items, list(case.cube)
        # Most cubes already contradict the symmetry breaking, and need no allocation.
        if cube and (lrat := solve_with_proof(case_formula(goal.family, items, cube, []).finished()).proof):
            return {"outcome": REFUTED, "proof": {"cube": cube, "allocations": [], "lrat": lrat}}
        proposer = (
            TermsByZ3(RealDifferences(goal, items), seed)
            if self.by_z3
            else EnvyBySat(goal.family, items, cube, certify, seed)
        )
        return _Refinement(proposer, Oracle(goal, items), learned).finish(case.cube, conflicts)

    def instance(self, found: Record) -> Instance:
        return self.goal.merged_instance(self.goal.tensor(np.array(found["rows"], dtype=object)))

    def certificate(self, items: int, refutations: list[list[Record]]) -> Certificate | None:
        if self.by_z3:
            return None
        proofs = [[result["proof"] for result in results] for results in refutations]
        return self.goal.holds_certificate(items, {"sizes": proofs})


@dataclass(frozen=True)
class _TextCases:
    goal: TextGoal
    least_items = 1  # With no items, every strict inequality would fail.

    @property
    def by_z3(self) -> bool:
        """SAT takes a literal for each whole value, so z3 also gets wide ranges, if it is there."""
        top = self.goal.domain.max_value
        return top is None or bool(top > _LARGEST_UNARY and find_spec("z3"))

    def roots(self, items: int, deadline: Deadline) -> list[Case] | None:
        return Valuations(self.goal).cases(items, deadline)

    def key(self, case: Case) -> str:
        # Stored campaigns have these cases under the plain key, with the negative values left out.
        widened = self.goal.agents == 1 and self.goal.domain.name == "no-chores"
        return case.key + ", either sign" * widened

    def settle(self, case: Case, learned: list[Holders], conflicts: int, certify: bool, seed: int) -> Record:
        try:
            return self._refined(case, learned, conflicts, seed)
        except TooLarge as limit:
            return {"outcome": OPEN, "split": [], "reason": str(limit)}
        except Mistake as mistake:
            raise InputError(str(mistake)) from None

    def _refined(self, case: Case, learned: list[Holders], conflicts: int, seed: int) -> Record:
        """A case that is not easy gets two short tries with other values, before the long one with its own.

        Real values refute at once what follows by averaging, and SAT finds small whole values soonest.
        """
        goal, by_z3 = self.goal, self.by_z3
        valuations, top = Valuations(goal), goal.domain.max_value
        unknowns, oracle = UnknownValuations(valuations, case), TextOracle(valuations, case, seed)
        proposer = TermsByZ3(unknowns, seed, whole=bool(top)) if by_z3 else TermsBySat(unknowns, seed)
        # First, whether the case has any instance: a size that has none is skipped, and not ruled out.
        split = _next_split(proposer.splits, case.cube)
        if (inhabited := proposer.solve(conflicts if split else _UNLIMITED)) is None:
            return {"outcome": OPEN, "split": split, "learned": learned}
        if not inhabited:
            return {"outcome": REFUTED, "empty": True}
        loop = _Refinement(proposer, oracle, learned)
        wide = top and by_z3  # z3 is far slower over whole numbers, so they come last.
        if not wide and (result := loop.run(conflicts // _FIRST_SHARE)):
            return result
        tries: dict[str, Callable[[], Proposer]] = {}
        if top and find_spec("z3"):
            tries[REFUTED] = lambda: TermsByZ3(unknowns, seed)
        if by_z3 and not case.cube:
            small = Valuations(replace(goal, domain=Domain(goal.domain.name, _SMALL_VALUES)))
            tries[FOUND] = lambda: TermsBySat(UnknownValuations(small, case), seed)
        for counts, other in tries.items():
            share = conflicts if wide and counts == REFUTED else conflicts // _OTHER_SHARE
            result = _Refinement(other(), oracle, loop.learned).run(share)
            if result and result["outcome"] == counts:
                return result
        return loop.finish(case.cube, conflicts)

    def instance(self, found: Record) -> Instance:
        return load(found["instance"])

    def certificate(self, items: int, refutations: list[list[Record]]) -> None:
        return None


@dataclass(frozen=True)
class _AlgorithmCases(_TextCases):
    """A cube is the beginning of a path, and what its job has `learned` are the inequalities of its turns."""

    goal: AlgorithmGoal

    def _refined(self, case: Case, learned: list[Any], conflicts: int, seed: int) -> Record:
        # The first job of a size runs alone, so it ends early and leaves the rest to all workers.
        paths = 1 + conflicts // _CONFLICTS_PER_PATH // (1 if case.cube else _FIRST_PATHS_SHARE)
        return follow_paths(self.goal, case, learned, paths, self.by_z3, seed)
