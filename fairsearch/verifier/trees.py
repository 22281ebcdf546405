"""A refutation that stores its search tree, so that checking it follows the solver's choices.

A state is a table of options, and stands for the fair allocations that give each agent one of its options.
The open states form a stack, which starts with all affordable bundles and must end empty. Each byte of the
proof acts on the top state, and none loses a fair allocation:

- An agent's number branches on that agent's highest option: first it holds that bundle, and then it does not.
- `EMPTY` closes a state in which some agent has no option.
- `DEAL` closes a state by dealing out the items that are not yet placed, in every way.
- `SUPPLY + k` applies the supply bound under the k-th weights, which closes the state or narrows it.

The proof is cut into parts. Each after the first gives the stack that it starts from, and the one before must
end with that. So the parts can be checked in any order. A part pays for what it takes from a cache as if that
were empty at its start, so it costs the same in whichever process it is checked.
"""

import base64
import re
import zlib
from collections.abc import Callable
from dataclasses import astuple, replace
from functools import cache, cached_property, lru_cache
from itertools import accumulate
from operator import and_
from typing import Any

from .budget import STRIDE, Limit, paid, prepaid, spend, spending
from .dealing import Dealer, setup_steps
from .options import MAX_AGENTS, Options, mask_of, spare_bits
from .parallel import check_all
from .problem import Problem
from .reading import Rejected, TooLarge, record, require, sequence, weight, whole
from .supply import Supply
from .symmetries import moved, read_symmetries, twins

EMPTY, DEAL, SUPPLY = range(MAX_AGENTS, MAX_AGENTS + 3)
MAX_WEIGHTS = 256 - SUPPLY
MAX_TYPES = 64
MAX_DEALT = 200
_MAX_WEIGHT = 2**20
_MAX_STEPS = 2**22  # Of one part.
_MAX_MEMORY = 1_500 * 2**20  # Bytes, of all processes together.
_CACHE_BYTES = 2**27
_DEALER_BYTES = 2**27
_PYTHON_BYTES = 2**25


