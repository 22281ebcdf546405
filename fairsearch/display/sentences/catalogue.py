"""The catalogue as a list."""

from fairsearch.constructions.catalogue import CatalogueResult, status_cells
from fairsearch.display.text import table


def listing(result: CatalogueResult) -> str:
    parts = [
        table(
            [kind, "domain", "agents", "items", "claim", "checked by"],
            [[entry.name, *status_cells(entry)] for entry in result.entries if entry.kind == kind],
            (0, 1, 4, 5),
        )
        for kind in ("instance", "theorem")
    ]
    advice = (
        "catalogue NAME --out FILE writes an instance, and --json has each entry's statement and source.\n"
        "The proofs are in models/ of the source repository."
    )
    return "\n\n".join([*parts, advice])
