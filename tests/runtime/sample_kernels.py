"""Small kernels, which trust the places that they are given."""

from fairsearch.runtime.compiling.bits import all_below, bit_of, has, highest, members, only, without, word_of
from fairsearch.runtime.compiling.records import Ints, Longs, Record, Shorts, Variable
from fairsearch.runtime.compiling.simd import load, store, total

READ, WRITE, READ_VECTOR, WRITE_VECTOR = range(4)


def touch(values: Longs, other: Ints, how: int, at: int) -> int:
    if how == READ:
        return values[at] + other[0]
    if how == READ_VECTOR:
        return total(load(values, at))
    if how == WRITE:
        values[at] = -1
    else:
        store(values, at, load(values, 0))
    return 0


class Lanes(Record):
    values: Shorts
    at: int = 0


class Sum(Record):
    lanes: Lanes
    so_far: Variable = 0


def add_up(running: Sum, times: int) -> int:
    for _ in range(times):
        running.so_far += total(load(running.lanes.values, running.lanes.at))
    return running.lanes.values[running.lanes.at]


def overwrite(lanes: Lanes) -> int:
    lanes.at = 1
    return 0


def spread(count: int, left_out: int, start: int, words: Longs) -> int:
    """Add `start + k` to the set `words` for each k below `count` but one. Returns the greatest such k."""
    word = without(all_below(count), left_out)
    for k in members(word):
        words[word_of(start + k)] |= bit_of(start + k)
    return -1 if has(word, left_out) or word & only(left_out) else highest(word)
