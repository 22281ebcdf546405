"""The catalogue: its index against its files and tables, and the command that lists it."""

import gzip
import hashlib
import json
import math
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from definitions import World
from helpers import ROOT

import fairsearch
from fairsearch.cli.main import run
from fairsearch.constructions.catalogue import DATA, index_rows, superseded
from fairsearch.constructions.catalogue_frontier import frontier, known_in_words
from fairsearch.formats.certificates import load_certificate

MODELS = ROOT / "models"
ENTRIES = fairsearch.catalogue().entries
ROWS = {row["name"]: row for row in index_rows()}
# By the seconds that the index records. `scripts/catalogue.py check` verifies the slower ones too.
QUICK = [e for e in ENTRIES if e.certificate and ROWS[e.name]["checks"]["verifier"]["seconds"] <= 3]
# The entries whose `search` or `prove` takes well under a second.
ANSWERED_AT_ONCE = """
    additive-3x3 consensus-additive consensus-binary consensus-no-chores groups-3-3 groups-4-2
    inefficient-3x2 no-ef-no-chores-2x1 no-ef-no-chores-3x1 no-ef1-additive-3x3 no-ef1-and-po-additive-3x2
    no-efx-3x3 no-efx-3x5 no-efx-additive-3x3 no-eq1-no-chores-2x2 no-eq1-no-chores-3x2
    no-gfs-no-chores-2x1 no-gfs-no-chores-3x1 no-prop-no-chores-2x1 no-prop-no-chores-3x1
    no-propx-no-chores-3x1 no-sim-and-sa-ef1-additive-2x2 no-sim-and-sa-ef1-additive-3x2 on-a-cycle-3x3
    unit-4x3 holds-binary-no-chores-3 holds-consensus-binary-no-chores-2 holds-efx-3x2
    holds-efx-no-chores-3x4 holds-groups-3-2 holds-groups-5-1 holds-no-chores-4x6
""".split()  # noqa: SIM905


def named(entry):
    return entry.name


@pytest.mark.parametrize("entry", QUICK, ids=named)
def test_a_stored_proof_proves_what_the_index_says(entry):
    result = fairsearch.verify(
        MODELS / entry.certificate, instance=entry.instance and MODELS / entry.instance
    )
    assert result.valid and result.statement.splitlines()[0] == entry.statement
    assert {key: value for key, value in result.claim.items() if key != "texts"} == entry.claim


@pytest.mark.parametrize("entry", [entry for entry in ENTRIES if entry.instance], ids=named)
def test_the_package_has_each_instance_as_models_has_it(entry):
    assert (
        gzip.decompress((DATA / f"{entry.instance}.gz").read_bytes())
        == (MODELS / entry.instance).read_bytes()
    )
    instance = fairsearch.catalogue(entry.name)
    size = instance.domain, len(instance.agents), sum(instance.copies)
    assert size == (entry.domain, entry.agents, entry.items)


def test_checks_are_of_the_proofs_that_are_stored():
    assert len(ROWS) == len(index_rows())
    for entry in ENTRIES:
        assert (entry.status == "certified") == bool(entry.certificate) == ("verifier" in entry.checked_by)
        if entry.certificate:
            digest = hashlib.sha256((MODELS / entry.certificate).read_bytes()).hexdigest()
            assert digest.startswith(ROWS[entry.name]["sha256"]), entry.name
        assert "rejected" not in [check["outcome"] for check in ROWS[entry.name]["checks"].values()]


def test_the_index_lists_every_file_and_none_is_large():
    listed = {file for entry in ENTRIES for file in (entry.instance, entry.certificate) if file}
    assert {path.name for path in MODELS.iterdir()} == listed | {"README.md", "index.json"}
    packaged = {f"{name}.json.gz" for name in [*superseded(), *(e.name for e in ENTRIES if e.instance)]}
    assert {path.name for path in DATA.iterdir()} == packaged | {"index.json", "superseded.json"}
    assert max(path.stat().st_size for path in MODELS.iterdir()) < 5_000_000
    assert sum(path.stat().st_size for path in DATA.iterdir()) < 500_000


