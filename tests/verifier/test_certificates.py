import ast
import copy
import json
import random
import shutil
import subprocess
import sys

import dratify
import pytest
from helpers import ROOT, case, dimacs_clauses
from mutations import JUNK, changed, paths

import fairsearch
from fairsearch.verifier.lrat import check_lrat
from fairsearch.verifier.reading import Rejected


def certified(name, *arguments, **options):
    return fairsearch.solve(case(name), *arguments, certify=True, **options).certificate


@pytest.fixture(scope="module")
def genuine():
    return {
        "none": certified("cycle-3x3", 1),
        "exists": certified("cycle-3x3", 2),
        "optimal": certified("copies-3x5"),
        "hub": certified("hub-31", 1),
        "weights": certified("hadamard-9", 0),
        "sizes": fairsearch.prove("additive", 3, 2, max_value=2, certify=True).certificate,
        "levels": fairsearch.prove("binary-no-chores", 2, consensus=True).certificate,
    }


def test_genuine_certificates_pass(genuine):
    assert all(fairsearch.verify(certificate).valid for certificate in genuine.values())
    assert "weights" in genuine["weights"]["proof"]["refutation"]
    assert fairsearch.verify(genuine["hub"]).statement == (
        "This binary-no-chores instance (agents: 31, items: 122) has no complete EF-1 allocation."
    )


LRAT = ("proof", "refutation", "lrat")
FORGERIES = [
    ("none", ("claim", "c"), 2),
    ("none", ("claim", "c"), True),
    ("none", ("claim", "kind"), "optimal"),
    ("none", ("claim", "minimal"), True),
    ("none", ("instance", "values", 0, 1), [0, 0, 0]),
    ("none", ("instance", "copies"), [1, 1, 0]),
    ("none", ("instance", "model"), "asymmetric"),
    ("none", LRAT, []),
    ("none", LRAT, lambda lines: lines[:-1]),
    ("none", LRAT, lambda lines: lines[1:]),
    ("none", LRAT, lambda lines: [*lines[:-1], lines[-1].split()[0] + " 0 1 0"]),
    ("none", ("proof", "refutation"), {"steps": 0}),
    ("exists", ("claim", "c"), 1),
    ("exists", ("claim", "consensus"), "no"),
    ("exists", ("proof", "allocation"), {}),
    ("exists", ("proof", "allocation"), {"Ann": {"a": 2, "b": 1, "c": 1}, "Bo": {"a": -1}}),
    ("optimal", ("claim", "c"), 3),
    ("optimal", ("claim", "c"), 1),
    ("optimal", ("proof",), lambda proof: {"allocation": proof["allocation"]}),
    ("hub", ("instance", "copies", 0), 7),
    ("hub", ("claim", "c"), 2),
    ("hub", ("proof", "refutation", "agent"), 1),
    ("hub", ("proof", "refutation", "classes"), [[0]]),
    ("weights", ("claim", "c"), 1),
    ("weights", ("proof", "refutation", "weights"), [[0, -1]]),
    ("weights", ("proof", "refutation", "weights"), []),
    ("sizes", ("claim", "items"), 3),
    ("sizes", ("claim", "c"), 0),
    ("sizes", ("claim", "agents"), 4),
    ("sizes", ("proof", "sizes", 1), []),
    ("sizes", ("proof", "sizes", 1, 0, "cube"), [2]),
    ("sizes", ("proof", "sizes", 1, 0, "allocations"), lambda listed: [[-1, -1], *listed]),
    ("sizes", ("proof", "sizes", 1, 0, "allocations", 0), [0, 3]),
    ("levels", ("claim", "domain"), "binary"),
    ("levels", ("claim", "c"), 0),
    ("levels", ("proof", "levels"), lambda levels: levels[:-1]),
    ("levels", ("proof", "levels"), lambda levels: [levels[0].replace("k", "f")]),
    ("levels", ("proof", "levels"), lambda levels: ["f0 m3:0:1 m3:0:1 m3:0:1"]),
]


@pytest.mark.parametrize(("name", "path", "value"), FORGERIES)
def test_forgeries_are_rejected(genuine, name, path, value):
    result = fairsearch.verify(changed(genuine[name], path, value))
    assert result.status == "invalid" and result.reason


def test_a_search_by_bundles_is_run_again(genuine):
    searched = changed(genuine["none"], ("proof", "refutation"), {"steps": 1000})
    assert fairsearch.verify(searched).valid
    assert "allocation exists" in fairsearch.verify(changed(searched, ("claim", "c"), 2)).reason


@pytest.mark.parametrize(
    "lines",
    [
        ["2 0 0"],
        ["2 0 1 0"],
        ["2 0 2 0"],
        ["2 1 0 1 0"],
        ["1 1 2 0 1 0"],
        ["2 0 -1 0"],
        ["2 -1 0 1 0", "3 -2 0 1 0", "4 0 2 3 1 0"],
        ["2 0 1"],
        [""],
        [2],
        "2 0 0",
    ],
)
def test_no_proof_refutes_a_satisfiable_clause(lines):
    with pytest.raises(Rejected):
        check_lrat([(1, 2)], lines)


