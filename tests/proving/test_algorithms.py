"""`search`, `prove` and `shrink` for a user's algorithm, against brute force on plain numbers."""

import contextlib
import enum
import functools
import heapq
import itertools
import os
import random
import runpy
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
import pytest
import reference
from helpers import ROOT

import fairsearch
from fairsearch import InputError, prove, search
from fairsearch.allocators.algorithms.algorithm import read_algorithm
from fairsearch.allocators.algorithms.running import values_of
from fairsearch.allocators.allocate import METHODS
from fairsearch.model.domains import DOMAINS, WITHIN
from fairsearch.proving.algorithms import calls, own_methods
from fairsearch.proving.methods import algorithm as method

FILE = ROOT / "tests" / "cases" / "algorithms.py"
WRITTEN = runpy.run_path(str(FILE))
round_robin = WRITTEN["round_robin"]
GOODS = {"domain": "no-chores", "graph": "none", "workers": 1}


@pytest.fixture(autouse=True)
def short_local_search(monkeypatch):
    monkeypatch.setattr(method, "_USUAL_PASSES", 1)
    monkeypatch.setattr(method, "_FIRST_TRIALS", 140)


def fails(function, table):
    """By the definition of EF1, with none of our code."""
    try:
        bundles = function([[list(row) for row in rows] for rows in table])
    except Exception:
        return True
    owner = {x: i for i, bundle in enumerate(bundles) for x in bundle}
    return not reference.is_fair(table, [owner[x] for x in range(len(table[0][0]))], 1)


def fewest_items(function, values, most):
    for m in range(1, most + 1):
        for first, second in itertools.product(itertools.product(values, repeat=m), repeat=2):
            if fails(function, [[first, [0] * m], [[0] * m, second]]):
                return m
    return None


def generated(seed):
    """Round robin for two, which goes astray where two random comparisons say so. Each seed has a style."""
    chance = random.Random(seed)
    tests = [
        (
            [chance.choice([-2, -1, 0, 0, 0, 1, 2]) for _ in range(6)],
            chance.randint(-3, 3),
            chance.choice("<=>"),
        )
        for _ in range(2)
    ]
    fault, items = chance.choice(["hoard", "hoard", "swap", "raise"]), chance.choice([2, 3, 3])
    total = [
        lambda parts: sum(k * v for k, v in parts),
        lambda parts: sum(Fraction(k, 3) * v for k, v in parts) * 3,
        lambda parts: sum(k / 10 * v for k, v in parts) * 10,
        lambda parts: np.array([v for _, v in parts]) @ np.array([k for k, _ in parts]),
        lambda parts: sum(k * v * v for k, v in parts),
        lambda parts: sum(k * max(v, 1) for k, v in parts),
    ][seed % 6]

    def algorithm(V):
        bundles, own = round_robin(V), [*V[0][0], *V[1][1]]
        try:
            sums = [total(list(zip(factors, own))) for factors, _, _ in tests]
            astray = all({"<": s < k, "=": s == k, ">": s > k}[sign] for s, (_, k, sign) in zip(sums, tests))
        except BaseException:
            astray = False
        if astray and len(own) == 2 * items:
            return {"hoard": [[], bundles[0] + bundles[1]], "swap": bundles[::-1]}[fault]
        return bundles

    return algorithm


def test_generated_algorithms_get_the_answers_of_brute_force():
    statuses = set()
    for seed in range(24):
        function, expected = generated(seed), fewest_items(generated(seed), range(3), 3)
        result = prove(agents=2, items=3, max_value=2, algorithm=function, job_conflicts=600, **GOODS)
        found = result.instance and sum(result.instance.copies)
        assert (result.status, found) == ("fails" if expected else "holds", expected), seed
        assert not found or (result.minimal and fails(function, values_of(result.instance)))
        statuses.add((result.status, "instances" in result.rests_on))
    assert len(statuses) == 4


def test_over_the_reals_no_failure_of_brute_force_is_missed():
    for seed in (0, 1, 2, 3, 5, 6, 7, 11):
        function = generated(seed)
        result = prove(agents=2, items=3, algorithm=function, **GOODS)
        expected = fewest_items(function, [0, Fraction(1, 2), 2], 3)
        assert result.status != "holds" if expected or seed % 6 in (2, 3, 4) else result.status != "unknown"
        assert not result.instance or fails(function, values_of(result.instance))
        assert not expected or (result.holds_up_to or 0) < expected


def test_round_robin_is_proved_and_the_sentence_says_on_what(cli):
    flags = ["--domain", "no-chores", "--graph", "none", "--agents", 3, "--items", 4]
    run = cli("prove", *flags, "--algorithm", f"{FILE}:round_robin", "--certificate", "c.json")
    assert run.out.startswith("holds: in every") and "the allocation of round_robin is EF-1" in run.out
    assert "following all 75 of its paths" in run.out and "not certified" in run.out
    assert run.code == 3 and "verifier runs no Python" in run.err


