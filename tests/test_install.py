"""The package as others get it: from a wheel, outside the checkout."""

import os
import shlex
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT, block_commands, blocks, case, shows

CACHE = "fairsearch/runtime/compiling/__pycache__"


def call(*arguments, **options):
    return subprocess.run(list(map(str, arguments)), check=True, capture_output=True, text=True, **options)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A folder with the package alone, built from the files that a release needs."""
    folder = tmp_path_factory.mktemp("install")
    source = folder / "source"
    shutil.copytree(ROOT / "fairsearch", source / "fairsearch", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
    call(*pip, "wheel", "--no-deps", "--wheel-dir", folder, source)
    call(*pip, "install", "--no-deps", "--no-compile", "--target", folder / "site", *folder.glob("*.whl"))
    # A file in the place of the kernels' cache stops even the superuser from writing there.
    (folder / "site" / CACHE).touch()
    return folder / "site"


def test_the_wheel_runs_the_main_job_and_caches_outside_an_unwritable_package(installed, tmp_path):
    environment = {key: value for key, value in os.environ.items() if not key.endswith("CACHE_DIR")}
    environment |= {"PYTHONPATH": str(installed), "XDG_CACHE_HOME": str(tmp_path / "cache")}

    def fairsearch(*arguments):
        return call(sys.executable, "-m", "fairsearch", *arguments, cwd=tmp_path, env=environment).stdout

    fairsearch(
        "search", "--domain", "additive", "--agents", 3, "--max-value", 2, "--certificate", "proof.json"
    )
    assert fairsearch("verify", "proof.json").startswith("Valid.")
    assert fairsearch("solve", case("goods-6x12"), "--c", 0, "--backend", "brute").startswith("none")
    assert [path.name.split("-")[0] for path in (tmp_path / "cache" / "fairsearch").glob("*.bin")] == [
        "backtrack"
    ]


def test_the_wheel_runs_the_readmes_examples_elsewhere(installed, tmp_path):
    """It takes the checkout's kernels, since the test above shows that the wheel can compile its own."""
    environment = {"FAIRSEARCH_CACHE_DIR": str(ROOT / CACHE), **os.environ, "PYTHONPATH": str(installed)}
    page, options = ROOT / "README.md", {"cwd": tmp_path, "env": environment}
    (tmp_path / "heirs.csv").write_text(*blocks(page, "csv"))
    assert (
        str(installed) in call(sys.executable, "-c", "import fairsearch; print(fairsearch)", **options).stdout
    )
    for command, shown in block_commands(page):
        if command.startswith("fairsearch "):
            assert shows(shown, call(sys.executable, "-m", *shlex.split(command), **options).stdout)
    (tmp_path / "python.txt").write_text(*blocks(page, "pycon"))
    call(sys.executable, "-m", "doctest", "python.txt", **options)
    if not shutil.which("coqc"):
        pytest.skip("the export was written, but checking it needs coqc")
    assert call("coqc", "claim.v", **options).stdout.strip() == "Closed under the global context"


def test_the_wheel_has_the_catalogue_and_none_of_its_proofs(installed, tmp_path):
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(installed)}}
    assert "holds-binary-3" in call(sys.executable, "-m", "fairsearch", "catalogue", **options).stdout
    call(sys.executable, "-m", "fairsearch", "catalogue", "no-chores-6x10", "--out", "six.json", **options)
    assert (tmp_path / "six.json").read_bytes() == (ROOT / "models" / "no-chores-6x10.json").read_bytes()
    assert not list(installed.rglob("*.cert.json*"))


def test_the_wheel_ships_its_types_and_licence(installed):
    assert (installed / "fairsearch" / "py.typed").exists()
    assert list(installed.glob("*.dist-info/licenses/LICENSE"))
