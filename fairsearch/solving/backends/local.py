"""The local search back end. It finds allocations, and never says no."""

from fairsearch.allocators.local_search.search import EjectionChains, LocalSearch
from fairsearch.model.reduction import Reduced
from fairsearch.solving.question import Backend, Question, Verdict

_FIRST_STEPS = 2_000
_PATIENCE = 250  # Restarts, when nothing else ends the search.


def methods(reduced: Reduced) -> list[type[LocalSearch]]:
    """Those worth running, the most promising first."""
    return [EjectionChains, LocalSearch] if EjectionChains.suits(reduced) else [LocalSearch]


class Restarts:
    """Local searches of Luby's lengths, which suit any distribution of running times. Methods take turns."""

    def __init__(self, question: Question) -> None:
        self._question, self._methods = question, methods(question.reduced)
        self._searches: list[LocalSearch] = []
        self._runs = 0

    def run(self) -> Verdict | None:
        question = self._question
        rounds, turn = divmod(self._runs, len(self._methods))
        self._runs += 1
        if not rounds:
            method = self._methods[turn]
            self._searches.append(
                method(question.reduced, question.fairness, question.seed, question.constraints)
            )
        self._searches[turn].aim(question.c, None if rounds else question.start)
        counts = self._searches[turn].run(_FIRST_STEPS * question.reduced.agents * _luby(rounds + 1))
        return None if counts is None else Verdict("local", counts)


def _luby(position: int) -> int:
    while position & (position + 1):
        position -= (1 << position.bit_length() - 1) - 1
    return (position + 1) // 2


def decide(question: Question) -> Verdict | None:
    restarts = Restarts(question)
    return next((verdict for _ in range(_PATIENCE) if (verdict := restarts.run())), None)


def obstacle(question: Question) -> str | None:
    fits = LocalSearch.fits(question.reduced, question.fairness, question.constraints)
    return None if fits else "its tables would be too large"


BACKEND = Backend(
    decide, obstacle, module="llvmlite.binding", complete=False, any_notion=True, any_constraints=True
)
