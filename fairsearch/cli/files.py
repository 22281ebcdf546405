"""Commands that make, convert and display instances."""

from typing import Annotated

from typer import Argument, Option

import fairsearch
from fairsearch.cli import options, output


def construct(
    name: Annotated[
        str, Argument(metavar="NAME", help="circulant, hadamard, star, hub, signed-hub, cycle or consensus.")
    ],
    agents: options.Agents = None,
    sets: options.Sets = None,
    copies: Annotated[
        str | None, Option(metavar="LIST", help="Copies of every type, or of each in turn: 9,10,10.")
    ] = None,
    word: Annotated[
        str | None, Option(help="For circulant: letter d is the type that v(i, i + d) leaves out.")
    ] = None,
    model: Annotated[str, Option(help="externalities or asymmetric.")] = "externalities",
    out: options.InstanceOut = None,
    as_json: options.Json = False,
) -> int:
    """Build one of the named instances."""
    output.check_outputs(instance=out)
    counts = options.numbers("copies", None if copies is None else [copies])
    given = counts[0] if len(counts) == 1 else counts or None
    instance = fairsearch.construct(name, agents, sets=sets, copies=given, model=model, word=word)
    return output.deliver(instance, out, as_json)


def generate(
    family: Annotated[
        str, Argument(metavar="FAMILY", help="One of the four domains, standard, network or lopsided.")
    ],
    agents: options.Agents = None,
    items: Annotated[int | None, Option(help="The number of items.")] = None,
    seed: options.Seed = 0,
    max_value: options.MaxValue = None,
    density: Annotated[
        float | None, Option(metavar="P", help="The chance that a difference is not 0.")
    ] = None,
    groups: Annotated[
        str | None,
        Option(metavar="SIZES", help="Groups that share a bundle, such as 2,2,2, in place of --agents."),
    ] = None,
    graph: Annotated[
        str | None,
        Option(metavar="FILE", help="Friends and rivals: an edge list, GraphML, GML, GEXF or Pajek."),
    ] = None,
    directed: Annotated[
        bool | None,
        Option("--directed/--undirected", help="Whether ties are one-way, whatever the file says."),
    ] = None,
    first_node: Annotated[int | None, Option(help="0 or 1: the node that is the base's first agent.")] = None,
    base: Annotated[str | None, Option(metavar="FILE", help="The standard instance under a network.")] = None,
    out: options.InstanceOut = None,
    as_json: options.Json = False,
) -> int:
    """Draw a random instance."""
    output.check_outputs(instance=out)
    instance = fairsearch.generate(
        family,
        agents,
        items,
        seed=seed,
        max_value=max_value,
        density=density,
        graph=graph,
        base=base,
        groups=groups,
        directed=directed,
        first_node=first_node,
    )
    return output.deliver(instance, out, as_json)


def convert(
    file: options.File,
    out: Annotated[str, Option(metavar="FILE", help=options.INSTANCE_OUT_HELP)],
    model: Annotated[str | None, Option(help="Move to the externalities or the asymmetric model.")] = None,
    encoding: Annotated[str | None, Option(help="The text's encoding, such as cp1251.")] = None,
    decimal: Annotated[str | None, Option(help="The decimal mark: a point or a comma.")] = None,
    sheet: Annotated[str | None, Option(help="The sheet of a workbook.")] = None,
    rows: Annotated[str | None, Option(help="What a table's rows hold: agents, items or values.")] = None,
    header: Annotated[
        bool | None, Option("--header/--no-header", help="Whether a table's first row names its columns.")
    ] = None,
    columns: Annotated[
        list[str] | None,
        Option(
            metavar="ROLE=COLUMN,...",
            help="A column's role: agent, holder, towards, item, value, copies, group, weight, impact, "
            "skip (no values) or keep (values). COLUMN is a heading or a number.",
        ),
    ] = None,
    blank: Annotated[str | None, Option(metavar="VALUE", help="The value of an empty cell.")] = None,
    as_json: options.Json = False,
) -> int:
    """Rewrite an instance in another format or model, or settle how to read it."""
    from fairsearch.display.layout import title

    instance = fairsearch.convert(
        file,
        out,
        model=model,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        rows=rows,
        header=header,
        columns=",".join(columns) if columns else None,
        blank=blank,
    )
    output.emit(instance, as_json, lambda: f"Wrote {out}: {title(instance)}.")
    return output.ANSWERED


def show(
    file: options.File,
    allocation: Annotated[
        str | None, Option(metavar="FILE", help="Show this allocation and its envy.")
    ] = None,
    latex: Annotated[bool, Option("--latex", help="LaTeX tables, to paste into a paper.")] = False,
    standalone: Annotated[bool, Option("--standalone", help="LaTeX as a whole document.")] = False,
    consensus: options.Consensus = False,
    full: Annotated[
        bool, Option("--full", help="List every agent, even where a symmetry repeats them.")
    ] = False,
    out: Annotated[
        str | None, Option(metavar="FILE", help="Write .txt or .tex, or draw .png, .svg, .pdf.")
    ] = None,
    as_json: options.Json = False,
) -> int:
    """An instance or an allocation, as a table, LaTeX or a picture."""
    text = fairsearch.show(
        file, allocation, latex=latex, standalone=standalone, consensus=consensus, full=full, out=out
    )
    return output.print_text(text, out, as_json)


def warm_up() -> int:
    """Compile the kernels now, rather than on first use."""
    fairsearch.warm_up()
    output.say("The kernels are compiled.")
    return output.ANSWERED
