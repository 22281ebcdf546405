"""Instances from JSON documents: our own, fairpyx's, and those inside certificates and results."""

from collections.abc import Mapping, Sized
from difflib import get_close_matches
from typing import Any

from fairsearch.formats.fairpyx import arguments_of, from_fairpyx
from fairsearch.formats.tables.headings import names_copies
from fairsearch.formats.text import located
from fairsearch.model.arguments import require_version
from fairsearch.model.errors import InputError, brief, warn
from fairsearch.model.instance import FORMAT_VERSION, MODELS, Instance
from fairsearch.model.values import depth, is_list, plain

# Each key, with the format that brought it in.
_SINCE = {
    **dict.fromkeys(("version", "model", "values", "agents", "items", "copies"), 1),
    "groups": 2,
    "weights": 3,
    "impact": 3,
}


def has_own_keys(data: Any) -> bool:
    """Whether it is a document of ours or of fairpyx's, and so no table."""
    return isinstance(data, Mapping) and not {"values", "valuations", "model", "version"}.isdisjoint(data)


def from_document(document: Any, *, in_file: bool) -> Instance:
    """A bare table of values is taken as well. In a file, one of three levels must name its model."""
    if hasattr(document, "agent_item_value"):
        document = arguments_of(document)
    if isinstance(document, Mapping):
        claim = document.get("claim")
        if isinstance(claim, Mapping) and claim.get("kind") == "holds":
            raise InputError(
                "this certificate is about a whole class, so it has no instance: verify states it"
            )
        if "instance" in document and ("claim" in document or "status" in document):
            if document["instance"] is None and "status" in document:
                raise InputError(f"this result has no instance: its status is {brief(document['status'])}")
            if isinstance(claim, Mapping) and "constraints" in claim:
                warn("only the certificate's instance is read: its side constraints are left out")
            with located("instance"):
                return from_document(document["instance"], in_file=True)
        if "valuations" in document:
            return from_fairpyx(document)
        if {"values", "model", "version"} & {str(key).strip().lower() for key in document}:
            return _from_own(document)
    elif not is_list(document):
        raise InputError(f"expected an instance, found {brief(document)}")
    if in_file and depth(document) > 2:
        raise InputError('expected an object with the keys "model" and "values"')
    instance = Instance(document)
    if stock := [agent for agent in instance.agents if names_copies(agent)]:
        warn(f"{brief(stock[0])} was read as an agent; to give copies, use the keys model, values and copies")
    return instance


def _from_own(document: Mapping[str, Any]) -> Instance:
    """A key of a later format is a stranger's key, as it was to the releases that read only this one."""
    require_version(document, FORMAT_VERSION)
    version = document.get("version", 1)
    known = [key for key, since in _SINCE.items() if since <= version or _is_implied(document, key)]
    ignored = []
    for key in (str(key) for key in document if key not in known):
        meant = next(iter(get_close_matches(key.strip().lower(), _SINCE, n=1, cutoff=0.75)), "")
        if meant and _SINCE[meant] <= version:
            raise InputError(f"unknown key {brief(key)}: did you mean '{meant}'?")
        if not meant:
            ignored.append(brief(key))
        elif document[key] is not None:
            ignored.append(f'{brief(key)} (to give {meant}, write "{meant}" with "version": {_SINCE[meant]})')
    if "values" not in document:
        raise InputError("the key 'values' is missing")
    if document.get("model") is None:
        raise InputError(f"the key 'model' is missing: one of {', '.join(MODELS)}")
    instance = Instance(**{key: document[key] for key in known[1:] if key in document})
    if ignored:
        warn(f"ignored keys that are not part of an instance of format {version}: {', '.join(ignored)}")
    return instance


def _is_implied(document: Mapping[str, Any], key: str) -> bool:
    """Whether a document that states no version has this key in the shape that a later format gives it."""
    value, values = plain(document.get(key)), document.get("values")
    if "version" in document:
        return False
    if key == "groups" or not is_list(value):
        return isinstance(value, Mapping)
    holders = document.get("groups") if key == "impact" and _is_implied(document, "groups") else values
    return isinstance(holders, Sized) and len(value) == len(holders)
