"""CaDiCaL with LRAT proofs. It cannot be interrupted, so this runs only in a worker process."""

import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import IO

from fairsearch.model.errors import InputError
from fairsearch.verifier.cnf import Digits
from fairsearch.verifier.lrat import check_lrat
from fairsearch.verifier.reading import Rejected, TooLarge

_ADVICE = "free some space, or name another folder in TMPDIR"


@dataclass(frozen=True)
class SatAnswer:
    """The true variables of a solution, or a checked proof that there is none, or neither."""

    true: frozenset[int] | None = None
    proof: list[str] | None = None
    conflicts: int = 0

    def value(self, number: Digits) -> int:
        """What the solution makes of a number of the verifier's encoder."""
        assert self.true is not None
        return sum(place * len(self.true.intersection(chain)) for place, chain in number)


def solve_with_proof(
    clauses: Sequence[Sequence[int]], seed: int = 0, conflicts: int | None = None
) -> SatAnswer:
    import pysolvers
    from pysat.solvers import Cadical195

    with _scratch_file() as trace, Cadical195() as solver:
        solver.configure({"lrat": 1, "binary": 0, "seed": seed % 2**30})
        # PySAT's public proof interface gives DRAT only.
        handle = pysolvers.cadical195_tracepr(solver.cadical, trace)
        solver.append_formula(clauses)
        if conflicts is not None:
            solver.conf_budget(conflicts)
        satisfiable = solver.solve() if conflicts is None else solver.solve_limited()
        if satisfiable is None:
            return SatAnswer()
        if satisfiable:
            true = frozenset(literal for literal in solver.get_model() if literal > 0)
            return SatAnswer(true=true, conflicts=solver.accum_stats()["conflicts"])
        pysolvers.flushpr(handle)
        trace.seek(0)
        try:
            proof = _trimmed(trace)
            check_lrat(clauses, proof)
        except TooLarge:
            raise
        except (Rejected, ValueError, IndexError):
            # CaDiCaL does not notice a write that fails.
            raise InputError(
                f"the SAT solver's proof was cut short or damaged in {tempfile.gettempdir()}: "
                f"that disk may be full; {_ADVICE}"
            ) from None
    return SatAnswer(proof=proof)


def _scratch_file() -> IO[bytes]:
    try:
        return tempfile.TemporaryFile()
    except OSError as error:
        raise InputError(
            f"cannot make a file for the SAT solver's proof: {error.strerror}; {_ADVICE}"
        ) from None


def _trimmed(trace: Iterable[bytes]) -> list[str]:
    """The lines that the empty clause depends on."""
    lines = []
    for line in trace:
        if b"d" not in line:
            lines.append(line)
            if line.split(None, 2)[1] == b"0":
                break
    needed = {lines[-1].split(None, 1)[0]} if lines else set()
    kept = []
    for line in reversed(lines):
        if line[: line.index(b" ")] in needed:
            needed.update(line[line.index(b" 0 ") + 3 :].split())
            kept.append(line.decode().rstrip())
    return kept[::-1]
