"""The fair allocation with the greatest welfare, which is the sum of utilities, or the greatest impact."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from fairsearch.fairness.notion import Notion
from fairsearch.fairness.parts import simplified
from fairsearch.model.allocation import counted, named
from fairsearch.model.arrays import Array
from fairsearch.model.envy import grade
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.numbers import ratio, to_json
from fairsearch.model.status import Status
from fairsearch.model.utilities import greedy, objective_table
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.progress import Progress, Reporter
from fairsearch.runtime.workers import Ended, Workers
from fairsearch.solving import enumeration, linear
from fairsearch.solving.answer import SolveResult
from fairsearch.solving.portfolio import warn_of_failure
from fairsearch.solving.question import Question
from fairsearch.solving.texts import searches
from fairsearch.solving.texts.decide import are_few
from fairsearch.verifier.constraints import Constraints
from fairsearch.verifier.model import allocation_model

Event = tuple[str, Array | int]  # Who says so, and a fair allocation or an upper bound.
Search = Callable[[Question, Array], Iterator[Event]]


def maximised(
    result: SolveResult,
    objective: str,
    instance: Instance,
    fairness: Fairness | Notion,
    constraints: Constraints | None,
    deadline: Deadline,
    seed: int,
    report: Reporter,
) -> SolveResult:
    """Improve on the result's allocation until it is the best or time is up."""
    table, denominator = objective_table(instance, objective)  # Each item's gain.
    unfair = greedy(instance, table)
    upper = free = int((table * unfair).sum())
    keys: dict[str, Any] = {f"unconstrained_{objective}": ratio(free, denominator)}
    if result.status != Status.EXISTS:
        keys[f"{objective}_upper"] = None if result.status == Status.NONE else ratio(free, denominator)
        return replace(result, **keys)
    best, by = counted(instance, result.allocation), None
    fairness, constraints = simplified(instance, fairness, constraints)
    if isinstance(fairness, Fairness):
        # Items with equal differences are alike only if they gain the same too.
        question = Question.about(instance, fairness, seed, constraints, list(map(tuple, table.T.tolist())))
        best = unfair if _is_fair(question, question.reduced.merge(unfair)) else best
        question = replace(question, start=question.reduced.merge(best))
        tasks: list[Any] = [partial(_by_item, search, question, table) for search in (_by_listing, _by_model)]
    else:
        text = searches.TextQuestion(
            instance, fairness, seed, deadline.end < math.inf, constraints=constraints
        )
        chosen = (searches.best_by_sweep, searches.best_by_model)[: 1 if are_few(instance) else 2]
        tasks = [partial(search, text, table, int((table * best).sum())) for search in chosen]
    reached = int((table * best).sum())

    def bounds() -> Progress:
        low, high = (to_json(ratio(bound, denominator)) for bound in (reached, upper))
        return Progress(f"the {objective} lies in {low}..{high}")

    report(bounds())
    with Workers(tolerant=True) as workers:
        for name, task in zip(("listing", "linear"), tasks if reached < upper else ()):
            workers.start(name, partial(searches.within_limits, task))
        for name, event in workers.events(deadline):
            if not isinstance(event, tuple):
                if isinstance(event, Ended) and event.killed:
                    warn_of_failure(name, event)
                continue
            solver, finding = event
            if isinstance(finding, int):
                upper, by = min((upper, by), (finding, solver), key=lambda bound: bound[0])
            elif (gain := int((table * finding).sum())) > reached:
                best, reached = finding, gain
            if reached > upper:
                raise RuntimeError(
                    f"internal error: {by} bounded the {objective} below that of an allocation"
                )
            report(bounds())
            if reached == upper:
                break
    optimal = reached == upper
    keys |= {objective: ratio(reached, denominator), f"{objective}_upper": ratio(upper, denominator)}
    return replace(
        result,
        status=Status.OPTIMAL if optimal else Status.UNKNOWN,
        allocation=named(instance, best),
        certified=optimal and by is None and result.certified,
        decided_by=(by or (objective if result.certified else result.decided_by)) if optimal else None,
        seconds=deadline.elapsed,
        **keys,
    )


def _is_fair(question: Question, counts: Array) -> bool:
    return bool(question.admits(counts)) and grade(question.reduced, counts, question.fairness) <= question.c


def _by_item(search: Search, question: Question, table: Array) -> Iterator[Event]:
    """A search by type, with each of its allocations checked."""
    reduced = question.reduced
    for solver, finding in search(question, table[:, [members[0] for members in reduced.members]]):
        if not isinstance(finding, int) and not _is_fair(question, finding):
            raise RuntimeError(f"internal error: {solver} returned an allocation that is not fair")
        yield solver, finding if isinstance(finding, int) else reduced.expand(finding)


def _by_listing(question: Question, gains: Array) -> Iterator[Event]:
    if (batches := enumeration.every_fair(question)) is None:
        return
    best = None
    for batch in batches:
        if len(batch):
            sums = (batch * gains).sum(axis=(1, 2))
            if best is None or sums.max() > best:
                best = int(sums.max())
                yield "listing", question.reduced.counts(batch[sums.argmax()])
    assert best is not None
    yield "listing", best


def _by_model(question: Question, gains: Array) -> Iterator[Event]:
    assert question.start is not None
    model = allocation_model(*question.terms)
    variables = [variable for bundle in model.counts for variable in bundle]
    start = dict(zip(variables, question.start.ravel().tolist()))
    solver = linear.solver_for(model)
    for event in linear.ascend(model, list(zip(gains.ravel().tolist(), variables)), start, question.seed):
        if isinstance(event, int):
            yield solver, event
        else:
            yield solver, question.reduced.counts([[event[k] for k in bundle] for bundle in model.counts])
