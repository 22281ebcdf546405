"""What a check comes to, however it ends."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from . import budget
from .reading import Rejected

_FAILURES = {
    budget.OutOfTime: "the time limit was reached",
    MemoryError: "the verifier ran out of memory",
    RecursionError: "the verifier reached Python's limit on recursion",
}


class Verdict(NamedTuple):
    """`words` are the statement of a valid certificate, and otherwise the reason."""

    status: Literal["valid", "invalid", "unknown"]
    words: str


def judge(check: Callable[[], str], time_is_up: Callable[[], bool], steps: int | None = None) -> Verdict:
    """Run a check on one budget. What depends on the machine or the clock makes the status `unknown`."""

    def watch() -> None:
        if time_is_up():
            raise budget.OutOfTime

    try:
        with budget.spending(budget.Budget(budget.STEPS if steps is None else steps, watch)):
            return Verdict("valid", check())
    except (Rejected, budget.OutOfTime, MemoryError, RecursionError) as error:
        # The readers of a text report a lack of stack or memory as the text's mistake.
        for kind, reason in _FAILURES.items():
            if isinstance(error, kind) or isinstance(error.__context__, kind):
                return Verdict("unknown", reason)
        return Verdict("invalid", str(error))
