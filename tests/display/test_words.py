"""`print(result)` says what the command says."""

import dataclasses
import pickle
import re
from fractions import Fraction

import pytest
from helpers import ROOT

import fairsearch
from fairsearch import InputError, InputWarning
from fairsearch.display.sentences import results
from fairsearch.model.result import Result

CYCLE = str(ROOT / "models" / "cycle-3x3.json")
EACH_ONE = {"a1": ["x1"], "a2": ["x2"], "a3": ["x3"]}
ROBIN = "--algorithm round-robin --domain additive --graph none --agents 2 --max-value 1"
STOPPED = "--domain no-chores --agents 3 --max-value 2 --strategy complete --time-limit 0 --campaign run.db"

# A command, the same call, and words that depend on its arguments.
CALLS = [
    ("solve FILE", lambda: fairsearch.solve(CYCLE), "optimal: the least c is 2."),
    ("check FILE a.json --c 1", lambda: fairsearch.check(CYCLE, EACH_ONE, c=1), "is not EF-1. It fails"),
    ("check FILE a.json --pareto", lambda: fairsearch.check(CYCLE, EACH_ONE, pareto=True), "Pareto optimal"),
    ("allocations FILE --c 2", lambda: fairsearch.allocations(CYCLE, 2), "a1: x1; a2: x2; a3: x3\n"),
    ("allocations FILE --c 2 --count", lambda: fairsearch.allocations(CYCLE, 2, count=True), "complete: "),
    ("allocate FILE --method random", lambda: fairsearch.allocate(CYCLE, "random"), "random: c = "),
    ("verify proof.json", lambda: fairsearch.verify("proof.json"), "Valid. This additive instance"),
    ("wdisc --agents 5", lambda: fairsearch.wdisc(agents=5), "wdisc is"),
    ("shrink FILE", lambda: fairsearch.shrink(CYCLE), "minimal: "),
    ("prove --domain binary --agents 2", lambda: fairsearch.prove("binary", 2), "holds: every binary"),
    (
        f"search {ROBIN}",
        lambda: fairsearch.search("additive", 2, algorithm="round-robin", graph="none", max_value=1),
        "round-robin gives an allocation that is not EF-1",
    ),
    (
        f"search {STOPPED}",
        lambda: fairsearch.search(
            "no-chores", 3, max_value=2, strategy="complete", time_limit=0, campaign="run.db"
        ),
        "it resumes from run.db",
    ),
]


@pytest.mark.filterwarnings("ignore:the complete search rules out")
@pytest.mark.parametrize(("command", "call", "words"), CALLS, ids=[command[:30] for command, *_ in CALLS])
def test_print_gives_the_commands_words_and_so_does_a_pickled_copy(cli, command, call, words):
    fairsearch.save(EACH_ONE, "a.json")
    if "proof.json" in command:
        fairsearch.save(fairsearch.solve(CYCLE, certify=True).certificate, "proof.json")
    result = call()
    assert words in str(result)
    assert f"{result}\n" == cli(*(CYCLE if word == "FILE" else word for word in command.split())).out
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
    assert repr(result).startswith(f"{type(result).__name__}(")


def test_a_comparison_prints_as_its_command_but_for_the_times(cli):
    printed = str(fairsearch.compare([CYCLE], methods=["random"]))
    said = cli("compare", CYCLE, "--methods", "random").out
    assert re.sub(r"[\d.]+", "", printed).split() == re.sub(r"[\d.]+", "", said).split()


def test_every_public_result_has_words():
    classes = (getattr(fairsearch, name) for name in fairsearch.__all__ if name.endswith("Result"))
    assert {kind.__name__ for kind in classes if kind.__str__ is Result.__str__} == set(results._WRITERS)
    assert str(fairsearch.catalogue()).startswith("instance  ")
    assert str(fairsearch.consensus_partition([[1, 1, -2, -2]], 2)).startswith("c = 0: every valuation")
    colouring = fairsearch.ColouringResult(colours=(1, 0, 1), discrepancy=Fraction(1, 2))
    assert str(colouring).endswith("0       1\n1       0, 2") and "0.500" in str(colouring)


def test_what_a_result_keeps_for_its_words_is_no_field():
    result = fairsearch.solve(CYCLE)
    assert dataclasses.asdict(result).keys() == {*result.to_dict(), "certificate"}
    assert dataclasses.replace(result) == result


def test_long_tables_are_cut_and_sentences_are_not():
    instance = fairsearch.Instance([[1] * 90] * 50)
    result = fairsearch.check(instance, {"a1": instance.items}, c=1)
    whole, printed = results.in_words(result), str(result)
    assert printed.split("\n\n")[:2] == whole.split("\n\n")[:2]
    assert "... and 29 more rows" in printed and "... and 30 more rows" in printed
    assert max(map(len, printed.split("\n"))) < 210 < max(map(len, whole.split("\n")))
    assert re.search(r", x\d+, \.\.\.\n", printed)

    lines = str(fairsearch.allocations([[0] * 7] * 2, 0)).split("\n")
    assert lines[20:] == [
        "... and 108 more allocations.",
        "",
        "complete: exactly 128 EF-0 allocations.",
    ]

    wide = fairsearch.Instance([[*range(500)]] * 2)
    printed = str(fairsearch.ShrinkResult(status="minimal", instance=wide, domain=wide.domain))
    assert len(printed) < 2_000 and printed.endswith("... and more columns.")


@pytest.mark.filterwarnings("error")
def test_a_result_built_by_hand_says_only_what_it_knows():
    unasked = dataclasses.replace(fairsearch.check(CYCLE, EACH_ONE, c=3))
    assert str(unasked).startswith("The allocation is as fair as was asked.")
    found = fairsearch.SearchResult(status="found", strategy="mine", instance=fairsearch.load(CYCLE))
    assert str(found) == f"found.\n\n{fairsearch.show(CYCLE)}"
    holds = fairsearch.ProveResult(status="holds", method="mine", holds_up_to=3, question="Is it so?")
    assert str(holds) == "holds. The question was: Is it so?"
    assert str(fairsearch.VerifyResult(valid=False, claim=None)) == "Rejected."


def test_fields_that_make_no_sense_together_are_spelled_out():
    odd = dataclasses.replace(fairsearch.solve(CYCLE), status="perhaps")
    with pytest.warns(InputWarning, match="into words"):
        assert str(odd) == repr(odd)


def test_a_number_of_any_length_prints():
    result = fairsearch.CheckResult(c=0, consensus=False, fair=None, envy=(), utilities={"a": 10**5000})
    assert str(result).endswith("0" * 5000)


def test_an_error_names_a_misplaced_result_and_does_not_recite_it():
    with pytest.raises(InputError, match=r"found a result \(SolveResult\)$"):
        fairsearch.load(fairsearch.solve(CYCLE))
