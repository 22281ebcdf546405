"""Which back ends `auto` runs, and in what order. Nothing else decides that."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import TYPE_CHECKING

from fairsearch.solving import worker_loops as loops
from fairsearch.solving.backends import cpsat, sat
from fairsearch.solving.backends.brute import backend as brute
from fairsearch.solving.backends.bundles import backend as bundles
from fairsearch.solving.backends.sizes import backend as sizes
from fairsearch.solving.backends.tallies import backend as tallies
from fairsearch.solving.bounds import Bound, Bounds, ascend
from fairsearch.solving.question import Backend, Question

if TYPE_CHECKING:
    from fairsearch.solving.texts.searches import TextSearch

_MAX_REPEATS = 1_000  # How often `sizes`, which tells copies apart, may meet one allocation.


class Start(Enum):
    FIRST = auto()  # In the calling process, before any worker starts. It must end within moments.
    RACE = auto()  # In a worker of its own.
    BACKGROUND = auto()  # The same, but it starts again whenever another worker has refuted its c.


@dataclass(frozen=True)
class Entry:
    name: str
    start: Start
    run: Callable[[Bounds], Iterator[Bound]]
    suits: Callable[[Question], bool] = lambda question: True


def _takes(backend: Backend, question: Question) -> bool:
    return not backend.refusal(question)


def _by_sizes(question: Question) -> bool:
    orders = map(math.factorial, question.reduced.copies)
    return _takes(sizes.BACKEND, question) and math.prod(orders) <= _MAX_REPEATS


def _by_tallies(question: Question) -> bool:
    return not _by_sizes(question) and _takes(tallies.BACKEND, question)


def _local_search(bounds: Bounds) -> Iterator[Bound]:
    question = bounds.next_question()
    crowded = _takes(bundles.BACKEND, question) and (_by_sizes(question) or _by_tallies(question))
    return loops.from_above(bounds, loops.in_turns, crowded)


# For EF-c and EFX. Every entry that suits the question runs, and the first answer ends them all.
FOR_ENVY = (
    Entry("glance", Start.FIRST, partial(ascend, decide=brute.glance)),
    Entry("shares", Start.RACE, loops.from_below),
    Entry("search", Start.RACE, _local_search),
    Entry("sizes", Start.RACE, partial(loops.within_limits, decide=sizes.decide), _by_sizes),
    Entry("tallies", Start.RACE, partial(loops.within_limits, decide=tallies.decide), _by_tallies),
    Entry(
        "bundles",
        Start.RACE,
        partial(loops.within_limits, decide=bundles.exhaust),
        partial(_takes, bundles.BACKEND),
    ),
    Entry(
        "cpsat",
        Start.BACKGROUND,
        partial(loops.in_background, decide=cpsat.decide),
        partial(_takes, cpsat.BACKEND),
    ),
    Entry(
        "sat",
        Start.BACKGROUND,
        partial(loops.in_background, decide=sat.decide),
        lambda question: not _takes(cpsat.BACKEND, question),
    ),
)


class TextCase(Enum):
    FEW_ALLOCATIONS = auto()  # A sweep ends before CP-SAT would have loaded.
    MANY_ALLOCATIONS = auto()
    PART_REFUTED = auto()  # `FOR_ENVY` has refuted an EF1 or EFX that the text needs. Only a proof is wanted.


def for_a_text(case: TextCase) -> dict[str, "TextSearch"]:
    """The searches that race, by name. They load the interpreter, so they are imported only now."""
    from fairsearch.solving.texts import searches

    table: dict[TextCase, dict[str, TextSearch]] = {
        TextCase.FEW_ALLOCATIONS: {"brute": searches.by_sweep},
        TextCase.MANY_ALLOCATIONS: {"brute": searches.by_guesses_and_sweep, "cpsat": searches.by_model},
        TextCase.PART_REFUTED: {"brute": searches.by_feasible_sweep, "sat": searches.by_sat},
    }
    return table[case]
