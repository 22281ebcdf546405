"""What is known: the catalogue's index and its instances. No solver or search may import this."""

import json
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, overload

from fairsearch.formats.instances import load, save
from fairsearch.model.errors import InputError, brief, inform
from fairsearch.model.instance import Instance
from fairsearch.model.result import Result
from fairsearch.runtime.files import PathLike

DATA = Path(__file__).with_name("catalogue_data")


@dataclass(frozen=True, kw_only=True)
class CatalogueEntry:
    """An instance, or a theorem about all instances of a size.

    A theorem's `items` is None for any number, and its `max_value` for real values. An instance's
    `max_value` is its largest difference. `status` is "certified", "proved, not stored", "solver's word" or
    "cited", and `checked_by` names the programs that have accepted the proof. `instance` and `certificate`
    are files in the folder models/ of the source repository.

    >>> import fairsearch
    >>> next(e.summary for e in fairsearch.catalogue().entries if e.name == "no-chores-6x10")
    'no EF1'
    """

    name: str
    kind: str
    domain: str
    agents: int
    items: int | None
    max_value: int | None
    groups: list[int] | None
    notion: str
    consensus: bool
    least_c: int | None
    claim: dict[str, Any]
    summary: str
    statement: str
    status: str
    checked_by: list[str]
    source: str
    instance: str | None
    certificate: str | None


@dataclass(frozen=True, kw_only=True)
class CatalogueResult(Result):
    """The `entries`: instances first, and then theorems.

    >>> import fairsearch
    >>> fairsearch.catalogue().entries[-1].kind
    'theorem'
    """

    entries: list[CatalogueEntry]


def index_rows() -> list[dict[str, Any]]:
    return [row for rows in json.loads((DATA / "index.json").read_text("utf-8")).values() for row in rows]


def superseded() -> dict[str, str]:
    """The instances that are no longer listed, though their names still give them, and what beats each."""
    return json.loads((DATA / "superseded.json").read_text("utf-8"))


def entry_of(row: dict[str, Any]) -> CatalogueEntry:
    accepted = [checker for checker, check in row["checks"].items() if check["outcome"] == "accepted"]
    fields = {key: value for key, value in row.items() if key not in ("checks", "sha256")}
    return CatalogueEntry(**fields, checked_by=accepted)


def status_cells(entry: CatalogueEntry) -> list[str]:
    """Its domain, agents, items, claim, and who has checked it, as every table of the catalogue has them."""
    agents = "+".join(map(str, entry.groups or [entry.agents]))
    items = "any" if entry.items is None else f"{'up to ' * (entry.kind == 'theorem')}{entry.items}"
    checked = ", ".join(entry.checked_by) if entry.status == "certified" else entry.status
    return [entry.domain, agents, items, entry.summary, checked]


@overload
def catalogue(name: None = None, *, out: None = None) -> CatalogueResult: ...
@overload
def catalogue(name: str, *, out: PathLike | None = None) -> Instance: ...
def catalogue(name: str | None = None, *, out: PathLike | None = None) -> CatalogueResult | Instance:
    """The known counterexamples and theorems, or one of the instances.

    Arguments:
        name: an instance of the catalogue.
        out: a file to write that instance to.

    Returns the `Instance`, or without a name a `CatalogueResult`. The package has no proofs in it: `solve`
    certifies an instance afresh.

    >>> catalogue("no-chores-6x10").domain
    'no-chores'
    """
    entries = {row["name"]: entry_of(row) for row in index_rows()}
    if name is None:
        if out is not None:
            raise InputError("out needs the name of an instance: catalogue lists them")
        return CatalogueResult(entries=list(entries.values()))
    key = str(name).strip().lower().removeprefix("models/").removesuffix(".json")  # As the docs write paths.
    if better := superseded().get(key):
        inform(f"{key} is no longer listed, since {better} beats it")
    elif key not in entries:
        raise InputError(f"the catalogue has no entry {brief(name)}: {_advice(entries, key)}")
    elif (entry := entries[key]).instance is None:
        proof = f"models/{entry.certificate} in the source repository" if entry.certificate else entry.source
        raise InputError(f"{entry.name} is a theorem, and has no instance. {entry.statement} See {proof}")
    instance = load(DATA / f"{key}.json.gz")
    if out is not None:
        save(instance, out)
    return instance


def _advice(entries: dict[str, CatalogueEntry], key: str) -> str:
    begun = [known for known in entries if key and known.startswith(key)]
    meant = begun[:5] or get_close_matches(key, entries, n=3, cutoff=0.5)
    return f"did you mean {', '.join(meant)}?" if meant else "without a name, catalogue lists them all"
