"""Claims about every instance of a family. Each kind of proof has a key of its own."""

from typing import Any

from .claims import read_family
from .reading import record, require


def check_holds(claim: Any, proof: Any) -> str:
    """The claim in words, if the proof proves it. A check refuses what its argument does not cover."""
    family, items, statement = read_family(claim)
    record(proof, "the proof", [], ["counting", "levels", "sizes"])
    require(len(proof) == 1, "the proof is not of exactly one kind")
    if "counting" in proof:
        from .counting import check_counting

        check_counting(family, items, proof["counting"])
    elif "levels" in proof:
        from .irreducible import check_irreducible

        check_irreducible(family, items, proof["levels"])
    else:
        from .counterexample import check_sizes

        check_sizes(family, items, proof["sizes"])
    return statement
