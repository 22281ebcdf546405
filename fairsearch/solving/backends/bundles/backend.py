"""The back end that gives out whole bundles, and the proofs of what any search by bundles refutes."""

from contextlib import suppress

from fairsearch.solving import shares
from fairsearch.solving.backends.bundles.search import Listing, obstacle
from fairsearch.solving.question import Backend, Question, Verdict
from fairsearch.solving.trees.prover import grow_tree, largest_listed
from fairsearch.verifier.budget import spending
from fairsearch.verifier.bundles import BundleSearch, OutOfSteps
from fairsearch.verifier.options import UNIT_BITS
from fairsearch.verifier.reading import TooLarge
from fairsearch.verifier.trees import check_tree

# Steps that take under a second to check, with short tables.
_QUICK_SEARCH, _QUICK_TREE = 300_000, 100_000
_FEW_STEPS = 2_000
_FEW_OPTIONS = 2**14


def exhaust(question: Question) -> Verdict | None:
    """A "none" comes certified if that is quick."""
    listing = Listing(question, up_to_symmetry=True)
    counts = listing.first()
    if counts is not None:
        return Verdict("bundles", question.reduced.counts(counts))
    steps, options = listing.steps, listing.options
    if steps <= min(_QUICK_SEARCH, _short(options)) and (verdict := _by_short_search(question)):
        return verdict
    quick = options <= _FEW_OPTIONS and steps * (1 + options // UNIT_BITS) <= _QUICK_TREE
    if quick and not question.proved_later:
        with suppress(TooLarge):
            return _by_tree(question, "bundles", None)
    return Verdict("bundles")


def certify(question: Question, by: str) -> Verdict | None:
    """A checked refutation of what `by` has refuted: by share bounds, by a short search, or by a tree."""
    try:
        if verdict := shares.refute(question):
            return verdict
        largest = largest_listed(question, by)
        # `exhaust` has already tried the short search, if it had a chance.
        if largest is None and by != "bundles" and (verdict := _by_short_search(question)):
            return verdict
        return _by_tree(question, by, largest)
    except TooLarge:
        return None


def _by_tree(question: Question, by: str, largest: int | None) -> Verdict:
    verdict = grow_tree(question, largest)
    if verdict.refutation:
        check_tree(*question.terms, verdict.refutation)
    return Verdict(by, verdict.counts, verdict.refutation)


def _short(options: int) -> int:
    """Up to so many steps a search beats a tree, which is set up twice and tries most options."""
    return _FEW_STEPS + 2 * options


@spending()
def _by_short_search(question: Question) -> Verdict | None:
    try:
        search = BundleSearch(*question.terms, _QUICK_SEARCH)
        options = search.first.bit_count()
        search.max_steps = min(_short(options), _QUICK_SEARCH // (1 + options // _FEW_OPTIONS))
        bundles = search.run()
    except (OutOfSteps, TooLarge):
        return None
    if bundles is None:
        return Verdict("bundles", refutation={"steps": search.steps})
    return Verdict("bundles", question.reduced.counts([bundles[agent] for agent in sorted(bundles)]))


BACKEND = Backend(exhaust, obstacle, any_notion=True, any_constraints=True)
