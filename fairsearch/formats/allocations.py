"""Allocations from files, documents and results."""

from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any

from fairsearch.formats.text import is_path, located, read_json
from fairsearch.model.allocation import counted
from fairsearch.model.arrays import Array
from fairsearch.model.errors import InputError
from fairsearch.model.instance import Instance
from fairsearch.model.result import Result


def load_counts(instance: Instance, source: Any) -> Array:
    """Counts by holder and item from an allocation, a result or a certificate, or a file that holds one."""
    with located(source) if is_path(source) else nullcontext():
        document = read_json(source) if is_path(source) else source
        if isinstance(document, Result):
            held = getattr(document, "allocation", document._given.allocation)
            document = {"allocation": held, "result": True}
        if isinstance(document, Mapping) and not set(map(str, document)) <= set(instance._holders):
            holder = document["proof"] if isinstance(document.get("proof"), Mapping) else document
            if "allocation" in holder or holder is not document:
                document = holder.get("allocation")
                if document is None:
                    raise InputError("this result holds no allocation")
        return counted(instance, document)
