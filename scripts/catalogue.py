"""Rebuild models/: every instance, its certificate, and the index.

Named instances are constructed and small ones searched for afresh. Those that took a long heuristic search
are read back from models/, and solved and certified again.
"""

import argparse
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import fairsearch
from fairsearch import Instance

MODELS = Path(__file__).resolve().parents[1] / "models"
PAPER = "Connor, Dupré la Tour, Narayan and Schierreich"


@dataclass(frozen=True)
class Entry:
    """Without `build`, the instance is the stored one. Under EFX the claim is "none", not the least c."""

    name: str
    source: str
    build: Callable[[], Instance] | None = None
    consensus: bool = False
    notion: str = "ef"


def weighted_hub() -> Instance:
    """The hub on 120 items. Rows towards the hub favour one hyperplane, whose complement is small."""
    heavy = 1 - np.arange(16) % 2
    rows = np.array(fairsearch.construct("hub", 31, model="asymmetric").values)
    rows[1:, 0] = 4 + heavy
    return Instance(rows, model="asymmetric", copies=7 + heavy)


def signed_hub() -> Instance:
    """A hub whose rows are the affine characters of AG(5, 2), but for the constant +1."""
    characters = np.array([[(-1) ** (u & x).bit_count() for x in range(32)] for u in range(32)])
    served = np.vstack([characters[1:], -characters[1:], -characters[:1]])
    rows = np.full((64, 64, 32), -1)
    rows[0, 1:], rows[1:, 1:] = served, served[:, None]
    rows[np.diag_indices(64)] = 0
    return Instance(rows, model="asymmetric", copies=[9] + [10] * 31)


def searched(name: str, domain: str, agents: int | None, max_value: int | None, **options: Any) -> Entry:
    def build() -> Instance:
        instance = fairsearch.search(domain, agents, max_value=max_value, **options).instance
        assert instance is not None
        return instance

    flags = "".join(f" --{key} {options[key]}" for key in ("notion", "groups", "graph") if key in options)
    return Entry(
        name,
        f"`search{flags}`, complete",
        build,
        options.get("consensus", False),
        options.get("notion", "ef"),
    )


def by_auto(name: str, max_value: int | None = None, copies: list[int] | None = None) -> Entry:
    flags = f" --max-value {max_value}" if max_value else ""
    flags += f" --copies {','.join(map(str, copies))}" if copies else ""
    return Entry(name, f"`search --strategy auto{flags}`")


def inefficient(name: str, agents: int, items: int, max_value: int, chores: bool) -> Entry:
    def build() -> Instance:
        import inefficiency

        return inefficiency.find(agents, items, max_value, chores)

    return Entry(name, "scripts/inefficiency.py: no EF1 allocation is Pareto optimal", build)


