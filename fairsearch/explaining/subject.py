"""A question about EF-c or EFX, with the words for its agents, items and envy."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from fairsearch.explaining import prose
from fairsearch.model.instance import Instance
from fairsearch.solving.question import Question
from fairsearch.verifier.problem import Row

_MOST_NAMED = 12
_LONGEST_ORDER = 200  # Characters.


@dataclass(frozen=True)
class Subject:
    """A type of item goes by the name of its first item."""

    instance: Instance
    question: Question

    @property
    def noun(self) -> str:
        return "group" if self.instance.groups else "agent"

    @property
    def strongly(self) -> str:
        """Goes before "envies", where some envy is allowed."""
        return "strongly " * bool(self.question.c)

    @property
    def type_names(self) -> list[str]:
        return [self.instance.items[members[0]] for members in self.question.reduced.members]

    def holder(self, agent: int) -> str:
        return prose.name(self.instance._holders[agent])

    def holders(self, agents: Sequence[int]) -> str:
        if len(agents) > _MOST_NAMED:
            return f"{len(agents)} of the {self.noun}s"
        return prose.series(map(self.holder, agents))

    def bundle(self, counts: Row) -> str:
        return prose.bundle(zip(self.type_names, counts))

    def bundles(self, several: Iterable[Row]) -> str:
        return prose.series(map(self.bundle, several), "or")

    def set_of(self, row: Row) -> str:
        """The types that the row counts."""
        return self.bundle(tuple(map(bool, row)))

    def comparisons(self) -> Iterator[tuple[Row, int, int]]:
        problem, _, consensus = self.question.terms
        return (test for test in problem.comparisons(consensus) if any(test[0]))

    def equal_items(self) -> str:
        """Which names stand for several items, if any do."""
        items = self.instance.items
        alike = [members for members in self.question.reduced.members if len(members) > 1]
        if sum(map(len, alike)) > 2 * _MOST_NAMED:
            unless = ", unless a constraint names them" * bool(self.question.constraints)
            return f"Items that count the same in every comparison go by the first one's name{unless}."
        pairs = [
            f"{prose.name(items[first])} also for {prose.series(prose.name(items[x]) for x in rest)}"
            for first, *rest in alike
        ]
        return f"Some items count the same in every comparison, so we write {'; '.join(pairs)}." * bool(pairs)

    def order(self) -> str:
        """What the entries of a row stand for."""
        items, copies = prose.series(map(prose.name, self.type_names)), self.question.reduced.copies
        if max(copies) > 1:
            items += (
                f", which {'has' if len(copies) == 1 else 'have'} {prose.series(map(str, copies))} copies"
            )
        return items

    def entries(self) -> str:
        """For a text that quotes some rows, and has no room for all."""
        if prose.length(order := self.order()) <= _LONGEST_ORDER:
            return f"The entries of a row are for {order}."
        return "A row has one entry for each name of an item that has copies, in the order of the instance."

    def setting(self) -> str:
        i, j, fairness = prose.formula("i"), prose.formula("j"), self.question.fairness
        rows = (
            f"Agent {i} judges {j} by a row, which says how much more each item is worth to {i} in its own "
            f"hands than in those of {j}. We may scale a row."
        )
        if self.instance.groups:
            rows = "A group judges the others by each member's row of values, which we may scale."
        return prose.sentences(
            f"Suppose that an allocation is {fairness}.",
            rows,
            "For consensus, every row also judges every other pair of bundles." * fairness.consensus,
            self.equal_items(),
        )

    def envy_defined(self) -> str:
        fairness, c = self.question.fairness, self.question.c
        if not c:
            return ""
        removal = "whichever item we remove from the two bundles"
        if c > 1:
            removal = f"whichever items we remove from the two bundles, up to {c:,} in all"
        if not fairness.notion.graded:
            removal = "when we remove some item that adds to it"
        return f"Envy is strong if it remains {removal}."
