"""Named instances, built by type and copies."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fairsearch.constructions import hadamard
from fairsearch.constructions.setsystems import SetSystem, load_sets
from fairsearch.model import limits
from fairsearch.model.arguments import one_of, whole
from fairsearch.model.arrays import Array
from fairsearch.model.errors import InputError, brief
from fairsearch.model.instance import Instance

NAMES = ("hadamard", "star", "hub", "signed-hub", "cycle", "consensus", "circulant")
SMALLEST_HUB = 31

_LETTERS = "abc"


def construct(
    name: str,
    agents: int | None = None,
    *,
    sets: Any = None,
    copies: Any = None,
    model: str = "externalities",
    word: str | None = None,
) -> Instance:
    """One of the named instances.

    Arguments:
        name: `hadamard` or `star`, the paper's lower bounds; `hub`, binary with no EF1 allocation;
            `signed-hub`, with chores and a least c of about sqrt(n / 32); `cycle`, with three items and no
            EF1 allocation; `consensus`, binary with a least consensus c of n / 2 or more; or `circulant`,
            binary with three types and the rows that a `word` spells.
        agents: how many. A size that cannot be built is refused with the nearest ones that can.
        sets: a set system for `hadamard`, `star` or `hub`: lists of members, 0/1 rows, a document or a path.
        copies: replaces the default copies: one number for every type, or a list.
        model: "externalities", or "asymmetric" for the differences.
        word: for `circulant`, one letter fewer than there are agents. Letter d is the type, a, b or c, that
            v(i, i + d) leaves out.

    Returns the `Instance`.

    >>> construct("hub", 31)
    <Instance: externalities, 31 agents, 122 items>
    """
    one_of("name", name, NAMES)
    one_of("model", model, ("externalities", "asymmetric"))
    agents = None if agents is None else whole("agents", agents)
    if name == "circulant":
        if word is None or sets is not None:
            raise InputError("circulant needs a word of the letters a, b and c, and takes no sets")
        instance = _circulant(word, agents, copies)
    elif word is not None:
        raise InputError(f"a word goes with circulant, and not with {name}")
    else:
        instance = _by_size(name, agents, sets, copies)
    return instance.to_asymmetric() if model == "asymmetric" else instance.to_externalities()


def _by_size(name: str, agents: int | None, sets: Any, copies: Any) -> Instance:
    fixed = {"signed-hub": _signed_hub, "cycle": _cycle, "consensus": _consensus}.get(name)
    if agents is None and sets is None:
        raise InputError(f"{name} needs a number of agents{'' if fixed else ', or a set system'}")
    if fixed:
        if agents is None or sets is not None or copies is not None:
            raise InputError(f"{name} takes a number of agents, and no sets or copies")
        return fixed(agents)
    if name == "hub":
        return hub(_system(sets, copies, lambda: _affine_sets(agents or 0)), agents)
    return _reduction(_system(sets, copies, lambda: hadamard_sets(agents or 0)), agents, star=name == "star")


def _circulant(word: object, agents: int | None, copies: Any) -> Instance:
    """Each row counts two of three types, and which two depends only on j - i modulo n."""
    if not isinstance(word, str) or not (letters := word.strip().lower()):
        raise InputError(f"word: expected the letters a, b and c, found {brief(word)}")
    for place, letter in enumerate(letters, 1):
        if letter not in _LETTERS:
            raise InputError(f"word: letter {place} is {brief(letter)}, but only a, b and c are types")
    n = len(letters) + 1
    if agents not in (None, n):
        raise InputError(f"a word of {n - 1} letters gives {n} agents, not {brief(agents)}")
    limits.require_fit(n, len(_LETTERS))
    counted = [[int(letter != kind) for kind in _LETTERS] for letter in letters]
    system = load_sets({"incidence": counted, "items": list(_LETTERS)}, n // 2 if copies is None else copies)
    return _instance(system.incidence[(np.arange(n) - np.arange(n)[:, None]) % n - 1], system)


def _system(sets: Any, copies: Any, default: Callable[[], SetSystem]) -> SetSystem:
    if sets is not None:
        return load_sets(sets, copies)
    system = default()
    return system if copies is None else replace(load_sets(system.incidence, copies), items=None)


def _require_size(name: str, agents: int, works: Callable[[int], bool], rule: str) -> None:
    if not works(agents):
        below = next((n for n in range(min(agents, limits.MAX_AGENTS), 0, -1) if works(n)), None)
        above = next((n for n in range(agents, limits.MAX_AGENTS + 1) if works(n)), None)
        nearest = " or ".join(str(n) for n in (below, above) if n)
        reason = rule if above else f"it would not fit in memory (the limit is {limits.MAX_VALUES:,} values)"
        raise InputError(f"{name} cannot be built for {brief(agents)} agents, as {reason}; try {nearest}")


def hadamard_sets(agents: int) -> SetSystem:
    """The rows of (1 + H) / 2 for n = 2q + 1 agents, with q copies of each column."""
    _require_size(
        "the Hadamard instance",
        agents,
        lambda n: n % 2 == 1 and limits.fits(n, n // 2) and hadamard.has_matrix(n // 2),
        "it needs 2q + 1 agents and a Sylvester or Paley matrix of order q",
    )
    q = agents // 2
    return SetSystem((1 + hadamard.matrix(q)) // 2, (q,) * q)


def _instance(values: Array, system: SetSystem, model: str = "asymmetric") -> Instance:
    if model == "asymmetric":
        values[np.diag_indices(len(values))] = 0
    return Instance(values, model=model, items=system.items, copies=system.copies)


def _reduction(system: SetSystem, agents: int | None, star: bool) -> Instance:
    """The paper's lower bound. With `star`, the only externalities are towards the first agent."""
    inside, (q, types) = system.incidence, system.incidence.shape
    n = 2 * q + 1
    if agents not in (None, n):
        raise InputError(f"{q} sets give {n} agents, not {brief(agents)}")
    limits.require_fit(n, types)
    towards_rest = np.ones((n, types), np.int8)
    towards_rest[1::2], towards_rest[2::2] = 1 - inside, inside
    rows = np.repeat(towards_rest[:, None], n, axis=1)
    rows[1:, 0] = 1 - towards_rest[1:]
    if not star:
        return _instance(rows, system)
    rows[np.diag_indices(n)] = 0
    return _instance(towards_rest[:, None] - rows, system, "externalities")


