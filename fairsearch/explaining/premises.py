"""What the cases of a search tree rest on: the rows, the symmetry, the possible bundles and the clashes."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice, starmap
from operator import mul, sub

import numpy as np

from fairsearch.display.symmetry import cycles_of
from fairsearch.display.words import plural
from fairsearch.explaining import prose
from fairsearch.explaining.prose import Argument, Paragraph, sentences, series
from fairsearch.explaining.replay import members
from fairsearch.explaining.subject import Subject
from fairsearch.solving.symmetry import joined
from fairsearch.verifier.options import best_goods
from fairsearch.verifier.problem import Row
from fairsearch.verifier.symmetries import twins
from fairsearch.verifier.trees import Tree

Renaming = tuple[Row, Row]  # The images of the agents, and of the types.

_LONGEST_LIST = 450  # Characters.
_MOST_EXCLUDED = 16
_MOST_COMPARED = 5_000  # Options.


class Premises:
    def __init__(self, subject: Subject, tree: Tree, symmetries: list[Renaming]) -> None:
        self._subject, self._tree, self._symmetries = subject, tree, symmetries
        self._problem, self._c, _ = subject.question.terms
        self._options = [mask & ~tree.unlisted for mask in tree.masks(tree.first)]
        labels = np.arange(self._problem.agents)
        for agents, _ in symmetries:
            labels = joined(labels, np.array(agents))
        # One of each class of agents that the symmetries make alike.
        self._representatives: list[int] = sorted(np.unique(labels, return_index=True)[1].tolist())
        self._whole = not tree.unlisted

    def told(self) -> Argument:
        paragraphs = [
            Paragraph("Setting.", self._rows()),
            Paragraph("Symmetry.", self._symmetry()),
            Paragraph("Possible bundles.", self._possible()),
            Paragraph("Clashes.", self._clashes()),
        ]
        return Argument([paragraph for paragraph in paragraphs if paragraph.text], self._whole)

    def _rows(self) -> str:
        subject, n = self._subject, self._problem.agents
        if not any(subject.comparisons()):
            return subject.equal_items()
        listed = f"Over {subject.order()}, {self._judgements()}."
        if prose.length(listed) > _LONGEST_LIST:
            return sentences(subject.setting(), subject.entries())
        if subject.question.fairness.consensus:
            return sentences(subject.setting(), listed)
        zeros = len({(own, other) for _, own, other in subject.comparisons()}) < n * (n - 1)
        ways = ["follow by the symmetry below"] * (len(self._representatives) < n) + ["are zero"] * zeros
        return sentences(subject.setting(), listed, f"The other rows {' or '.join(ways)}." * bool(ways))

    def _judgements(self) -> str:
        subject, n = self._subject, self._problem.agents
        if subject.question.fairness.consensus:
            return f"the rows are {series(prose.row(row) for row in self._problem.rows if any(row))}"
        judged: dict[tuple[int, Row], list[int]] = defaultdict(list)
        for row, own, other in dict.fromkeys(subject.comparisons()):
            if own in self._representatives:
                judged[own, row].append(other)
        rows: dict[int, dict[Row, list[Row]]] = defaultdict(lambda: defaultdict(list))
        for (own, row), others in judged.items():
            rows[own][tuple(others)].append(row)

        def clause(others: Row, some: list[Row]) -> str:
            whom = prose.bundle((subject.instance._holders[other], 1) for other in others)
            if len(others) in (1, n - 1):
                whom = subject.holder(others[0]) if len(others) == 1 else "the others"
            return f"{whom} by {series(map(prose.row, some))}"

        return "; ".join(
            f"{subject.holder(own)} judges {series(starmap(clause, by.items()))}" for own, by in rows.items()
        )

    def _symmetry(self) -> str:
        subject = self._subject
        if not self._symmetries:
            return ""
        alike = twins(self._problem.agents, self._symmetries)
        classes = [[agent, *rest] for agent, rest in enumerate(alike) if rest and agent < rest[0]]
        ways = [
            f"swap {names}" if len(agents) == 2 else f"permute {names} in any way"
            for agents, names in ((agents, series(map(subject.holder, agents))) for agents in classes)
        ]
        renamings = []
        shared = not set(subject.instance._holders).isdisjoint(subject.type_names)
        kinds = (f" on the {subject.noun}s", " on the items") if shared else ("", "")
        for agents, types in self._symmetries:
            moves = _cycles(agents, subject.instance._holders), _cycles(types, subject.type_names)
            if moves[1] or any(image not in (agent, *alike[agent]) for agent, image in enumerate(agents)):
                parts = (prose.cycles(cycles) + kind for cycles, kind in zip(moves, kinds) if cycles)
                renamings.append("by " + " with ".join(parts))
        how = series([*ways, f"rename {series(renamings, 'or')}"] if renamings else ways, "or")
        if prose.length(how) > _LONGEST_LIST:
            self._whole = False
            how = f"apply any of {plural(len(self._symmetries), 'renaming')} of the {subject.noun}s and items"
        return (
            f"Nothing changes if we {how}. So what is ruled out with no further assumption is also ruled "
            "out under those other names."
        )

    @cached_property
    def _goods(self) -> list[dict[int, list[Row]]]:
        """By the agent who is judged, and then by the judge: the rows with no negative entry."""
        goods: list[dict[int, list[Row]]] = [defaultdict(list) for _ in self._options]
        for row, own, other in self._subject.comparisons():
            if min(row) >= 0:
                goods[other][own].append(row)
        return goods

    def _needs(self, agent: int, bundle: Row) -> dict[int, int]:
        """The fewest items that each of the others must hold, if the agent holds the bundle."""

        def need(row: Row) -> int:
            return -((best_goods(row, bundle, self._c) - sum(map(mul, row, bundle))) // max(row))

        return {judge: most for judge, rows in self._goods[agent].items() if (most := max(map(need, rows)))}

    def _leaves_enough(self, agent: int, bundle: Row) -> bool:
        return sum(bundle) + sum(self._needs(agent, bundle).values()) <= sum(self._problem.copies)

    def _excluded(self, agent: int) -> Iterator[Row]:
        """The bundles that leave too few items, though none of their parts does."""
        tree, copies = self._tree, self._problem.copies
        listed = sorted(set(tree.bundles), key=lambda bundle: (sum(bundle), [-count for count in bundle]))
        for smaller in listed if self._goods[agent] else ():
            last = max((kind for kind, count in enumerate(smaller) if count), default=0)
            for kind in range(last, len(copies)) if self._leaves_enough(agent, smaller) else ():
                bundle = _changed(smaller, kind, 1)
                if bundle[kind] <= copies[kind] and not self._leaves_enough(agent, bundle):
                    parts = (_changed(bundle, other, -1) for other, count in enumerate(bundle) if count)
                    if all(self._leaves_enough(agent, part) for part in parts):
                        yield bundle

    def _possible(self) -> str:
        subject = self._subject
        every = ((agent, bundle) for agent in self._representatives for bundle in self._excluded(agent))
        excluded = list(islice(every, _MOST_EXCLUDED + 1))
        constrained = "A bundle must meet the constraints." * bool(self._problem.constraints)
        if not excluded:
            return sentences(constrained, self._counted())
        reason = sentences(
            f"A bundle must{' also' * bool(constrained)} leave enough items for those whose row towards its "
            "holder has no negative entry, even if each item were worth that row's largest entry.",
            self._shortage(*excluded[0]),
        )
        size = sum(excluded[0][1])
        if len({bundle for _, bundle in excluded}) > 1 and self._only_smaller_than(size):
            return sentences(
                constrained, reason, f"Likewise no other bundle can have {size} items.", self._counted()
            )
        if len(excluded) > _MOST_EXCLUDED:
            self._whole = False
            return sentences(constrained, reason, self._counted())
        others: dict[int, list[Row]] = defaultdict(list)
        for agent, bundle in excluded[1:]:
            others[agent].append(bundle)
        clauses = [f"{subject.holder(a)} cannot hold {subject.bundles(some)}" for a, some in others.items()]
        likewise = f"Likewise {'; '.join(clauses)}." * bool(clauses)
        return sentences(constrained, reason, likewise, self._counted())

    def _only_smaller_than(self, size: int) -> bool:
        """Whether the bundles that leave enough are just those of fewer items, for every agent."""
        tree, agents = self._tree, self._representatives
        if tree.unlisted or sum(tree.bundles[-1]) >= size:
            return False
        return all(sum(next(self._excluded(agent))) == size for agent in agents)

    def _shortage(self, agent: int, bundle: Row) -> str:
        subject, needs = self._subject, self._needs(agent, bundle)
        left = sum(self._problem.copies) - sum(bundle)
        who = subject.holders(sorted(needs))
        amount = plural(sum(needs.values()), "item") + " in all" * (len(needs) > 1)
        rest = {0: "none is", 1: "only 1 is"}.get(left, f"only {left:,} are")
        held = f"{subject.holder(agent)} held {subject.bundle(bundle)} or more"
        return f"If {held}, then {who} would need at least {amount}, but {rest} left."

    def _counted(self) -> str:
        tree, noun = self._tree, self._subject.noun
        counts = [mask.bit_count() for mask in self._options]
        largest = max((sum(tree.bundles[b]) for mask in self._options for b in members(mask)), default=0)
        number = f"{min(counts):,} to " * (min(counts) < max(counts)) + plural(max(counts), "possible bundle")
        if tree.unlisted:
            return (
                f"Each {noun} has {number} of up to {plural(largest, 'item')}. "
                "All larger bundles count as one further possibility, so a single step may be a search "
                "that deals out the remaining items."
            )
        size = f", of up to {plural(largest, 'item')}" * bool(largest)
        return f"Each {noun} has {number}{size}."

    def _clashes(self) -> str:
        subject, rows = self._subject, [row for row, _, _ in self._subject.comparisons()]
        if not rows:
            return ""
        several = ", by any of the rows that apply" * bool(
            subject.instance.groups or subject.question.fairness.consensus
        )
        rule = f"Two bundles clash if the holder of one {subject.strongly}envies that of the other{several}."
        if all(set(row) <= {0, 1} for row in rows):
            more = f"at least {self._c + 1} more of the items that the row counts"
            return sentences(subject.envy_defined(), rule, f"Here that means that the other has {more}.")
        return sentences(subject.envy_defined(), rule, self._example(), self._sizes_that_clash())

    def _example(self) -> str:
        """The first of the large bundles that clashes with another, and the largest such other."""
        subject, bundles, problem = self._subject, self._tree.bundles, self._problem
        tests = [test for test in subject.comparisons() if test[2] in self._representatives]
        ordered = [
            sorted((bundles[b] for b in members(mask)), key=sum, reverse=True) for mask in self._options
        ]
        pairs = (
            (row, own, other, ours, theirs)
            for row, own, other in tests
            for theirs in ordered[other][:1]
            for ours in ordered[own]
            if min(map(sub, map(sub, problem.copies, ours), theirs)) >= 0
        )
        for row, own, other, ours, theirs in islice(pairs, _MOST_COMPARED):
            if not problem.accepts(row, ours, theirs, self._c):
                held = (
                    f"{subject.holder(other)} holds {subject.bundle(theirs)} and {subject.holder(own)} holds"
                )
                return (
                    f"For example, if {held} {subject.bundle(ours)}, then by {prose.row(row)} the envy of "
                    f"{subject.holder(own)} is {self._envy(row, ours, theirs)}."
                )
        return ""

    def _envy(self, row: Row, ours: Row, theirs: Row) -> str:
        envy = sum(map(mul, row, map(sub, theirs, ours)))
        signed, held = (*row, *(-value for value in row)), (*theirs, *ours)
        if not self._subject.question.fairness.notion.graded:
            least = min(value for value, count in zip(signed, held) if count and value > 0)
            return f"{envy}, and one of the items adds only {least} to that"
        most = best_goods(signed, held, self._c)
        items = "item accounts" if self._c == 1 else f"{self._c} items account"
        return f"{envy}, and no {items} for more than {most}" if self._c else str(envy)

    def _sizes_that_clash(self) -> str:
        """The sizes of the bundles that need a partner of some size, whoever the two holders are."""
        tree, sizes = self._tree, [sum(bundle) for bundle in self._tree.bundles]
        if tree.unlisted or self._problem.constraints:
            return ""
        if sum(self._options[a].bit_count() for a in self._representatives) > _MOST_COMPARED:
            return ""
        least: Counter[int] = Counter()  # By a bundle's size, that of the smallest that can be beside it.
        for agent in self._representatives:
            for bundle in members(self._options[agent]):
                beside = [
                    ours & theirs for ours, theirs in zip(tree.compatible(agent, bundle), self._options)
                ]
                others = (mask for other, mask in enumerate(beside) if mask and other != agent)
                smallest = min((sizes[(mask & -mask).bit_length() - 1] for mask in others), default=sizes[-1])
                least[sizes[bundle]] = min(least.get(sizes[bundle], smallest), smallest)
        by_need: dict[int, list[str]] = defaultdict(list)
        for size, smallest in sorted(least.items()):
            by_need[smallest].append(str(size))
        clauses = [
            f"any with {series(some, 'or')} item{'s' * (some != ['1'])} clashes with "
            + ("the empty bundle" if smallest == 1 else f"any that has fewer than {smallest}")
            for smallest, some in by_need.items()
            if smallest
        ]
        return f"Among the possible bundles, whoever holds them, {series(clauses)}." if clauses else ""


def _changed(bundle: Row, kind: int, change: int) -> Row:
    return (*bundle[:kind], bundle[kind] + change, *bundle[kind + 1 :])


def _cycles(images: Row, names: Sequence[str]) -> list[list[str]]:
    return [[names[k] for k in cycle] for cycle in cycles_of(np.array(images)) if len(cycle) > 1]
