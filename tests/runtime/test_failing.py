"""Failures that the table of commands cannot reach: in Python, in the process itself, and on a cluster."""

import itertools
import pickle
import pkgutil
import select
import shutil
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from helpers import COMMAND, case

import fairsearch
from fairsearch import InputError, InputWarning
from fairsearch.runtime import interrupts
from fairsearch.runtime.campaigns import cluster
from fairsearch.runtime.campaigns.campaign import Campaign, Resources
from fairsearch.runtime.workers import preload

CYCLE = case("cycle-3x3")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fairsearch.convert("f.json", "./f.json"), "overwrite the input f.json"),
        (lambda: fairsearch.export("f.json", "opb", out=Path("f.json")), "overwrite the input"),
        (lambda: fairsearch.show(CYCLE, "f.json", out="f.json"), "overwrite the input"),
        (lambda: fairsearch.compare([CYCLE, "f.json"], out=["f.json"]), "overwrite the input"),
        (lambda: fairsearch.compare([CYCLE], out=["a.csv", "./a.csv"]), "overwrite out a.csv"),
        (lambda: fairsearch.search(start="f.json", campaign="f.json"), "overwrite the input"),
        (lambda: fairsearch.prove("binary", 2, 2, campaign=":memory:"), "nothing would be saved"),
        (lambda: fairsearch.prove("binary", 2, 2, campaign="/dev/null"), "nothing would be saved"),
        (lambda: fairsearch.export("f.json", out="g.lp"), r"\.lp is no format"),
        (lambda: fairsearch.plot_comparison(7, "a.png"), "the result that compare returns"),
    ],
)
def test_a_function_refuses_before_it_writes(call, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(CYCLE, "f.json")
    with pytest.raises(InputError, match=cause):
        call()
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [CYCLE.read_bytes()]


def test_long_integers_work_and_the_interpreter_keeps_its_limit():
    path, limit = case("long-digits"), sys.get_int_max_str_digits()
    assert fairsearch.verify(fairsearch.solve(path, 0, certify=True).certificate).valid
    best = fairsearch.solve(path, 1, maximize="welfare")
    assert len(repr(best)) > len(best.to_dict()["welfare"]) > 2 * limit
    assert max(map(len, fairsearch.check(path, best).to_dict()["utilities"].values())) > limit
    assert sys.get_int_max_str_digits() == limit
    assert pickle.loads(pickle.dumps(fairsearch.solve)) is fairsearch.solve


def broken(*_):
    raise OverflowError("too many agents")


def test_an_explanation_that_fails_costs_a_warning(monkeypatch):
    monkeypatch.setattr("fairsearch.solving.answer.reason", broken)
    with pytest.warns(InputWarning, match="the explanation failed.* too many agents"):
        result = fairsearch.solve(CYCLE, 1, backend="bundles")
    assert (result.status, result.certified, result.explanation) == ("none", True, None)


def test_a_report_of_progress_that_fails_costs_one_warning():
    with pytest.warns(InputWarning, match="reporting progress failed") as caught:
        assert fairsearch.solve(CYCLE, 1, backend="sat", progress=broken).status == "none"
    assert len(caught) == 1


def endless(*_):
    for _ in itertools.count():
        pass


@pytest.mark.parametrize(
    ("step", "arguments"),
    [
        ("formats.timed.load", ["solve"]),
        ("solving.question.reduce", ["solve"]),
        ("solving.welfare.objective_table", ["solve", "--c", 3, "--maximize", "welfare"]),
        ("solving.question.reduce", ["shrink"]),
        ("solving.question.reduce", ["allocations", "--c", 1]),
        ("analysis.check.pair_costs", ["check", "held.json", "--pareto"]),
    ],
)
def test_a_step_that_does_not_watch_the_time_is_stopped(step, arguments, cli, monkeypatch):
    fairsearch.save(fairsearch.solve(CYCLE, 3).allocation, "held.json")
    monkeypatch.setattr(interrupts, "_GRACE_SECONDS", 0)
    module, _, name = step.rpartition(".")
    monkeypatch.setattr(pkgutil.resolve_name(f"fairsearch.{module}"), name, endless)
    result = cli(arguments[0], CYCLE, *arguments[1:], "--time-limit", 0)
    assert (result.code, result.out[:7], result.err) == (3, "unknown", "")


def test_ctrl_c_stops_such_a_step_too(ctrl_c, monkeypatch):
    monkeypatch.setattr(interrupts, "_GRACE_SECONDS", 0)
    monkeypatch.setattr("fairsearch.solving.question.reduce", lambda *_: (ctrl_c(), endless()))
    with pytest.raises(KeyboardInterrupt) as raised:
        fairsearch.solve(CYCLE)
    assert raised.value.result.status == "unknown"


def test_ctrl_c_is_not_lost_in_a_preloaded_import(ctrl_c_in_import, monkeypatch):
    monkeypatch.setattr("fairsearch.runtime.workers._preloaded", set())
    monkeypatch.setattr("fairsearch.analysis.wdisc.preload", lambda _: preload("deaf"))
    with pytest.raises(KeyboardInterrupt):
        fairsearch.wdisc(agents=5, time_limit=0)


@pytest.mark.parametrize("c", [1, 3])
def test_a_list_starts_where_solve_can_answer(c, monkeypatch):
    monkeypatch.setattr("fairsearch.analysis.allocations._SECONDS_PAST_LIMIT", 0)
    result = fairsearch.allocations(case("hub-31"), c, limit=1)
    assert (result.status, len(result.allocations)) == (("limit", 1) if c == 3 else ("complete", 0))


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ("raise ImportError('no typer here')", "no typer here"),
        ("import ctypes; ctypes.CDLL(None).exit(1)", ""),
    ],
    ids=["import", "exit in C"],
)
def test_a_library_that_breaks_at_the_start_gives_no_verdict(fault, said, tmp_path):
    (tmp_path / "typer.py").write_text(fault)
    done = subprocess.run([*COMMAND, "notions"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n"), said in done.stderr) == (2, bool(said), True)


def test_an_output_may_not_replace_the_file_of_standard_output(tmp_path):
    with (tmp_path / "out.json").open("w") as out:
        arguments = [*COMMAND, "solve", CYCLE, "--certificate", out.name]
        done = subprocess.run(arguments, stdout=out, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, "would overwrite standard output" in done.stderr) == (2, True)


def test_a_lock_is_waited_for_only_until_the_limit_and_no_job_is_lost(tmp_path, monkeypatch, time_runs_out):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "elsewhere"))
    path, tried = tmp_path / "run.sqlite", []
    resources = Resources.checked(time_runs_out(when=lambda: bool(tried)), path, None, 1, None)
    with Campaign(resources, {}) as campaign, closing(sqlite3.connect(path)) as other:
        other.execute("BEGIN")
        other.execute("SELECT * FROM campaign")
        campaign._file._connection.set_trace_callback(lambda line: "INSERT" in line and tried.append(line))
        campaign.add("job", {"outcome": "done"}.copy)
        with pytest.warns(InputWarning, match="held a lock"):
            assert list(campaign.results()) == [("job", {"outcome": "done"})]
    with Campaign(Resources.checked(None, path, None, 1, None), {}) as campaign:
        assert campaign.recorded() == ["job"]


