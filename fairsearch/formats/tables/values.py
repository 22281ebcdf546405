"""The numbers of one table, under its decimal mark, its unit and its value for a blank."""

from functools import cache

from fairsearch.formats.tables.numbers import NumberReader, is_missing, is_numeric, unit
from fairsearch.formats.tables.roles import Roles
from fairsearch.formats.tables.table import Table
from fairsearch.model.arguments import whole
from fairsearch.model.errors import InputError, brief
from fairsearch.model.numbers import Exact


class TableNumbers:
    """Reads cells, and names the place of one that is no number."""

    def __init__(self, table: Table, roles: Roles) -> None:
        reading = table.reading
        self._table, self._blank, self._wide = table, reading.blank, not roles.long
        self._columns = [*roles.values, *(roles.of[r] for r in ("weight", "impact") if r in roles.of)]
        cells = (cell for k in self._columns for cell in table.cells(k))
        self._reader = NumberReader(cells, reading.decimal, reading.usual_decimal)
        self.value = cache(self._value)

    def _value(self, cell: str) -> Exact:
        try:
            return self._blank if self._blank is not None and is_missing(cell) else self._reader.read(cell)
        except InputError as error:
            table = self._table
            r, k = min((table.cells(k).index(cell), k) for k in self._columns if cell in table.cells(k))
            advice = "; if that means 0, use convert --blank 0" * is_missing(cell)
            filled = [other for other in table.cells(k) if not is_missing(other)]
            foreign = not filled or (table.kind(k) != "truths" and not all(map(is_numeric, filled)))
            if self._wide and (foreign if advice else "--decimal" not in str(error)):
                advice += f"; if {table.name(k)} is not meant for values, use {table.flag('skip', k)}"
            raise InputError(f"row {table.body[r][0]}, column {k + 1}: {error}{advice}") from None

    def count(self, place: str, cell: str, advice: str = "") -> int:
        try:
            return whole("copies", self._reader.read(cell))
        except InputError as error:
            raise InputError(f"{place}: {error}{advice}") from None

    def require_one_unit(self, cells: set[str]) -> None:
        units = {unit(cell): cell for cell in sorted(cells) if cell.strip("0.,") and not is_missing(cell)}
        said = " and ".join(map(brief, units.values()))
        if len(units.keys() - {""}) > 1:
            raise InputError(f"the values {said} are in different units: convert them to one")
        if units.keys() == {"", "%"}:
            self._table.doubts.append(f"the table has both {said}, and 1% was read as 0.01")
