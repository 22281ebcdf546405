"""The shape of an instance: its types' copies, and a group that permutes its agents and types together."""

import random
import zlib
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations

import numpy as np

from fairsearch.finding.strategies.auto.groups import draw_actions, draw_group, side_by_side, table_of
from fairsearch.model.arrays import Array
from fairsearch.model.fairness import Fairness
from fairsearch.solving.question import Question
from fairsearch.solving.symmetry import Symmetries

_MAX_ORDER = 120
_MAX_TYPES = 12
_USUAL_TYPES, _AGENTS_AND_TYPES = range(5, 11), 22
_TRIES = 20


@dataclass(frozen=True, eq=False)
class Shape:
    """Element g sends agent i to `agents[g, i]` and type t to `types[g, t]`.

    Element 0 moves nothing, and no other fixes two agents: it would force ties into their rows.
    """

    agents: Array
    types: Array
    copies: tuple[int, ...]

    @classmethod
    def plain(cls, agents: int, copies: tuple[int, ...]) -> "Shape":
        return cls.fixing_types(np.arange(agents)[None], copies)

    @classmethod
    def fixing_types(cls, agents: Array, copies: tuple[int, ...]) -> "Shape":
        return cls(agents, np.tile(np.arange(len(copies)), (len(agents), 1)), copies)

    @cached_property
    def pairs(self) -> Array:
        """`[orbit, element]`: the ordered pairs of agents. An orbit's row is that of its first pair."""
        n = self.agents.shape[1]
        images = self.agents[:, list(permutations(range(n), 2))].transpose(1, 0, 2)
        return np.ascontiguousarray(images[(images @ [n, 1]).argmin(axis=1) == 0])

    def tensor(self, rows: Array) -> Array:
        """The differences `[i, j, type]` from a row for each orbit."""
        n = self.agents.shape[1]
        tensor = np.zeros((n, n, len(self.copies)), np.int64)
        tensor[self.pairs[:, :, :1], self.pairs[:, :, 1:], self.types] = rows[:, None]
        return tensor

    def rows(self, tensor: Array) -> Array:
        return tensor[self.pairs[:, 0, 0], self.pairs[:, 0, 1]]

    @cached_property
    def name(self) -> str:
        """The same for shapes that differ only in their numbering, and seldom for others."""
        squares = self.agents[np.arange(len(self.agents))[:, None], self.agents]
        types, copies = self.types == self.types[0], np.array(self.copies)
        fixed = [self.agents == self.agents[0], squares == self.agents[0], types, types * copies**2]
        counts = sorted(zip(*(part.sum(axis=1).tolist() for part in fixed)))
        return f"{self} {zlib.crc32(repr(counts).encode()):08x}"

    def __str__(self) -> str:
        orbits = Counter(self.types.min(axis=0).tolist())
        parts = sorted(((size, self.copies[first]) for first, size in orbits.items()), reverse=True)
        listed = " + ".join(f"{size} x {copies}" for size, copies in parts)
        return f"{sum(self.copies)} items (types x copies: {listed}) and a group of order {len(self.agents)}"


def cyclic_group(agents: int) -> Array:
    return np.add.outer(np.arange(agents), np.arange(agents)) % agents


def even_copies(items: int, types: int) -> tuple[int, ...]:
    return tuple(len(range(kind, items, types)) for kind in range(types))


def usual_types(agents: int, values: range) -> range:
    """How many types to aim for.

    A row with fewer values than types has ties, and rejects less. Many agents need few types, and with more
    they have too many allocations to list.
    """
    most = min(_USUAL_TYPES[-1], max(_USUAL_TYPES[0], min(len(values), _AGENTS_AND_TYPES - agents)))
    return range(min(_USUAL_TYPES[0], most - 1), most + 1)


def draw_shape(
    agents: int, items: int, copies: list[int] | None, chance: random.Random, usual: range = _USUAL_TYPES
) -> Shape:
    """A shape with so many items and a `usual` number of types, or with the given copies."""
    moved, actions = _draw_agents(agents, chance)
    if copies is None:
        return Shape(moved, *_draw_types(actions, items, chance, usual))
    types = np.zeros((len(moved), len(copies)), int)
    for count in sorted(set(copies)):
        alike = np.flatnonzero(np.equal(copies, count))
        while len(alike):
            action = _draw_orbit(actions, len(alike), chance)
            orbit, alike = np.split(alike, [action.shape[1]])
            types[:, orbit] = orbit[action]
    return Shape(moved, types, tuple(copies))


