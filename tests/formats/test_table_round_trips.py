"""What fairsearch writes as CSV, or prints as a table, reads back as the same instance."""

import csv
import random
import re
import sys
import textwrap
from fractions import Fraction

import pytest
from helpers import ROOT

import fairsearch
from fairsearch import InputError, Instance, load

pytestmark = pytest.mark.filterwarnings("error::fairsearch.InputWarning")

SEEDS = 60
TABLES = ROOT / "tests" / "cases" / "tables"
PLAIN = ["Ann", "Bo", "Cy Lee", "Anne", "car", "piano", "Šimon", "学", "a1", "x2", "O'Neil"]
WORDS = """007 1/2 =A1 +1 -2 @x TRUE no 1e5 5% $5 MARCH1 3-Jan 1,5 10:30 #N/A NA nan - 1 2 3
    Supply copies holder towards agent item value group weight impact Total Timestamp id name
    (copies) (others) (weight) (group) (impact) 't 'x' ''q ann ANN Ann. sep=; # a;b a|b --- notes"""
RISKY = [*WORDS.split(), "(impact) Ann", "Unnamed: 0", "'t Hooft", "item 1", "agent 2", "Any comments?"]
UNTIDY = [
    " Bo",
    "Bo ",
    "a  b",
    "a\nb",
    "a\r\nb",
    "a\tb",
    '"',
    'a" ,b',
    '\'"Bo"',
    "e\u0301",
    "\u200bx",
    "a\0",
    "\\",
]
NUMBERS = [
    0,
    0,
    0,
    1,
    1,
    2,
    3,
    -4,
    101,
    102,
    1200,
    Fraction(1234, 1000),
    Fraction(-1, 3),
    2**70,
    Fraction(1, 2**70),
]


def random_instance(seed, names, most=4, least_items=0):
    chance = random.Random(seed)
    n, m = chance.randint(1, most), chance.randint(least_items, most)
    agents, items = chance.sample(names, n), chance.sample(names, m)
    model = chance.choice(["standard", "standard", "externalities", "asymmetric"])

    def row():
        return chance.choices(NUMBERS, k=m)

    def perhaps(value):
        return value if chance.random() < 0.4 else None

    common = row()
    values = [
        row()
        if model == "standard"
        else [
            [0] * m if model == "asymmetric" and i == j else chance.choice([common, row()]) for j in range(n)
        ]
        for i in range(n)
    ]
    groups = {}
    for agent in chance.sample(agents, n):
        groups.setdefault(chance.choice([names[0], names[-1], agents[0]]), []).append(agent)
    groups = perhaps(groups) if model == "standard" else None
    return Instance(
        values,
        model=model,
        agents=agents,
        items=items,
        groups=groups,
        copies=perhaps(chance.choices([0, 1, 3, 10**20], k=m)),
        weights=perhaps(chance.choices([1, 14, Fraction(1, 3), 0.5], k=n)),
        impact=perhaps([row() for _ in groups or agents]),
    )


@pytest.mark.parametrize(
    "names", [PLAIN, RISKY, [*PLAIN, *RISKY, *UNTIDY * 3]], ids=["plain", "risky", "untidy"]
)
def test_csv_reads_back_and_no_name_changes_in_a_spreadsheet(tmp_path, names):
    for seed in range(SEEDS):
        instance, path = (
            random_instance(seed, [*dict.fromkeys(names)]),
            tmp_path / f"t.{'ct'[seed % 5 == 0]}sv",
        )
        fairsearch.save(instance, path)
        assert repr(load(path).to_dict()) == repr(instance.to_dict())
        rows = csv.reader(path.read_text("utf-8-sig").splitlines(), delimiter=",\t"[seed % 5 == 0])
        for cell in (cell for row in rows for cell in row if cell):
            assert re.fullmatch(r"-?[\d.]{1,17}|['(].*|[^\W\d].*", cell), cell
            assert cell not in ("007", "TRUE", "MARCH1", "1,5")


def test_a_plain_instance_is_a_plain_table(tmp_path):
    values = {"Ann": {"Bo": {"car": 5, "007": "1/3"}}, "Bo": {"Ann": {"car": -0.5}}}
    fairsearch.save(Instance(values, model="asymmetric", copies=[1, 3]), tmp_path / "t.csv")
    assert (
        tmp_path / "t.csv"
    ).read_text() == "agent,towards,car,'007\nAnn,Bo,5,'1/3\nBo,Ann,-0.5,0\ncopies,,1,3\n"


