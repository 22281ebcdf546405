"""The Gram certificate: found on disguised instances, never for a c that can be met, and hard to forge."""

import random
from itertools import combinations, product

import numpy as np
import pytest
from helpers import case
from mutations import JUNK, changed, paths

import fairsearch
from fairsearch.constructions import hadamard
from fairsearch.model.fairness import Fairness
from fairsearch.model.reduction import reduce
from fairsearch.solving.bounds import Bounds
from fairsearch.solving.gram import refute_consensus
from fairsearch.solving.question import Question
from fairsearch.verifier.gram import Pairs, Share, _matrix
from fairsearch.verifier.shares import share_bounds


def disguised(differences, copies, seed):
    """Agents and items shuffled, and every row rescaled."""
    chance = np.random.default_rng(seed)
    n, _, m = differences.shape
    agents, items = chance.permutation(n), chance.permutation(m)
    values = differences[agents][:, agents][:, :, items] * chance.integers(1, 9, (n, n, 1))
    return fairsearch.Instance(values, model="asymmetric", copies=[copies[x] for x in items])


def consensus(agents):
    document = fairsearch.construct("consensus", agents, model="asymmetric").to_dict()
    return np.array(document["values"]), document["copies"]


def signed_hub(order):
    matrix = hadamard.matrix(order)
    rows = (matrix * matrix[0])[:, 2:]
    served, values = np.vstack([rows, -rows[1:]]), np.ones((2 * order, 2 * order, order - 2), int)
    values[0, 1:], values[1:, 1:] = served, served[:, None]
    values[np.diag_indices(2 * order)] = 0
    return values, [order] * (order - 2)


def refuted(instance, upper=None):
    question = Question(reduce(instance), Fairness(0, consensus=True))
    return max((c for c, _ in refute_consensus(Bounds(question, None, upper))), default=0)


@pytest.fixture(scope="module")
def genuine():
    return {
        "pairs": fairsearch.solve(case("consensus-6"), 2, consensus=True, certify=True).certificate,
        "share": fairsearch.solve(disguised(*signed_hub(28), 1), 1, certify=True).certificate,
    }


@pytest.mark.parametrize("agents", [8, 12, 14, 20])
def test_consensus_needs_half_the_agents(agents):
    c = agents // 2 - 1
    assert refuted(disguised(*consensus(agents), agents), upper=c + 1) == c


def test_solve_certifies_by_the_gram_matrix(genuine):
    for certificate in genuine.values():
        assert certificate["version"] == 2 and "gram" in certificate["proof"]["refutation"]
        assert "has no complete" in fairsearch.verify(certificate).statement
        assert not fairsearch.verify({**certificate, "version": 1}).valid


def test_the_signed_hub_of_order_44_has_no_ef2_allocation():
    result = fairsearch.solve(disguised(*signed_hub(44), 2), 2, certify=True)
    assert (result.status, result.decided_by) == ("none", "gram") and "Gram matrix" in result.explanation
    assert fairsearch.verify(result.certificate).valid


def test_weights_are_found_where_equal_ones_fail(monkeypatch):
    values, copies = consensus(8)
    extra = np.random.default_rng(0).integers(2, size=(8, 8, 1)) * (1 - np.eye(8, dtype=int))[:, :, None]
    instance = disguised(np.dstack([values, extra]), [*copies, 1], 3)
    assert refuted(instance) == 3
    monkeypatch.setattr("fairsearch.solving.gram._Programme.best_weights", lambda _: None)
    assert refuted(instance) < 3


def test_the_bound_is_the_lower_end_where_search_is_hopeless(time_runs_out):
    seen = []
    limit = time_runs_out(when=lambda: any("in 6.." in report.message for report in seen))
    result = fairsearch.solve(
        fairsearch.construct("consensus", 12), consensus=True, time_limit=limit, progress=seen.append
    )
    assert result.lower == 6


def small_question(seed):
    chance = random.Random(seed)
    n, m = chance.choice([(2, 3), (3, 2), (3, 3), (4, 2)])
    pool = [[chance.randint(-2, 2) for _ in range(m)] for _ in range(chance.randint(1, 4))]
    values = [[[0] * m if i == j else chance.choice(pool) for j in range(n)] for i in range(n)]
    instance = fairsearch.Instance(
        values, model="asymmetric", copies=[chance.randint(1, 4) for _ in range(m)]
    )
    return Question(reduce(instance), Fairness(chance.randint(0, 2), consensus=seed % 2 == 0))


