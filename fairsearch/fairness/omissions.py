"""Warnings where a notion passes over a part of the instance that the user has troubled to give."""

from contextlib import suppress
from functools import lru_cache
from itertools import product

from fairsearch.fairness.notion import Notion
from fairsearch.model.errors import warn
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.utilities import externality_arcs
from fairsearch.verifier.notions.interpreter import Interpreter
from fairsearch.verifier.notions.program import CUSTOM
from fairsearch.verifier.notions.terms import Term, Terms
from fairsearch.verifier.notions.words import World
from fairsearch.verifier.reading import Rejected

IGNORES_WEIGHTS = "ignores the instance's weights"

_TRIAL_SIZE = 3  # Agents and items.
_TRIAL_STEPS = 300_000


def warn_of_omissions(instance: Instance, notion: Fairness | Notion) -> None:
    words = notion.program.words if isinstance(notion, Notion) else ()
    if len(set(instance.weights or ())) > 1 and "weight" not in words:
        name = notion if isinstance(notion, Notion) or not notion.notion.graded else "EF-c"
        warn(f"{name} {IGNORES_WEIGHTS}. The notion wef1 uses them, and so can a text of yours, as weight(i)")
    if isinstance(notion, Notion) and instance.model == "externalities":
        size = min(len(instance.agents), _TRIAL_SIZE), min(sum(instance.copies), _TRIAL_SIZE)
        texts = notion.program.texts
        blind = any(CUSTOM.fullmatch(name) and _own_values_only(text, *size) for name, text in texts.items())
        if blind and externality_arcs(instance):
            subject = notion if len(texts) == 1 else f"a text in {notion}"
            warn(
                f"{subject} ignores the instance's externalities: it reads only what agents gain from items "
                "of their own. utility(i, A) and V(i, j, x) take in the rest"
            )


@lru_cache(maxsize=64)
def _own_values_only(text: str, agents: int, items: int) -> bool:
    """Whether the text depends on some V(i, i, x) and on no other value, when it is read on unknowns."""
    program = Notion(text).program
    if "utility" in program.words:
        return False
    terms, everyone = Terms(_TRIAL_STEPS), range(agents)
    values = [[[terms.unknown((i, j, x)) for x in range(items)] for j in everyone] for i in everyone]
    with suppress(Rejected):
        interpreter = Interpreter(World(values, everyone, agents, tuple(range(items))), terms)
        outcomes = [interpreter.outcome(program, holders) for holders in product(everyone, repeat=items)]
        read = _unknowns([part for true, faults in outcomes for part in (true, *faults.values())])
        return bool(read) and all(i == j for i, j, _ in read)
    return False


def _unknowns(values: list[object]) -> list[tuple[int, int, int]]:
    """The keys of the unknowns that these values depend on."""
    seen: set[Term] = set()
    while values:
        if isinstance(value := values.pop(), Term) and value not in seen:
            seen.add(value)
            values += value.args
    return [term.data for term in seen if term.op == "unknown"]
