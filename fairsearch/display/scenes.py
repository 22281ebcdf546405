"""An instance, an allocation of it, or both, as text and as a picture."""

from dataclasses import dataclass
from typing import Any

from fairsearch.analysis.check import check
from fairsearch.display.figures import save_figure
from fairsearch.display.latex import escape, instance_latex, joined
from fairsearch.display.latex_results import allocation_latex
from fairsearch.display.pictures import envy_picture, instance_picture
from fairsearch.display.text import allocation_table, envy_table, instance_table
from fairsearch.display.words import printable
from fairsearch.formats.allocations import load_counts
from fairsearch.model.allocation import named
from fairsearch.model.errors import InputError
from fairsearch.model.instance import Instance
from fairsearch.runtime.files import PathLike

_MOST_VALUES = 5_000_000


@dataclass(frozen=True)
class Scene:
    instance: Instance
    allocation: Any = None
    consensus: bool = False
    both: bool = False  # The instance is shown even beside an allocation, as for a counterexample.
    remark: str | None = None  # It stands between the two.


def rendered(scene: Scene, latex: bool, standalone: bool, full: bool, picture: PathLike | None) -> str:
    """The text. The picture is of the allocation, if there is one."""
    instance, blocks = scene.instance, []
    if scene.allocation is None or scene.both:
        if instance._tables.size > _MOST_VALUES:
            raise InputError(f"an instance of more than {_MOST_VALUES:,} values is too large to show")
        blocks.append(instance_latex(instance, full) if latex else instance_table(instance, full))
    elif full:
        raise InputError("full is for an instance, and here only an allocation is shown")
    if scene.remark:
        blocks.append(escape(scene.remark) if latex else printable(scene.remark))
    result = None
    if scene.allocation is not None:
        bundles = named(instance, load_counts(instance, scene.allocation))
        result = check(instance, bundles, consensus=scene.consensus)
        holder = "group" if instance.groups else "agent"
        if latex:
            blocks += allocation_latex(bundles, holder, result)
        else:
            blocks += [allocation_table(bundles, holder), envy_table(result)]
    if picture is not None:
        save_figure(
            instance_picture(instance, full) if result is None else envy_picture(instance, result), picture
        )
    return joined(blocks, standalone) if latex else "\n\n".join(blocks)
