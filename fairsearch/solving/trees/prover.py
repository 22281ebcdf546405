"""Writes a search tree that the verifier can follow.

The options, and which of them go together, come from the verifier's own `Tree`. So the compiled search
only makes the choices, and knows nothing of notions.
"""

import base64
import zlib
from collections.abc import Iterator
from itertools import combinations, islice
from typing import Any

import numpy as np

from fairsearch.model.arrays import SAFE, Array, ceil_div
from fairsearch.runtime.compiling.bits import BLOCK, WORD_BITS
from fairsearch.runtime.compiling.native import bound
from fairsearch.runtime.compiling.records import aligned
from fairsearch.solving.backends.bundles.search import affordable_by_size, obstacle
from fairsearch.solving.bundle_index import TooManyBundles, packed
from fairsearch.solving.question import Question, Verdict
from fairsearch.solving.symmetry import Symmetries
from fairsearch.solving.trees import kernel
from fairsearch.solving.trees.tolerance import Tolerance
from fairsearch.verifier.budget import Limit
from fairsearch.verifier.options import UNIT_BITS
from fairsearch.verifier.trees import MAX_DEALT, MAX_TYPES, MAX_WEIGHTS, Tree

MAX_BYTES = 2**28  # The verifier holds about three times as much while it reads.

_CACHE_WORDS = 2**25
_PART_STEPS = 2**19  # With short tables, about a second of checking.
_FEW_TYPES = 5
# Options, of all agents together. A step of the check takes time in proportion to them.
_FEW, _SOME, _MANY = 2**14, 2**15, 2**18


def grow_tree(
    question: Question, largest: int | None = None, symmetric: bool = True, most: int = MAX_BYTES
) -> Verdict:
    """A fair allocation, or a refutation that is yet to be checked. Past `most` bytes, it is `TooLarge`.

    With `largest`, bundles of more items are not listed, and the tree leaves it to its checker to deal them.
    It then comes out as a refutation in any case.
    """
    header = tree_header(question, largest, symmetric)
    tree = Tree(*question.terms, header)
    search = _Search(question, tree, bool(header["symmetries"]))
    parts: list[dict[str, Any]] = []
    size = Limit(most, "the tree is too large to store")
    while stack := search.stack():
        steps = search.run()
        if steps is None:
            held = [tree.bundles[mask.bit_length() - 1] for mask in tree.masks(search.stack()[-1])]
            return Verdict("bundles", question.reduced.counts(held))
        part: dict[str, Any] = {"open": [f"{table:x}" for table in stack]} if parts else {}
        parts.append(part | {"steps": packed_steps(steps)})
        size.spend(stored_bytes(parts[-1:]))
    return Verdict("bundles", refutation={**header, "tree": parts})


def tree_header(question: Question, largest: int | None, symmetric: bool) -> dict[str, Any]:
    """The keys of a refutation beside its steps."""
    generators = Symmetries(question).generators() if symmetric and not question.constraints else ()
    return {
        "largest": largest,
        "supplies": list(islice(_weights(question.reduced.copies, largest is None), MAX_WEIGHTS)),
        "symmetries": [{"agents": agents.tolist(), "types": types.tolist()} for agents, types in generators],
    }


def packed_steps(steps: bytes) -> str:
    return base64.b64encode(zlib.compress(steps)).decode()


def stored_bytes(parts: list[dict[str, Any]]) -> int:
    return sum(len(part["steps"]) + sum(map(len, part.get("open", ()))) for part in parts)


def largest_listed(question: Question, by: str) -> int | None:
    """The size up to which to list, or None for all. It may raise `TooManyBundles`.

    Listing all also bounds what the agents can take. Listing few makes steps cheap, but leaves cases to be
    dealt item by item. Either can be far slower, so the tree follows the search that refuted it, `by`.
    """
    reduced, items = question.reduced, sum(question.reduced.copies)
    if reduced.types > MAX_TYPES:
        raise TooManyBundles
    size = items // reduced.agents  # Some bundle is no larger.
    if fits(question, items, _FEW):
        return None
    # With no removals, dealing an item to the wrong agent shows at once.
    dealing = by in ("sizes", "brute") or (by == "bundles" and not question.c)
    if dealing and not question.constraints and items <= MAX_DEALT and fits(question, size, _MANY):
        # With no removals, the bundles just past the listed ones are soon ruled out together.
        limits = {size + 2: _SOME, size + 1: _SOME} if question.c else {size + 2: _FEW, size + 1: 2 * _SOME}
        return next((more for more, options in limits.items() if fits(question, more, options)), size)
    if obstacle(question):
        raise TooManyBundles
    return None