def test_a_scheduler_that_is_mute_or_wants_certificates(cli, time_runs_out):
    proof = ["prove", "--domain", "binary", "--agents", 2, "--items", 2, "--scheduler"]
    with socket.create_server(("127.0.0.1", 0)) as mute:
        address = f"127.0.0.1:{mute.getsockname()[1]}"
        result = cli(*proof, f"tls://{address}")
        assert (result.code, "cannot connect: TypeError: TLS" in result.err) == (2, True)
        limit = time_runs_out(when=lambda: bool(select.select([mute], [], [], 0)[0]))
        result = cli(*proof, f"tcp://{address}", "--time-limit", limit)
        assert (result.code, "had not answered" in result.err) == (3, True)


def imported_on(machine, dask_worker):
    """Dask passes the server that runs the function, be it a worker or the scheduler."""
    if type(dask_worker).__name__.lower() == machine:
        raise ModuleNotFoundError("No module named 'fairsearch'")


@pytest.mark.parametrize("machine", ["scheduler", "worker"])
def test_a_machine_without_fairsearch_is_named(machine, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(cluster, "_PROBE", (imported_on, machine))
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as running,
        pytest.raises(InputError, match=f"the {machine} .*needs this version.* No module named"),
    ):
        fairsearch.prove("binary", 2, 2, scheduler=running.scheduler_address)
