"""Threads, time limits, Ctrl-C, failing workers and a full disk."""

import json
import multiprocessing
import os
import resource
import select
import signal
import sqlite3
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import numpy as np
import psutil
import pytest
from helpers import ROOT, case, start, wait_until

import fairsearch
from fairsearch import InputError, InputWarning
from fairsearch.runtime.campaigns.campaign import Campaign, Resources
from fairsearch.runtime.workers import Workers
from fairsearch.solving import shares
from fairsearch.solving.backends import cpsat


def answers(number):
    instance = fairsearch.generate("no-chores", 6, 14, seed=number)
    calls = [
        lambda: fairsearch.solve(fairsearch.generate("no-chores", 12, 30), 1).status,
        lambda: fairsearch.solve(case("cycle-3x3"), 1, backend="cpsat", certify=True).certified,
        lambda: fairsearch.allocate(instance, "discrepancy").allocation,
        lambda: fairsearch.allocate(instance, "local-search").c,
        lambda: fairsearch.search("additive", 3, max_value=2).items,
        lambda: fairsearch.search("additive", 4, max_value=1, strategy="anneal", job_seconds=0).status,
        lambda: fairsearch.prove("binary-no-chores", 2).status,
        lambda: fairsearch.shrink(case("copies-3x5")).status,
        lambda: fairsearch.compare([case("cycle-3x3")], methods=["discrepancy"]).rows[0].optimal,
        lambda: fairsearch.wdisc(agents=5).upper,
        lambda: fairsearch.allocations(case("no-efx-3x7"), 1, count=True).count,
        lambda: fairsearch.solve(case("no-efx-3x7"), 1, maximize="welfare").welfare,
    ]
    return calls[number]()


@pytest.fixture(scope="module")
def alone():
    return list(map(answers, range(12)))


def test_threads_get_the_answers_of_single_calls(alone):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(answers, range(12))) == alone


def test_the_daemonic_workers_of_a_pool_get_them_too(alone):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.map(answers, [0, 2, 4]) == alone[0:5:2]


def test_no_process_outlives_a_program_with_threads():
    script = (
        "import threading, fairsearch\n"
        "instance = fairsearch.generate('no-chores', 14, 45)\n"
        "threading.Thread(target=fairsearch.solve, args=(instance, 0)).start()"
    )
    with subprocess.Popen([sys.executable, "-c", script]) as process:
        family = psutil.Process(process.pid)
        children = wait_until(lambda: len(found := family.children(recursive=True)) > 2 and found)
        process.kill()
    wait_until(lambda: not any(psutil.pid_exists(one.pid) and one.status() != "zombie" for one in children))


def test_many_agents_with_goods_need_no_table_for_each_pair():
    instance = fairsearch.Instance(np.random.default_rng(0).integers(0, 1000, (500, 1000)))
    tracemalloc.start()
    result = fairsearch.solve(instance, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.status, result.decided_by) == ("exists", "round-robin")
    assert peak < 500**2 * 1000 // 2


def test_solve_reports_its_bounds_as_they_move():
    seen = []
    fairsearch.solve(case("hub-31"), progress=lambda update: seen.append(update.message))
    assert seen[0] != seen[-1] == "the least c lies in 2..2"


def rows(path, table):
    try:
        with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as connection:
            return connection.execute(f"SELECT key FROM {table}").fetchall()
    except sqlite3.Error:
        return []


@pytest.mark.parametrize(("strategy", "agents"), [("anneal", 3), ("hub", 9), ("sample", 5)])
def test_a_job_that_is_cut_short_leaves_its_incumbent(strategy, agents, tmp_path, cli):
    path = tmp_path / "run.sqlite"
    arguments = ["search", "--domain", "binary-no-chores", "--agents", agents, "--strategy", strategy]
    arguments += ["--job-seconds", 1000, "--workers", 1, "--campaign", path, "--json"]
    with start(*arguments) as process:
        wait_until(lambda: rows(path, "leads"))
        process.send_signal(signal.SIGINT)
        out, _ = process.communicate()
    best = json.loads(out)["best"]
    assert (process.returncode, rows(path, "jobs"), bool(best)) == (130, [], True)
    assert cli(*arguments, "--time-limit", 0).json["best"] == best


