"""CaDiCaL proposes whole values."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fairsearch.model.arrays import Array
from fairsearch.proving.proposers.clauses import Clauses
from fairsearch.proving.proposers.proposer import Holders, Proposer, TermProposer
from fairsearch.proving.unknowns import Unknowns
from fairsearch.solving.backends.cadical import solve_with_proof
from fairsearch.verifier.cnf import TRUE
from fairsearch.verifier.counterexample import case_formula
from fairsearch.verifier.family import Family
from fairsearch.verifier.notions.terms import Number, Term, Truth

_CONFLICTS_BEFORE_PROOF = 1_000


class _Cadical(Proposer):
    def __init__(self, seed: int) -> None:
        from pysat.solvers import Cadical195

        self._solver, self.spent = Cadical195(), 0
        self._solver.configure({"seed": seed % 2**30})

    def solve(self, conflicts: int) -> bool | None:
        before = self._solver.accum_stats()["conflicts"]
        self._solver.conf_budget(conflicts)
        satisfiable = self._solver.solve_limited()
        self.spent += self._solver.accum_stats()["conflicts"] - before
        return satisfiable


class TermsBySat(_Cadical, TermProposer):
    """For any notion. A refutation rests on the solver's word."""

    def __init__(self, unknowns: Unknowns, seed: int) -> None:
        super().__init__(seed)
        self._unknowns, self.splits = unknowns, unknowns.splits
        self._clauses = Clauses(unknowns.ranges, self._solver.add_clause)
        self._clauses.require(unknowns.given)

    def exclude(self, allocations: list[Holders]) -> None:
        for holders in allocations:
            self._clauses.require(self._unknowns.clause(holders))

    def values(self) -> Array:
        return self._unknowns.read(self._values_of(self._unknowns.all))

    def example(self, truth: Truth, wanted: Sequence[Term]) -> list[Number] | None:
        return self._values_of(wanted) if self._solver.solve([self._clauses.literal(truth)]) else None

    def _values_of(self, unknowns: Sequence[Term]) -> list[Number]:
        ranges, chains = self._unknowns.ranges, self._clauses.chains
        true = set(self._solver.get_model()[: TRUE + sum(map(len, chains.values()))])
        return [ranges[unknown][1] - len(true.intersection(chains[unknown])) for unknown in unknowns]

    def proof(self) -> None:
        return None


class EnvyBySat(_Cadical):
    """For EF-c and EFX, by the verifier's own formula, so that a refutation can have an LRAT proof."""

    def __init__(self, family: Family, items: int, cube: list[int], certify: bool, seed: int) -> None:
        super().__init__(seed)
        self._case, self._certify, self._seed = (family, items, cube), certify, seed
        self._formula, self._excluded = case_formula(family, items, cube, []), list[Holders]()
        self._true, self._lrat, self._least = frozenset[int](), list[str](), 0
        # Item by item: symmetry breaking leaves the first item few choices.
        self.splits = range(TRUE + 1, self._formula.inputs + 1)
        self._solver.append_formula(self._formula.finished())

    def exclude(self, allocations: list[Holders]) -> None:
        known = len(self._formula.clauses)
        for holders in allocations:
            self._formula.block(holders)
        self._solver.append_formula(self._formula.clauses[known:])
        self._excluded += allocations

    def solve(self, conflicts: int) -> bool | None:
        self._least = self._least or conflicts // 2  # A proof that is all but there is worth finishing.
        end = self.spent + conflicts
        satisfiable = super().solve(min(conflicts, _CONFLICTS_BEFORE_PROOF) if self._certify else conflicts)
        if satisfiable:
            self._true = frozenset(self._solver.get_model()[: self._formula.inputs])
        if satisfiable or not self._certify:
            return satisfiable
        # A proof must number the clauses as the verifier will, so it comes from a fresh solve.
        clauses = case_formula(*self._case, self._excluded).finished()
        outcome = solve_with_proof(clauses, self._seed, max(end - self.spent, self._least))
        self._true, self._lrat = outcome.true or frozenset(), outcome.proof or []
        self.spent += outcome.conflicts
        return False if outcome.proof else None if outcome.true is None else True

    def values(self) -> Array:
        counts = [[len(self._true.intersection(chain)) for chain in item] for item in self._formula.values]
        return np.array(counts, np.int64).T + self._formula.family.lowest

    def proof(self) -> dict[str, Any] | None:
        return (
            {"cube": self._case[2], "allocations": self._excluded, "lrat": self._lrat} if self._lrat else None
        )
