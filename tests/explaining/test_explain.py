"""`explain` as its user meets it."""

import copy
import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import ROOT

import fairsearch
from fairsearch import InputError, explain
from fairsearch.explaining import refutations
from fairsearch.explaining.replay import Case, replay
from fairsearch.formats.certificates import load_certificate
from fairsearch.model.fairness import Fairness
from fairsearch.solving.question import Question
from fairsearch.solving.trees.prover import grow_tree, packed_steps
from fairsearch.solving.trees.shortest import short_tree
from fairsearch.verifier.trees import EMPTY, Tree, unpacked

CYCLE, SIX = (ROOT / "models" / f"{name}.json" for name in ("cycle-3x3", "no-chores-6x10"))
EXAMPLES = sorted((ROOT / "tests" / "verifier" / "examples").glob("*.cert.json"))
HEIRS = {"Ann": {"car": 2, "piano": 1}, "Bo": {"car": 1, "piano": 2}}
PAGE = 45  # Lines.

pytestmark = pytest.mark.usefixtures("without_forking")


def stored(name):
    return ROOT / "models" / f"{name}.cert.json.gz"


def words(result):
    return " ".join(result.text.split())


@pytest.mark.parametrize("name", ["cycle-3x3", "hub-31"])
def test_a_whole_proof_fits_on_a_page(name):
    for result in (explain(stored(name)), explain(ROOT / "models" / f"{name}.json", 1)):
        assert (result.complete, result.steps_left) == (True, 0)
        assert len(result.text.splitlines()) < PAGE and "computer" not in result.text


@pytest.mark.parametrize("name", ["no-chores-6x10", "binary-20x29"])
def test_an_outline_says_what_it_leaves(name):
    result = explain(stored(name))
    assert not result.complete and len(result.text.splitlines()) < PAGE
    assert re.findall(r"^([A-Z][a-z ]+)\. ", result.text, re.MULTILINE)[-4:] == [
        "Symmetry",
        "Possible bundles",
        "Clashes",
        "Cases",
    ]
    left = [int(number.replace(",", "")) for number in re.findall(r"out in ([\d,]+) step", words(result))]
    assert sum(left) == result.steps_left > 1_000
    assert f"leaves {result.steps_left:,} steps" in result.text


def test_each_depth_shows_one_more_level_and_leaves_less():
    certificate = fairsearch.solve(ROOT / "models" / "on-a-path-4x4.json", 1, certify=True).certificate
    results = [explain(certificate, depth=depth) for depth in (0, 1, 2, 9)]
    levels = [{case.count(".") for case in re.findall(r"Case ([\d.]+)", result.text)} for result in results]
    assert levels[:3] == [set(), {1}, {1, 2}]
    left = [result.steps_left for result in results]
    assert left[0] > left[1] > left[2] >= left[3] == 0
    assert [result.complete for result in results[:2]] == [False, False]


def test_skipping_a_case_counts_the_steps_that_following_it_does():
    question = Question.about(fairsearch.load(SIX), Fairness(1))
    refutation = grow_tree(question).refutation
    tree, steps = Tree(*question.terms, refutation), unpacked(refutation["tree"][0]["steps"])
    skipped, followed = (replay(tree, steps, depth) for depth in (1, 6))
    sizes = [[event.steps for event in events if isinstance(event, Case)] for events in (skipped, followed)]
    assert sizes[0] == sizes[1] and sum(sizes[0]) + len(skipped) == len(steps)


def test_the_short_tree_is_shorter_than_the_solvers():
    question = Question.about(fairsearch.load(ROOT / "models" / "couples-3x5.json"), Fairness(1))
    short, usual = (
        len(unpacked(tree["tree"][0]["steps"]))
        for tree in (short_tree(question), grow_tree(question).refutation)
    )
    assert short < usual
    assert short_tree(question.at(2)) is None


