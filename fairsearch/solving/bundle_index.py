"""The bundles that a compiled search may give out, numbered by rising size."""

from collections.abc import Callable, Sequence

import numpy as np

from fairsearch.model.arrays import Array, ceil_div
from fairsearch.verifier.reading import TooLarge

MAX_PLACES = 65_472  # Ranks among them must fit 16 bits.
MAX_TYPES = 63
TOO_MANY = "it lists every agent's possible bundles, and there are too many"

Filter = Callable[[Array], Array]


class TooManyBundles(TooLarge):
    def __init__(self) -> None:
        super().__init__(TOO_MANY)

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return TooManyBundles, ()


def grow(
    copies: Sequence[int], largest: int, keep: Filter | None = None, limit: int = MAX_PLACES
) -> list[Array]:
    """For each size up to the largest, the bundles' counts `[bundle, type]`.

    `keep` tells which of some bundles are of use. One that it drops is never extended.
    """
    types, caps = len(copies), np.minimum(np.array(copies, object), limit).astype(np.int32)
    bundles, last, by_size = np.zeros((1, types), np.int32), np.zeros(1, np.int64), []
    while len(bundles):
        by_size.append(bundles)
        limit -= len(bundles)
        if limit < 0:
            raise TooManyBundles
        if len(by_size) > largest:
            break
        parents, last = np.nonzero((bundles < caps) & (np.arange(types) >= last[:, None]))
        bundles = bundles[parents]
        bundles[np.arange(len(bundles)), last] += 1
        if keep and len(bundles):
            kept = keep(bundles)
            bundles, last = bundles[kept], last[kept]
    return by_size


def packed(members: Array) -> Array:
    """The last axis as a set, in as many words of 64 bits as it takes."""
    length = members.shape[-1]
    padded = np.zeros((*members.shape[:-1], ceil_div(length, 64) * 64), bool)
    padded[..., :length] = members
    return np.packbits(padded, axis=-1, bitorder="little").view("<i8")


def unpacked(words: Array, length: int) -> Array:
    """`[word, k]`: 1 if the word has k, and 0 if not."""
    return words[:, None] >> np.arange(length) & 1


class BundleIndex:
    """`counts[place]` is the bundle at each place that is `taken`.

    Where there is room, each size starts a new word of 64 places, so that a word tells its bundles' size.
    """

    def __init__(self, copies: Sequence[int], by_size: list[Array]) -> None:
        self.copies = tuple(copies)
        lengths = np.array([len(bundles) for bundles in by_size])
        spans = ceil_div(lengths, 64) * 64
        spans = spans if spans.sum() <= min(MAX_PLACES, 2 * lengths.sum() + 1024) else lengths
        self.places = ceil_div(int(spans.sum()), 64) * 64
        self.counts = np.zeros((self.places, len(copies)), np.int32)
        self.taken = np.zeros(self.places, bool)
        for start, bundles in zip(np.cumsum(spans) - spans, by_size):
            self.counts[start : start + len(bundles)] = bundles
            self.taken[start : start + len(bundles)] = True
        self.sizes = self.counts.sum(axis=1, dtype=np.int32)
        self._salt = np.random.default_rng(0).integers(2**62, size=len(copies))
        keys = self.counts[self.taken] @ self._salt
        self._keys, self._by_key = np.sort(keys), np.flatnonzero(self.taken)[np.argsort(keys)]

    def find(self, bundles: Array) -> Array:
        """The place of each of these bundles, or -1."""
        at = np.searchsorted(self._keys, bundles @ self._salt).clip(max=len(self._keys) - 1)
        places = self._by_key[at]
        return np.where((self.counts[places] == bundles).all(axis=-1), places, -1).astype(np.int32)