def test_the_tables_in_the_docs_are_those_of_the_index(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    from frontier import pages

    for page, text in pages(ENTRIES).items():
        assert page.read_text("utf-8") == text, "run python scripts/catalogue.py tables"


def test_every_number_of_agents_from_six_to_the_first_hub_fails_with_no_chores():
    assert all(frontier("no-chores", agents).fails < math.inf for agents in range(6, 32))


def test_binary_values_fail_from_20_agents_on_by_an_entry_or_else_a_hub():
    for agents in range(2, 70):
        by = frontier("binary-no-chores", agents).fails_by
        if 20 <= agents <= 32:
            assert (by.agents, by.domain, by.status) == (agents, "binary-no-chores", "certified")
        else:
            assert by == ("hub" if agents > 32 else "")
    assert [frontier("binary", agents, entries=[]).fails_by for agents in (20, 30, 31)] == ["", "", "hub"]


def table_under(heading):
    """The cells of the first table in a section of the frontier's page, and the section."""
    section = (ROOT / "docs" / "frontier.md").read_text("utf-8").split(f"# {heading}\n")[1].split("\n#")[0]
    header, _, *body = (line.strip("| ").split(" | ") for line in re.findall(r"^\|.*", section, re.MULTILINE))
    return header, body, section


def test_the_table_and_symmetry_in_the_manual_give_the_file_of_six_agents():
    stored = json.loads((MODELS / "no-chores-6x10.json").read_text("utf-8"))
    header, body, section = table_under("Six agents with no chores")
    cycles = [cycle.split() for cycle in re.findall(r"\(([ax\d ]+)\)", section)]
    step = {name: after for cycle in cycles for name, after in zip(cycle, cycle[1:] + cycle[:1])}
    printed = {("a1", row[0], item): int(cell) for row in body for item, cell in zip(header[1:], row[1:])}
    for _ in stored["agents"]:
        printed = {tuple(map(step.get, names)): value for names, value in printed.items()} | printed
    assert printed == {
        (agent, other, item): value
        for agent, rows in zip(stored["agents"], stored["values"])
        for other, row in zip(stored["agents"], rows)
        for item, value in zip(stored["items"], row)
        if other != agent
    }


def test_the_manual_names_the_fewest_agents_for_each_bound_on_the_differences():
    _, body, _ = table_under("Small differences")
    assert len(body) >= 4
    for bound, agents, name in body:
        failing = (frontier("no-chores", n, max_value=int(bound)).fails_by for n in range(2, 33))
        first = next(filter(None, failing))
        assert (str(first.agents), f"`{first.name}`") == (agents, name)


def printed_commands(entry):
    """Whatever a source has in backquotes is a whole command."""
    commands = [shlex.split(text) for text in re.findall("`(.*?)`", entry.source)]
    assert all(command[0] == "fairsearch" for command in commands), entry.source
    return [command[1:] for command in commands]


def commands_named(*names):
    return [
        pytest.param(entry, command, id=entry.name)
        for entry in ENTRIES
        for command in printed_commands(entry)
        if command[0] in names
    ]


def test_every_printed_command_is_of_a_kind_that_is_run_here():
    printed = (MODELS / "README.md").read_text("utf-8").partition("| entry |")[2].count("`") // 2
    assert len(commands_named("construct", "search", "prove")) == printed > 100


@pytest.mark.parametrize(("entry", "command"), commands_named("construct"))
def test_a_printed_construction_builds_the_very_instance(entry, command, cli):
    assert fairsearch.load(cli(*command).json) == fairsearch.catalogue(entry.name)


def require_the_class_of(entry, question):
    assert re.search(rf"every {entry.domain} instance with {entry.agents} agents\b", question)
    groups = re.search(r"in groups of ([\d, ]*\d)", question)
    assert (groups and list(map(int, groups[1].split(",")))) == entry.groups
    graph = re.search(r"along the directed (\w+)", question)
    assert (graph[1] if graph else "") == "".join(re.findall(r"^on-a-(\w+)", entry.name))

    bounded = re.search(r"up to (\d+) in size", question)
    largest = 1 if entry.domain.startswith("binary") else bounded and int(bounded[1])
    # An instance with whole values may come from a search over all real ones, unless its name has the bound.
    if largest or entry.kind == "theorem" or entry.name.startswith(("max", "unit")):
        assert largest == entry.max_value
    most = re.search(r"at most (\d+) items", question)
    if most or entry.kind == "theorem":
        assert (most and int(most[1])) == entry.items

    c = entry.claim.get("c", 0) - (entry.claim["kind"] == "optimal")
    notion = "consensus " * entry.consensus + (f"ef-{c}" if entry.notion == "ef" else entry.notion)
    assert question.lower().replace("'", "").endswith(f"has a complete {notion} allocation?")


@pytest.mark.parametrize(("entry", "command"), commands_named("search", "prove"))
def test_a_printed_search_or_proof_asks_about_the_class_of_its_entry(entry, command, cli):
    if entry.name in ANSWERED_AT_ONCE:
        result = cli(*command, "--json")
        assert (result.code, result.json["status"]) == (0, "found" if entry.instance else "holds")
        assert not entry.instance or result.json["items"] == entry.items
    else:
        result = cli(*command, "--json", "--time-limit", "0")
        assert (result.code, result.json["status"]) == (3, "unknown")
    require_the_class_of(entry, result.json["question"])


@pytest.mark.parametrize(("name", "better"), superseded().items())
def test_a_beaten_entry_is_unlisted_but_its_name_still_works(name, better, cli):
    given, row = cli("catalogue", name), ROWS[better]
    instance = fairsearch.load(given.json)
    assert name not in ROWS and f"{better} beats it" in given.err
    assert len(instance.agents) == row["agents"] and sum(instance.copies) >= row["items"]


@pytest.mark.parametrize("path", sorted(MODELS.glob("inefficient-*[0-9].json")), ids=lambda path: path.stem)
def test_no_ef1_allocation_of_these_is_pareto_optimal(path):
    world = World(json.loads(path.read_text("utf-8")))
    fair = world.fair(1)
    assert len(fair) == fairsearch.allocations(path, 1, count=True).count > 0
    for owners in fair:
        better = fairsearch.check(path, world.named(owners), pareto=True).dominating
        assert world.dominates(world.owners(better), owners)


@pytest.mark.parametrize(
    ("domain", "agents", "options", "holds", "fails"),
    [
        ("no-chores", 6, {}, 7, 10),
        ("no-chores", 6, {"max_value": 4}, 7, math.inf),
        ("no-chores", 6, {"max_value": 1}, 8, math.inf),
        ("no-chores", 6, {"c": 2}, 7, math.inf),
        ("no-chores", 6, {"groups": [2, 2, 2]}, 0, 5),
        ("binary", 6, {"groups": [2, 2, 2]}, math.inf, math.inf),
        ("no-chores", 16, {"max_value": 2}, 17, 26),
        ("binary", 20, {}, 3, 29),
        ("binary", 19, {}, 3, math.inf),
        ("additive", 5, {"max_value": 1}, 2, math.inf),
        ("additive", 5, {"max_value": 2}, 2, 3),
        ("binary-no-chores", 4, {}, 11, math.inf),
        ("additive", 3, {"max_value": 1}, math.inf, math.inf),
        ("additive", 7, {}, 2, 3),
        ("no-chores", 7, {"notion": "ef1"}, 8, 11),
        ("no-chores", 3, {"notion": "ef1 and po"}, 0, 3),
        ("additive", 2, {"consensus": True}, 0, 2),
        ("additive", 3, {"notion": "efx", "max_value": 2}, 2, 3),
    ],
)
def test_results_carry_over_only_to_the_questions_that_they_settle(domain, agents, options, holds, fails):
    known = frontier(domain, agents, **options)
    assert (known.holds, known.fails) == (holds, fails)


@pytest.mark.parametrize("agents", range(33, 37))
def test_beyond_the_entries_the_hubs_are_known(agents):
    assert frontier("binary", agents).fails == sum(fairsearch.construct("hub", agents).copies)


def test_what_is_known_says_how_to_get_the_counterexample():
    assert "fairsearch catalogue no-chores-7x11 --out" in known_in_words(frontier("no-chores", 7))
    assert "has no counterexample" in known_in_words(frontier("no-chores", 5))


def test_the_command_lists_every_entry_with_who_has_checked_it(capsys):
    assert run(["catalogue"]) == 0
    lines = {line.split()[0]: line for line in capsys.readouterr().out.splitlines() if line}
    for name, row in ROWS.items():
        accepted = [checker for checker, check in row["checks"].items() if check["outcome"] == "accepted"]
        assert lines[name].endswith(f"  {', '.join(accepted) or row['status']}")
    assert run(["catalogue", "--json"]) == 0
    assert [entry["name"] for entry in json.loads(capsys.readouterr().out)["entries"]] == list(ROWS)


def test_the_command_prints_or_writes_an_instance(capsys, tmp_path):
    stored = fairsearch.load(MODELS / "no-chores-6x10.json")
    assert run(["catalogue", "no-chores-6x10"]) == 0
    assert fairsearch.load(json.loads(capsys.readouterr().out)) == stored
    assert run(["catalogue", "models/no-chores-6x10.json", "--out", str(tmp_path / "six.json")]) == 0
    fairsearch.catalogue("no-chores-6x10", out=tmp_path / "six.npz")
    assert fairsearch.load(tmp_path / "six.json") == fairsearch.load(tmp_path / "six.npz") == stored


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["no-chore-6x10"], "did you mean no-chores-6x10"),
        (["hub"], "did you mean hub-31"),
        (["../index"], "lists them all"),
        (["holds-binary-3"], "is a theorem"),
        (["--out", "x.json"], "needs the name"),
    ],
)
def test_a_wrong_name_gets_advice(arguments, message, capsys):
    assert run(["catalogue", *arguments]) == 2
    assert message in capsys.readouterr().err


