"""The kinds of proof that an instance has no EF-c or EFX allocation."""

from typing import TYPE_CHECKING, Any

from .budget import paid
from .problem import Problem
from .reading import MAX_STEPS, record, require, sequence, whole

if TYPE_CHECKING:
    from .cnf import Formula


def check_refutation(problem: Problem, c: int, consensus: bool, refutation: Any) -> None:
    if isinstance(refutation, dict) and "gram" in refutation:
        from .gram import check_gram

        check_gram(problem, c, consensus, refutation)
    elif isinstance(refutation, dict) and "tree" in refutation:
        from .trees import check_tree

        check_tree(problem, c, consensus, refutation)
    elif isinstance(refutation, dict) and "steps" in refutation:
        _search_again(problem, c, consensus, refutation)
    else:
        from .lrat import check_lrat

        require_lrat_keys(refutation)
        check_lrat(refutation_formula(problem, c, consensus, refutation).finished(), refutation["lrat"])


def require_lrat_keys(refutation: Any) -> None:
    if isinstance(refutation, dict) and "formula" in refutation:
        record(refutation, "the refutation", ["lrat", "formula"], ["symmetries"])
    else:
        record(refutation, "the refutation", ["lrat"], ["agent", "classes", "weights"])


def _search_again(problem: Problem, c: int, consensus: bool, refutation: Any) -> None:
    record(refutation, "the refutation", ["steps"], ["agent"])
    steps = whole(refutation["steps"], "steps", 0, MAX_STEPS)
    if "agent" in refutation:
        from .shares import share_bounds
        from .single import search_bundle

        agent = whole(refutation["agent"], "the refutation's agent", 0, problem.agents - 1)
        bounds = [bound for bound in share_bounds(problem, c, consensus) if bound.agent == agent]
        found, _ = search_bundle(bounds, problem.copies, steps)
        require(not found, "a bundle meets the share bounds")
    else:
        from .bundles import BundleSearch

        fair = "EFX" if problem.notion == "efx" else f"EF-{c}"
        require(BundleSearch(problem, c, consensus, steps).run() is None, f"an {fair} allocation exists")


def refutation_formula(problem: Problem, c: int, consensus: bool, refutation: Any) -> "Formula":
    """The formula that a refutation's LRAT lines refer to."""
    if "formula" in refutation:
        return _by_levels(problem, c, consensus, refutation)
    return _by_inequalities(problem, c, consensus, refutation)


def _by_levels(problem: Problem, c: int, consensus: bool, refutation: Any) -> "Formula":
    from .leaders import break_symmetries
    from .levels import LevelFormula

    require(refutation["formula"] == "levels", "the refutation's formula is unknown")
    levels = LevelFormula(problem, c, consensus)
    break_symmetries(levels, refutation.get("symmetries", []))
    return levels.formula


def _by_inequalities(problem: Problem, c: int, consensus: bool, refutation: Any) -> "Formula":
    from .cnf import encode
    from .model import allocation_model, bundle_model, weighted_sum

    if "agent" not in refutation:
        require("classes" not in refutation, "classes need an agent")
        model = allocation_model(problem, c, consensus)
        if "weights" in refutation:
            for pair in paid(sequence(refutation["weights"], "the weights"), 30):
                whole(sequence(pair, "a weight", 2)[0], "an inequality", 0, len(model.inequalities) - 1)
                whole(pair[1], "a weight")
            model = weighted_sum(model, refutation["weights"])
        return encode(model)[0]
    require("weights" not in refutation, "weights are for the whole model, not for one agent")
    agent = whole(refutation["agent"], "the refutation's agent", 0, problem.agents - 1)
    classes = refutation.get("classes")
    if classes is not None:
        groups = [sequence(group, "a class") for group in paid(sequence(classes, "the classes"), 10)]
        listed = sorted(whole(kind, "a type") for group in groups for kind in paid(group, 10))
        require(all(groups) and listed == list(range(len(problem.copies))), "the classes are no partition")
    return encode(bundle_model(problem, c, consensus, agent, classes))[0]
