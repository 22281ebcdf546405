"""Arguments and options that several commands share, and the reading of lists such as 4,8 or 0..9."""

from typing import Annotated

from typer import Argument, Option

from fairsearch.model.errors import InputError, brief

DOMAIN_HELP = "binary-no-chores, binary, no-chores or additive."
INSTANCE_OUT_HELP = "Write the instance here: .json, .json.gz, .npz or .csv."

File = Annotated[
    str, Argument(metavar="FILE", help="An instance: JSON, CSV, TSV, xlsx, npz, Spliddit or fairpyx.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")]
C = Annotated[int, Option("--c", help="How many items may be removed.")]
Consensus = Annotated[bool, Option("--consensus", help="Every row must accept every pair of bundles.")]
Seed = Annotated[int, Option(help="Seed for every random choice.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Stop then, with what is known so far.")]
CertificateOut = Annotated[str | None, Option(metavar="OUT", help="Write a certificate here; .gz gzips it.")]
InstanceOut = Annotated[str | None, Option(metavar="FILE", help=INSTANCE_OUT_HELP)]
Agents = Annotated[int | None, Option(help="The number of agents.")]
MaxValue = Annotated[int | None, Option(help="Whole values up to this size.")]
Sets = Annotated[str | None, Option(metavar="FILE", help="A set system of your own, as JSON.")]
Copies = Annotated[int | None, Option(help="Copies of every type, in place of the default.")]
CampaignFile = Annotated[
    str | None, Option(metavar="FILE", help="Record jobs in this SQLite file, and resume from it.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run the jobs on this Dask cluster.")]
WorkerCount = Annotated[int | None, Option(help="Local processes; by default one for each core.")]
Polish = Annotated[
    bool, Option("--polish", help="Also run local search from the result, and report it apart.")
]
Notion = Annotated[
    str, Option(help="ef for EF-c, another of `fairsearch notions`, FILE.notion, or as in 'ef1 and not po'.")
]
GroupSizes = Annotated[
    str | None,
    Option(metavar="LIST", help="Sizes of groups that share a bundle, in place of --agents: 2,2,2."),
]
Graph = Annotated[
    str | None, Option(metavar="GRAPH", help="Who may affect whom: none, star, path, cycle or an edge list.")
]
Directed = Annotated[
    bool | None, Option("--directed/--undirected", help="Whether the graph's ties run one way, or both.")
]
Give = Annotated[list[str] | None, Option(metavar="AGENT=ITEM", help="The agent must hold the item.")]
Deny = Annotated[list[str] | None, Option(metavar="AGENT=ITEM", help="The agent may hold no copy of it.")]
Apart = Annotated[list[str] | None, Option(metavar="ITEM,ITEM", help="No bundle may have both.")]
Capacity = Annotated[
    list[str] | None, Option(metavar="[AGENT=]K", help="At most K items in each bundle, or in that one.")
]


def words(given: list[str] | None) -> list[str]:
    return [word.strip() for text in given or [] for word in text.split(",")]


def numbers(name: str, given: list[str] | None) -> list[int]:
    found: list[int] = []
    for word in words(given):
        ends = word.split("..")
        if len(ends) > 2 or not all(end.isascii() and end.isdigit() and len(end) < 19 for end in ends):
            raise InputError(f"--{name}: expected numbers such as 4,8 or 0..9, found {brief(word)}")
        if not 0 <= int(ends[-1]) - int(ends[0]) < 100_000:
            raise InputError(f"--{name}: the range {word} is empty or too long")
        found += range(int(ends[0]), int(ends[-1]) + 1)
    return found
