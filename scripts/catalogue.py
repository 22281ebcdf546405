"""Keeps the catalogue: its index, the package's copy of each instance, and the tables in the docs.

python scripts/catalogue.py check                  every entry through the verifier and Coq
python scripts/catalogue.py check NAME... --by coq some entries, or one checker
python scripts/catalogue.py add NAME... --source TEXT
                                                   verifies models/NAME.cert.json.gz, and lists it
python scripts/catalogue.py state NAME --claim JSON --status STATUS --source TEXT
                                                   lists a theorem whose proof is not stored
python scripts/catalogue.py supersede OLD NEW      unlists a beaten instance, whose name still works
python scripts/catalogue.py remove NAME...         only for an entry that was never released
python scripts/catalogue.py tables                 only writes the tables again, as after a merge

Each command ends by writing the tables. `check` exits 1 if a checker rejects a proof.
"""

import argparse
import hashlib
import json
import math
import os
import re
import shutil
import sys
from typing import Any

import numpy as np
from frontier import MODELS, pages

import fairsearch
from fairsearch.constructions.catalogue import DATA, entry_of, index_rows, superseded
from fairsearch.formats.certificates import load_certificate
from fairsearch.runtime.files import write_atomically
from fairsearch.verifier.claims import read_family

Row = dict[str, Any]

SUFFIX = ".cert.json.gz"
CHECKERS = ("verifier", "Coq")
UNSTORED = ("proved, not stored", "solver's word", "cited")


def digest(name: str) -> str | None:
    path = MODELS / f"{name}{SUFFIX}"
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16] if path.exists() else None


def read_index() -> dict[str, Row]:
    """git merges the index by a union of lines, which may repeat an entry or bring a dropped one back."""
    rows: dict[str, Row] = {}
    for row in index_rows():
        name = row["name"]
        if name in rows and rows[name]["sha256"] == row["sha256"]:
            rows[name]["checks"] |= {by: check for by, check in row["checks"].items() if check["seconds"]}
        elif name not in rows or row["sha256"] == digest(name):
            rows[name] = row
    return {
        name: row
        for name, row in rows.items()
        if (MODELS / (row["certificate"] or row["instance"] or "")).exists()
    }


def write_index(rows: dict[str, Row]) -> None:
    """One line for each entry, in the order of their names with numbers by size."""
    names = sorted(rows, key=lambda name: re.sub(r"\d+", lambda number: number[0].zfill(9), name))
    lists = [
        f'"{kind}s": [\n'
        + ",\n".join(json.dumps(rows[n], ensure_ascii=False) for n in names if rows[n]["kind"] == kind)
        + "\n]"
        for kind in ("instance", "theorem")
    ]
    write_atomically(DATA / "index.json", ("{\n" + ",\n".join(lists) + "\n}\n").encode())
    for path in DATA.glob("*.json.gz"):
        if path.name.removesuffix(".json.gz") not in rows | superseded():
            path.unlink()
    for page, text in pages([entry_of(row) for row in index_rows()]).items():
        write_atomically(page, text.encode())


def summary(claim: Row, notion: str) -> str:
    """The claim in a few words."""
    kind = claim["kind"]
    c = claim["c"] - (kind == "optimal") if notion == "ef" else None
    fair = notion.upper() if c is None else f"EF{max(c, 0) or ''}"
    fair = "consensus " * claim.get("consensus", False) + re.sub(
        r"\b(AND|OR|NOT)\b", lambda w: w[0].lower(), fair
    )
    if kind != "holds":
        return f"{fair} exists" if kind == "exists" or c == -1 else f"no {fair}"
    bounded = claim["max_value"] and not claim["domain"].startswith("binary")
    limits = f", differences up to {claim['max_value']}" if bounded else ""
    return f"{fair} exists{limits}{', on a graph' * ('graph' in claim)}"


def largest_value(instance: fairsearch.Instance, of_values_too: bool) -> int:
    """The least `--max-value` that takes in the instance. Under a notion's text, that bounds V itself too."""
    values = np.array(instance.values, object)
    tables = [values] * (instance.model != "externalities" or of_values_too)
    if instance.model == "externalities":
        tables.append(values.diagonal().T[:, None] - values)
    return max(1, *(math.ceil(np.abs(table).max()) for table in tables))


def describe(name: str, claim: Row, instance: fairsearch.Instance | None) -> Row:
    """All that follows from the claim and the instance."""
    notion = claim.get("notion", "ef")
    if instance is None:
        shape = {key: claim.get(key) for key in ("domain", "agents", "items", "max_value", "groups")}
    else:
        shape = {
            "domain": instance.domain,
            "agents": len(instance.agents),
            "items": sum(instance.copies),
            "max_value": largest_value(instance, "texts" in claim),
            "groups": instance.groups and [len(members) for members in instance.groups.values()],
        }
    return {
        "name": name,
        "kind": "theorem" if instance is None else "instance",
        **shape,
        "notion": notion,
        "consensus": claim.get("consensus", False),
        "least_c": claim["c"] if claim["kind"] == "optimal" else None,
        "claim": {key: value for key, value in claim.items() if key != "texts"},
        "summary": summary(claim, notion),
        "instance": None if instance is None else f"{name}.json",
    }


