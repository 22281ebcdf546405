"""Backtracking over bundles with supply bounds, which writes down its steps as the verifier follows them.

A table has a set of bundles for each agent: word w of agent i is at `w * width + i`, so that one vector
holds a word of eight agents. Under each list of weights, the bundles fall into levels of rising weight.
`members[level]` is the set of one level, which lies within the words `span[level]`. The first list counts
the items, so its levels are the sizes.
"""

from fairsearch.runtime.compiling.records import Bytes, Longs
from fairsearch.runtime.compiling.simd import load, lowest, nonzero, ones, replaced, store
from fairsearch.verifier.trees import DEAL, EMPTY, SUPPLY

FULL, FINISHED, FAIR, MISSING, ORBIT = range(5)
STATE_SIZE = 5
DEPTH, WRITTEN, COST, AGENT, BUNDLE = range(STATE_SIZE)
FRAME_SIZE = 3
CHOSEN, WAITING, WORDS = range(FRAME_SIZE)

_DEAL_COST = 50


def _highest(bits: int) -> int:
    for doubling in range(6):
        bits |= bits >> (1 << doubling)
    return ones(bits) - 1


def grow(
    agents: int,
    words: int,
    bounds: int,
    entries: int,
    unlisted: int,
    symmetric: int,
    opening: int,
    room: int,
    first_level: Longs,
    levels: Longs,
    members: Longs,
    span: Longs,
    totals: Longs,
    twins: Longs,
    keys: Longs,
    cache: Longs,
    tables: Longs,
    frames: Longs,
    live: Longs,
    present: Longs,
    steps: Bytes,
    state: Longs,
) -> int:
    """Go on from `state` until the steps cost `room`, the search ends, or the caller is needed.

    For MISSING, the caller puts the table of what goes with AGENT and BUNDLE in the cache. For ORBIT, it
    takes their orbit out of the lowest table. There, bundles of `opening` items or more are tried first.
    """
    width = (agents + 7) // 8 * 8
    table, everyone = words * width, -1 << agents - 1 << 1 ^ -1
    zero = load(tables, 0) & 0

    def survey(at: int, used: int, bound: int) -> int:
        """Note in `present` who has an option at each level. Returns the slack of the lightest options."""
        slack, seen = totals[bound], 0
        for level in range(first_level[bound], first_level[bound + 1]):
            having, some, end = 0, 0, min(used, span[2 * level + 1])
            for w in range(span[2 * level], end):
                some |= live[w] & members[level * words + w]
            for block in range(0, width if some else 0, 8):
                held = zero
                for w in range(span[2 * level], end):
                    held |= load(tables, at + w * width + block) & members[level * words + w]
                having |= nonzero(held) << block
            present[level] = having
            slack -= levels[level] * ones(having & ~seen)
            seen |= having
        return slack if seen == everyone else -(1 << 62)

    def narrow(at: int, used: int, bound: int, slack: int, really: bool) -> bool:
        """Whether some options weigh more than the slack allows. They go only if it is `really` meant."""
        light, barred, some = first_level[bound], 0, False
        if levels[light] + slack >= levels[first_level[bound + 1] - 1]:
            return False
        for level in range(light, first_level[bound + 1]):
            while levels[light] + slack < levels[level]:
                barred |= present[light]
                light += 1
            some |= barred & present[level] != 0
            for block in range(0, width if really and barred & present[level] else 0, 8):
                for w in range(span[2 * level], min(used, span[2 * level + 1])):
                    word = load(tables, at + w * width + block)
                    kept = word & ~members[level * words + w]
                    store(tables, at + w * width + block, replaced(word, barred >> block, kept))
        return some

    def count(at: int, agent: int, level: int, used: int) -> int:
        options = 0
        for w in range(span[2 * level], min(used, span[2 * level + 1])):
            options += ones(tables[at + w * width + agent] & members[level * words + w])
        return options

    def fewest_options(at: int, used: int, waiting: int) -> int:
        chosen, fewest = -1, 1 << 62
        while waiting:
            agent, options = lowest(waiting), 0
            for w in range(used):
                options += ones(tables[at + w * width + agent])
            if options < fewest:
                chosen, fewest = agent, options
            waiting ^= 1 << agent
        return chosen

    def fewest_smallest(at: int, used: int, waiting: int, slack: int) -> int:
        """The agent with the fewest smallest options, for the size that ruling them out gains."""
        chosen, cheapest = -1, 1 << 62
        while waiting:
            agent, level = lowest(waiting), 0
            while not present[level] >> agent & 1:
                level += 1
            following = level + 1
            while following < first_level[1] - 1 and not present[following] >> agent & 1:
                following += 1
            cost = count(at, agent, level, used) * 60 // min(slack + 1, levels[following] - levels[level])
            if cost < cheapest:
                chosen, cheapest = agent, cost
            waiting ^= 1 << agent
        return chosen

    def decide(depth: int) -> int:
        """The next step for the top state. Above 255, it is a supply bound that has narrowed the state."""
        frame, at = depth * FRAME_SIZE, depth * table
        used, waiting = frames[frame + WORDS], frames[frame + WAITING]
        for w in range(used):  # Most levels soon have no bundle that anyone can hold.
            some = 0
            for agent in range(width):
                some |= tables[at + w * width + agent]
            live[w] = some
        narrowing, its_slack, spare = -1, 0, 0
        for bound in range(bounds):
            slack = survey(at, used, bound)
            if slack < 0:
                return EMPTY if slack == -(1 << 62) else SUPPLY + bound
            if not bound:
                spare = slack
            if narrowing < 0 and (bound or not unlisted) and narrow(at, used, bound, slack, False):
                narrowing, its_slack = bound, slack
        if narrowing >= 0:
            narrow(at, used, narrowing, its_slack, True)
            return 256 + SUPPLY + narrowing
        if unlisted:
            listing = 0
            for level in range(first_level[1] - 1):
                listing |= present[level] & waiting
            return fewest_smallest(at, used, listing, spare) if ones(listing) > 1 else DEAL
        for level in range(first_level[1] - 1, -1, -1):
            if depth or levels[level] < opening:
                break
            if present[level] & waiting:
                return lowest(present[level] & waiting)
        return fewest_options(at, used, waiting)

    def top_option(at: int, used: int, agent: int) -> int:
        w = used - 1
        while w >= 0 and not tables[at + w * width + agent]:
            w -= 1
        return -1 if w < 0 else 64 * w + _highest(tables[at + w * width + agent])

    def same_level(first: int, second: int) -> bool:
        for level in range(first_level[1]):
            if members[level * words + (first >> 6)] >> (first & 63) & 1:
                return bool(members[level * words + (second >> 6)] >> (second & 63) & 1)
        return False

    def branch(depth: int, agent: int, bundle: int, entry: int) -> int:
        """Put the case above the rest of the state, or in its place if none is left. Returns its depth."""
        frame, at = depth * FRAME_SIZE, depth * table
        used, waiting = frames[frame + WORDS], frames[frame + WAITING]
        word, bit = at + (bundle >> 6) * width, 1 << (bundle & 63)
        alike, others = 1 << agent, twins[agent] if depth else 0
        while others:
            twin, w = lowest(others), 0
            while w < used and tables[at + w * width + twin] == tables[at + w * width + agent]:
                w += 1
            alike |= 1 << twin if w == used else 0
            others ^= 1 << twin
        tables[word + agent] ^= bit
        following = top_option(at, (bundle >> 6) + 1, agent)
        tables[word + agent] ^= bit
        above = depth + (following >= 0)
        top = 0
        for w in range(used):
            some = zero
            for here in range(w * width, (w + 1) * width, 8):
                kept = load(tables, at + here) & load(cache, entry * table + here)
                store(tables, above * table + here, kept)
                some |= kept
            top = w + 1 if nonzero(some) else top
        if following >= 0:
            while alike:
                tables[word + lowest(alike)] ^= bit
                alike ^= 1 << lowest(alike)
            # Ruling out a size, or an orbit, changes enough to choose again.
            goes_on = (depth > 0 and not unlisted) or (
                (depth > 0 or not symmetric) and same_level(bundle, following)
            )
            frames[frame + CHOSEN] = agent if goes_on else -1
        frame = above * FRAME_SIZE
        frames[frame + CHOSEN], frames[frame + WAITING], frames[frame + WORDS] = -1, waiting ^ 1 << agent, top
        return above

    depth, written, cost, outcome = state[DEPTH], state[WRITTEN], state[COST], FULL
    while outcome == FULL and cost < room:
        frame = depth * FRAME_SIZE
        step = frames[frame + CHOSEN] if frames[frame + CHOSEN] >= 0 else decide(depth)
        if step < 0:
            outcome = FAIR
            break
        if step < EMPTY:
            bundle = top_option(depth * table, frames[frame + WORDS], step)
            key = bundle * agents + step
            entry = key if key < entries else key % entries
            state[AGENT], state[BUNDLE] = step, bundle
            if keys[entry] != key:
                frames[frame + CHOSEN], outcome = step, MISSING
                break
            above = branch(depth, step, bundle, entry)
            if symmetric and above > depth == 0:
                outcome = ORBIT
            depth = above
        elif step < 256:
            depth -= 1
            outcome = FINISHED if depth < 0 else FULL
        steps[written] = step & 255
        written, cost = written + 1, cost + (_DEAL_COST if step == DEAL else 1)
    state[DEPTH], state[WRITTEN], state[COST] = depth, written, cost
    return outcome


KERNELS = (grow,)
