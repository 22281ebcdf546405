"""The weighted discrepancy of a set system, and the lower bound on c that the paper draws from it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from fairsearch.constructions.construct import hadamard_sets
from fairsearch.constructions.setsystems import SetSystem, load_sets
from fairsearch.formats.timed import read_within
from fairsearch.model.arguments import whole
from fairsearch.model.errors import InputError, LoadTimeout
from fairsearch.model.result import Result
from fairsearch.model.status import Status
from fairsearch.model.values import exact_at
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.interrupts import interruptible
from fairsearch.runtime.workers import preload, stream
from fairsearch.solving.backends import cpsat
from fairsearch.verifier.model import Model


@dataclass(frozen=True, kw_only=True)
class WdiscResult(Result):
    """wdisc lies in `lower..upper`, which meet when `status` is `optimal`, and `bundle` reaches `upper`.

    `lower` rests on CP-SAT's word. For p = 1 / (2q + 1), Lemma 2 gives c >= wdisc / 6 in the paper's
    instance on these q sets, and `c_at_least` is that bound, rounded up. If time ran out while the sets
    were loading, all but the status and a `lower` of 0 is None.
    """

    status: Status
    p: Fraction | None
    lower: Fraction
    upper: Fraction | None
    bundle: tuple[int, ...] | None
    c_at_least: int | None


def wdisc(
    sets: Any = None,
    *,
    agents: int | None = None,
    copies: Any = None,
    p: Any = None,
    time_limit: float | None = None,
) -> WdiscResult:
    """The least, over bundles A, of the largest | p |S| - |S & A| |. By default p is 1 / (2q + 1).

    Arguments:
        sets: q sets, as lists of members or rows of 0s and 1s, or the path of such a file.
        agents: in place of `sets`, take those of the Hadamard instance with so many agents.
        copies: one number for every type of item, or a list, in place of the default.
        p: the share of each set that the bundle should hold, strictly between 0 and 1.
        time_limit: seconds, after which the result has the bounds so far.

    The status is `optimal`, or `unknown` if time ran out.

    >>> wdisc([["a", "b"], ["b", "c"], ["a", "c"]], p="1/2").upper
    Fraction(1, 1)
    """
    deadline = Deadline.after(time_limit)
    if (sets is None) == (agents is None):
        raise InputError("give either a set system or the Hadamard instance's number of agents")
    if agents is None:
        try:
            system = read_within(partial(load_sets, copies=copies), sets, deadline)
        except LoadTimeout:
            return WdiscResult(
                status=Status.UNKNOWN, p=None, lower=Fraction(0), upper=None, bundle=None, c_at_least=None
            )
    else:
        system = hadamard_sets(whole("agents", agents))
        system = system if copies is None else load_sets(system.incidence, copies)
    papers = Fraction(1, 2 * len(system.incidence) + 1)
    share = papers if p is None else Fraction(exact_at("p", p))
    if not 0 < share < 1:
        raise InputError("p must lie strictly between 0 and 1")
    preload(cpsat.MODULE)
    return interruptible(deadline, partial(_bounded, system, share, share == papers, deadline))


def _bounded(system: SetSystem, share: Fraction, papers_share: bool, deadline: Deadline) -> WdiscResult:
    start = (0,) * len(system.copies)
    least, bundle = [(0, start), *stream(partial(_bisect, system, share), deadline)][-1]
    lower = Fraction(least, share.denominator)
    upper = Fraction(_scaled_error(system, share, bundle), share.denominator)
    return WdiscResult(
        status=Status.OPTIMAL if lower == upper else Status.UNKNOWN,
        p=share,
        lower=lower,
        upper=upper,
        bundle=bundle,
        c_at_least=math.ceil(lower / 6) if papers_share else None,
    )


def _sums(system: SetSystem, counts: tuple[int, ...]) -> list[int]:
    return [sum(count for count, inside in zip(counts, row) if inside) for row in system.incidence]


def _scaled_error(system: SetSystem, share: Fraction, bundle: tuple[int, ...]) -> int:
    pairs = zip(_sums(system, system.copies), _sums(system, bundle))
    return max(abs(share.numerator * size - share.denominator * held) for size, held in pairs)


def _bisect(system: SetSystem, share: Fraction) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Ever better pairs of a lower bound, times p's denominator, and a bundle."""
    if sum(system.copies) >= cpsat.TRUSTED_SUM:
        raise InputError("the weighted discrepancy takes fewer than 2^31 items")
    least, bundle = 0, tuple(round(share * copies) for copies in system.copies)
    while least < (most := _scaled_error(system, share, bundle)):
        yield least, bundle
        error = (least + most) // 2
        model = Model()
        counts = [model.variable(copies) for copies in system.copies]
        for row, size in zip(system.incidence.tolist(), _sums(system, system.copies)):
            target = share.numerator * size
            model.at_most(zip(row, counts), (target + error) // share.denominator)
            model.at_most(zip((-inside for inside in row), counts), (error - target) // share.denominator)
        solution = cpsat.solve_model(model, seed=0)
        if solution is True:
            return
        if solution is False:
            least = error + 1
        else:
            bundle = tuple(solution)
    yield least, bundle
