"""A refutation by the share bounds on one agent's bundle, in words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import mul

from fairsearch.display.words import plural
from fairsearch.explaining import prose
from fairsearch.explaining.prose import Argument, Paragraph, formula, series
from fairsearch.explaining.subject import Subject
from fairsearch.verifier.problem import Row
from fairsearch.verifier.shares import ShareBound, oriented, share_bounds
from fairsearch.verifier.single import size_limit

_MOST_PARAGRAPHS = 4
_LONGEST_LIST = 300  # Characters.
_MOST_TRIES = 200_000


def by_rounding(subject: Subject, agent: int) -> Argument | None:
    """A whole proof, if one row's two bounds leave no whole number between them."""
    bounds = _bounds(subject, agent)
    upper = {bound.row: bound for bound in bounds if bound.sign > 0}
    for lower in bounds:
        if lower.sign < 0 and lower.row in upper and -lower.limit > upper[lower.row].limit:
            told = _told(subject, agent, [upper[lower.row], lower], listed=True)
            text = f"Both bounds are for the same row, and no {formula('k')} meets both."
            return Argument([*told.paragraphs, Paragraph("Contradiction.", text)], True, 0)
    return None


def by_parity(subject: Subject, agent: int) -> Argument | None:
    """A whole proof, if the bundle has at most k items and must meet every sum modulo 2 of k + 1 sets."""
    bounds, types = _bounds(subject, agent), len(subject.type_names)
    if (size := size_limit(bounds)) is None:
        return None
    to_meet = {_mask(b.row): b for b in bounds if b.sign < 0 and b.limit < 0 and min(b.row) >= 0}
    everything = (1 << types) - 1
    if not to_meet or not (sums := _span(sorted({*to_meet, everything}), size + 1)):
        return None
    limiting = next(b for b in bounds if size_limit([b]) == size)
    used = [to_meet[mask] for mask in sums if mask in to_meet] or [*to_meet.values()][:1]
    basis = [tuple(sums[2**k] >> kind & 1 for kind in range(types)) for k in range(size + 1)]
    who = subject.holder(agent)
    copies = ", with all copies" * (max(subject.question.reduced.copies) > 1)
    or_all = ", or the set of all items" * (everything in sums and everything not in to_meet)
    if max(limiting.row) > 1:
        few = f"Each item is worth at least {min(limiting.row):,} in the upper bound, so {who}"
    else:
        few = f"But {who}"
    weighted = any(max(bound.row) > 1 for bound in used)
    bounded = "the set of positive entries of a row" if weighted else "a set"
    sets = (
        f"Start from the {plural(size + 1, 'set')} {series(map(subject.set_of, basis))}{copies}. The "
        f"symmetric difference of any one or more of them is {bounded} with such a lower bound{or_all}. "
        f"So {who} holds an item of it."
    )
    contradiction = (
        f"There are {2 ** (size + 1):,} ways to choose some of these sets. {few} has at most "
        f"{plural(size, 'item')}, so its bundle has at most {plural(2**size, 'subset')}. Hence two choices "
        "have symmetric differences that meet the bundle in the same items. The sets that are in just one "
        "of the two choices then have a symmetric difference that misses the bundle, which cannot be."
    )
    told = _told(subject, agent, [limiting, *used], listed=False)
    after = [Paragraph("The sets.", sets), Paragraph("Contradiction.", contradiction)]
    return Argument([*told.paragraphs, *after], told.whole, 0)


def bounds_told(subject: Subject, agent: int) -> Argument:
    """The bounds, without the reason why no bundle meets them."""
    return Argument(_told(subject, agent, _bounds(subject, agent), listed=True).paragraphs)


def _bounds(subject: Subject, agent: int) -> list[ShareBound]:
    return [bound for bound in share_bounds(*subject.question.terms) if bound.agent == agent]


def _mask(row: Row) -> int:
    return sum(1 << kind for kind, value in enumerate(row) if value)


def _span(sets: list[int], dimension: int) -> list[int] | None:
    """The sums of so many sets, if all but the empty one are among these. Entry k sums by the bits of k."""
    allowed, tries = set(sets), _MOST_TRIES

    def extended(sums: list[int], start: int) -> list[int] | None:
        nonlocal tries
        if len(sums) >> dimension:
            return sums
        for place in range(start, len(sets)):
            if (tries := tries - len(sums)) < 0:
                break
            further = [sets[place] ^ known for known in sums]
            if allowed.issuperset(further) and (found := extended(sums + further, place + 1)):
                return found
        return None

    return extended([0], 0) if len(sets).bit_length() >= dimension else None


