"""The formula by levels, and the clauses that break its symmetries, against brute force."""

import random
from dataclasses import replace
from itertools import combinations, product

import pytest
from helpers import ROOT, dimacs_clauses
from mutations import changed
from pysat.solvers import Solver

import fairsearch
from fairsearch.model.fairness import Fairness
from fairsearch.solving.backends import cpsat, sat
from fairsearch.solving.backends.cadical import SatAnswer, solve_with_proof
from fairsearch.solving.backends.levels import suits_levels, symmetries_to_break
from fairsearch.solving.backends.linear_levels import strengthen
from fairsearch.solving.question import Question
from fairsearch.verifier.cnf import FALSE
from fairsearch.verifier.constraints import Constraints
from fairsearch.verifier.leaders import break_symmetries
from fairsearch.verifier.levels import LevelFormula
from fairsearch.verifier.lrat import check_lrat
from fairsearch.verifier.model import allocation_model
from fairsearch.verifier.problem import Problem
from fairsearch.verifier.reading import Rejected, TooLarge
from fairsearch.verifier.refutations import check_refutation

POOLS = [[0, 1], [0, 1], [-1, 0, 1], [-1, 0], [0, 1, 2, 3], [-3, -2, 0, 1, 2, 5]]


def random_question(seed):
    """Often circulant or with few rows, so that there are symmetries and share bounds."""
    chance = random.Random(seed)
    agents, pool = chance.choice([1, 2, 3, 3, 3, 4]), chance.choice(POOLS)
    copies = [chance.choice([0, 1, 1, 1, 2, 2, 3]) for _ in range(chance.choice([0, 1, 2, 3, 3, 3, 4]))]
    while agents ** sum(copies) > 1100:
        copies.pop()
    rows = [tuple(chance.choice(pool) for _ in copies) for _ in range(chance.choice([1, 2, 3, 6]))]
    if chance.random() < 0.3:
        rows = [rows[0][k:] + rows[0][:k] for k in range(len(copies))] or rows
    word, circulant = [chance.randrange(len(rows)) for _ in range(agents)], chance.random() < 0.6
    row_of = tuple(
        tuple(word[j - i] if circulant else chance.randrange(len(rows)) for j in range(agents))
        for i in range(agents)
    )
    teammates = tuple((chance.choice(word),) for _ in range(agents)) if seed % 7 == 0 else ()
    problem = Problem(tuple(rows), row_of, tuple(copies), teammates)
    if seed % 4 == 0:
        return replace(problem, notion="efx"), 1, seed % 5 == 0
    return problem, chance.choice([0, 0, 1, 1, 2]), seed % 5 == 0


def random_constraints(problem, seed):
    chance, agents, kinds = random.Random(seed), range(problem.agents), range(len(problem.copies))

    def few(*pools):
        return tuple(
            tuple(map(chance.choice, pools)) for _ in range(chance.choice([0, 0, 1]) if kinds else 0)
        )

    sizes = tuple((chance.choice([0, 0, 0, 0, 1]), chance.choice([1, 2, 3, 9, 9, 9])) for _ in agents)
    return Constraints(sizes, few(agents, kinds, [1, 1, 2]), few(agents, kinds), few(kinds, kinds))


def content(row, own, other, c, notion):
    """By the definitions, item by item."""
    parts = [
        sign * v for sign, bundle in ((-1, own), (1, other)) for v, k in zip(row, bundle) for _ in range(k)
    ]
    if notion == "efx":
        return all(sum(parts) <= part for part in parts if part > 0)
    return any(sum(parts) <= sum(gone) for size in range(c + 1) for gone in combinations(parts, size))


def fair_allocations(problem, c, consensus):
    splits = [
        [split for split in product(range(copies + 1), repeat=problem.agents) if sum(split) == copies]
        for copies in problem.copies
    ]
    allocations = (tuple(zip(*columns)) or ((),) * problem.agents for columns in product(*splits))
    comparisons = set(problem.comparisons(consensus))
    return {
        bundles
        for bundles in allocations
        if all(content(row, bundles[i], bundles[j], c, problem.notion) for row, i, j in comparisons)
    }