def processor_seconds() -> float:
    return sum(os.times()[:4])


def add(name: str, source: str | None) -> None:
    """An instance's file is written from the certificate if there is none."""
    old, proof, path = read_index().get(name, {}), MODELS / f"{name}{SUFFIX}", MODELS / f"{name}.json"
    if not (source := source or old.get("source")):
        sys.exit(f"{name} is new, and needs --source")
    certificate, start = load_certificate(proof), processor_seconds()
    if "instance" in certificate and not path.exists():
        fairsearch.save(fairsearch.load(proof), path)
    instance = fairsearch.load(path) if "instance" in certificate else None
    result = fairsearch.verify(certificate, instance=instance)
    if not result.valid:
        sys.exit(f"{name} is rejected: {result.reason}")
    checks = old["checks"] if old.get("sha256") == digest(name) else {}
    checks["verifier"] = {"outcome": "accepted", "seconds": round(processor_seconds() - start, 1)}
    if instance is not None:
        write_atomically(DATA / f"{name}.json.gz", path.read_bytes())
    statement = str(result.statement).partition("\n")[0]  # The texts of notions follow.
    row = describe(name, result.claim, instance) | {"certificate": proof.name, "statement": statement}
    row |= {"status": "certified", "source": source, "checks": checks, "sha256": digest(name)}
    write_index(read_index() | {name: row})
    print(f"{name}: {statement} ({checks['verifier']['seconds']} s)", flush=True)


def state(name: str, claim: Row, status: str, source: str) -> None:
    claim = {"kind": "holds", "items": None, "max_value": None, "c": 1, "consensus": False} | claim
    row = describe(name, claim, None) | {"certificate": None, "statement": read_family(claim)[2]}
    row |= {"status": status, "source": source, "checks": {}, "sha256": None}
    write_index(read_index() | {name: row})


def check(name: str, checker: str, seconds: int) -> bool:
    """Records the outcome and its processor time, and returns whether the proof escaped rejection."""
    if checker == "verifier" or read_index()[name]["sha256"] != digest(name):
        add(name, None)
    if checker == "verifier":
        return True
    import check_coq

    start = processor_seconds()
    outcome = check_coq.check(str(MODELS / f"{name}{SUFFIX}"), seconds).lower()
    rows = read_index()
    rows[name]["checks"][checker] = {"outcome": outcome, "seconds": round(processor_seconds() - start, 1)}
    write_index(rows)
    return outcome != "rejected"


def remove(name: str) -> None:
    for path in (MODELS / f"{name}.json", MODELS / f"{name}{SUFFIX}"):
        path.unlink(missing_ok=True)
    write_index({other: row for other, row in read_index().items() if other != name})


def supersede(old: str, new: str) -> None:
    """The package keeps the old instance, without its proof."""
    known = {name: new if better == old else better for name, better in superseded().items()} | {old: new}
    write_atomically(DATA / "superseded.json", (json.dumps(known, indent=0, sort_keys=True) + "\n").encode())
    remove(old)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("command", choices=["check", "add", "state", "supersede", "remove", "tables"])
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--source", help="the command that found it, or its authors and a link")
    parser.add_argument("--claim", type=json.loads, help="as a certificate has it; c is 1 unless given")
    parser.add_argument("--status", choices=UNSTORED)
    parser.add_argument("--by", choices=[checker.lower() for checker in CHECKERS])
    parser.add_argument("--seconds", type=int, default=600, help="Coq's processor time for each entry")
    given = parser.parse_intermixed_args()
    rows, sound = read_index(), True
    if given.command in ("check", "supersede", "remove") and (unknown := set(given.names) - set(rows)):
        parser.error(f"no such entry: {', '.join(sorted(unknown))}")
    if given.command == "state" and not (
        len(given.names) == 1 and given.claim and given.status and given.source
    ):
        parser.error("state needs one name, --claim, --status and --source")
    if given.command == "supersede":
        if len(given.names) != 2 or not rows[given.names[0]]["instance"]:
            parser.error("supersede needs an instance's name, and then the name of the entry that beats it")
        supersede(*given.names)
    if given.command == "check":
        checkers = [checker for checker in CHECKERS if given.by in (None, checker.lower())]
        if "Coq" in checkers and not shutil.which("coqc"):
            parser.error("coqc is not installed: install Coq, or give --by verifier")
        for name in given.names or rows:
            for checker in checkers if rows[name]["certificate"] else ():
                sound &= check(name, checker, given.seconds)
    for name in given.names:
        if given.command == "add":
            add(name, given.source)
        elif given.command == "state":
            state(name, given.claim, given.status, given.source)
        elif given.command == "remove":
            remove(name)
    write_index(read_index())
    return int(not sound)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except fairsearch.InputError as error:
        sys.exit(str(error))
