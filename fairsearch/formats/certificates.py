"""Reading certificates. Whether one is valid is for the verifier to say."""

from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any

from fairsearch.core.arguments import require_version
from fairsearch.core.errors import InputError
from fairsearch.formats.jsontext import dump_json, read_json
from fairsearch.formats.text import is_path, located, suffix
from fairsearch.runtime.files import PathLike, write_atomically
from fairsearch.verifier.certificate import VERSION


def load_certificate(source: Any) -> dict[str, Any]:
    with located(source) if is_path(source) else nullcontext():
        document = read_json(source) if is_path(source) else source
        for key in ("version", "claim", "proof"):
            if not isinstance(document, Mapping) or key not in document:
                raise InputError(f"not a certificate: the key '{key}' is missing")
        require_version(document, VERSION)
        return dict(document)


def stored_refutation(source: Any) -> tuple[int, bool, dict[str, Any]] | None:
    """A certificate's refuted c, whether under consensus, and the refutation. None for anything else."""
    if is_path(source) and suffix(source) == ".json":
        with located(source):
            source = read_json(source)
    match source:
        case {
            "claim": {"kind": kind, "c": int(c), "consensus": bool(consensus)},
            "proof": {"refutation": {"lrat": list()} as refutation},
        }:
            return c - (kind == "optimal"), consensus, refutation
    return None


def save_certificate(certificate: Mapping[str, Any], path: PathLike) -> None:
    write_atomically(path, dump_json(certificate))
