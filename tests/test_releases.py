"""What each release promised still holds. scripts/pin_release.py wrote the folders in tests/releases."""

import json
import re
import runpy
import shlex
import shutil
import sqlite3
from contextlib import closing

import pytest
from helpers import ROOT

import fairsearch

PIN = runpy.run_path(str(ROOT / "scripts" / "pin_release.py"))
RELEASES = {
    path.parent: json.loads(path.read_text()) for path in sorted(ROOT.glob("tests/releases/*/promises.json"))
}
each_release = pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)

# A default that was a fault: M2's lottery could be foreseen.
CORRECTED_DEFAULTS = {("allocate", "seed")}


def repeated(folder, run):
    """Whether it reads no stored file, and another release's run of it, which is kept, promises as much."""

    def covers(other):
        alike = all(other.get(key) == run[key] for key in run if key != "keys")
        return alike and set(run["keys"]) <= set(other["keys"])

    others = (other for there in RELEASES if there > folder for other in RELEASES[there]["runs"])
    reads_nothing = run["command"].startswith(("prove", "search", "construct", "generate", "wdisc"))
    return reads_nothing and any(map(covers, others))


def runs(with_campaign):
    return [
        pytest.param(folder, run, id=f"{folder.name} {run['command']}")
        for folder, promises in RELEASES.items()
        for run in promises["runs"]
        if ("--campaign" in run["command"] if with_campaign else not repeated(folder, run))
    ]


def assert_same_answer(cli, run):
    result = cli(*shlex.split(run["command"]), "--json")
    assert result.code == run["code"]
    assert all(result.json[key] == run[key] for key in ("status", "valid") if run.get(key) is not None)
    assert {key: result.json[key] for key in run.get("answers", ())} == run.get("answers", {})
    assert set(run["keys"]) <= set(PIN["keys"](result.json))


@each_release
def test_every_call_still_binds(folder):
    now = PIN["interface"]()["functions"]
    for name, before in RELEASES[folder]["functions"].items():
        by_name = {argument: (kind, default) for argument, kind, default in now[name]}
        for position, (argument, kind, default) in enumerate(before):
            assert by_name[argument][0] in (kind, "POSITIONAL_OR_KEYWORD"), (name, argument)
            assert kind == "KEYWORD_ONLY" or now[name][position][0] == argument, (name, argument)
            if default is not None and (name, argument) not in CORRECTED_DEFAULTS:
                assert by_name[argument][1] == default, (name, argument)
        required = {argument for argument, _, default in now[name] if default is None}
        assert required <= {argument for argument, _, default in before if default is None}, name


@each_release
@pytest.mark.parametrize("kind", ["attributes", "flags"])
def test_every_name_is_still_there(folder, kind):
    now = PIN["interface"]()[kind]
    for name, before in RELEASES[folder][kind].items():
        assert set(before) <= set(now[name]), name


@pytest.mark.parametrize(("folder", "run"), runs(with_campaign=False))
def test_every_command_gives_its_answer_and_keys(folder, run, cli, tmp_path):
    shutil.copytree(folder, tmp_path, ignore=shutil.ignore_patterns("*.db"), dirs_exist_ok=True)
    if run.get("status") == "found":  # No release promises which of a heuristic's jobs is the lucky one.
        run = run | {"command": re.sub(r"--jobs \d+", "--jobs 10000", run["command"])}
    assert_same_answer(cli, run)


@pytest.mark.parametrize(("folder", "run"), runs(with_campaign=True))
def test_every_campaign_resumes_from_its_record(folder, run, cli, tmp_path):
    def jobs():
        with closing(sqlite3.connect(path)) as connection:
            return connection.execute("SELECT * FROM jobs ORDER BY key").fetchall()

    path = shutil.copy(folder / run["command"].split("--campaign ")[1], tmp_path)
    before = jobs()
    assert_same_answer(cli, run)
    assert set(before) <= set(jobs())
    assert jobs() == before or run["status"] == "found"  # Jobs may start beside the one that holds a find.


@each_release
def test_every_stored_file_means_what_it_meant(folder):
    promises = RELEASES[folder]
    for name, document in promises["instances"].items():
        assert fairsearch.load(folder / name).to_dict() == document
    for name, statement in promises["certificates"].items():
        assert fairsearch.verify(folder / name).statement == statement
    for instance, allocation, c in promises["allocations"]:
        assert fairsearch.check(folder / instance, folder / allocation).c == c


@pytest.mark.parametrize("folder", [f for f in RELEASES if "catalogue" in RELEASES[f]], ids=lambda f: f.name)
def test_every_name_in_the_catalogue_gives_what_it_gave(folder):
    listed = {entry.name for entry in fairsearch.catalogue().entries}
    for name, digest in RELEASES[folder]["catalogue"].items():
        assert PIN["digest"](fairsearch.catalogue(name)) == digest if digest else name in listed, name
