import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, case, run

import fairsearch

CYCLE = case("cycle-3x3")


def test_solve_check_and_verify_fit_together(cli):
    solved = cli("solve", CYCLE, "--json", "--certificate", "proof.json.gz")
    assert (solved.code, solved.json["status"], solved.json["lower"], solved.json["upper"]) == (
        0,
        "optimal",
        2,
        2,
    )
    Path("result.json").write_text(solved.out)
    for source in ("result.json", "proof.json.gz"):
        assert cli("check", CYCLE, source, "--json").json["c"] == 2
    assert [cli("check", CYCLE, "result.json", "--c", c).code for c in (1, 2)] == [1, 0]
    verified = cli("verify", "proof.json.gz")
    assert verified.code == 0
    assert "EF-2 allocation, and none for a smaller c" in verified.out


def test_a_rejected_proof_exits_with_one(cli):
    assert cli("solve", CYCLE, "--c", 1, "--certificate", "proof.json").code == 0
    Path("proof.json").write_text(Path("proof.json").read_text().replace('"c":1', '"c":2'))
    result = cli("verify", "proof.json", "--json")
    assert (result.code, result.json["valid"], result.json["claim"]["c"]) == (1, False, 2)


def test_a_limit_exits_with_three_and_prints_the_bounds(cli):
    result = cli("solve", case("binary-40x100"), "--time-limit", 0, "--certificate", "proof.json")
    assert (result.code, Path("proof.json").exists()) == (3, False)
    assert "The least c lies in 0.." in result.out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "missing.json"], "missing.json: cannot read"),
        (["solve", CYCLE, "--c", "-1"], "c must be a whole number"),
        (["solve", CYCLE, "--c", "x"], "--c"),
        (["solve", CYCLE, "--backend", "magic"], "backend must be one of"),
        (["solve", CYCLE, "--time-limit", "nan"], "time-limit"),
        (["solve", CYCLE, "--certificate", "no/where.json"], "does not exist"),
        (["solve", CYCLE, "--frobnicate"], "--frobnicate"),
        (["verify", CYCLE], "not a certificate"),
        (["search", "--agents", "3"], "needs a domain"),
        (["search", "--domain", "binary", "--agents", "3", "--max-value", "2"], "does not apply"),
        (["search", "--domain", "binary-no-chores", "--agents", "40", "--strategy", "anneal"], "too many"),
        (["construct", "hadamard", "--agents", "11"], "try 9 or 17"),
        (["generate", "additive", "--agents", "100000", "--items", "9"], "past the limit"),
        (["generate", "additive", "--agents", "2", "--items", "2", "--out", "a.xlsx"], "not written"),
        (["allocate", CYCLE, "--method", "two-agent"], "needs 2 agents"),
        (["compare", "--family", "additive", "--agents", "3-4"], "expected numbers"),
        (["show", CYCLE, "--out", "a.gif"], "a picture is written as"),
        (["export", CYCLE, "--format", "lrat"], "give a certificate"),
        (["unknown"], "unknown"),
    ],
)
def test_bad_usage_gets_one_line(cli, arguments, cause):
    result = cli(*arguments)
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert cause in result.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["search", "--domain", "binary", "--agents", 2], "any number of items"),
        (["prove", "--domain", "binary", "--agents", 3, "--items", 3], "not certified"),
        (["allocate", CYCLE, "--method", "consensus", "--polish"], "says nothing"),
        (["solve", case("hub-31"), "--c", 1], "So a1 holds a bundle within"),
        (["explain", case("hub-31"), "--c", 1], "k <= 4"),
        (["wdisc", "--agents", 9], "c >= 1"),
    ],
)
def test_an_answer_says_how_far_it_reaches_and_why(cli, arguments, words):
    result = cli(*arguments)
    assert result.code == 0 and words in result.out


