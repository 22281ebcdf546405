"""`search`, `prove` and `shrink` for notions that are texts, against Python running the text."""

import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import product

import pytest
from python_notions import by_name, python_fair, random_text

import fairsearch
from fairsearch import InputError, InputWarning, Instance, Notion, prove, search, shrink
from fairsearch.proving import inequalities
from fairsearch.proving.arguments import read_goal
from fairsearch.proving.method import Case
from fairsearch.proving.proposers.sat import TermsBySat
from fairsearch.proving.proposers.smt import TermsByZ3
from fairsearch.proving.valuations import UnknownValuations, Valuations
from fairsearch.runtime.campaigns.runners import LocalRunner
from fairsearch.verifier.notions.interpreter import Interpreter


def text(expression):
    return f"def fair(A):\n    return {expression}\n"


ENVY_WITHIN_TWO = text(
    "all(utility(i, swap(A, own(i), j)) <= utility(i, A) + 2 for i in agents for j in holders)"
)
SYMMETRIC = "all(V(i, j, x) == V(j, i, x) for i in agents for j in agents for x in items)"
STANDARD = {"agents": 2, "graph": "none"}


def every_instance(domain, top, m, agents=None, graph=None, groups=None, weights=False, impact=False):
    """Straight from the definitions, with no symmetry."""
    n, levels = agents or sum(groups), range(0 if domain.startswith("binary") else -top, top + 1)
    holders, arcs = len(groups or range(n)), [(i, i + 1) for i in range(n)] * (graph == "path")
    own = [g for g, size in enumerate(groups or [1] * n) for _ in range(size)]
    free = [
        [j == own[i] or (i, j) in arcs or not (graph or groups) for j in range(holders)] for i in range(n)
    ]
    least = 0 if domain.endswith("no-chores") else -top
    columns = [
        [
            c
            for c in product(*(levels if f else [0] for f in free[i]))
            if all(least <= c[own[i]] - v <= top for v in c)
        ]
        for i in range(n)
    ]
    members = groups and {f"g{g}": [f"a{i + 1}" for i in range(n) if own[i] == g] for g in range(holders)}
    impacts = product(product(range(top + 1), repeat=m), repeat=holders) if impact else [None]
    shares = product((1, 2, 3), repeat=n) if weights else [None]
    for items, gains, entitled in product(product(product(*columns), repeat=m), impacts, shares):
        values = [[[item[i][j] for item in items] for j in range(holders)] for i in range(n)]
        values = [rows[own[i]] for i, rows in enumerate(values)] if groups else values
        yield Instance(values, groups=members, weights=entitled, impact=gains)


def refutes(instance, notion, where=None, implies=None):
    fair, allocations = python_fair(instance, notion)
    if where and not python_fair(instance, text(where))[0](()):
        return False
    implied = implies and python_fair(instance, implies)[0]
    return (
        any(fair(A) and not implied(A) for A in allocations) if implies else not any(map(fair, allocations))
    )


@pytest.mark.parametrize(
    ("expression", "domain", "top", "most", "shape", "more", "fewest"),
    [
        ("eq1(A)", "additive", 1, 2, STANDARD, {}, 2),
        ("eq1(A)", "no-chores", 2, 2, STANDARD, {}, None),
        ("prop1(A) and po(A)", "binary", 1, 2, {"agents": 2}, {}, None),
        ("all(utility(i, A) <= 1 for i in agents)", "binary-no-chores", 1, 2, {"agents": 2}, {}, 2),
        ("all(utility(i, A) >= -1 for i in agents)", "no-chores", 1, 2, {"agents": 2}, {}, 2),
        ("all(utility(i, A) >= -2 for i in agents)", "additive", 2, 1, {"agents": 2}, {}, None),
        ("sum(utility(i, A) for i in agents) != 1", "additive", 1, 1, {"agents": 3, "graph": "path"}, {}, 1),
        ("propx(A) and eq1(A)", "binary", 1, 2, {"groups": [2, 1]}, {}, None),
        ("all(len(bundle(A, i)) * 2 < 4 / weight(i) for i in agents)", "binary", 1, 1, STANDARD, {}, 1),
        ("sim(A) and ef1(A)", "binary", 1, 2, STANDARD, {}, 2),
        ("ef(A)", "binary", 1, 2, {"agents": 2}, {"where": SYMMETRIC + " and m == 2"}, 2),
        ("ef(A)", "binary", 1, 2, {"agents": 2}, {"implies": text("prop(A)")}, None),
        ("prop(A)", "additive", 1, 2, {"agents": 3, "graph": "none"}, {"implies": text("ef(A)")}, 2),
        (
            "ef1(A)",
            "binary",
            1,
            2,
            STANDARD,
            {"implies": text("all(weight(i) < 3 or utility(i, A) < 1 for i in agents)")},
            1,
        ),
    ],
)
def test_the_search_agrees_with_listing_every_instance(expression, domain, top, most, shape, more, fewest):
    notion, asked = text(expression), expression + more.get("implies", "")
    extras = {"weights": "we" in asked, "impact": "sim" in asked}
    listed = (
        m
        for m in range(1, most + 1)
        if any(
            refutes(instance, notion, **more)
            for instance in every_instance(domain, top, m, **shape, **extras)
        )
    )
    result = search(domain, max_items=most, max_value=top, notion=Notion(notion), **shape, **more)
    assert result.items == next(listed, None) == fewest
    assert (result.status, result.certified) == (("found", True) if fewest else ("none", False))
    assert result.minimal == (bool(fewest) and "m == 2" not in more.get("where", ""))
    if fewest:
        assert refutes(result.instance, notion, **more)
        assert fairsearch.load(result.certificate) == result.instance
        assert fairsearch.verify(result.certificate).valid


