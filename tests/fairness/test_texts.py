"""`check`, `solve`, `allocations` and `verify` on notions' texts, against a brute force."""

import pickle
import random
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import ROOT
from python_notions import by_name, fair_allocations, python_fair, random_instance, random_text, vocabulary

import fairsearch
from fairsearch import InputError, Instance, Notion
from fairsearch.fairness.notion import as_notion
from fairsearch.model.fairness import Fairness
from fairsearch.solving.texts import decide, modelling

CASES = ROOT / "tests" / "cases"


def notion(body):
    return f"def fair(A):\n    return {body}\n"


ENVY_AT_MOST_2 = notion(
    "all(utility(i, swap(A, own(i), j)) - utility(i, A) <= 2 for i in agents for j in holders)"
)
OWN_TEXTS = [
    ENVY_AT_MOST_2,
    notion("ef1(A) and not po(A)"),
    notion("all(any(utility(i, B) == utility(i, A) and ef(B) for B in allocations) for i in agents)"),
    notion(
        "2 * sum(utility(i, B) <= utility(i, A) for i in agents for B in allocations) >= n * len(allocations)"
    ),
    notion("all(value(i, bundle(A, own(i))) / (len(bundle(A, own(i))) or 1) >= 0.5 for i in agents)"),
    notion("any(po(B) and sum(A[x] != B[x] for x in items) == 1 for B in allocations)"),
]


def key(allocation):
    return sorted((holder, sorted(bundle.items())) for holder, bundle in allocation.items())


def assert_as_by_brute_force(instance, text, rng, backends=("auto",)):
    expected, given = fair_allocations(instance, text), Notion(text)
    assert sorted(map(key, fairsearch.allocations(instance, notion=given).allocations)) == sorted(
        map(key, expected)
    )
    for backend in backends:
        result = fairsearch.solve(instance, notion=given, backend=backend, certify=True)
        assert result.status == ("exists" if expected else "none")
        assert not expected or result.allocation in expected
        assert result.certified or backend == "cpsat"
        assert not result.certified or fairsearch.verify(result.certificate, instance=instance).valid
    allocation = by_name(instance, rng.choice(vocabulary(instance)["allocations"]))
    result = fairsearch.check(instance, allocation, notion=given)
    assert (result.fair, not result.failures) == (allocation in expected,) * 2


@pytest.mark.parametrize("name", fairsearch.notions())
@pytest.mark.usefixtures("without_forking")
def test_built_in_notions(name):
    rng = random.Random(name)
    for _ in range(2):
        backends = ["auto", *["sat"] * (name not in ("po", "pmms"))]
        assert_as_by_brute_force(random_instance(rng, 30), fairsearch.notions(name), rng, backends)


@pytest.mark.parametrize("number", range(len(OWN_TEXTS)))
@pytest.mark.usefixtures("without_forking")
def test_notions_of_ones_own(number):
    rng = random.Random(number)
    for _ in range(2):
        assert_as_by_brute_force(random_instance(rng, 16), OWN_TEXTS[number], rng)


def test_random_texts_on_every_back_end():
    rng, compared = random.Random(3), 0
    while compared < 7:
        instance, text = random_instance(rng, 9), random_text(rng, 3)
        try:
            assert_as_by_brute_force(instance, text, rng, ["brute", "cpsat", "sat"])
            compared += 1
        except (ZeroDivisionError, ValueError) as error:
            assert not isinstance(error, InputError) or "not linear" in str(error)


@pytest.mark.parametrize("name", ["mms", "po", "ef1 and po", "prop1 and not po", "pmms"])
def test_quantifiers_by_the_integer_program(name, monkeypatch):
    monkeypatch.setattr(modelling, "BRIEF_EFFORT", -1)
    rng = random.Random(name)
    instance = Instance([[[rng.randint(-3, 5) for _ in range(6)] for _ in range(2)] for _ in range(2)])
    text = notion(" ".join(word if word in ("and", "not") else f"{word}(A)" for word in name.split()))
    expected = fair_allocations(instance, text)
    result = fairsearch.solve(instance, notion=name, backend="cpsat")
    assert result.allocation in expected if expected else result.status == "none"
    if name in ("mms", "po"):
        assert (result.certified, result.decided_by) == (False, "cpsat")


