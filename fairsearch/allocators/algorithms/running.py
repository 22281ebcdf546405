"""One call of a user's function, whose result is checked and whose output is kept apart."""

import io
import operator
import os
import random
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import numpy as np

from fairsearch.allocators.algorithms.contents import is_users
from fairsearch.model.errors import InputError, brief
from fairsearch.model.instance import Instance

T = TypeVar("T")
Values = list[list[list[Any]]]  # V[i][j][x], with each copy as an item.

_MAX_VALUES = 20_000_000
_MAX_PRINTED = 1_000_000


class Run(NamedTuple):
    """Each item's holder, or else an `error` in words that follow the function's name."""

    holders: tuple[int, ...] | None
    error: str | None = None
    printed: str = ""


class Stopped(BaseException):
    """We end a call. It is no `Exception`, so that most of a function's own `except` clauses pass it on."""


class _Nonsense(Exception):
    """The result is no complete allocation."""


class _Output(io.StringIO):
    """It stops growing, since a loop may print for ever."""

    def write(self, text: str) -> int:
        return super().write(text) if self.tell() < _MAX_PRINTED else len(text)


def values_of(instance: Instance) -> Values:
    instance._refuse_groups("an algorithm of your own")
    n, copies = len(instance.agents), instance.copies
    if n * n * sum(copies) > _MAX_VALUES:
        raise InputError(f"an algorithm gets each copy as an item, and at most {_MAX_VALUES:,} values in all")
    tables = (instance.to_externalities() if instance.model == "asymmetric" else instance).values
    if instance.model == "standard":
        tables = [[row if i == j else [0] * len(row) for j in range(n)] for i, row in enumerate(tables)]
    items = [x for x, count in enumerate(copies) for _ in range(count)]
    return exact([[[row[x] for x in items] for row in table] for table in tables])


def exact(values: Sequence[Sequence[Sequence[Any]]]) -> Values:
    """A fresh copy: all in whole numbers if they are, and else all in fractions, so that `/` stays exact."""
    whole = all(value.denominator == 1 for table in values for row in table for value in row)
    return [[list(map(int if whole else Fraction, row)) for row in table] for table in values]


def run(function: Callable[..., Any], values: Values, weights: Sequence[Any] | None) -> Run:
    """The function may change `values`. It gets `weights` unless they are None."""
    agents, items, output = len(values), len(values[0][0]), _Output()
    streams, sys.stdout, sys.stderr = (sys.stdout, sys.stderr), output, output
    try:
        result = function(values) if weights is None else function(values, weights=list(weights))
        holders, error = _holders(result, agents, items), None
    except _Nonsense as fault:
        holders, error = None, f"returned no complete allocation: {fault}"
    except MemoryError:
        raise
    except (Exception, SystemExit, GeneratorExit) as raised:
        holders, error = None, in_words(raised)
    finally:
        sys.stdout, sys.stderr = streams
    return Run(holders, error, "" if output.closed else output.getvalue())


def in_words(error: BaseException) -> str:
    """With the last line of the user's own code that it came through."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if is_users(frame.filename)]
    place = "".join(f" in {os.path.basename(frame.filename)}, line {frame.lineno}" for frame in frames[-1:])
    message = " ".join(str(error).split())[:300]
    return f"raised {type(error).__name__}{place}{f': {message}' * bool(message)}"


def _holders(result: Any, agents: int, items: int) -> tuple[int, ...]:
    if isinstance(result, Mapping) and set(result) <= set(range(agents)):
        result = [result.get(agent, ()) for agent in range(agents)]
    if not isinstance(result, list | tuple | np.ndarray | Iterator):
        raise _Nonsense(f"{brief(result)} is no list of bundles")
    bundles = list(result)
    if len(bundles) != agents:
        raise _Nonsense(f"it has {len(bundles)} bundles for {agents} agents")
    holders: list[int | None] = [None] * items
    for agent, bundle in enumerate(bundles):
        if not isinstance(bundle, list | tuple | set | frozenset | range | np.ndarray | Iterator):
            raise _Nonsense(f"bundle {agent} is {brief(bundle)}, and no list of item numbers")
        for item in bundle:
            if (
                isinstance(item, bool)
                or not hasattr(item, "__index__")
                or not 0 <= operator.index(item) < items
            ):
                raise _Nonsense(f"bundle {agent} has {brief(item)}, and the items are 0 to {items - 1}")
            if holders[item] is not None:
                raise _Nonsense(f"item {item} is given out twice")
            holders[item] = agent
    if None in holders:
        raise _Nonsense(f"item {holders.index(None)} is in no bundle")
    return tuple(holder for holder in holders if holder is not None)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """The generators of `random` and of numpy start from the seed, and are then put back."""
    states = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(seed % 2**32)
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])


def detach() -> None:
    """In a worker. What a function writes past `sys.stdout` must reach no result, and it gets no input."""
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1):
        os.dup2(nowhere, stream)
    os.close(nowhere)


def detached(task: Callable[[], Iterator[T]]) -> Iterator[T]:
    """The task, for a worker."""
    detach()
    return task()