ENTRIES = [
    Entry(
        "cycle-3x3",
        "the draft *A Minimal Three-Agent Counterexample to EF1 with Additive Externalities*",
        partial(fairsearch.construct, "cycle", 3),
    ),
    searched("additive-3x3", "additive", 3, 2),
    searched("unit-4x3", "additive", 4, 1),
    by_auto("no-chores-6x10", copies=[1] * 10),
    Entry("no-chores-7x11", "descent under a symmetry; `search --strategy auto` finds others"),
    by_auto("no-chores-8x14"),
    Entry("no-chores-9x14", "descent under a symmetry; `search --strategy auto --max-items 14` finds others"),
    by_auto("no-chores-10x17"),
    Entry("no-chores-10x18", "descent under a symmetry; `search --strategy auto` finds others"),
    by_auto("no-chores-11x18"),
    by_auto("no-chores-11x19"),
    by_auto("no-chores-12x19"),
    by_auto("no-chores-12x20"),
    Entry("no-chores-12x21", "descent under a symmetry; `search --strategy auto` finds others"),
    by_auto("no-chores-13x22", 4, [5, 5, 4, 4, 4]),
    by_auto("no-chores-14x23"),
    by_auto("no-chores-15x25", 4, [5] * 5),
    Entry("no-chores-15x35", "`search --strategy sample`"),
    by_auto("no-chores-16x24", 4, [5, 5, 5, 5, 4]),
    by_auto("no-chores-19x32", copies=[8] * 4),
    by_auto("max8-10x18", 8),
    by_auto("max4-12x20", 4, [4] * 5),
    by_auto("max3-17x28", 3, [7] * 4),
    by_auto("max2-18x30", 2, [8, 8, 7, 7]),
    Entry("weighted-hub-31", "docs/hubs.md", weighted_hub),
    Entry("hub-31", "docs/hubs.md", partial(fairsearch.construct, "hub", 31)),
    Entry("signed-hub-48", "`search --strategy auto --c 2`; docs/hubs.md"),
    Entry("signed-hub-64", "docs/hubs.md", signed_hub),
    *(Entry(f"hadamard-{n}", PAPER, partial(fairsearch.construct, "hadamard", n)) for n in (5, 9, 17, 33)),
    searched("consensus-binary-no-chores", "binary-no-chores", 3, None, consensus=True),
    searched("consensus-binary", "binary", 2, None, consensus=True),
    searched("consensus-no-chores", "no-chores", 3, 2, consensus=True),
    searched("consensus-additive", "additive", 2, 2, consensus=True),
    searched("no-efx-3x3", "additive", 3, 2, notion="efx"),
    searched("no-efx-3x5", "no-chores", 3, 3, notion="efx"),
    Entry("no-efx-3x7", "after Aziz et al., arXiv:2110.09066, from memory", notion="efx"),
    Entry("couples-3x5", "Gölz and Yaghoubizade, Theorem 3.3"),
    *(
        searched(f"groups-{a}-{b}", "binary", None, None, groups=f"{a},{b}")
        for a, b in [(6, 1), (4, 2), (3, 3)]
    ),
    searched("on-a-cycle-3x3", "additive", 3, 3, graph="cycle"),
    searched("on-a-path-4x4", "additive", 4, 2, graph="path"),
    searched("on-a-star-4x4", "additive", 4, 2, graph="star"),
    inefficient("inefficient-3x2", 3, 2, 3, chores=True),
    inefficient("inefficient-binary-3x3", 3, 3, 1, chores=True),
    inefficient("inefficient-no-chores-3x3", 3, 3, 3, chores=False),
]

# With no chores and no EF1 allocation. The verifier's search would take too long for a test.
UNCERTIFIED = [
    by_auto("uncertified-20x32", 4, [8] * 4),
    by_auto("uncertified-21x34", 4, [9, 9, 8, 8]),
    by_auto("uncertified-22x36", 4, [9] * 4),
    by_auto("uncertified-23x36", 4, [9] * 4),
    by_auto("uncertified-24x40", 4, [10] * 4),
    by_auto("uncertified-25x40", 4, [10] * 4),
    by_auto("uncertified-26x40", 4, [10] * 4),
    by_auto("uncertified-27x44", 4, [11] * 4),
    by_auto("uncertified-28x44", 4, [11] * 4),
    by_auto("uncertified-29x47", 4, [12, 12, 12, 11]),
    by_auto("uncertified-30x48", 4, [12] * 4),
]

# The arguments of `prove`. A theorem without them took long, and its stored certificate is verified again.
THEOREMS: dict[str, dict[str, Any] | None] = {
    "holds-binary-no-chores-3": {"domain": "binary-no-chores", "agents": 3},
    "holds-binary-3": {"domain": "binary", "agents": 3},
    "holds-unit-3": {"domain": "additive", "agents": 3, "max_value": 1},
    "holds-binary-no-chores-4x7": None,  # By SAT, in sizes: the tests of that format need it.
    "holds-binary-no-chores-4x10": None,
    "holds-binary-no-chores-5x8": None,
    "holds-binary-no-chores-6x8": None,
    "holds-binary-4x5": None,
    "holds-no-chores-3x7": None,
    "holds-no-chores-4x6": None,
    "holds-consensus-binary-no-chores-2": {"domain": "binary-no-chores", "agents": 2, "consensus": True},
    "holds-efx-3x2": {"domain": "additive", "agents": 3, "items": 2, "max_value": 2, "notion": "efx"},
    "holds-efx-no-chores-3x4": {
        "domain": "no-chores",
        "agents": 3,
        "items": 4,
        "max_value": 16,
        "notion": "efx",
    },
    "holds-groups-5-1": {"domain": "binary-no-chores", "groups": [5, 1]},
    "holds-groups-3-2": {"domain": "binary-no-chores", "groups": [3, 2]},
    "holds-couples-3": {"domain": "binary-no-chores", "groups": [2, 2, 2]},
    "holds-couples-4x8": None,
}


