"""An instance, an allocation or a result, for people to look at."""

from dataclasses import replace
from typing import Any

from fairsearch.constructions.catalogue import CatalogueEntry, catalogue
from fairsearch.display.figures import require_picture_path
from fairsearch.display.latex import joined
from fairsearch.display.latex_results import words_latex
from fairsearch.display.scenes import Scene, rendered
from fairsearch.display.sentences.results import in_words
from fairsearch.formats.instances import load
from fairsearch.formats.text import suffix
from fairsearch.model.errors import InputError, brief
from fairsearch.model.result import Result
from fairsearch.runtime.files import PathLike, write_atomically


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
        instance: anything that `load` takes, a catalogue's entry, or a result. That of `search`, `prove` or
            `shrink` shows its counterexample. That of `solve`, `check` or `allocate` shows its allocation, or
            the instance if none is fair. Any other gives its command's words, with every table in full.
        allocation: each agent's or group's items, as a dict or a path; or a result or a certificate with one.
        latex: give LaTeX tables that need no package.
        standalone: give LaTeX as a whole document.
        consensus: judge the allocation by every row against every pair of bundles. A result knows this.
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
    kind = None if out is None else suffix(out)
    latex = latex or standalone or kind == ".tex"
    picture = None if kind in (".txt", ".tex") else out
    if picture is not None:
        require_picture_path(picture)
    if scene := _scene(instance, allocation):
        scene = replace(scene, consensus=scene.consensus or consensus)
        text = rendered(scene, latex, standalone, full, picture)
    elif allocation is not None or consensus:
        raise InputError(f"{brief(instance)} has no instance, so it takes no allocation and no consensus")
    else:
        text = _report(instance, latex, standalone, picture)
    if out is not None and picture is None:
        write_atomically(out, f"{text}\n".encode())
    return _Text(text)


def _scene(shown: Any, allocation: Any) -> Scene | None:
    if isinstance(shown, Result):
        from fairsearch.display.subjects import scene_of  # It loads every search.

        return scene_of(shown, allocation)
    if isinstance(shown, CatalogueEntry):
        return Scene(catalogue(shown.name), allocation, shown.consensus)
    return Scene(load(shown), allocation)


def _report(result: Result, latex: bool, standalone: bool, picture: PathLike | None) -> str:
    """A result that is about no one instance is shown in its command's words, with no table cut short."""
    from fairsearch.comparing.rows import CompareResult
    from fairsearch.display.comparison_figure import plot_comparison

    if not isinstance(result, CompareResult):
        if latex or picture is not None:
            form = "LaTeX" if latex else "picture"
            raise InputError(f"{brief(result)} has no {form}: it is shown as plain text, or written to .txt")
    elif not result.rows:
        raise InputError("the comparison has no rows to show")
    elif picture is not None:
        plot_comparison(result, picture)
    return joined(words_latex(in_words(result)), standalone) if latex else in_words(result)
