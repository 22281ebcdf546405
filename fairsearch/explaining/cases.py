"""The cases of a search tree in words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import groupby
from operator import le, or_

from fairsearch.display.words import plural
from fairsearch.explaining.prose import Argument, Paragraph, sentences, series
from fairsearch.explaining.replay import Case, Deduced, Event, Forced, members
from fairsearch.explaining.subject import Subject
from fairsearch.explaining.supplies import weighed
from fairsearch.verifier.problem import Row
from fairsearch.verifier.trees import DEAL, SUPPLY, Tree

_MOST_LISTED = 16


@dataclass(frozen=True)
class _View:
    """What the reader knows: the bundles that are `held`, and the table of the options that seem `open`."""

    held: dict[int, Row]
    open: int

    def without(self, table: int) -> "_View":
        return _View(self.held, self.open & ~table)


class Cases:
    """Tells one tree once. `supplies` are its weights on the types."""

    def __init__(self, subject: Subject, tree: Tree, supplies: Sequence[Row], symmetric: bool) -> None:
        self._subject, self._tree, self._supplies, self._symmetric = subject, tree, supplies, symmetric
        self._problem, self._c, _ = subject.question.terms
        self._rows: dict[tuple[int, int], list[Row]] = defaultdict(list)
        for row, own, other in subject.comparisons():
            self._rows[own, other].append(row)
        self._left, self._whole = 0, True

    def told(self, events: list[Event], merged: bool = False) -> Argument:
        """If `merged`, the cases in a row that are about bundles of one size share a line."""
        view = _View({}, self._tree.first)
        if not any(isinstance(event, Case) for event in events):
            (only,) = self._events(events, view, (), "")
            paragraphs = [Paragraph("Contradiction.", only.text)]
        else:
            opening = (
                "We rule out one bundle after another. Each case passes over the bundles that are already "
                f"ruled out{', under any of their names' * self._symmetric}, or whose items are gone."
            )
            cases = self._merged(events, view) if merged else self._events(events, view, (), "")
            paragraphs = [Paragraph("Cases.", opening), *cases]
        return Argument(paragraphs, self._whole and not self._left, self._left)

    def _events(self, events: list[Event], view: _View, number: Row, opening: str) -> Iterator[Paragraph]:
        heading, words, cases = f"Case {_dotted(number)}." if number else "", [opening], 0
        level = max(1, len(number))
        for event in events:
            gone = not isinstance(event, Deduced) and not self._fits(view, event.agent, event.bundle)
            if isinstance(event, Forced) and gone:
                lost = self._lost(view, self._tree.masks(event.table))
                words.append(self._nothing_left(view, event.agent, lost[event.agent]))
                break
            if isinstance(event, Case):
                if gone and (number or not self._symmetric):  # Or else its other names still need it.
                    continue
                if any(words):
                    yield Paragraph(heading, sentences(*words), level)
                cases += 1
                yield from self._case(event, view, (*number, cases))
                heading, level = "Otherwise.", len(number) + 1
                view = view.without(event.removed if number else self._tree.orbit(event.agent, event.bundle))
                words = [self._twins(event) if number else ""]
            else:
                step, view = self._step(event, view)
                words.append(step)
        yield Paragraph(heading, sentences(*words), level)

    def _case(self, case: Case, view: _View, number: Row) -> Iterator[Paragraph]:
        subject, bundle = self._subject, self._tree.bundles[case.bundle]
        opening = f"{subject.holder(case.agent)} holds {subject.bundle(bundle)}."
        if not self._fits(view, case.agent, case.bundle):
            yield Paragraph(f"Case {_dotted(number)}.", f"{opening} But some of that is gone.", len(number))
        elif case.events is None:
            text = f"{opening} {self._leave(case.steps, 'it')}"
            yield Paragraph(f"Case {_dotted(number)}.", text, len(number))
        else:
            yield from self._events(
                case.events, self._holding(view, case.agent, case.bundle), number, opening
            )

    def _merged(self, events: list[Event], view: _View) -> Iterator[Paragraph]:
        subject, first = self._subject, 1
        cases = [event for event in events if isinstance(event, Case)]
        for size, group in groupby(cases, lambda case: sum(self._tree.bundles[case.bundle])):
            run = list(group)
            agents, last = sorted({case.agent for case in run}), first + len(run) - 1
            who = subject.holders(agents)
            heading, which, what = f"Cases {first} to {last}.", f"one of {len(run):,} bundles", "them"
            if len(agents) > 1:  # Two agents may be tried with one bundle, and need not be with the same.
                who, which = f"In each, one of {who}", "a certain bundle"
            if len(run) == 1:
                heading, which, what = f"Case {first}.", "a certain bundle", "it"
            left = self._leave(sum(case.steps for case in run), what)
            yield Paragraph(heading, f"{who} holds {which} of {plural(size, 'item')}. {left}", 1)
            first = last + 1
        rest = [event for event in events if not isinstance(event, Case)]
        if len(rest) > 1:
            yield Paragraph("Otherwise.", self._leave(len(rest), "the rest"), 1)
        else:
            view = view.without(reduce(or_, (case.removed for case in cases)))
            yield Paragraph("Otherwise.", self._step(rest[0], view)[0], 1)

    def _leave(self, steps: int, what: str) -> str:
        self._left += steps
        return f"The computer rules {what} out in {plural(steps, 'step')}."

    def _twins(self, case: Case) -> str:
        others = [a for a, mask in enumerate(self._tree.masks(case.removed)) if mask and a != case.agent]
        if not others:
            return ""
        who, bundle = series(map(self._subject.holder, others)), self._tree.bundles[case.bundle]
        what = f"hold {self._subject.bundle(bundle)}" if any(bundle) else "be left with nothing"
        return f"By symmetry, {who} cannot {what} either."

    def _holding(self, view: _View, agent: int, bundle: int) -> _View:
        masks = self._tree.masks(view.open)
        masks[agent] = 1 << bundle
        return _View(view.held | {agent: self._tree.bundles[bundle]}, self._tree.table(masks))

    def _step(self, event: Forced | Deduced, view: _View) -> tuple[str, _View]:
        subject, masks = self._subject, self._tree.masks(event.table)
        lost = self._lost(view, masks)
        if isinstance(event, Forced):
            agent, bundle = event.agent, subject.bundle(self._tree.bundles[event.bundle])
            clashes = self._clashes(view, agent, lost[agent])
            text = f"{clashes and f'{clashes} So '}{subject.holder(agent)} must hold {bundle}."
            return text, self._holding(view, agent, event.bundle)
        if not all(masks) and event.after is None:
            agent = min((a for a, mask in enumerate(masks) if not mask), key=lambda a: lost[a].bit_count())
            return self._nothing_left(view, agent, lost[agent]), view
        if event.after == event.table:  # A valid tree may have a step that changes nothing.
            return "", view
        if event.step == DEAL:
            self._left += 1
            return "The computer deals out the other items in every way, and always finds a clash.", view
        return self._count(event, view, masks, lost)

    def _nothing_left(self, view: _View, agent: int, lost: int) -> str:
        closing = f"No bundle is left for {self._subject.holder(agent)}."
        return sentences(self._clashes(view, agent, lost), closing)

    def _free(self, view: _View) -> Row:
        return tuple(copies - sum(held) for copies, *held in zip(self._problem.copies, *view.held.values()))

    def _fits(self, view: _View, agent: int, bundle: int) -> bool:
        """The tree compares bundles in pairs, so it may try one whose items several others have taken."""
        return agent in view.held or all(map(le, self._tree.bundles[bundle], self._free(view)))

    def _lost(self, view: _View, masks: list[int]) -> list[int]:
        """Each agent's options that are gone by a clash, of which the reader has yet to be told."""
        bundles, free = self._tree.bundles, self._free(view)
        return [
            sum(1 << b for b in members(known & ~mask) if all(map(le, bundles[b], free)))
            for known, mask in zip(self._tree.masks(view.open), masks)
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
            clauses.append(
                f"If {who} holds {subject.bundles(bundles)}, {envious} {subject.strongly}envies {envied}."
            )
        return sentences(*clauses)

    def _envy(self, view: _View, agent: int, bundle: Row) -> tuple[int, int]:
        """Who envies whom, if the agent adds this bundle to those that are held."""
        held = view.held | {agent: bundle}
        pairs = [pair for other in view.held for pair in ((agent, other), (other, agent))]
        for own, other in pairs:
            if not all(
                self._problem.accepts(row, held[own], held[other], self._c) for row in self._rows[own, other]
            ):
                return own, other
        raise RuntimeError("internal error: the proof has dropped a bundle that does not clash")

    def _count(self, event: Deduced, view: _View, masks: list[int], lost: list[int]) -> tuple[str, _View]:
        """The supply bound, which weighs each agent's lightest option."""
        supply, weights = self._tree.supplies[event.step - SUPPLY], self._supplies[event.step - SUPPLY]
        lightest = [
            min((supply.amounts[b] for b in members(mask)), default=supply.levels[-1]) for mask in masks
        ]
        lighter = [
            sum(1 << b for b in members(mask) if supply.amounts[b] < least)
            for mask, least in zip(lost, lightest)
        ]
        if sum(map(int.bit_count, lighter)) > 2 * _MOST_LISTED:
            self._whole = False
            reasons = [f"Clashes rule out {sum(map(int.bit_count, lighter)):,} further choices."]
        else:
            reasons = [self._clashes(view, agent, mask) for agent, mask in enumerate(lighter)]
        slack = supply.total - sum(lightest)
        heavier = [
            sum(1 << b for b in members(mask) if supply.amounts[b] > least + slack)
            for mask, least in zip(self._tree.masks(view.open), lightest)
        ]
        view = view.without(self._tree.table(lighter) | self._tree.table(heavier))
        return sentences(*reasons, weighed(self._subject, weights, lightest, supply.total)), view


def _dotted(number: Row) -> str:
    return ".".join(map(str, number))
