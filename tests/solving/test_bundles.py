"""The compiled search over bundles, against the brute force."""

import random
from itertools import islice, permutations

import numpy as np
import pytest
import reference
from helpers import ROOT

import fairsearch
from fairsearch.finding.strategies.auto.shapes import draw_shape
from fairsearch.model.fairness import Fairness
from fairsearch.model.reduction import reduce, reduce_rows
from fairsearch.solving.backends.bundles import arrays as lister
from fairsearch.solving.backends.bundles import search as listing
from fairsearch.solving.backends.bundles.backend import exhaust
from fairsearch.solving.backends.bundles.search import Listing
from fairsearch.solving.bundle_index import TooManyBundles
from fairsearch.solving.question import Question
from fairsearch.solving.symmetry import Symmetries
from fairsearch.solving.trees.prover import grow_tree
from fairsearch.verifier.refutations import check_refutation
from fairsearch.verifier.trees import check_tree, unpacked


def by_brute_force(question):
    """The counts by agent and type of every fair allocation."""
    reduced, fair = question.reduced, set()
    values = reduced.rows[reduced.row_of].tolist()
    table = reference.externalities({"model": "asymmetric", "values": values, "copies": reduced.copies})
    kinds = np.repeat(np.arange(reduced.types), reduced.copies)
    for holders in reference.allocations(table):
        counts = np.zeros((reduced.agents, reduced.types), np.int64)
        np.add.at(counts, (list(holders), kinds), 1)
        if counts.tobytes() not in fair and reference.accepts(
            table, holders, question.c, question.fairness.consensus
        ):
            fair.add(counts.tobytes())
    return fair


def listed(question, **options):
    return [counts for batch in Listing(question, **options).batches() for counts in batch]


def symmetric_question(seed, agents, copies, c, lowest=0):
    chance = random.Random(seed)
    shape = draw_shape(agents, sum(copies), copies, chance)
    rows = np.array([[chance.randint(lowest, 9) for _ in copies] for _ in shape.pairs])
    return Question(reduce_rows(shape.tensor(rows), copies), Fairness(c))


@pytest.mark.parametrize("seed", range(150))
def test_every_fair_allocation_is_listed_once(seed):
    reduced = reduce(fairsearch.load(reference.random_document(seed, 130)))
    question = Question(reduced, Fairness(seed % 3, consensus=seed % 4 == 0 and reduced.agents < 4))
    fair = by_brute_force(question) if reduced.types else {b""}
    assert sorted(counts.tobytes() for counts in listed(question)) == sorted(fair)
    first = Listing(question, up_to_symmetry=True).first()
    assert first.tobytes() in fair if fair else first is None


@pytest.mark.parametrize("seed", range(6))
def test_values_past_64_bits_are_told_apart(seed):
    chance = random.Random(seed)
    values = [
        [[chance.choice((1, 1, -1)) * 10**30 + chance.randint(-2, 2) for _ in range(4)] for _ in range(3)]
        for _ in range(3)
    ]
    tensor = np.array(values, object) * (1 - np.eye(3, dtype=int))[:, :, None]
    question = Question(reduce_rows(abs(tensor) if seed % 2 else tensor, [1, 2, 1, 1]), Fairness(1))
    assert {counts.tobytes() for counts in listed(question)} == by_brute_force(question)


@pytest.mark.parametrize(
    ("agents", "copies", "c"), [(3, [2, 2, 2], 1), (4, [1] * 6, 1), (5, [2, 2, 1], 0), (6, [3, 3, 2], 1)]
)
@pytest.mark.parametrize("seed", range(8))
def test_up_to_symmetry_every_orbit_is_met(agents, copies, c, seed):
    question = symmetric_question(seed, agents, copies, c, lowest=-2 * (seed % 2))
    generators, reached = list(Symmetries(question).generators()), listed(question, up_to_symmetry=True)
    seen = {counts.tobytes() for counts in reached}
    for counts in reached:
        for image in (counts[np.ix_(*generator)] for generator in generators):
            if image.tobytes() not in seen:
                seen.add(image.tobytes())
                reached.append(image)
    assert seen == {counts.tobytes() for counts in listed(question)}


