"""Deadlines."""

import math
import time
from dataclasses import dataclass, field
from numbers import Real

from fairsearch.model.errors import InputError, brief


@dataclass(frozen=True)
class Deadline:
    """A deadline can be cut short, and with it those that were made by `within`."""

    start: float
    end: float
    _cut: list[float] = field(default_factory=list, repr=False, compare=False)  # When it was cut short.

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        if seconds is not None and (not isinstance(seconds, Real) or not seconds >= 0):
            raise InputError(f"time-limit must be a number of seconds, at least 0, not {brief(seconds)}")
        now = time.monotonic()
        return cls(now, math.inf if seconds is None else now + seconds)

    @property
    def left(self) -> float:
        return 0.0 if self._cut else max(0.0, self.end - time.monotonic())

    @property
    def passed(self) -> bool:
        return bool(self._cut) or time.monotonic() >= self.end

    @property
    def overrun(self) -> float:
        """The seconds since it passed."""
        return max(0.0, time.monotonic() - min([self.end, *self._cut]))

    @property
    def elapsed(self) -> float:
        return round(time.monotonic() - self.start, 3)

    def within(self, seconds: float) -> "Deadline":
        """A deadline that is at most `seconds` away, and no later than this one."""
        now = time.monotonic()
        return Deadline(now, min(self.end, now + seconds), self._cut)

    def cut_short(self) -> None:
        self._cut.append(time.monotonic())
