"""An instance as labelled rows, which the text table, LaTeX, the notebook and the picture all draw."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby, islice, product

from fairsearch.display.symmetry import Symmetry, cyclic_symmetry
from fairsearch.display.words import plural
from fairsearch.model.instance import Instance
from fairsearch.model.numbers import Exact, decimal, ratio

OTHERS = "(others)"
IMPACT = "(impact) "
BY_SYMMETRY = "The other agents' rows follow by symmetry:"
_MOST_LISTED_IN_FULL = 4
_MOST_ROWS_WITHOUT_A_RULE = 16
MOST_CYCLES = 4
_HEADINGS = {"standard": ("agent",), "externalities": ("agent", "holder"), "asymmetric": ("agent", "towards")}
_ALL = slice(None)

# A row's label, its agent and its holder.
Place = tuple[tuple[str, ...], int, int]


@dataclass(frozen=True)
class Rule:
    """The cycles of agents and of items that move, by name."""

    agents: list[list[str]]
    items: list[list[str]]

    def sentences(self, arrow: str, escape: Callable[[str], str]) -> list[str]:
        """An explanation, and then a line for each cycle."""
        moving = "agents and items move" if self.items else "agents move"
        cycles = [("agents", cycle) for cycle in self.agents] + [("items", cycle) for cycle in self.items]
        return [
            f"{BY_SYMMETRY} no value changes when the {moving} one step along "
            f"{'these cycles, all at once' if len(cycles) > 1 else 'this cycle'}. "
            "Whatever is not listed stays.",
            *(f"{kind}: {arrow.join(map(escape, [*cycle, cycle[0]]))}" for kind, cycle in cycles),
        ]

    def clauses(self) -> list[tuple[str, list[list[str]]]]:
        """The rule for cycle notation: some words and the agents' cycles, and then the same for the items."""
        agents = ("no value changes when the agents are permuted by", self.agents)
        return [agents, ("and at the same time the items by", self.items)] if self.items else [agents]


@dataclass(frozen=True)
class Layout:
    """`labels[r]` names row r of `values` under `headings`. `copies` is None if there is one of each.

    `weights` are by agent, and `impact` by holder.

    With a `rule`, the rows are those of one agent from each cycle of a symmetry.
    """

    headings: tuple[str, ...]
    labels: list[tuple[str, ...]]
    items: tuple[str, ...]
    values: list[list[Exact]]
    copies: tuple[int, ...] | None
    weights: dict[str, Exact]
    impact: dict[str, tuple[Exact, ...]]
    rule: Rule | None = None

    def rows(self) -> tuple[tuple[str, ...], list[tuple[tuple[str, ...], Sequence[Exact]]]]:
        """The headings, and each row's labels and numbers: the copies, the values, and then the impact."""
        headings, at = (*self.headings, *["(weight)"] * bool(self.weights)), self.headings.index("agent")
        gap = [""] * (len(headings) - 1)
        rows: list[tuple[tuple[str, ...], Sequence[Exact]]] = (
            [(("(copies)", *gap), self.copies)] if self.copies else []
        )
        for label, values in zip(self.labels, self.values):
            rows.append(((*label, decimal(self.weights[label[at]])) if self.weights else label, values))
        return headings, rows + [((IMPACT + holder, *gap), row) for holder, row in self.impact.items()]

    def column_groups(self, room: float, length: Callable[[str], float]) -> list[range]:
        """Runs of items that each fit in the room beside the labels, with two spaces after each column."""
        headings, rows = self.rows()
        room -= sum(max(map(length, column)) + 2 for column in zip(headings, *(label for label, _ in rows)))
        groups, start, used = [], 0, 0.0
        for k, item in enumerate(self.items):
            width = max([length(item), *(length(decimal(row[k])) for _, row in rows)]) + 2
            if used + width > room and k > start:
                groups.append(range(start, k))
                start, used = k, 0
            used += width
        return [*groups, range(start, len(self.items))]


def title(instance: Instance) -> str:
    groups = f" in {plural(len(instance.groups), 'group')}" if instance.groups else ""
    size = f"{plural(len(instance.agents), 'agent')}{groups}, {plural(sum(instance.copies), 'item')}"
    return f"{size}; {instance.model} model; {instance.domain}"


