"""Sentences and keys claim what was shown, about the question that was asked, and no more."""

import inspect
import warnings
from itertools import product

import pytest
from helpers import ROOT

import fairsearch
from fairsearch import InputError, InputWarning, Instance, Notion, prove, search
from fairsearch.display.sentences.results import in_words
from fairsearch.finding.planning import takes
from fairsearch.model.domains import DOMAINS, WITHIN
from fairsearch.model.utilities import has_negative_utility
from fairsearch.proving.arguments import read_goal
from fairsearch.proving.method import Case
from fairsearch.proving.proposers.sat import TermsBySat
from fairsearch.proving.valuations import UnknownValuations, Valuations
from fairsearch.verifier.problem import Document

FAULTS = ROOT / "tests" / "cases" / "faults"
NO_LOSS = "def fair(A):\n    return all(utility(i, A) >= 0 for i in agents)\n"

BASE = {"domain": "no-chores", "agents": 3, "items": 2}
# For each argument that is part of the question, what it needs beside it, and a value that changes it.
CHANGES = {
    "domain": ({}, "additive"),
    "agents": ({}, 2),
    "items": ({}, 1),
    "max_items": ({"items": None}, 1),
    "c": ({"notion": "efx", "implies": "ef"}, 1),
    "max_value": ({}, 2),
    "consensus": ({}, True),
    "notion": ({}, "efx"),
    "implies": ({}, "prop1"),
    "algorithm": ({}, "round-robin"),
    "where": ({"notion": "prop1"}, "m == 2"),
    "max_weight": ({"notion": "wef1"}, 2),
    "groups": ({"agents": None, "groups": [1, 1, 1]}, [2, 1]),
    "graph": ({"graph": "path"}, "star"),
    "directed": ({"graph": "star"}, False),
    "nonnegative": ({"notion": "prop1"}, True),
}
HOW_TO_RUN = "time_limit seed certify campaign scheduler workers job_conflicts progress"
HOW_TO_SEARCH = "strategy start copies jobs job_seconds"


@pytest.mark.parametrize("function", [search, prove])
def test_no_argument_of_the_question_is_left_out_of_its_words(function):
    arguments = set(inspect.signature(function).parameters) - {*HOW_TO_RUN.split(), *HOW_TO_SEARCH.split()}
    assert arguments == set(CHANGES)
    for name, (beside, value) in CHANGES.items():
        one, other = (function(**BASE | beside | more, time_limit=0).question for more in ({}, {name: value}))
        assert one != other, name


@pytest.mark.parametrize("function", [search, prove])
@pytest.mark.parametrize(
    ("more", "status"),
    [({}, ("none", "holds")), ({"c": 0}, ("found", "fails")), ({"time_limit": 0}, ("unknown",))],
)
def test_every_kind_of_answer_names_its_class(function, more, status):
    where = "any(V(i, i, x) > 0 for i in agents for x in items)"
    result = function(
        "no-chores", 2, items=2, max_value=2, graph="path", where=where, nonnegative=True, **more
    )
    assert result.status in status
    for words in (in_words(result), result.scope, result.question):
        assert all(part in words for part in (where, "directed path", "no negative utility", "up to 2"))


def test_a_skipped_size_is_not_ruled_out(cli):
    question = ["search", "--domain", "additive", "--agents", 2, "--c", 0, "--max-value", 1, "--where"]
    found = cli(*question, "m == 4", "--json").json
    assert (found["items"], found["minimal"], found["skipped"]) == (4, False, [1, 2, 3])
    words = cli(*question, "m != 1").out
    assert "ruled out" not in words and "that size was skipped" in words
    assert cli(*question, "n == 2", "--json").json["minimal"] is True


def test_an_unknown_after_skipped_sizes_claims_none_of_them(time_runs_out):
    seen = []
    limit = time_runs_out(when=lambda: any("trying 3" in str(report) for report in seen))
    result = search("binary", 2, where="m == 5", time_limit=limit, progress=seen.append)
    assert (result.status, result.skipped, result.empty_class) == ("unknown", (1, 2), False)
    assert str(seen[-1]).startswith("skipped or none up to 2")
    assert "No size is ruled out yet" in in_words(result) and "where m == 5" in in_words(result)


@pytest.mark.parametrize(("command", "status"), [("prove", "holds"), ("search", "none")])
@pytest.mark.parametrize("where", ["n > 2", "any(V(i, i, x) < 0 for i in agents for x in items)"])
def test_an_empty_class_is_said_first(cli, command, status, where):
    question = [command, "--domain", "no-chores", "--agents", 2, "--graph", "none", "--items", 2]
    assert cli(*question, "--where", where).out.startswith(f"{status}: the class is empty")
    assert cli(*question, "--where", where, "--json").json["empty_class"] is True
    assert cli(*question, "--where", "m == 2", "--json").json["empty_class"] is False


