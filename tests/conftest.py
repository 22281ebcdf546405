import gc
import importlib
import itertools
import json
import os
import pickle
import signal
import sys
import tempfile
import threading
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from fairsearch.cli.main import run
from fairsearch.runtime import child, interrupts, threads, workers
from fairsearch.runtime.clock import Deadline

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=150, database=None)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # The default of 700 spends much time on few cycles.


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        code = run([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err, json=json.loads(out) if out[:1] == "{" else None)

    return call


@pytest.fixture(autouse=True)
def no_threads_from_earlier_tests(monkeypatch):
    """Dask and Jupyter leave idle threads. Workers would then not be forked, and miss a test's patches."""
    every, earlier = threading.enumerate, set(threading.enumerate()) - {threading.current_thread()}
    monkeypatch.setattr(threading, "enumerate", lambda: [one for one in every() if one not in earlier])
    if sys.platform == "linux":
        others, native = threads._other_threads, threads._other_threads()
        monkeypatch.setattr(threads, "_other_threads", lambda: others() - native)


@pytest.fixture(autouse=True)
def nothing_is_stopped_by_force(monkeypatch):
    """Whether work wraps up within its grace depends on the machine. A test that wants force asks for it."""
    monkeypatch.setattr(interrupts, "_GRACE_SECONDS", float("inf"))


@pytest.fixture
def without_forking(monkeypatch):
    """A lone task runs to its end in this process. The fixture's value takes a worker's name, to do the same.

    It is for loops over tiny instances, where a fork costs more than the work. The task and its events are
    still pickled, as they would be on their way to a worker and back.
    """
    start, keys = workers.Workers.start, {0}  # The key of a lone task, as in `workers.stream`.

    def start_here(pool, key, task):
        if key not in keys:
            return start(pool, key, task)
        ended = workers._Child(key, reap=lambda: None)
        for event in map(pickle.dumps, child._guarded(pickle.loads(pickle.dumps(task)))):
            ended.received += len(event).to_bytes(child.HEADER, "little") + event
        pool._children[os.open(os.devnull, os.O_RDONLY)] = ended

    monkeypatch.setattr(workers.Workers, "start", start_here)
    return keys.add


class _Cut(list):
    """Stands in for the list that a deadline, and those made from it, consult at every look."""

    def __init__(self, condition):
        self.condition = condition

    def __bool__(self):
        if not len(self) and self.condition():
            self.append(time.monotonic())
        return len(self) > 0


@pytest.fixture
def time_runs_out(monkeypatch):
    """Gives a `time_limit` that ignores the clock: it ends once `when()` is true, or after so many `looks`.

    Count looks only for work in this process: the looks of one that waits for workers depend on the load.
    """
    conditions, after = {}, Deadline.after

    def deadline(seconds):
        made = after(seconds)
        return replace(made, _cut=_Cut(conditions[seconds]())) if seconds in list(conditions) else made

    def limit(*, when=None, looks=None):
        def counting():
            taken = itertools.count()
            return lambda: next(taken) >= looks

        conditions[seconds := 86_400.5 + len(conditions)] = (lambda: when) if looks is None else counting
        return seconds

    monkeypatch.setattr(Deadline, "after", deadline)
    return limit


@pytest.fixture
def ctrl_c():
    """A test run in a shell's background ignores Ctrl-C."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield partial(signal.raise_signal, signal.SIGINT)
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler


@pytest.fixture
def ctrl_c_in_import(ctrl_c, tmp_path, monkeypatch):
    """Imports the module `deaf`, which meets Ctrl-C and would swallow it, as extension modules do."""
    source = "import signal\ntry:\n    signal.raise_signal(signal.SIGINT)\nexcept BaseException:\n    pass\n"
    (tmp_path / "deaf.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    yield partial(importlib.import_module, "deaf")
    sys.modules.pop("deaf", None)


def pytest_make_parametrize_id(val, argname):
    """Bytes stay out of ids: those of gzip, zip, xlsx and npz files hold the time of day."""
    return argname if isinstance(val, bytes) else None


def pytest_collection_finish():
    """Or the garbage collector would walk through all modules and tests again and again, in each fork too."""
    gc.freeze()


def pytest_addoption(parser):
    parser.addoption(
        "--check-bounds", action="store_true", help="check every index in kernels, and that every kernel runs"
    )


def pytest_configure(config):
    """Each process of pytest-xdist has its own log, beside the first one's."""
    config.addinivalue_line("markers", "kernels: a quick test that calls kernels, to repeat with checks on")
    if config.getoption("--check-bounds"):
        if hasattr(config, "workerinput"):
            log = Path(os.environ["FAIRSEARCH_CHECK_BOUNDS"]).with_name(config.workerinput["workerid"])
        else:
            folder = tempfile.TemporaryDirectory()
            config.add_cleanup(folder.cleanup)
            log = Path(folder.name, "main")
        log.touch()
        os.environ["FAIRSEARCH_CHECK_BOUNDS"] = str(log)


@pytest.fixture(autouse=True)
def no_index_out_of_range(request):
    """A worker that dies of one costs the product only a warning."""
    if not request.config.getoption("--check-bounds"):
        yield
        return
    log = Path(os.environ["FAIRSEARCH_CHECK_BOUNDS"])
    before = log.read_text()
    yield
    assert "out of range" not in (added := log.read_text().removeprefix(before)), added


def pytest_sessionfinish(session):
    if session.config.getoption("--check-bounds") and not hasattr(session.config, "workerinput"):
        from fairsearch.runtime.compiling.warm import every_kernel

        logs = Path(os.environ["FAIRSEARCH_CHECK_BOUNDS"]).parent.iterdir()
        lines = {line for log in logs for line in log.read_text().splitlines()}
        names = [f"{kernel.__module__}.{kernel.__name__}" for kernel in every_kernel()]
        faults = [f"No test called {name}" for name in names if f"called {name}" not in lines]
        if faults := faults + sorted(line for line in lines if "out of range" in line):
            print("", *faults, sep="\n")
            session.exitstatus = pytest.ExitCode.TESTS_FAILED
