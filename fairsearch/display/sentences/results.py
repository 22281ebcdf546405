"""Any result in words. The commands and `print` both come here."""

import importlib
from collections.abc import Callable

from fairsearch.model.errors import optional
from fairsearch.model.result import Result

# By name, so that a command imports neither the classes nor the words of any other.
_WRITERS = {
    "AllocateResult": ("sentences.allocators", "allocated"),
    "AllocationsResult": ("sentences.answers", "listed"),
    "CatalogueResult": ("sentences.catalogue", "listing"),
    "CheckResult": ("sentences.answers", "checked"),
    "ColouringResult": ("sentences.allocators", "coloured"),
    "CompareResult": ("comparisons", "comparison_table"),
    "PartitionResult": ("sentences.allocators", "partitioned"),
    "ProveResult": ("sentences.research", "concluded"),
    "SearchResult": ("sentences.research", "concluded"),
    "ShrinkResult": ("sentences.research", "shrunk"),
    "SolveResult": ("sentences.answers", "solved"),
    "VerifyResult": ("sentences.verdicts", "verified"),
    "WdiscResult": ("sentences.allocators", "weighed"),
}


def in_words(result: Result) -> str:
    """What the command prints, with every table in full."""
    return (_writer(result) or str)(result)


def in_brief(result: Result) -> str:
    """The same with long tables cut short. Fields that make no sense together are spelled out instead."""
    from fairsearch.display.sentences.shortening import shortened

    if write := _writer(result):
        with optional("putting the result into words"):
            return shortened(result, write)
    return repr(result)


def _writer(result: Result) -> Callable[[Result], str] | None:
    for kind in type(result).__mro__:
        if kind.__name__ in _WRITERS:
            module, name = _WRITERS[kind.__name__]
            return getattr(importlib.import_module(f"fairsearch.display.{module}"), name)
    return None
