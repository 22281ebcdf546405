"""A user's function in `allocate` and `compare`."""

import csv
import json
import os
import random
from fractions import Fraction
from pathlib import Path

import pytest
from helpers import ROOT, run

import fairsearch
from fairsearch import InputError, Instance

FILE = ROOT / "tests" / "cases" / "algorithms.py"
GOODS = [[5, 3, 2, 1], [4, 4, 1, 1]]


def everything_to_the_first(V):
    return [range(len(V[0][0])), *([] for _ in V[1:])]


def test_the_function_gets_each_copy_as_an_item_in_exact_numbers():
    seen = []

    def looking(V, weights):
        seen.append((V, weights))
        return everything_to_the_first(V)

    result = fairsearch.allocate(Instance([[1, "1/2"], [3, 4]], copies=[2, 1]), looking)
    assert (result.method, result.c, result.allocation["a1"]) == ("looking", 3, {"x1": 2, "x2": 1})
    assert seen.pop() == ([[[1, 1, Fraction(1, 2)], [0, 0, 0]], [[0, 0, 0], [3, 3, 4]]], [1, 1])
    differences = fairsearch.catalogue("no-chores-6x10")
    fairsearch.allocate(differences, looking)
    assert seen.pop()[0] == differences.to_externalities().values


def test_a_seed_repeats_a_random_function():
    def by_lot(V):
        holders = [random.randrange(len(V)) for _ in V[0][0]]
        return [[x for x, holder in enumerate(holders) if holder == i] for i in range(len(V))]

    instance, state = fairsearch.generate("standard", 3, 20), random.getstate()
    first, again, other = (fairsearch.allocate(instance, by_lot, seed=seed).allocation for seed in (1, 1, 2))
    assert first == again != other and random.getstate() == state


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        (None, "None is no list of bundles"),
        ([[0, 1, 2, 3]], "1 bundles for 2 agents"),
        ([0, 1], "bundle 0 is 0"),
        ([[0, 1], [2, -1]], "bundle 1 has -1"),
        ([[0, 1], [2, 3.0]], "bundle 1 has 3.0"),
        ([[0, 1, 2], [2, 3]], "item 2 is given out twice"),
        ([[0, 1], [2]], "item 3 is in no bundle"),
    ],
)
def test_nonsense_is_named(result, cause):
    with pytest.raises(InputError, match=f"returned no complete allocation: .*{cause}"):
        fairsearch.allocate(GOODS, lambda V: result)


def test_a_function_that_fails_costs_no_other_row(tmp_path, time_runs_out):
    def hanging(V):
        (tmp_path / "hanging").touch()
        while True:
            pass

    def printing(V):
        print("=hello")
        return everything_to_the_first(V)

    methods = {
        "raises": lambda V: V[7],
        "exits": lambda V: os._exit(0),
        "prints": printing,
        "ours": "round-robin",
    }
    result = fairsearch.compare([GOODS], methods=methods, out=[tmp_path / "rows.csv"])
    assert [(row.method, row.c, row.optimal) for row in result.rows] == [
        ("raises", None, 0),
        ("exits", None, 0),
        ("prints", 4, 0),
        ("ours", 0, 0),
    ]
    raised, exited, printed, _ = csv.DictReader((tmp_path / "rows.csv").open())
    assert raised["error"].startswith("raises raised IndexError") and "died" in exited["error"]
    assert printed["printed"] == "'=hello\n" and [own.failed for own in result.summary] == [1, 1, 0, 0]
    limit = time_runs_out(when=(tmp_path / "hanging").exists)
    ours, hung = fairsearch.compare([GOODS], methods=["round-robin", hanging], time_limit=limit).rows
    assert (ours.c, hung.c) == (0, None) and "did not end within" in hung.error


def test_rows_have_distinct_names(cli):
    for name in ("a.py", "b.py"):
        Path(name).write_text(FILE.read_text() + "\nrandom = round_robin\n")
    fairsearch.save(Instance(GOODS), "i.json")
    methods = "random,a.py:random,a.py:round_robin,b.py:round_robin,a.py:envy_cycles"
    rows = cli("compare", "i.json", "--methods", methods, "--json").json["rows"]
    assert [row["method"] for row in rows] == [*methods.split(",")[:4], "envy_cycles"]
    twins = [lambda V: everything_to_the_first(V), lambda V: everything_to_the_first(V)[::-1]]
    assert len(fairsearch.compare([GOODS], methods=twins).summary) == 2
    assert (
        "would overwrite the input a.py"
        in cli("compare", "i.json", "--methods", methods, "--plot", "a.py").err
    )


def test_nothing_that_it_prints_reaches_the_json(tmp_path):
    fairsearch.save(Instance(GOODS), tmp_path / "i.json")
    (tmp_path / "pack").mkdir()
    (tmp_path / "pack" / "noisy.py").write_text(
        "import os\nprint('loading')\n"
        "def f(V):\n    print('a')\n    os.write(1, b'b')\n    return [[0, 1], [2, 3]]\n"
    )
    done = run("allocate", "i.json", "--method", "pack.noisy:f", "--json", cwd=tmp_path)
    assert json.loads(done.stdout)["printed"] == "a\n" and "loading" in done.stderr


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        ("def f(V): pass", "x.py", "named as FILE.py:NAME"),
        ("def f(V): pass", "y.py:f", "y.py: cannot read"),
        ("def f(V): pass", "x.py:g", "has no g; its functions are f"),
        ("def f(V, k): pass", "x.py:f", "must take V"),
        ("def f(V) pass", "x.py:f", "loading it raised SyntaxError"),
        ("raise SystemExit(1)", "x.py:f", "loading it raised SystemExit in x.py, line 1"),
        ("def f(V): raise ValueError('odd')", "x.py:f", "f raised ValueError in x.py, line 1: odd"),
    ],
)
def test_a_mistake_in_the_file_is_named(cli, text, name, cause):
    Path("x.py").write_text(text)
    fairsearch.save(Instance(GOODS), "i.json")
    done = cli("allocate", "i.json", "--method", name)
    assert done.code == 2 and cause in done.err
