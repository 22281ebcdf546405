"""The kinds of proof that an instance has no EF-c or EFX allocation."""

from typing import Any

from .budget import paid
from .bundles import MAX_STEPS, BundleSearch
from .cnf import Formula, encode
from .gram import check_gram
from .lrat import check_lrat
from .model import allocation_model, bundle_model, weighted_sum
from .problem import Problem
from .reading import record, require, sequence, whole
from .shares import share_bounds
from .single import search_bundle
from .trees import check_tree


def check_refutation(problem: Problem, c: int, consensus: bool, refutation: Any) -> None:
    if isinstance(refutation, dict) and "gram" in refutation:
        check_gram(problem, c, consensus, refutation)
    elif isinstance(refutation, dict) and "tree" in refutation:
        check_tree(problem, c, consensus, refutation)
    elif isinstance(refutation, dict) and "steps" in refutation:
        steps = whole(
            record(refutation, "the refutation", ["steps"], ["agent"])["steps"], "steps", 0, MAX_STEPS
        )
        if "agent" in refutation:
            agent = whole(refutation["agent"], "the refutation's agent", 0, problem.agents - 1)
            bounds = [bound for bound in share_bounds(problem, c, consensus) if bound.agent == agent]
            require(not search_bundle(bounds, problem.copies, steps)[0], "a bundle meets the share bounds")
        else:
            require(
                BundleSearch(problem, c, consensus, steps).run() is None,
                f"an {'EFX' if problem.notion == 'efx' else f'EF-{c}'} allocation exists",
            )
    else:
        record(refutation, "the refutation", ["lrat"], ["agent", "classes", "weights"])
        check_lrat(refutation_formula(problem, c, consensus, refutation).finished(), refutation["lrat"])


def refutation_formula(problem: Problem, c: int, consensus: bool, refutation: Any) -> Formula:
    """The formula that a refutation's LRAT lines refer to."""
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
