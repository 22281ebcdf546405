"""Check one certificate. Exit code 0: valid; 1: rejected; 2: unreadable."""

import gzip
import json
import sys
import zlib
from typing import Any

from .certificate import check_certificate
from .reading import Rejected, number

_MAX_BYTES = 2**30


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) != len(pairs):
        raise ValueError("a key is repeated")
    return dict(pairs)


def _read(path: str) -> Any:
    with gzip.open(path) if path.endswith(".gz") else open(path, "rb") as stream:
        content = bytearray()
        while chunk := stream.read(2**24):
            content += chunk
            if len(content) > _MAX_BYTES:
                raise ValueError("the file is too large")
    return json.loads(content, parse_float=number, parse_constant=number, object_pairs_hook=_object)


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print("usage: python -m verifier CERTIFICATE", file=sys.stderr)
        return 2
    try:
        certificate = _read(arguments[0])
    except (OSError, ValueError, EOFError, zlib.error, MemoryError, RecursionError, Rejected) as error:
        print(f"{arguments[0]}: {error}", file=sys.stderr)
        return 2
    try:
        print("valid:", check_certificate(certificate))
    except Rejected as reason:
        print("rejected:", reason)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
