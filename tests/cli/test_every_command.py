"""What holds for every command, from one table: how it answers, and how it fails."""

import itertools
import json
import os
import shlex
import shutil
import signal
import sys
from dataclasses import dataclass, field
from pathlib import Path

import pytest
import typer
from helpers import case

import fairsearch
from fairsearch.cli import output
from fairsearch.cli.app import application
from fairsearch.runtime import workers


@dataclass(frozen=True)
class Command:
    """`quick` prints the `words` or, under --json, the `keys`. `hard` needs a worker process.

    Each of `reads` is another use of the command, in which `{}` is an input. `writes` names a file for each
    output.
    """

    quick: str
    words: str
    keys: str
    hard: str | None = None
    reads: tuple[str, ...] = ()
    writes: dict[str, str] = field(default_factory=dict)


INSTANCE, CERTIFICATE = {"--out": "out.json"}, {"--certificate": "out.cert.json"}
RESEARCH = INSTANCE | CERTIFICATE | {"--campaign": "out.db"}
FAMILY = "--domain binary --agents 2"
OF_FAMILY = tuple(
    f"{FAMILY} {flag}" for flag in ("--graph {}", "--notion {}", "--implies 'ef1 and not ({})'")
)

COMMANDS = {
    "check": Command("cycle.json held.json", "c = 2", "c envy", hard="cycle.json held.json --notion prop1"),
    "solve": Command(
        "cycle.json --c 2",
        "exists",
        "status allocation",
        hard="cycle.json --c 1 --backend sat",
        reads=("{}", "cycle.json --notion 'po or {}'"),
        writes=CERTIFICATE,
    ),
    "allocations": Command("cycle.json --c 2 --limit 1", "Ann:", "count", hard="cycle.json --c 2"),
    "verify": Command("proof.json", "Valid.", "valid claim"),
    "explain": Command(
        "cycle.json --c 1",
        "Case 1.",
        "status text complete",
        hard="proof.json",
        reads=("{}", "cycle.json --notion {}"),
        writes={"--out": "out.tex"},
    ),
    "search": Command(
        f"{FAMILY} --c 0 --items 1",
        "found",
        "status minimal",
        hard=f"{FAMILY} --items 2",
        reads=("--from {}", *OF_FAMILY),
        writes=RESEARCH,
    ),
    "shrink": Command(
        "one.json --c 0",
        "minimal",
        "status",
        hard="one.json --c 0",
        reads=("{}", "cycle.json --notion {}"),
        writes=INSTANCE | CERTIFICATE,
    ),
    "prove": Command(
        f"{FAMILY} --c 0 --items 1",
        "fails",
        "status instance",
        hard=f"{FAMILY} --items 2",
        reads=OF_FAMILY,
        writes=RESEARCH,
    ),
    "catalogue": Command("cycle-3x3", "", "values", writes=INSTANCE),
    "notions": Command("", "mms", "notions"),
    "construct": Command(
        "star --agents 5 --out star.npz",
        "5 agents, 4 items",
        "values",
        reads=("hadamard --sets {}",),
        writes=INSTANCE,
    ),
    "generate": Command(
        "additive --agents 2 --items 3 --out a.json",
        "Wrote",
        "values",
        reads=("network --items 1 --graph {}", "network --base {}"),
        writes=INSTANCE,
    ),
    "allocate": Command(
        "cycle.json --method round-robin --polish",
        "round-robin: c =",
        "c allocation",
        hard="cycle.json --method random",
    ),
    "compare": Command(
        "one.json --methods random",
        "at the optimum",
        "rows",
        hard="cycle.json --methods random",
        reads=("cycle.json {}",),
        writes={"--out": "out.csv", "--plot": "out.svg"},
    ),
    "wdisc": Command("--agents 5", "wdisc", "lower upper", hard="--agents 9"),
    "show": Command(
        "cycle.json",
        "Ann    Ann",
        "text",
        reads=("{}", "cycle.json --allocation {}"),
        writes={"--out": "out.txt"},
    ),
    "export": Command(
        "cycle.json --format opb", "#variable=", "text", reads=("{}",), writes={"--out": "out.opb"}
    ),
    "convert": Command(
        "cycle.json --model asymmetric --out a.json", "asymmetric", "values", reads=("{}",), writes=INSTANCE
    ),
    "warm-up": Command("", "compiled", ""),
}


