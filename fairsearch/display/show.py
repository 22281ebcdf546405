"""An instance, or an allocation of it, for people to look at."""

from typing import Any

from fairsearch.analysis.check import check
from fairsearch.display.figures import require_picture_path, save_figure
from fairsearch.display.latex import instance_latex
from fairsearch.display.pictures import envy_picture, instance_picture
from fairsearch.display.text import allocation_table, envy_table, instance_table
from fairsearch.formats.allocations import load_counts
from fairsearch.formats.instances import load
from fairsearch.formats.text import suffix
from fairsearch.model.allocation import named
from fairsearch.model.errors import InputError
from fairsearch.runtime.files import PathLike, write_atomically

_MOST_VALUES = 5_000_000


class _Text(str):
    """Text that a notebook shows line by line, and not in quotes."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def show(
    instance: Any,
    allocation: Any = None,
    *,
    latex: bool = False,
    standalone: bool = False,
    consensus: bool = False,
    full: bool = False,
    out: PathLike | None = None,
) -> str:
    """The instance as a table or, with an allocation, its bundles and envy.

    Arguments:
        instance: an `Instance`, a path, or anything else that `load` takes.
        allocation: each agent's or group's items, as a dict or a path; or a result or a certificate with one.
        latex: give LaTeX tables that need no package.
        standalone: give LaTeX as a whole document.
        consensus: judge the allocation by every row against every pair of bundles.
        full: list every agent, even where one agent's rows and a cyclic symmetry say it all.
        out: gets the text if it ends in `.txt` or `.tex`, and a picture if in `.png`, `.svg` or `.pdf`.

    Returns the text.

    >>> print(show([[3, 0.5], [1, 2]]))
    2 agents, 2 items; standard model; no-chores
    <BLANKLINE>
    agent  x1   x2
    -----  --  ---
    a1      3  0.5
    a2      1    2
    """
    instance, kind = load(instance), None if out is None else suffix(out)
    latex = latex or standalone or kind == ".tex"
    drawn = out is not None and kind not in (".txt", ".tex")
    if out is not None and drawn:
        require_picture_path(out)
    if allocation is None:
        if instance._tables.size > _MOST_VALUES:
            raise InputError(f"an instance of more than {_MOST_VALUES:,} values is too large to show")
        text = instance_latex(instance, standalone, full) if latex else instance_table(instance, full)
        figure = instance_picture(instance, full) if drawn else None
    elif latex or full:
        raise InputError(
            f"{'LaTeX' if latex else 'full'} is for the instance alone; leave out the allocation"
        )
    else:
        bundles = named(instance, load_counts(instance, allocation))
        result = check(instance, bundles, consensus=consensus)
        text = f"{allocation_table(bundles, 'group' if instance.groups else 'agent')}\n\n{envy_table(result)}"
        figure = envy_picture(instance, result) if drawn else None
    if out is not None and drawn:
        save_figure(figure, out)
    elif out is not None:
        write_atomically(out, f"{text}\n".encode())
    return _Text(text)
