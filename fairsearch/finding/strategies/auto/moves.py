"""Random changes to a row: to its ranking of the types, and to the gaps between their values."""

from fairsearch.runtime.compiling.random_numbers import below, uniform
from fairsearch.runtime.compiling.records import Ints, Longs

FINE = 200  # With values that go at least this high, there is room to keep them all distinct.


def rank(row: Ints, order: Ints, types: int) -> None:
    """Sort `order` by rising value. It is quick when the order is nearly right."""
    for place in range(1, types):
        kind = order[place]
        while place and row[order[place - 1]] > row[kind]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = kind


def _reinsert(row: Ints, order: Ints, start: int, end: int) -> None:
    """Move a type to another rank. Each rank keeps its value."""
    way = 1 if end > start else -1
    for place in range(start, end, way):
        moved, passed = order[place], order[place + way]
        row[moved], row[passed] = row[passed], row[moved]
        order[place], order[place + way] = passed, moved


def _regap(row: Ints, order: Ints, types: int, start: int, new: int, scaled: int) -> None:
    """Give this rank a new value, and move the higher ranks with it."""
    old = max(1, row[order[start]])
    factor = max(1, new) / old if scaled else 1.0
    for place in range(start, types):
        row[order[place]] = new + int((row[order[place]] - old) * factor + 0.5)


def _tidy(row: Ints, order: Ints, copies: Ints, types: int, highest: int) -> None:
    """Make goods distinct, with no gap wider than matters to small bundles, and use the range of values.

    A best type with one copy is always the one removed, so it should be worth no more than the second best.
    """
    under, factor = 0, 1.0
    for place in range(types):
        value = max(under + 1, int(row[order[place]] * factor + 0.5))
        widest = under + 1 if place == types - 1 and copies[order[place]] == 1 else under * 31 // 10 + 1
        if place and value > widest:
            factor, value = factor * widest / value, widest
        row[order[place]] = under = value
    if not highest // 8 <= under <= highest:
        factor, under = highest / 2 / under, 0
        for place in range(types):
            row[order[place]] = under = min(highest, max(under + 1, int(row[order[place]] * factor + 0.5)))


def _fit(row: Ints, types: int, lowest: int, highest: int) -> None:
    """Bring the values into range: by scaling if they are fine, and otherwise one by one."""
    largest = 1
    for kind in range(types):
        largest = max(largest, abs(row[kind]))
    factor = highest / 2 / largest if highest >= FINE and not highest // 8 <= largest <= highest else 1.0
    for kind in range(types):
        row[kind] = min(highest, max(lowest, int(row[kind] * factor)))


def _mirror(row: Ints, order: Ints, types: int) -> None:
    for place in range(types):
        row[place] = -row[place]
        if 2 * place < types:
            order[place], order[types - 1 - place] = order[types - 1 - place], order[place]


def change(row: Ints, order: Ints, copies: Ints, types: int, lowest: int, highest: int, state: Longs) -> None:
    """Make one change, within `lowest..highest`. `order` ranks the row, before and after."""
    mirrored = lowest < 0 and below(state, 2) == 0  # The changes to gaps are written for goods.
    if mirrored:
        _mirror(row, order, types)
    a, b, percent = below(state, types), below(state, types), below(state, 100)
    value, under = row[order[a]], max(0, row[order[a - 1]]) if a else 0
    if percent < 22:
        _reinsert(row, order, a, b if below(state, 2) else max(0, a - 1))
    elif percent < 32:
        row[order[a]], row[order[b]] = row[order[b]], value
    elif percent < 64 and value < 0:
        row[order[a]] = -value if below(state, 2) else below(state, highest + 1)
    elif percent < 48:
        gap = int((value - under + under / 8 + 0.5) * (0.2 + 1.6 * uniform(state)) ** 2)
        _regap(row, order, types, a, under + gap, below(state, 3))
    elif percent < 64:  # A verdict turns where one value passes another, or the sum of two.
        gap = (row[order[below(state, a)]] if below(state, 3) else 0) + 2 * below(state, 2) - 1
        _regap(row, order, types, a, under + max(0, gap), below(state, 3))
    elif percent < 78:
        other = row[order[below(state, types)]] * (below(state, 3) - 1)
        row[order[a]] = row[order[b]] + other + 2 * below(state, 2) - 1
    elif percent < 92:
        row[order[a]] = int(value * (0.6 + 0.8 * uniform(state)) ** 2) + below(state, 3) - 1
    else:
        shift = int((row[order[below(state, b + 1)]] + 1) * (2 * uniform(state) - 1))
        shift = max(shift, lowest - row[order[0]])
        for kind in range(types):
            row[kind] += shift
    if mirrored:
        _mirror(row, order, types)
    if lowest > 0:
        rank(row, order, types)
        _tidy(row, order, copies, types, highest)
    else:
        _fit(row, types, lowest, highest)
        rank(row, order, types)