def test_a_short_tree_that_is_wrong_is_never_told(monkeypatch):
    def wrong(question):
        return short_tree(question) | {"tree": [{"steps": packed_steps(bytes([EMPTY]))}]}

    monkeypatch.setattr(refutations, "short_tree", wrong)
    with pytest.raises(RuntimeError, match="closes a case in which all have options"):
        explain(CYCLE, 1)


def test_the_sets_of_a_disguised_hub_prove_it():
    hub = fairsearch.construct("hub", agents=34).to_dict()
    order = [(5 * x + 3) % 16 for x in range(16)]
    values = [[[row[x] for x in order] for row in table[::-1]] for table in hub["values"][::-1]]
    instance = fairsearch.load(
        {"model": hub["model"], "values": values, "copies": [hub["copies"][x] for x in order]}
    )
    result = explain(instance, 1)
    assert result.complete and "a34 has at most 4 items" in words(result)
    listed = re.search(r"Start from the 5 sets (.*?), with all copies", words(result))[1]
    sums = [frozenset()]
    for names in re.findall(r"\{(.*?)\}", listed):
        sums += [known ^ frozenset(names.split(", ")) for known in sums]
    rows = [[own - other for own, other in zip(values[-1][-1], row)] for row in values[-1][:-1]]
    hubs_sets = {frozenset(item for item, value in zip(instance.items, row) if value) for row in rows}
    assert set(sums[1:]) == hubs_sets | {frozenset(instance.items)}


@pytest.mark.parametrize(
    "path", [*EXAMPLES, *map(stored, ["consensus-8", "hadamard-33"])], ids=lambda p: p.name
)
def test_every_kind_of_proof_is_explained(path):
    result, claim = explain(path), load_certificate(path)["claim"]
    assert (result.status, result.statement) == (claim["kind"], fairsearch.verify(path).statement)
    assert result.statement.split("\n")[0] in words(result) and result.text.count("\n\n") >= 2
    assert result.complete == ("computer" not in result.text)


def test_a_text_gets_every_allocation_with_its_failure():
    result = explain([[1, 3], [1, 3]], notion="prop")
    assert (
        result.complete and len(re.findall(r"Case \d\. .* fails prop for a[12]: \d < 2\.", result.text)) == 4
    )
    assert not explain([[1, 3], [1, 3]], notion="prop", depth=0).complete


@pytest.mark.parametrize(
    ("notion", "said"),
    [
        ("ef or prop", "This fails ef for a2 towards a1: 0 < 4. It fails prop for a2: 0 < 2."),
        ("not po", "This meets po."),
        ("not (ef1 and po) and ef", "This meets ef1. It meets po."),
        ("def fair(A):\n    return ef(A) or prop(A)\n", "This fails custom."),
        (
            "def fair(A):\n    return all(utility(i, A) > 1 for i in agents)",
            "This fails custom at line 2 for a2",
        ),
    ],
)
def test_a_combination_gets_every_reason_that_it_needs(notion, said):
    assert said in words(explain([[1, 3], [1, 3]], notion=notion))


@pytest.mark.parametrize(("notion", "complete"), [("prop1", True), ("po", False), ("pmms", False)])
def test_an_allocation_alone_does_not_show_that_none_is_better(notion, complete):
    result = explain([[1, 2, 3, 4, 5, 6], [6, 5, 4, 3, 2, 1]], notion=notion)
    assert (result.status, result.complete) == ("exists", complete)
    assert ("computer" in result.text) != complete


def test_an_allocation_that_is_left_out_is_owned_up_to():
    assert "But for that allocation, the argument is complete" in words(explain(stored("hub-31")))
    assert "The argument is complete" in words(explain(stored("cycle-3x3")))


