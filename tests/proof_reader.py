"""Follows a text of `explain` sentence by sentence, from the instance's values and with none of our code.

The reader knows only what the text has said so far. A sentence that is false, does not follow or is not
recognised raises `Doubt`. What the text leaves to the computer is taken on trust, and noted.
"""

import re
from collections import Counter
from copy import copy
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations, permutations, product
from math import gcd, lcm
from operator import le, mul

from definitions import World

NAME, NUMBER, ROW = r"[\w-]+", r"-?\d[\d,]*", r"\([-\d, ]+\)"
BUNDLE = r"(?:nothing|\{[^}]*\})"
NOUN = "(?:agent|group)"


class Doubt(AssertionError):
    pass


def need(condition, why):
    if not condition:
        raise Doubt(why)


def number(text):
    return int(text.replace(",", ""))


def listed(text):
    return re.split(r", and |, | and | or ", text)


def rows_in(text):
    return [tuple(map(int, row[1:-1].split(", "))) for row in re.findall(ROW, text)]


def dot(row, bundle):
    return sum(map(mul, row, bundle))


def negated(row):
    return tuple(-value for value in row)


def scaled(row):
    whole = [int(value * lcm(*(Fraction(each).denominator for each in row))) for value in row]
    return tuple(value // (gcd(*whole) or 1) for value in whole)


def gains(row, own, other):
    """What each item of the two bundles adds to the envy."""
    return [g for value, a, b in zip(row, own, other) for g in [value] * b + [-value] * a]


@cache
def strong(row, own, other, c):
    """By trying every removal. None stands for EFX."""
    each = gains(row, own, other)
    if c is None:
        return any(sum(each) - gain > 0 for gain in each if gain > 0)
    return all(sum(each) > sum(gone) for size in range(c + 1) for gone in combinations(each, size))


class Paragraph:
    def __init__(self, level, text):
        match = re.match(r"(Cases? [\d.]+( to \d+)?|[A-Z][a-z]+( bundles| bounds?| sets)?)\. ", text)
        self.level, self.heading = level, match[1] if match else ""
        self.sentences = re.split(r"(?<=\.) ", text[match.end() if match else 0 :])

    def take(self, pattern):
        """The match of the next sentence, if it has that form. It is then read."""
        match = self.sentences and re.fullmatch(pattern + r"\.", self.sentences[0])
        if match:
            self.sentences.pop(0)
        return match or None

    def expect(self, pattern):
        need(match := self.take(pattern), f"not recognised: {self.sentences[:1]}, in place of {pattern}")
        return match

    def say(self, words):
        for sentence in words.split(". "):
            self.expect(re.escape(sentence))

    def end(self):
        need(not self.sentences, f"not recognised: {self.sentences}")


def paragraphs(text):
    found = []
    for block in text.split("\n\n"):
        own = []
        for line in block.split("\n"):
            level = (len(line) - len(line.lstrip())) // 2
            if not own or (level and (not own[-1][0] or re.match(r" *(Cases? \d|Otherwise\.)", line))):
                own.append([level, line.strip()])
            else:
                own[-1][1] += " " + line.strip()
        found += own
    return [Paragraph(*each) for each in found]


class State:
    """The bundles that are `held`, and each holder's `options` that have not been ruled out."""

    def __init__(self, options, free):
        self.options, self.free, self.held, self.ahead = options, free, {}, False

    def holding(self, agent, bundle):
        after = copy(self)
        if agent not in self.held:
            after.free = tuple(left - count for left, count in zip(self.free, bundle))
        after.held = self.held | {agent: bundle}
        after.options = [
            own & {after.held[a]} if a in after.held else {b for b in own if all(map(le, b, after.free))}
            for a, own in enumerate(self.options)
        ]
        return after


class Reader:
    """Once made, it has read the text. `complete` and `steps` say what it has had to take on trust."""

    def __init__(self, document, text):
        self.world, self.waiting = World(document), paragraphs(text)
        self.holders, self.n = self.world.holders, len(self.world.holders)
        self.steps, self.trusted, self.adrift = 0, False, False
        self.symmetries, self.alike, self.unlisted, self.valued = [], [], False, True
        self.stated = self.by_symmetry = self.zeros = None
        self.name_items({})
        self.claim(self.next("Claim"))
        self.verdict(self.next(""))
        need(not self.waiting, "the text goes on after its end")

    @property
    def complete(self):
        return not self.trusted

    def leave(self, steps=0):
        self.trusted, self.steps = True, self.steps + steps

    def peek(self, heading):
        return self.waiting and re.fullmatch(heading, self.waiting[0].heading)

    def next(self, heading):
        need(self.peek(heading), f"no paragraph {heading!r}")
        return self.waiting.pop(0)

    # The instance.

    def name_items(self, others):
        """`others` has the items for which a name also stands."""
        copies, hidden = Counter(self.world.copies), {x for some in others.values() for x in some}
        self.types = [x for x in copies if x not in hidden]
        self.copies = tuple(sum(copies[y] for y in [x, *others.get(x, [])]) for x in self.types)
        self.__dict__.pop("rows", None)

    @cached_property
    def rows(self):
        """By the pair of holders, the rows that are not zero."""
        world, rows = self.world, {pair: set() for pair in permutations(range(self.n), 2)}
        places = [world.copies.index(x) for x in self.types]
        for value, own in zip(world.value, world.home) if self.valued else ():
            for other in range(self.n):
                if any(row := scaled([value[own][x] - value[other][x] for x in places])):
                    rows[own, other].add(row)
        return dict.fromkeys(rows, set().union(*rows.values())) if self.consensus else rows

    def holder(self, name):
        need(name in self.holders, f"nobody is called {name}")
        return self.holders.index(name)

    def bundle(self, text):
        counts = Counter()
        for entry in text[1:-1].split(", ") if text != "nothing" else ():
            times, _, item = entry.rpartition(" x ")
            need(item in self.types, f"no item goes by the name {item}")
            counts[item] += int(times or 1)
        need(all(counts[x] <= count for x, count in zip(self.types, self.copies)), f"too many copies: {text}")
        return tuple(counts[x] for x in self.types)

    def bundles(self, text):
        return [self.bundle(each) for each in re.findall(BUNDLE, text)]

    def envies(self, own, other, ours, theirs):
        return any(strong(row, ours, theirs, self.c) for row in self.rows[own, other])

    def clash(self, one, bundle, other, theirs):
        return self.envies(one, other, bundle, theirs) or self.envies(other, one, theirs, bundle)

    def allowed(self, agent, bundle):
        held = Counter(dict(zip(self.types, bundle)))
        return all(rule(self.holders[agent], held) for rule in self.constraints)

    # The claim, and what is left to show.

    def claim(self, p):
        match = p.expect(
            r"This [\w-]+ instance \(agents: (\d+), (?:groups: \d+, )?items: ([\d,]+)\) has"
            r"(?:, under the constraints \((.*)\),)? (.*)"
        )
        need((int(match[1]), number(match[2])) == (len(self.world.home), len(self.world.copies)), "the size")
        self.named, self.constraints, what = set(), [], match[4]
        self.constraints = [self.constraint(each) for each in match[3].split("; ")] if match[3] else []
        self.c, self.consensus, self.fair = 0, False, None
        if match := re.fullmatch(r"no complete allocation that meets (.*)", what):
            return self.notion(match[1])
        if what != "no complete allocation at all":
            match = re.fullmatch(r"(no|a) complete (.*) allocation(, and none for a smaller c)?", what)
            need(match, f"not recognised: {what}")
            self.ask(match[2])
            if match[1] == "a" and not self.allocation(self.next("Allocation"), bool(match[3])):
                return None
        return self.refutation()

    def ask(self, fair):
        need(match := re.fullmatch(r"(consensus )?EF(?:X|-(\d+))", fair), f"not recognised: {fair}")
        self.fair, self.consensus, self.c = fair, bool(match[1]), match[2] and int(match[2])

    def constraint(self, text):
        if m := re.fullmatch(rf"(?:each bundle has|({NAME}) holds) at most (\d+) items?", text):
            return lambda who, held: m[1] not in (None, who) or held.total() <= int(m[2])
        self.named |= set(text.split())
        if m := re.fullmatch(rf"({NAME}) holds (?:at least (\d+) of )?({NAME})", text):
            return lambda who, held: who != m[1] or held[m[3]] >= int(m[2] or 1)
        if m := re.fullmatch(rf"({NAME}) does not hold ({NAME})", text):
            return lambda who, held: who != m[1] or not held[m[2]]
        if m := re.fullmatch(rf"no bundle has two of ({NAME})", text):
            return lambda who, held: held[m[1]] < 2
        need(m := re.fullmatch(rf"no bundle has both ({NAME}) and ({NAME})", text), f"not recognised: {text}")
        return lambda who, held: not (held[m[1]] and held[m[2]])

    def handed_out(self, text):
        held = dict.fromkeys(range(self.n), self.bundle("nothing"))
        pairs = re.findall(rf"({NAME}) holds ({BUNDLE})", text)
        held |= {self.holder(who): self.bundle(bundle) for who, bundle in pairs}
        need(tuple(map(sum, zip(*held.values()))) == self.copies, f"no complete allocation: {text}")
        return held

    def owners(self, held):
        return self.world.owners({self.holders[a]: dict(zip(self.types, held[a])) for a in held})

    def allocation(self, p, least):
        """Whether a smaller c must still be ruled out."""
        fair = re.escape(self.fair + " and meets the constraints" * bool(self.constraints))
        if match := p.take(rf"If (.*), then the allocation is {fair}"):
            held = self.handed_out(match[1])
            need(all(self.allowed(*each) for each in held.items()), "a constraint is broken")
            need(not any(self.envies(a, b, held[a], held[b]) for a, b in self.rows), "it is not fair")
        else:
            p.expect(rf"The certificate has an allocation that is {fair}, which is too long to list here")
            self.unlisted = True
        if least := least and bool(self.c):
            self.ask(self.fair.replace(str(self.c), str(self.c - 1)))
            p.say(f"It remains to rule out {self.fair}")
        p.end()
        return least

    def notion(self, words):
        if self.peek("Cases"):
            return self.all_allocations(words)
        if match := self.waiting[0].take(r"It is enough to rule out (EF[-X\d]+)(, with the constraint .*)?"):
            self.next("").end()
            self.ask(match[1])
            part = match[1].lower().replace("-0", "").replace("-", "")
            need({part, *["balanced"] * bool(match[2])} <= set(words.split(" and ")), "it is not enough")
            if match[2]:
                need(match[2].endswith(" that each bundle's size is the mean, rounded up or down"), match[2])
                self.constraints.append(
                    lambda _, held: abs(held.total() * self.n - sum(self.copies)) < self.n
                )
        return self.refutation()

    def refutation(self):
        if self.waiting[0].take("The proof does without the constraints"):
            self.next("").end()
            self.constraints, self.named = [], set()
        elif self.waiting[0].take("The constraints alone cannot be met, so fairness plays no part"):
            self.next("").end()
            self.valued, self.c = False, 0
            self.name_items({})
        if self.peek("Setting"):
            self.setting(self.next("Setting"))
        if self.peek("Symmetry"):
            self.symmetry(self.next("Symmetry"))
        if self.peek("Possible bundles"):
            self.all_rows_are_stated()
            state = State(self.possible(self.next("Possible bundles")), self.copies)
            if self.peek("Clashes"):
                self.clashes(self.next("Clashes"), state)
            return self.tree(state)
        if proved := self.peek("Arcs"):
            self.shares()
        while self.peek("Search|Counting|Classes|Rows|Items|Contradiction"):
            text = " ".join(self.waiting.pop(0).sentences)
            self.leave(sum(map(number, re.findall(rf"({NUMBER}) step", text))))
        return need(proved or self.trusted, "there is no proof")

    def verdict(self, p):
        if self.trusted:
            left = f"{self.steps:,} step{'s' * (self.steps != 1)}" if self.steps else "the details"
            p.say(f"This outline leaves {left} to the computer. The verifier has checked the whole proof")
        else:
            opening = "But for that allocation, the" if self.unlisted else "The"
            p.say(f"{opening} argument is complete, and the verifier has checked the claim")
        p.end()

    # The premises.

    def setting(self, p):
        if self.valued and any(self.rows.values()):
            p.say(f"Suppose that an allocation is {self.fair}")
            p.say(
                "A group judges the others by each member's row of values, which we may scale"
                if "groups" in self.world.document
                else "Agent i judges j by a row, which says how much more each item is worth to i in its own "
                "hands than in those of j. We may scale a row"
            )
            if self.consensus:
                p.say("For consensus, every row also judges every other pair of bundles")
        columns = dict(zip(self.types, zip(*set().union(*self.rows.values()))))
        if match := p.take("Some items count the same in every comparison, so we write (.*)"):
            pairs = (each.split(" also for ") for each in match[1].split("; "))
            others = {first: listed(rest) for first, rest in pairs}
            for first, rest in others.items():
                need({first, *rest} <= set(self.types) - self.named, "such items cannot share a name")
                need(all(columns.get(x) == columns.get(first) for x in rest), "these items differ")
            self.name_items(others)
        order = rf"((?:{NAME}(?:, | and ))*?{NAME})(?:, which ha(?:s|ve) ([\d, and]+) copies)?"
        match = p.take(rf"Over {order}, ((?:the rows are|{NAME} judges) .*)") or p.take(
            rf"The entries of a row are for {order}()"
        )
        if match:
            copies = tuple(map(int, listed(match[2]))) if match[2] else (1,) * len(self.types)
            need((listed(match[1]), copies) == (self.types, self.copies), "these are not the items")
            if match[3]:
                self.judgements(match[3], p)
        p.take("A row has one entry for each name of an item that has copies, in the order of the instance")
        p.end()

    def judgements(self, text, p):
        if text.startswith("the rows are"):
            return need(self.consensus and set(rows_in(text)) == self.rows[0, 1], "these are not the rows")
        self.stated = set()
        for clause in text.split("; "):
            own, rest = clause.split(" judges ")
            form = rf"(the others|\{{[^}}]*\}}|{NAME}) by ((?:{ROW}(?:, | and )?)+)"
            for whom, rows in re.findall(form, rest):
                names = set(self.holders) - {own} if whom == "the others" else listed(whom.strip("{}"))
                self.stated |= set(product(rows_in(rows), [self.holder(own)], map(self.holder, names)))
        match = p.take("The other rows (follow by the symmetry below)?(?: or )?(are zero)?")
        self.by_symmetry, self.zeros = match.groups() if match else (None, None)
        return None

    def tests(self):
        return {(row, *pair) for pair, rows in self.rows.items() for row in rows}

    def all_rows_are_stated(self):
        if self.stated is not None and not self.adrift:
            stated = self.closure(self.stated) if self.by_symmetry else self.stated
            need(stated == self.tests(), "these are not the rows")
            need(bool(self.zeros) != all(self.rows.values()), "the rows that are zero")

    def renamed(self, renaming, entry):
        """A row or a bundle, with the holders that it belongs to."""
        (agents, types), (vector, *holders) = renaming, entry
        return (tuple(value for _, value in sorted(zip(types, vector))), *(agents[a] for a in holders))

    def closure(self, entries):
        known = fresh = set(entries)
        while fresh := {self.renamed(each, entry) for each in self.symmetries for entry in fresh} - known:
            known = known | fresh
        return known

    def renaming(self, cycles):
        """A cycle is one of holders if it can be. The tests give no item a holder's name."""
        agents, types = list(range(self.n)), list(range(len(self.types)))
        for cycle in cycles:
            names, images = (self.holders, agents) if cycle[0] in self.holders else (self.types, types)
            need(set(cycle) <= set(names), f"no such names: {cycle}")
            for name, image in zip(cycle, cycle[1:] + cycle[:1]):
                images[names.index(name)] = names.index(image)
        renaming, tests = (agents, types), self.tests()
        need(self.renamed(renaming, (self.copies,)) == (self.copies,), "a renaming changes the copies")
        need({self.renamed(renaming, test) for test in tests} == tests, "a renaming changes the rows")
        need(not self.constraints, "a renaming may change the constraints")
        self.symmetries.append(renaming)

    def symmetry(self, p):
        how = p.expect("Nothing changes if we (.*)")[1]
        p.say("So what is ruled out with no further assumption is also ruled out under those other names")
        p.end()
        if how.startswith("apply any of"):
            self.adrift = True
            return self.leave()
        for way in re.split(r"(?:, | or )(?=swap |permute |rename |by )", how):
            if match := re.fullmatch(r"swap (\S+ and \S+)|permute (.*) in any way", way):
                names = listed(match[1] or match[2])
                self.alike.append(set(map(self.holder, names)))
                for name in names[1:]:
                    self.renaming([[names[0], name]])
            else:
                need(re.fullmatch(r"(rename )?by (\([^)]*\)| with )+", way), f"not recognised: {way}")
                self.renaming([cycle.split() for cycle in re.findall(r"\((.*?)\)", way)])
        return None

    def needs(self, agent, bundle):
        """By judge, how many items of its row's largest entry end strong envy. EFX implies EF-1."""
        found = Counter()
        for judge in set(range(self.n)) - {agent}:
            for row in (row for row in self.rows[judge, agent] if min(row) >= 0):
                values = sorted(gains(row, [0] * len(row), bundle), reverse=True)
                while found[judge] * max(row) < sum(values[1 if self.c is None else self.c :]):
                    found[judge] += 1
        return found

    def too_large(self, agent, bundle):
        return self.needs(agent, bundle).total() > sum(self.copies) - sum(bundle)

    def possible(self, p):
        every = list(product(*(range(count + 1) for count in self.copies)))
        options = [set(every) for _ in self.holders]
        if p.take("A bundle must meet the constraints"):
            options = [{b for b in every if self.allowed(a, b)} for a in range(self.n)]

        def exclude(agent, bundle):
            need(self.too_large(agent, bundle), f"{bundle} leaves enough")
            for least, a in self.closure([(bundle, agent)]):
                options[a] -= {b for b in options[a] if all(map(le, least, b))}

        if rule := p.take(
            "A bundle must (also )?leave enough items for those whose row towards its holder has no negative "
            "entry, even if each item were worth that row's largest entry"
        ):
            match = p.expect(
                rf"If ({NAME}) held ({BUNDLE}) or more, then (.*) would need at least ({NUMBER}) items?"
                rf"(?: in all)?, but (?:none is|only ({NUMBER}) (?:is|are)) left"
            )
            agent, bundle = self.holder(match[1]), self.bundle(match[2])
            needs = +self.needs(agent, bundle)
            names = [self.holders[judge] for judge in sorted(needs)]
            need(listed(match[3]) == names or match[3].startswith(f"{len(names)} of the"), "who needs items")
            need(number(match[4]) == needs.total(), "what they need")
            need(number(match[5] or "0") == sum(self.copies) - sum(bundle), "what is left")
            exclude(agent, bundle)
            if match := p.take(r"Likewise no other bundle can have (\d+) items"):
                for a, bundle in product(range(self.n), every):
                    need(sum(bundle) != int(match[1]) or self.too_large(a, bundle), f"{bundle} leaves enough")
                options = [{b for b in own if sum(b) < int(match[1])} for own in options]
            elif match := p.take("Likewise (.*)"):
                for who, some in (clause.split(" cannot hold ") for clause in match[1].split("; ")):
                    for bundle in self.bundles(some):
                        exclude(self.holder(who), bundle)
        match = p.expect(
            rf"Each {NOUN} has (?:({NUMBER}) to )?({NUMBER}) possible bundles?(?:,? of up to (\d+) items?)?"
        )
        said = number(match[1] or match[2]), number(match[2]), int(match[3] or 0)
        if larger := p.take(
            "All larger bundles count as one further possibility, so a single step may be a search that "
            "deals out the remaining items"
        ):
            self.leave()
        p.end()

        def counted():
            small = [{b for b in own if not larger or sum(b) <= said[2]} for own in options]
            sizes = [sum(b) for own in small for b in own]
            return min(map(len, small)), max(map(len, small)), max(sizes, default=0)

        if rule and (larger or counted() != said):  # The list of the excluded bundles is left out.
            self.leave()
            options = [{b for b in own if not self.too_large(a, b)} for a, own in enumerate(options)]
        need(counted() == said, f"the possible bundles are {counted()}")
        return options

    def clashes(self, p, state):
        if self.c is None:
            p.say("Envy is strong if it remains when we remove some item that adds to it")
        elif self.c:
            what = "item we remove from the two bundles"
            several = f"items we remove from the two bundles, up to {self.c} in all"
            p.say(f"Envy is strong if it remains whichever {what if self.c == 1 else several}")
        rule = f"Two bundles clash if the holder of one {self.strongly}envies that of the other"
        p.expect(rule + "(, by any of the rows that apply)?")
        if match := p.take(
            r"Here that means that the other has at least (\d+) more of the items that the row counts"
        ):
            need(all(set(row) <= {0, 1} for row, _, _ in self.tests()), "the rows do not just count")
            need(int(match[1]) == (2 if self.c is None else self.c + 1), "how many more")
        if match := p.take(
            rf"For example, if ({NAME}) holds ({BUNDLE}) and ({NAME}) holds ({BUNDLE}), then by ({ROW}) "
            r"the envy of \3 is (\d+)(?:, and (?:no (?:item accounts|(\d+) items account) for more than (\d+)"
            r"|one of the items adds only (\d+) to that))?"
        ):
            (row,), ours, theirs = rows_in(match[5]), self.bundle(match[4]), self.bundle(match[2])
            need(row in self.rows[self.holder(match[3]), self.holder(match[1])], "the example's row")
            each = gains(row, ours, theirs)
            need(sum(each) == int(match[6]) and strong(row, ours, theirs, self.c), "the example's envy")
            if self.c is None:
                need(0 < int(match[9] or 0) < sum(each) and int(match[9]) in each, "the example's item")
            elif self.c:
                most = max(sum(some) for size in range(self.c + 1) for some in combinations(each, size))
                need((int(match[7] or 1), int(match[8] or -1)) == (self.c, most), "the example's items")
        if match := p.take("Among the possible bundles, whoever holds them, (.*)"):
            for clause in re.split("(?:, | and )(?=any with)", match[1]):
                form = r"any with (.*) items? clashes with (?:the empty bundle|any that has fewer than (\d+))"
                need(parts := re.fullmatch(form, clause), f"not recognised: {clause}")
                sizes, below = set(map(int, listed(parts[1]))), int(parts[2] or 1)
                for a, b in self.rows:
                    large = [ours for ours in state.options[a] if sum(ours) in sizes]
                    small = [theirs for theirs in state.options[b] if sum(theirs) < below]
                    need(all(self.clash(a, x, b, y) for x, y in product(large, small)), clause)
        p.end()

    @property
    def strongly(self):
        return "strongly " * (self.c != 0)

    # The cases.

    def follows(self, condition, why):
        """Once an outline has ruled out bundles without saying which, the reader cannot tell."""
        need(condition or self.adrift, why)

    def tree(self, state):
        if self.peek("Contradiction"):
            return need(self.deduce(self.next("Contradiction"), state)[1], "there is no contradiction")
        p = self.next("Cases")
        if match := p.take(rf"The computer goes through the possible bundles in ({NUMBER}) steps?"):
            p.say("No choice of them hands out all the items" + " without a clash" * bool(self.tests()))
            p.end()
            return self.leave(number(match[1]))
        p.say("We rule out one bundle after another")
        names = ", under any of their names" * bool(self.symmetries or self.adrift)
        p.say(f"Each case passes over the bundles that are already ruled out{names}, or whose items are gone")
        p.end()
        return self.refute(self.next("") if self.waiting[0].level and self.peek("") else p, state, "")

    def refute(self, p, state, prefix):
        """The paragraph and the cases after it must leave nothing of the state."""
        (state, closed), level, count = self.deduce(p, state), prefix.count(".") + 1, 0
        while not closed:
            need(
                self.waiting and self.waiting[0].level == level, f"case {prefix or 'of the claim'} stays open"
            )
            p = self.waiting.pop(0)
            match = re.fullmatch(rf"Cases? {count + 1}(?: to (\d+))?", p.heading)
            if match and (cases := self.merged(p, state, int(match[1] or count + 1) - count)):
                count += cases
                if self.peek("Otherwise"):
                    state, closed = self.deduce(self.next("Otherwise"), state)
                continue
            count += 1
            need(p.heading == f"Case {prefix}{count}", f"{p.heading} is out of place")
            match = p.expect(rf"({NAME}) holds ({BUNDLE})")
            last = agent, bundle = self.holder(match[1]), self.bundle(match[2])
            if p.take("But some of that is gone"):
                need(agent not in state.held and not all(map(le, bundle, state.free)), "nothing is gone")
                p.end()
            else:
                need(all(map(le, bundle, state.free)), "the case should have been passed over")
                self.refute(p, state.holding(agent, bundle), f"{prefix}{count}.")
            for image, a in [(bundle, agent)] if prefix else self.closure([(bundle, agent)]):
                state.options[a].discard(image)
            if self.peek("Otherwise") and self.waiting[0].level == level:
                state, closed = self.deduce(self.waiting.pop(0), state, last)

    def merged(self, p, state, cases):
        """Cases that share a line. If they are all of an agent's bundles of a size, the reader knows them."""
        match = p.take(
            rf"(?:In each, one of .*|({NAME})) holds (?:one of ({NUMBER}) bundles|a certain bundle) "
            r"of (\d+) items?"
        )
        if not match:
            return 0
        self.leave(number(p.expect(rf"The computer rules (?:it|them) out in ({NUMBER}) steps?")[1]))
        p.end()
        if not match[1]:
            self.adrift = True
            return cases
        need(number(match[2] or "1") == cases, "the number of cases")
        agent, orbits = self.holder(match[1]), 0
        options = [set(own) for own in state.options]
        for bundle in state.options[agent]:
            if sum(bundle) == int(match[3]) and bundle in options[agent]:
                orbits += 1
                for image, a in self.closure([(bundle, agent)]):
                    options[a].discard(image)
        self.follows(orbits >= cases, "there are not so many bundles")
        self.adrift |= orbits != cases
        state.options = state.options if self.adrift else options
        return cases

    def clashing(self, state, agent):
        others = [each for each in state.held.items() if each[0] != agent]
        return {b for b in state.options[agent] if any(self.clash(agent, b, *each) for each in others)}

    def deduce(self, p, state, last=None):
        """The state after the paragraph, and whether that is closed. `last` is the case just refuted."""
        if last and (
            match := p.take(rf"By symmetry, (.*) cannot (?:hold ({BUNDLE})|be left with nothing) either")
        ):
            agent, bundle = last
            need(self.bundle(match[2] or "nothing") == bundle, "that is another bundle")
            for twin in map(self.holder, listed(match[1])):
                self.follows(any({agent, twin} <= some for some in self.alike), "these two cannot be swapped")
                need(twin not in state.held, "an assumption tells the two apart")
                state.options[twin].discard(bundle)
        closed = False
        while p.sentences and not closed:
            if match := p.take(rf"If ({NAME}) holds (.*), ({NAME}) {self.strongly}envies ({NAME})"):
                agent = self.holder(match[1])
                own, other = (agent if name == "it" else self.holder(name) for name in match.group(3, 4))
                for bundle in self.bundles(match[2]):
                    held = state.held | {agent: bundle}
                    need(own != other and {own, other} <= set(held), "a bundle is not known")
                    need(self.envies(own, other, held[own], held[other]), f"false: {match[0]}")
                    state.options[agent].discard(bundle)
            elif match := p.take(rf"(?:So )?({NAME}) must hold ({BUNDLE})"):
                agent, bundle = self.holder(match[1]), self.bundle(match[2])
                self.follows(state.options[agent] <= {bundle}, f"does not follow: {match[0]}")
                need(agent in state.held or all(map(le, bundle, state.free)), "those items are gone")
                state = state.holding(agent, bundle)
            elif match := p.take(rf"No bundle is left for ({NAME})"):
                self.follows(not state.options[self.holder(match[1])], f"does not follow: {match[0]}")
                closed = True
            elif match := p.take(
                rf"Clashes (?:take ({NUMBER}) bundles from ({NAME})|rule out ({NUMBER}) further choices)"
            ):
                agents = [self.holder(match[2])] if match[2] else range(self.n)
                lost = {a: self.clashing(state, a) for a in agents}
                count, said = sum(map(len, lost.values())), number(match[1] or match[3])
                self.follows(count >= said or state.ahead, f"false: {match[0]}")
                state.ahead = True  # The reader has dropped all that clash, and the text perhaps only some.
                for a in agents:
                    state.options[a] -= lost[a]
                self.leave()
            elif match := p.take(rf"The computer rules (?:it|the rest) out in ({NUMBER}) steps?"):
                self.leave(number(match[1]))
                closed = True
            elif p.take("The computer deals out the other items in every way, and always finds a clash"):
                self.leave(1)
                closed = True
            elif match := p.take("Now nobody can hold (.*)"):
                kinds = self.bundle("{" + ", ".join(listed(match[1])) + "}")
                self.follows(not any(dot(kinds, b) for own in state.options for b in own), match[0])
                closed = True
            else:
                closed = self.count(p, state)
        p.end()
        return state, closed

    def count(self, p, state):
        match = p.expect(
            rf"(?:Now, of the items in ({BUNDLE}),|Now|If we weigh the items by ({ROW}), then) (.*)"
        )
        weights = self.bundle(match[1]) if match[1] else (1,) * len(self.types)
        weights = rows_in(match[2])[0] if match[2] else weights
        need(len(weights) == len(self.types), "the weights")
        bound = r"(?:none|at (most|least) (-?\d+(?:,\d+)*)(?: items?)?(?: each)?)"
        clauses = re.findall(rf"(?:, and |, )?(.+?) ha(?:s|ve) {bound}(?=, |$)", match[3])
        need(clauses and len({side or "most" for _, side, _ in clauses}) == 1, f"not recognised: {match[0]}")
        sign, bounds, unnamed = 1 if clauses[0][1] == "least" else -1, {}, []
        for who, _, amount in clauses:
            if many := re.fullmatch(rf"(\d+) of the {NOUN}s", who):
                unnamed += [sign * number(amount or "0")] * int(many[1])
            else:
                agents = range(self.n) if re.fullmatch(f"each {NOUN}", who) else map(self.holder, listed(who))
                bounds |= dict.fromkeys(agents, sign * number(amount or "0"))
        least = [min((sign * dot(weights, b) for b in own), default=float("inf")) for own in state.options]
        rest = sorted(set(range(self.n)) - set(bounds), key=least.__getitem__)
        need(len(rest) == len(unnamed), "not everyone has one bound")
        bounds |= dict(zip(rest, sorted(unnamed)))
        self.follows(all(least[a] >= bound for a, bound in bounds.items()), f"does not follow: {match[0]}")
        sums = p.expect(
            rf"That makes ({NUMBER}), (but|and) (?:there is|there are|all items weigh) ({NUMBER})"
        )
        made, total = number(sums[1]), number(sums[3])
        need((made, total) == (sign * sum(bounds.values()), dot(weights, self.copies)), f"false: {sums[0]}")
        slack = sign * (total - made)
        need((slack < 0) == (sums[2] == "but"), f"does not follow: {sums[0]}")
        if slack >= 0:
            gap = f"is more than {slack:,} {'above' if sign > 0 else 'below'}" if slack else "differs from"
            p.say(f"So no bundle {gap} its bound")
            for a, own in enumerate(state.options):
                own -= {b for b in own if sign * dot(weights, b) > bounds[a] + slack}
        return slack < 0

    # Share bounds.

    def shares(self):
        p, c = self.next("Arcs"), 1 if self.c is None else self.c
        match = p.expect(
            "Fix a row, and draw an arc from i to j if i judges j by it(, or if j judges i by its negative)?"
        )
        arcs = {}
        for row, own, other in self.tests():
            arcs.setdefault(row, set()).add((own, other))
            if match[1]:
                arcs.setdefault(negated(row), set()).add((other, own))
        if not c:
            p.say("The row's value of a bundle can then never rise along an arc")
        elif not p.take(
            f"Along each arc, the row's value of a bundle then rises by at most {f'{c} times ' * (c > 1)}the "
            f"row's largest {'absolute ' * bool(match[1])}entry"
        ):
            p.say(f"Of the items that the row counts, j then holds at most {c} more than i")
            p.say(f"Along a path of d arcs, the number rises by at most {f'{c} ' * (c > 1)}d")
        p.end()
        bounds = []
        while self.peek("(Upper|Lower) bounds?"):
            bounds += self.share_bounds(self.waiting.pop(0), arcs, c)
        if self.waiting[0].take(rf"The bundle of {NAME} has {NUMBER} further bounds? of this kind"):
            self.next("").end()
            self.leave()
        if self.peek("The sets"):
            self.parity(self.next("The sets"), self.next("Contradiction"), bounds)
        elif self.waiting[0].take("Both bounds are for the same row, and no k meets both"):
            self.next("Contradiction").end()
            need(
                any(x[:2] == y[:2] and x[2] != y[2] and x[3] + y[3] < 0 for x in bounds for y in bounds), "k"
            )
        else:
            self.leave()

    def share_bounds(self, p, arcs, c):
        """Each is the agent, a row, the sign of the inequality, and its right side."""
        rows = p.expect(
            rf"(?:One row|Each of ({NUMBER}) rows)(?: of ({NAME}))? (counts all|counts a set of|values all "
            rf"the items together at) (at most |at least )?({NUMBER})(?: items?)?(?:: (.*))?"
        )
        paths = p.expect(rf"Under it, ({NAME}) (is reached from|reaches) (.*)")
        sums = p.expect(
            rf"So if {paths[1]} (?:holds k items(?: of the set)?|has a bundle of the value k), then "
            rf"adding up all the bundles gives (\d+) k ([-+]) ({NUMBER}) ([<>])= ({NUMBER}), "
            rf"and hence k \4= ({NUMBER})"
        )
        p.end()
        agent, sign, total = self.holder(paths[1]), 1 if sums[4] == "<" else -1, number(rows[5])
        need(
            (paths[2], sums[2]) == (("is reached from", "-") if sign > 0 else ("reaches", "+")),
            "the direction",
        )
        layers = [(int(a), int(b)) for a, b in re.findall(rf"(\d+) {NOUN}s? by (\d+) arc", paths[3])]
        distances = [0] + [distance for count, distance in layers for _ in range(count)]
        need(len(distances) == int(sums[1]) == self.n and number(sums[5]) == total, "the sum")
        limit = (sign * total + number(sums[3])) // self.n
        need(sign * limit == number(sums[6]), "the rounding")

        def fits(row):
            pairs, found, layer = [arc[::-sign] for arc in arcs[row]], {agent: 0}, {agent}
            while layer := {end for start, end in pairs if start in layer and end not in found}:
                found |= dict.fromkeys(layer, max(found.values()) + 1)
            worth = dot(row, self.copies)
            return (
                sorted(found.values()) == distances
                and c * max(map(abs, row)) * sum(distances) == number(sums[3])
                and (sign * worth <= sign * total if rows[4] else worth == total)
                and (rows[3].startswith("values") or set(row) <= {0, 1})
                and (rows[3] != "counts all" or set(row) == {1})
                and (not rows[2] or any((row, self.holder(rows[2]), a) in tests for a in range(self.n)))
            )

        tests = self.tests()
        named = (rows_in(rows[6]) or self.bundles(rows[6])) if rows[6] else arcs
        fitting = [row for row in named if row in arcs and fits(row)]
        need(len(fitting) >= number(rows[1] or "1"), f"false: {rows[0]}")
        return [(agent, row, sign, limit) for row in fitting]

    def parity(self, p, q, bounds):
        start = p.expect(r"Start from the (\d+) sets? (.*?)(?:, with all copies)?")
        closed = p.expect(
            "The symmetric difference of any one or more of them is (?:a set|the set of positive entries of "
            "a row) with such a lower bound(, or the set of all items)?"
        )
        agent = self.holder(p.expect(rf"So ({NAME}) holds an item of it")[1])
        met = {
            tuple(map(bool, row))
            for a, row, sign, limit in bounds
            if (a, sign) == (agent, -1) and limit < 0 <= min(row)
        }
        met |= {(True,) * len(self.types)} if met and closed[1] else set()
        sums = [(False,) * len(self.types)]
        for one in self.bundles(start[2]):
            sums += [tuple(a != bool(b) for a, b in zip(known, one)) for known in sums]
        need(len(sums) == 2 ** int(start[1]) and met.issuperset(sums[1:]), "some difference need not be met")
        q.say(f"There are {len(sums):,} ways to choose some of these sets")
        few = q.expect(
            rf"(?:But|Each item is worth at least ({NUMBER}) in the upper bound, so) {self.holders[agent]} "
            rf"has at most (\d+) items?, so its bundle has at most ({NUMBER}) subsets?"
        )
        least, size = number(few[1] or "1"), int(few[2])
        uppers = [limit for a, row, sign, limit in bounds if (a, sign) == (agent, 1) and min(row) >= least]
        need(any(limit // least <= size for limit in uppers), "the bundle may be larger")
        need(number(few[3]) == 2**size < len(sums), "there are enough subsets")
        q.say(
            "Hence two choices have symmetric differences that meet the bundle in the same items. The sets "
            "that are in just one of the two choices then have a symmetric difference that misses the "
            "bundle, which cannot be"
        )
        p.end()
        q.end()

    # Notions as texts.

    def meets(self, name, owners, pair=None):
        """None for a notion that the reader does not know."""
        world = self.world
        if match := re.fullmatch(r"ef(x|\d*)", name):
            c = None if match[1] == "x" else int(match[1] or 0)
            return world.content(*pair, owners, c) if pair else world.is_fair(owners, c)
        if name == "po":
            return not any(world.dominates(better, owners) for better in world.allocations())
        sizes = [owners.count(holder) for holder in range(self.n)]
        return max(sizes) - min(sizes) <= 1 if name == "balanced" else None

    def all_allocations(self, words):
        p, world = self.next("Cases"), self.world
        every = set(world.allocations())
        total = p.expect(rf"There (?:is|are) ({NUMBER}) allocations?(, if copies are not told apart)?")
        need(number(total[1]) == len(every), "the number of allocations")
        if p.take("The computer finds that each fails the notion( or breaks a constraint)?"):
            p.end()
            return self.leave(len(every))
        if match := p.take(rf"The constraints leave ({NUMBER}) of them"):
            every = {
                owners
                for owners in every
                for named in [world.named(owners)]
                if all(rule(who, Counter(named[who])) for who in named for rule in self.constraints)
            }
            need(number(match[1]) == len(every), "what the constraints leave")
        p.end()
        while self.peek(r"Case \d+"):
            p, known = self.waiting.pop(0), {}
            every.discard(owners := self.owners(self.handed_out(p.expect(".*")[0])))
            while p.sentences:
                match = p.expect(
                    rf"(?:This|It) (fails|meets) ({NAME})(?: for ({NAME})(?: towards ({NAME}))?)?"
                    r"(?:, as is shown by the allocation in which (.*?))?(?:: (\S+) (<=?) (\S+))?"
                )
                known[match[2]] = met = match[1] == "meets"
                agents = world.document.get("agents") or [f"a{a + 1}" for a in range(len(world.home))]
                pair = match[4] and match[2][:2] == "ef" and (agents.index(match[3]), self.holder(match[4]))
                need(self.meets(match[2], owners, pair) in (met, None), f"false: {match[0]}")
                if match[5] and match[2] == "po":
                    need(
                        world.dominates(self.owners(self.handed_out(match[5])), owners), f"false: {match[0]}"
                    )
                if match[6]:
                    need(Fraction(match[6]) < Fraction(match[8]), f"false: {match[0]}")
            unknown = sorted(set(re.findall(NAME, words)) - {"and", "or", "not", *known})
            for guess in product([False, True], repeat=len(unknown)):
                truths = known | dict(zip(unknown, guess))
                expression = re.sub(
                    NAME, lambda word, truths=truths: str(truths.get(word[0], word[0])), words
                )
                need(not eval(expression), f"{p.heading} may still meet the notion")
        return need(not every, "an allocation is left out")
