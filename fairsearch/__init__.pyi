# The public names. Type checkers and editors read this list, and so does `__init__.py`.

from .allocators.allocate import AllocateResult as AllocateResult
from .allocators.allocate import allocate as allocate
from .allocators.colouring import ColouringResult as ColouringResult
from .allocators.colouring import PartitionResult as PartitionResult
from .allocators.colouring import consensus_partition as consensus_partition
from .allocators.colouring import discrepancy_colouring as discrepancy_colouring
from .analysis.allocations import AllocationsResult as AllocationsResult
from .analysis.allocations import allocations as allocations
from .analysis.check import CheckResult as CheckResult
from .analysis.check import Envy as Envy
from .analysis.check import check as check
from .analysis.verify import VerifyResult as VerifyResult
from .analysis.verify import verify as verify
from .analysis.wdisc import WdiscResult as WdiscResult
from .analysis.wdisc import wdisc as wdisc
from .comparing.compare import compare as compare
from .comparing.rows import CompareResult as CompareResult
from .comparing.rows import Comparison as Comparison
from .comparing.summary import MethodSummary as MethodSummary
from .constructions.catalogue import CatalogueEntry as CatalogueEntry
from .constructions.catalogue import CatalogueResult as CatalogueResult
from .constructions.catalogue import catalogue as catalogue
from .constructions.construct import construct as construct
from .constructions.generate import generate as generate
from .display.comparisons import plot_comparison as plot_comparison
from .display.show import show as show
from .exporting.export import export as export
from .fairness.notion import Notion as Notion
from .fairness.notion import notions as notions
from .fairness.witnesses import Failure as Failure
from .finding.search import SearchResult as SearchResult
from .finding.search import search as search
from .finding.shrink import ShrinkResult as ShrinkResult
from .finding.shrink import shrink as shrink
from .formats.instances import convert as convert
from .formats.instances import load as load
from .formats.instances import save as save
from .model.errors import InputError as InputError
from .model.errors import InputWarning as InputWarning
from .model.instance import Instance as Instance
from .model.status import Status as Status
from .proving.prove import ProveResult as ProveResult
from .proving.prove import prove as prove
from .runtime.compiling.warm import warm_up as warm_up
from .runtime.progress import Progress as Progress
from .solving.answer import SolveResult as SolveResult
from .solving.solve import solve as solve

__version__: str
__all__: list[str]