@pytest.mark.usefixtures("without_forking")
def test_the_fast_paths_equal_their_texts():
    rng = random.Random(0)
    networks = [fairsearch.generate("network", 3, 3, seed=seed) for seed in range(2)]
    for instance in [*networks, *(random_instance(rng, 81) for _ in range(8))]:
        other = Fairness.checked(*rng.choice([(2, False, "ef"), (1, True, "ef"), (1, True, "efx")]))
        for fairness in (Fairness(0), Fairness(1), Fairness.checked(1, False, "efx"), other):
            fast = fairsearch.allocations(
                instance, fairness.c, consensus=fairness.consensus, notion=fairness.notion.name
            )
            by_text = fairsearch.allocations(instance, notion=as_notion(fairness))
            assert sorted(map(key, fast.allocations)) == sorted(map(key, by_text.allocations)), fairness


@pytest.mark.parametrize("objective", ["welfare", "impact"])
@pytest.mark.parametrize("name", ["ef1", "prop1", "eq1 and po"])
def test_maximize(objective, name, monkeypatch):
    if name != "ef1" and objective == "impact":  # The integer program alone.
        monkeypatch.setattr("fairsearch.solving.welfare.are_few", lambda _: False)
        monkeypatch.setattr("fairsearch.solving.texts.searches.best_by_sweep", lambda *_: iter(()))
    instance = Instance(
        [[5, 4, 3, 4], [1, 1, 2, "1/2"]], copies=[2, 1, 1, 1], impact=[[3, "1/3", 2, 2], [0, 0, -1, 1]]
    )
    words = vocabulary(instance)
    fair, everything = python_fair(instance, notion(" and ".join(f"{w}(A)" for w in name.split(" and "))))
    gain = {
        "welfare": lambda A: sum(words["utility"](i, A) for i in range(2)),
        "impact": lambda A: sum(words["impact"](j, x) for x, j in enumerate(A)),
    }[objective]
    result = fairsearch.solve(instance, notion=name, maximize=objective)
    best = max(map(gain, filter(fair, everything)))
    assert (result.status, getattr(result, objective), getattr(result, f"{objective}_upper")) == (
        "optimal",
        best,
        best,
    )
    assert getattr(result, f"unconstrained_{objective}") == max(map(gain, everything)) > best
    assert result.allocation in [by_name(instance, A) for A in everything if fair(A) and gain(A) == best]


@pytest.mark.parametrize(
    ("case", "name", "count"),
    [
        ("no-mms-3x9", "mms", 0),
        ("no-prop1-triples", "prop1", 0),
        ("no-efx-chores-4x13", "efx and efx", 0),
        ("weights-3x7", "wef1", 1),
        ("impact-2x3", "sim and sa-ef1", 2),
        ("impact-2x3", "sim and ef1", 0),
    ],
)
def test_published_cases(case, name, count):
    path = CASES / f"{case}.json"
    assert fairsearch.allocations(path, notion=name, count=True).count == count
    result = fairsearch.solve(path, notion=name, certify=True)
    assert (result.status, result.notion, result.certificate["version"]) == (
        "exists" if count else "none",
        name,
        2,
    )
    assert fairsearch.verify(result.certificate, instance=path).valid


def test_values_are_not_scaled():
    assert fairsearch.solve([[100], [100]], notion=Notion(ENVY_AT_MOST_2)).status == "none"
    assert fairsearch.solve([[2], [2]], notion=Notion(ENVY_AT_MOST_2)).status == "exists"


def test_instances_too_large_for_a_sweep():
    odd = Instance([[2 * (x % 3) + 2 for x in range(40)] + [1]] * 2)
    result = fairsearch.solve(odd, notion="prop", certify=True)
    assert (result.status, list(result.certificate["proof"]["refutation"])) == ("none", ["lrat"])
    assert fairsearch.verify(result.certificate).valid
    lopsided = Instance([[1] * 40 + [40], [1] * 40 + [40]])
    one_item = Notion(notion("prop(A) and any(len(bundle(A, j)) == 1 for j in holders)"))
    assert fairsearch.allocations(lopsided, notion=one_item).count == 2
    many = fairsearch.generate("standard", agents=6, items=60, seed=1)
    assert not decide.are_few(many)
    assert fairsearch.verify(fairsearch.solve(many, notion="gfs1", certify=True).certificate).valid


