"""Seeded random numbers for kernels."""

import numpy as np

from fairsearch.runtime.compiling.records import Longs


def below(state: Longs, bound: int) -> int:
    """A number in range(bound), for a bound under 2^31, from Knuth's 64-bit congruential generator."""
    # LLVM may assume that signed numbers never wrap around, and then miscompiles two draws in a row.
    state[0] = np.uint64(state[0]) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (((state[0] >> 33) & 0x7FFFFFFF) * bound) >> 31


def uniform(state: Longs) -> float:
    return (below(state, 1 << 30) + 0.5) / (1 << 30)