def separator(cycle: Sequence[str]) -> str:
    """What follows a name in cycle notation. A space alone would not do between names that have spaces."""
    return "," * any(" " in name for name in cycle)


def letter_and_index(name: str) -> tuple[str, str] | None:
    """The parts of a name such as a12 or b, which is set as mathematics."""
    match = re.fullmatch(r"([A-Za-z])([0-9]*)", name)
    return (match[1], match[2]) if match else None


def lay_out(instance: Instance) -> Layout:
    """With many agents, the holders that share an agent's commonest row become one line, "others"."""
    many = instance.model != "standard" and len(instance.agents) > _MOST_LISTED_IN_FULL
    return _layout(instance, _with_others(instance) if many else _places(instance))


def lay_out_start(instance: Instance, rows: int, items: int) -> Layout:
    """The first rows and items, so that the size of the instance does not matter."""
    layout = _layout(instance, islice(_places(instance), rows), slice(items))
    return replace(layout, impact=dict(islice(layout.impact.items(), rows)))


def lay_out_briefly(instance: Instance) -> Layout:
    """One agent from each cycle of a symmetry, where a few cycles halve a long table."""
    layout = lay_out(instance)
    long = len(layout.values) > _MOST_ROWS_WITHOUT_A_RULE and not layout.weights
    symmetry = cyclic_symmetry(instance) if long else None
    if symmetry is None:
        return layout
    rule = rule_of(instance, symmetry)
    implied = {agent for cycle in rule.agents for agent in cycle[1:]}
    kept = [r for r, label in enumerate(layout.labels) if label[0] not in implied]
    if len(rule.agents) > MOST_CYCLES or 2 * len(kept) > len(layout.labels):
        return layout
    labels, values = [layout.labels[r] for r in kept], [layout.values[r] for r in kept]
    return replace(layout, labels=labels, values=values, rule=rule)


def rule_of(instance: Instance, symmetry: Symmetry) -> Rule:
    agents, items = (
        [[names[k] for k in cycle] for cycle in cycles if len(cycle) > 1]
        for names, cycles in ((instance.agents, symmetry.agents), (instance.items, symmetry.items))
    )
    return Rule(agents, items)


def _layout(instance: Instance, places: Iterable[Place], shown: slice = _ALL) -> Layout:
    labels, values, rows_of = [], [], lru_cache(1)(instance._rows)
    for label, i, j in places:
        (rows, row_of), one = rows_of(i), instance._denominators[i]
        labels.append(label)
        values.append([ratio(value, one) for value in rows[row_of[j], shown].tolist()])
    return Layout(
        ("group", "agent") if instance.groups else _HEADINGS[instance.model],
        labels,
        instance.items[shown],
        values,
        None if set(instance.copies) <= {1} else instance.copies[shown],
        dict(zip(instance.agents, instance.weights or ())),
        {holder: row[shown] for holder, row in zip(instance._holders, instance.impact or ())},
    )


def _places(instance: Instance) -> Iterator[Place]:
    """Every row. An agent's differences towards itself are left out, unless there are no others."""
    agents = instance.agents
    if instance.model == "standard":
        for group, members in zip(instance._holders, instance._members):
            yield from (((group, agents[i]) if instance.groups else (agents[i],), i, 0) for i in members)
    else:
        own = instance.model == "externalities" or len(agents) == 1
        pairs = product(range(len(agents)), repeat=2)
        yield from (((agents[i], agents[j]), i, j) for i, j in pairs if own or i != j)


def _with_others(instance: Instance) -> Iterator[Place]:
    for i, own in groupby(_places(instance), key=lambda place: place[1]):
        rows, row_of = instance._rows(i)
        alike: dict[tuple[int, ...], set[int]] = {}
        for j, row in enumerate(rows[row_of].tolist()):
            if j != i:
                alike.setdefault(tuple(row), set()).add(j)
        others = max(alike.values(), key=len)
        yield from (place for place in own if len(others) == 1 or place[2] not in others)
        if len(others) > 1:
            yield (instance.agents[i], OTHERS), i, min(others)
