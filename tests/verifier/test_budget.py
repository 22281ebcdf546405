"""Every kind of proof spends from one budget, and what is no verdict never looks like one."""

import base64
import json
import math
import os
import random
import re
import subprocess
import sys
import traceback
import zlib
from itertools import count, islice

import pytest
from helpers import ROOT, run
from mutations import changed

import fairsearch
from fairsearch.runtime.interrupts import Interrupted
from fairsearch.verifier import __main__ as stand_alone
from fairsearch.verifier import budget, files, lrat, parallel
from fairsearch.verifier.budget import Budget, OutOfTime, OverBudget, spending
from fairsearch.verifier.certificate import check_certificate
from fairsearch.verifier.notions.interpreter import Interpreter
from fairsearch.verifier.reading import OutOfSteps, TooLarge
from fairsearch.verifier.trees import SUPPLY
from fairsearch.verifier.verdicts import judge

FAULTS, STORED = ROOT / "tests" / "cases" / "faults", ROOT / "tests" / "releases" / "76c52a8"
VALID = STORED / "none-by-lrat.cert.json"
EXAMPLES = ROOT / "tests" / "verifier" / "examples"
PLUMBING = ("budget", "verdicts")
TREE = ("proof", "refutation", "tree")
REFUSAL = "That does not show that the claim is false"


def none_claim(values, copies, c, refutation):
    return {
        "version": 2,
        "claim": {"kind": "none", "c": c, "consensus": False},
        "instance": {"model": "standard", "values": values, "copies": copies},
        "proof": {"refutation": refutation},
    }


def packed(steps):
    return base64.b64encode(zlib.compress(bytes(steps))).decode()


def slow(name):
    return files.read_json(next(FAULTS.glob(f"slow-{name}.cert.json*")))


def budget_at_refusal(certificate, steps):
    """What the check was allowed in the end. Its `spent` would leave out the work of a busy worker."""
    with spending(Budget(steps)), pytest.raises(TooLarge, match=REFUSAL) as refusal:
        check_certificate(certificate)
    return int(re.search(r"budget of ([\d,]+)", str(refusal.value))[1].replace(",", ""))