def test_ctrl_c_reports_the_sizes_proved_and_the_campaign_keeps_them(tmp_path, ctrl_c):
    path, pressed = tmp_path / "run.sqlite", []

    def press_once(_):
        if rows(path, "jobs") and not pressed:
            pressed.append(ctrl_c())

    with pytest.raises(KeyboardInterrupt) as raised:
        fairsearch.prove("additive", 3, max_value=1, campaign=path, workers=1, progress=press_once)
    result = raised.value.result
    assert (result.status, result.holds_up_to) == ("unknown", len(rows(path, "jobs")))


def test_ctrl_c_in_python_carries_the_bounds(ctrl_c):
    with pytest.raises(KeyboardInterrupt) as raised:
        fairsearch.solve(case("binary-40x100"), progress=lambda _: ctrl_c())
    result = raised.value.result
    assert (result.status, result.upper) == ("unknown", fairsearch.check(case("binary-40x100"), result).c)


def broken(how, *_, **__):
    if how == "dies":
        os.kill(os.getpid(), signal.SIGKILL)
    raise ImportError("no such symbol")


@pytest.mark.parametrize(("how", "cause"), [("raises", "no such symbol"), ("dies", "its process died")])
def test_a_portfolio_worker_that_fails_costs_a_warning(how, cause, monkeypatch):
    monkeypatch.setattr(cpsat, "solve_model", partial(broken, how))
    with pytest.warns(InputWarning, match=f"cpsat worker failed.* {cause}"):
        result = fairsearch.solve(case("goods-6x12"), 0, backend="cpsat")
    assert (result.status, result.upper) == ("unknown", 1)


@pytest.mark.parametrize("how", ["raises", "dies"])
def test_the_other_workers_of_auto_still_answer(how, monkeypatch):
    def start_and_await_the_failure(workers, key, task, start=Workers.start):
        start(workers, key, task)
        if key == "shares":  # Or another worker might answer first.
            select.select(list(workers._children)[-1:], [], [])

    monkeypatch.setattr(Workers, "start", start_and_await_the_failure)
    monkeypatch.setattr(shares, "refute", partial(broken, how))
    with pytest.warns(InputWarning, match="shares worker failed"):
        assert fairsearch.solve(ROOT / "models" / "no-chores-6x10.json", 1).status == "none"


def noise(number):
    return {"outcome": "done", "noise": np.random.default_rng(number).bytes(30_000).hex()}


def test_a_full_disk_loses_no_finished_job(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "elsewhere"))
    resources = Resources.checked(None, tmp_path / "run.sqlite", None, 1, None)
    done, limits = [], resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, limits[1]))
    try:
        with pytest.raises(InputError, match=r"run\.sqlite.*Make room"), Campaign(resources, {}) as campaign:
            done.extend(key for key, _ in campaign.results((str(k), partial(noise, k)) for k in range(99)))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    with Campaign(resources, {}) as campaign:
        assert campaign.recorded() == [*done, str(len(done))]
    assert done


def test_an_answer_is_printed_though_its_certificate_cannot_be_written(cli):
    result = cli("solve", case("cycle-3x3"), "--c", 1, "--certificate", "/dev/full")
    assert (result.code, result.out[:4]) == (2, "none")
    assert "No space left" in result.err


def test_the_consensus_lottery_is_fresh_unless_it_is_seeded():
    instance = fairsearch.generate("standard", 8, 8)
    first, second = (fairsearch.allocate(instance, "consensus") for _ in range(2))
    assert first.seed != second.seed
    assert fairsearch.allocate(instance, "consensus", seed=first.seed).allocation == first.allocation
    assert fairsearch.allocate(instance, "random").seed == 0