def test_fuzzed_certificates_never_crash_or_prove_a_falsehood(genuine):
    chance, accepted = random.Random(0), 0
    for _ in range(1500):
        forged = genuine[chance.choice(["none", "exists", "optimal", "weights", "sizes", "levels"])]
        for _ in range(chance.randint(1, 2)):
            forged = changed(forged, chance.choice(paths(forged)), copy.deepcopy(chance.choice(JUNK)))
        try:
            valid = fairsearch.verify(forged).valid
        except fairsearch.InputError:
            continue
        claim, accepted = forged["claim"], accepted + valid
        if valid and claim["kind"] != "holds":
            least = fairsearch.solve(forged["instance"], consensus=claim["consensus"]).c
            truth = {
                "none": least > claim["c"],
                "exists": least <= claim["c"],
                "optimal": least == claim["c"],
            }
            assert truth[claim["kind"]]
        elif valid:
            family = {key: value for key, value in claim.items() if key != "kind"}
            assert fairsearch.prove(**family).status == "holds"
    assert accepted > 10


@pytest.mark.parametrize("name", ["none", "optimal", "hub", "weights"])
def test_a_third_party_checker_accepts_our_proofs(genuine, name):
    formula = dratify.parse_dimacs(fairsearch.export(genuine[name], "dimacs"))
    lemmas = [line.split()[1:] for line in fairsearch.export(genuine[name], "lrat").splitlines()]
    drat = "".join(" ".join(words[: words.index("0") + 1]) + "\n" for words in lemmas)
    assert dratify.check_proof(formula, drat).ok
    assert dimacs_clauses(fairsearch.export(genuine[name], "dimacs"))[-1] == [1]


def test_the_verifier_stands_alone(genuine, tmp_path):
    shutil.copytree(ROOT / "fairsearch" / "verifier", tmp_path / "verifier")
    for name, certificate in [("good", genuine["hub"]), ("bad", changed(genuine["hub"], ("claim", "c"), 2))]:
        fairsearch.save(certificate, tmp_path / f"{name}.json.gz")
    (tmp_path / "broken.json.gz").write_text(json.dumps(genuine["none"])[:-1])
    codes = [
        subprocess.run([sys.executable, "-S", "-m", "verifier", f"{name}.json.gz"], cwd=tmp_path).returncode
        for name in ("good", "bad", "broken")
    ]
    assert codes == [0, 1, 2]


def test_the_verifier_imports_the_standard_library_only():
    folder = ROOT / "fairsearch" / "verifier"
    sources = list(folder.rglob("*.py"))
    assert folder / "notions" / "proofs.py" in sources
    for source in sources:
        for node in ast.walk(ast.parse(source.read_text())):
            if isinstance(node, ast.Import):
                assert {alias.name.split(".")[0] for alias in node.names} <= sys.stdlib_module_names
            elif isinstance(node, ast.ImportFrom) and node.level:
                assert node.level <= len(source.relative_to(folder).parts), f"{source} leaves the folder"
            elif isinstance(node, ast.ImportFrom):
                assert node.module.split(".")[0] in sys.stdlib_module_names


@pytest.mark.parametrize(
    ("values", "copies", "c", "consensus", "refutation", "reason"),
    [
        ([[1, k] for k in range(600)], [1, 1], 1, True, {"lrat": ["2 0 0"]}, "the budget"),
        ([[0]] * 200, [10**3999], 1, False, {"lrat": ["2 0 0"]}, "the formula is too large"),
        ([list(range(3000))] * 2, [1] * 3000, 0, False, {"steps": 1}, "too many agents or types"),
        ([[1], [1]], [10**4300], 0, False, {"steps": 1}, "copies is not a whole number in range"),
        ([[1], [1]], [1], 10**4300, False, {"steps": 1}, "c is not a whole number in range"),
    ],
    ids=["comparisons", "digits", "types", "copies", "c"],
)
def test_a_short_certificate_cannot_ask_for_endless_work(values, copies, c, consensus, refutation, reason):
    instance = {"model": "standard", "values": values, "copies": copies}
    claim = {"kind": "none", "c": c, "consensus": consensus}
    result = fairsearch.verify(
        {"version": 1, "claim": claim, "instance": instance, "proof": {"refutation": refutation}}
    )
    assert reason in result.reason


def test_a_search_for_one_bundle_is_run_again(genuine):
    searched = changed(genuine["hub"], ("proof", "refutation"), {"agent": 0, "steps": 10**5})
    assert fairsearch.verify(searched).valid
    assert (
        "meets the share bounds" in fairsearch.verify(changed(searched, ("instance", "copies", 0), 7)).reason
    )
    assert "more steps" in fairsearch.verify(changed(searched, ("proof", "refutation", "steps"), 10)).reason
