"""The back end that gives out whole bundles, and the proofs of what any search by bundles refutes."""

from fairsearch.solving import shares
from fairsearch.solving.backends.bundles.search import Listing, obstacle
from fairsearch.solving.question import Backend, Question, Verdict
from fairsearch.solving.trees.prover import grow_tree, largest_listed
from fairsearch.verifier.budget import spending
from fairsearch.verifier.bundles import BundleSearch, OutOfSteps
from fairsearch.verifier.options import UNIT_BITS
from fairsearch.verifier.reading import TooLarge
from fairsearch.verifier.trees import check_tree

_QUICK_STEPS = 300_000  # About a second of the verifier's search, with short tables.


def exhaust(question: Question) -> Verdict | None:
    """A "none" comes certified if the verifier's search can repeat it quickly."""
    listing = Listing(question, up_to_symmetry=True)
    counts = listing.first()
    if counts is not None:
        return Verdict("bundles", question.reduced.counts(counts))
    repeatable = listing.steps <= _QUICK_STEPS and not question.constraints
    repeated = _by_verifier(question) if repeatable else None
    return repeated or Verdict("bundles")


def certify(question: Question, by: str) -> Verdict | None:
    """A checked refutation of what `by` has refuted: by share bounds, by a short search, or by a tree."""
    try:
        if verdict := shares.refute(question):
            return verdict
        largest = largest_listed(question, by)
        # `exhaust` has already tried the short search, if it had a chance.
        if largest is None and by != "bundles" and (verdict := _by_verifier(question)):
            return verdict
        verdict = grow_tree(question, largest)
        if verdict.refutation:
            check_tree(*question.terms, verdict.refutation)
        return Verdict(by, verdict.counts, verdict.refutation)
    except TooLarge:
        return None


@spending()
def _by_verifier(question: Question) -> Verdict | None:
    try:
        search = BundleSearch(*question.terms, _QUICK_STEPS)
        search.max_steps //= 1 + search.first.bit_length() // (4 * UNIT_BITS)
        bundles = search.run()
    except (OutOfSteps, TooLarge):
        return None
    if bundles is None:
        return Verdict("bundles", refutation={"steps": search.steps})
    return Verdict("bundles", question.reduced.counts([bundles[agent] for agent in sorted(bundles)]))


BACKEND = Backend(exhaust, obstacle, any_notion=True, any_constraints=True)