@pytest.mark.kernels
def test_agents_who_are_alike_are_not_permuted():
    question = Question(reduce(fairsearch.load([[7, 5, 3, 2, 1, 1]] * 5)), Fairness(1))
    few, everything = listed(question, up_to_symmetry=True), listed(question)
    assert len(few) * 20 < len(everything)
    images = {counts[list(order)].tobytes() for counts in few for order in permutations(range(5))}
    assert images == {counts.tobytes() for counts in everything}


@pytest.mark.parametrize(("name", "order"), [("7x11", 7), ("9x14", 9), ("12x19", 12)])
def test_symmetry_shortens_a_refutation(name, order):
    question = Question(reduce(fairsearch.load(ROOT / "models" / f"no-chores-{name}.json")), Fairness(1))
    plain, short = Listing(question), Listing(question, up_to_symmetry=True)
    assert plain.first() is None and short.first() is None
    assert short.steps * order < 2 * plain.steps


@pytest.mark.parametrize("agents", [9, 17, 63])
def test_more_agents_than_a_vector_has_lanes(agents):
    question = Question(reduce(fairsearch.load([[3, 2, 1]] * agents)), Fairness(1))
    assert sum(Listing(question).tallies()) == agents * (agents - 1) * (agents - 2)


def test_many_copies_share_words_between_sizes():
    question = Question(reduce_rows(np.array([[[0], [1]], [[1], [0]]]), [2_000]), Fairness(6))
    assert sorted(int(counts[0, 0]) for counts in listed(question)) == list(range(997, 1_004))


def test_a_list_goes_on_where_it_stopped_whatever_the_cache_holds(monkeypatch):
    question = symmetric_question(1, 5, [2, 2, 2, 1], 1)
    expected = np.array(listed(question))
    monkeypatch.setattr(lister, "_CACHE_WORDS", 200)
    monkeypatch.setattr(listing, "_WORDS_PER_SLICE", 50)
    search = Listing(question)
    batches = [*islice(search.batches(2), 30), *search.batches(3)]
    assert len(expected) > 60 and max(map(len, batches)) <= 3 and search.finished
    assert np.array_equal(np.concatenate(batches), expected)


def test_too_many_bundles_are_refused():
    with pytest.raises(TooManyBundles, match="too many"):
        Listing(Question(reduce(fairsearch.load([list(range(-15, 15))] * 3)), Fairness(1)))


@pytest.mark.parametrize(("name", "kind"), [("cycle-3x3", "steps"), ("no-chores-6x10", "tree")])
def test_a_quick_refutation_comes_with_the_proof_that_is_quicker_to_check(name, kind):
    question = Question(reduce(fairsearch.load(ROOT / "models" / f"{name}.json")), Fairness(1))
    refutation = exhaust(question).refutation
    assert kind in refutation
    check_refutation(*question.terms, refutation)


def test_agents_who_are_alike_are_not_permuted_in_a_tree():
    question = Question(reduce(fairsearch.load([[9, 8, 7, 5, 4, 2, 2, 1, 1, 1, 1]] * 5)), Fairness(0))
    short, plain = (grow_tree(question, symmetric=symmetric).refutation for symmetric in (True, False))
    check_tree(*question.terms, short)
    assert 3 * len(unpacked(short["tree"][0]["steps"])) < len(unpacked(plain["tree"][0]["steps"]))


@pytest.mark.parametrize("agents", [9, 64])
def test_a_tree_takes_as_many_agents_as_a_word_has_bits(agents):
    question = Question(reduce(fairsearch.load([[1]] * agents)), Fairness(0))
    check_tree(*question.terms, grow_tree(question, symmetric=False).refutation)
    assert grow_tree(question.at(1), symmetric=False).counts.sum() == 1
