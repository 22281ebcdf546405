"""The command that lists what is known."""

from typing import Annotated

from typer import Argument

import fairsearch
from fairsearch.cli import options, output


def catalogue(
    name: Annotated[
        str | None, Argument(metavar="[NAME]", help="An instance. Without one, all entries are listed.")
    ] = None,
    out: options.InstanceOut = None,
    as_json: options.Json = False,
) -> int:
    """List the known counterexamples and theorems, or give one of the instances."""
    if name is not None:
        return output.deliver(fairsearch.catalogue(name), out, as_json)
    result = fairsearch.catalogue(out=out)  # type: ignore[arg-type]  # It refuses a file without a name.
    output.emit(result, as_json)
    return output.ANSWERED
