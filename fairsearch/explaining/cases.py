"""The cases of a search tree in words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import le, sub

from fairsearch.display.words import plural
from fairsearch.explaining import prose
from fairsearch.explaining.prose import Argument, Paragraph, sentences, series
from fairsearch.explaining.replay import Case, Deduced, Event, Forced, members
from fairsearch.explaining.subject import Subject
from fairsearch.verifier.problem import Row
from fairsearch.verifier.trees import DEAL, SUPPLY, Tree

_MOST_LISTED = 16


@dataclass(frozen=True)
class _View:
    """Where the reader stands: the bundles that are `held`, and the options that are not `known` to be out."""

    held: dict[int, Row]
    known: int

    def without(self, table: int) -> "_View":
        return _View(self.held, self.known & ~table)


class Cases:
    """Tells one tree once. `supplies` are its weights on the types."""

    def __init__(self, subject: Subject, tree: Tree, supplies: Sequence[Row]) -> None:
        self._subject, self._tree, self._supplies = subject, tree, supplies
        self._problem, self._c, _ = subject.question.terms
        self._rows: dict[tuple[int, int], list[Row]] = defaultdict(list)
        for row, own, other in subject.comparisons():
            self._rows[own, other].append(row)
        self._left, self._whole = 0, True

    def told(self, events: list[Event], merged: bool = False) -> Argument:
        """If `merged`, the cases in a row that are about bundles of one size share a line."""
        tell = self._merged if merged else self._events
        paragraphs = list(tell(events, _View({}, self._tree.first), (), ""))
        return Argument(paragraphs, self._whole and not self._left, self._left)

    def _events(self, events: list[Event], view: _View, number: Row, opening: str) -> Iterator[Paragraph]:
        heading, words, cases = f"Case {_dotted(number)}." * bool(number), [opening], 0
        for event in events:
            if isinstance(event, Case):
                if any(words):
                    yield Paragraph(heading, sentences(*words), len(number) + (not heading))
                cases += 1
                yield from self._case(event, view, (*number, cases))
                heading, words, view = "", [self._twins(event) * bool(number)], view.without(event.removed)
            else:
                step, view = self._step(event, view)
                words += ["Suppose that none of these cases holds." * bool(cases and not any(words)), step]
        yield Paragraph(heading, sentences(*words), len(number) + (not heading))

    def _case(self, case: Case, view: _View, number: Row) -> Iterator[Paragraph]:
        subject, bundle = self._subject, self._tree.bundles[case.bundle]
        opening = f"{subject.holder(case.agent)} holds {subject.bundle(bundle)}."
        if case.events is None:
            text = f"{opening} {self._leave(case.steps, 'it')}"
            yield Paragraph(f"Case {_dotted(number)}.", text, len(number))
        else:
            yield from self._events(case.events, self._holding(view, case.agent, case.bundle), number, opening)

    def _merged(self, events: list[Event], view: _View, *_: object) -> Iterator[Paragraph]:
        subject, first = self._subject, 1
        last = max((place for place, event in enumerate(events) if isinstance(event, Case)), default=-1)
        cases = [event for event in events if isinstance(event, Case)]
        for size, group in groupby(cases, lambda case: sum(self._tree.bundles[case.bundle])):
            run = list(group)
            agents, end = sorted({case.agent for case in run}), first + len(run) - 1
            who = "one of " * (len(agents) > 1) + subject.holders(agents)
            which = "a certain bundle" if len(run) == 1 else f"one of {len(run):,} bundles"
            text = f"{who} holds {which} of {plural(size, 'item')}."
            left = self._leave(sum(case.steps for case in run), "it" if len(run) == 1 else "them")
            yield Paragraph(f"Case {first}." if len(run) == 1 else f"Cases {first} to {end}.", f"{text} {left}", 1)
            first = end + 1
        for event in events[: last + 1]:
            view = view.without(event.removed) if isinstance(event, Case) else self._step(event, view)[1]
        if between := last + 1 - len(cases):
            self._left += between
        opening = "Suppose that none of these cases holds." * bool(cases)
        opening += f" The computer draws {plural(between, 'conclusion')} from that." * bool(between)
        yield from self._events(events[last + 1 :], view, (), opening)

    def _leave(self, steps: int, what: str) -> str:
        self._left += steps
        return f"The computer rules {what} out in {plural(steps, 'step')}."

    def _twins(self, case: Case) -> str:
        others = [a for a, mask in enumerate(self._tree.masks(case.removed)) if mask and a != case.agent]
        return f"By symmetry, {self._subject.holders(others)} cannot hold that either." if others else ""

    def _holding(self, view: _View, agent: int, bundle: int) -> _View:
        masks = self._tree.masks(view.known)
        masks[agent] = 1 << bundle
        return _View(view.held | {agent: self._tree.bundles[bundle]}, self._tree.table(masks))

    def _step(self, event: Forced | Deduced, view: _View) -> tuple[str, _View]:
        subject, masks = self._subject, self._tree.masks(event.table)
        lost = self._lost(view, masks)
        if isinstance(event, Forced):
            agent, bundle = event.agent, subject.bundle(self._tree.bundles[event.bundle])
            text = sentences(self._clashes(view, agent, lost[agent]), f"So {subject.holder(agent)} holds {bundle}.")
            return text, self._holding(view, agent, event.bundle)
        if not all(masks) and event.after is None:
            agent = min((a for a, mask in enumerate(masks) if not mask), key=lambda a: lost[a].bit_count())
            closing = f"No bundle is left for {subject.holder(agent)}."
            return sentences(self._clashes(view, agent, lost[agent]), closing), view
        if event.step == DEAL:
            self._left += 1
            return "The computer deals out the other items in every way, and always finds a clash.", view
        return self._count(event, view, masks, lost)

    def _lost(self, view: _View, masks: list[int]) -> list[int]:
        """Each agent's options that are gone by a clash, of which the reader has yet to be told."""
        bundles, free = self._tree.bundles, self._problem.copies
        for bundle in view.held.values():
            free = tuple(map(sub, free, bundle))
        return [
            sum(1 << b for b in members(known & ~mask) if all(map(le, bundles[b], free)))
            for known, mask in zip(self._tree.masks(view.known), masks)
        ]

    def _clashes(self, view: _View, agent: int, lost: int) -> str:
        subject, who = self._subject, self._subject.holder(agent)
        if lost.bit_count() > _MOST_LISTED:
            self._whole = False
            return f"Clashes take {lost.bit_count():,} bundles from {who}."
        by_envy: dict[tuple[int, int], list[Row]] = defaultdict(list)
        for bundle in (self._tree.bundles[b] for b in members(lost)):
            by_envy[self._envy(view, agent, bundle)].append(bundle)
        clauses = []
        for (own, other), bundles in by_envy.items():
            envious, envied = ("it" if party == agent else subject.holder(party) for party in (own, other))
            clauses.append(f"If {who} holds {subject.bundles(bundles)}, {envious} {subject.strongly}envies {envied}.")
        return sentences(*clauses)

    def _envy(self, view: _View, agent: int, bundle: Row) -> tuple[int, int]:
        """Who envies whom, if the agent adds this bundle to those that are held."""
        held = view.held | {agent: bundle}
        pairs = [pair for other in view.held for pair in ((agent, other), (other, agent))]
        for own, other in pairs:
            if not all(self._problem.accepts(row, held[own], held[other], self._c) for row in self._rows[own, other]):
                return own, other
        raise RuntimeError("internal error: the proof has dropped a bundle that does not clash")

    def _count(self, event: Deduced, view: _View, masks: list[int], lost: list[int]) -> tuple[str, _View]:
        """The supply bound, which weighs each agent's lightest option."""
        supply, weights = self._tree.supplies[event.step - SUPPLY], self._supplies[event.step - SUPPLY]
        lightest = [min((supply.amounts[b] for b in members(mask)), default=supply.levels[-1]) for mask in masks]
        lighter = [
            sum(1 << b for b in members(mask) if supply.amounts[b] < least) for mask, least in zip(lost, lightest)
        ]
        if sum(map(int.bit_count, lighter)) > 2 * _MOST_LISTED:
            self._whole = False
            reasons = [f"Clashes rule out {sum(map(int.bit_count, lighter)):,} further choices."]
        else:
            reasons = [self._clashes(view, agent, mask) for agent, mask in enumerate(lighter)]
        view = view.without(self._tree.table(lighter) | event.table & ~(event.after or 0))
        return sentences(*reasons, _weighed(self._subject, weights, lightest, supply.total)), view