def each(condition=lambda row: True):
    return pytest.mark.parametrize("name", [name for name, row in COMMANDS.items() if condition(row)])


@pytest.fixture
def command(cli, monkeypatch):
    """Runs a command among the files that the table names."""
    shutil.copy(case("cycle-3x3"), "cycle.json")
    solved = fairsearch.solve("cycle.json", 2, certify=True)
    fairsearch.save(solved.certificate, "proof.json")
    fairsearch.save(solved.allocation, "held.json")
    fairsearch.save(fairsearch.load([[1], [1]]), "one.json")
    monkeypatch.setattr(fairsearch, "warm_up", lambda: None)  # It has a test of its own, and takes minutes.
    return lambda name, line, *more: cli(name, *shlex.split(line), *more)


@pytest.fixture
def instead_of_work(monkeypatch):
    """Puts a function in the place of the one that a command wraps."""
    return lambda name, work: monkeypatch.setattr(fairsearch, name.replace("-", "_"), lambda *_, **__: work())


FLAGS = {
    name: {flag for parameter in built.params for flag in parameter.opts}
    for name, built in typer.main.get_command(application([])).commands.items()
}


def test_the_table_has_every_command_and_output():
    assert COMMANDS.keys() == FLAGS.keys()
    for name, row in COMMANDS.items():
        assert FLAGS[name] & {*RESEARCH, "--plot"} == row.writes.keys(), name
        assert ("--json" in FLAGS[name]) == bool(row.keys), name


@each()
def test_it_speaks_words_and_json(name, command):
    row = COMMANDS[name]
    plain = command(name, row.quick)
    assert plain.code == 0 and row.words in plain.out
    if row.keys:
        machine = command(name, row.quick, "--json")
        assert machine.code == 0 and set(row.keys.split()) <= json.loads(machine.out).keys()


FAILURES = [
    (KeyError("lost"), 2, "KeyError: 'lost' (at test_every_command.py:"),
    (RuntimeError("a worker failed:\nTraceback\nImportError: no symbol"), 2, "ImportError: no symbol"),
    (ImportError("cannot\nmap"), 2, "cannot map"),
    (BrokenPipeError(32, "Broken pipe"), 2, "Broken pipe"),
    (EOFError(), 2, "EOFError"),
    (typer.Abort(), 2, "Abort"),
    (SystemExit(1), 2, "SystemExit"),
    (MemoryError(), 3, "out of memory"),
]


@each()
def test_a_failure_is_one_line_and_no_verdict(name, command, instead_of_work):
    for error, code, cause in FAILURES:

        def fail(error=error):
            raise error

        instead_of_work(name, fail)
        result = command(name, COMMANDS[name].quick)
        assert (result.code, result.out, result.err.count("\n")) == (code, "", 1), error
        assert cause in result.err


@each()
def test_an_output_stream_that_is_full_or_closed(name, command, monkeypatch):
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        result = command(name, COMMANDS[name].quick)
        assert (result.code, result.err.count("\n"), "No space left" in result.err) == (2, 1, True)
        patch.setattr(sys, "stdout", None)
        patch.setattr(sys, "stderr", None)
        assert command(name, COMMANDS[name].quick).code == 2


def other_names(path):
    """Once the file exists, a hard link is one of them."""
    Path("here").is_symlink() or Path("here").symlink_to(".")
    link, hard = Path(f"link-{path}"), Path(f"hard-{path}")
    link.is_symlink() or link.symlink_to(path)
    if Path(path).exists() and not hard.exists():
        hard.hardlink_to(path)
    return [path, f"./{path}", os.path.abspath(path), f"here/{path}", link, *[hard] * hard.exists()]


def assert_refused(result):
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert "would overwrite" in result.err