@pytest.mark.parametrize("most_cases", [0, 32])
def test_both_solvers_read_a_clause_as_the_interpreter_reads_the_text(most_cases, monkeypatch):
    monkeypatch.setattr(inequalities, "_MOST_CASES", most_cases)
    seen = []
    for seed in range(most_cases, most_cases + 32):
        rng = random.Random(seed)
        case, notion = Case(2, (3, 2)), Notion(random_text(rng, 3))
        valuations = Valuations(read_goal("additive", 2, 2, notion, graph=rng.choice([None, "path"])))
        unknowns, holders = UnknownValuations(valuations, case), rng.choices(range(2), k=2)
        try:
            unknowns.clause(holders)
        except InputError as error:
            assert "unknown" in str(error)
            continue
        values = [rng.randint(*unknowns.ranges[unknown]) for unknown in unknowns.all]
        unknowns.given = unknowns.terms.every(map(unknowns.terms.equal, unknowns.all, values))
        world = valuations.world(case, unknowns.read(values))
        seen.append(Interpreter(world).outcome(notion.program, tuple(holders)).true)
        for solver in (TermsBySat(unknowns, 0), TermsByZ3(unknowns, 0), TermsByZ3(unknowns, 0, whole=True)):
            solver.exclude([holders])
            assert solver.solve(10**6) is (not seen[-1]), seed
    assert min(seen.count(True), seen.count(False)) > 5


def test_efx_without_mms_needs_four_items(cli, tmp_path):
    question = [
        "--domain",
        "no-chores",
        "--graph",
        "none",
        "--agents",
        2,
        "--notion",
        "efx",
        "--implies",
        "mms",
    ]
    found = cli("search", *question, "--certificate", tmp_path / "c.json", "--json").json
    assert (found["status"], found["items"], found["minimal"]) == ("found", 4, True)
    instance = fairsearch.load(found["instance"])
    (efx, allocations), (mms, _) = (
        python_fair(instance, fairsearch.notions(name)) for name in ("efx", "mms")
    )
    assert [(efx(A), mms(A)) for A in allocations if by_name(instance, A) == found["allocation"]] == [
        (True, False)
    ]
    assert "efx and not mms" in fairsearch.verify(tmp_path / "c.json").statement
    words = cli("prove", *question, "--items", 3).out
    assert words.startswith("holds") and "is mms" in words and "it is not certified" in words


@pytest.mark.parametrize(("top", "status"), [(2, "holds"), (3, "fails"), (50, "fails"), (None, "fails")])
def test_values_are_never_scaled(top, status):
    assert (
        prove("no-chores", items=1, max_value=top, notion=Notion(ENVY_WITHIN_TWO), **STANDARD).status
        == status
    )


def test_real_values_need_not_be_whole():
    notion = Notion(text("all(utility(i, A) <= 0 or utility(i, A) >= 1 for i in agents)"))
    assert prove("no-chores", items=2, max_value=20, notion=notion, **STANDARD).status == "holds"
    result = prove("no-chores", items=2, notion=notion, **STANDARD)
    assert all(0 < value < 1 for (value,) in result.instance.values) and result.certified


@pytest.mark.parametrize("top", [None, 2])
def test_hard_cases_split_and_resume(top, tmp_path, monkeypatch):
    options = {"max_value": top, "graph": "none", "job_conflicts": 40, "campaign": tmp_path / "run.db"}
    result = prove("no-chores", 3, 5, notion="prop1", **options)
    assert result.status == "holds" and result.jobs > 5
    monkeypatch.setattr(LocalRunner, "submit", lambda _, key, *__: pytest.fail(f"job {key} ran again"))
    again = prove("no-chores", 3, 5, notion="prop1", **options)
    assert (again.status, again.jobs) == ("holds", result.jobs)
    with pytest.raises(pytest.fail.Exception, match="ran again"):
        prove("no-chores", 3, 5, notion="prop1", **options | {"campaign": None})


