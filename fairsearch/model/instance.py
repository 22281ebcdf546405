"""An instance in any of the three models."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from fairsearch.model import adapters
from fairsearch.model import values as tables
from fairsearch.model.arguments import one_of
from fairsearch.model.arrays import Array, compact
from fairsearch.model.errors import InputError, warn
from fairsearch.model.limits import require_fit
from fairsearch.model.membership import Members, partition
from fairsearch.model.numbers import Exact, ratio, to_json
from fairsearch.model.sparse import Sparse, from_mapping

MODELS = ("externalities", "asymmetric", "standard")
FORMAT_VERSION = 3


class Instance:
    """Agents, items with copies, and exact additive values. Immutable.

    Arguments:
        values: nested lists, a numpy array, dicts keyed by name, or a data frame of agents by items. With
            externalities, `values[i][j][x]` is what agent i gains when j holds item x.
        model: "standard", "externalities" or "asymmetric". By default a table of two levels is standard, and
            one of three has externalities.
        agents: their names; by default the dicts' keys, or a1, a2, ...
        items: their names; by default the dicts' keys, or x1, x2, ...
        copies: how many there are of each item, as a list or by name; by default one.
        groups: each group's members, by name. A group shares one bundle, and every agent is in one group.
            For the standard model only.
        weights: each agent's entitlement, a positive number, as a list or by name.
        impact: `impact[j][x]` is society's gain when holder j has a copy of item x, as lists or by name.

    >>> Instance({"Ann": {"car": 5, "seat": 0.5}, "Bo": {"seat": 2}}, copies={"seat": 3})
    <Instance: standard, 2 agents, 4 items>
    """

    def __init__(
        self,
        values: Any,
        *,
        model: str | None = None,
        agents: Any = None,
        items: Any = None,
        copies: Any = None,
        groups: Any = None,
        weights: Any = None,
        impact: Any = None,
    ) -> None:
        if tables.is_frame(values):
            values = adapters.frame_values(values, agents, items)
        guessed = model is None
        if model is None:
            model = "externalities" if tables.depth(values) > 2 else "standard"
        self._model = one_of("model", model, MODELS)
        standard = model == "standard"
        if isinstance(values, Mapping):
            self._tables, self._denominators, agents, items = from_mapping(values, standard, agents, items)
        else:
            self._tables, self._denominators = tables.integer_table(values, tables.shape_of(values, standard))
        shape = self._tables.shape
        self._agents = tables.names_or_default("agents", agents, shape[0], "a")
        self._items = tables.names_or_default("items", items, shape[-1], "x")
        self._copies = tables.checked_copies(tables.plain(copies), self._items)
        # Allocations are keyed by holder: a group, or without groups an agent.
        self._grouped = groups is not None
        self._holders = self._agents
        self._members: Members = tuple((i,) for i in range(shape[0]))
        if self._grouped:
            if model != "standard":
                raise InputError(f"groups need the standard model, not the {model} model")
            self._holders, self._members = partition(groups, self._agents)
        self._weights = (
            None if weights is None else tables.checked_weights(tables.plain(weights), self._agents)
        )
        self._impact = None if impact is None else tables.checked_impact(impact, self._holders, self._items)
        if model == "asymmetric" and (i := self._first_with_own_values()) is not None:
            raise InputError(f"values[{i}][{i}]: in the asymmetric model, rows with i = j are zero")
        if guessed and model == "externalities" and self._look_like_differences():
            warn(
                "every agent's own row is 0, as in the differences of an asymmetric instance, but the values "
                "were read as utilities: give the model, asymmetric or externalities, to say which they are"
            )

    def _first_with_own_values(self) -> int | None:
        tables = map(self._rows, range(len(self._agents)))
        return next((i for i, (rows, row_of) in enumerate(tables) if rows[row_of[i]].any()), None)

    def _look_like_differences(self) -> bool:
        tables = map(self._rows, range(len(self._agents)))
        return self._first_with_own_values() is None and any(rows.any() for rows, _ in tables)

    @property
    def model(self) -> str:
        """`standard`, `externalities` or `asymmetric`."""
        return self._model

    @property
    def agents(self) -> tuple[str, ...]:
        """The agents' names, in the order of `values`."""
        return self._agents

    @property
    def items(self) -> tuple[str, ...]:
        """The items' names, in the order of `values`."""
        return self._items

    @property
    def copies(self) -> tuple[int, ...]:
        """How many there are of each item."""
        return self._copies

    @property
    def groups(self) -> dict[str, tuple[str, ...]] | None:
        """Each group's members, or None if every agent has a bundle of their own."""
        if not self._grouped:
            return None
        return {
            group: tuple(self._agents[i] for i in members)
            for group, members in zip(self._holders, self._members)
        }

    @property
    def weights(self) -> tuple[Exact, ...] | None:
        """Each agent's entitlement, or None if the instance gives none."""
        return self._weights

    @property
    def impact(self) -> tuple[tuple[Exact, ...], ...] | None:
        """`[holder][item]`: society's gain from one copy, or None. With groups, those are the holders."""
        return self._impact

    @property
    def values(self) -> list[Any]:
        """The values as nested lists of `int` and `Fraction`."""
        return self._exact(self._numerators).tolist()

    @property
    def domain(self) -> str:
        """The narrowest of `binary-no-chores`, `binary`, `no-chores` and `additive` that holds."""
        binary, no_chores, standard = True, True, self._model == "standard"
        # An item with no copy is not in the instance.
        present = np.flatnonzero([count > 0 for count in self._copies]) if 0 in self._copies else slice(None)
        for i, one in enumerate(self._denominators):
            own = self._rows(i)[0][:, present]
            rows = own * (len(self._holders) > 1) if standard else self._difference_rows(i)[0][:, present]
            no_chores = no_chores and not (rows < 0).any()
            if self._model == "asymmetric":
                mixed = bool(((rows > 0).any(axis=0) & (rows < 0).any(axis=0)).any())
                table = np.abs(rows)
            else:
                mixed, table = False, own
            binary = binary and not mixed and bool(((table == 0) | (table == one)).all())
        if binary:
            return "binary-no-chores" if no_chores else "binary"
        return "no-chores" if no_chores else "additive"

    def to_asymmetric(self) -> "Instance":
        """Proposition 1: v_ij(x) = V_i(i, x) - V_i(j, x). Every allocation keeps its c."""
        self._refuse_groups("the asymmetric model")
        return self._with(self._exact(self._all_differences()), "asymmetric")

    def to_externalities(self) -> "Instance":
        """Proposition 1 reversed, keeping the domain: V_i(i, x) is the largest v_ij(x), or 0."""
        self._refuse_groups("the externalities model")
        if self._model == "externalities":
            return self
        rows = self._all_differences()
        own = self._numerators if self._model == "standard" else rows.max(axis=1)
        return self._with(self._exact(own[:, None, :] - rows), "externalities")

    def to_dict(self) -> dict[str, Any]:
        """The instance file's JSON document."""
        values = self._exact(self._numerators)
        if values.size and max(self._denominators) > 1:
            values = np.asarray(np.frompyfunc(to_json, 1, 1)(values))
        groups = {group: list(members) for group, members in (self.groups or {}).items()}
        return {
            "version": self._version,
            "model": self._model,
            "agents": list(self._agents),
            **({"groups": groups} if groups else {}),
            "items": list(self._items),
            "copies": list(self._copies),
            "values": values.tolist(),
            **({"weights": list(map(to_json, self._weights))} if self._weights else {}),
            **({"impact": [list(map(to_json, row)) for row in self._impact]} if self._impact else {}),
        }

    def to_frame(self) -> Any:
        """A pandas data frame of exact numbers that `load` reads back, laid out as `convert` writes a table.

        Its index has the agent, and the holder if there are externalities. Each item has a column.
        """
        return adapters.to_frame(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance) or (self._outline, self.groups) != (other._outline, other.groups):
            return False
        for i, (ours, theirs) in enumerate(zip(self._denominators, other._denominators)):
            left, right = self._tables[i], other._tables[i]
            if ours != theirs:
                left, right = left.astype(object) * theirs, right.astype(object) * ours
            if not np.array_equal(left, right):
                return False
        return True

    def __hash__(self) -> int:
        return hash(self._outline)

    def __repr__(self) -> str:
        groups = f" in {len(self._holders)} groups" * self._grouped
        return f"<Instance: {self._model}, {len(self._agents)} agents{groups}, {sum(self._copies)} items>"

    def _repr_html_(self) -> str:
        return adapters.display(self)

    @cached_property
    def _numerators(self) -> Array:
        """Every value, times its agent's denominator. `_tables[i]` has one agent's at a lower cost."""
        table = self._tables.dense() if isinstance(self._tables, Sparse) else self._tables
        table.flags.writeable = False
        return table

    @property
    def _outline(self) -> tuple[Any, ...]:
        return self._model, self._agents, self._items, self._copies, self._weights, self._impact

    @property
    def _version(self) -> int:
        """The oldest file format that can hold the instance."""
        return 3 if self._weights or self._impact else 2 if self._grouped else 1

    def _refuse_groups(self, feature: str) -> None:
        if self._grouped:
            raise InputError(f"{feature} does not take an instance with groups")

    def _rows(self, i: int) -> tuple[Array, Array]:
        """Agent i's rows of numerators, and each holder's among them. Holders of nothing may share one."""
        if isinstance(self._tables, Sparse):
            return self._tables.rows(i)
        table = np.atleast_2d(self._tables[i])
        return table, np.arange(len(table))

    def _difference_rows(self, i: int) -> tuple[Array, Array]:
        """The same for the rows v_ij, outside the standard model."""
        rows, row_of = self._rows(i)
        return rows[row_of[i]] - rows if self._model == "externalities" else rows, row_of

    def _differences(self, i: int) -> Array:
        """The rows v_ij of agent i, times its denominator."""
        self._refuse_groups("this operation")
        table = self._tables[i]
        if self._model == "asymmetric":
            return table
        if self._model == "externalities":
            return table[i] - table
        rows = np.repeat(table[None], len(self._agents), axis=0)
        rows[i] = 0
        return rows

    def _all_differences(self) -> Array:
        require_fit(len(self._agents), len(self._items))
        rows = np.stack([self._differences(i) for i in range(len(self._agents))])
        return compact(rows)

    def _exact(self, numerators: Array) -> Array:
        """A table by agent over the agents' denominators."""
        if max(self._denominators) == 1 or not numerators.size:
            return numerators
        denominators = np.array(self._denominators, dtype=object).reshape(-1, *[1] * (numerators.ndim - 1))
        return np.frompyfunc(ratio, 2, 1)(numerators.astype(object), denominators)

    def _with(self, values: Any, model: str, copies: Any = None) -> "Instance":
        copies = self._copies if copies is None else copies
        return Instance(
            values,
            model=model,
            agents=self._agents,
            items=self._items,
            copies=copies,
            groups=self.groups,
            weights=self._weights,
            impact=self._impact,
        )
