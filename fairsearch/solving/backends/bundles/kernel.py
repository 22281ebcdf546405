"""Lists the allocations in which every two bundles are compatible, giving out one bundle at a time.

Bundles are numbered by rising size, and a set of them is `words` words of bits. A table has such a set for
each agent: word w of agent i is at `w * width + i`, so that one vector holds a word of eight agents.
"""

from fairsearch.runtime.compiling.random_numbers import below
from fairsearch.runtime.compiling.records import Ints, Longs, Shorts
from fairsearch.runtime.compiling.simd import (
    least,
    load,
    lowest,
    nonzero,
    not_above,
    not_below,
    ones,
    replaced,
    smaller,
    store,
    total,
)

PAUSED, FINISHED = range(2)
STATE_SIZE = 8
RANDOM, DEPTH, OPENING, LISTED, STEPS, MAX_STEPS, ROOM, CLOCK = range(STATE_SIZE)
FRAME_SIZE = 5
AGENT, WAITING, WORDS, WORD, UNTRIED = range(FRAME_SIZE)
TAG_SIZE = 3
KEY, FILLED, STAMP = range(TAG_SIZE)
CERTAIN = 1 << 30

_FAR = 1 << 24
_FEW_WAITING = 4  # With so few agents to go, trying their bundles is quicker than counting takers.