def test_check_gives_utilities_and_witnesses(cli, tmp_path):
    instance = Instance({"Ann": {"car": 4, "hat": "1/2"}, "Bo": {"car": 1, "hat": 3}})
    result = fairsearch.check(instance, {"Ann": ["hat"], "Bo": ["car"]}, notion="prop and po")
    assert result.to_dict()["utilities"] == {"Ann": "1/2", "Bo": 1}
    assert result.unfair == (("Ann", None), ("Bo", None))
    assert [failure.comparison for failure in result.failures] == ["1/2 < 9/4", "1 < 2", None]
    assert result.failures[2].witness == {"B": {"Ann": {"car": 1}, "Bo": {"hat": 1}}}
    fairsearch.save(instance, tmp_path / "i.json")
    (tmp_path / "a.json").write_text('{"Ann": ["car", "hat"]}')
    (tmp_path / "my own.notion").write_text(ENVY_AT_MOST_2)
    ran = cli("check", tmp_path / "i.json", tmp_path / "a.json", "--notion", tmp_path / "my own.notion")
    assert ran.code == 1
    assert "It fails for Bo towards Ann." in ran.out and "line 2, i = Bo, j = Ann: 2 < 4" in ran.out


def test_a_text_without_a_value_is_neither_met_nor_refuted():
    least = Notion(notion("all(min(V(i, i, x) for x in bundle(A, i)) > 1 for i in agents)"))
    assert fairsearch.solve([[2, 2], [2, 2]], notion=least).status == "exists"
    for call in (fairsearch.solve, fairsearch.allocations):
        with pytest.raises(InputError, match=r"line 2: this is the min of nothing.*a1: "):
            call([[2], [2]], notion=least)
    with pytest.raises(InputError, match="line 2: this divides by zero"):
        fairsearch.check(
            [[0]], {"a1": ["x1"]}, notion=Notion(notion("1 / sum(utility(i, A) for i in agents) > 0"))
        )


def test_a_time_out_while_loading_is_unknown(cli, monkeypatch):
    monkeypatch.setattr("fairsearch.formats.timed._SMALL", 0)
    path = CASES / "no-mms-3x9.json"
    assert fairsearch.solve(path, time_limit=0).to_dict().items() >= {("status", "unknown"), ("upper", None)}
    assert fairsearch.allocations(path, 1, time_limit=0).status == "unknown"
    assert fairsearch.shrink(path, time_limit=0).status == "unknown"
    assert fairsearch.check(path, {}, pareto=True, time_limit=0).c is None
    for command in (["solve", path], ["check", path, path, "--notion", "mms"]):
        ran = cli(*command, "--time-limit", 0)
        assert ran.code == 3 and "was loading" in ran.out


@pytest.mark.usefixtures("without_forking")
def test_the_advice_for_differences_works_and_only_eq1_notices_the_pick(cli):
    chance = random.Random(0)
    values = [[[chance.randint(-4, 4) for _ in range(3)] for _ in range(3)] for _ in range(3)]
    given = Instance(values, weights=[1, 2, 3], impact=[[1, 0, 2], [0, 1, 2], [1, 1, 0]])
    fairsearch.save(given.to_asymmetric(), "FILE.json")
    advice = re.search(r"convert FILE.*?\.json", cli("solve", "FILE.json", "--notion", "prop1").err)[0]
    assert cli(*advice.replace("FILE", "FILE.json").split()).code == 0
    listed = {
        name: [fairsearch.allocations(each, notion=Notion(name)).allocations for each in (given, "NEW.json")]
        for name in fairsearch.notions()
    }
    assert [name for name, (ours, theirs) in listed.items() if ours != theirs] == ["eq1"]


