"""The supply bound: under any weights on the types, the bundles weigh together what all the items do."""

from bisect import bisect_right
from operator import mul

from .budget import Limit, paid
from .options import Options, Ranking
from .problem import Row


class Supply:
    """`amounts[bundle]` is each option's weight or, for the unlisted bundles, no more than any one's."""

    def __init__(self, options: Options, agents: int, copies: Row, weights: Row, memory: Limit) -> None:
        self.amounts = [sum(map(mul, weights, bundle)) for bundle in paid(options.bundles, 20 + len(copies))]
        if options.unlisted:
            least, size = min(weights, default=0), sum(options.bundles[1]) + 1
            self.amounts[0] = (
                least * size if least >= 0 else sum(min(0, w) * k for w, k in zip(weights, copies))
            )
        self.total = sum(map(mul, weights, copies))
        self.levels = levels = sorted(set(self.amounts))
        memory.spend(len(levels) * (agents * options.width // 3 + 200) + 50 * options.width)
        ranking, self._agents, self._shift = Ranking(self.amounts), agents, options.width - 1
        self._everyone = options.table([1 << self._shift] * agents)
        self._full = self._everyone - (self._everyone >> self._shift)
        steps = 50 + options.width // 64 + agents * (2 + agents * options.width // 2048)
        within = [options.table([ranking.at_most(level)] * agents) for level in paid(levels[:-1], steps)]
        # For each level but the last: the options up to it with the gap to the next, and those beyond it.
        self._rises = [(table, higher - level) for table, level, higher in zip(within, levels, levels[1:])]
        self._beyond = [self._full ^ table for table in within]
        self.passes = 0  # How many levels `narrow` has gone through.
        # What is left of the total if every agent takes the lightest option of all.
        self._slack = self.total - agents * levels[0]

    def narrow(self, table: int) -> int:
        """The table without the options that leave too little for the others' lightest; 0 if those do."""
        slack, full, everyone, reached = self._slack, self._full, self._everyone, []
        for within, rise in self._rises:
            # The spare bit of each agent that has an option at or below this level.
            having = (light := table & within) and (light + full) & everyone
            if having == everyone:
                break
            slack -= rise * (self._agents - having.bit_count())
            if slack < 0:
                break
            reached.append(having)
        self.passes += len(reached)
        if slack < 0:
            return 0
        for level, having in zip(self.levels, [*reached, everyone]):
            heaviest = bisect_right(self.levels, level + slack) - 1
            if heaviest == len(self._beyond):
                break
            if having:
                their_options = having - (having >> self._shift)  # All ones, below each of those spare bits.
                table ^= table & self._beyond[heaviest] & their_options
        return table
