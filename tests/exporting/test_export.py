"""Exports ask the claim's own question, and their proofs pass a checker stricter than the verifier."""

import random
import resource
import shutil
import subprocess
from itertools import product

import pytest
from helpers import ROOT, case, run
from mutations import JUNK, changed, paths
from pysat.solvers import Solver

import fairsearch
from fairsearch.exporting.lrat import choices, refutations, writer
from fairsearch.formats.certificates import load_certificate
from fairsearch.model.fairness import Fairness
from fairsearch.model.reduction import reduce
from fairsearch.solving.backends.cadical import solve_with_proof
from fairsearch.solving.question import Question
from fairsearch.solving.trees.prover import grow_tree
from fairsearch.verifier.claims import read_family
from fairsearch.verifier.counterexample import case_formula
from fairsearch.verifier.shares import share_bounds
from fairsearch.verifier.single import size_limit

FAULTS, MODELS = ROOT / "tests" / "cases" / "faults", ROOT / "models"
CONSENSUS, FALSE_EF2 = FAULTS / "consensus-by-search.cert.json", FAULTS / "false-ef2.cert.json"


def clauses_of(dimacs):
    header, *lines = [line for line in dimacs.splitlines() if not line.startswith("c")]
    clauses = [[*map(int, line.split())][:-1] for line in lines]
    variables, count = map(int, header.split()[2:])
    assert count == len(clauses)
    assert all(0 < abs(literal) <= variables for clause in clauses for literal in clause)
    return clauses


def satisfiable(dimacs):
    with Solver(name="glucose4", bootstrap_with=clauses_of(dimacs)) as solver:
        return solver.solve()


def check_strictly(dimacs, lrat):
    """Numbers rise, and every hint forces a new literal until one fails."""
    known = dict(enumerate(clauses_of(dimacs), 1))
    latest = len(known)
    for line in lrat.splitlines():
        number, *rest = map(int, line.split())
        lemma, hints = rest[: rest.index(0)], rest[rest.index(0) + 1 : -1]
        assert number > latest and rest[-1] == 0
        false = set(lemma)
        for hint in hints:
            if not (left := set(known[hint]) - false):
                break
            (forced,) = left
            assert -forced not in false
            false.add(-forced)
        else:
            raise AssertionError(f"no conflict in {line}")
        known[latest := number] = lemma
    assert known[latest] == []


def exported(certificate):
    return fairsearch.export(certificate, "dimacs"), fairsearch.export(certificate, "lrat")


def by_search(instance, c, consensus=False, **scope):
    claim = {"kind": "none", "c": c, "consensus": consensus}
    proof = {"refutation": {"steps": 10**6, **scope}}
    return {"version": 1, "claim": claim, "instance": fairsearch.load(instance).to_dict(), "proof": proof}


def test_the_checker_of_these_tests_can_fail():
    dimacs, lrat = exported(CONSENSUS)
    check_strictly(dimacs, lrat)
    *lines, last = lrat.splitlines()
    no_conflict = " ".join([*last.split()[:-2], "0"])
    for broken in map("\n".join, ([*lines[1:], last], lines, [*lines, no_conflict])):
        with pytest.raises((AssertionError, KeyError)):
            check_strictly(dimacs, broken)


def test_a_search_exports_the_claims_own_question():
    dimacs, lrat = exported(CONSENSUS)
    question = "Question: does the instance (agents: 3, items: 4) have a complete consensus EF-1 allocation?"
    assert dimacs.startswith(f"c {question}\n") and not satisfiable(dimacs)
    assert fairsearch.export(CONSENSUS, "opb").splitlines()[1] == f"* {question}"
    assert fairsearch.export(CONSENSUS, "opb") == fairsearch.export(
        fairsearch.load(CONSENSUS), "opb", consensus=True
    )
    check_strictly(dimacs, lrat)


def test_a_false_claim_has_a_satisfiable_formula_and_no_proof():
    dimacs = fairsearch.export(FALSE_EF2)
    assert "EF-2" in dimacs.splitlines()[0] and satisfiable(dimacs)
    with pytest.raises(fairsearch.InputError, match="satisfiable"):
        fairsearch.export(FALSE_EF2, "lrat")


def test_a_certificate_is_known_by_its_content(tmp_path):
    shutil.copy(CONSENSUS, tmp_path / "claim.txt")
    assert fairsearch.export(tmp_path / "claim.txt") == fairsearch.export(CONSENSUS)
    assert run("export", "/dev/stdin", input=CONSENSUS.read_text()).stdout == fairsearch.export(CONSENSUS)


