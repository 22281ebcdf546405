"""Reading certificates. Whether one is valid is for the verifier to say."""

from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any

from fairsearch.formats.text import as_input_errors, dump_json, is_path, located
from fairsearch.runtime.files import PathLike, write_atomically
from fairsearch.verifier import files
from fairsearch.verifier.versions import VERSION


def load_certificate(source: Any) -> dict[str, Any]:
    """The certificate at a path, or one in memory as it would be read from a file."""
    with located(source) if is_path(source) else nullcontext(), as_input_errors():
        if is_path(source):
            document = files.read_json(source)
        else:
            document = dict(source) if isinstance(source, Mapping) else source
            files.require_shallow(document)
            document = _without_floats(document)
        files.require_certificate(document, VERSION)
        return document


def _without_floats(value: Any) -> Any:
    if type(value) is dict:
        return {key: _without_floats(entry) for key, entry in value.items()}
    if type(value) is list and not {list, dict, float}.isdisjoint(map(type, value)):
        return [_without_floats(entry) for entry in value]
    return files.decimal(repr(value)) if type(value) is float else value


def save_certificate(certificate: Mapping[str, Any], path: PathLike) -> None:
    write_atomically(path, dump_json(certificate))
