"""Seeded random instances."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from fairsearch.constructions.networks import random_network, ties_between, with_externalities
from fairsearch.formats.instances import load
from fairsearch.formats.networks.sources import load_network
from fairsearch.model.arguments import one_of, whole
from fairsearch.model.arrays import Array
from fairsearch.model.domains import DOMAINS
from fairsearch.model.errors import InputError, brief
from fairsearch.model.instance import Instance
from fairsearch.model.limits import require_fit
from fairsearch.model.membership import consecutive_groups, group_sizes

FAMILIES_WITH_DENSITY = (*DOMAINS, "standard")
FAMILIES = (*FAMILIES_WITH_DENSITY, "network", "lopsided")
_DEFAULT_MAX_VALUE = 100


def generate(
    family: str,
    agents: int | None = None,
    items: int | None = None,
    *,
    seed: int = 0,
    max_value: int | None = None,
    density: float | None = None,
    graph: Any = None,
    base: Any = None,
    groups: Any = None,
    directed: bool | None = None,
    first_node: int | None = None,
) -> Instance:
    """A random instance, the same for the same seed.

    Arguments:
        family: one of the domains `binary-no-chores`, `binary`, `no-chores` and `additive`; `standard`,
            without externalities; `network`, with those of friends and rivals; or `lopsided`, in which each
            item matters much to one agent and a little to the next.
        agents: how many; a graph, a base or groups can say it instead.
        items: how many; a base can say it instead.
        seed: fixes the random choices.
        max_value: values are whole numbers up to this size, 100 by default.
        density: the chance that a difference is not 0, in the four domains and in `standard`.
        graph: a network's ties: a path, a networkx graph, a data frame or a list of edges; else random.
        base: the standard instance with a network's own values; else random.
        groups: the groups' sizes, such as [2, 2, 2]. Each member gets one row of the standard model.
        directed: whether the graph's ties are one-way, whatever it says itself.
        first_node: 0 or 1, the number of the node that stands for the base's first agent.

    Returns the `Instance`.

    >>> generate("binary-no-chores", 3, 5, seed=1).domain
    'binary-no-chores'
    """
    one_of("family", family, FAMILIES)
    generator = np.random.default_rng(whole("seed", seed))
    if family.startswith("binary") and max_value not in (None, 1):
        raise InputError(f"max-value does not apply to the family {family}")
    top = whole("max-value", _DEFAULT_MAX_VALUE if max_value is None else max_value, 1, 2**61)
    if density is not None and family not in FAMILIES_WITH_DENSITY:
        raise InputError(f"density does not apply to the family {family}")
    density = checked_density(density)
    if groups is not None and family in ("network", "lopsided"):
        raise InputError(f"groups need the standard model, and the family {family} has externalities")
    if family != "network" and (graph is not None or base is not None):
        raise InputError("graph and base apply to the family network only")
    if directed is not None and graph is None:
        raise InputError("directed applies to a graph")
    if first_node is not None and (graph is None or base is None):
        raise InputError("first-node applies to a graph with a base")
    if family == "network":
        network = None if graph is None else load_network(graph, directed)
        own = _own_values(network.people if network else [], base, agents, items, top, generator)
        if network is None:
            return with_externalities(own, random_network(own.agents, generator))
        first = None if first_node is None else whole("first-node", first_node, 0, 1)
        return with_externalities(own, ties_between(own.agents, network, first))
    if family == "lopsided":
        return _lopsided(whole("agents", agents, 2), whole("items", items), top, generator)
    top = 1 if family.startswith("binary") else top
    draw = _Draw(generator, top, family == "additive", density)
    if groups is not None:
        return _grouped(group_sizes(groups), agents, items, draw)
    if family == "standard":
        return _standard(agents, items, None, draw)
    n, m = whole("agents", agents, 1), whole("items", items)
    require_fit(n, m)
    values = draw.values((n, n, m), np.int8 if top < 128 else np.int64)
    if not family.startswith("binary"):
        values[np.diag_indices(n)] = 0
        return Instance(values, model="asymmetric")
    if density is not None:  # What was drawn says where a value differs from the agent's own.
        values[np.diag_indices(n)] = 0
        values ^= generator.integers(0, 2, (n, 1, m), np.int8) if family == "binary" else 1
    elif family == "binary-no-chores":
        values[np.diag_indices(n)] = 1
    return Instance(values, model="externalities")


def checked_density(density: Any) -> float | None:
    if density is None:
        return None
    if isinstance(density, bool) or not isinstance(density, Real) or not 0 <= float(density) <= 1:
        raise InputError(f"density must be a number from 0 to 1, not {brief(density)}")
    return float(density)


@dataclass(frozen=True)
class _Draw:
    """Uniform whole numbers up to `top`. With a density, that is the chance of one that is not 0."""

    generator: np.random.Generator
    top: int
    signed: bool = False
    density: float | None = None

    def values(self, shape: tuple[int, ...], dtype: Any = np.int64) -> Array:
        least = -self.top if self.signed else 0
        if self.density is None:
            return self.generator.integers(least, self.top, shape, dtype, endpoint=True)
        values = self.generator.integers(least, self.top, shape, dtype)
        for own in values:  # By agent, since floats for all would take eight times the memory.
            own += own >= 0
            own *= self.generator.random(own.shape) < self.density
        return values


def _standard(agents: Any, items: Any, names: Any, draw: _Draw) -> Instance:
    n, m = whole("agents", agents, 1), whole("items", items)
    require_fit(n, m, standard=True)
    return Instance(draw.values((n, m)), model="standard", agents=names)


def _grouped(sizes: tuple[int, ...], agents: Any, items: Any, draw: _Draw) -> Instance:
    """Each member has one row. In the standard model a binary row holds goods alone."""
    n, m = sum(sizes), whole("items", items)
    if agents not in (None, n):
        raise InputError(f"the groups have {n} members, not {agents}: give groups in place of agents")
    require_fit(n, m, standard=True)
    return Instance(draw.values((n, m)), model="standard", groups=consecutive_groups(sizes))


def _lopsided(n: int, m: int, top: int, generator: np.random.Generator) -> Instance:
    """Whoever takes the items that matter most to them leaves the next agent envious over each one."""
    require_fit(n, m)
    keen, items = generator.integers(0, n, m), np.arange(m)
    values = np.zeros((n, n, m), np.int8 if top < 128 else np.int64)
    values[keen, (keen + 1) % n, items] = generator.integers((top + 1) // 2, top, m, endpoint=True)
    values[(keen + 1) % n, keen, items] = generator.integers(1, max(1, top // 10), m, endpoint=True)
    return Instance(values, model="asymmetric")


def _own_values(
    people: list[str], base: Any, agents: Any, items: Any, top: int, generator: np.random.Generator
) -> Instance:
    if base is None:
        own = _standard(len(people) if people else agents, items, people or None, _Draw(generator, top))
    elif (own := load(base)).model != "standard":
        raise InputError(f"base: expected a standard instance, not one in the {own.model} model")
    for kind, asked, there in (("agents", agents, len(own.agents)), ("items", items, len(own.items))):
        if asked not in (None, there):
            raise InputError(f"{kind}: {asked} were asked for, but the graph or base has {there}")
    own._refuse_groups("a network")
    return own
