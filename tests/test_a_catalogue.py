"""The catalogue's files were written by released versions, so these tests also guard the stored formats.

The file's name puts it first: its longest check then runs beside the other tests.
"""

import json

import pytest
from helpers import ROOT

import fairsearch

MODELS = ROOT / "models"
INDEX = json.loads((MODELS / "index.json").read_text("utf-8"))


@pytest.mark.timeout(540)
@pytest.mark.parametrize("entry", INDEX["instances"], ids=lambda entry: entry["name"])
def test_every_instance_has_its_certified_least_c(entry):
    instance, result = (
        fairsearch.load(MODELS / entry["instance"]),
        fairsearch.verify(MODELS / entry["certificate"]),
    )
    assert result.valid
    assert result.claim == {"kind": "optimal", "c": entry["least_c"], "consensus": entry["consensus"]}
    assert fairsearch.load(MODELS / entry["certificate"]) == instance
    assert (instance.domain, len(instance.agents), sum(instance.copies)) == (
        entry["domain"],
        entry["agents"],
        entry["items"],
    )


@pytest.mark.parametrize("entry", INDEX["theorems"], ids=lambda entry: entry["name"])
def test_every_theorem_verifies(entry):
    assert fairsearch.verify(MODELS / entry["certificate"]).statement == entry["statement"]


def test_the_index_lists_every_file_and_none_is_large():
    listed = {
        row[key]
        for rows in INDEX.values()
        for row in rows
        for key in ("instance", "certificate")
        if key in row
    }
    assert {path.name for path in MODELS.iterdir()} == listed | {"README.md", "index.json"}
    assert max(path.stat().st_size for path in MODELS.iterdir()) < 5_000_000
