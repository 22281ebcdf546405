"""The exhaustive back end."""

import math
from itertools import accumulate
from types import SimpleNamespace
from typing import Any

import numpy as np

from fairsearch.model.arrays import SAFE
from fairsearch.model.fairness import Fairness
from fairsearch.model.reduction import Reduced
from fairsearch.runtime.compiling.native import Kernel, native
from fairsearch.solving.backends.brute import kernel
from fairsearch.solving.enumeration import allocations_log10, walk
from fairsearch.solving.question import Backend, Question, Verdict

__all__ = ["BACKEND", "Enumeration", "allocations_log10", "decide", "glance", "obstacle", "suits_kernel"]

_MAX_TABLE = 20_000_000
_PYTHON_WORK = 150_000  # Comparisons that plain Python gets through in the time a kernel takes to load.
_TINY_LOG10 = 8
_NODES_PER_CALL = 1_000_000


class Enumeration:
    """An exhaustive search for EF-c that keeps its place between calls to `run`."""

    def __init__(self, question: Question, compiled: bool) -> None:
        self._reduced = reduced = question.reduced
        rows = reduced.rows.tolist()
        self._kinds = [kind for kind in _by_weight(rows) for _ in range(reduced.copies[kind])]
        numbers, lists = _fields(question, rows, self._kinds)
        self._search: Any
        self._backtrack: Kernel
        if compiled and reduced.largest * len(self._kinds) < SAFE:
            arrays: dict[str, Any] = {name: np.array(entries, np.int64) for name, entries in lists.items()}
            self._search, self._backtrack = kernel.Search(**numbers, **arrays), native(kernel.backtrack)
        else:
            self._search, self._backtrack = SimpleNamespace(**numbers, **lists), kernel.backtrack

    def run(self, nodes: int) -> Verdict | None:
        outcome = self._backtrack(search=self._search, nodes=nodes)
        if outcome != kernel.FOUND:
            return Verdict("brute") if outcome == kernel.EXHAUSTED else None
        counts = np.zeros((self._reduced.agents, self._reduced.types), np.int64)
        for holder, kind in zip(self._search.holder, self._kinds):
            counts[holder, kind] += 1
        return Verdict("brute", counts)


def _fields(
    question: Question, rows: list[list[int]], kinds: list[int]
) -> tuple[dict[str, int], dict[str, list[int]]]:
    """The numbers and the arrays of the kernel's `Search`, for items of these types."""
    comparisons = question.reduced.comparisons(question.fairness)
    n, m, count, c = question.reduced.agents, len(kinds), len(comparisons), min(question.c, len(kinds))
    relief, helper = [], []
    for depth in range(m + 1):
        outlook = [_outlook([row[kind] for kind in kinds[depth:]], m) for row in rows]
        for row, own, other in comparisons:
            sums, goods, chores = outlook[row]
            relief += sums
            helper.append(own if not chores else other if not goods else kernel.NOBODY)
    return {"agents": n, "items": m, "comparisons": count, "c": c, "depth": 0}, {
        "own": [own for _, own, _ in comparisons],
        "other": [other for _, _, other in comparisons],
        "value": [rows[row][kind] for kind in kinds for row, _, _ in comparisons],
        "relief": relief,
        "helper": helper,
        "repeats": [int(depth > 0 and kinds[depth] == kinds[depth - 1]) for depth in range(m)],
        "twin": _twins(question.reduced, question.fairness),
        "holder": [0] * m,
        "size": [0] * n,
        "first": [0] * m,
        "tried": [0] * (m + 1),
        "excess": [0] * ((m + 1) * count),
        "top": [0] * ((m + 1) * count * c),
        "need": [0] * n,
    }


def _by_weight(rows: list[list[int]]) -> list[int]:
    """The types, those that weigh most in the rows first."""
    shares = [[abs(value) / total for value in row] for row in rows if (total := sum(map(abs, row)))]
    return sorted(range(len(rows[0])), key=lambda kind: -sum(row[kind] for row in shares))


def _outlook(values: list[int], length: int) -> tuple[list[int], bool, bool]:
    sizes = sorted(map(abs, values), reverse=True) + [0] * (length - len(values))
    return list(accumulate(sizes, initial=0)), any(v > 0 for v in values), any(v < 0 for v in values)


def _twins(reduced: Reduced, fairness: Fairness) -> list[int]:
    """For each agent, the nearest earlier one such that exchanging their bundles keeps every c."""
    judges = reduced.judges(fairness)

    def interchangeable(a: int, b: int) -> bool:
        order = list(range(reduced.agents))
        order[a], order[b] = b, a
        return fairness.consensus or bool((judges[order][:, order] == judges).all())

    return [
        next((b for b in reversed(range(a)) if interchangeable(a, b)), kernel.NOBODY)
        for a in range(reduced.agents)
    ]


def _width(question: Question) -> int:
    n = question.reduced.agents
    return max(1, n * (n - 1) * question.reduced.judges(question.fairness).shape[2])


def suits_kernel(question: Question) -> bool:
    """The kernel knows neither EFX nor side constraints."""
    return question.fairness.notion.graded and not question.constraints


def _by_walk(question: Question) -> Verdict:
    return Verdict("brute", next((batch[0] for batch in walk(question) if len(batch)), None))


def glance(question: Question) -> Verdict | None:
    """A few milliseconds of search in plain Python, which settle a tiny instance."""
    if 4 * _width(question) * (sum(question.reduced.copies) + 1) ** 2 > _PYTHON_WORK:
        return None
    if not suits_kernel(question):
        work = allocations_log10(question.reduced) + math.log10(_width(question))
        return _by_walk(question) if work <= math.log10(_PYTHON_WORK) else None
    # Among many allocations, one that is not found almost at once is found sooner by a kernel.
    work = _PYTHON_WORK if allocations_log10(question.reduced) <= _TINY_LOG10 else _PYTHON_WORK // 8
    return Enumeration(question, compiled=False).run(work // (_width(question) + 10))


def decide(question: Question) -> Verdict:
    verdict = glance(question) if suits_kernel(question) else _by_walk(question)
    if verdict is None:
        enumeration = Enumeration(question, compiled=True)
        while (verdict := enumeration.run(_NODES_PER_CALL)) is None:
            pass
    return verdict


def obstacle(question: Question) -> str | None:
    if _width(question) * (sum(question.reduced.copies) + 1) ** 2 > _MAX_TABLE:
        return "it places items one by one, and the instance has too many"
    return None


BACKEND = Backend(decide, obstacle, any_notion=True, any_constraints=True)
