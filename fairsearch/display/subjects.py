"""What there is to look at in the result of a search or of an answer."""

from dataclasses import replace

from fairsearch.allocators.allocate import AllocateResult
from fairsearch.analysis.check import CheckResult
from fairsearch.display.scenes import Scene
from fairsearch.display.sentences.research import ResearchResult, fault_sentence
from fairsearch.model.allocation import Allocation
from fairsearch.model.errors import InputError
from fairsearch.model.fairness import Fairness
from fairsearch.model.result import Result
from fairsearch.model.status import Status
from fairsearch.solving.answer import SolveResult

Answer = SolveResult | CheckResult | AllocateResult


def scene_of(result: Result, allocation: object) -> Scene | None:
    """None for a result that is about no one instance. A given allocation takes the place of its own."""
    if isinstance(result, ResearchResult):
        scene = _counterexample(result)
    elif isinstance(result, Answer):
        scene = _answer(result, needs_allocation=allocation is None)
    else:
        return None
    return scene if allocation is None else replace(scene, allocation=allocation, both=False, remark=None)


def _counterexample(result: ResearchResult) -> Scene:
    if result.instance is None:
        why = "there is no counterexample in its class"
        if result.status == Status.UNKNOWN:
            why = "it stopped before it had a counterexample"
        raise InputError(f"this result has no instance to show: {why} (status {result.status})")
    goal = result._goal
    consensus = goal is not None and isinstance(goal.fairness, Fairness) and goal.fairness.consensus
    remark = fault_sentence(goal, result.error) if goal and goal.shown_by_allocation else None
    return Scene(result.instance, result.allocation, consensus, both=True, remark=remark)


def _answer(result: Answer, needs_allocation: bool) -> Scene:
    """Where no allocation is fair, the instance is the point."""
    instance = result._given.instance()
    allocation: Allocation | None
    if isinstance(result, CheckResult):
        allocation, stopped = result._given.allocation, result.c is None
    else:
        allocation, stopped = result.allocation, result.status == Status.UNKNOWN
    if stopped and allocation is None and (needs_allocation or instance is None):
        best = isinstance(result, SolveResult) and result.best_allocation is not None
        advice = "; show(result, result.best_allocation) gives the best one found" * best
        raise InputError(f"this result has no allocation to show: a limit came before the answer{advice}")
    if instance is None:
        raise InputError(
            "this result has not kept its instance, which is large or unknown: call show(instance, result)"
        )
    return Scene(instance, allocation, not isinstance(result, AllocateResult) and result.consensus)
