"""The verifier's README names just the files that each kind of certificate trusts."""

import ast
import runpy

from helpers import ROOT

VERIFIER = ROOT / "fairsearch" / "verifier"
SOURCES = {path.relative_to(VERIFIER).as_posix(): path for path in VERIFIER.rglob("*.py")}
PAGE = VERIFIER / "README.md"


def test_the_reading_list_is_up_to_date():
    renewed = runpy.run_path(str(ROOT / "scripts" / "reading_list.py"))["page"]()
    assert PAGE.read_text("utf-8") == renewed, "renew it: python scripts/reading_list.py"


def test_every_file_is_loaded_for_some_kind():
    unlisted = [name for name in SOURCES if f"[`{name}`]" not in PAGE.read_text("utf-8")]
    assert not unlisted, "a new kind of proof needs an example, and a line in scripts/reading_list.py"


def test_only_the_files_that_choose_a_kind_import_late():
    """Elsewhere, a large certificate could load a file that the small example does not."""

    def imports_late(path):
        functions = [node for node in ast.walk(ast.parse(path.read_bytes())) if type(node) is ast.FunctionDef]
        return any(type(node) is ast.ImportFrom for function in functions for node in ast.walk(function))

    choosing = {"__main__", "certificate", "holds", "instances", "refutations", "notions/proofs"}
    assert {name.removesuffix(".py") for name, path in SOURCES.items() if imports_late(path)} == choosing