def test_only_an_instance_is_a_table(tmp_path):
    with pytest.raises(InputError, match="only an instance"):
        fairsearch.save({"Ann": ["car"]}, tmp_path / "t.csv")


def test_an_apostrophe_that_quotes_nothing_stays(tmp_path):
    (tmp_path / "t.csv").write_text("agent,'room'\n't Hooft,1\n")
    instance = load(tmp_path / "t.csv")
    assert (instance.agents, instance.items) == (("'t Hooft",), ("'room'",))


def test_commands_write_tables(cli, tmp_path):
    for command in (
        ["construct", "cycle", "--agents", 3],
        ["generate", "additive", "--items", 3, "--groups", "2,1"],
    ):
        assert cli(*command, "--out", "t.csv", "--json").json == load(tmp_path / "t.csv").to_dict()


def group_by_group(instance):
    """With its agents in the order in which `show` lists them."""
    document = instance.to_dict()
    order = [instance.agents.index(agent) for members in instance.groups.values() for agent in members]
    by_agent = document.keys() & {"agents", "values", "weights"}
    return load(document | {key: [document[key][i] for i in order] for key in by_agent})


def test_what_show_prints_reads_back(tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    for seed in range(SEEDS):
        instance = random_instance(seed, [*PLAIN, "007", "TRUE", "Supply", "holder", "Total"], 6, 1)
        (tmp_path / "t.txt").write_text(f"Here it is:\n{fairsearch.show(instance)}\n", "utf-8")
        assert load(tmp_path / "t.txt") == (group_by_group(instance) if instance.groups else instance)


def test_the_counterexample_as_show_prints_it(tmp_path):
    instance, path = load(ROOT / "models" / "no-chores-6x10.json"), tmp_path / "t.txt"
    brief, full = fairsearch.show(instance), fairsearch.show(instance, full=True)
    title, table = full.split("\n\n")
    typed = "\n".join(" ".join(line.split()) for line in table.splitlines() if "--" not in line)
    commas = re.sub(" +", ",", table)
    for text in (
        brief,
        textwrap.indent(brief, "    "),
        full,
        table,
        typed,
        commas,
        commas.replace(",", "\t"),
        f"{title}\n{commas}",
    ):
        path.write_text(text)
        assert load(path) == instance
    assert load(TABLES / "towards_6x10.csv") == instance
    for part, cause in ((full.rpartition("\n")[0], "lacks rows"), (brief.split("\n\n")[1], "show --full")):
        path.write_text(part)
        with pytest.raises(InputError, match=cause):
            load(path)


@pytest.mark.parametrize(
    "names", [PLAIN, RISKY, [*PLAIN, *RISKY, *UNTIDY * 3]], ids=["plain", "risky", "untidy"]
)
def test_a_frame_reads_back_and_holds_no_float(names):
    for seed in range(SEEDS):
        instance = random_instance(seed, [*dict.fromkeys(names)])
        frame = instance.to_frame()
        assert repr(load(frame).to_dict()) == repr(instance.to_dict())
        assert {type(cell) for row in frame.to_numpy(object) for cell in row} <= {int, Fraction, str}


def test_a_frame_has_the_layout_of_the_csv_and_numbers_to_compute_with(tmp_path):
    values = {"Ann": {"Ann": {"car": 6, "piano": 0.5}, "Bo": {"car": 3}}, "Bo": {"Bo": {"car": 5}}}
    instance = Instance(values, copies={"car": 2}, weights=[1, 2], impact=[[1, 0], [0, 1]])
    frame = instance.to_frame()
    fairsearch.save(instance, tmp_path / "t.csv")
    assert frame.to_csv(lineterminator="\n").replace("1/2", "0.5") == (tmp_path / "t.csv").read_text()
    assert (frame.loc[("Ann", "Ann"), "piano"], frame["car"].dtype) == (Fraction(1, 2), "int64")


def test_a_frame_quotes_names_only_where_it_must():
    assert list(Instance([[1, 2], [3, 4]], agents=["007", "Bo"]).to_frame().index) == ["007", "Bo"]
    assert list(Instance([[1, 2], [3, 4]], agents=["Bo", "copies"]).to_frame().index) == ["Bo", "'copies"]


def test_a_frame_names_what_it_lacks(monkeypatch):
    monkeypatch.setattr("fairsearch.formats.tables.writing.MAX_CELLS", 5)
    with pytest.raises(InputError, match="past the limit of 5 cells"):
        Instance([[1, 2], [3, 4]]).to_frame()
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="extra: run pip install pandas"):
        Instance([[1]]).to_frame()
