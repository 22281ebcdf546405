"""Which strategy runs, and which kinds of job share the time of `auto`. `CHOICES` decides both."""

from collections.abc import Callable
from dataclasses import dataclass

from fairsearch.finding.attempt import Attempt
from fairsearch.finding.strategies import complete
from fairsearch.finding.strategies.anneal import strategy as annealing
from fairsearch.finding.strategies.auto import neighbours
from fairsearch.finding.strategies.auto.listing import LISTING
from fairsearch.finding.strategies.auto.position import Guide
from fairsearch.finding.strategies.auto.sampling.guide import SAMPLING
from fairsearch.finding.strategies.auto.sampling.hadamard_family import HADAMARD_FAMILY
from fairsearch.finding.strategies.hub import strategy as hubs
from fairsearch.finding.strategy import Request
from fairsearch.model.domains import LARGEST_MAX_VALUE
from fairsearch.runtime.campaigns.jobs import Record

_LISTING_SLOWS_DOWN = 13  # From so many agents on, sampling shares the time.
_LISTING_TOO_SLOW = 16
_HUBS_FAIL = 31  # For EF1 with no chores.
_SLOW_TO_CERTIFY = 49  # From here on a sampled find may take minutes to certify, and a hub takes none.


@dataclass(frozen=True)
class ShortJob:
    """A job of `auto` that is no descent. `max_value` is the largest that it takes in place of the reals."""

    run: Callable[[Attempt], Record]
    max_value: int | None


@dataclass(frozen=True)
class Choice:
    strategy: str
    suits: Callable[[Request], bool]
    job: Guide | ShortJob | None = None


def _small_seed(request: Request) -> bool:
    return request.start is not None and not (
        request.goal.family.plain and annealing.too_many_allocations(request)
    )


def _few_items_fail(request: Request) -> bool:
    """Whether counterexamples have so few items that listing stays quick for any number of agents."""
    goal = request.goal
    return not goal.c or (goal.c == 1 and goal.domain.name == "additive")


def _sampling(request: Request) -> bool:
    if request.family or not SAMPLING.can_serve(request):
        return False
    slow = request.goal.agents >= _LISTING_SLOWS_DOWN and not _few_items_fail(request)
    return slow or not LISTING.can_serve(request)


def _listing(request: Request) -> bool:
    beaten = request.goal.agents >= _LISTING_TOO_SLOW and _sampling(request)
    return not request.family and not beaten and LISTING.can_serve(request)


def _hubs(request: Request) -> bool:
    goal, n = request.goal, request.goal.agents
    if request.seeded or request.copies or not (goal.family.plain and goal.c and n >= _HUBS_FAIL):
        return False
    return goal.c > 1 or n >= _SLOW_TO_CERTIFY or not _sampling(request)


def _annealing(request: Request) -> bool:
    # Listing leaves out the chores of the binary domain.
    needed = not _listing(request) or request.goal.domain.name == "binary"
    return needed and not (request.seeded or _sampling(request) or annealing.too_many_allocations(request))


def _neighbours(request: Request) -> bool:
    if request.family or _listing(request) or not neighbours.applies(request):
        return False
    return request.start is not None or not (_sampling(request) or _annealing(request) or _hubs(request))


# With no --strategy, the first row that suits names the strategy. `auto` runs all of its rows that suit.
CHOICES = (
    Choice("complete", lambda request: not request.seeded and not complete.hopeless(request)),
    Choice("anneal", _small_seed),
    Choice("auto", lambda request: request.family and HADAMARD_FAMILY.can_serve(request), HADAMARD_FAMILY),
    Choice("auto", _hubs, ShortJob(hubs.search_hubs, hubs.STRATEGY.max_value)),
    Choice("auto", _annealing, ShortJob(annealing.anneal, annealing.STRATEGY.max_value)),
    Choice("auto", _neighbours, ShortJob(neighbours.try_neighbours, LARGEST_MAX_VALUE)),
    Choice("auto", _sampling, SAMPLING),
    Choice("auto", _listing, LISTING),
)


def usual_strategy(request: Request) -> str:
    """Where no row suits, a seed goes to `auto`, which says why it cannot take it."""
    last = "auto" if request.seeded else "complete"
    return next((choice.strategy for choice in CHOICES if choice.suits(request)), last)


def jobs_of_auto(request: Request) -> list[Guide | ShortJob]:
    return [choice.job for choice in CHOICES if choice.job and choice.suits(request)]
