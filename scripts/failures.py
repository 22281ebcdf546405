"""Writes the table in docs/algorithms.md of where our own methods miss EF1, and stores the instances.

python scripts/failures.py [SECONDS]

Each cell is the smaller find of `fairsearch search --algorithm METHOD --domain DOMAIN` with 2 and 3 agents,
each for at most SECONDS. A find counts only if it has an EF1 allocation, and it also counts for the wider
domains. Without SECONDS nothing is searched, and the table is made from the stored instances.
"""

import re
import sys
from pathlib import Path

import fairsearch
from fairsearch.allocators.allocate import METHODS
from fairsearch.model.domains import DOMAINS, WITHIN
from fairsearch.runtime.files import write_atomically

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "algorithms.md"
FOLDER = ROOT / "docs" / "failures"
TABLE = re.compile(r"(?<=<!-- failures: begin -->\n).*(?=<!-- failures: end -->)", re.DOTALL)
HAS_EF1 = "any(ef1(B) for B in allocations)"


def size(instance: fairsearch.Instance) -> tuple[int, int]:
    return sum(instance.copies), len(instance.agents)


def smallest_stored(method: str, domain: str) -> tuple[Path, fairsearch.Instance] | None:
    paths = [FOLDER / f"{method}-{within}.json" for within in DOMAINS if within in WITHIN[domain]]
    stored = [(path, fairsearch.load(path)) for path in paths if path.exists()]
    return min(stored, key=lambda pair: size(pair[1]), default=None)


def find(
    method: str, domain: str, agents: int, most: int | None, seconds: float
) -> fairsearch.Instance | None:
    """The condition slows the search, so it is set only once a find has needed it."""
    for where in (None, HAS_EF1):
        result = fairsearch.search(
            domain, agents, max_items=most, algorithm=method, where=where, time_limit=seconds
        )
        print(method, domain, agents, result.status, result.items or result.none_up_to, flush=True)
        if result.instance is None or fairsearch.solve(result.instance, 1).status == "exists":
            return result.instance
    return None


def improve(method: str, domain: str, seconds: float) -> None:
    for agents in [2] if method == "two-agent" else [2, 3]:
        known = smallest_stored(method, domain)
        items, with_agents = size(known[1]) if known else (None, 0)
        most = items and items - (agents >= with_agents)
        if most != 1 and (found := find(method, domain, agents, most, seconds)):  # One item is always EF1.
            FOLDER.mkdir(exist_ok=True)
            fairsearch.save(found, FOLDER / f"{method}-{domain}.json")


def table() -> str:
    def cell(method: str, domain: str) -> str:
        if (known := smallest_stored(method, domain)) is None:
            return "none found"
        items, agents = size(known[1])
        return f"[{agents} x {items}]({known[0].relative_to(PAGE.parent)})"

    rows = [["method", *DOMAINS], ["---"] * (1 + len(DOMAINS))]
    rows += [[f"`{method}`", *(cell(method, domain) for domain in DOMAINS)] for method in METHODS]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def main(seconds: float | None) -> None:
    for method in METHODS if seconds else ():
        for domain in DOMAINS:
            improve(method, domain, seconds or 0)
    write_atomically(PAGE, TABLE.sub(lambda _: table(), PAGE.read_text("utf-8")).encode())


if __name__ == "__main__":
    if len(sys.argv) > 2 or not all(argument.isdigit() for argument in sys.argv[1:]):
        sys.exit(__doc__)
    main(int(sys.argv[1]) if sys.argv[1:] else None)
