"""The jobs of a search by paths. A job takes the paths that begin in one way, and leaves the rest to others.

An implication fails where an allocation meets one notion and fails the other. An algorithm fails where one of
its paths is taken and the path's allocation fails the notion. So the solver is asked the same question, with
a path's inequalities in the place of the first notion.
"""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

from fairsearch.model.arrays import Array
from fairsearch.proving.algorithms.calls import Calls, Doubt, watching
from fairsearch.proving.algorithms.judging import Judge
from fairsearch.proving.algorithms.numbers import fractions_of_unknowns
from fairsearch.proving.algorithms.paths import Follower, Turn
from fairsearch.proving.algorithms.regions import Regions
from fairsearch.proving.goal import AlgorithmGoal
from fairsearch.proving.method import FOUND, OPEN, REFUTED, Case
from fairsearch.proving.proposers.proposer import TermProposer
from fairsearch.proving.proposers.sat import TermsBySat
from fairsearch.proving.proposers.smt import TermsByZ3
from fairsearch.proving.valuations import UnknownValuations, Valuations
from fairsearch.runtime.campaigns.jobs import Record
from fairsearch.verifier.notions.terms import Truth

Beginning = tuple[Turn, ...]
Cube = tuple[int, ...]  # Turn k of a beginning, as k or -k.


def solver_for(unknowns: UnknownValuations, by_z3: bool, seed: int) -> TermProposer:
    return TermsByZ3(unknowns, seed, whole=bool(unknowns.ranges)) if by_z3 else TermsBySat(unknowns, seed)


def follow_paths(
    goal: AlgorithmGoal, case: Case, stored: list[Any], budget: int, by_z3: bool, seed: int
) -> Record:
    """The `stored` inequalities are those of the case's cube. It takes at most twice `budget` paths."""
    unknowns = UnknownValuations(Valuations(goal), replace(case, cube=()))
    solver = solver_for(unknowns, by_z3, seed)
    if (point := solver.example(True, unknowns.all)) is None:
        return {"outcome": REFUTED, "empty": True}
    beginning = tuple((_read(inequality), literal > 0) for inequality, literal in zip(stored, case.cube))
    with watching(goal.algorithm, case.weights) as calls, fractions_of_unknowns():
        try:
            regions = Regions(unknowns, solver, point)
            # The many small questions about turns are quicker in a solver that has not seen the notion.
            follower = Follower(unknowns, regions, calls)
            job = _Job(unknowns, solver_for(unknowns, by_z3, seed), follower, Judge(goal, case, calls))
            return _checked(calls, job.run(beginning, budget)) | {"divides": follower.divides}
        except Doubt as doubt:
            return doubted(calls, doubt)


def _checked(calls: Calls, result: Record) -> Record:
    if result["outcome"] != FOUND:
        calls.require_pure()
        if calls.type_test:
            raise Doubt(calls.type_test)
    return result


def doubted(calls: Calls, doubt: Doubt) -> Record:
    """A sign of randomness or state is the truer cause, if there is one."""
    try:
        calls.require_pure()
    except Doubt as graver:
        doubt = graver
    return {"outcome": OPEN, "split": [], "reason": str(doubt), "erratic": doubt.erratic}


class _Job:
    def __init__(
        self, unknowns: UnknownValuations, solver: TermProposer, follower: Follower, judge: Judge
    ) -> None:
        self._unknowns, self._solver, self._follower, self._judge = unknowns, solver, follower, judge
        self._guards: dict[tuple[int, ...], list[Truth]] = defaultdict(
            list
        )  # By allocation, yet to be judged.
        self._closed: set[Cube] = set()
        self._fails = cache(lambda holders: unknowns.clause(list(holders)))

    def run(self, beginning: Beginning, budget: int) -> Record:
        waiting, paths, shortest, next_look = [beginning], 0, float("inf"), 1
        # Past the budget it goes on only to finish the small cases, each of which would cost a job.
        while waiting and (paths < budget or (paths < 2 * budget and len(waiting[-1]) > shortest)):
            if 0 < paths < budget:
                shortest = min(shortest, len(waiting[-1]))
            path = self._follower.follow(waiting.pop())
            paths, waiting = paths + 1, waiting + path.untaken
            if path.run.holders is None:
                return self._found(self._unknowns.read(path.point))
            self._guards[path.run.holders].append(path.guard)
            self._close(_cube(path.turns))
            if paths == next_look:  # A failure is often among the first paths.
                next_look *= 8
                if found := self._unfair():
                    return found
        if found := self._unfair():
            return found
        if not waiting:
            return {"outcome": REFUTED, "paths": paths}
        rest = [(_cube(turns), [_stored(inequality) for inequality, _ in turns]) for turns in waiting]
        return {"outcome": OPEN, "paths": paths, "closed": list(self._closed), "rest": rest}

    def _close(self, cube: Cube) -> None:
        while cube and (sibling := (*cube[:-1], -cube[-1])) in self._closed:
            self._closed.remove(sibling)
            cube = cube[:-1]
        self._closed.add(cube)

    def _unfair(self) -> Record | None:
        """An instance on one of the paths since the last look, on which that path's allocation fails."""
        unknowns, terms = self._unknowns, self._unknowns.terms
        while self._guards:
            holders, guards = self._guards.popitem()
            failing = terms.every([terms.some(guards), self._fails(holders)])
            if (point := self._solver.example(failing, unknowns.all)) is not None:
                return self._found(unknowns.read(point))
        return None

    def _found(self, rows: Array) -> Record:
        if (found := self._judge.find(rows)) is None:
            self._judge.require_repeatable(rows)
            raise Doubt("it does not do the same on unknown values as on plain numbers")
        return {"outcome": FOUND, **found}


def _cube(turns: Beginning) -> Cube:
    return tuple(place if holds else -place for place, (_, holds) in enumerate(turns, 1))


def _stored(inequality: Any) -> list[Any]:
    return [[k, str(factor)] for k, factor in inequality]


def _read(stored: Any) -> Any:
    return tuple((k, Fraction(factor)) for k, factor in stored)