def stored(name: str, certificate: dict[str, Any] | None) -> str:
    if certificate is None:
        raise RuntimeError(f"{name} was not certified")
    fairsearch.save(certificate, MODELS / f"{name}.cert.json.gz")
    print(name, "is certified", flush=True)
    return f"{name}.cert.json.gz"


def rebuild_instance(entry: Entry) -> dict[str, Any]:
    path = MODELS / f"{entry.name}.json"
    instance = entry.build() if entry.build else fairsearch.load(path)
    result = fairsearch.solve(instance, consensus=entry.consensus, notion=entry.notion, certify=True)
    fairsearch.save(instance, path)
    return {
        "name": entry.name,
        "domain": instance.domain,
        "agents": len(instance.agents),
        "items": sum(instance.copies),
        "consensus": entry.consensus,
        "notion": entry.notion,
        "groups": instance.groups and [len(members) for members in instance.groups.values()],
        "least_c": result.c if result.status == "optimal" else None,
        "source": entry.source,
        "instance": path.name,
        "certificate": stored(entry.name, result.certificate),
    }


def refute_again(entry: Entry) -> dict[str, Any]:
    instance = fairsearch.load(MODELS / f"{entry.name}.json")
    if fairsearch.solve(instance, 1, backend="bundles").status != "none":
        raise RuntimeError(f"{entry.name} has an EF1 allocation")
    print(entry.name, "is refuted", flush=True)
    return {
        "name": entry.name,
        "domain": instance.domain,
        "agents": len(instance.agents),
        "items": sum(instance.copies),
        "source": entry.source,
        "instance": f"{entry.name}.json",
    }


def rebuild_theorem(name: str) -> dict[str, Any]:
    file = f"{name}.cert.json.gz"
    if (arguments := THEOREMS[name]) is not None:
        stored(name, fairsearch.prove(**arguments, certify=True).certificate)
    result = fairsearch.verify(MODELS / file)
    if not result.valid:
        raise RuntimeError(f"{name} is rejected: {result.reason}")
    return {"name": name, "statement": result.statement, "claim": result.claim, "certificate": file}


def page(index: dict[str, list[dict[str, Any]]]) -> str:
    lines = [
        "# Catalogue",
        "",
        "Each instance `NAME.json` of the first table has a certificate `NAME.cert.json.gz`: of its least c,",
        "or that it has no EFX allocation. `fairsearch verify` checks most in seconds, and all in minutes.",
        "`python scripts/catalogue.py` rebuilds this folder; `index.json` holds these tables for programs.",
        "",
        "| instance | domain | agents | items | least c | source |",
        "|---|---|---|---|---|---|",
    ]
    for row in index["instances"]:
        least = "no EFX" if row["notion"] == "efx" else str(row["least_c"])
        least += ", under consensus" * row["consensus"]
        cells = [f"[{row['name']}]({row['instance']})", row["domain"], row["agents"], row["items"], least]
        lines.append(f"| {' | '.join(map(str, cells))} | {row['source']} |")
    lines += [
        "",
        "These have no chores, and no EF1 allocation by the word of `solve --c 1 --backend bundles`.",
        "",
        "| instance | agents | items | source |",
        "|---|---|---|---|",
    ]
    for row in index["uncertified"]:
        lines.append(
            f"| [{row['name']}]({row['instance']}) | {row['agents']} | {row['items']} | {row['source']} |"
        )
    lines += ["", "| theorem | statement |", "|---|---|"]
    lines += [f"| [{row['name']}]({row['certificate']}) | {row['statement']} |" for row in index["theorems"]]
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="rebuild only these, and keep the other entries")
    names = parser.parse_args().names
    old = json.loads((MODELS / "index.json").read_text()) if names else {}
    kept = {row["name"]: row for rows in old.values() for row in rows if row["name"] not in names}
    index = {
        "instances": [kept.get(entry.name) or rebuild_instance(entry) for entry in ENTRIES],
        "uncertified": [kept.get(entry.name) or refute_again(entry) for entry in UNCERTIFIED],
        "theorems": [kept.get(name) or rebuild_theorem(name) for name in THEOREMS],
    }
    (MODELS / "index.json").write_text(json.dumps(index, indent=1, ensure_ascii=False) + "\n", "utf-8")
    (MODELS / "README.md").write_text(page(index), "utf-8")


if __name__ == "__main__":
    main()