def test_the_script_lists_only_what_verifies(tmp_path):
    for folder in ("fairsearch", "scripts", "models", "docs"):
        shutil.copytree(ROOT / folder, tmp_path / folder, symlinks=True)

    def script(*arguments):
        command = [sys.executable, tmp_path / "scripts" / "catalogue.py", *arguments]
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    certificate, page = load_certificate(MODELS / "cycle-3x3.cert.json.gz"), tmp_path / "models" / "README.md"
    fairsearch.save(certificate, tmp_path / "models" / "copy.cert.json.gz")
    assert script("add", "copy", "--source", "a test").returncode == 0
    assert "| [no EF1](copy.cert.json.gz) | verifier | a test |" in page.read_text("utf-8")
    certificate["claim"]["c"] += 1
    fairsearch.save(certificate, tmp_path / "models" / "copy.cert.json.gz")
    assert "copy is rejected" in script("check", "copy", "--by", "verifier").stderr
    assert script("supersede", "copy", "cycle-3x3").returncode == 0
    assert page.read_bytes() == (MODELS / "README.md").read_bytes()
    fairsearch.save(certificate, tmp_path / "models" / "wrong.cert.json.gz")
    assert "wrong is rejected" in script("add", "wrong", "--source", "a test").stderr
    assert page.read_bytes() == (MODELS / "README.md").read_bytes()
