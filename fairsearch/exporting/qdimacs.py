"""The search for a counterexample as one quantified formula, for outside QBF solvers."""

from itertools import product

from fairsearch.exporting.formulas import clause_lines, comment_lines
from fairsearch.model.arguments import whole
from fairsearch.model.errors import InputError
from fairsearch.proving.goal import EnvyGoal
from fairsearch.verifier.claims import MAX_FAMILY_AGENTS, MAX_FAMILY_ITEMS
from fairsearch.verifier.cnf import TRUE, ladder
from fairsearch.verifier.counterexample import CounterexampleFormula


def qdimacs(goal: EnvyGoal, items: int) -> str:
    """There are values such that, for all allocations, some envy outlasts c removals.

    It is true just when a counterexample with so many items exists. A third, innermost block of
    variables only turns the matrix into clauses.
    """
    whole("agents", goal.agents, 1, MAX_FAMILY_AGENTS)
    if not goal.fairness.notion.graded:
        raise InputError(f"qdimacs is written for EF-c only, not for {goal.fairness}")
    if goal.domain.max_value is None:
        raise InputError(f"qdimacs needs max-value for the domain {goal.domain.name}")
    formula = CounterexampleFormula(goal.family, whole("items", items, 1, MAX_FAMILY_ITEMS))
    formula.break_symmetry()
    outer = formula.variables
    codes = [[formula.variable() for _ in range((goal.agents - 1).bit_length())] for _ in range(items)]
    universal = formula.variables
    holds = [_holders(formula, code, goal.agents) for code in codes]
    formula.add(*(reason for test in goal.family.comparisons for reason in _envy(formula, holds, *test)))
    blocks = [("e", 1, outer), ("a", outer + 1, universal), ("e", universal + 1, formula.variables)]
    prefix = "".join(f"{q} {' '.join(map(str, range(a, b + 1)))} 0\n" for q, a, b in blocks if a <= b)
    clauses = formula.finished()
    family = goal.family
    question = (
        f"Question: does some {family.domain} instance (agents: {family.agents}, items: {items}, "
        f"differences: {family.lowest} to {family.max_value}) have no complete {goal.fairness} allocation?"
    )
    comments = comment_lines([question, "The formula is true just when one does."])
    return f"{comments}p cnf {formula.variables} {len(clauses)}\n{prefix}{clause_lines(clauses)}"


def _holders(formula: CounterexampleFormula, code: list[int], agents: int) -> list[int]:
    """For each agent, a literal that says that the code names it. Spare codes wrap round."""
    holds = [formula.variable() for _ in range(agents)] if code else [TRUE]
    for number, signs in enumerate(product((-1, 1), repeat=len(code))):
        for agent, literal in enumerate(holds):
            differs = [-sign * bit for sign, bit in zip(signs, code)]
            formula.add(*differs, literal if agent == number % agents else -literal)
    return holds


def _envy(
    formula: CounterexampleFormula, holds: list[list[int]], row: int, own: int, other: int
) -> list[int]:
    """For each cap, a literal that implies that the capped contributions sum past c caps."""
    family, reasons = formula.family, []
    values = range(family.lowest, family.max_value + 1)
    for cap in range(1 if family.c else family.max_value, family.max_value + 1):
        ladders, budget = [], -(family.c * cap + 1)
        for item, holder in zip(formula.values, holds):
            levels = range(-family.max_value, cap + 1)
            reaches = formula.chain(len(levels) - 1)  # The contribution is at least the next level up.
            for level, literal in zip(levels[1:], reaches):
                if level > 0:
                    formula.add(-literal, holder[own], holder[other])
                for k, value in enumerate(values):
                    differs = [-item[row][k - 1]] * (k > 0) + item[row][k : k + 1]
                    for agent, contribution in ((other, value), (own, -value)):
                        if contribution < level:
                            formula.add(-literal, -holder[agent], *differs)
            least, steps = ladder([-level for level in levels], reaches)
            ladders.append(steps)
            budget -= least
        reasons.append(formula.diagram(ladders, budget))
    return reasons
