"""Lists the irreducible multisets of types, and writes the proof that the verifier checks."""

import base64
from collections.abc import Iterator
from itertools import islice, product, repeat

import numpy as np

from fairsearch.model.arrays import Array
from fairsearch.proving.method import FOUND, REFUTED
from fairsearch.runtime.campaigns.jobs import Record
from fairsearch.verifier.family import Family
from fairsearch.verifier.irreducible import FREE, KEEP, MERGE, effect, extensions, item_types

TOO_MANY = "too many"
MAX_MULTISETS = 4_000_000
MAX_TYPES = 5_000
_BATCH_ENTRIES = 1_000_000
_MAX_PER_MULTISET = 200_000_000


def count_types(family: Family) -> int:
    """For a network, the number before the rules of the binary domains are applied."""
    if family.domain == "binary" and family.graph is None:
        return (2**family.agents - 1) ** family.agents
    return (2 - family.lowest) ** len(family.rows)


def settle_level(family: Family, merge: bool, size: int, smaller: str) -> Record:
    """A job: settle the multisets of one size, given the irreducible ones that are one smaller.

    The result has a word for each, and the irreducible ones packed as text; or the rows of an unfair one.
    """
    types, n = item_types(family), family.agents
    effects = np.array([[effect(family, values, holder) for holder in range(n)] for values in types], np.int8)
    kept = list(map(tuple, _unpacked(smaller, size - 1).tolist())) if size > 1 else [()]
    candidates = np.array(list(islice(extensions(kept, len(types)), MAX_MULTISETS + 1)), np.int16)
    entries = n**size * max(1, effects.shape[2])
    if len(candidates) > MAX_MULTISETS or entries > _MAX_PER_MULTISET or n > 10:
        return {"outcome": TOO_MANY}
    spelled = ["".join(map(str, holders)) for holders in product(range(n), repeat=size)]
    packing, merger = _Packing(effects, size), _Merger(effects) if merge and size > 1 else None
    irreducible, words = [], []
    step = max(1, _BATCH_ENTRIES // entries)
    for start in range(0, len(candidates), step):
        batch = candidates[start : start + step]
        free, fair = packing.first_within(batch, (0, min(family.c, size)))
        if (fair < 0).any():
            return {
                "outcome": FOUND,
                "rows": np.array([types[kind] for kind in batch[fair.argmin()]]).T.tolist(),
            }
        hosts = merger.hosts(_envy(effects, batch[free < 0])) if merger else repeat(None)
        for number, (unenvied, accepted) in enumerate(zip(free.tolist(), fair.tolist()), start):
            if unenvied >= 0:
                words.append(FREE + spelled[unenvied])
            elif host := next(hosts):
                words.append(f"{MERGE}{host[0]}:{':'.join(spelled[choice] for choice in host[1])}")
            else:
                words.append(KEEP + spelled[accepted])
                irreducible.append(number)
    packed = base64.b64encode(candidates[irreducible].astype("<i2").tobytes()).decode()
    return {"outcome": REFUTED, "words": " ".join(words), "irreducible": len(irreducible), "kept": packed}


def _unpacked(text: str, size: int) -> Array:
    return np.frombuffer(base64.b64decode(text), "<i2").reshape(-1, size)


class _Packing:
    """The envy in many comparisons as the fields of one word, so that one addition serves them all."""

    def __init__(self, effects: Array, size: int) -> None:
        self._width = width = size.bit_length() + 2
        fields = 62 // width
        self._words = []
        for first in range(0, effects.shape[2], fields):
            part = effects[:, :, first : first + fields].astype(np.int64)
            places = 1 << width * np.arange(part.shape[2])
            self._words.append((part @ places, int(places.sum())))
        self._allocations = effects.shape[1] ** size

    def first_within(self, multisets: Array, limits: tuple[int, ...]) -> list[Array]:
        """For each limit and multiset, the first allocation in which no envy passes it, or -1."""
        within = np.ones((len(limits), len(multisets), self._allocations), bool)
        for packed, ones in self._words:
            tops = ones << self._width - 1
            room = np.full((len(multisets), 1), tops)
            for kinds in multisets.T[::-1]:
                room = (room[:, None, :] - packed[kinds][:, :, None]).reshape(len(multisets), -1)
            for accepted, limit in zip(within, limits):
                accepted &= (room + limit * ones) & tops == tops
        return [np.where(accepted.any(axis=1), accepted.argmax(axis=1), -1) for accepted in within]


def _envy(effects: Array, multisets: Array) -> Array:
    """`[multiset, comparison, allocation]`, with the allocations in lexicographic order."""
    count, width = len(multisets), effects.shape[2]
    envy = np.zeros((count, width, 1), np.int8)
    for kinds in multisets.T[::-1]:
        item = effects[kinds].transpose(0, 2, 1)
        envy = (item[:, :, :, None] + envy[:, :, None, :]).reshape(
            count, width, item.shape[2] * envy.shape[2]
        )
    return envy


class _Merger:
    """Finds a type whose one item a multiset can stand in for."""

    def __init__(self, effects: Array) -> None:
        self._effects = effects
        self._types, self._agents, _ = effects.shape
        self._covering: dict[bytes, int] = {}

    def _covered_by(self, envy: bytes) -> int:
        """As bits, holder by holder: the types whose one item, so held, causes at least this envy."""
        if envy not in self._covering:
            covers = (self._effects >= np.frombuffer(envy, np.int8)).all(axis=2).T
            self._covering[envy] = int.from_bytes(np.packbits(covers, bitorder="little").tobytes(), "little")
        return self._covering[envy]

    def hosts(self, envy: Array) -> Iterator[tuple[int, list[int]] | None]:
        """For each multiset, a type and an allocation for each of that type's holders, or None."""
        worst, envy = envy.max(axis=1, initial=0), np.maximum(envy, -1).transpose(0, 2, 1)
        for vectors, peaks in zip(envy, worst):
            if peaks.min() != 1:
                yield None
                continue
            options = [
                (self._covered_by(vectors[k].tobytes()), k) for k in np.flatnonzero(peaks == 1).tolist()
            ]
            reachable = 0
            for bits, _ in options:
                reachable |= bits
            common = (1 << self._types) - 1
            for holder in range(self._agents):
                common &= reachable >> holder * self._types
            kind = common.bit_length() - 1
            places = [holder * self._types + kind for holder in range(self._agents)]
            yield (
                (kind, [next(k for bits, k in options if bits >> at & 1) for at in places])
                if common
                else None
            )