def test_a_failure_on_one_plane_is_found_with_the_functions_own_allocation():
    result = search(agents=2, algorithm=f"{FILE}:slips_on_a_plane", **GOODS)
    assert (result.items, result.minimal, result.certified) == (3, True, True)
    own = result.instance.values[1]
    assert 7 * own[0] == 13 * own[1] + 101 * own[2] and len(result.allocation["a1"]) == 3
    assert fairsearch.verify(result.certificate).statement.splitlines()[0].endswith("meets not ef1.")


@pytest.mark.parametrize(("agent", "item"), list(itertools.product(range(2), range(2))))
def test_no_symmetry_hides_a_failure(agent, item):
    def lopsided(V):
        odd = len(V[0][0]) == 2 and all(
            V[agent][agent][item] > V[i][i][x] > 0 or (i, x) == (agent, item)
            for i in range(2)
            for x in range(2)
        )
        return [[0, 1], []] if odd else round_robin(V)

    for top in (None, 2):
        assert search(agents=2, max_items=2, max_value=top, algorithm=lopsided, **GOODS).status == "found"


def test_an_exception_or_a_bad_result_is_a_counterexample_without_a_certificate(cli):
    def divides(V):
        return round_robin(V) if V[0][0][0] != 5 else 1 / 0

    result = prove(agents=2, items=2, algorithm=divides, **GOODS)
    assert (result.status, result.certificate, result.instance.values[0]) == ("fails", None, [5])
    assert result.error.startswith("divides raised ZeroDivisionError in test_algorithms.py, line")
    assert "item 0 is in no bundle" in search(agents=2, algorithm=lambda V: [[], []], **GOODS).error


COUNTER, STREAM, SWITCH, HISTORY = [0], itertools.count(), [False], []


def counting(V):
    COUNTER[0] += 1
    return round_robin(V) if COUNTER[0] < 10**6 else None


def unless(test):
    return lambda V: None if test(V) else round_robin(V)


def switching(V):
    SWITCH[0] = not SWITCH[0]
    return None if not SWITCH[0] and V[0][0][0] == 12345 else round_robin(V)


def prints_its_key(V):
    key = str(V[0][0])
    print(key)
    return None if key in {"[12345]"} else round_robin(V)


@dataclass(frozen=True)
class Agent:
    number: int
    values: list = field(compare=False)

    @functools.cache  # noqa: B019  It gives the values of an earlier instance.
    def worth(self, x):
        return self.values[x]


def in_a_thread(V):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(unless(lambda V: V[0][0][0] == 12345), V).result()


def hiding_a_refusal(V):
    with contextlib.suppress(TypeError):
        if int.bit_length(V[0][0][0]) == 99:
            return None
    return round_robin(V)


def swallowing(V):
    try:
        odd = float(V[0][0][0]) == 1234.5
    except BaseException:
        odd = False
    return None if odd else round_robin(V)


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (counting, "keeps state"),
        (unless(lambda V: next(STREAM) > 10**6), "keeps state"),
        (unless(lambda V: random.random() < 1e-9), "random numbers"),
        (unless(lambda V: np.random.rand() < 1e-9), "random numbers"),
        (unless(lambda V: random.Random().random() < 1e-9), "random numbers"),
        (unless(lambda V: np.random.default_rng().random() < 1e-9), "random numbers"),
        (unless(lambda V: time.time() < 0), "reads the clock"),
        (unless(lambda V: not FILE.read_text()), "reads a file"),
        (unless(lambda V: "FAIRSEARCH_ODD" in os.environ), "reads its environment"),
        (unless(lambda V: (text := str(V[0][0][0]), print(text)) and text in {"12345"}), "into text"),
        (prints_its_key, "into text"),
        (unless(lambda V: V[0][0][0] == 12345 and print(f"{V[0][0][0]:d}")), "the format :d"),
        (switching, "keeps state"),
        (unless(lambda V: HISTORY.append(V)), "keeps state"),
        (unless(lambda V: Agent(0, V[0][0]).worth(0) < 0), "keeps state"),
        (in_a_thread, "another thread"),
        (unless(lambda V: V[0][0][0] is V[1][1][0] == 234), "by `is`"),
        (lambda V: globals()["round_robin"](V), "hides what code"),
        (swallowing, "floats"),
        (hiding_a_refusal, "TypeError"),
        (unless(lambda V: np.array(V).max() == 12345), "numpy"),
        (unless(lambda V: V[0][0][0] in {12345}), "in a set"),
        (unless(lambda V: isinstance(V[0][0][0], int) and V[0][0][0] == 12345), "type of a value"),
        (unless(lambda V: type(V[0][0][0]) is int and V[0][0][0] == 12345), "type of a value"),
        (unless(lambda V: str(V[0][0][0]) == "12345"), "into text"),
        (unless(lambda V: V[0][0][0] / 3 + 1 == 12345), "result of /"),
        (unless(lambda V: V[0][0][0] % 100_000 == 12345), "// or %"),
    ],
)
def test_what_cannot_be_followed_is_unknown_with_its_reason(function, reason):
    result = prove(agents=2, items=1, algorithm=function, **GOODS)
    assert result.status == "unknown" and reason in result.reason
    few = prove(agents=2, items=1, max_value=1, algorithm=function, **GOODS)
    assert (few.status == "unknown") == any(word in reason for word in ("state", "random", "reads", "hides"))


