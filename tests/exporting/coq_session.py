"""Checks many theorems in one run of Coq, since proving the checkers takes longer than running them."""

import re
import shutil
import subprocess
from importlib.resources import files

import pytest

from fairsearch.exporting.coq.theorem import FOUNDATIONS, shipped

CLOSED = "Closed under the global context"
CAST = "vm_cast_no_check"
NOT_FALSE = """Ltac not_false := lazymatch goal with |- ?test = true =>
  lazymatch eval vm_compute in test with false => fail "computed false" | _ => idtac end end."""
CHECKERS = (
    "properties",
    "symmetry",
    "bundles",
    "trees",
    "cuts",
    "gram",
    "domains",
    "multisets",
    "irreducible",
    "choices",
    "cases",
    "counting",
)

needs_coq = pytest.mark.skipif(
    not (shutil.which("coqc") and shutil.which("coqtop")),
    reason="Coq is not installed (apt-get install coq), so the exported theorems were not compiled",
)


def coqc(source, folder, name="claim.v"):
    (folder / name).write_text(source)
    return subprocess.run(["coqc", name], cwd=folder, capture_output=True, text=True, timeout=280)


def verdicts(theorems, folder):
    """For each name: `proved`, `false` if a checker computed false, or else what Coq said."""
    parts = {
        path.name[:-2] for path in files("fairsearch.exporting.coq").iterdir() if path.name.endswith(".v")
    }
    assert parts == {"definitions", "prelude", *FOUNDATIONS, *CHECKERS}
    # Errors are slow in coqtop, and a loaded file stops at its first.
    sources = map(shipped, ["definitions", "prelude", *FOUNDATIONS, *CHECKERS])
    (folder / "checkers.v").write_text("\n".join(sources))
    lines = ["Load checkers.", NOT_FALSE]
    for number, theorem in enumerate(theorems.values()):
        sentences = [
            f"Module Case{number}. Open Scope nat_scope.",
            *theorem.data,
            f"Definition claim : Prop := {theorem.claim}. Open Scope Z_scope.",
            *theorem.proof,
            f"End Case{number}.\n",
        ]
        (folder / f"case{number}.v").write_text("\n".join(sentences).replace(CAST, f"not_false. {CAST}"))
        lines.append(f'Check ltac:(idtac "NEXT CASE"; exact I).\nLoad case{number}.')
        lines.append(f"Check Case{number}.checked.\n")
    text = {"input": "\n".join(lines), "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    library, *said = subprocess.run(["coqtop", "-quiet"], cwd=folder, timeout=280, **text).stdout.split(
        "NEXT CASE"
    )
    assert "Error" not in library and len(said) == len(theorems)
    return dict(zip(theorems, map(_verdict, said)))


def _verdict(said):
    if "Error" not in said and re.search(r"checked\s+: Case\d+\.claim", said):
        return "proved"
    return "false" if "Tactic failure: computed false" in said else said
