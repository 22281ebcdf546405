"""A counting proof: a tree of cases, listed depth first, each closed by weights on allocations."""

from typing import Any

from .budget import current
from .cases import Assumption, Case
from .family import Family
from .reading import record, require, sequence, whole
from .weighing import Scales


def check_counting(family: Family, items: int | None, steps: Any) -> None:
    """Check that the family has no counterexample with so many items, and so none with fewer."""
    require(
        family.plain and family.domain.endswith("no-chores"), "a counting proof is for EF-c with no chores"
    )
    items = whole(items, "the number of items of a counting proof")
    open_cases = [Case(family, items)]
    scales, budget = Scales(open_cases[0]), current()
    for step in sequence(steps, "the counting proof"):
        budget.spend(200)
        require(open_cases, "the counting proof goes on after its end")
        if isinstance(step, dict) and "weights" in step:
            case = open_cases.pop()
            weighted = record(step, "a step", ["weights"])["weights"]
            require(scales.refutes(case, weighted), "the weights do not close their case")
            if open_cases:
                open_cases[-1].rule_out(case.assumed[-1])
        else:
            record(step, "a step", Assumption._fields)
            row = whole(step["row"], "a row", 0, len(family.pairs) - 1)
            inside, outside = (whole(step[key], "a set", 0, 2**items - 1) for key in ("inside", "outside"))
            open_cases.append(open_cases[-1].assume(Assumption(row, inside, outside)))
        budget.accept(step)
    require(not open_cases, "the counting proof leaves a case open")
