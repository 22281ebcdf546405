"""Clauses that break symmetry: an allocation must come no later than its images, in one fixed order.

Allocations are ordered like words. The letters are the truths of "this level is at least this value", for one
agent after another. Of all fair allocations, take one with the greatest word. Its images under symmetries are
fair too, so none has a greater word, and it meets the clauses. So the formula keeps a solution if it had one.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from .budget import paid, spending
from .cnf import TRUE, Formula
from .levels import LevelFormula
from .problem import Row
from .reading import require
from .symmetries import moved, read_symmetries

_AGENTS_COMPARED = 3  # Comparing only the beginnings of two words demands less, and so is sound too.


@spending()
def break_symmetries(levels: LevelFormula, listed: Any) -> None:
    """Add the clauses for each of the listed symmetries, once it has passed its check."""
    require(not (listed and levels.problem.constraints), "no symmetry may be broken under constraints")
    for agents, types in read_symmetries(levels.problem, levels.consensus, listed):
        keeps_types = list(types) == sorted(types)
        changed = [agent for agent, image in enumerate(agents) if image != agent or not keeps_types]
        # In the image, agent i holds of type t what agents[i] held of types[t].
        pairs = [
            (
                levels.level(row, agent).at_least(value),
                levels.level(moved(row, types), agents[agent]).at_least(value),
            )
            for agent in changed[:_AGENTS_COMPARED]
            for row, value in _letters(levels, agent)
        ]
        _require_no_less(levels.formula, pairs)


def _letters(levels: LevelFormula, agent: int) -> Iterator[tuple[Row, int]]:
    """The agent's part of the word: the shared rows and then the single types, the greatest values first."""
    kinds = range(len(levels.problem.copies))
    single = [tuple(int(t == kind) for t in kinds) for kind in paid(kinds, 2 * len(kinds))]
    for rows in levels.shared_rows, single:
        letters = [(row, value) for row in rows for value in levels.level(row, agent).values()[1:]]
        yield from sorted(letters, key=lambda letter: -letter[1])


def _require_no_less(formula: Formula, letters: Iterable[tuple[int, int]]) -> None:
    """At the first pair that differs, the first literal is the true one."""
    tied = TRUE  # Intended: the words agree so far.
    for ours, theirs in letters:
        if ours != theirs:
            formula.add(-tied, ours, -theirs)
            before, tied = tied, formula.variable()
            formula.add(-before, ours, tied)
            formula.add(-before, -theirs, tied)
