"""What the explanation of a search says is held against every allocation, judged by the verifier."""

import random
from collections import Counter
from itertools import permutations, product

from helpers import ROOT

import fairsearch
from fairsearch.model.fairness import Fairness
from fairsearch.model.reduction import reduce
from fairsearch.runtime.clock import Deadline
from fairsearch.solving.explaining import misses
from fairsearch.solving.explaining.bundle_sizes import Sizes
from fairsearch.solving.explaining.search import _stories, explain_search
from fairsearch.solving.question import Question

SEVEN = ROOT / "models" / "no-chores-7x11.json"


def envious_pairs(question, bundles):
    problem, c, consensus = question.terms
    return {
        (own, other)
        for row, own, other in problem.comparisons(consensus)
        if not problem.accepts(row, bundles[own], bundles[other], c)
    }


def allocations(question):
    n = question.reduced.agents
    shares = [[s for s in product(range(k + 1), repeat=n) if sum(s) == k] for k in question.reduced.copies]
    return [list(zip(*by_type)) for by_type in product(*shares)]


def profile(bundles):
    return tuple(sorted(map(sum, bundles), reverse=True))


def random_questions(count):
    chance = random.Random(0)
    for _ in range(count):
        n, m, lowest = chance.randint(2, 3), chance.randint(1, 3), chance.choice([0, 0, -2])
        rows = [[chance.randint(lowest, 4) for _ in range(m)] for _ in range(n * n)]
        step = chance.choice([0, n])  # Without a step, the instance is symmetric under rotation.
        values = [[rows[i * step + (j - i) % n] if i != j else [0] * m for j in range(n)] for i in range(n)]
        instance = fairsearch.Instance(values, model="asymmetric", copies=chance.choices([1, 2, 3], k=m))
        c, notion = chance.choice([(0, "ef"), (0, "ef"), (1, "ef"), (1, "efx")])
        yield Question(reduce(instance), Fairness.checked(c, chance.random() < 0.3, notion))


def test_sizes_and_near_misses_agree_with_all_allocations():
    seen = Counter()
    for question in random_questions(300):
        sizes, judged = Sizes(question), [(a, envious_pairs(question, a)) for a in allocations(question)]
        profiles, listed_all = sizes.profiles
        assert listed_all and {profile(a) for a, envious in judged if not envious} <= set(profiles)
        if not profiles or not all(envious for _, envious in judged):
            seen["fair" if profiles else "no split"] += 1
            assert profiles or "That leaves no" in next(_stories(question, "abc"))
            continue
        near = misses.NearMisses(sizes.agents)
        near.search(question, sizes)
        alone = [(a, *pairs) for a, pairs in judged if len(pairs) == 1 and {*profile(a)} <= {*sizes.possible}]
        assert near.complete and near.by_pair == Counter(pair for _, pair in alone)
        by_sizes = Counter((profile(a), (sum(a[own]), sum(a[other]))) for a, (own, other) in alone)
        assert by_sizes == {(p, pair): k for p, some in near.by_profile.items() for pair, k in some.items()}
        seen["near misses"] += bool(alone)
        *_, story = _stories(question, "abc")
        assert (f"{len(near.by_pair)} of the {len(near.pairs)} ordered pairs matter" in story) == bool(alone)
    assert min(seen[kind] for kind in ("fair", "no split", "near misses")) >= 10


def test_the_rates_of_envy_count_every_two_bundles():
    for question in random_questions(25):
        sizes, copies, n = Sizes(question), question.reduced.copies, question.reduced.agents
        bundles = [b for b in product(*(range(k + 1) for k in copies)) if sum(b) <= sizes.largest]
        ways, rejected, peaceful = Counter(), Counter(), set()
        for first, second in product(bundles, repeat=2):
            if all(a + b <= k for a, b, k in zip(first, second, copies)):
                for own, other in permutations(range(n), 2):
                    envious = envious_pairs(question, [first if i == own else second for i in range(n)])
                    key = sum(first), sum(second)
                    ways[key] += 1
                    rejected[key] += (own, other) in envious
                    peaceful |= set() if envious & {(own, other), (other, own)} else {key}
        for key in product(range(sizes.largest + 1), repeat=2):
            found = sizes.ways[key], sizes.rejected[key], bool(sizes.peaceful[key])
            assert found == (ways[key], rejected[key], key in peaceful)


def test_seven_agents_are_explained():
    lines = fairsearch.solve(SEVEN, 1).explanation.splitlines()
    assert lines[1].startswith("  more than 4 items")
    assert "5 ways to split 11 items into 7 bundles" in lines[3]
    assert lines[5] == "  2+2+2+2+2+1+0: two or more pairs are always envious."
    assert lines[-1].startswith("42 of the 42 ordered pairs matter")


def test_an_explanation_claims_no_more_than_its_work_shows(monkeypatch):
    monkeypatch.setattr(misses, "_MAX_STEPS", 6)
    instance = fairsearch.load(SEVEN)
    question = Question(reduce(instance), Fairness(1))
    *_, story = _stories(question, instance.agents)
    assert "two or more" not in story and "too much work to tell whether 42 ordered pairs" in story
    assert list(explain_search(question, instance.agents, Deadline.after(0))) == []