def list_fair(
    agents: int,
    types: int,
    words: int,
    ways: int,
    entries: int,
    opening_count: int,
    amounts: Ints,
    support: Longs,
    word_sizes: Longs,
    reach: Ints,
    first_level: Ints,
    at_least: Longs,
    first_test: Ints,
    tests: Ints,
    have: Shorts,
    need: Shorts,
    changed: Longs,
    openings: Ints,
    twins: Longs,
    tags: Longs,
    cache: Longs,
    options: Longs,
    frames: Longs,
    left: Ints,
    scratch: Longs,
    held: Ints,
    listed: Ints,
    kept: Longs,
    met: Longs,
    state: Longs,
) -> int:
    """Go on from `state`, adding allocations to `listed`, until MAX_STEPS or ROOM is reached or none is left.

    `arrays.py` makes the arrays. After the opening, a branch is counted in `met[depth]`, and taken
    `kept[depth]` times out of CERTAIN.
    """
    width, columns, bundles = (agents + 7) // 8 * 8, (types + 16) // 16 * 16, 64 * words
    table, smallest = words * width, word_sizes[0]
    sizes, names, fits = 0, 2 * width, 3 * width  # Places in the scratch array.
    zero, clock = load(scratch, 0) & 0, state[CLOCK]

    def fill(entry: int, agent: int, bundle: int, partner: int, used: int) -> None:
        """What the partner may hold beside the agent's bundle."""
        judging, judged = agent * agents + partner, partner * agents + agent
        for w in range(used):
            word = -1
            for test in range(first_test[judging], first_test[judging + 1]):
                accepted = 0
                for way in range(tests[test] * ways, (tests[test] + 1) * ways):
                    at, own = way * bundles + 64 * w, have[way * bundles + bundle]
                    accepted |= not_above(load(need, at), own) | not_above(load(need, at + 32), own) << 32
                word &= accepted
            for test in range(first_test[judged], first_test[judged + 1]):
                accepted = 0
                for way in range(tests[test] * ways, (tests[test] + 1) * ways):
                    at, other = way * bundles + 64 * w, need[way * bundles + bundle]
                    accepted |= not_below(load(have, at), other) | not_below(load(have, at + 32), other) << 32
                word &= accepted
            cache[entry + w * width + partner] = word

    def beside(agent: int, bundle: int, used: int) -> int:
        """Where the cache has the table of what the others may hold."""
        key = bundle * agents + agent
        place = key if key < entries else key % entries
        tag, entry = place * TAG_SIZE, place * table
        if tags[tag + KEY] != key or tags[tag + FILLED] < used:
            tags[tag + KEY], tags[tag + FILLED], tags[tag + STAMP] = key, used, -1
            for w in range(used):
                cache[entry + w * width + agent] = 0
        if tags[tag + STAMP] != clock:
            for partner in range(agents):
                if partner != agent and changed[agent * agents + partner] > tags[tag + STAMP]:
                    fill(entry, agent, bundle, partner, tags[tag + FILLED])
            tags[tag + STAMP] = clock
        return entry

    def give(depth: int, agent: int, bundle: int, waiting: int, used: int) -> int:
        """Fill in the next options. Returns the sums of their least and greatest sizes, 32 bits each.

        That is -1 if someone has no option.
        """
        for w in range(0, used, 8):
            kinds, too_many = support[bundle], zero
            while kinds:
                kind = lowest(kinds)
                kinds &= kinds - 1
                spare = left[depth * columns + kind] - amounts[bundle * columns + kind]
                too_many |= load(at_least, (first_level[kind] + spare + 1) * words + w)
            store(scratch, fits + w, zero - 1 - too_many)
        entry, sums = beside(agent, bundle, used), zero
        for block in range(0, width, 8):
            low, high = zero + _FAR, zero
            for w in range(used):
                at = w * width + block
                word = load(options, depth * table + at) & load(cache, entry + at) & scratch[fits + w]
                store(options, (depth + 1) * table + at, word)
                low = replaced(low, nonzero(word), smaller(low, word_sizes[2 * w]))
                high = replaced(high, nonzero(word), word_sizes[2 * w + 1])
            alive = not_above(low, _FAR - 1)
            if alive != waiting >> block & 255:
                return -1
            store(scratch, sizes + block, low)
            store(scratch, sizes + width + block, high)
            sums += replaced(zero, alive, low) | high << 32
        return total(sums)

    def narrow(depth: int, waiting: int, used: int, spare: int, excess: int) -> None:
        """Drop the sizes that cannot add up to what is left. The agent with the fewest options is next."""
        fewest, top = zero + (_FAR << 8), 0
        for block in range(0, width, 8):
            most, count = load(scratch, sizes + block) + spare, zero
            fewest_items = load(scratch, sizes + width + block) - excess
            for w in range(used):
                at = depth * table + w * width + block
                within = not_below(most, word_sizes[2 * w]) & not_above(fewest_items, word_sizes[2 * w + 1])
                word = replaced(zero, within, load(options, at))
                store(options, at, word)
                count += ones(word)
                top = max(top, w + 1 if nonzero(word) else 0)
            keyed = (count << 8) + load(scratch, names + block)
            fewest = replaced(fewest, waiting >> block, smaller(fewest, keyed))
        frame, agent = depth * FRAME_SIZE, least(fewest) & 255
        frames[frame + AGENT], frames[frame + WAITING], frames[frame + WORDS] = agent, waiting, top
        frames[frame + WORD], frames[frame + UNTRIED] = top, 0

    def all_wanted(depth: int) -> bool:
        """False if the options cannot take all that is left of some type."""
        for kind in range(types):
            spare, level = left[depth * columns + kind], first_level[kind] + 1
            while spare > 0:
                takers = 0
                for block in range(0, width, 8):
                    holding = zero
                    for w in range(frames[depth * FRAME_SIZE + WORDS]):
                        at = depth * table + w * width + block
                        holding |= load(options, at) & at_least[level * words + w]
                    takers += ones(nonzero(holding))
                if not takers:
                    return False
                spare, level = spare - takers, level + 1
        return True

    def emit() -> None:
        for block in range(0, agents, 16):
            store(listed, state[LISTED] * agents + block, load(held, block))
        state[LISTED] += 1

    depth, opening, steps = state[DEPTH], state[OPENING], state[STEPS]
    while steps < state[MAX_STEPS] and state[LISTED] < state[ROOM]:
        frame = depth * FRAME_SIZE
        if depth:
            agent, w, untried = frames[frame + AGENT], frames[frame + WORD], frames[frame + UNTRIED]
            while w and not untried:
                w -= 1
                untried = options[depth * table + w * width + agent]
            if not untried:
                depth -= 1
                continue
            frames[frame + WORD], frames[frame + UNTRIED] = w, untried ^ 1 << lowest(untried)
            bundle, used = 64 * w + lowest(untried), frames[frame + WORDS]
            met[depth] += 1
            if kept[depth] < CERTAIN and below(state, CERTAIN) >= kept[depth]:
                continue
        else:
            while opening < opening_count and not openings[3 * opening + 2]:
                agent, bundle = openings[3 * opening], openings[3 * opening + 1]
                options[(bundle >> 6) * width + agent] &= ~(1 << (bundle & 63))
                opening += 1
            if opening == opening_count:
                break
            agent, bundle = openings[3 * opening], openings[3 * opening + 1]
            options[(bundle >> 6) * width + agent] &= ~(1 << (bundle & 63))
            used = reach[amounts[bundle * columns + types]]
            opening += 1
        steps += 1
        held[agent] = bundle
        waiting = frames[frame + WAITING] & ~(1 << agent)
        rest = left[depth * columns + types] - amounts[bundle * columns + types]
        if not waiting:
            if not rest:
                emit()
            continue
        used = min(used, reach[max(0, rest - (ones(waiting) - 1) * smallest)])
        sums = give(depth, agent, bundle, waiting, used)
        alike = twins[agent] & waiting if depth else 0
        while alike:
            options[depth * table + (bundle >> 6) * width + lowest(alike)] &= ~(1 << (bundle & 63))
            alike &= alike - 1
        if sums < 0 or not sums & 0xFFFFFFFF <= rest <= sums >> 32:
            continue
        narrow(depth + 1, waiting, used, rest - (sums & 0xFFFFFFFF), (sums >> 32) - rest)
        for column in range(0, columns, 16):
            after = load(left, depth * columns + column) - load(amounts, bundle * columns + column)
            store(left, (depth + 1) * columns + column, after)
        if ones(waiting) <= _FEW_WAITING or all_wanted(depth + 1):
            depth += 1
    state[DEPTH], state[OPENING], state[STEPS] = depth, opening, steps
    return FINISHED if opening == opening_count and not depth else PAUSED


KERNELS = (list_fair,)
