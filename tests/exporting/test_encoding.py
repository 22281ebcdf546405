"""`encode`, and exports under side constraints, against brute force."""

import pytest
from constraints import admissible, drawn, is_balanced
from definitions import asked
from helpers import dimacs_clauses
from pysat.solvers import Cadical195

import fairsearch
from fairsearch import InputError, Instance
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.workers import call
from fairsearch.verifier.lrat import check_lrat

HEIRS = Instance({"Ann": {"car": 6, "piano": 4}, "Bo": {"car": 5, "piano": 3}})


def example(seed):
    world, arguments = drawn(seed)
    arguments, c = arguments if seed % 2 else {}, [0, 1, None][seed // 2 % 3]
    fair = [owners for owners in admissible(world, arguments) if world.is_fair(owners, c)]
    if seed % 5 == 1 and c is not None:
        return (
            world,
            {"notion": f"ef{c} and balanced", **arguments},
            [a for a in fair if is_balanced(world, a)],
        )
    return world, asked(c) | arguments, fair


def cells(world):
    return [(holder, f"x{x + 1}") for holder in world.holders for x in range(len(world.document["copies"]))]


@pytest.mark.parametrize("levels", [False, True])
def test_the_solutions_of_the_cnf_are_the_fair_allocations(levels, monkeypatch):
    monkeypatch.setattr("fairsearch.solving.backends.sat.suits_levels", lambda *_: levels)
    for seed in range(40):
        world, arguments, fair = example(seed)
        encoding, found = fairsearch.encode(world.document, backend="sat", **arguments), []
        with Cadical195(bootstrap_with=encoding.model) as solver:
            while solver.solve():
                allocation, true = encoding.decode(solver.get_model()), set(solver.get_model())
                found.append(world.owners(allocation))
                held = [(h, x, allocation[h].get(x, 0)) for h, x in cells(world)]
                same = [
                    lit for h, x, k in held for lit in (encoding.holds(h, x, k), -encoding.holds(h, x, k + 1))
                ]
                assert true.issuperset(same)
                solver.add_clause([-literal for literal in same])
        assert sorted(found) == sorted(fair), seed


def test_the_solutions_of_the_cp_model_are_the_fair_allocations():
    def mistakes():
        from ortools.sat.python import cp_model

        class Collector(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self):
                allocation = self.encoding.decode(self)
                counts = [
                    (self.value(self.encoding.count(h, x)), allocation[h].get(x, 0))
                    for h, x in cells(self.world)
                ]
                self.found.add(
                    all(ours == theirs for ours, theirs in counts) and self.world.owners(allocation)
                )

        wrong = []
        for seed in range(30):
            collector, solver = Collector(), cp_model.CpSolver()
            (collector.world, arguments, fair), collector.found = example(seed), set()
            collector.encoding = encoding = fairsearch.encode(collector.world.document, **arguments)
            [encoding.count(*cell) for cell in cells(collector.world)]
            solver.parameters.enumerate_all_solutions, solver.parameters.num_workers = True, 1
            solver.solve(encoding.model, collector)
            wrong += [seed] * (collector.found != set(fair))
        encoding, solver = fairsearch.encode(HEIRS, 0), cp_model.CpSolver()
        for _ in range(2):  # Before it has run, and when it has found nothing.
            with pytest.raises(InputError, match="has not found a solution"):
                encoding.decode(solver)
            solver.solve(encoding.model)
        return wrong, encoding.count("Bo", "car").name

    assert call(mistakes, Deadline.after(None)) == ([], "count(Bo, car)")


def test_holds_counts_many_copies_too():
    for least in (1, 100, 171, 172, 256, 301):
        encoding = fairsearch.encode(Instance([[1, 0], [1, 20]], copies=[300, 1]), 42, backend="sat")
        literal = encoding.holds("a1", "x1", least)
        with Cadical195(bootstrap_with=encoding.model) as solver:
            for sign, possible in (1, least <= 181), (-1, least > 129):
                assert solver.solve([sign * literal]) == possible
                assert not possible or (encoding.decode(solver.get_model())["a1"]["x1"] >= least) == (
                    sign > 0
                )


def test_mistakes_are_named():
    encoding = fairsearch.encode(HEIRS, backend="sat")
    for mistake, cause in [
        (lambda: encoding.holds("Cy", "car"), "there is no agent 'Cy'"),
        (lambda: encoding.decode(None), "has not found a solution"),
        (lambda: encoding.decode([1]), "no solution of the encoding"),
        (lambda: fairsearch.encode(HEIRS, notion="ef1 and po"), "alone or joined to balanced"),
        (lambda: fairsearch.export(domain="binary", agents=2, items=2, capacity=1), "takes no give"),
    ]:
        with pytest.raises(InputError, match=cause):
            mistake()


def test_exports_keep_the_constraints_or_refuse():
    kinds = set()
    for seed in range(1, 40, 2):
        world, arguments, fair = example(seed)
        with Cadical195(
            bootstrap_with=dimacs_clauses(fairsearch.export(world.document, **arguments))
        ) as solver:
            assert solver.solve() == bool(fair)
        if not fair and "balanced" not in arguments.get("notion", ""):
            certificate = fairsearch.solve(world.document, certify=True, **arguments).certificate
            kinds |= certificate["proof"]["refutation"].keys()
            formula = fairsearch.export(certificate, "dimacs")
            assert "under the constraints (" in formula.splitlines()[0]
            check_lrat(dimacs_clauses(formula), fairsearch.export(certificate, "lrat").splitlines())
            with pytest.raises(InputError, match="do not cover the claim's 'constraints'"):
                fairsearch.export(certificate, "coq")
    assert "infeasible" in kinds and len(kinds) > 1