@each(lambda row: len(row.writes) > 1)
def test_no_output_destroys_another(name, command, instead_of_work):
    row = COMMANDS[name]
    instead_of_work(name, pytest.fail)
    for exists, (first, second) in itertools.product([False, True], itertools.combinations(row.writes, 2)):
        if exists:
            Path("same.json").touch()
        for alias in other_names("same.json"):
            assert_refused(command(name, row.quick, first, "same.json", second, alias))
    if "--campaign" in row.writes:
        for journal in ("run-journal", "run-wal"):
            assert_refused(command(name, row.quick, "--campaign", "run", "--certificate", journal))


@each(lambda row: row.reads)
def test_no_output_destroys_an_input(name, command, instead_of_work):
    row, mine = COMMANDS[name], Path("mine.notion")
    mine.write_text("precious")
    instead_of_work(name, pytest.fail)
    for line, flag, alias in itertools.product(row.reads, row.writes, other_names(mine)):
        assert_refused(command(name, line.format(mine), flag, alias))
    assert mine.read_text() == "precious"


@each(lambda row: row.writes)
def test_an_output_that_cannot_be_written_costs_no_other(name, command):
    row = COMMANDS[name]
    files = {flag: Path(path) for flag, path in row.writes.items() if flag != "--campaign"}
    for full in files.values():
        full.symlink_to("/dev/full")
        result = command(name, row.quick, *itertools.chain(*files.items()))
        assert (result.code, result.err.count("No space left")) == (2, 1)
        assert row.hard is None or row.words in result.out
        for path in files.values():
            assert path == full or path.stat().st_size > 0
            path.unlink()


@each(lambda row: row.hard)
def test_json_stands_in_for_words_that_fail(name, command, monkeypatch):
    emit = output.emit
    monkeypatch.setattr(output, "emit", lambda result, as_json, _=None: emit(result, as_json, lambda: 1 / 0))
    result = command(name, COMMANDS[name].quick)
    assert (result.code, "ZeroDivisionError" in result.err) == (0, True)
    assert set(COMMANDS[name].keys.split()) <= json.loads(result.out.splitlines()[-1]).keys()


@each()
def test_ctrl_c_ends_it_even_where_an_import_would_swallow_it(
    name, command, instead_of_work, ctrl_c_in_import
):
    instead_of_work(name, lambda: (ctrl_c_in_import(), signal.pause()))
    result = command(name, COMMANDS[name].quick)
    assert (result.code, result.out, result.err) == (130, "", "")


def is_open(result):
    """Whether a result says that it is no answer. That of `check` has no status."""
    return result["status"] == "unknown" if "status" in result else result["fair"] is None


@pytest.fixture
def stuck_workers(monkeypatch):
    serve = workers.serve
    monkeypatch.setattr(workers, "serve", lambda _, *rest: serve(signal.pause, *rest))


@each(lambda row: row.hard)
def test_ctrl_c_in_the_work_prints_what_was_reached(name, command, stuck_workers, ctrl_c, monkeypatch):
    read, presses = workers.Workers._read, [ctrl_c]
    monkeypatch.setattr(workers.Workers, "_read", lambda *given: presses.pop()() if presses else read(*given))
    result = command(name, COMMANDS[name].hard, "--time-limit", 10**6, "--json")
    assert (result.code, is_open(result.json)) == (130, True)


# The limit of `compare` is only for the solver, and has a test beside that command's others.
@pytest.mark.parametrize("name", [n for n in FLAGS if "--time-limit" in FLAGS[n] and n != "compare"])
def test_a_time_limit_that_runs_out(name, command, stuck_workers, time_runs_out):
    row = COMMANDS[name]
    limit = time_runs_out(looks=2 if row.hard else 0)
    result = command(name, row.hard or row.quick, "--time-limit", limit, "--json")
    assert (result.code, is_open(result.json)) == (3, True)


@each(lambda row: row.hard)
def test_a_worker_that_dies_is_said_and_gives_no_answer(name, command, monkeypatch):
    monkeypatch.setattr(workers, "serve", lambda *_: os._exit(0))
    result = command(name, COMMANDS[name].hard, "--time-limit", 10**6, "--json")
    assert (result.code, is_open(result.json), "process died" in result.err) == (3, True, True)