def shape_of(question: Question) -> tuple[Shape, Array]:
    """The shape of an instance, with as much of its symmetry as a shape can have, and its differences."""
    reduced, n = question.reduced, question.reduced.agents
    elements, generators = np.arange(n + reduced.types)[None], list[Array]()
    for agents, types in Symmetries(replace(question, fairness=Fairness(1))).generators():
        generator, grown = np.concatenate([agents, n + types]), elements
        while len(grown) <= _MAX_ORDER:
            products = [grown, *(other[grown] for other in [*generators, generator])]
            if len(grown) == len(grown := np.unique(np.concatenate(products), axis=0)):
                break
        if len(grown) <= _MAX_ORDER and _fixes_no_pair(grown[:, :n]):
            elements, generators = grown, [*generators, generator]
    return Shape(elements[:, :n], elements[:, n:] - n, reduced.copies), reduced.rows[reduced.row_of]


def _fixes_no_pair(action: Array) -> bool:
    return bool(((action[1:] == action[0]).sum(axis=1) <= 1).all())


def with_other_types(shape: Shape, items: int, chance: random.Random, usual: range = _USUAL_TYPES) -> Shape:
    """The same group on the agents, and types drawn anew."""
    actions = draw_actions(table_of(shape.agents), chance)
    return Shape(shape.agents, *_draw_types(actions, items, chance, usual))


def recounted(shape: Shape, chance: random.Random) -> tuple[Shape, Array]:
    """One orbit of types gets a copy more or fewer, or a fixed type joins. Also gives each type's origin."""
    count = len(shape.copies)
    types = np.column_stack([shape.types, np.full(len(shape.types), count)])
    copies, orbit_of = np.array([*shape.copies, 0]), types.min(axis=0)
    orbit = chance.choice(np.unique(orbit_of).tolist())
    copies[orbit_of == orbit] += 1 if orbit == count else chance.choice((1, -1))
    kept = np.flatnonzero(copies)
    origins = np.where(kept < count, kept, chance.randrange(count))
    return Shape(shape.agents, np.searchsorted(kept, types[:, kept]), tuple(copies[kept].tolist())), origins


def _draw_agents(agents: int, chance: random.Random) -> tuple[Array, list[Array]]:
    """A group's action on the agents, and its actions on cosets.

    Most groups are about as large as the agents are many. A larger one leaves fewer rows to choose and fewer
    allocations to list, and a smaller one leaves more freedom.
    """
    moved = [count for count in (agents, agents - 1) if count]
    orders = [
        order
        for order in range(1, _MAX_ORDER + 1)
        if any(k % order == 0 or (order % k == 0 and (k - 1) % (order // k) == 0) for k in moved)
    ]
    weights = [min(1, order / moved[-1]) ** 3 * (1 + (order == agents)) for order in orders]
    while True:
        table = draw_group(chance, chance.choices(orders, weights)[0])
        actions = draw_actions(table, chance)
        for _ in range(_TRIES):
            orbits: list[Array] = []
            while left := agents - sum(orbit.shape[1] for orbit in orbits):
                orbits.append(_draw_orbit(actions, left, chance))
            action = side_by_side(orbits)
            if _fixes_no_pair(action):
                return action, actions


def _draw_orbit(actions: list[Array], most: int, chance: random.Random) -> Array:
    """Long orbits are likelier."""
    fitting = [action for action in actions if action.shape[1] <= most]
    lengths = [action.shape[1] for action in fitting]
    return chance.choices(fitting, [length**2 / lengths.count(length) for length in lengths])[0]


def _draw_types(
    actions: list[Array], items: int, chance: random.Random, usual: range
) -> tuple[Array, tuple[int, ...]]:
    """Orbits of types with few copies each, and about as many types as was drawn.

    Half of the time the orbits are kept short: a group that moves only the agents does well for many agents.
    Half of the time all types are repeated equally, as far as the items go, which also suits many agents.
    """
    longest = chance.choice((_MAX_TYPES, chance.choice(sorted({action.shape[1] for action in actions}))))
    actions = [action for action in actions if action.shape[1] <= longest]
    wanted, drawn = chance.randint(min(items, usual[0]), min(items, usual[-1])), []
    each = chance.choice((0, max(2, round(items / min(wanted, chance.choice(usual))))))
    for _ in range(_TRIES):
        orbits, copies = [], list[int]()
        while (left := items - sum(copies)) and len(copies) < _MAX_TYPES:
            most = min(max(1, left // (each or 1)), _MAX_TYPES - len(copies))
            orbits.append(_draw_orbit(actions, most, chance))
            length = orbits[-1].shape[1]
            copies += [min(left, each) or chance.randint(1, min(left // length, max(3, items // 5)))] * length
        if left:
            orbits.append(_draw_orbit(actions, 1, chance))
            copies.append(left)
        drawn.append((left, max(1, abs(len(copies) - wanted)), side_by_side(orbits), tuple(copies)))
    return min(drawn, key=lambda option: option[:2])[2:]