def fits(question: Question, size: int, options: int) -> bool:
    """Whether all agents together have at most so many options of up to this size."""
    try:
        affordable_by_size(question, size, options // question.reduced.agents)
    except TooManyBundles:
        return False
    return True


def _weights(copies: tuple[int, ...], listed: bool) -> Iterator[list[int]]:
    """Weights of 1 on a set of types, and of -1: first on all types, then on each, and then on other sets."""
    types = range(len(copies))
    yield [1] * len(copies)
    if listed:  # Otherwise an unlisted bundle could take up any surplus.
        yield [-1] * len(copies)
    sizes = range(1, len(copies)) if listed and len(copies) <= _FEW_TYPES else range(1, min(2, len(copies)))
    for size in sorted(sizes, key=lambda size: min(size, len(copies) - size)):
        for kinds in combinations(types, size):
            if listed:
                yield [-(kind in kinds) for kind in types]
            if size > 1 or copies[kinds[0]] > 1:  # That two cannot hold one item is known without it.
                yield [int(kind in kinds) for kind in types]


class _Search:
    def __init__(self, question: Question, tree: Tree, symmetric: bool) -> None:
        n, items = question.reduced.agents, sum(question.reduced.copies)
        words, width = ceil_div(len(tree.bundles), WORD_BITS), ceil_div(n, BLOCK) * BLOCK
        supplies = _supplies(tree)
        room = _PART_STEPS // (1 + (tree.width if tree.by_masks else tree.bits) // UNIT_BITS)
        self._tree = tree
        self._search = search = kernel.Search(
            agents=n,
            width=width,
            words=words,
            unlisted=tree.unlisted,
            symmetric=symmetric,
            # Someone holds the mean size or more, and with symmetries it pays to start from there.
            opening=ceil_div(items, n) + (not symmetric),
            twins=np.concatenate([packed(np.isin(range(n), list(alike))) for alike in tree.twins]),
            supplies=supplies,
            cache=_cache(n * len(tree.bundles), words, width),
            tolerance=_tolerance(question, tree),
            tables=_tables(n + 1, words, width),
            used=np.full(n + 1, words),
            waiting=np.tile(packed(np.ones(n, bool)), n + 1),
            chosen=np.full(n + 1, kernel.NONE),
            capped=np.zeros(n + 1, np.int64),
            uncapped=np.zeros(n + 1, np.int64),
            live=np.zeros(words, np.int64),
            having=np.zeros(len(supplies.weight), np.int64),
            barred=np.zeros(len(supplies.weight), np.int64),
            steps=np.zeros(room, np.int8),
            room=room,
        )
        _write(search.tables[0], tree.masks(tree.first))
        self._grow = bound(kernel.grow, search=search)

    def _read(self, depth: int) -> int:
        search = self._search
        columns = search.tables[depth, : search.used[depth], : search.agents].T
        return self._tree.table([int.from_bytes(own.astype("<i8").tobytes(), "little") for own in columns])

    def stack(self) -> list[int]:
        """The open states, as the verifier has them."""
        return [self._read(depth) for depth in range(self._search.depth + 1)]

    def run(self) -> bytes | None:
        """The steps of the next part, or None once the top state is a fair allocation."""
        tree, search, cache = self._tree, self._search, self._search.cache
        search.written = search.cost = 0
        while (outcome := self._grow()) in (kernel.MISSING, kernel.ORBIT):
            agent, bundle = search.agent, search.bundle
            if outcome == kernel.ORBIT:
                _write(search.tables[0], tree.masks(self._read(0) & ~tree.orbit(agent, bundle)))
            else:
                key = bundle * search.agents + agent
                entry = key % len(cache.keys)
                cache.keys[entry] = key
                _write(cache.tables[entry], tree.beside(agent, bundle))
        return None if outcome == kernel.FAIR else search.steps[: search.written].tobytes()


def _supplies(tree: Tree) -> kernel.Supplies:
    in_level = (np.array(supply.levels)[:, None] == np.array(supply.amounts) for supply in tree.supplies)
    bundles = np.concatenate([packed(levels) for levels in in_level])
    return kernel.Supplies(
        count=len(tree.supplies),
        total=np.array([supply.total for supply in tree.supplies]),
        first_level=np.cumsum([0, *(len(supply.levels) for supply in tree.supplies)]),
        weight=np.concatenate([supply.levels for supply in tree.supplies]),
        bundles=bundles,
        first_word=(bundles != 0).argmax(axis=1),
        end_word=bundles.shape[1] - (bundles != 0)[:, ::-1].argmax(axis=1),
    )


def _tolerance(question: Question, tree: Tree) -> Tolerance:
    """Only a tree with unlisted bundles asks for it. A row that is left out tolerates everything."""
    reduced, n, quota = question.reduced, question.reduced.agents, sum(tree.bundles[tree.unlisted]) + 1
    items = sum(reduced.copies) * tree.unlisted
    goods = np.zeros(reduced.rows.shape, np.int64)
    if tree.unlisted and 2 * items * reduced.largest < SAFE:
        goods[:] = reduced.rows * (reduced.rows >= 0).all(axis=1, keepdims=True)
    value = np.ascontiguousarray(goods[reduced.row_of].transpose(1, 2, 0))
    return Tolerance(
        agents=n,
        types=reduced.types,
        items=items,
        quota=quota,
        copies=np.array([min(count, items) for count in reduced.copies], np.int64),
        counts=np.array(tree.bundles, np.int64),
        value=value,
        allowance=min(question.c, items) * value.max(axis=1, initial=0),
        held=np.zeros(n, np.int64),
        room=np.zeros((quota + 1, n), np.int64),
        fitting=np.zeros((quota + 1, items), np.int64),
        start=np.zeros(quota + 1, np.int64),
        end=np.zeros(quota + 1, np.int64),
    )


def _cache(keys: int, words: int, width: int) -> kernel.Cache:
    entries = min(keys, max(1, _CACHE_WORDS // (words * width)))
    return kernel.Cache(
        entries=entries, keys=np.full(entries, kernel.NONE), tables=_tables(entries, words, width)
    )


def _tables(count: int, words: int, width: int) -> Array:
    return aligned(count * words * width, np.int64).reshape(count, words, width)


def _write(table: Array, masks: list[int]) -> None:
    """Fill a table with each agent's options, from the verifier's long integers."""
    content = b"".join(mask.to_bytes(table.itemsize * len(table), "little") for mask in masks)
    table[:, : len(masks)] = np.frombuffer(content, "<i8").reshape(len(masks), -1).T