def test_a_random_failure_is_no_find():
    result = search(agents=2, max_items=2, algorithm=unless(lambda V: random.random() < 0.5), **GOODS)
    assert (result.status, result.instance) == ("unknown", None)


def test_a_call_that_never_ends_is_unknown(monkeypatch):
    def endless(V):
        while True:
            pass

    monkeypatch.setattr(calls, "CALL_SECONDS", 0.05)
    assert (
        "did not end within 0.05 seconds for V = [[["
        in prove(agents=2, items=1, algorithm=endless, **GOODS).reason
    )


@dataclass(frozen=True)
class Pair:
    agent: int
    item: int


class Rule(enum.Enum):
    BEST = 1


def test_ordinary_python_is_followed(capfd):
    def by_heap(V):
        print("values:", V, f"{V[0][0][0]}", ", ".join(str(v) for v in V[0][0]))
        if Rule(1) is not Rule.BEST:
            return None
        heaps = [
            [(-Fraction(abs(v), 2) * Fraction(1, 2), x) for x, v in enumerate(V[i][i])] for i in range(len(V))
        ]
        V.clear()
        taken, bundles = set(), {i: set() for i in range(len(heaps))}
        for turn, heap in zip(range(len(heaps[0])), itertools.cycle(heaps)):
            x = next(x for v, x in heapq.nsmallest(len(heap), heap) if x not in taken and v < float("inf"))
            bundles[turn % len(heaps)].add(x)
            taken.add(x)
        return bundles

    seeded = unless(lambda V: random.Random(1).random() > 2 or sum(V[0][0]) / 3 < 0)
    for function in (by_heap, seeded, unless(lambda V: Pair(1, 2) not in {Pair(1, 2)})):
        result = prove(agents=2, items=3, algorithm=function, **GOODS)
        assert result.status == "holds" and ("taking / as exact" in result.rests_on) == (function is seeded)
    assert capfd.readouterr().out == ""


def test_weights_reach_a_function_that_takes_them():
    def in_turn(V, weights):
        return round_robin(V) if weights != [1, 2] else None

    assert search(agents=2, max_items=1, algorithm=in_turn, **GOODS).instance.weights == (1, 2)
    assert search(agents=2, algorithm=round_robin, notion="wef1", **GOODS).items == 3


def test_a_campaign_resumes_and_notices_a_change(tmp_path, time_runs_out):
    def with_limit(limit):
        return lambda V: round_robin(V) if len(V[0][0]) < limit else None

    question = GOODS | {"agents": 2, "items": 4, "job_conflicts": 600, "campaign": tmp_path / "c.db"}
    seen = []
    stop = time_runs_out(when=lambda: any("4 items:" in str(report) for report in seen))
    first = prove(**question, algorithm=with_limit(9), time_limit=stop, progress=seen.append)
    assert (first.status, first.holds_up_to) == ("unknown", 3)
    second = prove(**question, algorithm=with_limit(9))
    assert second.rests_on == prove(**question | {"campaign": None}, algorithm=round_robin).rests_on
    with pytest.MonkeyPatch.context() as patches:
        patches.setattr("fairsearch.proving.cases.follow_paths", None)
        assert prove(**question, algorithm=with_limit(9)).status == "holds"
    with pytest.raises(InputError, match="this campaign has algorithm"):
        prove(**question, algorithm=with_limit(4))