def test_a_c_beside_implies_is_never_dropped(cli):
    question = ["prove", "--domain", "no-chores", "--graph", "none", "--agents", 2, "--items", 3]
    question += ["--notion", "efx", "--implies", "ef"]
    assert cli(*question, "--c", 1).out.startswith("holds: in every")
    assert "this allocation is EFX and not EF-0" in cli(*question).out
    assert prove("binary", 2, 2, notion="efx", implies="ef", c=1).status == "holds"
    for parts in ({"notion": "ef and po"}, {"notion": "efx", "implies": "ef or po"}):
        with pytest.raises(InputError, match="write ef1"):
            prove("binary", 2, 2, c=1, **parts)


def test_the_cases_of_many_agents_are_listed_within_the_time_limit(time_runs_out):
    options = {"max_weight": 2, "notion": "wef1", "implies": "ef1"}
    result = search("no-chores", 16, time_limit=time_runs_out(looks=50), **options)
    assert (result.status, result.none_up_to, result.jobs) == ("unknown", 0, 0)


def test_a_find_says_when_it_has_negative_utilities(cli):
    question = ["search", "--domain", "no-chores", "--agents", 2, "--items", 2]
    question += ["--notion", FAULTS / "nine-tenths-mms.notion"]
    words, found = cli(*question).out, cli(*question, "--json")
    assert "negative" in words and "--nonnegative" in words
    assert found.json["negative_utilities"] is True and "--nonnegative" in found.err
    assert cli(*question, "--nonnegative").out.startswith("none:")


@pytest.mark.parametrize(
    "structure",
    [{"agents": 2}, {"groups": [1, 2]}, {"agents": 2, "graph": "none"}, {"agents": 3, "graph": "star"}],
)
def test_a_nonnegative_find_has_no_negative_utility(structure):
    below = "any(V(i, j, x) < 0 for i in agents for j in holders for x in items)"
    found = search("additive", c=0, max_value=1, nonnegative=True, **structure)
    assert found.instance.model != "asymmetric" and not has_negative_utility(found.instance)
    with pytest.warns(InputWarning, match="nothing was proved"):
        assert search("additive", items=1, where=below, nonnegative=True, **structure).empty_class
    assert not search("additive", items=1, where=below, **structure).empty_class


@pytest.mark.parametrize("domain", DOMAINS)
@pytest.mark.parametrize(
    "structure",
    [
        {"agents": 1},
        {"agents": 1, "graph": "none"},
        {"groups": [2]},
        {"groups": [2, 1]},
        {"agents": 2},
        {"agents": 2, "graph": "none"},
        {"agents": 2, "graph": "path"},
    ],
)
def test_prover_and_verifier_agree_on_each_domain(domain, structure):
    goal = read_goal(domain, 1, fairness=Notion(NO_LOSS), **{"agents": None} | structure)
    valuations, case, met = Valuations(goal), Case(1), set()
    for values in product((-1, 0, 1), repeat=len(valuations.rows)):
        unknowns = UnknownValuations(valuations, case)
        instance = valuations.instance(case, unknowns.read(values))
        terms, document = unknowns.terms, Document(instance.to_dict())
        bounds = valuations.bounds(unknowns.rows, unknowns.world, terms)
        unknowns.given = terms.every([*bounds, *map(terms.equal, unknowns.all, values)])
        tables = [table if instance.model != "standard" else [table, [0]] for table in instance.values]
        small = all(abs(a - b) <= 1 for table in tables for (a,), (b,) in product([*table, [0]], repeat=2))
        if small:  # The verifier's domains have no largest value.
            inside = document.domain() in WITHIN[domain]
            assert TermsBySat(unknowns, 0).solve(10**6) is inside, instance.values
            assert instance.domain == document.domain()
            met.add(inside)
    assert True in met


def test_one_agent_may_have_a_negative_value_and_no_chore():
    result = prove("no-chores", 1, 2, notion=NO_LOSS)
    assert result.status == "fails"
    assert "no-chores instance" in fairsearch.verify(result.certificate).statement


@pytest.mark.parametrize(
    ("more", "cause"), [(["--where", "m > 1"], "no --where"), (["--notion", "efx"], "With --max-value")]
)
def test_a_missing_certificate_has_its_true_cause(cli, more, cause):
    result = cli(
        "prove", "--domain", "additive", "--agents", 2, "--items", 2, *more, "--certificate", "c.json"
    )
    assert result.out.startswith("holds") and cause in result.err and "limits" not in result.err


