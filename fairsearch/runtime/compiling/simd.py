"""Vectors of 64 bytes for kernels: 8 to 64 lanes, by the type of the array that they come from.

The bodies here say what each operation means, and `lowering.py` gives LLVM the same as vector instructions,
which it fits to any processor. `+`, `-`, `&`, `|` and `<<` work lane by lane. A whole number in any place
but the first stands for a vector of it. A set of lanes is a whole number, with a bit for each.

Vectors of floats have `+`, `-`, `*`, `/`, `larger`, `not_below`, `not_above`, `replaced` and `total`, and
there any number stands for a vector of it.
"""

from typing import Any

import numpy as np

Vector = Any

BYTES = 64


def load(array: Any, at: int) -> Vector:
    return array[at : at + BYTES // array.itemsize].copy()


def store(array: Any, at: int, vector: Vector) -> None:
    array[at : at + len(vector)] = vector


def filled(array: Any, number: float) -> Vector:
    """A vector of the array's type, with this number in every lane."""
    return np.full(BYTES // array.itemsize, number, array.dtype)


def larger(first: Vector, second: Vector) -> Vector:
    return np.maximum(first, second)


def smaller(first: Vector, second: Vector) -> Vector:
    return np.minimum(first, second)


def not_below(first: Vector, second: Vector) -> int:
    return sum(1 << int(lane) for lane in np.flatnonzero(first >= second))


def not_above(first: Vector, second: Vector) -> int:
    return sum(1 << int(lane) for lane in np.flatnonzero(first <= second))


def nonzero(vector: Vector) -> int:
    return sum(1 << int(lane) for lane in np.flatnonzero(vector))


def replaced(vector: Vector, lanes: int, other: Vector) -> Vector:
    chosen = [lanes >> lane & 1 for lane in range(len(vector))]
    return np.asarray(np.where(chosen, other, vector), vector.dtype)


def total(vector: Vector) -> Any:
    """Floats are added in the order of their lanes, and give a float."""
    if vector.dtype == np.float32:
        return vector.cumsum()[-1]
    return int(vector.sum(dtype=vector.dtype))


def least(vector: Vector) -> int:
    return int(vector.min())


def ones(bits: Vector) -> Vector:
    """How many bits are set, in each lane or in a 64-bit number."""
    array = np.asarray(bits)
    return np.bitwise_count(array.view(f"u{array.itemsize}")).astype(array.dtype)


def lowest(bits: int) -> int:
    """The place of the lowest bit that is set."""
    return (int(bits) & -int(bits)).bit_length() - 1
