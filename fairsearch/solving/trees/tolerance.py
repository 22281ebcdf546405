"""Part of the tree's kernel: whether those who hold a bundle would envy every large bundle of another agent.

That only guides the tree. The verifier finds it out again when it deals the items.
"""

from fairsearch.runtime.compiling.bits import members
from fairsearch.runtime.compiling.records import Longs, Record


class Tolerance(Record):
    """A *holder* has a bundle, and tolerates a *taker's* if that is worth no more than its `allowance`."""

    agents: int
    types: int
    items: int
    quota: int  # The least size of a bundle that is not listed.
    copies: Longs  # [type]
    counts: Longs  # [bundle, type]
    value: Longs  # [taker, type, holder]: by the holder's row of goods towards the taker, or else 0.
    allowance: Longs  # [taker, holder]: the most that removals take. The holder's own worth is added to it.
    held: Longs  # [agent]: the bundle that it was last given.

    # The search for a bundle, once k items are picked.
    room: Longs  # [k, holder]: what is left of the allowance.
    fitting: Longs  # [k, place]: the types of the items that could be picked next, one for each copy.
    start: Longs  # [k]: the first place that has not been tried.
    end: Longs  # [k]


def tolerates_large(tolerance: Tolerance, holders: int, taker: int) -> bool:
    """Whether the holders tolerate that the taker has `quota` of the items that they leave."""
    fitting, start, end = tolerance.fitting, tolerance.start, tolerance.end
    _begin(tolerance, holders, taker)
    picked = 0
    while 0 <= picked < tolerance.quota:
        if end[picked] - start[picked] < tolerance.quota - picked:
            picked -= 1
            continue
        kind = fitting[start[picked]]
        _pick(tolerance, holders, taker, picked)
        while start[picked] < end[picked] and fitting[start[picked]] == kind:  # Other copies do no better.
            start[picked] += 1
        picked += 1
    return picked >= 0


def _begin(tolerance: Tolerance, holders: int, taker: int) -> None:
    agents, types, end = tolerance.agents, tolerance.types, 0
    for holder in members(holders):
        tolerance.room[holder] = tolerance.allowance[taker * agents + holder]
    for kind in range(types):
        left = tolerance.copies[kind]
        for holder in members(holders):
            count = tolerance.counts[tolerance.held[holder] * types + kind]
            tolerance.room[holder] += count * tolerance.value[(taker * types + kind) * agents + holder]
            left -= count
        for _ in range(left):
            tolerance.fitting[end] = kind
            end += 1
    tolerance.start[0], tolerance.end[0] = 0, end


def _pick(tolerance: Tolerance, holders: int, taker: int, picked: int) -> None:
    """Pick the first item that is untried, and list the later ones that then still fit."""
    agents, value, room, fitting = tolerance.agents, tolerance.value, tolerance.room, tolerance.fitting
    first, values, after = tolerance.start[picked], taker * tolerance.types * agents, (picked + 1) * agents
    for holder in members(holders):
        room[after + holder] = (
            room[after - agents + holder] - value[values + fitting[first] * agents + holder]
        )
    tolerance.start[picked + 1] = end = (picked + 1) * tolerance.items
    for place in range(first + 1, tolerance.end[picked]):
        kind, fits = fitting[place], True
        for holder in members(holders):
            fits &= value[values + kind * agents + holder] <= room[after + holder]
        fitting[end] = kind
        end += fits
    tolerance.end[picked + 1] = end
