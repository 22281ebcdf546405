"""Runs the commands and examples in the README and in docs/, as they are printed.

Each page gets an empty folder, with links to the repository's `models`, `scripts` and `tests`.

- A block that follows `<!-- file: NAME -->` is saved under that name.
- The commands in `console` and `sh` blocks run in order. What a `console` block shows below a command must be
  its output, where `...` stands for anything. A command must succeed, unless `echo $?` comes next.
- A `fairsearch ...` within a sentence runs after those, unless it has a placeholder such as FILE.
"""

import doctest
import gzip
import re
import runpy
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
import typer
from helpers import FENCED, ROOT, block_commands, blocks, shows

import fairsearch
from fairsearch.cli.app import application

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SAVED = re.compile(r"^<!-- file: (\S+) -->\n```\w*\n(.*?)^```", re.DOTALL | re.MULTILINE)
PLACEHOLDER = re.compile(r"\b[A-Z]{3,}\b|\.\.\.")
EXIT_CODE = "echo $?"

# These install packages, run this very test, or rewrite files of the repository. test.sh runs the last.
NOT_RUN = re.compile(r"pip install|apt-get|sh scripts/(demo|test)\.sh|python scripts/|fairsearch warm-up")
NEEDS_COQ = re.compile(r"coqc|scripts/audit\.sh")
# For any other command, a sentence that gives the name alone only mentions it.
NEED_NO_ARGUMENTS = {"catalogue", "notions", "warm-up", "--help", "--version"}


def each_page(wanted=lambda page: True):
    return pytest.mark.parametrize("page", list(filter(wanted, PAGES)), ids=lambda page: page.name)


def prose(page):
    return FENCED.sub("", page.read_text("utf-8"))


def inline_code(page):
    return [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", prose(page))]


def inline_commands(page):
    for span in dict.fromkeys(inline_code(page)):
        program, *arguments = span.split()
        whole = len(arguments) > 1 or NEED_NO_ARGUMENTS.intersection(arguments)
        if program == "fairsearch" and whole and not PLACEHOLDER.search(span):
            yield span, ""


def commands(page):
    return [step for step in (*block_commands(page), *inline_commands(page)) if not NOT_RUN.match(step[0])]


@pytest.fixture
def folder(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("models", "scripts", "tests"):
        Path(name).symlink_to(ROOT / name)
    # Sentences speak of these two as the reader's own.
    Path("old.csv").write_text("agent,café\nAnn,1\nBo,2\n", "cp1252")
    Path("proof.json").write_bytes(gzip.decompress(Path("models/cycle-3x3.cert.json.gz").read_bytes()))
    for name, text in SAVED.findall(page.read_text("utf-8")):
        Path(name).write_text(text, "utf-8")


def execute(command, cli):
    """The exit code, the output and the errors. Our own command runs in this process, which is quicker."""
    program, *arguments = shlex.split(command, comments=True)
    if program != "fairsearch" or {"|", "&&"}.intersection(arguments):
        done = subprocess.run(command, shell=True, capture_output=True, text=True)
        return done.returncode, done.stdout, done.stderr
    redirected = arguments[-2:-1] == [">"]
    result = cli(*(arguments[:-2] if redirected else arguments))
    if redirected:
        Path(arguments[-1]).write_text(result.out, "utf-8")
    return result.code, result.out, result.err


@each_page(commands)
def test_commands_print_what_they_show(page, cli, folder):
    steps = commands(page)
    runnable = [step for step in steps if shutil.which("coqc") or not NEEDS_COQ.search(step[0])]
    for (command, shown), (following, its_output) in zip(runnable, [*runnable[1:], ("", "")], strict=True):
        if command != EXIT_CODE:
            code, printed, errors = execute(command, cli)
            assert code == (int(its_output) if following == EXIT_CODE else 0), f"{command}\n{errors}"
            assert not shown or shows(shown, printed), f"{command}\n{printed}"
    if runnable != steps:
        pytest.skip("the other commands ran, but some need coqc")


@each_page(lambda page: blocks(page, "pycon"))
def test_python_examples_print_what_they_show(page, folder):
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0)
    assert doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(test).failed == 0


@pytest.fixture(scope="module")
def flags():
    """The flags of each command."""
    return {
        name: {"--help"}.union(*(option.opts + option.secondary_opts for option in command.params))
        for name, command in typer.main.get_command(application([])).commands.items()
    }


@each_page()
def test_commands_that_do_not_run_name_real_flags_and_scripts(page, flags):
    for span in [*inline_code(page), *(command for command, _ in block_commands(page))]:
        name = span.removeprefix("fairsearch ").split()[0]
        assert name in flags or name in NEED_NO_ARGUMENTS or not span.startswith("fairsearch "), span
        if name in flags:
            assert set(re.findall(r"(?<= )--[a-z-]+", span)) <= flags[name], span
        for script in re.findall(r"\bscripts/[\w/]+\.(?:py|sh)", span):
            assert (ROOT / script).exists(), span


def test_the_demo_runs_after_its_installation(cli):
    Path("build").mkdir()
    lines = (ROOT / "scripts" / "demo.sh").read_text("utf-8").replace("\\\n", "").splitlines()
    results = [execute(line, cli) for line in lines if line.startswith("fairsearch ")]
    assert [(code, printed.split()[0]) for code, printed, _ in results] == [(0, "found:"), (0, "Valid.")]


def test_the_format_examples_load(tmp_path):
    page = ROOT / "docs" / "formats.md"
    examples = [(language, text) for language in ("json", "csv") for text in blocks(page, language)]
    assert len(examples) >= 3
    for language, text in examples:
        (tmp_path / f"example.{language}").write_text(text)
        assert fairsearch.load(tmp_path / f"example.{language}").agents == ("Ann", "Bo")


@each_page()
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(linked), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
            assert anchor in anchors, f"{target}#{anchor}"


def test_the_table_of_notions_has_its_theorems():
    script = runpy.run_path(str(ROOT / "scripts" / "notion_table.py"))
    assert script["table"](script["kept_cell"]) in (ROOT / "docs" / "notions.md").read_text("utf-8")


def test_the_api_page_names_the_whole_api():
    text = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert [name for name in fairsearch.__all__ if not re.search(rf"`{name}\b", text)] == []