def test_names_are_taken_as_they_are_printed():
    assert fairsearch.notions("SA_EF1") == fairsearch.notions("sa-ef1")
    assert fairsearch.solve([[1]], notion="sa_ef1 and PO").notion == "sa-ef1 and po"
    assert fairsearch.solve([[1]], notion="EF-2 and EF-0").notion == "ef2 and ef"


def test_hopeless_loops_are_unknown_at_once():
    loops = "for i in agents for B in allocations for C in allocations for D in allocations"
    text = notion(f"sum(utility(i, B) * utility(i, C) > utility(i, D) * utility(i, A) {loops}) > 5")
    result = fairsearch.solve([list(range(1, 13))] * 3, notion=Notion(text))
    assert result.status == "unknown" and "too many allocations" in result.explanation


def test_a_time_out_is_unknown():
    assert fairsearch.solve([[1], [1]], notion="mms", time_limit=0).status == "unknown"
    assert fairsearch.check([[1], [1]], {"a1": ["x1"]}, notion="mms", time_limit=0).fair is None
    assert fairsearch.allocations([[1], [1]], notion="mms", time_limit=0).status == "unknown"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"notion": "mms", "c": 1}, "c applies to the notion ef alone, not to 'mms'"),
        ({"notion": "ef1", "c": 2}, "c does not apply to EF1"),
        ({"notion": "po", "consensus": True}, "consensus applies to EF-c and EFX alone"),
        ({"notion": "po", "backend": "bundles"}, "the bundles back end does not decide po"),
        ({"notion": "po", "backend": "sat"}, "the sat back end cannot take"),
        ({"notion": "po", "maximize": "impact"}, "needs an instance with an impact"),
        ({"notion": "ef1 and"}, "no combination"),
        ({"notion": "ef1 and absent.notion"}, "absent.notion: cannot read"),
        ({"notion": "po", "instance": Instance([[[0]]], model="asymmetric")}, "needs utilities"),
        ({"notion": "po", "instance": Instance([[1]], copies=[10**9])}, "takes each copy as an item"),
        (
            {
                "notion": notion("all(bundle(A, i) for i in agents)"),
                "instance": Instance([[1]], groups={"g": ["a1"]}),
            },
            "line 2: with groups, an agent is no holder",
        ),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(InputError, match=cause):
        fairsearch.solve(**{"instance": [[1, 2], [2, 3]], **arguments})


def test_ef1_alone_takes_the_fast_path():
    result = fairsearch.solve([[1], [1]], notion="ef1", certify=True)
    assert (result.status, result.c, result.notion, result.certificate["version"]) == ("exists", 1, "ef1", 1)


def test_a_notion_is_a_value_that_threads_share():
    mine = Notion(ENVY_AT_MOST_2)
    assert {mine, pickle.loads(pickle.dumps(mine)), Notion(mine.text)} == {mine}
    with ThreadPoolExecutor(2) as pool:
        statuses = pool.map(lambda value: fairsearch.solve([[value], [value]], notion=mine).status, [2, 3])
    assert list(statuses) == ["exists", "none"]


def test_the_notions_command(cli):
    assert [line.split()[0] for line in cli("notions").out.splitlines()] == list(fairsearch.notions())
    assert cli("notions", "sa-ef1", "--json").json["text"] == fairsearch.notions("sa-ef1")
    assert (len(fairsearch.notions()), cli("notions", "nash").code) == (17, 2)


def test_alternatives_that_all_fail_say_for_whom():
    result = fairsearch.check([[1, 1], [1, 1]], {"a1": ["x1", "x2"], "a2": []}, notion="prop or ef1")
    assert result.unfair == (("a2", None), ("a2", "a1"))


@pytest.mark.parametrize(
    "text",
    ["po and ef", "ef and (po or eq1)", "ef or po", "not ef and po", "not (po and ef)", "ef and po or po"],
)
def test_a_refuted_part_settles_only_a_conjunction(text, monkeypatch):
    swept = fairsearch.solve([[1], [1]], notion=text)
    monkeypatch.setattr(decide, "are_few", lambda _: False)
    result = fairsearch.solve([[1], [1]], notion=text)
    assert (result.status, result.certified) == (swept.status, swept.status == "exists")
    assert fairsearch.verify(fairsearch.solve([[1], [1]], notion=text, certify=True).certificate).valid
