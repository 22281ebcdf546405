"""The proof of an answer, in words."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from fairsearch.display import markup
from fairsearch.display.words import printable
from fairsearch.explaining import prose
from fairsearch.explaining.certificates import certificate_told
from fairsearch.formats.sources import certificate_or_instance
from fairsearch.formats.text import suffix
from fairsearch.formats.timed import read_within
from fairsearch.model.arguments import whole
from fairsearch.model.errors import InputError, LoadTimeout, Unwritten
from fairsearch.model.result import Certificate, Result
from fairsearch.model.status import Status
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.files import PathLike, require_writable, write_atomically
from fairsearch.runtime.interrupts import Interrupted, interruptible
from fairsearch.runtime.progress import Progress, Reporter, reporter
from fairsearch.runtime.workers import stream
from fairsearch.solving.solve import solve
from fairsearch.verifier.certificate import check_certificate
from fairsearch.verifier.verdicts import judge

if TYPE_CHECKING:
    from fairsearch.fairness.notion import NotionLike


@dataclass(frozen=True, kw_only=True)
class ExplainResult(Result):
    """`text` has the proof of the `statement`, and `status` is the kind of that claim, such as `none`.

    The proof is `complete` if the text leaves nothing to the computer. Otherwise `steps_left` says how much
    it leaves, where that can be counted. With the status `invalid` or `unknown`, the text gives the reason.
    """

    status: Status
    text: str
    statement: str | None = None
    complete: bool = False
    steps_left: int | None = None

    def __str__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return markup.titled("ExplainResult", f"<pre>{markup.text(self.text, len(self.text))}</pre>")


def explain(
    source: Any,
    c: int | None = None,
    *,
    depth: int | None = None,
    latex: bool = False,
    standalone: bool = False,
    consensus: bool = False,
    notion: "NotionLike | None" = None,
    time_limit: float | None = None,
    out: PathLike | None = None,
    progress: Reporter | None = None,
    give: Any = None,
    deny: Any = None,
    apart: Any = None,
    capacity: Any = None,
) -> ExplainResult:
    """Why a claim is true: a proof that the verifier has checked, in words.

    Arguments:
        source: a certificate, a result that has one, or an instance; or the path of one. An instance is
            first solved and certified.
        c: for an instance, how many items may be removed. Without it, the claim is about the least c.
        depth: how many levels of cases to show. By default, as many as fit on a page.
        latex: give LaTeX that needs no package.
        standalone: give LaTeX as a whole document.
        consensus, notion: for an instance, as `solve` takes them.
        time_limit: seconds, after which the result has the best text so far, or the status `unknown`.
        out: also write the text to this file, as LaTeX if it ends in `.tex`.
        progress: called with a `Progress` as the work goes on.
        give, deny, apart, capacity: for an instance, side constraints as `solve` takes them.

    For a small instance it looks for a shorter proof than the certificate's, and has the verifier check
    that too. A certificate that the verifier rejects gets the status `invalid`, and no explanation.

    >>> result = explain([[1], [1]], 0)
    >>> result.status, result.complete
    ('none', True)
    """
    deadline, report = Deadline.after(time_limit), reporter(progress)
    depth = None if depth is None else whole("depth", depth)
    asked = {"c": c, "consensus": consensus or None, "notion": notion}
    asked |= {"give": give, "deny": deny, "apart": apart, "capacity": capacity}
    asked = {key: value for key, value in asked.items() if value is not None}
    if out is not None:
        if suffix(out) not in ("", ".txt", ".tex"):
            raise InputError(f"{out}: explain writes .txt or .tex, and not {suffix(out)}")
        require_writable(out)
    try:
        certificate = _certificate(source, asked, deadline, report)
    except LoadTimeout as error:
        return _unknown(str(error))
    except Interrupted:
        raise Interrupted(_unknown("the search for a proof was interrupted")) from None
    if certificate is None:
        return _unknown("there is no checkable proof within the limits")
    latex = latex or standalone or suffix(out or "") == ".tex"
    render = partial(prose.as_latex, standalone=standalone) if latex else prose.as_text

    def work() -> ExplainResult:
        report(Progress("checking the proof"))
        verdict = judge(partial(check_certificate, certificate), lambda: deadline.passed)
        if verdict.status == "invalid":
            return ExplainResult(status=Status.INVALID, text=f"Rejected: {printable(verdict.words)}.")
        if verdict.status == "unknown":
            return _unknown(verdict.words)
        report(Progress("putting the proof into words"))
        told = list(stream(partial(certificate_told, certificate, verdict.words, depth), deadline))
        if not told:
            return _unknown("the proof is valid, but a limit came before it was put into words")
        result = ExplainResult(
            status=Status(certificate["claim"]["kind"]),
            text=render(told[-1].paragraphs),
            statement=verdict.words,
            complete=told[-1].whole,
            steps_left=0 if told[-1].whole else told[-1].left or None,
        )
        return result if out is None else _written(result, out)

    try:
        return interruptible(deadline, work)
    except Interrupted as interrupt:
        if interrupt.result.status != Status.UNKNOWN:
            raise
        raise Interrupted(_unknown("the work was interrupted")) from None


def _written(result: ExplainResult, out: PathLike) -> ExplainResult:
    try:
        write_atomically(out, f"{result.text}\n".encode())
    except InputError as error:
        unwritten = Unwritten(str(error))
        unwritten.result = result
        raise unwritten from None
    return result


def _unknown(reason: str) -> ExplainResult:
    return ExplainResult(status=Status.UNKNOWN, text=f"unknown: {printable(reason)}.")


def _certificate(
    source: Any, asked: dict[str, Any], deadline: Deadline, report: Reporter
) -> Certificate | None:
    if isinstance(source, Result) and (source := getattr(source, "certificate", None)) is None:
        raise InputError(
            "this result has no certificate: ask for one with certify=True, or give the instance"
        )
    read = read_within(certificate_or_instance, source, deadline)
    if not isinstance(read, dict):
        limit = None if deadline.left == float("inf") else deadline.left
        return solve(read, certify=True, time_limit=limit, progress=report, **asked).certificate
    claim = {"notion": "ef"} | read["claim"] if isinstance(read["claim"], dict) else {}
    if changed := [key for key, value in asked.items() if claim.get(key) != value]:
        raise InputError(f"a certificate is explained for its own claim, so leave out {changed[0]}")
    return read
