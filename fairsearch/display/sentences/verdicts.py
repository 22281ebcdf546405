"""The result of `verify` in words. It stands apart because `verify` loads neither numpy nor any table."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fairsearch.display.words import printable
from fairsearch.model.status import Status

if TYPE_CHECKING:
    from fairsearch.analysis.verify import VerifyResult


def verified(result: VerifyResult) -> str:
    if result.valid:
        verdict = f"Valid. {result.statement or ''}".rstrip()
    else:
        word = "Unknown" if result.status == Status.UNKNOWN else "Rejected"
        verdict = f"{word}: {result.reason}." if result.reason else f"{word}."
    return "\n".join(map(printable, verdict.expandtabs().split("\n")))
