"""How a question ended."""

from enum import StrEnum


class Status(StrEnum):
    """A result's `status`. Each member is its own name in small letters, and compares and prints as that.

    >>> Status.NONE == "none", Status.NONE
    (True, 'none')
    """

    UNKNOWN = "unknown"  # Any question: a limit came first. It never means "no".
    NONE = "none"  # `solve`: no allocation is fair. `search`: there is no counterexample.
    EXISTS = "exists"  # `solve`: a fair allocation is in the result.
    OPTIMAL = "optimal"  # `solve`, `wdisc`: the bounds have met.
    FOUND = "found"  # `search`: a counterexample is in the result.
    HOLDS = "holds"  # `prove`: there is no counterexample.
    FAILS = "fails"  # `prove`: a counterexample is in the result.
    MINIMAL = "minimal"  # `shrink`: no single step leads to a smaller counterexample.
    COMPLETE = "complete"  # `allocations`: the count is exact.
    LIMIT = "limit"  # `allocations`: as many were listed as asked for, and the count is a lower bound.
    VALID = "valid"  # `verify`: the proof proves the claim.
    INVALID = "invalid"  # `verify`: it does not, or asks for more work than its size allows.

    def __repr__(self) -> str:
        return repr(self.value)
