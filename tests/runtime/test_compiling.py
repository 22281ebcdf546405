"""Calling kernels, their bounds checks and their cache."""

import importlib.util
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import tomllib
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, wait_until
from packaging.requirements import Requirement
from sample_kernels import (
    READ,
    READ_VECTOR,
    WRITE,
    WRITE_VECTOR,
    Lanes,
    Sum,
    add_up,
    overwrite,
    spread,
    touch,
)

from fairsearch.runtime.compiling import cache
from fairsearch.runtime.compiling.native import bound, native

GOOD = {"values": np.arange(10), "other": np.zeros(1, np.int32), "how": READ, "at": 7}

# Each call has its own worker. `values` has 10 elements, and padding for 2 more.
PROGRAM = """
import numpy, sample_kernels
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.compiling.native import native
from fairsearch.runtime.workers import call

def touch(how, at):
    arrays = {"values": numpy.arange(12)[:10], "other": numpy.zeros(1, "int32")}
    return call(lambda: native(sample_kernels.touch)(how=how, at=at, **arrays), Deadline.after(None))

print([touch(*case) for case in CASES])
"""


def program(cases=((READ, 7),), folder=None, **settings):
    environment = os.environ | {"FAIRSEARCH_CHECK_BOUNDS": ""} | {k: str(v) for k, v in settings.items()}
    environment["PYTHONPATH"] = os.pathsep.join([str(ROOT), str(Path(__file__).parent)])
    command = [sys.executable, "-c", PROGRAM.replace("CASES", repr(cases))]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, env=environment, cwd=folder, stdout=pipe, stderr=pipe, text=True)


def test_arguments_go_by_name_in_any_order():
    assert native(touch)(**dict(reversed(GOOD.items()))) == 7
    with pytest.raises(TypeError, match="positional"):
        native(touch)(*GOOD.values())
    with pytest.raises(TypeError, match="positional"):
        bound(touch, *GOOD.values())
    rest = bound(touch, other=GOOD["other"], values=GOOD["values"])
    assert (rest(READ, 3), rest(READ, at=4), rest(at=5, how=READ)) == (3, 4, 5)
    for numbers, named in [((READ,), {}), ((READ, 1, 2), {}), ((READ,), {"how": READ})]:
        with pytest.raises(TypeError, match="touch still takes how, at"):
            rest(*numbers, **named)


@pytest.mark.parametrize("calling", [lambda **named: native(touch)(**named), lambda **a: bound(touch, **a)])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"values": np.arange(10, dtype=np.int32)}, "`values` must be a contiguous array of int64"),
        ({"values": np.arange(20)[::2]}, "`values` must be a contiguous array"),
        ({"values": np.arange(10, dtype=np.dtype("i8").newbyteorder())}, "`values` must be a contiguous"),
        ({"other": [0]}, "`other` must be a contiguous array of int32"),
        ({"at": 2**64 + 7}, "`at` must be an integer of 64 bits"),
        ({"at": 7.5}, "`at` must be an integer"),
        ({"other": None}, "touch needs `other`"),
        ({"valeus": np.arange(10)}, "touch has no parameter `valeus`"),
    ],
)
def test_a_wrong_argument_is_refused(calling, change, message):
    with pytest.raises(TypeError, match=message):
        calling(**{name: value for name, value in (GOOD | change).items() if value is not None})


@pytest.mark.parametrize(("count", "left_out"), [(2, 0), (9, 8), (63, 5), (64, 0), (64, 63)])
def test_a_word_is_a_set_up_to_its_last_bit(count, left_out):
    words, expected = np.zeros(2, np.int64), set(range(count)) - {left_out}
    assert native(spread)(count=count, left_out=left_out, start=60, words=words) == max(expected)
    assert set(np.flatnonzero(np.unpackbits(words.view(np.uint8), bitorder="little")) - 60) == expected