def test_a_paragraph_is_no_longer_than_tex_can_read():
    text = explain([[1] * 3_000], 0, latex=True).text
    assert len(text) > 50_000 and max(map(len, text.splitlines())) < 6_000


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ({"c": 0, "give": {"Bo": ["car"]}}, "(Bo holds car), no complete EF-0"),
        ({"capacity": 0}, "The constraints alone cannot be met"),
        ({"notion": "ef and balanced", "deny": {"Ann": ["car"]}}, "It is enough to rule out EF-0"),
        ({"notion": "prop", "give": {"Bo": ["car"]}}, "The constraints leave 2 of them"),
    ],
)
def test_side_constraints_are_named_and_used(asked, said):
    result = explain(HEIRS, **asked)
    assert (result.status, result.complete) == ("none", True)
    assert said in words(result) and "under the constraints (" in result.statement


def test_a_fair_allocation_is_its_own_proof():
    result = explain(fairsearch.solve(HEIRS, 0, certify=True))
    assert result.status == "exists" and "Ann holds {car} and Bo holds {piano}" in str(result)
    with pytest.raises(InputError, match="no certificate"):
        explain(fairsearch.solve(HEIRS, 0))


def test_a_false_certificate_gets_no_explanation(cli):
    certificate = copy.deepcopy(fairsearch.solve(CYCLE, 1, certify=True).certificate)
    certificate["claim"]["c"] = 2
    Path("false.json").write_text(json.dumps(certificate))
    result = cli("explain", "false.json", "--out", "proof.tex")
    assert result.code == 1 and result.out.startswith("Rejected") and not Path("proof.tex").exists()


@pytest.mark.parametrize("asked", [{"c": 0}, {"consensus": True}, {"notion": "efx"}, {"capacity": 2}])
def test_a_certificate_keeps_its_own_claim(asked):
    with pytest.raises(InputError, match=f"leave out {next(iter(asked))}"):
        explain(stored("cycle-3x3"), **asked)


@pytest.mark.parametrize("source", [SIX, stored("no-chores-6x10")], ids=["instance", "certificate"])
def test_no_time_means_unknown(source):
    result = explain(source, time_limit=0)
    assert (result.status, result.statement, result.complete) == ("unknown", None, False)


def test_names_stay_text_in_latex(tmp_path):
    names = ["A_n$n", "\\input{x} %", "Zoë#1"], ["c&r^", "{~}", "b\x01\n"]
    instance = fairsearch.load(fairsearch.load(CYCLE).to_dict() | dict(zip(("agents", "items"), names)))
    text = explain(instance, 1, deny={"A_n$n": ["{~}"]}, standalone=True, out=tmp_path / "proof.tex").text
    assert text.isascii() and r"A\_n\$n" in text and "\\input" not in text and "\x01" not in text
    assert r"$a_{1}$ holds $\{x_{1},\allowbreak x_{2}\}$" in explain(CYCLE, 1, latex=True).text
    if shutil.which("pdflatex"):
        subprocess.run(
            ["pdflatex", "-halt-on-error", "proof.tex"], cwd=tmp_path, check=True, capture_output=True
        )


def test_names_are_told_apart():
    def renamed(agents, items):
        return words(explain(fairsearch.load(CYCLE).to_dict() | {"agents": agents, "items": items}, 1))

    assert "(1 2 3) on the agents." in renamed(["1", "2", "3"], ["1", "2", "3"])
    text = renamed(["Ann Lee", "Bo", "it"], ["a, b", "c", "d"])
    assert "(Ann Lee, Bo, [it])" in text and "Ann Lee holds {[a, b], c}" in text


def test_ctrl_c_is_not_called_a_time_limit(ctrl_c):
    with pytest.raises(KeyboardInterrupt) as caught:
        explain(stored("no-chores-6x10"), progress=lambda _: ctrl_c())
    assert caught.value.result.text == "unknown: the work was interrupted."


def test_solve_keeps_to_a_few_lines():
    explanation = fairsearch.solve(SIX, 1).explanation
    assert len(explanation) < 250 and "fairsearch explain" in explanation


def test_a_notebook_shows_all_of_the_text_as_text():
    html = explain({"<b>": {"car": 1}, "Bo": {"car": 1}}, 0)._repr_html_()
    assert "&lt;b&gt;" in html and html.endswith("has checked the claim.</pre></div>")