class Tree(Options):
    """The rules of one proof. `header` has its `largest`, `supplies` and `symmetries`."""

    def __init__(self, problem: Problem, c: int, consensus: bool, header: Any) -> None:
        n, copies, largest = problem.agents, problem.copies, header["largest"]
        if largest is not None:
            whole(largest, "the largest size that is listed")
        if len(copies) > MAX_TYPES or (largest is not None and sum(copies) > MAX_DEALT):
            raise TooLarge("there are too many items for a tree")
        super().__init__(problem, c, consensus, largest)
        self._terms, self.bits = (problem, c, consensus), n * self.width
        self._pay_for_setup()
        require(
            len(sequence(header["supplies"], "the supplies")) <= MAX_WEIGHTS, "there are too many weights"
        )
        self.supplies = []
        for listed in header["supplies"]:
            weights = sequence(listed, "a list of weights", len(copies))
            row = tuple(whole(w, "a weight", -_MAX_WEIGHT, _MAX_WEIGHT) for w in weights)
            self.supplies.append(Supply(self, n, copies, row, self.memory))
        self._symmetries = read_symmetries(problem, consensus, header["symmetries"])
        self.twins = twins(n, self._symmetries)
        # Such a tree does little but count items, which takes one look at each agent's mask.
        self.by_masks = bool(self.unlisted and len(self.supplies) == 1 and not self._symmetries)
        self._place = {bundle: place for place, bundle in enumerate(self.bundles)}
        self._cached_cases = _CACHE_BYTES // (self.bits // 4 + 300)
        self._case = lru_cache(self._cached_cases)(self._new_case)
        self._within = cache(self._at_most)
        spend(2 * self.width * sum(min(k, self._largest) for k in copies))

    def _at_most(self, kind: int, count: int) -> int:
        return mask_of([bundle[kind] <= count for bundle in paid(self.bundles, 2)])

    def beside(self, agent: int, bundle: int) -> list[int]:
        """Each agent's mask of what it can hold, by envy and by the copies, if this one holds the bundle."""
        fitting = self._all
        for kind, (count, copies) in enumerate(zip(self.bundles[bundle], self._copies)):
            if count:
                fitting &= self._within(kind, copies - count)
        masks = [mask & fitting for mask in self.compatible(agent, bundle)]
        masks[agent] = 1 << bundle
        return masks

    def orbit(self, agent: int, bundle: int) -> int:
        """The table of the images of one option under the symmetries."""
        masks, waiting = [0] * len(self._agents), [(agent, bundle)]
        while waiting:
            agent, bundle = waiting.pop()
            if not masks[agent] >> bundle & 1:
                spend(self._pass + len(self._symmetries) * (20 + 3 * len(self._copies)))
                masks[agent] |= 1 << bundle
                for agents, types in self._symmetries:
                    waiting.append((agents[agent], self._place[moved(self.bundles[bundle], types)]))
        return self.table(masks)

    def follow(self, stack: list[int], steps: bytes) -> list[int]:
        """The stack after these steps."""
        named = set(steps)
        require(
            max(named, default=0) < SUPPLY + len(self.supplies), "a step names weights that are not listed"
        )
        require(named.isdisjoint(range(len(self._agents), EMPTY)), "a step names an unknown agent")
        follow = self._follow_by_masks if self.by_masks else self._follow
        case = lru_cache(self._cached_cases)(self._paid_case)
        # What the supply bound takes is known only afterwards, so it is paid for in short stretches.
        price, levels = 8 + 8 * self._pass, max((len(supply.levels) for supply in self.supplies), default=1)
        length = 1 + 16 * STRIDE // (price * levels)
        for start in range(0, len(steps), length):
            stretch = steps[start : start + length]
            spend(price * (len(stretch) + len(self._agents)))
            for supply in self.supplies:
                supply.passes = 0
            stack = follow(stack, stretch, case)
            spend(price * sum(supply.passes for supply in self.supplies))
        return stack

    def _follow(self, stack: list[int], steps: bytes, case: Callable[[int], Any]) -> list[int]:
        """`table` is the top state, and `below` has the others. A check spends most of its time here."""
        fields = [self._all << agent * self.width for agent in self._agents]  # Each agent's part of a table.
        full, narrowers = sum(fields), [supply.narrow for supply in self.supplies]
        everyone, alike = spare_bits(full), self.twins
        *below, table = 0, *stack  # A table with no options marks the end, so that the loop need not look.
        for step in steps:
            if step < EMPTY:
                own = table & fields[step]
                option, beside = case(own.bit_length())
                if own != option:  # The case in which the agent holds another bundle waits below.
                    lowest = len(below) == 1
                    symmetric = lowest or alike[step]
                    below.append(self._without(table, option, lowest) if symmetric else table ^ option)
                table &= beside
            elif step < SUPPLY or not (table := narrowers[step - SUPPLY](table)):
                # A supply bound that left nothing has closed the state. The other two steps must show why.
                if step == EMPTY:
                    having_options = (table + full) & everyone
                    require(having_options != everyone, "the tree closes a case in which all have options")
                elif step == DEAL:
                    self._deal(self.masks(table))
                if not below:
                    raise Rejected("the tree goes on after its last case")
                table = below.pop()
        return [*below, table][1:]

    def _follow_by_masks(self, stack: list[int], steps: bytes, case: Callable[[int], Any]) -> list[int]:
        """The same steps, with each state as a list of masks. Long tables are quicker to handle that way."""
        (supply,), width = self.supplies, self.width
        lightest, total = self._lightest, supply.total
        *below, masks = map(self.masks, [0, *stack])
        for step in steps:
            if step < EMPTY:
                own = masks[step]
                option, beside = case(step * width + own.bit_length())
                holding = [*map(and_, masks, beside)]
                if own != option:
                    masks[step] = own ^ option
                    below.append(masks)
                masks = holding
                continue
            if step == SUPPLY:
                least = 0
                for mask in masks:
                    least += lightest[mask.bit_length()]
                if least <= total:  # It takes the whole supply bound, which may only narrow the state.
                    spend(4 * len(masks) * self._pass)
                    if any(masks := self.masks(supply.narrow(self.table(masks)))):
                        continue
            elif step == EMPTY:
                require(not all(masks), "the tree closes a case in which all have options")
            else:
                self._deal(masks)
            if not below:
                raise Rejected("the tree goes on after its last case")
            masks = below.pop()
        return [self.table(state) for state in [*below, masks][1:]]

    @cached_property
    def _lightest(self) -> list[int]:
        """By the length of a mask, a weight that none of its options is below."""
        (supply,) = self.supplies
        return list(accumulate(supply.amounts, min, initial=supply.levels[-1]))

    def _paid_case(self, length: int) -> tuple[int, int | list[int]]:
        """From the length of an option's bit in a table: that option, and what goes with it."""
        agent, bundle = divmod(length - 1, self.width)
        listed = self.unlisted <= bundle < len(self.bundles)
        require(listed, "the tree branches on an agent with no listed option")
        spend(100 + self._compatible_steps[agent])
        return self._case(agent, bundle)

    def _new_case(self, agent: int, bundle: int) -> tuple[int, int | list[int]]:
        with prepaid():
            masks = self.beside(agent, bundle)
        if self.by_masks:
            return 1 << bundle, masks
        return 1 << agent * self.width + bundle, self.table(masks)

    def _without(self, table: int, option: int, lowest: bool) -> int:
        """What is left of a state once the option's case is closed, and with it those that are alike.

        The lowest state has every fair allocation, so there the case is closed for good, and its images too.
        In any state, two twins with the same options can trade places.
        """
        agent, bundle = divmod(option.bit_length() - 1, self.width)
        if lowest:
            return table & ~self.orbit(agent, bundle)
        own = table >> agent * self.width & self._all
        spend(3 * self._pass * len(self.twins[agent]))
        for twin in self.twins[agent]:
            if table >> twin * self.width & self._all == own:
                option |= 1 << twin * self.width + bundle
        return table ^ option

    @cached_property
    def _dealer(self) -> Dealer:
        with prepaid():
            return Dealer(*self._terms)

    def _deal(self, masks: list[int]) -> None:
        require(self.unlisted, "the tree deals items although every bundle is listed")
        spend(len(self._agents) * (10 + 2 * self._pass))
        held, quotas = {}, {}
        for agent, mask in enumerate(masks):
            smallest = self.bundles[mask.bit_length() - 1]
            if mask <= 1:  # At most bit 0, which stands for the unlisted bundles.
                quotas[agent] = self._largest + 1
            elif mask.bit_count() > 1:
                quotas[agent] = sum(smallest)
            else:
                held[agent] = smallest
        require(not self._dealer.completes(held, quotas), "a fair allocation exists")

    def check_part(self, start: list[str], packed: str, end: list[str]) -> None:
        reached = self.follow(self._stack(start), unpacked(packed))
        require(reached == self._stack(end), "a part of the tree does not end where it should")

    def _stack(self, written: list[str]) -> list[int]:
        require(len(written) <= len(self._agents) + 1, "a part starts with too many open cases")
        spend(100 + sum(map(len, written)) + 4 * len(self._agents) * self._pass)
        stack = [int(table, 16) for table in written]
        full = self.table([self._all] * len(self._agents))
        require(all(table & full == table for table in stack), "an open case is no table of options")
        return stack

    # The rest of this class only counts steps and memory.

    def _pay_for_setup(self) -> None:
        self.memory = Limit(_MAX_MEMORY, "checking the tree would take too much memory")
        self.memory.spend(self._least_memory())
        spend(self._rankings * self.width * self._worth_steps)
        if self.unlisted:
            spend(setup_steps(*self._terms))

    def _least_memory(self) -> int:
        value = weight(1 << self._terms[0].value_bits)
        ranked = self._rankings * self.width * (80 + 140 * (value - 1) + self.width // 240)
        listed = self.width * (300 + 8 * len(self._copies)) + 200 * sum(map(len, self._between.values()))
        tables = min(_CACHE_BYTES, self.bits * (self.bits // 4 + 300)) + self.bits * len(self._agents)
        return _PYTHON_BYTES + ranked + self._prefix_bytes + listed + tables + _DEALER_BYTES * self.unlisted


def unpacked(packed: str) -> bytes:
    """A part's steps, from base64 of zlib data."""
    spend(100 + len(packed) // 4)
    unpacker = zlib.decompressobj()
    try:
        steps = unpacker.decompress(base64.b64decode(packed, validate=True), _MAX_STEPS + 1)
    except (ValueError, zlib.error):
        raise Rejected("the steps of a part are damaged") from None
    if len(steps) > _MAX_STEPS:
        raise TooLarge("a part of the tree has too many steps")
    require(unpacker.eof and not unpacker.unused_data, "the steps of a part are damaged")
    return steps


def part_checker(problem: tuple[Any, ...], c: int, consensus: bool, header: Any) -> Callable[..., None]:
    """For another process, which is given plain data only."""
    return Tree(Problem(*problem), c, consensus, header).check_part


@spending()
def check_tree(problem: Problem, c: int, consensus: bool, refutation: Any) -> None:
    record(refutation, "the refutation", ["tree", "largest", "supplies", "symmetries"])
    parts = sequence(refutation["tree"], "the tree")
    require(parts, "the tree has no parts")
    for number, part in enumerate(paid(parts, 100)):
        record(part, "a part of the tree", ["steps", "open"] if number else ["steps"])
        require(type(part["steps"]) is str, "the steps of a part are not text")
        for table in paid(sequence(part.get("open", []), "the open cases"), 20):
            require(
                type(table) is str and re.fullmatch("[0-9a-f]+", table), "an open case is not hexadecimal"
            )
    header = {key: value for key, value in refutation.items() if key != "tree"}
    tree = Tree(problem, c, consensus, header)
    ends: list[list[str]] = [*(part["open"] for part in parts[1:]), []]
    jobs = [(part.get("open", [f"{tree.first:x}"]), part["steps"], end) for part, end in zip(parts, ends)]
    # This process keeps its own share, as it takes over from a worker that fails.
    workers = max(0, _MAX_MEMORY // tree.memory.spent - 1)
    plain = astuple(replace(problem, constraints=None))  # They bear only on the first state.
    check_all(tree.check_part, jobs, workers, part_checker, (plain, c, consensus, header))
