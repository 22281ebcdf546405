"""The command and the stand-alone verifier read a file alike, and neither can be kept busy by a short one."""

import gzip
import json
import random

import pytest
from helpers import ROOT, case, run

import fairsearch
from fairsearch.model.numbers import exact
from fairsearch.verifier import __main__ as stand_alone
from fairsearch.verifier.budget import Budget, spending
from fairsearch.verifier.certificate import check_certificate
from fairsearch.verifier.problem import Document
from fairsearch.verifier.reading import Rejected, number

FAULTS = ROOT / "tests" / "cases" / "faults"


def both_codes(path, instance=None):
    try:
        code = 0 if fairsearch.verify(path, instance=instance).valid else 1
    except fairsearch.InputError:
        code = 2
    return code, stand_alone.main([str(path), *(["--instance", str(instance)] if instance else [])])


def none_claim(values, copies, c, refutation, model="standard"):
    return {
        "version": 1,
        "claim": {"kind": "none", "c": c, "consensus": False},
        "instance": {"model": model, "values": values, "copies": copies},
        "proof": {"refutation": refutation},
    }


@pytest.mark.parametrize(("name", "code"), [("huge-c", 1), ("half-c", 1), ("float-c", 0), ("false-ef2", 1)])
def test_one_verdict(name, code):
    path = FAULTS / f"{name}.cert.json"
    assert both_codes(path) == (code, code)
    assert fairsearch.verify(json.loads(path.read_text())).valid == (code == 0)


def test_a_fractional_c_is_printed_as_json():
    done = run("verify", FAULTS / "half-c.cert.json", "--json")
    assert (done.returncode, done.stderr) == (1, "")
    assert json.loads(done.stdout)["claim"]["c"] == "1/2"


SPELLINGS = ["1.0", "1e0", "10e-1", "0.5", "2.50", "1e1000", "1e4001", "1e-3999", "9" * 4400, "NaN", "-0.0"]
SPELLINGS += ['"1"', '"2/2"', '" 2 "', '"1e2000"', '"\\ud800"', "true", "null", "[" * 40 + "]" * 40, "2", "0"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]


def test_fuzzed_files_get_one_verdict_and_one_instance(tmp_path):
    chance, codes = random.Random(0), []
    original = (FAULTS / "float-c.cert.json").read_text().replace('"a1"', '"Zoë"')
    digits = [k for k, letter in enumerate(original) if letter.isdigit() and not original[k - 1].isalnum()]
    for _ in range(400):
        text, k = original, chance.choice(digits)
        if chance.random() < 0.7:
            text = text[:k] + chance.choice(SPELLINGS) + text[k + 1 :]
        elif chance.random() < 0.5:
            text = chance.choice([text[:k], text + "\x1a", text.replace("{", '{"version":1,', 1), "[]", ""])
        content = text.encode(chance.choice(ENCODINGS))
        content = gzip.compress(content)[: chance.choice([None, None, -3])] if k % 2 else content
        path = tmp_path / chance.choice(["claim.json", "claim.json.gz"])
        path.write_bytes(content)
        code, alone = both_codes(path)
        assert code == alone
        codes.append(code)
        if code == 0 and not k % 2:
            assert fairsearch.verify(path, instance=path).valid
    assert min(map(codes.count, (0, 1, 2))) > 30


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_any_usual_encoding_is_read(tmp_path, encoding):
    text = (FAULTS / "float-c.cert.json").read_text().replace('"a1"', '"Zoë"')
    (tmp_path / "claim.json").write_bytes(gzip.compress(text.encode(encoding)))
    assert both_codes(tmp_path / "claim.json") == (0, 0)


def test_fuzzed_numbers_are_read_alike():
    chance, read = random.Random(0), 0
    for _ in range(5000):
        text = "".join(chance.choices("0123456789+-./e _", [3] * 10 + [2] * 7, k=chance.randint(1, 7)))
        try:
            value = exact(text)
        except fairsearch.InputError as error:
            if "limit" not in str(error):
                with pytest.raises(Rejected):
                    number(text)
        else:
            assert number(text) == value
            read += 1
    assert read > 1000


