"""The CP-SAT back end, on counts of types. Its "none" comes without a proof."""

import importlib
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import Any

from fairsearch.solving.backends.levels import suits_levels
from fairsearch.solving.backends.linear_levels import strengthen
from fairsearch.solving.question import Backend, Question, Verdict
from fairsearch.verifier.model import Model, Terms, allocation_model

MODULE = "ortools.sat.python.cp_model"
# Presolve is reported to give wrong answers once the terms of a constraint can sum past this.
TRUSTED_SUM = 2**31
_WORKERS = 8  # Fewer would leave out subsolvers that matter, whatever the number of cores.


def program_of(model: Model) -> tuple[Any, list[Any]]:
    """The model as a `CpModel`, and its variables."""
    cp_model = importlib.import_module(MODULE)
    program = cp_model.CpModel()
    variables = [program.new_int_var(0, upper, "") for upper in model.uppers]
    for terms, limit in model.inequalities:
        chosen, coefficients = [variables[k] for _, k in terms], [coefficient for coefficient, _ in terms]
        program.add(cp_model.LinearExpr.weighted_sum(chosen, coefficients) <= limit)
    return program, variables


def _program(model: Model, seed: int) -> tuple[Any, Any, list[Any], Any]:
    """The module, the model in its terms with the variables, and a solver."""
    cp_model, (program, variables) = importlib.import_module(MODULE), program_of(model)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = _WORKERS
    solver.parameters.random_seed = seed % 2**30
    solver.parameters.catch_sigint_signal = False
    return cp_model, program, variables, solver


def solve_model(
    model: Model, seed: int, effort: float | None = None, minimise: list[int] | None = None
) -> list[int] | bool:
    """A solution; or False if there is none; or True if `effort`, in deterministic time, ran out."""
    cp_model, program, variables, solver = _program(model, seed)
    if minimise:
        program.minimize(sum(variables[k] for k in minimise))
    if effort is not None:
        solver.parameters.num_workers, solver.parameters.max_deterministic_time = 1, effort
    status = solver.solve(program)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return [solver.value(variable) for variable in variables]
    return bool(status != cp_model.INFEASIBLE)


def maximise(model: Model, gains: Terms, hint: dict[int, int], seed: int) -> Iterator[list[int] | int]:
    """Solutions, and upper bounds on the gain, as they are found. Run it in a worker."""
    cp_model, program, variables, solver = _program(model, seed)
    program.maximize(sum(gain * variables[k] for gain, k in gains))
    for k, value in hint.items():
        program.add_hint(variables[k], value)
    events: SimpleQueue[list[int] | int | None] = SimpleQueue()

    class Listener(cp_model.CpSolverSolutionCallback):  # type: ignore[name-defined, misc]
        def on_solution_callback(self) -> None:
            events.put([self.value(variable) for variable in variables])

    # A bound is a whole number below 2^31, held in a float.
    solver.best_bound_callback = lambda bound: events.put(math.floor(bound + 0.5))
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, program, Listener())
        solving.add_done_callback(lambda _: events.put(None))
        while (event := events.get()) is not None:
            yield event
    if solving.result() == cp_model.OPTIMAL:
        yield sum(gain * solver.value(variables[k]) for gain, k in gains)


def decide(question: Question) -> Verdict | None:
    model = allocation_model(*question.terms)
    if suits_levels(*question.terms):
        strengthen(model, question)
    solution = solve_model(model, question.seed)
    if isinstance(solution, bool):
        return None if solution else Verdict("cpsat")
    return Verdict("cpsat", question.reduced.counts([[solution[k] for k in row] for row in model.counts]))


def obstacle(question: Question) -> str | None:
    reduced = question.reduced
    if reduced.largest * 3 * sum(reduced.copies) < TRUSTED_SUM:
        return None
    rows = question.problem.rows
    if 3 * max(sum(abs(v) * copies for v, copies in zip(row, reduced.copies)) for row in rows) < TRUSTED_SUM:
        return None if sum(reduced.copies) < TRUSTED_SUM else "it cannot count so many copies reliably"
    return "it cannot hold these values exactly: a row's sums pass 2^31"


BACKEND = Backend(decide, obstacle, MODULE, uses_shares=True, any_notion=True, any_constraints=True)