@pytest.mark.parametrize(
    ("name", "flags", "fair", "answer"),
    [
        ("cycle-3x3", {}, "complete EF-1", False),
        ("cycle-3x3", {"c": 2}, "complete EF-2", True),
        ("cycle-3x3", {"consensus": True}, "consensus EF-1", False),
        ("consensus-binary", {"c": 1}, "consensus EF-1", False),
        ("consensus-binary", {"c": 2}, "consensus EF-2", True),
    ],
)
def test_flags_change_the_question(name, flags, fair, answer):
    dimacs = fairsearch.export(MODELS / f"{name}.cert.json.gz", **flags)
    assert fair in dimacs.splitlines()[0] and satisfiable(dimacs) == answer


@pytest.mark.parametrize(("c", "fair"), [(2, "EF-2"), (None, "EF-0")])
def test_an_allocation_exports_a_satisfiable_formula(c, fair):
    certificate = fairsearch.solve(case("cycle-3x3") if c else [[1, 0], [0, 1]], c, certify=True).certificate
    dimacs = fairsearch.export(certificate)
    assert fair in dimacs.splitlines()[0] and satisfiable(dimacs)
    with pytest.raises(fairsearch.InputError, match="refutes nothing"):
        fairsearch.export(certificate, "lrat")


@pytest.mark.parametrize(
    ("name", "format", "flags", "reason"),
    [
        ("cycle-3x3", "lrat", {"c": 2}, "own question"),
        ("cycle-3x3", "lrat", {"consensus": True}, "own question"),
        ("cycle-3x3", "dimacs", {"agents": 3}, "a file alone"),
        ("cycle-3x3", "qdimacs", {}, "a file alone"),
        ("holds-binary-3", "dimacs", {"c": 2}, "c differs"),
        ("holds-binary-3", "lrat", {"consensus": True}, "consensus differs"),
        ("cycle-3x3", "coq", {"c": 1}, "c differs"),
        ("holds-binary-3", "opb", {}, "for one instance"),
        ("holds-unit-3", "lrat", {}, "would be larger than"),
    ],
)
def test_an_impossible_export_says_why(name, format, flags, reason):
    with pytest.raises(fairsearch.InputError, match=reason):
        fairsearch.export(MODELS / f"{name}.cert.json.gz", format, **flags)


def test_a_proof_by_counting_is_refused_by_name():
    certificate = load_certificate(MODELS / "holds-binary-no-chores-4x7.cert.json.gz")
    with pytest.raises(fairsearch.InputError, match="by counting has no formula"):
        fairsearch.export(certificate | {"proof": {"counting": {}}})


@pytest.mark.parametrize("format", ["dimacs", "opb", "lrat", "coq"])
def test_a_notion_given_as_text_is_refused_by_name(format):
    claim = {"kind": "none", "notion": "mms", "texts": {}}
    with pytest.raises(fairsearch.InputError, match="not the notion 'mms'"):
        fairsearch.export({"version": 2, "claim": claim, "proof": {}}, format)


def test_ef1_is_ef_with_one_removal_and_other_names_are_refused():
    certificate = fairsearch.solve([[1], [2]], 1, certify=True).certificate
    assert fairsearch.export(certificate, "coq", notion="ef1") == fairsearch.export(certificate, "coq")
    for source, options in (([[1], [2]], {}), (None, {"domain": "binary", "agents": 2, "items": 2})):
        with pytest.raises(fairsearch.InputError, match="mms"):
            fairsearch.export(source, notion="mms", **options)


def test_a_name_that_ends_in_v_asks_for_coq(tmp_path):
    assert run("export", CONSENSUS, "--out", tmp_path / "claim.v").stderr == ""
    assert (tmp_path / "claim.v").read_text() == fairsearch.export(CONSENSUS, "coq")
    assert "Print Assumptions" in (tmp_path / "claim.v").read_text()
    with pytest.warns(fairsearch.InputWarning, match="such as claim.v"):
        fairsearch.export(CONSENSUS, out=tmp_path / "my-claim.v")
    with pytest.raises(fairsearch.InputError, match="give a certificate"):
        fairsearch.export(case("cycle-3x3"), "coq")


def test_fuzzed_certificates_are_exported_or_refused():
    chance, refused = random.Random(0), 0
    names = ["cycle-3x3", "consensus-binary", "hadamard-5", "holds-consensus-binary-no-chores-2"]
    genuine = [load_certificate(MODELS / f"{name}.cert.json.gz") for name in names]
    genuine += [load_certificate(CONSENSUS), by_search([[1], [1]], 0, agent=0)]
    for _ in range(600):
        certificate = chance.choice(genuine)
        forged = changed(certificate, chance.choice(paths(certificate)), chance.choice(JUNK))
        try:
            fairsearch.export(forged, chance.choice(["dimacs", "lrat", "opb"]))
        except fairsearch.InputError:
            refused += 1
    assert 100 < refused < 550