def _weighed(subject: Subject, weights: Row, lightest: list[int], total: int) -> str:
    sign = -1 if max(weights, default=0) <= 0 else 1
    counted = {sign * weight for weight in weights} <= {0, 1}
    if counted and sign < 0 and total < 0 and not any(lightest):
        return f"Then nobody can hold {prose.series(_names(subject, weights), 'or')}."
    if not counted:
        opening, verb = f"Weigh the items by {prose.row([sign * weight for weight in weights])}.", "weight"
    else:
        which = "" if all(weights) else f" of {subject.set_of(weights)}"
        opening, verb = f"Count the items{which}.", ""
    by_amount: dict[int, list[int]] = defaultdict(list)
    for agent, amount in enumerate(lightest):
        by_amount[sign * amount].append(agent)
    side, clauses = "at most" if sign < 0 else "at least", []
    for amount, agents in sorted(by_amount.items(), reverse=True):
        who = subject.holders(agents) if len(by_amount) > 1 else f"each {subject.noun}"
        each = " each" * (len(agents) > 1 < len(by_amount))
        if amount or not counted:
            clauses.append(f"{who} can have {side} {amount:,}{each}" if sign < 0 else f"{who} must have {side} {amount:,}{each}")
        elif sign < 0:
            clauses.append(f"{who} can have none")
    reached, slack = sign * sum(lightest), total - sum(lightest)
    whole = f"all items have the {verb} {sign * total:,}" if verb else f"there {'is' if sign * total == 1 else 'are'} {sign * total:,}"
    bounds = f"Now {series(clauses)}. That makes {reached:,}" if clauses else "The bundles need none"
    if slack < 0:
        return f"{opening} {bounds}, but {whole}."
    beyond = f"more than {slack:,} {'below' if sign < 0 else 'above'}" if slack else "anything but"
    return f"{opening} {bounds}, and {whole}. So nobody has {beyond} their bound."


def _names(subject: Subject, weights: Row) -> list[str]:
    return [prose.name(name) for name, weight in zip(subject.type_names, weights) if weight]


def _dotted(number: Row) -> str:
    return ".".join(map(str, number))