def solutions(levels):
    literals = [literal for bundle in levels.counts for count in bundle for literal in count.chain]
    found = set()
    with Solver(name="minisat22", bootstrap_with=levels.formula.finished()) as solver:
        while solver.solve():
            true = set(solver.get_model())

            def value(number, true=true):
                return number.least + sum(literal in true for literal in number.chain)

            bundles = tuple(tuple(map(value, bundle)) for bundle in levels.counts)
            assert list(map(value, levels.sizes)) == list(map(sum, bundles))
            found.add(bundles)
            solver.add_clause([-literal if literal in true else literal for literal in literals] or [FALSE])
    return found


def test_the_solutions_are_exactly_the_fair_allocations():
    empty = 0
    for seed in range(240):
        question = random_question(seed)
        fair = fair_allocations(*question)
        assert solutions(LevelFormula(*question)) == fair, seed
        empty += not fair
    assert 20 < empty < 200


def test_the_solutions_meet_the_constraints():
    narrowed = 0
    for seed in range(200):
        problem, c, consensus = random_question(seed)
        constraints, fair = random_constraints(problem, seed), fair_allocations(problem, c, consensus)
        met = {bundles for bundles in fair if not any(constraints.broken(bundles))}
        assert solutions(LevelFormula(replace(problem, constraints=constraints), c, consensus)) == met, seed
        narrowed += set() < met < fair
    assert narrowed > 20


def symmetric_question(seed):
    """The row of i and j depends on j - i alone. Sometimes the types turn round together with the agents."""
    chance = random.Random(seed)
    agents, types = chance.choice([(2, 2), (3, 2), (3, 3), (3, 3), (4, 2)])
    pool, turning = chance.choice(POOLS), agents == types and seed % 2
    rows = [[chance.choice(pool) for _ in range(types)] for _ in range(chance.choice([1, 3]))]
    word = [[0] * types, *(chance.choice(rows) for _ in range(agents - 1))]
    values = [
        [[word[j - i][t - i * turning] for t in range(types)] for j in range(agents)] for i in range(agents)
    ]
    copies = [chance.choice([1, 2] if types == 3 else [1, 2, 3])] * types
    instance = fairsearch.load({"model": "asymmetric", "values": values, "copies": copies})
    c, notion = chance.choice([(0, "ef"), (1, "ef"), (1, "ef"), (1, "efx")])
    return Question.about(instance, Fairness.checked(c, seed % 5 == 0, notion))


def test_breaking_symmetry_leaves_a_fair_allocation_if_there_is_one():
    narrowed = turned = 0
    for seed in range(110):
        question = symmetric_question(seed)
        levels, symmetries = LevelFormula(*question.terms), symmetries_to_break(question)
        break_symmetries(levels, symmetries)
        kept, fair = solutions(levels), fair_allocations(*question.terms)
        assert kept <= fair
        # Each set of allocations that are images of each other must keep a member.
        reached = list(kept)
        for bundles in reached:
            images = {
                tuple(tuple(bundles[i][t] for t in s["types"]) for i in s["agents"]) for s in symmetries
            }
            reached += images.difference(reached)
        assert set(reached) == fair, seed
        narrowed += kept < fair
        turned += kept < fair and any(s["types"] != sorted(s["types"]) for s in symmetries)
    assert narrowed > 30 and turned > 5


def test_the_stronger_linear_model_has_a_solution_just_when_there_is_a_fair_allocation():
    found = []
    for seed in range(60):
        question = symmetric_question(seed)
        model, fair = allocation_model(*question.terms), fair_allocations(*question.terms)
        strengthen(model, question)
        solution = cpsat.solve_model(model, seed, effort=10)
        if fair:
            assert tuple(tuple(solution[k] for k in bundle) for bundle in model.counts) in fair, seed
        else:
            assert solution is False, seed
        found.append(bool(fair))
    assert 15 < sum(found) < 55


@pytest.fixture
def first_try_fails(monkeypatch):
    """Then the SAT back end goes on to break symmetry, even where the instance is easy."""

    def solve(clauses, seed, conflicts=None):
        return SatAnswer() if conflicts else solve_with_proof(clauses, seed)

    monkeypatch.setattr(sat, "solve_with_proof", solve)


