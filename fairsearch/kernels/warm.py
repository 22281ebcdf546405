"""Compiling ahead of time."""

from fairsearch.kernels.anneal import anneal
from fairsearch.kernels.backtrack import backtrack
from fairsearch.kernels.cover import cover
from fairsearch.kernels.listing import list_fair
from fairsearch.kernels.native import is_compiled, native
from fairsearch.kernels.repair import repair
from fairsearch.kernels.sample import sample
from fairsearch.kernels.weigh import weigh


def warm_up() -> None:
    """Compile every kernel that is not cached yet, so that no later time limit is spent on it."""
    for kernel in (repair, backtrack, anneal, list_fair, weigh, sample, cover):
        if not is_compiled(kernel):
            native(kernel)
