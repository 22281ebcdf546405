"""From a request to the strategy that will run it, or to a refusal with advice that works."""

from dataclasses import dataclass, replace

from fairsearch.finding.strategies import STRATEGIES, complete
from fairsearch.finding.strategies.choice import usual_strategy
from fairsearch.finding.strategy import Request, Start, Strategy
from fairsearch.model.arrays import magnitude
from fairsearch.model.domains import LARGEST_MAX_VALUE, Domain
from fairsearch.model.errors import InputError, inform, warn
from fairsearch.model.status import Status
from fairsearch.proving.goal import EnvyGoal, Goal
from fairsearch.proving.outcome import Outcome
from fairsearch.runtime.campaigns.campaign import Resources
from fairsearch.verifier.claims import MAX_FAMILY_AGENTS

_ADVISED = ("auto", "anneal", "complete")  # In the order in which a refusal offers them.


@dataclass(frozen=True)
class Plan:
    strategy: Strategy
    request: Request  # With the strategy's defaults filled in.
    small_sizes: Request | None  # If there is one, the complete search has a short run on it first.

    def run(self, resources: Resources) -> Outcome:
        small = Outcome()
        if self.small_sizes:
            small = complete.small_sizes(self.small_sizes, resources)
            if small.status is not Status.UNKNOWN:
                return replace(small, by=complete.STRATEGY.name)
            inform("the complete search cannot hope to end here, so --strategy auto takes over")
        elif self.strategy is complete.STRATEGY and complete.hopeless(self.request):
            advice = "; --strategy auto looks for large counterexamples, though it cannot rule any out"
            warn(
                "the complete search rules out small sizes, and is unlikely to end by itself here"
                + advice * takes("auto", self.request.goal)
            )
        return replace(self.strategy.run(self.request, resources).after(small), by=self.strategy.name)


def plan(name: str | None, request: Request, job_seconds: float | None, resources: Resources) -> Plan:
    """`name` is the strategy that the user chose, if any."""
    strategy = _chosen(name, request, resources)
    if reason := _obstacle(strategy, request, job_seconds):
        raise InputError(f"the {strategy.name} strategy {reason}{_advice(strategy, request, job_seconds)}")
    handed_over = name is None and strategy.name == "auto" and not (request.seeded or request.copies)
    return Plan(strategy, _fitted(strategy, request, job_seconds), request if handed_over else None)


def takes(name: str, goal: Goal) -> bool:
    """Whether a strategy would take the goal, with no seed and no other option."""
    if not isinstance(goal, EnvyGoal):
        return name == complete.STRATEGY.name and goal.people <= MAX_FAMILY_AGENTS
    return _obstacle(STRATEGIES[name], Request(name, goal), None) is None


def _chosen(name: str | None, request: Request, resources: Resources) -> Strategy:
    if request.seeded and name in (None, "anneal"):
        # Campaigns know every such search as `anneal`, with its defaults, whichever strategy runs it.
        usual, anneal = STRATEGIES[usual_strategy(request)], STRATEGIES["anneal"]
        return replace(
            usual, campaign=anneal.name, job_seconds=anneal.job_seconds, max_value=anneal.max_value
        )
    if name is None:
        name = usual_strategy(request)
        name = "complete" if name != "complete" and complete.began(request, resources) else name
    return STRATEGIES[name]


def _fitted(strategy: Strategy, request: Request, seconds: float | None) -> Request:
    """The request with the strategy's largest value and length of a job, where the user gave none."""
    goal, top = request.goal, strategy.max_value
    if request.start and top:
        top = max(top, magnitude(request.start.tensor))
    return replace(
        request,
        strategy=strategy.campaign or strategy.name,
        seconds=(strategy.job_seconds or 0) if seconds is None else seconds,
        goal=replace(goal, domain=Domain(goal.domain.name, goal.domain.max_value or top)),
    )


def _obstacle(strategy: Strategy, request: Request, seconds: float | None) -> str | None:
    """Why the strategy cannot take the request, in words that follow "the NAME strategy"."""
    goal, heuristic = request.goal, strategy.job_seconds is not None
    if not heuristic and (request.seeded or request.copies or request.jobs or seconds is not None):
        return "takes no start, copies, jobs or job-seconds, which apply to the heuristic strategies only"
    if not (strategy.any_goal or goal.family.plain):
        return "takes no other notion, groups or graph"
    if heuristic and goal.max_items == 0:
        return "needs a max-items of at least 1"
    if heuristic and goal.agents < 2:
        return "needs at least 2 agents"
    if request.start and not strategy.any_start and (misfit := _misfit(goal, request.start)):
        return f"cannot take this seed: {misfit}"
    return strategy.obstacle(_fitted(strategy, request, seconds))


def _misfit(goal: EnvyGoal, start: Start) -> str | None:
    if len(start.tensor) != goal.agents:
        return f"the start has {len(start.tensor)} agents, not {goal.agents}"
    if not goal.domain.contains(start.tensor) or magnitude(start.tensor) > LARGEST_MAX_VALUE:
        return f"the start's values are outside the domain, or past {LARGEST_MAX_VALUE:,}"
    if goal.max_items is not None and sum(start.copies) > goal.max_items:
        return f"the start has more than {goal.max_items} items"
    return None


def _advice(refusing: Strategy, request: Request, seconds: float | None) -> str:
    """A strategy is named only if it would take this very request."""
    for name in _ADVISED:
        if name != refusing.name and _obstacle(STRATEGIES[name], request, seconds) is None:
            return f"; use --strategy {name}"
    if takes("complete", request.goal) and not (request.seeded or request.copies):
        return "; use --strategy complete, with no --jobs or --job-seconds"
    if not any(takes(name, request.goal) for name in _ADVISED):
        return f"; no strategy takes this with so many agents, so ask about {MAX_FAMILY_AGENTS} or fewer"
    return ""
