"""The library's door to the stand-alone verifier."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from fairsearch.formats.certificates import load_certificate
from fairsearch.model.arguments import whole
from fairsearch.model.result import Result
from fairsearch.model.status import Status
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.interrupts import Interrupted
from fairsearch.runtime.progress import Progress, Reporter, reporter
from fairsearch.verifier.certificate import check_certificate
from fairsearch.verifier.identity import require_about
from fairsearch.verifier.problem import Document
from fairsearch.verifier.progress import reporting
from fairsearch.verifier.verdicts import Verdict, judge


@dataclass(frozen=True, kw_only=True)
class VerifyResult(Result):
    """A valid certificate has its `statement` in words, and any other a `reason`.

    `claim` is as the certificate has it, or None if the check ended before the file was read.
    """

    status: Status = Status.INVALID
    valid: bool
    claim: Any
    statement: str | None = None
    reason: str | None = None

    def __post_init__(self) -> None:
        if self.valid:  # A caller who builds a result may leave the status out.
            object.__setattr__(self, "status", Status.VALID)


def verify(
    certificate: Any,
    *,
    instance: Any = None,
    time_limit: float | None = None,
    budget: int | None = None,
    progress: Reporter | None = None,
) -> VerifyResult:
    """Whether a certificate proves its claim. No solver takes part.

    Arguments:
        certificate: a certificate, or the path of one.
        instance: anything that `load` takes. The certificate is rejected unless it is about an instance
            with the same model, names, copies, values, weights and impact, in any order.
        time_limit: seconds after which to stop, with the status `unknown`.
        budget: the steps of work that the check starts with, in place of a thousand million.
        progress: called with a `Progress` as the parts of a long proof are checked.

    The `status` is `valid`, with the `statement` that was proved, or `invalid`, with the `reason`. A proof
    that asks for more work than its size allows is invalid too, though its claim may be true. The status is
    `unknown` if time or memory runs out. What is no certificate at all raises `InputError`.

    >>> import fairsearch
    >>> certificate = fairsearch.solve([[1], [1]], 0, certify=True).certificate
    >>> verify(certificate, instance=[[1], [1]]).valid
    True
    >>> verify(certificate, instance=[[1], [2]]).reason
    "the certificate is about another instance: the values of 'a2' for 'x1' differ"
    """
    deadline, report, claim = Deadline.after(time_limit), reporter(progress), None
    steps = None if budget is None else whole("budget", budget)

    def check() -> str:
        nonlocal claim
        document = load_certificate(certificate)
        claim = _as_json(document["claim"])
        if instance is not None:
            from fairsearch.formats.instances import load  # It needs numpy, and the rest does not.

            require_about(document, Document(load(instance).to_dict()))
        with reporting(lambda done, total: report(Progress("checking the proof", done, total))):
            return check_certificate(document)

    try:
        verdict = judge(check, lambda: deadline.passed, steps)
    except KeyboardInterrupt:
        raise Interrupted(_result(Verdict("unknown", "the check was interrupted"), claim)) from None
    return _result(verdict, claim)


def _result(verdict: Verdict, claim: Any) -> VerifyResult:
    if verdict.status == "valid":
        return VerifyResult(valid=True, claim=claim, statement=verdict.words)
    return VerifyResult(status=Status(verdict.status), valid=False, claim=claim, reason=verdict.words)


def _as_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _as_json(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_as_json(entry) for entry in value]
    return str(value) if isinstance(value, Fraction) else value
