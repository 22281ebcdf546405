"""Reads the arguments give, deny, apart and capacity."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from numbers import Integral, Real
from typing import Any

from fairsearch.model.arguments import whole
from fairsearch.model.errors import InputError, brief
from fairsearch.model.instance import Instance
from fairsearch.model.values import is_list, plain
from fairsearch.verifier.constraints import Constraints, read_constraints

_MOST = 10**100


def read_arguments(instance: Instance, give: Any, deny: Any, apart: Any, capacity: Any) -> Constraints | None:
    """Each may also be its flag's text, such as "Ann=car", or a list of those."""
    names = Names(instance)
    given: dict[str, dict[str, int]] = {}
    for (holder, item), count in names.holdings("give", give).items():
        given.setdefault(holder, {})[item] = count
    denied: dict[str, list[str]] = {}
    for holder, item in names.holdings("deny", deny):
        denied.setdefault(holder, []).append(item)
    pairs = {frozenset(pair): list(pair) for pair in names.pairs(apart)}
    parts = {
        "give": given,
        "deny": denied,
        "apart": list(pairs.values()),
        "capacity": names.capacity(capacity),
    }
    stated = {key: value for key, value in parts.items() if value or value == 0}
    return as_stated(instance, stated) if stated else None


def as_stated(instance: Instance, stated: Any) -> Constraints:
    """By item, from the form that a result and a certificate have."""
    holders, items = (
        {name: k for k, name in enumerate(names)} for names in (instance._holders, instance.items)
    )
    return read_constraints(stated, holders, items, sum(instance.copies))


class Names:
    """Reads constraints by an instance's names, which may themselves hold "=" or ","."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._holders, self._items = instance, set(instance._holders), set(instance.items)

    def holdings(self, option: str, given: Any) -> Counter[tuple[str, str]]:
        """How often each holder is named with each item."""
        counts: Counter[tuple[str, str]] = Counter()
        for entry in _entries(given):
            if isinstance(entry, str):
                holder, rest = self._assignment(option, entry, "Ann=car")
                entry = {holder: self._listed(option, rest)}
            if not isinstance(entry, Mapping):
                raise InputError(
                    f"{option} takes items by holder, as in {{'Ann': ['car']}}, not {brief(entry)}"
                )
            for holder, held in entry.items():
                for item, count in self._bundle(option, plain(held)):
                    counts[self.holder(option, holder), self.item(option, item)] += count
        return +counts

    def pairs(self, given: Any) -> Iterator[tuple[str, str]]:
        entries = _entries(given)
        if len(entries) > 1 and all(isinstance(entry, str) and entry in self._items for entry in entries):
            entries = [entries]  # One pair, without a list around it.
        for entry in entries:
            items = self._listed("apart", entry) if isinstance(entry, str) else _entries(entry)
            if len(items) < 2:
                raise InputError(f"apart takes two or more items, as in car,piano, not {brief(entry)}")
            yield from combinations([self.item("apart", item) for item in items], 2)

    def capacity(self, given: Any) -> int | dict[str, int]:
        """A holder's own capacity takes the place of the one for all."""
        limits: dict[str | None, int] = {}
        if sum(isinstance(entry, Real) for entry in _entries(given)) > 1:
            raise InputError("capacity takes one number for all, or numbers by name, as in {'Ann': 2}")
        for entry in _entries(given):
            if isinstance(entry, str):
                holder, text = self._assignment("capacity", entry, "Ann=2") if "=" in entry else (None, entry)
                number = int(text) if text.strip().isascii() and text.strip().isdigit() else text
                entry = number if holder is None else {holder: number}
            own = isinstance(entry, Mapping)
            for name, value in entry.items() if own else [(None, entry)]:
                holder, most = (
                    self.holder("capacity", name) if own else None,
                    whole("capacity", value, 0, _MOST),
                )
                limits[holder] = min(most, limits.get(holder, most))
        if limits.keys() == {None}:
            return limits[None]
        return {
            holder: limits[holder if holder in limits else None]
            for holder in self._instance._holders
            if holder in limits or None in limits
        }

    def _bundle(self, option: str, held: Any) -> list[tuple[Any, int]]:
        if isinstance(held, Mapping) and option == "deny":
            raise InputError(f"deny takes a list of items, of which no copy may be held, not {brief(held)}")
        if isinstance(held, Mapping):
            return [(item, whole(f"a count in {option}", count, 0, _MOST)) for item, count in held.items()]
        return [(item, 1) for item in _entries(held)]

    def _assignment(self, option: str, text: str, example: str) -> tuple[str, str]:
        """The holder before an "=", and what follows."""
        splits = [(text[:k], text[k + 1 :]) for k, sign in enumerate(text) if sign == "="]
        if not splits:
            raise InputError(f"{option} takes a holder, = and a value, as in {example}, not {brief(text)}")
        known = [split for split in splits if split[0] in self._holders or split[0].strip() in self._holders]
        if len(known) > 1:
            raise InputError(f"{option}: {brief(text)} can be read in two ways; in Python, give a dict")
        holder, rest = (known or splits)[0]
        return holder if holder in self._holders else holder.strip(), rest

    def _listed(self, option: str, text: str) -> list[str]:
        """The items between commas."""
        pieces = text.split(",")
        readings: list[list[list[str]]] = [[[]]]  # At most two, for each number of pieces.
        for end in range(1, len(pieces) + 1):
            names = (",".join(pieces[start:end]) for start in range(end))
            items = (name if name in self._items else name.strip() for name in names)
            ways = (
                [*way, item] for item, before in zip(items, readings) if item in self._items for way in before
            )
            readings.append(list(ways)[:2])
        if len(readings[-1]) > 1:
            raise InputError(f"{option}: {brief(text)} can be read in two ways; in Python, give a list")
        return readings[-1][0] if readings[-1] else [piece.strip() for piece in pieces]

    def holder(self, option: str, name: Any) -> str:
        grouped = self._instance.groups is not None
        if grouped and str(name) not in self._holders and str(name) in self._instance.agents:
            raise InputError(f"{option}: {brief(name)} shares a group's bundle, so name the group")
        return _known(option, "group" if grouped else "agent", name, self._holders, self._instance._holders)

    def item(self, option: str, name: Any) -> str:
        return _known(option, "item", name, self._items, self._instance.items)


def _known(option: str, kind: str, name: Any, names: set[str], in_order: Sequence[str]) -> str:
    if isinstance(name, str | Integral) and str(name) in names:
        return str(name)
    some = ", ".join(map(brief, in_order[:5])) + ", ..." * (len(in_order) > 5)
    raise InputError(f"{option}: there is no {kind} {brief(name)}; the {kind}s are {some}")


def _entries(given: Any) -> list[Any]:
    given = plain(given)
    if isinstance(given, set | frozenset):
        return sorted(given, key=str)
    return [] if given is None else list(given) if is_list(given) else [given]