def test_each_file_has_its_own_helpers_as_they_are_now(tmp_path):
    for folder, answer in ("good", "round_robin(V)"), ("bad", "None"):
        (tmp_path / folder / "helpers_of").mkdir(parents=True)
        (tmp_path / folder / "helpers_of" / "core.py").write_text(
            f"{FILE.read_text()}\ndef go(V):\n    return {answer}\n"
        )
        (tmp_path / folder / "mine.py").write_text(
            "def f(V):\n    from helpers_of.core import go\n    return go(V)\n"
        )
    good, bad = (f"{tmp_path / folder / 'mine.py'}:f" for folder in ("good", "bad"))
    question = GOODS | {"agents": 2, "items": 1, "algorithm": good, "campaign": tmp_path / "c.db"}
    assert prove(**question).status == prove(**question).status == "holds"
    assert [row.c for row in fairsearch.compare([[[1], [1]]], methods=[good, bad]).rows] == [1, None]
    (tmp_path / "bad" / "helpers_of" / "core.py").replace(tmp_path / "good" / "helpers_of" / "core.py")
    with pytest.raises(InputError, match="this campaign has algorithm"):
        prove(**question)
    assert prove(**question | {"campaign": None}).status == "fails"


@pytest.mark.parametrize(
    ("helper", "use"),
    [
        ("@dataclass(order=True)\nclass Bid:\n v: int = field(compare=CHANGED)", "h.Bid(1) < h.Bid(2)"),
        ("class Bid(tuple):\n def __new__(cls): return CHANGED", "h.Bid()"),
        ("class Worth:\n @cache\n def __call__(self): return CHANGED", "h.Worth()()"),
        ("RULE = 'pick'\ndef pick(): return CHANGED", "getattr(h, h.RULE)()"),
        ("RULE = 'pick'\ndef pick(): return CHANGED", "vars(h)[h.RULE]()"),
    ],
)
def test_the_version_changes_with_code_that_is_reached_indirectly(tmp_path, helper, use):
    versions = []
    for place, value in enumerate(["True", "True", "False"]):
        (folder := tmp_path / str(place)).mkdir()
        imports = "from dataclasses import dataclass, field\nfrom functools import cache\n"
        (folder / "h.py").write_text(imports + helper.replace("CHANGED", value))
        (folder / "mine.py").write_text(f"import h\ndef f(V): return {use}")
        versions.append(read_algorithm(f"{folder / 'mine.py'}:f").version)
    assert versions[0] == versions[1] != versions[2]


def test_a_lambda_reaches_workers_that_are_not_forked():
    results = []
    thread = threading.Thread(
        target=lambda: results.append(
            search(agents=2, max_value=1, algorithm=lambda V: round_robin(V)[::-1], **GOODS)
        )
    )
    thread.start()
    thread.join()
    assert results[0].status == "found"


def test_shrinking_keeps_the_kind_of_failure():
    def needs_two(V):
        return round_robin(V) if V[1] else None

    instance = fairsearch.generate("no-chores", 4, 9, seed=1)
    assert fairsearch.allocate(instance, needs_two).c > 1
    result = fairsearch.shrink(instance, algorithm=needs_two, certify=True)
    assert (result.status, result.error, result.certified) == ("minimal", None, True)
    assert sum(result.instance.copies) <= 4 and fails(needs_two, values_of(result.instance))
    with pytest.raises(InputError, match="no counterexample to shrink"):
        fairsearch.shrink([[1, 2], [2, 1]], algorithm="round-robin")


def test_our_methods_go_by_name():
    for seed in range(40):
        instance = fairsearch.load(reference.random_document(seed))
        bundles = own_methods.round_robin(values_of(instance))
        holders = [
            next(i for i, bundle in enumerate(bundles) if x in bundle) for x in range(sum(instance.copies))
        ]
        ours = fairsearch.allocate(instance, "round-robin").allocation
        assert {
            a: sorted(x for x, k in held.items() for _ in range(k)) for a, held in ours.items()
        } == reference.allocation_of(instance, holders)
    assert prove("binary", 2, 2, algorithm="two-agent", workers=1).status == "holds"
    found = search("binary-no-chores", 2, algorithm="random", seed=3, workers=1)
    assert found.algorithm == "random with seed 3"
    assert fairsearch.allocate(found.instance, "random", seed=3).allocation == found.allocation


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"agents": 2, "implies": "efx"}, "does not go with implies"),
        ({"groups": [2, 1]}, "does not go with groups"),
        ({"agents": 2, "strategy": "auto"}, "cannot take an algorithm"),
        ({"agents": 3, "algorithm": "two-agent"}, "needs 2 agents"),
        ({"agents": 2, "algorithm": "greedy"}, "algorithm must be one of"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(InputError, match=cause):
        search("binary", **{"algorithm": round_robin} | arguments)


def test_the_table_of_our_failures_is_true_and_up_to_date():
    script = runpy.run_path(str(ROOT / "scripts" / "failures.py"))
    assert script["table"]() in script["PAGE"].read_text("utf-8")
    for name, domain in itertools.product(METHODS, DOMAINS):
        if known := script["smallest_stored"](name, domain):
            assert known[1].domain in WITHIN[domain] and fairsearch.solve(known[1], 1).status == "exists"
            assert fairsearch.allocate(known[1], name, seed=0).c > 1