def test_python_and_a_kernel_share_the_fields_of_a_record():
    values = np.arange(-100, 100, dtype=np.int16)
    running = Sum(lanes=Lanes(values=values), so_far=5)
    call = bound(add_up, running=running)
    assert (call(2), running.so_far) == (-100, 5 + 2 * sum(range(-100, -68)))
    running.so_far, running.lanes.at = 0, 130
    assert (call(1), running.so_far) == (30, sum(range(30, 62)))
    running.lanes.values = -values
    assert (call(1), running.so_far) == (-30, 0)


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: Lanes(at=1), TypeError, "Lanes needs `values`"),
        (lambda: Lanes(values=np.zeros(1)), TypeError, "`values` must be a contiguous array of int16"),
        (lambda: Sum(lanes=np.zeros(2, np.int64)), TypeError, "`lanes` must be a Lanes"),
        (lambda: setattr(Lanes(values=np.zeros(1, "i2")), "ta", 1), AttributeError, "no field `ta`"),
        (lambda: native(overwrite), RuntimeError, "assigns to `at` of .*Lanes, which is not a Variable"),
    ],
)
def test_a_record_that_is_misused_names_the_field(make, error, message):
    with pytest.raises(error, match=message):
        make()


def test_bounds_checks_reach_into_records(tmp_path):
    code = (
        "from sample_kernels import *; import numpy; from fairsearch.runtime.compiling.native import native\n"
    )
    code += "native(add_up)(running=Sum(lanes=Lanes(values=numpy.zeros(38, 'i2'), at=7)), times=1)"
    settings = {"FAIRSEARCH_CHECK_BOUNDS": str(tmp_path / "log"), "PYTHONPATH": str(Path(__file__).parent)}
    run = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | settings, capture_output=True, text=True
    )
    assert "index 7 is out of range for `values` in sample_kernels.Lanes" in run.stderr


def test_bounds_checks_stop_every_access_out_of_range_and_no_other(tmp_path):
    inside = [(READ, 9), (WRITE, 0), (READ_VECTOR, 4), (WRITE_VECTOR, 4)]
    outside = [(READ, 10), (READ, -1), (WRITE, 11), (READ_VECTOR, 5), (READ_VECTOR, -2), (WRITE_VECTOR, 6)]
    out, _ = program(inside + outside, tmp_path, FAIRSEARCH_CHECK_BOUNDS=tmp_path / "log").communicate()
    assert out == f"{[9, 0, sum(range(4, 12)), 0] + [None] * len(outside)}\n"
    assert [
        line for line in (tmp_path / "log").read_text().splitlines() if not line.startswith("called")
    ] == [
        f"index {at} is out of range for `values` in sample_kernels.touch, of length 10" for _, at in outside
    ]


def test_a_fault_fails_its_test_though_only_a_worker_dies_and_so_does_a_kernel_never_called(tmp_path):
    shutil.copy(ROOT / "tests" / "conftest.py", tmp_path)
    shutil.copy(Path(__file__).with_name("sample_kernels.py"), tmp_path)
    tests = f"def test_inside(): touch({READ}, 9)\ndef test_outside(): touch({READ}, 10)"
    (tmp_path / "test_it.py").write_text(PROGRAM.rpartition("print")[0] + tests)
    command = [sys.executable, "-m", "pytest", "-q", "--check-bounds"]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 1
    assert "ERROR test_it.py::test_outside" in run.stdout
    assert "test_inside" not in run.stdout
    assert "index 10 is out of range for `values`" in run.stdout
    assert "No test called fairsearch.solving.backends.brute.kernel.backtrack" in run.stdout


