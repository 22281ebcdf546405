"""Which back ends race under `auto`. Nothing else decides that."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import TYPE_CHECKING

from fairsearch.solving import constrained
from fairsearch.solving import worker_loops as loops
from fairsearch.solving.backends import cpsat, sat
from fairsearch.solving.backends.bundles import backend as bundles
from fairsearch.solving.backends.levels import suits_levels
from fairsearch.solving.backends.sizes import backend as sizes
from fairsearch.solving.backends.tallies import backend as tallies
from fairsearch.solving.bounds import Bound, Bounds
from fairsearch.solving.question import Backend, Question

if TYPE_CHECKING:
    from fairsearch.solving.texts.searches import TextSearch

_MAX_REPEATS = 1_000  # How often `sizes`, which tells copies apart, may meet one allocation.


Loop = Callable[[Bounds], Iterator[Bound]]


class Start(Enum):
    RACE = auto()  # In a worker of its own.
    BACKGROUND = auto()  # The same, but a moment later, and again whenever another worker has refuted its c.


@dataclass(frozen=True)
class Entry:
    name: str
    start: Start
    run: Loop


def _takes(backend: Backend, question: Question) -> bool:
    return not backend.refusal(question)


def _by_sizes(question: Question) -> bool:
    orders = map(math.factorial, question.reduced.copies)
    return _takes(sizes.BACKEND, question) and math.prod(orders) <= _MAX_REPEATS


def for_envy(question: Question) -> list[Entry]:
    """For EF-c and EFX, once `brute.glance` has given up. All run, and the first answer ends them all."""
    free = question.without_constraints() if question.constraints else question
    by_sizes = _by_sizes(free)
    by_tallies = not by_sizes and _takes(tallies.BACKEND, free)
    by_bundles, by_cpsat = _takes(bundles.BACKEND, question), _takes(cpsat.BACKEND, question)
    # Under constraints, the search by bundles has no symmetry to go by, and levels are often quicker.
    by_levels = bool(question.constraints) and suits_levels(*question.terms)
    crowded = by_bundles and (by_sizes or by_tallies)

    def freely(run: Loop) -> Loop:
        """For a method that assumes free exchange."""
        return partial(constrained.without_constraints, run) if question.constraints else run

    table = [
        (True, Entry("shares", Start.RACE, loops.from_below)),
        (
            True,
            Entry("search", Start.RACE, partial(loops.from_above, decide=loops.in_turns, crowded=crowded)),
        ),
        (by_sizes, Entry("sizes", Start.RACE, freely(partial(loops.within_limits, decide=sizes.decide)))),
        (
            by_tallies,
            Entry("tallies", Start.RACE, freely(partial(loops.within_limits, decide=tallies.decide))),
        ),
        (by_bundles, Entry("bundles", Start.RACE, partial(loops.within_limits, decide=bundles.exhaust))),
        (by_cpsat, Entry("cpsat", Start.BACKGROUND, partial(loops.in_background, decide=cpsat.decide))),
        (
            not by_cpsat or by_levels,
            Entry("sat", Start.BACKGROUND, partial(loops.in_background, decide=sat.decide)),
        ),
    ]
    return [entry for suits, entry in table if suits]


def for_constraints(question: Question) -> list[Entry]:
    """For whether any allocation meets the side constraints, once dealing the items has failed."""
    entries = [Entry("sat", Start.RACE, partial(loops.within_limits, decide=constrained.decide_with_proof))]
    if _takes(cpsat.BACKEND, question):
        entries.append(Entry("cpsat", Start.BACKGROUND, partial(loops.in_background, decide=cpsat.decide)))
    return entries


class TextCase(Enum):
    FEW_ALLOCATIONS = auto()  # A sweep ends before CP-SAT would have loaded.
    MANY_ALLOCATIONS = auto()
    WITH_A_PART = auto()  # Many, and the notion joins EF-c or EFX to the rest, or there are constraints.


def for_a_text(case: TextCase) -> dict[str, "TextSearch"]:
    """The searches that race, by name. They load the interpreter, so they are imported only now."""
    from fairsearch.solving.texts import parts, searches

    table: dict[TextCase, dict[str, TextSearch]] = {
        TextCase.FEW_ALLOCATIONS: {"brute": searches.by_sweep},
        TextCase.MANY_ALLOCATIONS: {"brute": searches.by_guesses_and_sweep, "cpsat": searches.by_model},
        TextCase.WITH_A_PART: {
            "part": parts.by_part,
            "brute": searches.by_guesses_and_sweep,
            "cpsat": searches.by_model,
        },
    }
    return table[case]
