"""Existence for every number of items, where differences lie in {-1, 0, 1}.

There, an allocation is EF-c just when no envy passes c, EFX is EF-1, and envy adds up over the items. A
multiset of types is reducible if it has an envy-free allocation, or if it can stand in for one item of some
type: whoever holds that item, the multiset can be handed out with no more envy. A counterexample with fewest
items has no reducible part. So it is among the multisets listed here, each of which has a fair allocation.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import Any

from .budget import current, paid, spend
from .family import Family
from .reading import TooLarge, require, sequence, weight

Multiset = tuple[int, ...]

KEEP, FREE, MERGE = "k", "f", "m"
_MAX_TYPES = 600_000


def item_types(family: Family) -> list[tuple[int, ...]]:
    """Every way to value one item, by row."""
    levels = range(family.lowest, 2)
    if len(levels) ** len(family.rows) > _MAX_TYPES:
        raise TooLarge(f"{family.agents} agents have too many types of item")
    return list(
        filter(family.allows, paid(product(levels, repeat=len(family.rows)), 10 + len(family.implications)))
    )


def effect(family: Family, values: Sequence[int], holder: int) -> list[int]:
    """What one item adds to the envy in each comparison."""
    return [values[row] * ((holder == other) - (holder == own)) for row, own, other in family.comparisons]


def extensions(kept: Sequence[Multiset], types: int) -> Iterator[Multiset]:
    """The sorted multisets that are one larger, and all of whose largest proper parts are kept."""
    endings: dict[Multiset, set[int]] = defaultdict(set)
    size = len(kept[0]) if kept else 0
    for multiset in paid(kept, 5 + size):
        if multiset:
            endings[multiset[:-1]].add(multiset[-1])
    for multiset in kept:
        parts = [endings[multiset[:k] + multiset[k + 1 :]] for k in range(len(multiset))]
        spend(20 + size * (5 + size // 4 + min(map(len, parts), default=0)))
        for last in sorted(set.intersection(*parts)) if multiset else range(types):
            if not multiset or last >= multiset[-1]:
                yield (*multiset, last)


def check_irreducible(family: Family, items: int | None, levels: Any) -> None:
    """`levels[s - 1]` has a word for each extension of size s, in order, that settles it."""
    require(items is None, "a proof by levels is for any number of items")
    unit = family.max_value == 1 and not family.real
    require(unit, "a proof for every number of items needs differences in -1..1")
    types, longest = item_types(family), len(sequence(levels, "the levels")) + 1
    # An envy for each comparison is packed in one integer. One field's top bit tells if it is above a limit.
    width = longest.bit_length() + 2
    ones = sum(1 << place * width for place in range(len(family.comparisons)))
    tops, cost = ones << width - 1, weight(ones)

    @cache
    def packed(kind: int, holder: str) -> int:
        require("0" <= holder <= "9" and int(holder) < family.agents, "an allocation names an unknown agent")
        spend(20 + 4 * len(family.comparisons) * cost)
        return sum(
            part << place * width for place, part in enumerate(effect(family, types[kind], int(holder)))
        )

    def envy(multiset: Multiset, holders: str) -> int:
        require(len(holders) == len(multiset), "an allocation has the wrong length")
        return sum(map(packed, multiset, holders))

    def within(envies: int, limit: int) -> bool:
        return (tops + limit * ones - envies) & tops == tops

    limits = {KEEP: min(family.c, longest), FREE: 0}
    kept: list[Multiset] = [()]
    budget = current()
    for size, level in enumerate(levels, 1):
        require(type(level) is str, "a level is not text")
        spend(20 + len(level) // 2)
        words, survivors = iter(level.split()), []
        for multiset in extensions(kept, len(types)):
            word = next(words, "")
            budget.spend(50 + 4 * len(word) * cost)
            if word[:1] == MERGE:
                first, *rest = word[1:].split(":")
                require(first.isascii() and first.isdigit() and len(first) < 8, "a merge names no type")
                require(int(first) < len(types), "a merge names no type")
                require(size > 1 and len(rest) == family.agents, "a merge is malformed")
                for holder, holders in enumerate(rest):
                    added = envy(multiset, holders) - envy((int(first),), str(holder))
                    require(within(added, 0), "a merge adds envy")
            else:
                require(word[:1] in limits, "a multiset is left unsettled")
                require(
                    within(envy(multiset, word[1:]), limits[word[0]]), "an allocation leaves too much envy"
                )
                if word[0] == KEEP:
                    survivors.append(multiset)
            budget.accept(word)
        require(next(words, None) is None, "a level has words to spare")
        kept = survivors
    require(not kept, "the levels end before the irreducible multisets do")