def imported_by(*arguments, blocked=()):
    script = (
        f"import sys; sys.modules.update(dict.fromkeys({blocked!r}))\n"
        "from fairsearch.cli.main import run\n"
        f"code = run({list(map(str, arguments))!r})\n"
        "print(code, *(name for name, module in sys.modules.items() if module))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    code, *modules = done.stdout.splitlines()[-1].split()
    return int(code), set(modules), done.stderr


def test_small_commands_import_nothing_that_they_do_not_use(tmp_path):
    heavy = {"numba", "llvmlite", "ortools", "pandas", "matplotlib", "networkx", "pysat", "scipy", "z3"}
    aside = {"html", "csv", "zipfile", "fairsearch.display.layout", "fairsearch.formats.tables.grid"}
    texts = {"fairsearch.fairness.notion", "fairsearch.verifier.notions.program", "fairsearch.solving.texts"}
    parts = ("portfolio", "certifying", "backends.cpsat", "backends.sat", "backends.sizes")
    solvers = {"fairsearch.allocators.local_search", *(f"fairsearch.solving.{part}" for part in parts)}
    proof = tmp_path / "proof.json"
    fairsearch.save(fairsearch.solve(CYCLE, certify=True).certificate, proof)
    for arguments, unwanted in [
        (["--help"], heavy | aside | {"numpy"}),
        (["verify", proof], heavy | aside | texts | {"numpy", "rich", "fairsearch.solving"}),
        (["solve", CYCLE], heavy | aside | texts | solvers),
        (["solve", CYCLE, "--c", 1], heavy | aside | texts | solvers),
        (["check", CYCLE, proof], heavy),
    ]:
        code, modules, _ = imported_by(*arguments)
        assert (code, modules & unwanted) == (0, set()), arguments


def test_ctrl_c_while_the_command_line_loads_gives_no_traceback(tmp_path):
    (tmp_path / "ctypes.py").write_text("raise KeyboardInterrupt")  # The first import of cli/main.py.
    done = run("--version", cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "")


@pytest.mark.parametrize(
    ("module", "extra", "arguments"),
    [
        ("z3", "real", ["prove", "--domain", "additive", "--agents", 3, "--items", 2]),
        ("matplotlib", "plot", ["show", CYCLE, "--out", "never.png"]),
        (
            "distributed",
            "cluster",
            ["prove", "--domain", "binary", "--agents", 2, "--items", 2, "--scheduler", "x"],
        ),
    ],
)
def test_a_missing_extra_says_what_to_install(module, extra, arguments):
    code, _, errors = imported_by(*arguments, blocked=(module,))
    assert code == 2
    assert f"the '{extra}' extra: run pip install" in errors


AWKWARD = fairsearch.Instance(
    [[1, "-1/3", 0.25]] * 3, agents=["R&D_1 100%", "[x]^2~\\", "Šimon 李"], items=["$5", "#{a}", "<b>\x1b"]
)


def test_names_are_escaped():
    latex = fairsearch.show(AWKWARD, latex=True)
    assert r"R\&D\_1 100\% & $1$ & $-1/3$ & $0.25$ \\" in latex
    assert r"\v{S}imon {[U+674E]}" in latex
    assert "\x1b" not in fairsearch.show(AWKWARD) + latex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("instance", [AWKWARD, case("hub-31"), [[], []]], ids=["names", "large", "empty"])
def test_latex_compiles(instance, tmp_path):
    fairsearch.show(instance, standalone=True, out=tmp_path / "table.tex")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "table.tex"], cwd=tmp_path, capture_output=True, input=b""
    )
    assert done.returncode == 0


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")])
def test_pictures(name, start, tmp_path):
    for instance in (AWKWARD, fairsearch.load([[], []])):
        for allocation in (None, {instance.agents[0]: instance.items}):
            fairsearch.show(instance, allocation, out=tmp_path / name)
            assert (tmp_path / name).read_bytes().startswith(start)
            (tmp_path / name).unlink()


def test_the_package_is_typed_and_citable():
    assert (ROOT / "fairsearch" / "py.typed").exists()
    assert f"version: {fairsearch.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_a_search_that_cannot_run_or_finish_names_the_auto_strategy(cli):
    complete = ["search", "--strategy", "complete", "--agents"]
    hopeless = cli(*complete, 7, "--domain", "no-chores", "--time-limit", 0)
    too_many = cli(*complete, 31, "--domain", "binary")
    assert (hopeless.code, too_many.code) == (3, 2)
    code, _, without_z3 = imported_by("search", "--domain", "additive", "--agents", 3, blocked=("z3",))
    assert code == 2
    assert all("--strategy auto" in errors for errors in (hopeless.err, too_many.err, without_z3))
    assert "auto" not in cli("search", "--domain", "binary-no-chores", "--agents", 4, "--max-items", 5).err


@pytest.mark.parametrize("name", [name for name in fairsearch.__all__ if name.islower()])
def test_help_gives_each_argument_and_an_example(name):
    function = getattr(fairsearch, name)
    described = re.findall(r"^ +([\w, ]+): ", inspect.getdoc(function), re.MULTILINE)
    assert set(inspect.signature(function).parameters) <= set(", ".join(described).split(", "))
    assert ">>> " in function.__doc__