def fair_allocations(problem, c, consensus):
    splits = [
        [s for s in product(range(k + 1), repeat=problem.agents) if sum(s) == k] for k in problem.copies
    ]
    comparisons = list(problem.comparisons(consensus))
    for columns in product(*splits):
        bundles = list(zip(*columns))
        if all(problem.accepts(row, bundles[own], bundles[other], c) for row, own, other in comparisons):
            yield bundles


def test_every_fair_allocation_meets_every_product():
    met = 0
    for question in map(small_question, range(60)):
        problem, c, consensus = question.terms
        bounds, n = share_bounds(problem, c, consensus), problem.agents
        for bundles in list(fair_allocations(problem, c, consensus))[::7]:
            scopes = [
                (
                    Share(problem, [bound for bound in bounds if bound.agent == agent]),
                    [[*(x - k // n for x, k in zip(bundles[agent], problem.copies)), 1]],
                )
                for agent in range(n)
            ]
            if consensus:
                scopes.append((Pairs(problem, c), [np.subtract(*pair) for pair in combinations(bundles, 2)]))
            for scope, vectors in scopes:
                kinds, rows = range(scope.size), range(len(problem.rows))
                for term in [*map(scope.row, rows), *map(scope.least, kinds), *map(scope.most, kinds)]:
                    assert sum(np.dot(term.left, z) * np.dot(term.right, z) for z in vectors) <= term.limit
                    met += 1
    assert met > 5_000


def test_what_is_refuted_has_no_allocation():
    found = 0
    for seed in range(40):
        chance = np.random.default_rng(seed)
        values = chance.choice([-3, -2, 2, 3], (3, 3, 4)) * (1 - np.eye(3, dtype=int))[:, :, None]
        instance = fairsearch.Instance(values, model="asymmetric", copies=chance.integers(1, 3, 4).tolist())
        if c := refuted(instance):
            found += 1
            question = Question(reduce(instance), Fairness(c, consensus=True))
            assert next(fair_allocations(*question.terms), None) is None
    assert found >= 5


@pytest.mark.parametrize("top", [1, 127, 128, 10**30])
def test_the_packed_matrix_is_the_plain_one(top):
    chance = random.Random(top)
    draw = lambda: tuple(chance.choice([-top, top, 0, 1]) for _ in range(4))  # noqa: E731
    for count in (0, 1, 1, 1, 2, 9):
        outer = [(chance.choice([-3, -1, 0, 1]), draw(), draw()) for _ in range(count)]
        plain = [[sum(w * a[i] * b[j] for w, a, b in outer) for j in range(4)] for i in range(4)]
        assert list(_matrix(outer, 4)) == plain


GRAM = ("proof", "refutation", "gram")


@pytest.mark.parametrize("kind", ["pairs", "share"])
@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        (("claim", "c"), lambda c: c + 1, "not exceeded|not diagonally dominant"),
        (("instance", "copies"), lambda copies: [2 * k for k in copies], "not exceeded|not diagonally"),
        ((*GRAM, "diagonal"), lambda diagonal: [3 * abs(d) for d in diagonal], "not diagonally dominant"),
        ((*GRAM, "diagonal"), lambda diagonal: [0] * len(diagonal), "not exceeded"),
        ((*GRAM, "weights"), lambda weights: [0] * len(weights), "not diagonally dominant"),
        ((*GRAM, "weights"), lambda weights: [-w for w in weights], "a weight"),
        ((*GRAM, "weights"), lambda weights: weights[1:], "entries"),
        ((*GRAM, "squares"), lambda squares: squares * 3, "not diagonally dominant"),
        ((*GRAM, "squares", 0, 0), 0.5, "not whole numbers"),
    ],
)
def test_forgeries_are_rejected(genuine, kind, path, value, reason):
    result = fairsearch.verify(changed(genuine[kind], path, value))
    assert not result.valid and any(part in result.reason for part in reason.split("|"))


def test_a_proof_serves_only_its_own_scope(genuine):
    assert (
        "only consensus" in fairsearch.verify(changed(genuine["pairs"], ("claim", "consensus"), False)).reason
    )
    other = changed(genuine["share"], ("proof", "refutation", "agent"), lambda agent: (agent + 1) % 56)
    assert not fairsearch.verify(other).valid


def test_junk_proves_no_false_claim(genuine):
    assert fairsearch.solve(case("consensus-6"), 9, consensus=True).status == "exists"
    false = changed(genuine["pairs"], ("claim", "c"), 9)
    for path, junk in product(paths(false["proof"], ("proof",)), [*JUNK, -(10**30)]):
        assert not fairsearch.verify(changed(false, path, junk)).valid
