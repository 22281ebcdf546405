"""Certificates about a notion's text: the verifier alone reads them, and no false one passes."""

import copy
import json
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

import fairsearch
from fairsearch import Instance, Notion

ALWAYS, NEVER = ("def fair(A):\n    return True\n", "def fair(A):\n    return False\n")
INSTANCE = Instance([[1], [1]], copies=[3], weights=[1, 2], impact=[[0], [1]])


def certificate(notion, **options):
    return fairsearch.solve(INSTANCE, notion=notion, certify=True, **options).certificate


def changed(original, path, value):
    *outer, last = path.split(".")
    part = result = copy.deepcopy(original)
    for key in outer:
        part = part[key]
    part[last] = value
    return result


def test_the_copied_verifier_interprets_and_shows_the_text(tmp_path):
    shutil.copytree(ROOT / "fairsearch" / "verifier", tmp_path / "verifier")
    text = "def fair(A):\n    return wef1(A) and prop(A)\n"
    (tmp_path / "proof.json").write_text(json.dumps(certificate(Notion(text))))
    command = [sys.executable, "-E", "-S", "-m", "verifier", "proof.json"]
    shown = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "has no complete allocation that meets custom." in shown
    for line in (text + fairsearch.notions("wef1")).splitlines():
        assert line in shown


@pytest.mark.parametrize("backend", ["brute", "sat"])
@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        ("claim.texts.prop", NEVER, "not the built-in one"),
        ("claim.texts.ef1", fairsearch.notions("ef1"), "does not use"),
        ("claim.notion", "mms", "there is no text"),
        ("claim.notion", "prop or", "no combination"),
        ("claim.notion", ["prop"], "not text"),
        ("claim.notion", "not prop", ("meets the notion", "proof line")),
        ("claim.c", 1, "unknown key"),
        ("claim.kind", "optimal", "kind is unknown"),
        ("instance.copies", [4], ("meets the notion", "proof line")),
        ("version", 1, "version"),
        ("proof.refutation", {"sweep": 1}, "unknown"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_doctored_refutation_is_rejected(backend, path, value, reason):
    honest = certificate("prop", backend=backend)
    assert fairsearch.verify(honest).valid
    if isinstance(reason, tuple):
        reason = reason[backend == "sat"]
    result = fairsearch.verify(changed(honest, path, value))
    assert not result.valid and reason in result.reason


@pytest.mark.parametrize("name", ["MMS", "mms ", "mms.notion", "custom\nmms"])
def test_a_text_cannot_borrow_a_name(name):
    claim = {"kind": "none", "notion": name, "texts": {name.split()[0]: NEVER}}
    swept = certificate("prop", backend="brute")
    own = {"kind": "none", "notion": "custom", "texts": {"custom": NEVER}}
    assert fairsearch.verify(changed(swept, "claim", own)).valid
    assert not fairsearch.verify(changed(swept, "claim", claim)).valid


def test_a_doctored_allocation_or_own_text_is_rejected():
    exists, none = certificate("sim"), certificate(Notion(NEVER))
    assert fairsearch.verify(exists).valid and fairsearch.verify(none).valid
    undefined = "def fair(A):\n    return 1 / 0 > 0\n"
    for false in (
        changed(exists, "proof.allocation", {"a1": {"x1": 1}, "a2": {"x1": 2}}),
        changed(exists, "proof.allocation", {"a2": {"x1": 2}}),
        changed(exists, "instance.impact", [[2], [1]]),
        *(changed(none, "claim.texts.custom", text) for text in (ALWAYS, undefined, "import os\n" + NEVER)),
    ):
        assert not fairsearch.verify(false).valid


@pytest.mark.parametrize(("key", "value"), [("weights", [1, 1]), ("impact", [[1], [1]])])
def test_weights_and_impact_belong_to_the_instance(key, value):
    other = {**INSTANCE.to_dict(), key: value}
    for proof in (certificate("wef1"), certificate("ef1")):
        assert fairsearch.verify(proof, instance=INSTANCE).valid
        assert key in fairsearch.verify(proof, instance=other).reason
