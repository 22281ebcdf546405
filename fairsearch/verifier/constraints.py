"""Side constraints: who holds an item, who does not, which items stay apart, and how large a bundle may be.

Under them, two items with equal values are no longer alike if a constraint names one, so such an item is a
type of its own. Nor are two agents alike, so a refutation may use no symmetry. The formulas have the
constraints as clauses, and the searches by bundles list only what each agent may hold. A refutation may also
be of a question that asks for less:

    {"unconstrained": R}    R refutes the same question without the constraints.
    {"infeasible": R}       R refutes the constraints alone, with every value taken as 0.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from .budget import Limit, paid, spend
from .problem import Document, Problem
from .reading import MAX_COUNT, record, require, sequence, whole
from .refutations import check_refutation

if TYPE_CHECKING:
    from .model import Model

_MAX_WORDING = 50_000_000  # Characters.


@dataclass(frozen=True)
class Constraints:
    """Holders go by number, and so do kinds, which are an instance's items or a problem's types."""

    sizes: tuple[tuple[int, int], ...]  # For each holder, the fewest and the most items in its bundle.
    given: tuple[tuple[int, int, int], ...] = ()  # The holder has at least so many copies of the kind.
    denied: tuple[tuple[int, int], ...] = ()  # The holder has no copy of the kind.
    apart: tuple[tuple[int, int], ...] = ()  # No bundle has both kinds or, if they are one, two copies.
    stated: Any = field(default=None, compare=False)  # As a claim has them, by name.
    balanced: bool = field(default=False, compare=False)  # Whether `balanced` has narrowed the sizes.

    @property
    def named(self) -> set[int]:
        return {entry[1] for entry in (*self.given, *self.denied)}.union(*self.apart)

    def broken(self, counts: Sequence[Sequence[int]]) -> Iterator[tuple[str, int, tuple[int, ...]]]:
        """Each constraint that `counts[holder][kind]` breaks: its field, the holder, and the kinds."""
        for holder, bundle in enumerate(counts):
            yield from ((name, holder, kinds) for name, kinds in self._broken_by(holder, bundle))

    def allows(self, holder: int, bundle: Sequence[int]) -> bool:
        return not any(self._broken_by(holder, bundle))

    def _broken_by(self, holder: int, bundle: Sequence[int]) -> Iterator[tuple[str, tuple[int, ...]]]:
        spend(10 + len(bundle) + 3 * (len(self.given) + len(self.denied) + len(self.apart)))
        for whose, kind, least in self.given:
            if whose == holder and bundle[kind] < least:
                yield "given", (kind,)
        for whose, kind in self.denied:
            if whose == holder and bundle[kind]:
                yield "denied", (kind,)
        for x, y in self.apart:
            if bundle[x] > 1 if x == y else bundle[x] and bundle[y]:
                yield "apart", (x, y)
        if not self.sizes[holder][0] <= sum(bundle) <= self.sizes[holder][1]:
            yield "sizes", ()

    def add_to(self, model: "Model", items: int) -> None:
        """The same as inequalities, for a model that hands out so many items."""
        for holder, kind, least in self.given:
            model.at_most([(-1, model.counts[holder][kind])], -least)
        for holder, kind in self.denied:
            model.at_most([(1, model.counts[holder][kind])], 0)
        for bundle, (least, most) in zip(model.counts, self.sizes):
            if least:
                model.at_most([(-1, count) for count in bundle], -least)
            if most < items:
                model.at_most([(1, count) for count in bundle], most)
            for x, y in self.apart:
                if x == y:
                    model.at_most([(1, bundle[x])], 1)
                    continue
                has_x, most_x, most_y = model.variable(1), model.uppers[bundle[x]], model.uppers[bundle[y]]
                model.at_most([(1, bundle[x]), (-most_x, has_x)], 0)
                model.at_most([(1, bundle[y]), (most_y, has_x)], most_y)

    def by_type(self, type_of: Mapping[int, int]) -> "Constraints":
        """From items to types. An item that has no copies has no type."""
        sizes = list(self.sizes)
        for holder, x, _ in paid(self.given, 3):
            if x not in type_of:  # No bundle will do for this holder.
                sizes[holder] = (1, 0)
        return Constraints(
            tuple(sizes),
            tuple((holder, type_of[x], least) for holder, x, least in self.given if x in type_of),
            tuple((holder, type_of[x]) for holder, x in paid(self.denied, 3) if x in type_of),
            tuple((type_of[x], type_of[y]) for x, y in paid(self.apart, 3) if x in type_of and y in type_of),
            self.stated,
            self.balanced,
        )


def balanced(constraints: Constraints | None, holders: int, items: int) -> Constraints:
    """With sizes that differ by at most 1. As all items are handed out, each is then their mean, rounded."""
    low, high = items // holders, -(-items // holders)
    constraints = constraints or Constraints(((0, items),) * holders)
    sizes = tuple((max(least, low), min(most, high)) for least, most in paid(constraints.sizes, 3))
    return replace(constraints, sizes=sizes, balanced=True)


def read_constraints(
    stated: Any, holders: Mapping[str, int], items: Mapping[str, int], total: int
) -> Constraints:
    """From a claim's `constraints`, for an instance with these names and so many items in all."""
    record(stated, "the constraints", [], ["give", "deny", "apart", "capacity"])
    require(stated and all(value or value == 0 for value in stated.values()), "a constraint is empty")

    def by_holder(key: str) -> Iterator[tuple[int, Any]]:
        for name, value in paid(record(stated.get(key, {}), key, [], holders).items(), 20):
            require(value or value == 0, "a constraint is empty")
            yield holders[name], value

    def item(name: Any) -> int:
        spend(20)
        require(type(name) is str and name in items, "a constraint names an unknown item")
        return items[name]

    given = [
        (holder, item(name), whole(count, "a count in give", 1, MAX_COUNT))
        for holder, bundle in by_holder("give")
        for name, count in record(bundle, "a bundle in give", [], items).items()
    ]
    denied = [(holder, item(name)) for holder, names in by_holder("deny") for name in sequence(names, "deny")]
    pairs = (sequence(pair, "a pair in apart", 2) for pair in sequence(stated.get("apart", []), "apart"))
    apart = [(item(first), item(second)) for first, second in pairs]
    if isinstance(capacity := stated.get("capacity", {}), dict):
        capacities = dict(by_holder("capacity"))
    else:
        capacities = dict.fromkeys(holders.values(), capacity)
    most = (
        whole(capacities.get(holder, total), "a capacity", 0, max(total, MAX_COUNT))
        for holder in paid(range(len(holders)), 10)
    )
    sizes = tuple((0, min(size, total)) for size in most)
    return Constraints(sizes, tuple(given), tuple(denied), tuple(apart), stated)


