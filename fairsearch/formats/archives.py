"""numpy's `.npz` and `.npy`."""

import io
import math
import zipfile
from typing import Any

import numpy as np

from fairsearch.formats.documents import from_document
from fairsearch.formats.tables.cells import grouped
from fairsearch.formats.text import damage_reported, located
from fairsearch.model.arrays import Array, compact
from fairsearch.model.errors import InputError, brief
from fairsearch.model.instance import Instance
from fairsearch.model.limits import MAX_VALUES

_MAX_ARRAY_BYTES = 8 * MAX_VALUES


def opened(content: bytes, limit: int) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > limit:
        raise InputError(f"the archive expands past the limit of {limit >> 20:,} MiB")
    return archive


def _array(stream: Any) -> Array:
    version = np.lib.format.read_magic(stream)
    header = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    shape, _, dtype = header(stream)
    if dtype.kind not in "biufU":
        raise InputError(f"an array of type {brief(dtype)} is not read; save numbers or text")
    cells = math.prod(max(1, side) for side in shape)
    if cells > MAX_VALUES or cells * dtype.itemsize > _MAX_ARRAY_BYTES:
        raise InputError(f"the array is past the limit of {MAX_VALUES:,} values")
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)


def from_numpy(content: bytes) -> Instance:
    """An `.npz` with the keys of an instance file, or a bare array. Three axes default to `externalities`."""
    document: dict[str, Any] = {}
    with damage_reported("numpy"):
        if content.startswith(np.lib.format.MAGIC_PREFIX):
            document["values"] = _array(io.BytesIO(content))
        else:
            with opened(content, _MAX_ARRAY_BYTES) as archive:
                for name in archive.namelist():
                    with located(brief(name)), archive.open(name) as stream:
                        document[name.removesuffix(".npy")] = _array(stream)
    if list(document) == ["arr_0"]:
        document = {"values": document["arr_0"]}
    document = {key: array if key == "values" else array.tolist() for key, array in document.items()}
    if "groups" in document:
        document["groups"] = _groups(document["groups"])
    document.setdefault("model", "externalities" if np.ndim(document.get("values", 0)) > 2 else "standard")
    return from_document(document, in_file=True)


def _groups(pairs: Any) -> dict[Any, list[Any]]:
    if np.shape(pairs)[1:] != (2,):
        raise InputError("groups: expected a row for each agent, with its group's name and its own")
    return grouped(map(tuple, pairs)) or {}


def to_npz(instance: Instance) -> bytes:
    """Values that are not machine integers are stored as text, and so stay exact."""
    values = instance._exact(instance._numerators)
    copies = compact(instance.copies)
    arrays: dict[str, Any] = {
        "version": instance._version,
        "model": instance.model,
        "agents": np.array(instance.agents, dtype=str),
        "items": np.array(instance.items, dtype=str),
        "copies": copies.astype(str) if copies.dtype == object else copies,
        "values": values.astype(str) if values.dtype == object else values,
    }
    if instance.groups:
        pairs = [(group, agent) for group, members in instance.groups.items() for agent in members]
        arrays["groups"] = np.array(pairs, dtype=str)
    for key, numbers in (("weights", instance.weights), ("impact", instance.impact)):
        if numbers:
            arrays[key] = np.array(numbers, dtype=object).astype(str)
    stream = io.BytesIO()
    np.savez_compressed(stream, **arrays)
    return stream.getvalue()