@pytest.fixture(params=[0, 2], ids=["alone", "with workers"])
def workers(request, monkeypatch):
    monkeypatch.setattr(parallel.os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    monkeypatch.setattr(parallel, "_MAX_WORKERS", request.param)


@pytest.mark.parametrize("name", ["dealing", "parts", "text"])
def test_a_hopeless_file_is_refused_but_not_called_false(name, monkeypatch):
    monkeypatch.setattr(budget, "STEPS", 3 * 10**6)
    result = fairsearch.verify(slow(name))
    assert (result.status, result.valid) == ("invalid", False)
    assert "budget" in result.reason and REFUSAL in result.reason


def test_a_larger_budget_lets_a_long_check_end(cli, monkeypatch):
    monkeypatch.setattr(budget, "STEPS", 100)
    path = STORED / "none-by-lrat.cert.json"
    assert (cli("verify", path).code, cli("verify", path, "--budget", 10**9).code) == (1, 0)


@pytest.mark.parametrize(
    "path",
    [
        *(STORED / f"{name}.cert.json" for name in ("exists", "exists-by-text")),
        *(STORED / f"{name}.cert.json" for name in ("none-by-lrat", "none-by-text", "holds-counting")),
        *(STORED / f"{name}.cert.json.gz" for name in ("none-by-gram", "holds-sizes")),
        *(ROOT / "models" / f"{name}.cert.json.gz" for name in ("groups-3-3", "holds-groups-5-1")),
    ],
    ids=lambda path: path.name,
)
def test_a_proof_needs_just_the_steps_that_it_spends(path, monkeypatch):
    monkeypatch.setattr(budget, "STEPS_PER_BYTE", 0)
    certificate = files.read_json(path)
    with spending(Budget(math.inf)) as counted:
        check_certificate(certificate)
    with spending(Budget(counted.spent)):
        check_certificate(certificate)
    assert budget_at_refusal(certificate, counted.spent - 1) == counted.spent - 1


@pytest.mark.parametrize(
    "certificate",
    [
        none_claim([[f"1/{10**3000 + k}" for k in range(6)]] * 2, [1] * 6, 0, {"steps": 1}),
        none_claim([[10**3999 + k for k in range(4)]] * 90, [10**3999] * 4, 0, {"lrat": []}),
        none_claim([[1, 2, 3]] * 70, [128] * 3, 10**9, {"lrat": []}),
        none_claim([[1]] * 300, [1], 0, {"agent": 0, "steps": 10**9}),
        none_claim([[1]] * 2, [1], 0, {"lrat": ["1 d 0"] * 100_000}),
        none_claim([[1]] * 2, [1], 0, {"lrat": [], "weights": [[0, 1]] * 100_000}),
    ],
    ids=["denominators", "products", "inequalities without clauses", "paths", "deletions", "weights"],
)
def test_hidden_work_is_counted(certificate):
    budget_at_refusal(certificate, 10**6)


@pytest.mark.parametrize("length", [900, 50_000])
def test_a_clause_cannot_be_cited_without_end(length):
    literals = " ".join(map(str, range(2, length)))
    with spending(Budget(10**6)), pytest.raises(OverBudget):
        lrat.check_lrat([range(1, length)], [f"2 {literals} 0 {'1 ' * 10_000}0"])


@pytest.mark.parametrize(("name", "scope"), [("hub-31", {"agent": 0}), ("no-chores-7x11", {})])
def test_the_searches_count_their_work(name, scope):
    """Each further step of a search is paid for, whatever it took to set the search up."""
    certificate = files.read_json(ROOT / "models" / f"{name}.cert.json.gz")

    def steps_until_stopped(allowed):
        shorter = changed(certificate, ("proof", "refutation"), {"steps": allowed, **scope})
        with spending(Budget(math.inf)) as counted, pytest.raises(OutOfSteps):
            check_certificate(shorter)
        return counted.spent

    assert steps_until_stopped(3_000) - steps_until_stopped(1_000) > 2_000


def test_a_long_proof_earns_its_steps():
    certificate = files.read_json(ROOT / "models" / "holds-efx-no-chores-3x4.cert.json.gz")
    with spending(Budget(math.inf)) as counted:
        check_certificate(certificate)
    with spending(Budget(counted.spent // 2)):
        assert check_certificate(certificate).startswith("Every")


def test_parts_that_repeat_do_not_multiply_the_budget(workers):
    """Each part alone costs a sixth of the budget, and leaves the first case as it was."""
    part = {"steps": packed([SUPPLY] * 10_000)}
    header = {"largest": None, "supplies": [[0]], "symmetries": []}
    parts = [part, *[{**part, "open": ["5"]}] * 1000]
    assert budget_at_refusal(none_claim([[1], [1]], [1], 0, {"tree": parts, **header}), 10**6) < 3 * 10**6


def test_padding_buys_one_more_budget_at_most(workers):
    chance, dealing = random.Random(0), slow("dealing")
    junk = [{"open": ["0"], "steps": packed(chance.randbytes(50_000))} for _ in range(5)]
    padded = changed(dealing, TREE, lambda parts: parts + junk)
    padded["instance"]["items"] = [chance.randbytes(5_000).hex() for _ in range(50)]
    assert 10**6 < budget_at_refusal(padded, 10**6) <= 2 * 10**6


def test_a_time_limit_gives_no_verdict(workers, time_runs_out):
    parts = changed(slow("dealing"), TREE, lambda parts: parts + [{**parts[0], "open": ["0"]}] * 4)
    result = fairsearch.verify(parts, time_limit=time_runs_out(looks=5))
    assert (result.status, result.valid, result.statement) == ("unknown", False, None)
    assert result.reason == "the time limit was reached" and result.claim["kind"] == "none"


def place_in_the_code():
    """The innermost lines of the verifier that are running, apart from the budget's own."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
    ours = (frame for frame in frames if frame.f_globals["__name__"].startswith("fairsearch.verifier."))
    spenders = (frame for frame in ours if frame.f_globals["__name__"].rpartition(".")[2] not in PLUMBING)
    return tuple((frame.f_code, frame.f_lineno) for frame in islice(spenders, 2))


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.cert.json")), ids=lambda path: path.name)
@pytest.mark.parametrize(("error", "status"), [(OutOfTime, "unknown"), (OverBudget, "invalid")])
def test_no_handler_lets_a_check_go_on_after_it_was_stopped(path, error, status, monkeypatch):
    """The proof is right and the stop comes only once, so a handler that swallowed it would give `valid`."""
    monkeypatch.setattr(budget, "STRIDE", 0)

    def verdict(watch):
        return judge(lambda: check_certificate(files.read_json(path)), watch).status

    places = []
    assert verdict(lambda: places.append(place_in_the_code())) == "valid" and len(set(places)) > 5
    for first_look in map(places.index, set(places)):
        looks = count()

        def stop_once(looks=looks, at=first_look):
            if next(looks) == at:
                raise error

        assert verdict(stop_once) == status, places[first_look]


def test_both_commands_take_a_time_limit(capsys):
    done = run("verify", VALID, "--time-limit", 0, "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (3, "unknown")
    assert stand_alone.main([str(VALID), "--time-limit", "0"]) == 3
    assert capsys.readouterr().out == "unknown: the time limit was reached\n"
    assert stand_alone.main([str(VALID), "--time-limit", "86400"]) == 0
    assert fairsearch.verify(VALID, time_limit=86_400).status == "valid"
    with pytest.raises(fairsearch.InputError, match="time-limit"):
        fairsearch.verify(VALID, time_limit=-1)


def test_the_stand_alone_verifier_takes_another_budget(monkeypatch):
    monkeypatch.setattr(budget, "STEPS", 100)
    assert [stand_alone.main([str(VALID), *more]) for more in ([], ["--budget", "1000000"])] == [1, 0]


def raising(error):
    def fail(*_):
        raise error

    return fail


@pytest.mark.parametrize("error", [MemoryError, RecursionError])
@pytest.mark.parametrize(
    ("path", "place"),
    [
        (VALID, (lrat, "check_lrat")),
        (VALID, (files, "decode")),
        (STORED / "none-by-text.cert.json", (Interpreter, "attempt")),
    ],
    ids=["checking", "reading", "text"],
)
def test_a_failure_of_the_machine_is_no_rejection(error, path, place, monkeypatch):
    monkeypatch.setattr(*place, raising(error))
    assert fairsearch.verify(path).status == "unknown"
    assert stand_alone.main([str(path)]) == 3


def test_a_fault_of_our_own_is_no_rejection(monkeypatch, capsys):
    monkeypatch.setattr(lrat, "check_lrat", raising(KeyError(7)))
    assert stand_alone.main([str(VALID)]) == 3
    assert capsys.readouterr() == ("unknown: the verifier failed: KeyError(7)\n", "")


def test_ctrl_c_is_no_rejection(monkeypatch):
    monkeypatch.setattr(lrat, "check_lrat", raising(KeyboardInterrupt))
    assert stand_alone.main([str(VALID)]) == 130
    with pytest.raises(Interrupted) as reached:
        fairsearch.verify(VALID)
    assert reached.value.result.status == "unknown"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no device that is always full")
def test_a_full_disk_is_no_rejection():
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "fairsearch.verifier", VALID]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, cwd=ROOT)
    assert (done.returncode, done.stderr) == (2, "cannot write the verdict: No space left on device\n")
