"""Tells the text of a value that goes straight to `print` from one that a function could decide by."""

import dis
from functools import cache
from types import CodeType, FrameType

from fairsearch.allocators.algorithms.contents import is_users

# Code that makes text only for its caller.
_HELPERS = ("<listcomp>", "<dictcomp>", "<genexpr>", "__repr__", "__str__", "__format__")


def is_printing(frame: FrameType | None) -> bool:
    """Whether the user's code, in this frame or above it, is within a statement `print(...)`."""
    while frame and (frame.f_code.co_name in _HELPERS or not is_users(frame.f_code.co_filename)):
        frame = frame.f_back
    return frame is not None and any(frame.f_lasti in steps for steps in _prints(frame.f_code))


@cache
def _prints(code: CodeType) -> list[range]:
    """The steps of each such statement, unless it keeps something, as in `print(key := str(v))`."""
    statements, start = [], None
    for step in dis.get_instructions(code):
        if (step.opname, step.argval) == ("LOAD_GLOBAL", "print"):
            start = step.offset
        elif start is not None and step.opname.startswith(("POP_TOP", "STORE", "RETURN")):
            if step.opname == "POP_TOP":
                statements.append(range(start, step.offset))
            start = None
    return statements