def hub(system: SetSystem, agents: int | None = None) -> Instance:
    """The first agent is the hub, and each other agent serves one set. With agents to spare, sets repeat."""
    q, types = system.incidence.shape
    n = q + 1 if agents is None else agents
    if n <= q:
        raise InputError(f"{q} sets need at least {q + 1} agents, not {n}")
    limits.require_fit(n, types)
    served = system.incidence[np.arange(n - 1) % q].astype(np.int8)
    rows = np.ones((n, n, types), np.int8)
    rows[0, 1:] = served
    rows[1:, 1:] = served[:, None]
    return _instance(rows, system)


def _affine_sets(agents: int) -> SetSystem:
    """The half-spaces of AG(4, 2), with copies that give each 2n - 2 items out of at most 4n."""
    _require_size(
        "the hub",
        agents,
        lambda n: n >= SMALLEST_HUB and limits.fits(n, 16),
        "each of its 30 sets needs an agent beside the hub",
    )
    points = range(16)
    sets = [
        [((normal & x).bit_count() + side) % 2 for x in points] for normal in range(1, 16) for side in (0, 1)
    ]
    bent = [(x & x >> 1 ^ x >> 2 & x >> 3) & 1 for x in points]
    base, short = divmod(2 * agents - 2, 8)
    # Every half-space holds at least 2 of the 6 bent points, 4 of the other 10, and 6 of any 14.
    extra = {0: [0] * 16, 2: bent, 4: [1 - value for value in bent], 6: [1] * 14 + [0] * 2}[short]
    return SetSystem(np.array(sets, np.int8), tuple(base + more for more in extra))


def _signed_hub(agents: int) -> Instance:
    """A hub on a Hadamard matrix's rows less two columns, and on their negatives but for the first."""
    _require_size(
        "the signed hub",
        agents,
        lambda n: n >= 16 and n % 2 == 0 and limits.fits(n, n // 2) and hadamard.has_matrix(n // 2),
        "it needs 2T agents and a Sylvester or Paley matrix of an order T from 8 on",
    )
    order = agents // 2
    rows = hadamard.matrix(order)[:, 2:]
    return hub(SetSystem(np.vstack([rows, -rows[1:]]), (order,) * (order - 2)))


def _cycle(agents: int) -> Instance:
    """Each agent finds the third item a good only against its successor, and a chore against all others."""
    _require_size("the cycle", agents, lambda n: n >= 3 and limits.fits(n, 3), "it needs at least 3")
    values = np.tile(np.array([0, 0, 4], np.int8), (agents, agents, 1))
    everyone = np.arange(agents)
    values[everyone, everyone] = 2, 1, 2
    values[everyone, (everyone + 1) % agents] = 0
    return Instance(values, model="externalities")


def _consensus(agents: int) -> Instance:
    """Each row of a Hadamard matrix's core is some v_ij, so a consensus c is at least sqrt(order) / 2."""
    _require_size(
        "the consensus instance",
        agents,
        lambda n: n >= 4 and limits.fits(n, n * (n - 1)),
        "it needs at least 4",
    )
    order = hadamard.greatest_order(agents * (agents - 1) + 1)
    values = np.zeros((agents, agents, order - 1), np.int8)
    judges, others = np.nonzero(~np.eye(agents, dtype=bool))
    values[judges[: order - 1], others[: order - 1]] = hadamard.matrix(order)[1:, 1:] < 0
    return Instance(values, model="asymmetric", copies=[agents // 2] * (order - 1))
