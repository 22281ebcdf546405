"""A checker for LRAT proofs in which every step follows by unit propagation."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from .budget import current, integer, paid, spend, spending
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
    # A hint costs the length of its clause. Short clauses all count as the widest of them.
    long = {number for number, clause in known.items() if len(clause) > _LONG_CLAUSE}
    widest = max((length for length in set(map(len, clauses)) if length <= _LONG_CLAUSE), default=0)
    budget = current()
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
        costly = len(hints) > _MANY_HINTS or (long and not long.isdisjoint(hints))
        if not costly:
            budget.spend(len(hints) * widest // 3)
        try:
            for hint in _one_by_one(hints, known) if costly else hints:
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
        if len(lemma) > _LONG_CLAUSE:
            long.add(number)
        elif len(lemma) > widest:
            widest = len(lemma)
    raise Rejected("the proof ends without deriving the empty clause")


def _one_by_one(hints: Iterable[int], known: Mapping[int, frozenset[int]]) -> Iterator[int]:
    for hint in hints:
        spend(5 + len(known[hint]) // 3)
        yield hint
