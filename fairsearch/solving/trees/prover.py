"""Writes a search tree that the verifier can follow.

The options, and which of them go together, come from the verifier's own `Tree`. So the compiled search
only makes the choices, and knows nothing of values or notions.
"""

import base64
import zlib
from collections.abc import Iterator
from itertools import combinations, islice
from typing import Any

import numpy as np

from fairsearch.model.arrays import Array
from fairsearch.runtime.compiling.native import bound
from fairsearch.runtime.compiling.records import aligned
from fairsearch.solving.bundle_index import packed
from fairsearch.solving.question import Question, Verdict
from fairsearch.solving.symmetry import Symmetries
from fairsearch.solving.trees import kernel
from fairsearch.verifier.budget import Limit
from fairsearch.verifier.options import UNIT_BITS
from fairsearch.verifier.trees import MAX_WEIGHTS, Tree

MAX_BYTES = 2**28  # The verifier holds about three times as much while it reads.

_CACHE_WORDS = 2**25
_PART_STEPS = 2**19  # With short tables, about a second of checking.
_FEW_TYPES = 5


def grow_tree(
    question: Question, largest: int | None = None, symmetric: bool = True, most: int = MAX_BYTES
) -> Verdict:
    """A fair allocation, or a refutation that is yet to be checked. Past `most` bytes, it is `TooLarge`.

    With `largest`, bundles of more items are not listed, and the tree leaves it to its checker to deal them.
    It then comes out as a refutation in any case.
    """
    generators = Symmetries(question).generators() if symmetric else ()
    header = {
        "largest": largest,
        "supplies": list(islice(_weights(question.reduced.copies, largest is None), MAX_WEIGHTS)),
        "symmetries": [{"agents": agents.tolist(), "types": types.tolist()} for agents, types in generators],
    }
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
        parts.append(part | {"steps": base64.b64encode(zlib.compress(steps)).decode()})
        size.spend(stored_bytes(parts[-1:]))
    return Verdict("bundles", refutation={**header, "tree": parts})


def stored_bytes(parts: list[dict[str, Any]]) -> int:
    return sum(len(part["steps"]) + sum(map(len, part.get("open", ()))) for part in parts)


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
        self._tree, self._agents = tree, n
        self._words = words = -(-len(tree.bundles) // 64)
        width = -(-n // 8) * 8
        entries = min(n * len(tree.bundles), max(1, _CACHE_WORDS // (words * width)))
        self._keys = np.full(entries, -1)
        self._cache = aligned(entries * words * width, np.int64).reshape(entries, words, width)
        self._tables = aligned((n + 1) * words * width, np.int64).reshape(n + 1, words, width)
        self._write(self._tables[0], tree.masks(tree.first))
        self._frames = np.zeros((n + 1, kernel.FRAME_SIZE), np.int64)
        self._frames[0, [kernel.CHOSEN, kernel.WAITING, kernel.WORDS]] = -1, _as_set(range(n)), words
        room = _PART_STEPS // (1 + tree.bits // UNIT_BITS)
        self._steps, self._state = np.zeros(room, np.int8), np.zeros(kernel.STATE_SIZE, np.int64)
        members = np.concatenate(
            [self._sets(np.array(s.levels)[:, None] == np.array(s.amounts)) for s in tree.supplies]
        )
        self._run = bound(
            kernel.grow,
            agents=n,
            words=words,
            bounds=len(tree.supplies),
            entries=entries,
            unlisted=tree.unlisted,
            symmetric=int(symmetric),
            # Someone holds the mean size or more, and with symmetries it pays to start from there.
            opening=-(-items // n) + (not symmetric),
            room=room,
            first_level=np.cumsum([0, *(len(supply.levels) for supply in tree.supplies)]),
            levels=np.concatenate([supply.levels for supply in tree.supplies]),
            members=members,
            span=np.column_stack(
                [(members != 0).argmax(axis=1), words - (members != 0)[:, ::-1].argmax(axis=1)]
            ),
            totals=np.array([supply.total for supply in tree.supplies]),
            twins=np.array([_as_set(alike) for alike in tree.twins]),
            keys=self._keys,
            cache=self._cache,
            tables=self._tables,
            frames=self._frames,
            live=np.zeros(words, np.int64),
            present=np.zeros(len(members), np.int64),
            steps=self._steps,
            state=self._state,
        )

    def _sets(self, members: Array) -> Array:
        return packed(np.pad(members, [(0, 0), (0, -members.shape[1] % 64)]))

    def _write(self, table: Array, masks: list[int]) -> None:
        content = b"".join(mask.to_bytes(8 * self._words, "little") for mask in masks)
        table[:, : self._agents] = np.frombuffer(content, "<i8").reshape(self._agents, -1).T

    def _read(self, depth: int) -> int:
        columns = self._tables[depth, : self._frames[depth, kernel.WORDS], : self._agents].T
        return self._tree.table([int.from_bytes(own.astype("<i8").tobytes(), "little") for own in columns])

    def stack(self) -> list[int]:
        """The open states, as the verifier has them."""
        return [self._read(depth) for depth in range(self._state[kernel.DEPTH] + 1)]

    def run(self) -> bytes | None:
        """The steps of the next part, or None once the top state is a fair allocation."""
        tree, state = self._tree, self._state
        state[kernel.WRITTEN] = state[kernel.COST] = 0
        while (outcome := self._run()) in (kernel.MISSING, kernel.ORBIT):
            agent, bundle = int(state[kernel.AGENT]), int(state[kernel.BUNDLE])
            if outcome == kernel.ORBIT:
                self._write(self._tables[0], tree.masks(self._read(0) & ~tree.orbit(agent, bundle)))
            else:
                key = bundle * self._agents + agent
                self._keys[key % len(self._keys)] = key
                self._write(self._cache[key % len(self._keys)], tree.beside(agent, bundle))
        return None if outcome == kernel.FAIR else self._steps[: state[kernel.WRITTEN]].tobytes()


def _as_set(agents: Any) -> int:
    """A bit for each agent, in a signed word."""
    return (sum(1 << agent for agent in agents) + 2**63) % 2**64 - 2**63
