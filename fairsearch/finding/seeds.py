"""Seeds: the instance or construction that a heuristic starts from, and what a find has kept of it."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from fairsearch.constructions import hadamard
from fairsearch.constructions.construct import NAMES, construct
from fairsearch.finding.strategy import Request, Start
from fairsearch.formats.timed import load_within
from fairsearch.model.arrays import Array
from fairsearch.model.errors import InputError
from fairsearch.model.instance import Instance
from fairsearch.model.reduction import reduce
from fairsearch.runtime.clock import Deadline

FAMILY = "hadamard"  # As a seed, this construction stands for its whole family.


def construction_named(start: Any) -> str | None:
    """A file of the same name comes first."""
    return start if isinstance(start, str) and start in NAMES and not Path(start).is_file() else None


def load_seed(start: Any, agents: int | None, deadline: Deadline) -> Instance:
    if (name := construction_named(start)) == "circulant":
        raise InputError("circulant needs a word: write it to a file with construct, and start from that")
    return construct(name, agents) if name else load_within(start, deadline)


def start_of(instance: Instance) -> Start:
    reduced = reduce(instance)
    if not reduced.copies:
        raise InputError("the start has no items")
    return Start(reduced.rows[reduced.row_of], reduced.copies)


def digest(start: Start) -> str:
    return hashlib.sha256(repr((start.tensor.tolist(), start.copies)).encode()).hexdigest()


def hadamard_rows(order: int) -> list[list[int]]:
    """The complements of the sets of (1 + H) / 2, but for the empty one, over the columns that they use."""
    return (hadamard.matrix(order)[1:, 1:] < 0).astype(int).tolist()


def kept(request: Request, tensor: Array, copies: list[int]) -> str | None:
    """What a find has in common with the request's seed, in words that follow "it kept"."""
    pairs = ~np.eye(len(tensor), dtype=bool)
    if request.family:
        order, rows = len(copies) + 1, set(map(tuple, tensor[pairs].tolist()))
        if not (hadamard.has_matrix(order) and rows <= set(map(tuple, hadamard_rows(order)))):
            return "nothing"  # An earlier release may have left such a find in the campaign.
        listed = ", ".join(map(str, copies))
        return (
            f"the {len(copies)} types of the Hadamard set system of order {order}, about n / 2 copies of "
            f"each ({listed}), and its rows, which it dealt over all pairs"
        )
    if request.start is None:
        return None
    seed = request.start
    if len(seed.copies) != len(copies):
        return "nothing"
    same = sum(ours == theirs for ours, theirs in zip(copies, seed.copies))
    words = f"the {len(copies)} types, the copies of {'all' if same == len(copies) else same} of them"
    if seed.tensor.shape != tensor.shape:
        return f"{words}, and the sets that the seed's rows count"
    rows = (_lowest_terms(seed.tensor[pairs]) == _lowest_terms(tensor[pairs])).all(axis=1)
    return f"{words}, and the rows of {'all' if rows.all() else f'{rows.sum()} of the'} {len(rows)} pairs"


def _lowest_terms(rows: Array) -> Array:
    """A row's scale changes no envy."""
    whole = rows.astype(object)
    return whole // np.maximum(1, np.gcd.reduce(abs(whole), axis=1, keepdims=True))
