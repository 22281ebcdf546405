"""The EF-c or EFX that a combination joins by `and` to all the rest, as in "ef1 and balanced".

That part has a model and proofs of its own, which are far better than those of its text. They may stand in
for the text because a built-in name is given only to a released text, which means the same.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from .digests import graded_c


@dataclass(frozen=True)
class Joined:
    """Of several such parts this is the strongest: EF implies EFX, which implies EF1, and so on."""

    notion: str  # "ef" for EF-c, or "efx".
    c: int
    rest: tuple[str, ...]  # The words of the other parts, joined by `and`.
    balanced: bool  # Whether `balanced` is one of those.

    @property
    def needs_text(self) -> bool:
        """Whether the rest asks for more than balanced sizes."""
        return not {"balanced", "and"}.issuperset(self.rest)


def joined(words: Sequence[str]) -> Joined | None:
    """From the words of a combination that `Program` has taken. None for a single name."""
    parts = list(_parts(words))
    strengths = [strength for part in parts if (strength := _strength(part)) is not None]
    if len(parts) < 2 or not strengths:
        return None
    c, graded = min(strengths)
    rest = [word for part in parts if _strength(part) is None for word in ("and", *part)]
    return Joined("ef" if graded else "efx", c, tuple(rest[1:]), ("balanced",) in parts)


def _strength(part: tuple[str, ...]) -> tuple[int, bool] | None:
    """For EF-c or EFX, the c and whether it is EF-c. So the least of these is the strongest."""
    if part == ("efx",):
        return 1, False
    c = graded_c(part[0]) if len(part) == 1 else None
    return None if c is None else (c, True)


def _parts(words: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """What must all hold. Each can stand beside `and` as it is."""
    depths = list(accumulate((word == "(") - (word == ")") for word in words))
    outer = [place for place, depth in enumerate(depths) if depth == 0]
    cuts = [place for place in outer if words[place] == "and"]
    if any(words[place] == "or" for place in outer):
        yield "(", *words, ")"
    elif cuts:
        for start, end in zip([-1, *cuts], [*cuts, len(words)]):
            yield from _parts(words[start + 1 : end])
    elif words[0] == "(":
        yield from _parts(words[1:-1])
    else:
        yield tuple(words)
