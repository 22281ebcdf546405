"""Which values a text depends on, found by reading it on a small instance of unknowns."""

from contextlib import suppress
from functools import lru_cache
from itertools import product

from fairsearch.fairness.notion import Notion
from fairsearch.verifier.notions.interpreter import Interpreter
from fairsearch.verifier.notions.terms import Terms, descendants
from fairsearch.verifier.notions.words import World
from fairsearch.verifier.reading import Rejected

TRIAL_SIZE = 3  # The most agents and items that are worth trying.

_TRIAL_STEPS = 300_000


@lru_cache(maxsize=64)
def own_values_only(text: str, agents: int, items: int) -> bool:
    """Whether the text depends on some V(i, i, x) and on no other value."""
    program = Notion(text).program
    if "utility" in program.words:
        return False
    terms, everyone = Terms(_TRIAL_STEPS), range(agents)
    values = [[[terms.unknown((i, j, x)) for x in range(items)] for j in everyone] for i in everyone]
    with suppress(Rejected):
        interpreter = Interpreter(World(values, everyone, agents, tuple(range(items))), terms)
        outcomes = [interpreter.outcome(program, holders) for holders in product(everyone, repeat=items)]
        parts = [part for true, faults in outcomes for part in (true, *faults.values())]
        read = [term.data for term in descendants(*parts) if term.op == "unknown"]
        return bool(read) and all(i == j for i, j, _ in read)
    return False
