"""Random changes to a row: to its ranking of the types, and to the gaps between their values."""

from fairsearch.runtime.compiling.random_numbers import below, uniform
from fairsearch.runtime.compiling.records import Ints, Longs, Record

FINE = 200  # With values that go at least this high, there is room to keep them all distinct.

# The kinds of change. A percentage is drawn, and the first kind whose number is above it is made.
_REINSERT, _SWAP, _SCALE_GAP, _MATCH_GAP, _MATCH_SUM, _SCALE, _SHIFT = 22, 32, 48, 64, 78, 92, 100


class Row(Record):
    """A row that is being changed."""

    types: int
    lowest: int  # The least value that it may take.
    highest: int  # The greatest.
    copies: Ints  # [type]
    values: Ints  # [type]
    order: Ints  # [rank]: the types by rising value, before and after each change.
    random: Longs  # The state of the random numbers.


def rank(values: Ints, order: Ints, types: int) -> None:
    """Sort `order` by rising value. It is quick when the order is nearly right."""
    for place in range(1, types):
        kind = order[place]
        while place and values[order[place - 1]] > values[kind]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = kind


def _reinsert(values: Ints, order: Ints, start: int, end: int) -> None:
    """Move a type to another rank. Each rank keeps its value."""
    way = 1 if end > start else -1
    for place in range(start, end, way):
        moved, passed = order[place], order[place + way]
        values[moved], values[passed] = values[passed], values[moved]
        order[place], order[place + way] = passed, moved


def _regap(values: Ints, order: Ints, types: int, start: int, new: int, scaled: int) -> None:
    """Give this rank a new value, and move the higher ranks with it."""
    old = max(1, values[order[start]])
    factor = max(1, new) / old if scaled else 1.0
    for place in range(start, types):
        values[order[place]] = new + int((values[order[place]] - old) * factor + 0.5)


def _tidy(values: Ints, order: Ints, copies: Ints, types: int, highest: int) -> None:
    """Make goods distinct, with no gap wider than matters to small bundles, and use the range of values.

    A best type with one copy is always the one removed, so it should be worth no more than the second best.
    """
    under, factor = 0, 1.0
    for place in range(types):
        value = max(under + 1, int(values[order[place]] * factor + 0.5))
        widest = under + 1 if place == types - 1 and copies[order[place]] == 1 else under * 31 // 10 + 1
        if place and value > widest:
            factor, value = factor * widest / value, widest
        values[order[place]] = under = value
    if not highest // 8 <= under <= highest:
        factor, under = highest / 2 / under, 0
        for place in range(types):
            values[order[place]] = under = min(
                highest, max(under + 1, int(values[order[place]] * factor + 0.5))
            )


def _fit(values: Ints, types: int, lowest: int, highest: int) -> None:
    """Bring the values into range: by scaling if they are fine, and otherwise one by one."""
    largest = 1
    for kind in range(types):
        largest = max(largest, abs(values[kind]))
    factor = highest / 2 / largest if highest >= FINE and not highest // 8 <= largest <= highest else 1.0
    for kind in range(types):
        values[kind] = min(highest, max(lowest, int(values[kind] * factor)))


def _mirror(values: Ints, order: Ints, types: int) -> None:
    for place in range(types):
        values[place] = -values[place]
        if 2 * place < types:
            order[place], order[types - 1 - place] = order[types - 1 - place], order[place]


def _shift(row: Row, place: int) -> None:
    """Add one number to all values. It is about as large as a value up to this rank, at most."""
    values, order = row.values, row.order
    shift = int((values[order[below(row.random, place + 1)]] + 1) * (2 * uniform(row.random) - 1))
    shift = max(shift, row.lowest - values[order[0]])
    for kind in range(row.types):
        values[kind] += shift


def _change_values(row: Row) -> None:
    """Make one kind of change at the rank `a`. Some kinds take a second rank, `b`."""
    values, order, types, random = row.values, row.order, row.types, row.random
    a, b, percent = below(random, types), below(random, types), below(random, _SHIFT)
    value, under = values[order[a]], max(0, values[order[a - 1]]) if a else 0
    if percent < _REINSERT:
        _reinsert(values, order, a, b if below(random, 2) else max(0, a - 1))
    elif percent < _SWAP:
        values[order[a]], values[order[b]] = values[order[b]], value
    elif percent < _MATCH_GAP and value < 0:  # Only goods have their gaps changed, so a chore becomes one.
        values[order[a]] = -value if below(random, 2) else below(random, row.highest + 1)
    elif percent < _SCALE_GAP:
        gap = int((value - under + under / 8 + 0.5) * (0.2 + 1.6 * uniform(random)) ** 2)
        _regap(values, order, types, a, under + gap, below(random, 3))
    elif percent < _MATCH_GAP:  # A verdict turns where one value passes another, or the sum of two.
        gap = (values[order[below(random, a)]] if below(random, 3) else 0) + 2 * below(random, 2) - 1
        _regap(values, order, types, a, under + max(0, gap), below(random, 3))
    elif percent < _MATCH_SUM:
        other = values[order[below(random, types)]] * (below(random, 3) - 1)
        values[order[a]] = values[order[b]] + other + 2 * below(random, 2) - 1
    elif percent < _SCALE:
        values[order[a]] = int(value * (0.6 + 0.8 * uniform(random)) ** 2) + below(random, 3) - 1
    else:
        _shift(row, b)


def change(row: Row) -> None:
    """Make one random change, and bring the values back into their range."""
    values, order, types = row.values, row.order, row.types
    mirrored = row.lowest < 0 and below(row.random, 2) == 0  # The changes to gaps are written for goods.
    if mirrored:
        _mirror(values, order, types)
    _change_values(row)
    if mirrored:
        _mirror(values, order, types)
    if row.lowest > 0:
        rank(values, order, types)
        _tidy(values, order, row.copies, types, row.highest)
    else:
        _fit(values, types, row.lowest, row.highest)
        rank(values, order, types)
