"""Fair division with externalities: exact, certified answers about envy-freeness up to c items.

The names in `__all__` are the public API. Every submodule is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from fairsearch.model import adapters

__version__ = "0.1.0"

if TYPE_CHECKING:
    from fairsearch.allocators.allocate import AllocateResult, allocate
    from fairsearch.allocators.colouring import (
        ColouringResult,
        PartitionResult,
        consensus_partition,
        discrepancy_colouring,
    )
    from fairsearch.analysis.allocations import AllocationsResult, allocations
    from fairsearch.analysis.check import CheckResult, Envy, check
    from fairsearch.analysis.verify import VerifyResult, verify
    from fairsearch.analysis.wdisc import WdiscResult, wdisc
    from fairsearch.comparing.compare import compare
    from fairsearch.comparing.rows import CompareResult, Comparison
    from fairsearch.comparing.summary import MethodSummary
    from fairsearch.constructions.catalogue import CatalogueEntry, CatalogueResult, catalogue
    from fairsearch.constructions.construct import construct
    from fairsearch.constructions.generate import generate
    from fairsearch.display.comparisons import plot_comparison
    from fairsearch.display.show import show
    from fairsearch.exporting.export import export
    from fairsearch.fairness.notion import Notion, notions
    from fairsearch.fairness.witnesses import Failure
    from fairsearch.finding.search import SearchResult, search
    from fairsearch.finding.shrink import ShrinkResult, shrink
    from fairsearch.formats.instances import convert, load, save
    from fairsearch.model.errors import InputError, InputWarning
    from fairsearch.model.instance import Instance
    from fairsearch.proving.prove import ProveResult, prove
    from fairsearch.runtime.compiling.warm import warm_up
    from fairsearch.runtime.progress import Progress
    from fairsearch.solving.answer import SolveResult
    from fairsearch.solving.solve import solve

# A name is imported on first use, so that a command pays only for what it needs.
_HOMES = {
    "allocators.allocate": "AllocateResult allocate",
    "allocators.colouring": "ColouringResult PartitionResult consensus_partition discrepancy_colouring",
    "analysis.check": "CheckResult Envy check",
    "analysis.verify": "VerifyResult verify",
    "constructions.catalogue": "CatalogueEntry CatalogueResult catalogue",
    "constructions.construct": "construct",
    "constructions.generate": "generate",
    "model.errors": "InputError InputWarning",
    "model.instance": "Instance",
    "comparing.compare": "compare",
    "comparing.rows": "CompareResult Comparison",
    "comparing.summary": "MethodSummary",
    "formats.instances": "convert load save",
    "proving.prove": "ProveResult prove",
    "fairness.notion": "Notion notions",
    "fairness.witnesses": "Failure",
    "finding.search": "SearchResult search",
    "finding.shrink": "ShrinkResult shrink",
    "runtime.compiling.warm": "warm_up",
    "display.comparisons": "plot_comparison",
    "exporting.export": "export",
    "display.show": "show",
    "runtime.progress": "Progress",
    "analysis.allocations": "AllocationsResult allocations",
    "solving.answer": "SolveResult",
    "solving.solve": "solve",
    "analysis.wdisc": "WdiscResult wdisc",
}

__all__ = [
    "AllocateResult",
    "AllocationsResult",
    "CatalogueEntry",
    "CatalogueResult",
    "CheckResult",
    "ColouringResult",
    "CompareResult",
    "Comparison",
    "Envy",
    "Failure",
    "InputError",
    "InputWarning",
    "Instance",
    "MethodSummary",
    "Notion",
    "PartitionResult",
    "Progress",
    "ProveResult",
    "SearchResult",
    "ShrinkResult",
    "SolveResult",
    "VerifyResult",
    "WdiscResult",
    "allocate",
    "allocations",
    "catalogue",
    "check",
    "compare",
    "consensus_partition",
    "construct",
    "convert",
    "discrepancy_colouring",
    "export",
    "generate",
    "load",
    "notions",
    "plot_comparison",
    "prove",
    "save",
    "search",
    "show",
    "shrink",
    "solve",
    "verify",
    "warm_up",
    "wdisc",
]


def _on_first_use(module: str, name: str) -> Any:
    return lambda *arguments: getattr(importlib.import_module(f"{__name__}.{module}"), name)(*arguments)


adapters.display = _on_first_use("display.markup", "display")
adapters.frame_values = _on_first_use("formats.tables.frames", "frame_values")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names.split():
                from fairsearch.runtime.interrupts import imports_uninterrupted
                from fairsearch.runtime.public import guarded

                with imports_uninterrupted():
                    found = getattr(importlib.import_module(f"{__name__}.{module}"), name)
                return globals().setdefault(name, found if isinstance(found, type) else guarded(found))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