def random_instances(count):
    chance = random.Random(0)
    for _ in range(count):
        n, m, lowest = chance.randint(1, 4), chance.randint(0, 3), chance.choice([0, 0, -2])
        shared = [[chance.randint(lowest, 3) for _ in range(m)] for _ in range(3)] + [[1] * m]
        values = [[[0] * m if i == j else chance.choice(shared) for j in range(n)] for i in range(n)]
        copies = [chance.randint(1, 3) for _ in range(m)]
        instance = fairsearch.Instance(values, model="asymmetric", copies=copies)
        yield instance, chance.choice([0, 0, 1]), chance.random() < 0.5


def random_groups(count):
    chance = random.Random(1)
    for _ in range(count):
        values = [chance.choices(range(-1, 4), k=3) for _ in range(5)]
        groups = {"north": ["a1", "a3"], "south": ["a2", "a4", "a5"]}
        yield fairsearch.Instance(values, groups=groups, copies=[1, 1, 2]), chance.choice([0, 1]), False


def scopes(instance, c, consensus):
    bounds = share_bounds(*Question(reduce(instance), Fairness(c, consensus)).terms)
    return [{}] + [{"agent": 0}] * (size_limit([b for b in bounds if b.agent == 0]) is not None)


def test_random_searches_are_exported_as_the_verifier_judges_them():
    outcomes = []
    for instance, c, consensus in [*random_instances(150), *random_groups(30)]:
        for scope, notion in product(scopes(instance, c, consensus), [{}] + [{"notion": "efx"}] * c):
            certificate = by_search(instance, c, consensus, **scope)
            certificate["claim"] |= notion
            valid = fairsearch.verify(certificate).valid
            assert satisfiable(fairsearch.export(certificate)) != valid
            if valid:
                check_strictly(*exported(certificate))
            else:
                with pytest.raises(fairsearch.InputError, match="satisfiable"):
                    fairsearch.export(certificate, "lrat")
            outcomes.append((valid, bool(scope)))
    assert all(outcomes.count((valid, one)) > 10 for valid in (False, True) for one in (False, True))


def test_an_efx_claim_is_asked_about_efx():
    certificate = by_search(case("no-efx-3x7"), 1)
    assert not satisfiable(fairsearch.export(certificate, notion="efx"))
    certificate["claim"]["notion"] = "efx"
    dimacs, lrat = exported(certificate)
    assert "complete EFX allocation" in dimacs.splitlines()[0]
    check_strictly(dimacs, lrat)
    assert satisfiable(fairsearch.export(certificate, notion="ef"))
    with pytest.raises(fairsearch.InputError, match="not for EFX"):
        fairsearch.export(domain="binary", agents=2, items=2, notion="efx")


def test_a_claim_about_groups_is_asked_about_groups():
    dimacs, lrat = exported(fairsearch.solve(case("couples-3x5"), 1, certify=True).certificate)
    assert "(groups: 3, items: 5)" in dimacs.splitlines()[0]
    check_strictly(dimacs, lrat)


@pytest.mark.parametrize(
    "family",
    [
        {"domain": "binary-no-chores", "groups": [2, 1]},
        {"domain": "binary", "agents": 3, "graph": "cycle"},
        {"domain": "no-chores", "agents": 2, "items": 3, "max_value": 2, "notion": "efx"},
        {"domain": "additive", "groups": [2, 1], "items": 2, "max_value": 2},
    ],
)
def test_families_with_groups_graphs_or_efx_are_exported(family):
    certificate = fairsearch.prove(**family, certify=True, workers=1).certificate
    dimacs, lrat = exported(certificate)
    assert fairsearch.verify(certificate).statement in dimacs.splitlines()[0]
    check_strictly(dimacs, lrat)


def test_a_tree_and_a_gram_matrix_get_proofs():
    tree = by_search(case("cycle-3x3"), 1)
    question = Question(reduce(fairsearch.load(tree["instance"])), Fairness(1))
    tree["proof"]["refutation"] = grow_tree(question).refutation
    gram = by_search({"model": "standard", "values": [[1], [1]]}, 0, consensus=True)
    gram["proof"]["refutation"] = {"gram": {"weights": [1, 1], "diagonal": [1], "squares": []}}
    for certificate in (tree, gram):
        certificate["version"] = 2
        assert fairsearch.verify(certificate).valid
        check_strictly(*exported(certificate))


