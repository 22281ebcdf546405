"""`show` takes what the other functions return."""

import dataclasses
import gc
import pickle
import shutil
import subprocess

import pytest
from helpers import ROOT

import fairsearch
from fairsearch import InputError, show

CYCLE = fairsearch.load(ROOT / "models" / "cycle-3x3.json")
EACH_ONE = {"a1": ["x1"], "a2": ["x2"], "a3": ["x3"]}


def raising(values):
    raise ValueError("no & no")


@pytest.fixture(scope="module")
def failure():
    return fairsearch.search("additive", 2, algorithm="round-robin", graph="none", max_value=1)


def test_a_counterexample_shows_as_its_instance():
    for result in (fairsearch.shrink(CYCLE), fairsearch.prove("binary", 2, 2, c=0)):
        for options in ({}, {"latex": True}, {"standalone": True}, {"full": True}):
            assert show(result, **options) == show(result.instance, **options)
    assert show(fairsearch.solve(CYCLE, 1)) == show(CYCLE)


def test_an_algorithms_failure_shows_with_its_allocation_or_its_error(failure):
    fault = "On this instance, round-robin gives an allocation that is not EF-1."
    assert show(failure) == f"{show(failure.instance)}\n\n{fault}\n\n{show(failure.instance, failure)}"
    assert show(failure, latex=True).count(r"\begin{tabular}") == 3
    assert r"$a_{1}$ & $x_{1}$ \\" in show(failure, latex=True) and "$c = 2$: " in show(failure, latex=True)
    crash = fairsearch.search("binary", 2, algorithm=raising)
    assert show(crash).startswith(show(crash.instance)) and "no & no" in show(crash)
    assert r"no \& no" in show(crash, latex=True)


def test_an_answer_shows_its_allocation_without_being_handed_the_instance():
    for result in (
        fairsearch.solve(CYCLE),
        fairsearch.allocate(CYCLE, "round-robin"),
        fairsearch.allocate(CYCLE, "round-robin", time_limit=600),
    ):
        assert (
            show(pickle.loads(pickle.dumps(result))) == show(CYCLE, result) == show(CYCLE, result.allocation)
        )
        assert show(result, EACH_ONE) == show(CYCLE, EACH_ONE)
    checked = fairsearch.check(CYCLE, EACH_ONE)
    assert show(checked) == show(CYCLE, checked) == show(CYCLE, EACH_ONE)


def test_a_result_neither_keeps_a_large_instance_alive_nor_pickles_it():
    instance = fairsearch.generate("additive", 20, 130)
    result = fairsearch.allocate(instance, "round-robin")
    assert show(result) == show(instance, result)
    assert len(pickle.dumps(result)) < 5_000
    del instance
    gc.collect()
    with pytest.raises(InputError, match="has not kept its instance"):
        show(result)


def test_a_result_of_consensus_is_judged_so():
    result = fairsearch.solve(CYCLE, consensus=True)
    assert show(result) == show(CYCLE, result, consensus=True) != show(CYCLE, result.allocation)


def test_an_entry_and_a_certificate_show_their_instance():
    entries = {entry.name: entry for entry in fairsearch.catalogue().entries}
    assert show(entries["no-chores-6x10"], latex=True) == show(
        fairsearch.catalogue("no-chores-6x10"), latex=True
    )
    assert show(fairsearch.solve(CYCLE, certify=True).certificate) == show(CYCLE)
    with pytest.raises(InputError, match="is a theorem, and has no instance"):
        show(entries["holds-binary-3"])


def test_any_other_result_shows_its_words_in_full(tmp_path):
    result = fairsearch.allocations([[0] * 7] * 2, 0)
    assert show(result, out=tmp_path / "all.txt").count("a1: ") == 128
    assert (tmp_path / "all.txt").read_text() == show(result) + "\n"
    for options, cause in [
        ({"latex": True}, "no LaTeX"),
        ({"out": tmp_path / "all.png"}, "no picture"),
        ({"allocation": EACH_ONE}, "takes no allocation"),
    ]:
        with pytest.raises(InputError, match=cause):
            show(result, **options)


def test_a_failure_is_drawn_as_its_envy(failure, tmp_path):
    show(failure, out=tmp_path / "result.png")
    show(failure.instance, failure.allocation, out=tmp_path / "envy.png")
    assert (tmp_path / "result.png").read_bytes() == (tmp_path / "envy.png").read_bytes()


def test_a_comparison_shows_as_its_tables_and_its_plot(tmp_path):
    comparison = fairsearch.compare([CYCLE], methods=["random"])
    assert show(comparison, out=tmp_path / "plot.svg") == str(comparison)
    assert "random" in (tmp_path / "plot.svg").read_text()


def test_a_comparisons_latex_has_its_cells():
    row = fairsearch.compare([CYCLE], methods=["random"]).rows[0]
    row = dataclasses.replace(row, instance="学  a_b", c=3, seconds=0.5)
    crashed = dataclasses.replace(row, instance="x", method="mine", c=None, error="it raised 100%", T=7)
    text = show(fairsearch.CompareResult(rows=(row, crashed)), latex=True)
    assert r"{[U+5B66]}  a\_b & 3 & 3 & 0 & random & 3 & 2 &  & 0.50 \\" in text
    assert r"x & 3 & 3 & 0 & mine & failed & 2 & 7 & 0.50 \\" in text
    assert r"{tabular}{lrrrlrrrr}" in text and r"it raised 100\%" in text and "& at the optimum &" in text


def test_what_has_nothing_to_show_says_why():
    theorem, answer = fairsearch.prove("binary", 2, certify=True), fairsearch.solve(CYCLE)
    stopped = dataclasses.replace(answer, status="unknown", allocation=None)._keeping(answer._given)
    for shown, cause in [
        (theorem, r"there is no counterexample in its class \(status holds\)"),
        (theorem.certificate, "about a whole class"),
        (theorem.to_dict(), "no instance: its status is 'holds'"),
        (fairsearch.search("binary", 2, time_limit=0), "it stopped before it had a counterexample"),
        (stopped, r"a limit came before the answer; show\(result, result.best_allocation\)"),
        (dataclasses.replace(answer), r"call show\(instance, result\)"),
    ]:
        with pytest.raises(InputError, match=cause):
            show(shown)
    assert show(stopped, stopped.best_allocation) == show(answer)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_an_allocations_latex_compiles_and_fits_the_page(tmp_path):
    items = ["50% & $", *(f"item_{k}" for k in range(30))]
    instance = fairsearch.Instance(
        [[1] * 31] * 2, agents=["[R&D]", "*Bo"], items=items, copies=[2] + [1] * 30
    )
    text = show(
        instance, {"*Bo": [items[0], *items]}, consensus=True, standalone=True, out=tmp_path / "a.tex"
    )
    assert r"$2 \times {}$50\% \& \$" in text
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True, input=b""
    )
    assert done.returncode == 0 and b"Overfull" not in done.stdout