def in_words(stated: Mapping[str, Any]) -> str:
    """Constraints that `read_constraints` has taken."""
    length, clauses = Limit(_MAX_WORDING, "the constraints are too long to state", price=1), []
    for clause in _clauses(stated):
        length.spend(len(clause))
        clauses.append(clause)
    return "; ".join(clauses)


def _clauses(stated: Mapping[str, Any]) -> Iterator[str]:
    for holder, bundle in stated.get("give", {}).items():
        for item, count in bundle.items():
            yield f"{_name(holder)} holds {f'at least {count} of ' * (count > 1)}{_name(item)}"
    for holder, items in stated.get("deny", {}).items():
        yield from (f"{_name(holder)} does not hold {_name(item)}" for item in items)
    for x, y in (map(_name, pair) for pair in stated.get("apart", [])):
        yield f"no bundle has {f'two of {x}' if x == y else f'both {x} and {y}'}"
    capacity = stated.get("capacity", {})
    for holder, most in capacity.items() if isinstance(capacity, dict) else [(None, capacity)]:
        whose = "each bundle has" if holder is None else f"{_name(holder)} holds"
        yield f"{whose} at most {most} item{'s' * (most != 1)}"


def _name(name: str) -> str:
    """In quotes, unless it is one word: a name must not pass for a part of the statement."""
    return name if re.fullmatch(r"[\w-]+", name) else repr(name)


def constrained(document: Document, constraints: Constraints) -> Problem:
    """The document's problem under constraints by item."""
    named, problem = constraints.named, document.problem
    kinds: dict[tuple[int, int | None], int] = {}
    type_of = {
        x: kinds.setdefault((kind, x if x in named else None), len(kinds))
        for x, kind in paid(document.type_of.items(), 10)
    }
    copies = [0] * len(kinds)
    for x, kind in type_of.items():
        copies[kind] += document.copies[x]
    rows = tuple(tuple(row[kind] for kind, _ in kinds) for row in paid(problem.rows, len(kinds)))
    return replace(problem, rows=rows, copies=tuple(copies), constraints=constraints.by_type(type_of))


def without_values(problem: Problem) -> Problem:
    """Every allocation that meets its constraints is envy-free."""
    spend(problem.agents + len(problem.copies))
    zeros, row_of = (0,) * len(problem.copies), ((0,) * problem.agents,) * problem.agents
    return Problem((zeros,), row_of, problem.copies, constraints=problem.constraints)


def check_constrained_refutation(
    document: Document, constraints: Constraints, notion: str, c: int | None, consensus: bool, refutation: Any
) -> None:
    """No `c` stands for every c at once."""
    require(isinstance(refutation, dict), "the refutation is not an object")
    if "unconstrained" in refutation and c is not None:
        inner = record(refutation, "the refutation", ["unconstrained"])["unconstrained"]
        return check_refutation(replace(document.problem, notion=notion), c, consensus, inner)
    problem = replace(constrained(document, constraints), notion=notion)
    if "infeasible" in refutation or c is None:
        refutation = record(refutation, "the refutation", ["infeasible"])["infeasible"]
        problem, c, consensus = without_values(problem), 0, False
    return check_refutation(problem, c, consensus, refutation)
