"""The small bundles of some types and copies, and what rows make of them."""

from itertools import combinations_with_replacement

import numpy as np

from fairsearch.core.arrays import Array


def small_bundles(copies: list[int], size: int) -> Array:
    """`[bundle, type]`: the counts of every bundle of at most so many items."""
    types = len(copies)
    multisets = combinations_with_replacement(range(types + 1), size)
    bundles = np.array([np.bincount(kinds, minlength=types + 1)[:types] for kinds in multisets], np.int32)
    return np.ascontiguousarray(bundles[(bundles <= copies).all(axis=1)])


def trimmed(rows: Array, bundles: Array, removals: int) -> Array:
    """`[bundle, row]`: the worth without the best so many goods."""
    worth = bundles @ rows.T
    left = np.full(worth.shape, removals, np.int32)
    for kinds in np.argsort(-rows, axis=1).T if removals else ():
        taken = np.minimum(left, bundles[:, kinds])
        worth -= taken * np.maximum(rows[np.arange(len(rows)), kinds], 0)
        left -= taken
    return worth