def test_the_verifier_accepts_the_back_ends_proofs(first_try_fails, monkeypatch):
    monkeypatch.setattr(sat, "suits_levels", lambda *_: True)
    proofs = 0
    for question in map(symmetric_question, range(50)):
        verdict = sat.decide(question)
        if fair := fair_allocations(*question.terms):
            assert tuple(map(tuple, verdict.counts.tolist())) in fair
        else:
            check_refutation(*question.terms, verdict.refutation)
            proofs += "symmetries" in verdict.refutation
    assert proofs > 5


@pytest.mark.parametrize("decide", [sat.decide, cpsat.decide])
@pytest.mark.parametrize("holder", [0, 5])
def test_no_back_end_breaks_symmetry_under_constraints(decide, holder, first_try_fails):
    constraints = Constraints(((0, 1),) * 6, given=((holder, 0, 1),))
    question = Question.about(fairsearch.load([[1]] * 6), Fairness(1), constraints=constraints)
    assert suits_levels(*question.terms)
    assert decide(question).counts[holder, 0] == 1


@pytest.fixture
def certificate(first_try_fails):
    """No EF allocation for a circulant of 9 agents, by a proof that breaks symmetry."""
    instance = fairsearch.construct("circulant", word="abcacbab", copies=[4, 5, 5])
    refutation = sat.decide(Question.about(instance, Fairness(0))).refutation
    assert refutation["formula"] == "levels" and len(refutation["symmetries"]) >= 8
    claim = {"kind": "none", "c": 0, "consensus": False}
    return {"version": 2, "claim": claim, "instance": instance.to_dict(), "proof": {"refutation": refutation}}


def test_a_proof_by_levels_is_verified_and_exported(certificate):
    assert fairsearch.verify(certificate).valid
    formula, proof = (fairsearch.export(certificate, format) for format in ("dimacs", "lrat"))
    assert "breaks symmetry" in formula
    check_lrat(dimacs_clauses(formula), proof.splitlines())


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        (("symmetries", 0, "agents"), [1, 0, *range(2, 9)], "changes the values"),
        (("symmetries", 0, "agents"), [0] * 9, "no permutation"),
        (("symmetries", 0, "types"), [2, 0, 1], "changes the copies"),
        (("symmetries",), {}, "not a list"),
        (("formula",), "totals", "formula is unknown"),
        (("largest",), 1, "unknown key"),
        (("cubes",), [[2]], "unknown key"),
        (("agent",), 0, "unknown key"),
    ],
)
def test_forged_keys_are_rejected(certificate, path, value, reason):
    forged = changed(certificate, ("proof", "refutation", *path), value)
    assert reason in fairsearch.verify(forged).reason
    with pytest.raises(fairsearch.InputError, match=reason):
        fairsearch.export(forged, "dimacs")


def test_a_proof_is_of_no_use_for_a_false_claim(certificate):
    assert "proof line" in fairsearch.verify(changed(certificate, ("claim", "c"), 1)).reason


def test_the_verifier_breaks_no_symmetry_under_constraints():
    """Bo must hold the only item, which the clauses for the swap would forbid."""
    problem = Problem(((1,),), ((0, 0), (0, 0)), (1,), constraints=Constraints(((0, 0), (0, 1))))
    refutation = {"formula": "levels", "symmetries": [{"agents": [1, 0], "types": [0]}], "lrat": []}
    with pytest.raises(Rejected, match="under constraints"):
        check_refutation(problem, 1, False, refutation)


@pytest.mark.parametrize(("row", "copies"), [((1, 10**30), (1, 1)), ((1, 2), (10**30, 1))])
def test_a_number_too_large_for_unary_is_refused_at_once(row, copies):
    with pytest.raises(TooLarge):
        LevelFormula(Problem((row,), ((0, 0), (0, 0)), copies), 1, False)


def test_the_counterexample_with_20_agents_has_a_short_proof():
    question = Question.about(fairsearch.load(ROOT / "models" / "binary-20x29.json"), Fairness(1))
    assert {size.most for size in LevelFormula(*question.terms).sizes} == {3}
    assert len(sat.decide(question).refutation["lrat"]) < 60_000  # Several times that without symmetry.