def _told(subject: Subject, agent: int, bounds: Sequence[ShareBound], listed: bool) -> Argument:
    """Bounds that follow by the same sums share a paragraph."""
    arcs: dict[Row, set[tuple[int, int]]] = defaultdict(set)
    for row, own, other in subject.comparisons():
        canonical, forward = oriented(row)
        arcs[canonical].add((own, other) if forward else (other, own))
    alike: dict[tuple[int, int, int, Row], list[ShareBound]] = defaultdict(list)
    for bound in bounds:
        layers = tuple(_layers(arcs[bound.row], bound))
        alike[-bound.sign, bound.limit, max(map(abs, bound.row)), layers].append(bound)
    groups = sorted(alike.items(), key=lambda entry: (len(entry[1]) > 1, entry[0][0], -len(entry[1])))
    quoting = any(not set(bound.row) <= {0, 1} for bound in bounds)
    setting = prose.sentences(subject.setting(), subject.entries() if quoting else "")
    paragraphs = [Paragraph("Setting.", setting), Paragraph("Arcs.", _rule(subject, bounds))]
    for (*_, layers), group in groups[:_MOST_PARAGRAPHS]:
        heading = f"{'Upper' if group[0].sign > 0 else 'Lower'} bound{'s' * (len(group) > 1)}."
        paragraphs.append(Paragraph(heading, _derived(subject, group, layers, listed)))
    if rest := sum(len(group) for _, group in groups[_MOST_PARAGRAPHS:]):
        more = f"The bundle of {subject.holder(agent)} has {plural(rest, 'further bound')} of this kind."
        paragraphs.append(Paragraph("", more))
    return Argument(paragraphs, not rest)


def _rule(subject: Subject, bounds: Sequence[ShareBound]) -> str:
    i, j, d, c = formula("i"), formula("j"), formula("d"), subject.question.c
    signed = any(min(row) < 0 for row, _, _ in subject.comparisons())
    arcs = f"Fix a row, and draw an arc from {i} to {j} if {i} judges {j} by it"
    arcs += f", or if {j} judges {i} by its negative." if signed else "."
    if not c:
        return f"{arcs} The row's value of a bundle can then never rise along an arc."
    if all(set(bound.row) <= {0, 1} for bound in bounds):
        return (
            f"{arcs} Of the items that the row counts, {j} then holds at most {c} more than {i}. Along a "
            f"path of {d} arcs, the number rises by at most {formula(f'{c} d') if c > 1 else d}."
        )
    return (
        f"{arcs} Along each arc, the row's value of a bundle then rises by at most {f'{c} times ' * (c > 1)}"
        f"the row's largest {'absolute ' * signed}entry."
    )


def _layers(arcs: set[tuple[int, int]], bound: ShareBound) -> Iterator[int]:
    """How many agents are one arc away, how many two, and so on: towards the agent for an upper bound."""
    pairs = [arc if bound.sign < 0 else arc[::-1] for arc in arcs]
    seen = layer = {bound.agent}
    while layer := {end for start, end in pairs if start in layer} - seen:
        seen = seen | layer
        yield len(layer)


def _derived(subject: Subject, group: list[ShareBound], layers: Row, listed: bool) -> str:
    """The arithmetic is that of the row whose total is the least helpful."""
    problem, c, _ = subject.question.terms
    first, who, k = group[0], subject.holder(group[0].agent), formula("k")
    sign, slack = first.sign, c * max(map(abs, first.row))
    totals = [sum(map(mul, bound.row, problem.copies)) for bound in group]
    total = max(totals) if sign > 0 else min(totals)
    amount = f"{'at most ' if sign > 0 else 'at least '}" * (len(set(totals)) > 1) + f"{total:,}"
    sets = all(set(bound.row) <= {0, 1} for bound in group)
    rows = series(subject.set_of(bound.row) if sets else prose.row(bound.row) for bound in group)
    named = f": {rows}" * ((listed or len(group) == 1) and prose.length(rows) <= _LONGEST_LIST)
    some = "One row" if len(group) == 1 else f"Each of {len(group):,} rows"
    if {bound.row for bound in group} <= {row for row, own, _ in subject.comparisons() if own == first.agent}:
        some += f" of {who}"
    if len(group) == 1 and set(first.row) == {1}:
        opening, held = f"{some} counts all {plural(total, 'item')}.", f"holds {k} items"
    elif sets:
        opening, held = f"{some} counts a set of {amount} items{named}.", f"holds {k} items of the set"
    else:
        opening, held = (
            f"{some} values all the items together at {amount}{named}.",
            f"has a bundle of the value {k}",
        )
    paths = series(
        f"{plural(count, subject.noun)} by {plural(distance, 'arc')}"
        for distance, count in enumerate(layers, 1)
    )
    reach = f"{who} is reached from" if sign > 0 else f"{who} reaches"
    spread = slack * first.distances
    n, relation = problem.agents, "<=" if sign > 0 else ">="
    inequality = f"{n} k {'-' if sign > 0 else '+'} {spread:,} {relation} {total:,}"
    bound = formula(f"k {relation} {sign * first.limit:,}")
    return (
        f"{opening} Under it, {reach} {paths}. So if {who} {held}, then adding up all "
        f"the bundles gives {formula(inequality)}, and hence {bound}."
    )
