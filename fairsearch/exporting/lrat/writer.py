"""A formula, and then a proof about it, as they are written down."""

from collections.abc import Iterable, Sequence

from fairsearch.exporting.formulas import comment_lines
from fairsearch.verifier.budget import Limit

MAX_FORMULA_BYTES = 2**29
MAX_PROOF_BYTES = 2**31

_LINES_PER_CHUNK = 10_000


class _Text:
    def __init__(self, what: str, limit: int) -> None:
        self.room = Limit(limit, f"the {what} would be larger than {limit >> 20:,} MiB")
        self._chunks: list[str] = []
        self._lines: list[str] = []

    def add(self, line: str) -> None:
        self._lines.append(line)
        if len(self._lines) == _LINES_PER_CHUNK:
            self._chunks.append("".join(self._lines))
            self.room.spend(len(self._chunks[-1]))
            self._lines.clear()

    def after(self, header: str) -> str:
        return "".join([header, *self._chunks, *self._lines])


class ProofWriter:
    """Clauses and lemmas share one numbering, so every clause must come before the first lemma."""

    def __init__(self, variables: int = 0) -> None:
        self.variables, self.clauses, self._lemmas = variables, 0, 0
        self._formula, self._proof = _Text("formula", MAX_FORMULA_BYTES), _Text("proof", MAX_PROOF_BYTES)

    def expect(self, literals: int) -> None:
        """Refuse at once a formula that is sure to grow too large."""
        _Text("formula", MAX_FORMULA_BYTES).room.spend(4 * literals)

    def variable(self) -> int:
        self.variables += 1
        return self.variables

    def clause(self, literals: Iterable[int]) -> int:
        self._formula.add(" ".join([*map(str, literals), "0\n"]))
        self.clauses += 1
        return self.clauses

    def lemma(self, literals: Iterable[int], hints: Iterable[int]) -> int:
        """With the literals false, each hinted clause must force one literal, and the last must fail."""
        self._lemmas += 1
        number = self.clauses + self._lemmas
        self._proof.add(" ".join(map(str, (number, *literals, 0, *hints, "0\n"))))
        return number

    def dimacs(self, comments: Sequence[str]) -> str:
        return self._formula.after(f"{comment_lines(comments)}p cnf {self.variables} {self.clauses}\n")

    def lrat(self) -> str:
        return self._proof.after("")