def test_an_item_without_copies_does_not_change_the_domain():
    path = FAULTS / "zero-copies.cert.json"
    assert fairsearch.verify(path).statement.startswith("This binary-no-chores instance")
    assert "binary-no-chores" in fairsearch.show(path)


def test_fuzzed_instances_have_one_domain():
    chance, domains = random.Random(0), set()
    for _ in range(600):
        n, m, levels = chance.randint(1, 3), chance.randint(1, 3), chance.sample([0, 1, 1, -1, 2, "1/2"], 3)
        model = chance.choice(["standard", "asymmetric", "externalities"])
        tables = [[chance.choices(levels, k=m) for _ in range(n)] for _ in range(n)]
        for i in range(n * (model == "asymmetric")):
            tables[i][i] = [0] * m
        values = tables[0] if model == "standard" else tables
        document = {"model": model, "values": values, "copies": chance.choices([0, 1, 2], k=m)}
        assert Document(document).domain() == fairsearch.load(document).domain
        domains.add(Document(document).domain())
    assert len(domains) == 4


@pytest.mark.parametrize("c", [10**9, 10**4000], ids=["nine zeros", "4000 zeros"])
def test_a_huge_c_is_no_more_work_than_removing_everything(c):
    def steps(removals):
        with spending(Budget(10**6)) as budget, pytest.raises(Rejected, match="allocation exists"):
            check_certificate(none_claim([[1, -1], [1, -1]], [9, 9], removals, {"steps": 100}))
        return budget.spent

    assert steps(c) == steps(2 * 18) > 0  # Either bundle can then lose all 18 items.


def test_repeated_weights_add_up():
    certificate = fairsearch.solve(case("hadamard-9"), 0, certify=True).certificate
    refutation = certificate["proof"]["refutation"]
    refutation["weights"] = [pair for k, w in refutation["weights"] for pair in ([k, w - 1], [k, 1])]
    assert fairsearch.verify(certificate).valid


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"model": "asymmetric", "values": [[[0] * 3] * 3] * 3}, "its model is externalities"),
        ({"agents": ["a1", "a2", "Cy"]}, "the agent 'Cy'"),
        ({"agents": ["a2", "a1", "a3"]}, "the values of 'a1'"),
        ({"items": ["x1", "x2", "y"]}, "the item 'x3'"),
        ({"copies": [1, 1, 0]}, "the item 'x3'"),
        ({"copies": [1, 2, 1]}, "the copies of 'x2'"),
    ],
)
def test_a_certificate_about_another_instance_is_rejected(tmp_path, change, reason):
    path = FAULTS / "float-c.cert.json"
    other = fairsearch.load(path).to_dict() | change
    fairsearch.save(other, tmp_path / "other.json")
    assert both_codes(path, tmp_path / "other.json") == (1, 1)
    assert reason in fairsearch.verify(path, instance=other).reason


def test_the_same_instance_in_another_order_is_accepted(tmp_path):
    path = FAULTS / "float-c.cert.json"
    same = fairsearch.load(path).to_dict()
    same["values"] = [[row[::-1] for row in table[::-1]] for table in same["values"][::-1]]
    same["agents"].reverse()
    same["items"].reverse()
    fairsearch.save(same, tmp_path / "same.json")
    assert both_codes(path, tmp_path / "same.json") == (0, 0)
    assert both_codes(ROOT / "models" / "holds-binary-3.cert.json.gz", tmp_path / "same.json") == (1, 1)
    assert both_codes(path, tmp_path / "absent.json") == (2, 2)


def test_the_standard_model_is_numbered_as_its_differences_are():
    chance = random.Random(0)
    for _ in range(100):
        values = [[chance.randint(-1, 2) for _ in range(2)] for _ in range(chance.randint(1, 4))]
        instance = fairsearch.load(values)
        assert Document(instance.to_dict()).problem == Document(instance.to_asymmetric().to_dict()).problem


def test_the_command_takes_an_instance():
    certificate = ROOT / "models" / "cycle-3x3.cert.json.gz"
    assert run("verify", certificate, "--instance", ROOT / "models" / "cycle-3x3.json").returncode == 0
    done = run("verify", certificate, "--instance", case("copies-3x5"))
    assert done.returncode == 1 and "about another instance" in done.stdout