def test_a_large_gram_matrix_is_refused_by_name():
    with pytest.raises(fairsearch.InputError, match="Gram matrix of this size"):
        fairsearch.export(MODELS / "consensus-8.cert.json.gz", "lrat")


def test_a_refutation_of_an_unknown_kind_is_refused_by_its_keys():
    certificate = by_search(case("cycle-3x3"), 1) | {"proof": {"refutation": {"oracle": 1}}}
    with pytest.raises(fairsearch.InputError, match="oracle"):
        fairsearch.export(certificate, "lrat")


def test_a_search_for_one_bundle_gets_a_proof(monkeypatch):
    monkeypatch.setattr(refutations, "solve_with_proof", None)  # The solver could refute it too.
    check_strictly(*exported(by_search(case("hub-31"), 1, agent=0)))


def test_a_search_with_too_many_options_goes_to_the_sat_solver(monkeypatch):
    plain = fairsearch.export(CONSENSUS)
    monkeypatch.setattr(choices, "_MAX_LITERALS", 0)
    dimacs, lrat = exported(CONSENSUS)
    assert dimacs != plain
    check_strictly(dimacs, lrat)
    with pytest.raises(fairsearch.InputError, match="satisfiable"):
        fairsearch.export(FALSE_EF2, "lrat")


def test_a_proof_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(writer, "MAX_PROOF_BYTES", 2**20)
    with pytest.raises(fairsearch.InputError, match="proof would be larger than 1 MiB"):
        fairsearch.export(MODELS / "no-chores-7x11.cert.json.gz", "lrat")


def split_sizes():
    """A proof by sizes whose last size has several cases."""
    certificate = load_certificate(ROOT / "tests" / "releases" / "b854155" / "holds-sizes.cert.json.gz")
    family, items, _ = read_family(certificate["claim"])
    allocations = certificate["proof"]["sizes"][-1][0]["allocations"]
    cases = []
    for cube in [[2, 5], [2, -5, 2], [2, -5, -2], [-2]]:
        lrat = solve_with_proof(case_formula(family, items, cube, allocations).finished()).proof
        cases.append({"cube": cube, "allocations": allocations, "lrat": lrat})
    certificate["proof"]["sizes"][-1] = cases
    return certificate


def test_the_cases_of_a_proof_by_sizes_become_one_proof():
    certificate = split_sizes()
    dimacs, lrat = exported(certificate)
    assert fairsearch.verify(certificate).statement in dimacs.splitlines()[0]
    check_strictly(dimacs, lrat)
    certificate["proof"]["sizes"][-1].pop()
    with pytest.raises(fairsearch.InputError, match="leave a gap"):
        fairsearch.export(certificate)


@pytest.mark.parametrize("name", ["holds-consensus-binary-no-chores-2", "holds-binary-no-chores-3"])
def test_a_proof_by_levels_shows_that_no_multiset_is_left_out(name):
    dimacs, lrat = exported(MODELS / f"{name}.cert.json.gz")
    check_strictly(dimacs, lrat)
    clauses = clauses_of(dimacs)
    for left_out in random.Random(0).sample(range(len(clauses)), 3):
        with Solver(name="glucose4", bootstrap_with=clauses[:left_out] + clauses[left_out + 1 :]) as solver:
            assert solver.solve()


def test_a_search_formula_states_its_question():
    first = fairsearch.export(domain="binary", agents=2, items=3, c=2, consensus=True).splitlines()[0]
    assert first == (
        "c Question: does some binary instance (agents: 2, items: 3, differences: -1 to 1) "
        "have no complete consensus EF-2 allocation?"
    )


@pytest.mark.skipif(not shutil.which("lrat-trim"), reason="lrat-trim is not on PATH")
@pytest.mark.parametrize("name", ["hub-31", "no-chores-7x11", "holds-binary-no-chores-3", "sizes"])
def test_lrat_trim_accepts_our_proofs(tmp_path, name):
    certificate = split_sizes() if name == "sizes" else MODELS / f"{name}.cert.json.gz"
    files = [tmp_path / "claim.cnf", tmp_path / "claim.lrat"]
    for path in files:
        fairsearch.export(certificate, out=path)
    assert "s VERIFIED" in subprocess.run(["lrat-trim", *files], capture_output=True, text=True).stdout


@pytest.mark.parametrize("room", [0, 5, 100])
def test_a_proof_that_the_disk_cuts_short_is_a_clear_error(room):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    done = run("solve", case("cycle-3x3"), "--c", 1, "--backend", "sat", preexec_fn=limit)
    assert done.returncode in (2, 3) and "TMPDIR" in done.stderr and "Traceback" not in done.stderr
