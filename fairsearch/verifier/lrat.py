"""A checker for LRAT proofs in which every step follows by unit propagation."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from .budget import current, integer, paid, spending
from .reading import Rejected, sequence

_LONG_CLAUSE = 1_000
_LONG_LINE = 100_000
_MANY_HINTS = 20_000


@spending()
def check_lrat(clauses: Sequence[Sequence[int]], lines: Any) -> None:
    """Return only if the lines derive the empty clause. Clauses are numbered from 1.

    A line is `id literals 0 hints 0`. With its literals false, each hinted clause in turn must leave one
    literal, which becomes true, until one leaves none.
    """
    known = {number: frozenset(clause) for number, clause in enumerate(paid(clauses, 6), 1)}
    budget, costs = current(), _HintCosts(clauses, known)
    for position, line in enumerate(sequence(lines, "the LRAT proof"), 1):
        if type(line) is not str:
            raise Rejected(f"proof line {position} is not text")
        budget.spend(30 + 2 * len(line))
        words = line.split()
        if words[1:2] == ["d"]:
            continue
        try:
            number, *rest = map(int if len(line) < _LONG_LINE else integer, words)
            end = rest.index(0)
        except ValueError:
            raise Rejected(f"proof line {position} is malformed") from None
        if end == len(rest) - 1 or rest[-1] != 0:
            raise Rejected(f"proof line {position} is cut short")
        if number <= 0 or number in known:
            raise Rejected(f"proof line {position} reuses a clause number")
        lemma, hints = frozenset(rest[:end]), rest[end + 1 : -1]
        false = set(lemma)
        try:
            for hint in costs.paid(hints):
                undecided = known[hint] - false
                if not undecided:
                    break
                (forced,) = undecided
                false.add(-forced)
            else:
                raise Rejected(f"proof line {position} does not follow: its hints end without a conflict")
        except KeyError:
            raise Rejected(f"proof line {position} cites a clause that does not exist") from None
        except ValueError:
            raise Rejected(f"proof line {position} does not follow: a hint forces nothing") from None
        budget.accept(line)
        if not lemma:
            return
        known[number] = lemma
        if len(lemma) > costs.widest:
            costs.note(number)
    raise Rejected("the proof ends without deriving the empty clause")


class _HintCosts:
    """For the budget alone. A hint costs its clause's length, and short clauses all count as the `widest`."""

    def __init__(self, clauses: Sequence[Sequence[int]], known: Mapping[int, frozenset[int]]) -> None:
        self._known, self._spend = known, current().spend
        self._long = {number for number, clause in known.items() if len(clause) > _LONG_CLAUSE}
        self.widest = max((length for length in set(map(len, clauses)) if length <= _LONG_CLAUSE), default=0)

    def note(self, number: int) -> None:
        """This new clause is wider than any short one so far."""
        if len(self._known[number]) > _LONG_CLAUSE:
            self._long.add(number)
        else:
            self.widest = len(self._known[number])

    def paid(self, hints: list[int]) -> Iterable[int]:
        """The same hints, in the same order."""
        if len(hints) > _MANY_HINTS or (self._long and not self._long.isdisjoint(hints)):
            return self._one_by_one(hints)
        self._spend(len(hints) * self.widest // 3)
        return hints

    def _one_by_one(self, hints: list[int]) -> Iterator[int]:
        for hint in hints:
            self._spend(5 + len(self._known[hint]) // 3)
            yield hint
