"""The library's door to the stand-alone verifier."""

from dataclasses import dataclass
from typing import Any

from fairsearch.core.result import Result
from fairsearch.formats.certificates import load_certificate
from fairsearch.verifier.certificate import check_certificate
from fairsearch.verifier.reading import Rejected


@dataclass(frozen=True, kw_only=True)
class VerifyResult(Result):
    """`claim` is as the certificate has it. A valid one has its `statement` in words; another, a `reason`."""

    valid: bool
    claim: Any
    statement: str | None = None
    reason: str | None = None


def verify(certificate: Any) -> VerifyResult:
    """Whether a certificate, or the file at a path, proves its claim. No solver takes part."""
    document = load_certificate(certificate)
    try:
        return VerifyResult(valid=True, claim=document["claim"], statement=check_certificate(document))
    except Rejected as reason:
        return VerifyResult(valid=False, claim=document["claim"], reason=str(reason))