def test_a_campaign_knows_its_texts_and_not_their_files(tmp_path):
    mine, options = tmp_path / "mine.notion", {"campaign": tmp_path / "run.db", **STANDARD}
    mine.write_text(text("prop1(A)"))
    prove("binary", items=1, notion=mine, **options)
    assert prove("binary", items=2, notion=Notion(text("prop1(A)")), **options).jobs == 2
    with pytest.raises(InputError, match="this campaign has where"):
        prove("binary", items=2, notion=mine, where="m > 1", **options)
    mine.write_text(text("prop(A)"))
    with pytest.raises(InputError, match="this campaign has texts"):
        prove("binary", items=2, notion=mine, **options)


def test_a_holds_names_its_weights_and_impacts():
    result = prove("binary", items=1, notion="wef1 and sim", max_weight=2, certify=True, **STANDARD)
    assert (result.status, result.certified, result.certificate) == ("holds", False, None)
    assert "weights from 1 to 2" in result.scope and "impacts from 0 to 1" in result.scope
    assert "at least one item" in result.scope
    with pytest.raises(InputError, match="at least 1"):
        prove("binary", 2, 0, notion="not ef1")
    with pytest.warns(InputWarning, match="nothing was proved"):
        prove("binary", items=2, where="n > 2", **STANDARD)


def test_where_and_implies_take_ef_with_its_c():
    assert search("binary", 2, items=3, c=0, where="m > 1").items == 2
    assert search("binary", 2, items=3, where="m > 1").status == "none"
    assert search("binary", 2, items=3, c=2, implies="ef1").items == 2
    assert search("binary", 2, items=3, notion="ef1", implies="ef").items == 1
    assert search("binary", 2, items=3, notion="ef1", implies="ef", c=2).status == "none"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (
            {"notion": text("all(utility(i, A) * utility(i, A) > 1 for i in agents)")},
            "line 2.*multiplies two unknowns",
        ),
        (
            {"where": "all(1 / V(i, i, x) > 0 for i in agents for x in items)"},
            "line 1.*divides by an unknown",
        ),
        (
            {"where": "min(V(i, i, x) for i in agents for x in items if V(i, i, x) > 1) > 0", "c": 0},
            "min of nothing",
        ),
        (
            {"implies": text("all(min(V(i, i, x) for x in bundle(A, i)) >= 0 for i in agents)")},
            "min of nothing",
        ),
        ({"where": "ef1(A)"}, "line 1"),
        ({"notion": "mms", "strategy": "anneal"}, "anneal strategy cannot take the notion mms"),
        ({"where": "m > 1", "strategy": "auto"}, "auto strategy cannot take where"),
        ({"notion": "mms", "c": 2}, "c applies to"),
        ({"notion": "mms", "max_weight": 2}, "max-weight applies only"),
    ],
)
def test_what_cannot_be_searched_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        search("binary", 2, items=2, **options)


def test_a_text_crosses_to_a_cluster():
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as cluster:
        options = {"notion": Notion(ENVY_WITHIN_TWO), "where": "m > 1", "max_value": 3, **STANDARD}
        result = search("no-chores", scheduler=cluster.scheduler_address, **options)
    assert result.items == 2 and refutes(result.instance, ENVY_WITHIN_TWO)


def test_it_works_in_threads():
    with ThreadPoolExecutor(2) as pool:
        results = pool.map(
            lambda notion: search("additive", notion=notion, **STANDARD), ["eq1", Notion(ENVY_WITHIN_TWO)]
        )
    assert [result.items for result in results] == [2, 1]


@pytest.mark.parametrize(
    ("instance", "notion", "size"),
    [
        (Instance([[100, 7], [100, 7], [90, 1]]), ENVY_WITHIN_TWO, (2, 1)),
        (Instance([[[9, 1], [5, 1]], [[1, 0], [Fraction(17, 2), 2]]]), ENVY_WITHIN_TWO, (2, 1)),
        (
            Instance([[2, 3, 1]] * 3, groups={"g": ["a3"], "h": ["a1", "a2"]}, impact=[[5, 4, 3], [1, 1, 1]]),
            text("sim(A) and ef1(A)"),
            (2, 2),
        ),
        (Instance([[4, 4, 4, 4, 4]] * 2, weights=[9, 1]), text("wef1(A) and ef1(A)"), (2, 4)),
    ],
)
def test_shrinking_keeps_the_notion_failing(instance, notion, size):
    result = shrink(instance, notion=Notion(notion), certify=True)
    small = result.instance
    assert (result.status, len(small.agents), sum(small.copies)) == ("minimal", *size)
    assert refutes(small, notion) and small.domain.endswith("no-chores")
    assert fairsearch.verify(result.certificate).valid
