"""Writes the table in docs/notions.md of where each built-in notion fails, and catalogues the finds.

python scripts/notion_table.py [FOLDER [SECONDS]]

A cell that a theorem or the catalogue settles says so. Each other cell is
`fairsearch search --notion NOTION --domain DOMAIN --agents N --max-items M`, over real values and for at most
SECONDS, 60 by default. The campaigns are kept in FOLDER, so that a longer run goes on. Without a FOLDER
nothing is searched, and those cells stay as the page has them.
"""

import re
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import fairsearch
from fairsearch.formats.certificates import save_certificate
from fairsearch.runtime.files import write_atomically

ROOT = Path(__file__).resolve().parent.parent
NOTIONS = [*fairsearch.notions(), "ef1 and po", "sim and sa-ef1"]
DOMAINS = {"no-chores": "no chores", "additive": "with chores"}
MOST_ITEMS = {2: 5, 3: 5}
COLUMNS = [(domain, agents) for domain in DOMAINS for agents in MOST_ITEMS]
PAGE = ROOT / "docs" / "notions.md"
TABLE = re.compile(r"(?<=<!-- search's table: begin -->\n).*(?=<!-- search's table: end -->)", re.DOTALL)


@dataclass(frozen=True)
class Known:
    """What is known without a search, about these notions in these columns."""

    notions: tuple[str, ...]
    columns: list[tuple[str, int]]
    claim: str
    source: str
    link: str


TWO_AGENTS = [(domain, 2) for domain in DOMAINS]
STANDARD = "#two-agents-without-externalities"
KNOWN = (
    Known(("po", "sim"), COLUMNS, "always", "greatest sum", "#greatest-sum"),
    Known(("gfs1", "balanced"), COLUMNS, "always", "round-robin", "#round-robin"),
    Known(("ef1", "efx"), TWO_AGENTS, "always", "Aziz, Suksompong, Sun, Walsh", "#cut-and-choose"),
    Known(
        ("ef2", "prop1", "propx", "mms", "pmms", "sa-ef1"),
        TWO_AGENTS,
        "always",
        "cut and choose",
        "#cut-and-choose",
    ),
    Known(("wef1",), [("no-chores", 2)], "always", "Chakraborty et al.", STANDARD),
    Known(("ef1 and po",), TWO_AGENTS, "always", "Aziz, Caragiannis, Igarashi, Walsh", STANDARD),
    Known(("sim and sa-ef1",), [("no-chores", 2)], "always", "sharing the ties", "#sharing-the-ties"),
    # The catalogue's holds-no-chores-3x8. Every EF1 allocation meets ef2 and sa-ef1.
    Known(
        ("ef1", "ef2", "sa-ef1"),
        [("no-chores", 3)],
        "holds up to 8",
        "EF1 in the catalogue",
        "frontier.md#ef1",
    ),
)


def known_cell(notion: str, domain: str, agents: int) -> str | None:
    for known in KNOWN:
        if notion in known.notions and (domain, agents) in known.columns:
            return f"{known.claim} ([{known.source}]({known.link}))"
    return None


def kept_cell(notion: str, domain: str, agents: int) -> str:
    """The cell as the page has it."""
    for line in TABLE.findall(PAGE.read_text("utf-8"))[0].splitlines():
        name, *cells = line.strip("| ").split(" | ")
        if name == f"`{notion}`":
            return cells[COLUMNS.index((domain, agents))]
    sys.exit(f"{PAGE.name} has no row for {notion}: give a FOLDER, so that it is searched")


def searched_cell(notion: str, domain: str, agents: int, folder: Path, seconds: float) -> str:
    name, most, c = (
        f"no-{notion}-{domain}-{agents}".replace(" ", "-"),
        MOST_ITEMS[agents],
        int(notion != "ef"),
    )
    result = fairsearch.search(
        domain, agents, max_items=most, c=c, notion=notion, campaign=folder / name, time_limit=seconds
    )
    print(name, result.status, result.items or result.none_up_to, f"{result.seconds} s", flush=True)
    if not (result.status == "found" and result.certificate and result.minimal):
        return f"holds up to {result.none_up_to}"
    name += f"x{result.items}"
    if (ROOT / "models" / f"{(narrower := name.replace('additive', 'no-chores'))}.json").exists():
        name = narrower  # It is additive too.
    if not (proof := ROOT / "models" / f"{name}.cert.json.gz").exists():
        save_certificate(result.certificate, proof)
        source = f'`search --domain {domain} --agents {agents} --notion "{notion}"{" --c 0" * (not c)}`'
        add = [sys.executable, str(ROOT / "scripts" / "catalogue.py"), "add", name, "--source", source]
        subprocess.run(add, check=True, stdout=subprocess.DEVNULL)
    return f"[**fails with {result.items}**](../models/{name}.json)"


def table(other_cell: Callable[[str, str, int], str]) -> str:
    rows = [["notion", *(f"{DOMAINS[domain]}, {agents} agents" for domain, agents in COLUMNS)]]
    rows.append(["---"] * len(rows[0]))
    for notion in NOTIONS:
        cells = [known_cell(notion, *column) or other_cell(notion, *column) for column in COLUMNS]
        rows.append([f"`{notion}`", *cells])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def main(folder: Path | None, seconds: float) -> None:
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
    written = table(partial(searched_cell, folder=folder, seconds=seconds) if folder else kept_cell)
    write_atomically(PAGE, TABLE.sub(lambda _: written, PAGE.read_text("utf-8")).encode())


if __name__ == "__main__":
    if len(sys.argv) > 3 or any(argument.startswith("-") for argument in sys.argv[1:]):
        sys.exit(__doc__)
    main(Path(sys.argv[1]) if sys.argv[1:] else None, float(sys.argv[2]) if sys.argv[2:] else 60)
