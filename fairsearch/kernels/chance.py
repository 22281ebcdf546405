"""Seeded random numbers for kernels."""

from fairsearch.kernels.native import Longs


def below(state: Longs, bound: int) -> int:
    """A number in range(bound), for a bound under 2^31, from Knuth's 64-bit congruential generator."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return (((state[0] >> 33) & 0x7FFFFFFF) * bound) >> 31


def uniform(state: Longs) -> float:
    return (below(state, 1 << 30) + 0.5) / (1 << 30)
