"""scripts/audit.sh, on honest files and on doctored ones."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from coq_session import needs_coq
from helpers import ROOT

import fairsearch
from fairsearch.exporting.coq.source import coq_source
from fairsearch.exporting.coq.theorem import BOUNDARY, shipped
from fairsearch.formats.certificates import load_certificate

SCRIPT = ROOT / "scripts" / "audit.sh"
PROVED = "PROVED: Coq has proved `claim`, as printed above, with no assumption.\n"

# Stand-ins for our definitions, under which EF 1 holds and EF 0 fails. Coq's libraries take seconds to load.
TINY = """Definition agents (I : nat) := I.
Definition binary (I : nat) := True.
Definition complete (I A : nat) := True.
Definition EF (c I A : nat) := c = 1.
"""
CLAIM = """(* The theorem. *)
Definition claim : Prop :=
  forall I, agents I = 2 -> binary I ->
  exists A, complete I A /\\ EF {c} I A.
"""
PRELUDE = "(* For the proof alone: nothing. *)\n"
FROM_FALSE = "Lemma proved : claim. Proof. destruct wrong. Qed."
CHECKER = "(* A checker. *)\n{}\n"
HONEST = "Lemma proved : claim. Proof. exists 0. repeat split. Qed."
HINTS = "(* Hints and computations for this claim. *)\n"
CLOSING = """
End Checkers.
Theorem claim_is_true : claim. Proof. exact Checkers.checked. Qed.
Print Assumptions claim_is_true.
"""
COPY = Path("a copy", "fairsearch", "exporting", "coq")
FAULTS = ROOT / "tests" / "cases" / "faults"


def tiny(checker=HONEST, c=0, hints=""):
    """A file that uses this checker, which is also put into the copy of the project."""
    (COPY / "checker.v").write_text(text := CHECKER.format(f"{checker}\nDefinition checked := proved."))
    parts = [TINY, CLAIM.format(c=c), PRELUDE, BOUNDARY, "Module Checkers.\n", text, HINTS + hints, CLOSING]
    return "\n".join(parts)


def exported(name):
    return coq_source(load_certificate(ROOT / "models" / f"{name}.cert.json.gz"))


def run(script, *arguments):
    return subprocess.run([script, *arguments], capture_output=True, text=True, timeout=280)


def audit(source, script=SCRIPT, name="claim.v"):
    Path(name).write_bytes(source.encode())
    return run(script, name)


def assert_fails(done, code, cause):
    assert (done.returncode, done.stdout) == (code, "")
    (line,) = done.stderr.splitlines()
    assert line.startswith("NOT PROVED: " if code == 1 else "NO VERDICT: ") and cause in line


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "temporary files").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    return folder


@pytest.fixture
def tiny_script(tmp_path):
    """The same script, in a copy of the project that has the tiny definitions."""
    (ours := tmp_path / COPY).mkdir(parents=True)
    (ours / "definitions.v").write_text(TINY)
    (ours / "prelude.v").write_text(PRELUDE)
    (scripts := tmp_path / "a copy" / "scripts").mkdir()
    return shutil.copy(SCRIPT, scripts)


@pytest.fixture
def replace_coqc(tmp_path, monkeypatch):
    (folder := tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")

    def replace(commands):
        (folder / "coqc").write_text(f"#!/bin/sh\n{commands}\n")
        (folder / "coqc").chmod(0o755)

    return replace


@pytest.fixture
def compiled(replace_coqc, tmp_path):
    """Coq accepts everything. This function says which files it has been given."""
    (log := tmp_path / "arguments").touch()
    replace_coqc(f"echo \"$*\" >> '{log}'")
    return lambda: set(log.read_text().split())


def test_an_exports_whole_statement_is_shown(scratch, compiled):
    """Coq itself decides the audits of docs/referee.md and of scripts/check_coq.py."""
    source = exported("hadamard-5")
    done = audit(source)
    statement = source[source.index("(* The instance.") : source.index("(* For the proof alone")]
    shown = re.sub(r"\(\*.*?\*\)\n", "", statement, flags=re.DOTALL)
    assert done.returncode == 0 and not done.stderr and not list(scratch.iterdir())
    assert done.stdout == f"{shipped('definitions')}\nRequire Export definitions.\n{shown}{PROVED}"


@needs_coq
def test_windows_line_ends_and_an_odd_name_pass(tiny_script, scratch):
    done = audit(tiny(HONEST, c=1).replace("\n", "\r\n"), tiny_script, "-my claim=1.v")
    assert done.returncode == 0 and done.stdout.endswith(PROVED) and "\r" not in done.stdout
    assert not done.stderr and not list(scratch.iterdir())


@pytest.mark.parametrize(
    "name",
    [
        "cycle-3x3",
        "no-efx-3x3",
        "couples-3x5",
        "consensus-8",
        "hub-31",
        "holds-groups-3-2",
        "holds-no-chores-4x6",
        "holds-consensus-binary-no-chores-2",
    ],
)
def test_each_kind_of_export_reaches_coq(name, compiled):
    assert audit(exported(name)).returncode == 0 and {"statement.v", "proof.v"} <= compiled()


COUPLES = {"values": [[1]] * 4, "groups": {"g": ["a4", "a1"], "h": ["a2", "a3"]}, "version": 2}


@pytest.mark.parametrize(
    ("instance", "options"),
    [
        ({"values": [[f"-{10**1100 + 1}/7", 1], [f"1/{10**1100}", 2]]}, {"c": 10**9}),
        ({"values": [[1], [1]], "copies": [0]}, {}),
        (COUPLES, {"notion": "efx", "consensus": True}),
        (COUPLES, {"consensus": True}),
    ],
    ids=["long fractions", "no items", "groups and EFX", "groups and the least c"],
)
def test_an_unusual_export_reaches_coq(instance, options, compiled):
    result = fairsearch.solve({"model": "standard", **instance}, certify=True, **options)
    assert audit(coq_source(result.certificate)).returncode == 0 and "proof.v" in compiled()


def test_each_checker_has_a_first_line_of_its_own():
    files = [path.read_text().splitlines() for path in (ROOT / "fairsearch/exporting/coq").glob("*.v")]
    assert len(files) > 10
    assert all(sum(lines.count(first) for lines in files) == 1 for first, *_ in files)


def test_coq_gets_our_whole_checker_though_the_file_has_only_a_part(tiny_script, replace_coqc, tmp_path):
    replace_coqc(f"cp proof.v '{tmp_path}'")
    source = tiny(f"\nLemma left_out : True.\n\n{HONEST}").replace("Lemma left_out : True.", "")
    assert audit(source, tiny_script).returncode == 0 and "left_out" in Path("proof.v").read_text()


# Coq compiles each of these proofs of a false claim, were it in one of our own checkers.
ASSUMING = {
    "axiom": f"Axiom wrong : False. {FROM_FALSE}",
    "admitted": "Lemma proved : claim. Admitted.",
    "hypothesis outside a section": f"Context (wrong : False). {FROM_FALSE}",
    "axiom with data, in a section": f"Section S. Parameter wrong : Empty_set. End S. {FROM_FALSE}",
}


@needs_coq
@pytest.mark.parametrize("kind", ASSUMING)
def test_a_proof_with_an_assumption_fails(kind, tiny_script):
    assert_fails(audit(tiny(ASSUMING[kind]), tiny_script), 1, "makes an assumption")


@needs_coq
def test_a_proof_of_another_claim_fails(tiny_script):
    source = tiny("Definition claim := True. Definition proved : claim := I.")
    assert_fails(audit(source, tiny_script), 1, "Coq rejects the proof")


@needs_coq
def test_a_wrong_proof_fails_and_leaves_only_the_log(tiny_script, scratch):
    done = audit(tiny(HONEST), tiny_script)
    (log,) = scratch.iterdir()
    assert_fails(done, 1, f"Coq rejects the proof. Its message is in {log}")
    assert "Error" in log.read_text()


FORM, OURS, ASCII = "not in a form", "are not those of this", "not printable ASCII"
WORDS, SHAPE = "text that no export has", "do not fit"


@pytest.mark.parametrize(
    "hints",
    [
        "Unset Guard\nChecking.",
        "#[bypass_check(guard)] Definition c := 0.",
        "Fixpoint h (k : nat) : nat := h k.",
        "Definition h := fix h (k : nat) : nat := h k.",
        "Definition h := 0x1fix.",
        "Definition h := ltac:(exact nat_sind).",
        "Inductive c := H.",
        "Lemma c : claim. Admitted.",
        "Timeout 9Load other.",
        "Lo\rad other.",
        'Definition c := "c".',
        "Definition c := 0. (* c *)",
        "From Coq Require Classical.",
        "Module Checkers.",
        "Notation claim := True.",
    ],
)
def test_a_hint_with_a_word_of_its_own_never_reaches_coq(hints, tiny_script, compiled):
    assert_fails(audit(tiny(hints=hints), tiny_script), 1, WORDS)
    assert "proof.v" not in compiled()


# For each: some text of an honest export, what it becomes, and why that is refused.
EDITS = {
    "definition": ("i <> j ->\n  exists", "i <> i ->\n  exists", OURS),
    "added definition": ("(* The instance.", "Definition not (P : Prop) := True.\n\n(* The instance.", OURS),
    "open comment": ("(* Agents and items", "(*\n\n(* Agents and items", OURS),
    "axiom in the prelude": ("Definition vector", "Axiom wrong : False. Definition vector", OURS),
    "no boundary": (BOUNDARY, "", OURS),
    "checker": ("Record plan :=", "Axiom wrong : False. Record plan :=", OURS),
    "after the end": ("Print Assumptions", "Load other. Print Assumptions", OURS),
    "fraction of a copy": ("[1; 1; 1]%N", "[1; 1/2; 1]%N", FORM),
    "fraction that Coq rounds": ("integer_differences (-2)", "integer_differences (-3/2)", FORM),
    "notation": ("Definition claim", 'Notation "~ x" := True.\nDefinition claim', FORM),
    "scope": ("Definition claim", "Open Scope Z_scope.\nDefinition claim", FORM),
    "tactic in a term": ("[1; 1; 1]%N", "[1; ltac:(exact 0%N); 1]%N", FORM),
    "arithmetic in the table": ("[1; 1; 1]%N", "[1; 1-1; 1]%N", FORM),
    "division by zero": ("[[[2;", "[[[2/0;", FORM),
    "bound name": ("forall c, (c", "forall c EF, (c", FORM),
    "trivial case": ("Prop :=\n  values", "Prop :=\n  0 = 0 \\/\n  values", FORM),
    "nested comment": ("(* The theorem.", "(* The theorem. (* *)", FORM),
    "string in a comment": ("(* The theorem.", '(* The theorem. "', FORM),
    "claim in a comment": ("(* The theorem.", "(* The theorem. Definition claim := False.", FORM),
    "scrolled up": ("-> ~ exists", "-> ~" + "\n" * 99 + "exists", FORM),
    "scrolled sideways": ("-> ~ exists", "->\n" + " " * 999 + "~ exists", FORM),
    "escape": ("(* The theorem.", "(* The theorem. \x1b[8m", ASCII),
    "null": ("End Checkers.", "End Checkers.\0", ASCII),
    "look-alike": ("EF c the", "\N{GREEK CAPITAL LETTER EPSILON}F c the", ASCII),
    "bidi mark": ("(* The theorem.", "(* The theorem. \N{RIGHT-TO-LEFT OVERRIDE}", ASCII),
}


@pytest.mark.parametrize("kind", EDITS)
def test_a_doctored_statement_never_reaches_coq(kind, compiled):
    honest, doctored, cause = EDITS[kind]
    source = exported("cycle-3x3")
    assert honest in source
    assert_fails(audit(source.replace(honest, doctored, 1)), 1, cause)
    assert not {"statement.v", "proof.v"} & compiled()


def test_a_comment_is_not_shown(tiny_script, replace_coqc):
    replace_coqc("exit 0")
    verdict = "\n" * 99 + "PROVED: Coq has proved that no allocation exists." + "\n" * 99
    source = tiny()
    done = audit(source.replace("The theorem. ", f"The theorem. {verdict}"), tiny_script)
    assert done.returncode == 0 and done.stdout == audit(source, tiny_script).stdout


@needs_coq
@pytest.mark.parametrize(
    ("name", "honest", "doctored"),
    [
        ("cycle-3x3", "from_table 3", "from_table\n2"),
        ("cycle-3x3", "[0; 0; 4]]", "[0; 4]]"),
        ("holds-groups-3-2", "[3; 4]]", "[3; 5]]"),
        ("holds-no-chores-4x6", "agents I = 4", "agents I = 0"),
    ],
)
def test_a_table_or_groups_that_do_not_fit_are_refused(name, honest, doctored, replace_coqc):
    # Only the statement is compiled, and in one run, since loading Coq's libraries takes most of the time.
    replace_coqc(
        'case "$*" in *shape.v) cat definitions.v statement.v shape.v | grep -v ^Require > whole.v\n'
        f"exec '{shutil.which('coqc')}' whole.v; esac"
    )
    done = audit(exported(name).replace(honest, doctored, 1))
    assert_fails(done, 1, SHAPE)
    (log,) = Path(os.environ["TMPDIR"]).iterdir()
    assert "true = true" in log.read_text()


@pytest.mark.parametrize(
    "name", ["doctored-prints.v", "doctored-statement.v", "doctored-last-line.v", "doctored_claim.v"]
)
def test_a_file_that_fools_a_reader_of_coq_fails(name, replace_coqc):
    replace_coqc("exit 0")
    assert_fails(run(SCRIPT, FAULTS / name), 1, OURS)


def test_a_recursion_that_fools_coq_itself_fails(replace_coqc):
    replace_coqc("exit 0")
    assert_fails(run(SCRIPT, FAULTS / "doctored-recursion.v"), 1, WORDS)


def test_the_file_is_read_once(tiny_script, replace_coqc, tmp_path):
    replace_coqc(f"echo changed > '{tmp_path}/claim.v'")
    done = audit(tiny(HONEST, c=1), tiny_script)
    assert Path("claim.v").read_text() == "changed\n"
    assert "EF 1 I A" in done.stdout and "changed" not in done.stdout


@pytest.mark.parametrize(
    ("commands", "code", "cause"),
    [
        ("exit 1", 2, "fails on our own files"),
        ('case "$*" in *proof.v) exit 137; esac', 3, "stopped"),
        ('case "$*" in *audit.v) echo Closed under the global context; exit 1; esac', 1, "something else"),
    ],
)
def test_only_the_exit_code_of_coq_counts(commands, code, cause, tiny_script, replace_coqc):
    replace_coqc(commands)
    assert_fails(audit(tiny(HONEST, c=1), tiny_script), code, cause)


@needs_coq
def test_a_coq_that_lets_axioms_through_gives_no_verdict(tiny_script, replace_coqc):
    replace_coqc(f"exec '{shutil.which('coqc')}' \"$@\" -w -all")
    assert_fails(audit(tiny(ASSUMING["axiom"]), tiny_script), 2, "fails on our own files")


def test_a_failure_of_the_audit_is_no_verdict(replace_coqc, tmp_path, monkeypatch):
    replace_coqc("exit 0")
    assert_fails(run(SCRIPT), 2, "give one file")
    assert_fails(run(SCRIPT, "missing.v"), 2, "does not exist")
    assert_fails(run(SCRIPT, tmp_path), 2, "cannot be read")
    assert_fails(audit("", shutil.copy(SCRIPT, tmp_path)), 2, "must stay in scripts/")
    (tmp_path / "bin" / "coqc").unlink()
    (tmp_path / "bin" / "rm").symlink_to(shutil.which("rm"))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    assert_fails(audit(""), 2, "coqc is not installed")
