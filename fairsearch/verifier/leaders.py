"""Clauses that break symmetry: in one fixed order, no image of an allocation may be greater than it is.

Allocations are ordered like words. Take a list of statements "the level under this row is at least this
value". A word says whether the first is true for each agent in turn, then the second, and so on. Of all fair
allocations, take one with the greatest word. Its images under symmetries are fair too, so none has a greater
word, and it meets the clauses. So the formula keeps a solution if it had one.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from .budget import paid, spending
from .cnf import TRUE, Formula
from .levels import LevelFormula
from .problem import Row
from .symmetries import moved, read_symmetries

_MAX_LETTERS = 64  # Comparing only the beginnings of two words demands less, and so is sound too.


@spending()
def break_symmetries(levels: LevelFormula, listed: Any) -> None:
    """Add the clauses for each of the listed symmetries, once it has passed its check."""
    symmetries = read_symmetries(levels.problem, levels.consensus, listed)
    statements = _statements(levels) if symmetries else []
    for agents, types in symmetries:
        letters = _differing_letters(levels, statements, agents, types)
        _require_no_less(levels.formula, islice(letters, _MAX_LETTERS))


def _differing_letters(
    levels: LevelFormula, statements: list[tuple[Row, int]], agents: Row, types: Row
) -> Iterator[tuple[int, int]]:
    """The two words, side by side. In the image, agent i holds of type t what agents[i] held of types[t]."""
    for row, value in paid(statements, levels.problem.judging_steps):
        moved_row = moved(row, types)
        for agent, image in enumerate(agents):
            ours = levels.level(row, agent).at_least(value)
            theirs = levels.level(moved_row, image).at_least(value)
            if ours != theirs:
                yield ours, theirs


def _statements(levels: LevelFormula) -> list[tuple[Row, int]]:
    """Rows and values: the shared rows and then the single types, each time the greatest values first."""
    kinds, agents = range(len(levels.problem.copies)), range(levels.problem.agents)
    single = [tuple(int(t == kind) for t in kinds) for kind in paid(kinds, 2 * len(kinds))]
    statements = []
    for rows in levels.shared_rows, single:
        reached = dict.fromkeys(
            (row, value)
            for row in rows
            for agent in agents
            for value in levels.level(row, agent).values()[1:]
        )
        statements += sorted(reached, key=lambda statement: -statement[1])
    return statements


def _require_no_less(formula: Formula, letters: Iterable[tuple[int, int]]) -> None:
    """At the first pair that differs, the first literal is the true one."""
    tied = TRUE  # Intended: the words agree so far.
    for ours, theirs in letters:
        formula.add(-tied, ours, -theirs)
        before, tied = tied, formula.variable()
        formula.add(-before, ours, tied)
        formula.add(-before, -theirs, tied)