def test_an_unwritable_cache_falls_back_and_says_so_once(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("FAIRSEARCH_CACHE_DIR", str(unwritable := tmp_path / "file" / "cache"))
    for _ in range(2):
        out, errors = program([(READ, 1), (READ, 2), (READ, 3)]).communicate()
        assert out == "[1, 2, 3]\n"
        assert errors.count(f"cannot write to {unwritable}, so compiled kernels are kept in") == 1
    assert "compiling the kernel" not in errors


@pytest.fixture
def nowhere_but_temporary(tmp_path, monkeypatch):
    """What the cache says when only the temporary folder is left."""
    said = []
    monkeypatch.setattr(cache, "say_once", said.append)
    monkeypatch.setenv("FAIRSEARCH_CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(cache, "_read", lambda path: None)
    monkeypatch.setattr(cache, "_writable", lambda folder: folder.name.startswith("fairsearch-"))
    return said


def test_the_last_resort_is_a_temporary_folder_that_nobody_else_can_write_to(nowhere_but_temporary, tmp_path):
    private = tmp_path / f"fairsearch-{os.getuid()}"
    assert cache.cached(touch, checked=False) is None
    assert nowhere_but_temporary.pop().endswith(f"are kept in {private}")
    private.chmod(0o777)
    assert cache.object_code(touch, checked=False)
    assert "so each run compiles" in nowhere_but_temporary[0]
    assert nowhere_but_temporary[1:] == ["compiling the kernel touch"]
    assert not list(private.iterdir())


def test_no_setting_of_numba_reaches_the_code(tmp_path):
    (tmp_path / ".numba_config.yaml").write_text("opt: 0\ncpu_name: generic\ndebuginfo: 1\n")
    settings = {"NUMBA_OPT": 0, "NUMBA_DISABLE_JIT": 1, "NUMBA_DUMP_LLVM": 1, "NUMBA_BOUNDSCHECK": 1}
    out, _ = program(folder=tmp_path, FAIRSEARCH_CACHE_DIR="relative", **settings).communicate()
    (stored,) = (tmp_path / "relative").iterdir()
    assert out == "[7]\n"
    assert stored.read_bytes()[32:] == cache.object_code(touch, checked=False)


@pytest.mark.parametrize("package", ["numba", "llvmlite"])
def test_another_version_of_the_compiler_has_its_own_files(package, tmp_path, monkeypatch):
    name, real = cache._file_name.__wrapped__, importlib.util.find_spec
    before = name(touch, False)
    assert version(package).encode() in cache._version(package)
    (tmp_path / "_version.py").write_text("version = '0.1'")
    other = importlib.util.spec_from_file_location(package, tmp_path / "__init__.py")
    monkeypatch.setattr(importlib.util, "find_spec", lambda asked: other if asked == package else real(asked))
    assert name(touch, False) != before


def test_a_constant_from_another_module_is_part_of_the_name(monkeypatch):
    before = cache._file_name.__wrapped__(touch, False)
    monkeypatch.setitem(touch.__globals__, "WRITE", 9)
    assert cache._file_name.__wrapped__(touch, False) != before


@pytest.mark.parametrize("package", ["numba", "llvmlite"])
def test_the_compiler_is_declared_with_both_bounds(package):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    (bounds,) = [one.specifier for one in map(Requirement, declared) if one.name == package]
    assert {bound.operator for bound in bounds} == {">=", "<"}
    assert version(package) in bounds


def test_a_run_that_ends_while_a_kernel_compiles_still_fills_the_cache(tmp_path):
    with program(FAIRSEARCH_CACHE_DIR=tmp_path) as process:
        assert "compiling the kernel touch; later runs reuse it" in process.stderr.readline()
        wait_until(lambda: list(tmp_path.glob("touch-*")))
        process.send_signal(signal.SIGKILL)
    wait_until(lambda: list(tmp_path.glob("*.bin")))
    assert program(FAIRSEARCH_CACHE_DIR=tmp_path).communicate() == ("[7]\n", "")


def test_a_damaged_file_is_compiled_again(tmp_path, monkeypatch):
    code = cache.object_code(touch, checked=False)
    monkeypatch.setenv("FAIRSEARCH_CACHE_DIR", str(tmp_path))
    (tmp_path / cache._file_name(touch, False)).write_bytes(cache._sealed(code)[:-1])
    assert cache.cached(touch, checked=False) is None
    assert cache.object_code(touch, checked=False) == code == cache.cached(touch, checked=False)
