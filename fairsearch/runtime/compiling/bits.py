"""Sets of small numbers, for kernels. A *word* of 64 bits holds k if its bit k is set.

So `&`, `|` and `~` are intersection, union and complement, and `ones` and `lowest`, from `simd.py`, give a
word's size and its least member. A larger set takes several words, and has k in word `word_of(k)`.
`lowering.py` gives LLVM its own forms of `members` and `highest`.
"""

from collections.abc import Iterator

WORD_BITS = 64
EVERYTHING = -1  # The word with every bit set.
BLOCK = 8  # How many words a vector holds.

_WORD_SHIFT = 6  # The compiler cannot tell that k is not negative, so dividing would be slower.


def members(word: int) -> Iterator[int]:
    """The members, from the least up, for a `for` loop."""
    return (k for k in range(WORD_BITS) if has(word, k))


def highest(word: int) -> int:
    """The greatest member of a word that is not empty."""
    return max(members(word))


def only(k: int) -> int:
    return 1 << k


def has(word: int, k: int) -> bool:
    return word >> k & 1 != 0


def without(word: int, k: int) -> int:
    return word & ~(1 << k)


def all_below(count: int) -> int:
    """The set of 0 to count - 1. A shift by all 64 bits is undefined."""
    return EVERYTHING if count == WORD_BITS else ~(EVERYTHING << count)


def word_of(k: int) -> int:
    return k >> _WORD_SHIFT


def bit_of(k: int) -> int:
    """What stands for k within its word."""
    return 1 << (k & WORD_BITS - 1)


def lanes_in_block(word: int, first: int) -> int:
    """Where a vector has a word for each of `BLOCK` numbers from `first` on: the lanes of the members."""
    return word >> first & all_below(BLOCK)
