"""A refutation by search in words: which sizes are possible, why each fails, and which pairs matter."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import groupby, permutations

from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.workers import stream
from fairsearch.solving.backends.bundles.arrays import MAX_AGENTS
from fairsearch.solving.bundle_index import TooManyBundles
from fairsearch.solving.explaining.bundle_sizes import Profile, Sizes
from fairsearch.solving.explaining.misses import NearMisses, Pair
from fairsearch.solving.question import Question

_LISTED = 8


def explain_search(question: Question, holders: Sequence[str], deadline: Deadline) -> Iterator[str]:
    """For a question whose answer is no: ever fuller stories, until the deadline."""
    if not deadline.passed:
        yield from stream(partial(_stories, question, holders), deadline)


def _stories(question: Question, holders: Sequence[str]) -> Iterator[str]:
    try:
        sizes = Sizes(question)
    except TooManyBundles:
        yield "An exhaustive search found no fair allocation. The bundles are too many to go through by size."
        return
    misses = NearMisses(sizes.agents)
    yield "\n".join(_story(question, holders, sizes, misses))
    if sizes.profiles != ([], True) and sizes.agents <= MAX_AGENTS:
        misses.search(question, sizes)
        yield "\n".join(_story(question, holders, sizes, misses))


def _story(question: Question, holders: Sequence[str], sizes: Sizes, misses: NearMisses) -> Iterator[str]:
    impossible = list(_impossible_sizes(sizes))
    counting = "no bundle can have" if impossible else "a bundle could have any size."
    yield (
        f"Suppose an allocation is {question.fairness}. Below, envy means envy that this does not allow. "
        f"Counting pair by pair, {counting}"
    )
    yield from impossible
    if not sizes.possible:
        yield "That leaves no size."
        return
    if clashes := [f"{larger} and {smaller}" for larger, smaller in sizes.clashes]:
        yield f"There is always envy between two bundles of these sizes: {_some(clashes)}."
    profiles, listed_all = sizes.profiles
    split = f"to split {_items(sizes.items)} into {sizes.agents} bundles of {_items(*sizes.possible)}"
    if listed_all and not profiles:
        yield f"That leaves no way {split}."
        return
    ways = _count(len(profiles), "way") if listed_all else "the other ways"
    yield f"That leaves {ways} {split}. The search finds envy in every such allocation."
    for profile in profiles[:_LISTED]:
        yield f"  {'+'.join(map(str, profile))}: {_failure(profile, misses)}."
    if len(profiles) > _LISTED:
        yield "  The less even splits fail too."
    yield from _rates(sizes, profiles[:_LISTED])
    yield from _pairs(misses, holders)


def _impossible_sizes(sizes: Sizes) -> Iterator[str]:
    if sizes.largest < sizes.items:
        yield (
            f"  more than {_items(sizes.largest)}: "
            "to stop envying it, the others would need more items than are left."
        )
    by_reason: dict[str, list[int]] = {}
    stranded, short, spare = sizes.stranded, sizes.shortage > 0, sizes.surplus > 0
    for size in sorted(set(range(sizes.largest + 1)) - set(sizes.possible)):
        sized = sizes.of_bundle == size
        rest = sized & ~stranded
        reasons = {
            "someone has no bundle to go with it without envy": stranded[:, sized].any(),
            "the others need more items than are left": short[rest].any(),
            "the others cannot take all that is left without envy": (spare & ~short)[rest].any(),
        }
        by_reason.setdefault(", or ".join(text for text, met in reasons.items() if met), []).append(size)
    for reason, ruled_out in by_reason.items():
        yield f"  {_items(*ruled_out)}: whoever holds it, {reason}."


def _failure(profile: Profile, misses: NearMisses) -> str:
    if not (near := misses.by_profile.get(profile)):
        return "two or more pairs are always envious" if misses.complete else "some pair is always envious"
    (own, other), times = max(near.items(), key=lambda entry: entry[::-1])
    found = f"{_count(near.total(), 'allocation')} with just one envious pair"
    if not misses.complete:
        return f"at least {found}"
    share = "each" if times == near.total() else f"{times:,}"
    return f"{found}; in {share}, the holder of {_items(own)} envies a holder of {other}"


def _rates(sizes: Sizes, profiles: Sequence[Profile]) -> Iterator[str]:
    met = {pair for profile in profiles for pair in permutations(profile, 2) if sizes.rejected[pair]}
    rates = sorted((Fraction(int(sizes.rejected[pair]), int(sizes.ways[pair])), pair) for pair in met)
    if shares := [f"{own} against {other}, {_percent(rate)}" for rate, (own, other) in reversed(rates)]:
        yield f"How often one envies another, over all ways to pick their two bundles: {_some(shares)}."


def _pairs(misses: NearMisses, holders: Sequence[str]) -> Iterator[str]:
    def named(pairs: Sequence[Pair]) -> str:
        return _some([f"{holders[own]} towards {holders[other]}" for own, other in pairs])

    total, vital = len(misses.pairs), sorted(misses.by_pair, key=lambda pair: (-misses.by_pair[pair], pair))
    if vital:
        order = ", the most frequent first" * misses.complete
        yield (
            f"{len(vital)} of the {total} ordered pairs matter: each is the only envious pair of some "
            f"allocation, which would be fair without it. They are{order}: {named(vital)}."
        )
    if spare := sorted(misses.settled - set(vital)):
        yield f"At these sizes, {_count(len(spare), 'pair')} cannot be the only envious one: {named(spare)}."
    if undecided := total - len(vital) - len(spare):
        yield f"It was too much work to tell whether {_count(undecided, 'ordered pair')} can be the only one."


def _some(entries: Sequence[str]) -> str:
    rest = f"; and {len(entries) - _LISTED:,} more" * (len(entries) > _LISTED)
    return "; ".join(entries[:_LISTED]) + rest


def _percent(rate: Fraction) -> str:
    if rate < Fraction(1, 100) or Fraction(99, 100) < rate < 1:
        return "under 1%" if 2 * rate < 1 else "over 99%"
    return f"{round(100 * rate)}%"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _items(*sizes: int) -> str:
    """Rising sizes, with runs shortened: "0, 2 to 5 or 7 items"."""
    words = []
    for _, places in groupby(enumerate(sizes), lambda entry: entry[1] - entry[0]):
        run = [size for _, size in places]
        words += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else list(map(str, run))
    listed = " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
    return f"{listed} item{'s' * (sizes != (1,))}"
