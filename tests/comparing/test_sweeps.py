"""Which instances a comparison runs on."""

import pytest

import fairsearch
from fairsearch import InputError
from fairsearch.comparing.trials import family_trials, labelled

QUICK = {"methods": ["round-robin"], "time_limit": 0}


def sizes(family, agents=(), items=(), max_value=None, density=None):
    trials = family_trials(family, list(agents), list(items), [0], max_value, density)
    return [(trial.label, len((made := trial.build()).agents), sum(made.copies)) for trial in trials]


def test_a_sweep_over_two_families(cli):
    line = "--family binary,hadamard --agents 3..5 --items 1.5n,2 --density 0.9 --seeds 7 --time-limit 0"
    done = cli("compare", *line.split(), "--methods", "round-robin", "--json")
    keys = ("instance", "agents", "items", "items_per_agent", "density")
    assert [tuple(row[key] for key in keys) for row in done.json["rows"]] == [
        *(("binary", n, *m, 0.9) for n, more in ((3, 5), (4, 6), (5, 8)) for m in ((more, 1.5), (2, None))),
        ("hadamard", 3, 1, None, None),
        ("hadamard", 5, 4, None, None),
    ]
    assert "left out hadamard for 4 agents" in done.err


def test_each_option_goes_to_the_families_that_take_it():
    binary, additive, lopsided = family_trials("binary,additive,lopsided", [3], ["2n"], [7], 5, 0.3)
    assert binary.build() == fairsearch.generate("binary", 3, 6, seed=7, density=0.3)
    assert additive.build() == fairsearch.generate("additive", 3, 6, seed=7, density=0.3, max_value=5)
    assert lopsided.build() == fairsearch.generate("lopsided", 3, 6, seed=7, max_value=5)


def test_a_multiple_is_rounded_up_exactly():
    assert [m for _, _, m in sizes("standard", [50], ["1.1n", "n", ".01n", "1.001n"])] == [55, 50, 1, 51]


def test_the_default_sweep_has_an_optimum_above_0():
    rows = fairsearch.compare(agents=[9], methods=["round-robin"], time_limit=None).rows
    assert [(row.instance, row.optimal) for row in rows] == [("binary-no-chores", 1), ("hadamard", 1)]
    assert [n for _, n, _ in sizes("hadamard")] == [5, 9, 17, 25, 33]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"family": "binary", "items": "n2"}, "a multiple such as 2n"),
        ({"family": "binary", "items": "-1n"}, "a multiple such as 2n"),
        ({"family": "binary,nary"}, "not 'nary'"),
        ({"family": "hadamard,cycle", "items": "2n"}, "sets its own number of items"),
        ({"family": "hadamard", "density": 0.5}, "density needs one of the families"),
        ({"family": "binary", "density": 50}, "from 0 to 1"),
        ({"family": "hadamard", "agents": [4, 5]}, "cannot be built for 4"),
        ({"family": "binary,hub", "agents": [5]}, "cannot be built for 5"),
        ({"instances": []}, "nothing to compare"),
        ({"instances": {}}, "nothing to compare"),
        ({"instances": {"good": [[1], [1]], "bad": [[1], ["x"]]}}, "^bad: .*'x' is not a number"),
        ({"instances": {" ": fairsearch.load([[1]])}}, "not blank"),
        ({"start": "rows.csv", "family": "binary", "polish": True}, "leave out family, polish"),
    ],
)
def test_a_mistake_is_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        fairsearch.compare(**arguments)


def test_a_dict_names_its_instances(tmp_path):
    path, cycle = tmp_path / "cycle.json", fairsearch.construct("cycle", 3)
    fairsearch.save(cycle, path)
    named = {"file": path, "lists": [[1], [1]], "heirs": {"Ann": {"car": 1}, "Bo": {"car": 2}}}
    rows = fairsearch.compare(named, **QUICK).rows
    assert [(row.instance, row.agents) for row in rows] == [("file", 3), ("lists", 2), ("heirs", 2)]
    assert labelled({"model": cycle}) == [("model", cycle)]
    with pytest.raises(InputError, match="overwrite the input"):
        fairsearch.compare(named, out=[path])


def test_a_dict_that_is_one_instance_stays_one():
    for one in ({"Ann": {"car": 1}, "Bo": {"car": 2}}, {"Ann": [1, 2], "Bo": [2, 1]}, {"values": [[1], [1]]}):
        assert labelled(one) == [("instance 1", one)]
    by_holder = {agent: {"Ann": {"car": 1}, "Bo": {"car": 2}} for agent in ("Ann", "Bo")}
    assert labelled(by_holder) == [("instance 1", by_holder)]
