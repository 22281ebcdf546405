import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress

import psutil
import pytest
from helpers import ROOT, case, start, wait_until

import fairsearch
from fairsearch import InputError, InputWarning
from fairsearch.proving import cases
from fairsearch.runtime.campaigns import campaign_file
from fairsearch.runtime.campaigns import cluster as remote
from fairsearch.runtime.campaigns.campaign import Campaign, Resources

CUBES = {"domain": "binary", "agents": 3, "items": 5, "job_conflicts": 1000, "certify": True}

# It stands still after a dozen jobs, until it is killed.
STOPPING = f"""
import signal, sys, fairsearch
def progress(update):
    if (update.done or 0) >= 12:
        print(flush=True)
        signal.pause()
fairsearch.prove(**{CUBES}, campaign=sys.argv[1], workers=2, progress=progress)
"""


def jobs(path):
    with suppress(sqlite3.Error), closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as connection:
        return connection.execute("SELECT key, outcome, seconds FROM jobs ORDER BY key").fetchall()
    return []


def ended(processes):
    with suppress(psutil.NoSuchProcess):
        return all(not process.is_running() or process.status() == "zombie" for process in processes)
    return False


def test_a_killed_campaign_resumes_with_nothing_lost_or_repeated(tmp_path):
    path = tmp_path / "run.sqlite"
    with subprocess.Popen([sys.executable, "-c", STOPPING, path], stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        children = psutil.Process(process.pid).children(recursive=True)
        process.kill()
    before = jobs(path)
    wait_until(lambda: ended(children))
    result = fairsearch.prove(**CUBES, campaign=path)
    after = jobs(path)
    assert (result.status, result.jobs) == ("holds", len(after))
    assert len(before) >= 12 and set(before) < set(after)
    assert fairsearch.verify(result.certificate).valid
    assert fairsearch.prove(**CUBES, campaign=path).jobs == len(after)
    assert jobs(path) == after


def test_a_job_that_dies_is_never_counted_as_refuted(tmp_path, monkeypatch):
    settle = cases._EnvyCases.settle

    def die_at_three(self, case, *rest):
        if case.items == 3:
            os.kill(os.getpid(), signal.SIGKILL)
        return settle(self, case, *rest)

    options = {"campaign": tmp_path / "run.sqlite", "max_value": 2}
    with monkeypatch.context() as patch, pytest.warns(InputWarning, match="died 3 times"):
        patch.setattr(cases._EnvyCases, "settle", die_at_three)
        result = fairsearch.prove("additive", 3, 3, **options)
    assert (result.status, result.holds_up_to, len(jobs(options["campaign"]))) == ("unknown", 2, 2)
    assert fairsearch.prove("additive", 3, 3, **options).status == "fails"


def test_a_heuristic_campaign_goes_on_from_its_record(tmp_path):
    options = {"strategy": "anneal", "job_seconds": 0, "campaign": tmp_path / "run.sqlite"}
    fairsearch.search("binary", 3, jobs=3, **options)
    before = jobs(options["campaign"])
    assert fairsearch.search("binary", 3, jobs=5, **options).jobs == 5
    assert set(before) < set(jobs(options["campaign"]))
    with pytest.raises(InputError, match="this campaign has agents = 3, not 4"):
        fairsearch.search("binary", 4, jobs=5, **options)


def test_a_stored_campaign_of_format_1_opens(tmp_path, monkeypatch):
    path = shutil.copy(ROOT / "tests" / "cases" / "campaign-v1.db", tmp_path)
    monkeypatch.setattr(cases._EnvyCases, "settle", pytest.fail)
    result = fairsearch.prove("binary", 3, 3, certify=True, campaign=path)
    assert (result.status, result.jobs, fairsearch.verify(result.certificate).valid) == ("holds", 3, True)


def test_another_file_is_not_taken_for_a_campaign(tmp_path):
    (tmp_path / "notes.txt").write_text("my notes, which are long enough to be no empty database")
    with closing(sqlite3.connect(tmp_path / "other.db")) as connection:
        connection.execute("CREATE TABLE mine (x)")
    for name in ("notes.txt", "other.db"):
        content = (tmp_path / name).read_bytes()
        with pytest.raises(InputError, match=name):
            fairsearch.prove("binary", 2, 2, campaign=tmp_path / name)
        assert (tmp_path / name).read_bytes() == content


def test_a_file_that_cannot_be_locked_is_refused_with_the_cause(tmp_path, monkeypatch):
    monkeypatch.setattr(campaign_file, "_LOCK_SECONDS", 0)
    with closing(sqlite3.connect(path := tmp_path / "run.sqlite")) as other:
        other.execute("BEGIN EXCLUSIVE")
        with pytest.raises(InputError, match=r"cannot be locked.* POSIX locks.* network"):
            fairsearch.prove("binary", 2, 2, campaign=path)


def test_a_dask_job_past_its_cap_runs_once_and_is_not_blamed_on_memory(tmp_path, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(remote, "_LONGEST_REMOTE_JOB", 0.01)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as cluster:
        resources = Resources.checked(None, tmp_path / "run.sqlite", cluster.scheduler_address, None, None)
        with pytest.warns(InputWarning) as caught, Campaign(resources, {}) as campaign:
            campaign.add("endless", signal.pause)
            assert (list(campaign.results()), campaign.unfinished) == ([], 1)
    (message,) = [str(warning.message) for warning in caught if warning.category is InputWarning]
    assert message.startswith("job endless was stopped after 0.01 seconds, the time limit of a job")
    with closing(sqlite3.connect(resources.path)) as connection:
        assert connection.execute("SELECT key FROM failures").fetchall() == [("endless",)]


def test_a_dask_cluster_survives_the_loss_of_a_worker(tmp_path):
    from distributed import LocalCluster

    killed = []

    def kill_one(update):
        if (update.done or 0) >= 8:
            killed.append(workers[0].kill())

    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            cluster.scheduler_address,
            "--no-nanny",
        ]
        command += ["--nthreads", "1", "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=tmp_path) for _ in range(2)]
        try:
            wait_until(lambda: len(cluster.scheduler.workers) == 2)
            result = fairsearch.prove(**CUBES, scheduler=cluster.scheduler_address, progress=kill_one)
            assert killed
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert result.jobs > 12
    assert fairsearch.verify(result.certificate).valid


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", case("binary-40x100"), "--c", "0"],
        ["solve", case("goods-12x30"), "--c", "0", "--backend", "sat"],
        ["prove", "--domain", "binary", "--agents", "4", "--items", "9"],
    ],
    ids=["auto", "sat", "prove"],
)
def test_ctrl_c_leaves_no_process_and_no_file(arguments, tmp_path):
    with start(*arguments, "--certificate", tmp_path / "proof.json") as process:
        children = wait_until(lambda: psutil.Process(process.pid).children(recursive=True))
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate()
    assert (process.returncode, list(tmp_path.iterdir())) == (130, [])
    assert "Traceback" not in errors
    assert ended(children)


def test_compare_keeps_its_rows_on_ctrl_c(tmp_path):
    rows = tmp_path / "rows.csv"
    family = ["--family", "no-chores", "--agents", "12", "--items", "40", "--seeds", "0..999"]
    with start("compare", *family, "--methods", "random", "--out", rows) as process:
        wait_until(rows.exists)
        process.send_signal(signal.SIGINT)
        process.communicate()
    assert process.returncode == 130
    assert "no-chores,12,40," in rows.read_text()
