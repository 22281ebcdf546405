"""What the rules settle about a table, and what is then read from it."""

from dataclasses import dataclass, field
from typing import Any

from fairsearch.formats.tables.table import PAIRED, Table
from fairsearch.model.numbers import Exact

# Values by (agent, second agent) and item.
Lines = dict[tuple[str, str], dict[str, Exact]]


@dataclass
class Roles:
    """It starts with what the user has said, and each rule may add to it."""

    rows: str  # What a row holds: "agents", "items" or "values". Empty until that is settled.
    of: dict[str, int]  # The column of each role, such as "agent" or "weight".
    label: int | None = None  # The column that names the rows.
    values: list[int] = field(default_factory=list)  # The columns of values.
    other: dict[int, str] = field(default_factory=dict)  # The columns left out, with what each holds.
    survey: int = 0  # How many columns show that a survey tool wrote the table.

    @property
    def long(self) -> bool:
        """Whether each row holds one value. Any other table is wide."""
        return self.rows == "values"

    @property
    def across(self) -> str:
        """What each column of values stands for in a wide table: an "agent" or an "item"."""
        return "agent" if self.rows == "items" else "item"

    @property
    def paired(self) -> str | None:
        """The role of the second column of agents, if there is one."""
        return next((role for role in PAIRED if role in self.of), None)

    def open_columns(self, table: Table) -> list[int]:
        """The columns that no rule has given a role, or left out."""
        settled = {*self.of.values(), *self.other}
        return [k for k in table.columns if k not in settled]


@dataclass
class Content:
    """A table's names and values. `places` and `values` each have the keys "agent" and "item"."""

    lines: Lines
    places: dict[str, dict[str, str]]  # Where each name first stands.
    values: dict[str, dict[str, dict[Any, Exact]]]  # All the values that go with each name.
    may_be_long: bool = False  # Then the doubts about single columns are beside the point.

    @classmethod
    def of(cls, lines: Lines, agents: dict[str, str], items: dict[str, str]) -> "Content":
        by_agent: dict[str, dict[Any, Exact]] = {agent: {} for agent in agents}
        by_item: dict[str, dict[Any, Exact]] = {item: {} for item in items}
        for (agent, second), line in lines.items():
            by_agent[agent] |= {(second, x): value for x, value in line.items()} if second else line
            for x, value in line.items():
                by_item[x][agent, second] = value
        return cls(lines, {"agent": agents, "item": items}, {"agent": by_agent, "item": by_item})