@pytest.mark.filterwarnings("ignore:the complete search")
@pytest.mark.parametrize("agents", [5, 12, 20])
@pytest.mark.parametrize("more", [{}, {"graph": "star"}, {"notion": "efx"}, {"notion": "mms"}])
def test_advice_names_only_a_strategy_that_takes_the_question(agents, more):
    for strategy in (None, "complete", "auto", "anneal", "hub"):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                result = search("binary-no-chores", agents, strategy=strategy, time_limit=0, **more)
                said = in_words(result)
                assert takes(result.strategy, result._goal)
            except InputError as refusal:
                said = str(refusal)
        said += "".join(str(warning.message) for warning in caught)
        for advised in ("complete", "auto", "anneal"):
            if f"--strategy {advised}" in said:
                search("binary-no-chores", agents, strategy=advised, time_limit=0, **more)
        assert "--max-value" not in said


def test_where_no_strategy_will_do_the_refusal_says_what_will():
    with pytest.raises(InputError, match="ask about 16 or fewer"):
        search("binary-no-chores", 20, graph="star")


@pytest.mark.parametrize("notion", [name for name in fairsearch.notions() if name != "wef1"])
def test_a_notion_that_ignores_weights_says_so(notion):
    instance, c = FAULTS / "weights.csv", {"c": 1} if notion == "ef" else {}
    for ask in (
        lambda: fairsearch.solve(instance, notion=notion),
        lambda: fairsearch.check(instance, FAULTS / "weights-3-1.json", notion=notion),
        lambda: fairsearch.allocations(instance, notion=notion, count=True, **c),
    ):
        with pytest.warns(InputWarning, match="ignores the instance's weights. The notion wef1"):
            ask()


def test_the_commands_for_ef_c_alone_say_it_once(cli):
    for command in (
        "allocate --method random",
        "compare --method random",
        "export --format dimacs",
        "shrink --c 2",
    ):
        assert cli(*command.split(), FAULTS / "weights.csv").err.count("ignores the instance's weights") == 1


@pytest.mark.parametrize(
    "expression",
    [
        (FAULTS / "textbook-ef1.notion").read_text(),
        "def v(i, j, x):\n    return V(i, j, x)\n"
        "def fair(A):\n    return all(sum(v(i, own(i), x) for x in bundle(A, i)) >= 1 for i in agents)",
    ],
)
@pytest.mark.parametrize("combination", ["{}", "{} and po"])
def test_a_text_that_ignores_externalities_says_so(expression, combination, tmp_path):
    (path := tmp_path / "own.notion").write_text(expression)
    with pytest.warns(InputWarning, match="ignores the instance's externalities"):
        fairsearch.solve(FAULTS / "firms.csv", notion=combination.format(path))


@pytest.mark.filterwarnings("error")
def test_no_warning_where_nothing_is_ignored():
    firms, textbook = fairsearch.load(FAULTS / "firms.csv"), FAULTS / "textbook-ef1.notion"
    sizes = "def fair(A):\n    return all(len(bundle(A, j)) == 1 for j in holders)"
    fairsearch.solve(firms, notion=sizes)
    fairsearch.solve(firms, notion=Notion(fairsearch.notions("pmms") + "\n"))
    fairsearch.solve(Instance([[1, 2], [2, 1]]).to_externalities(), notion=textbook)
    fairsearch.solve(FAULTS / "weights.csv", notion="wef1 and po")
    fairsearch.solve(Instance([[1, 2], [2, 1]], weights=[2, 2]), notion="prop")
    fairsearch.wdisc({"sets": [[0, 1]]}, copies=[1, 5], p="2/7")
    Instance([[[0], [0]], [[0], [0]]])


def test_differences_that_are_read_as_utilities_get_a_warning():
    six = fairsearch.catalogue("no-chores-6x10")
    by_name = {"Ann": {"Bo": {"car": 1}}, "Bo": {"Ann": {"car": 2}}}
    for values in (six.values, by_name):
        with pytest.warns(InputWarning, match="own row is 0"):
            fairsearch.solve(values, c=1)


def test_rows_that_may_be_members_or_incidence_get_a_warning():
    with pytest.warns(InputWarning, match='{"incidence": rows}'):
        assert str(fairsearch.wdisc([[0, 1]], copies=[1, 5], p="2/7").upper) == "2/7"
    assert str(fairsearch.wdisc({"incidence": [[0, 1]]}, copies=[1, 5], p="2/7").upper) == "3/7"
