"""Exports and slips are read as they are meant, and each flag that a message names leads where it says."""

import re
import shlex
import warnings
from fractions import Fraction

import openpyxl
import pytest
from helpers import ROOT

import fairsearch
from fairsearch import InputError, InputWarning, Instance, load
from fairsearch.formats.tables.rules import DOUBTS, RULES

TABLES = ROOT / "tests" / "cases" / "tables"
FLAG = re.compile(
    r"--columns (?:\w+=(?:'[^']*'|\w+),?)+(?<!,)|--(?:rows|blank) \w+|--decimal [.,]|--(?:no-)?header"
)
TWO, THREE = [[6, 4], [5, 3]], [[6, 4, 1], [5, 3, 2], [1, 7, 3]]
PAIRS = "Ann,Bo,5,1/Ann,Cy,4,0/Bo,Ann,1,3/Cy,Ann,2,2"
DIFFERENCES = [[[0, 0], [5, 1], [4, 0]], [[1, 3], [0, 0], [0, 0]], [[2, 2], [0, 0], [0, 0]]]
ONE_ITEM = [[[0], [5], [4]], [[1], [0], [0]], [[2], [0], [0]]]
LONG = "Ann,car,6/Ann,pen,4/Bo,car,5/Bo,pen,3"


@pytest.fixture
def file(tmp_path):
    """A stored file by its name, or a table whose rows are parted by slashes."""

    def path(rows):
        if "/" not in rows:
            return TABLES / rows
        (tmp_path / "t.csv").write_text(re.sub(r"(?<!\\)/", "\n", rows).replace("\\/", "/"), "utf-8")
        return tmp_path / "t.csv"

    return path


def read(path, **options):
    """The instance, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        return load(path, **options), " ".join(str(warning.message) for warning in caught)


# Each flag that the first message names, in its order, with the values that it leads to.
ADVICE = {
    f"agent,other,car,pen/{PAIRS}": {"towards=other": DIFFERENCES, "holder=other": DIFFERENCES},
    "agent,j,car/Ann,Ann,5/Ann,Bo,1/Bo,Bo,2": {"holder=j": [[[5], [1]], [[0], [2]]], "towards=j": "itself"},
    "i,j,car,pen/1,2,5,1/1,3,4,0/2,1,1,3/3,1,2,2": {"towards=j": DIFFERENCES, "holder=j": DIFFERENCES},
    f"agent,holder,car,pen/{PAIRS}": {"towards=holder": DIFFERENCES, "holder=holder": DIFFERENCES},
    "agent,j,item,value/A,B,x,5/A,C,x,4/B,A,x,1/C,A,x,2": {"towards=j": ONE_ITEM, "holder=j": ONE_ITEM},
    f"kuka,mika,arvo/{LONG}": {"agent=1,item=2,value=3": TWO},
    ",kuka,mika,arvo/0,Ann,car,6/1,Ann,pen,4/2,Bo,car,5/3,Bo,pen,3": {"agent=2,item=3,value=4": TWO},
    f"agent,item,rank/{LONG}": {"value=rank": TWO},
    "agent,item,bid,score/Ann,car,6,1/Ann,pen,4,2": {"value=bid": [[6, 4]]},
    "1,1,6/1,2,4/2,1,5/2,2,3": {"agents": [[1, 1, 6], [1, 2, 4], [2, 1, 5], [2, 2, 3]], "values": TWO},
    "Furniture,Ann,Bo/sofa,6,5/bed,4,3": {"items": TWO, "agents": [[6, 5], [4, 3]]},
    ",Ann,Bo/sofa,6,5/bed,4,3": {"items": TWO, "agents": [[6, 5], [4, 3]]},
    "time,Ann,Bo/9:00,6,5/10:00,4,3": {"agent=time": [[6, 5], [4, 3]], "item=time": TWO},
    "Ann,6,4/Bo,5,3": {"--header": [[5, 3]], "--no-header": TWO},
    "k,car/1,6/2,5": {"agent=k": [[6], [5]], "agent=none": [[1, 6], [2, 5]]},
    "badge,car,pen/1041,6,4/1077,5,3": {"agent=badge": TWO, "keep=badge": [[1041, 6, 4], [1077, 5, 3]]},
    "name,Time taken,car,pen/Ann,312,6,4/Bo,95,5,3": {"skip=2": TWO, "keep=2": [[312, 6, 4], [95, 5, 3]]},
    "agent,2,Total %,1/Ann,6,10,4/Bo,5,8,3": {"skip=3": TWO, "keep=3": [[6, 10, 4], [5, 8, 3]]},
    'agent,a,b/Ann,6,4/Bo,5,3/"Sum, %",11,7': {"skip='Sum, %'": TWO, "keep='Sum, %'": [*TWO, [11, 7]]},
    "agent,car,pen/Ann,6,4/Supply,5,3": {"copies=Supply": [[6, 4]], "keep=Supply": TWO},
    "agent,car,pen/Ann,6,4/Supply,0.5,3": {"keep=Supply": [[6, 4], [0.5, 3]]},
    "agent,item,value/Ann,car,6/Qty,car,2": {"copies=Qty": [[6]], "keep=Qty": [[6], [2]]},
    "agent,car/Ann,6/Seats,5": {"copies=Seats": [[6]], "skip=Seats": [[6]], "keep=Seats": [[6], [5]]},
    "agent,weight,pen/Ann,6,4/Bo,5,3": {"weight=weight": [[4], [3]], "keep=weight": TWO},
    "agent,car,pen,ok/Ann,6,4,yes/Bo,5,3,no": {"keep=ok": [[6, 4, 1], [5, 3, 0]]},
    "agent,car,pen,ok/Ann,6,4,TRUE/Bo,5,3,FALSE": {"skip=ok": TWO, "keep=ok": [[6, 4, 1], [5, 3, 0]]},
    "group,agent,car,pen/g,Ann,6,4/,Bo,5,3": {"group=group": TWO},
    "agent,car,pen,z/Ann,6,4,/Bo,5,3,": {"--blank 0": [[6, 4, 0], [5, 3, 0]], "skip=z": TWO},
    "agent,car,pen/Ann,6,NA/Bo,-,3": {"--blank 0": [[6, 0], [0, 3]]},
    "agent,item,value/Ann,car,/Bo,car,5": {"--blank 0": [[0], [5]]},
    "agent;car/Ann;6.000 €": {"--decimal .": [[6]], "--decimal ,": [[6000]]},
    "Name,Email,car,pen/Ann,a@example.org,6,4/Ann,b@example.org,5,3": {"agent=Email": TWO},
    "name,fee,car,pen/Ann,$1,6,4/Bo,$1,5,3": {"skip=fee": TWO, "keep=fee": [[1, 6, 4], [1, 5, 3]]},
    "name,Score,car,pen/Ann,0 \\/ 0,6,4/Bo,0 \\/ 0,5,3": {"skip=Score": TWO},
    "name,car,pen,z/Ann,6,4,/Bo,5,3,10/Cy,1,7,thanks": {"--blank 0": "'thanks'", "skip=z": [*TWO, [1, 7]]},
    "name,car,pen/Ann,6,4/Impact of Ann,5,3": {"skip='Impact of Ann'": [[6, 4]], "keep='Impact of Ann'": TWO},
    "agent,item,value/Al Wu,car,6/Wu Al,pen,4": {"keep='Wu Al'": [[6, 0], [0, 4]]},
    "name,Date,car/Ann,45352,6/Bo,45352,5": {"keep=Date": [[45352, 6], [45352, 5]]},
    "agent,holder,item,value/Ann,Ann,car,6/Anne,Anne,pen,4": {
        "keep=Anne": [[[6, 0], [0, 0]], [[0, 0], [0, 4]]]
    },
    "name,car,pen/Ann,x,/Bo,Unchecked,Checked": {"--blank 0": [[1, 0], [0, 1]]},
    "agent_typo.csv": {
        "keep=Anne": [[[6, 4], [0, 0], [0, 0]], [[0, 0], [0, 0], [3, 0]], [[0, 0], [0, 0], [5, 3]]]
    },
    "bids-with-title.csv": {"agent=email": [[10, 3], [-4, 8]]},
    "paper,title,pc,bid/1,Socks,Ann,6/2,Maps,Ann,4/1,Socks,Bo,5/2,Maps,Bo,3": {"agent=pc": TWO},
    "entry,email,bid,seen/Socks,a@x,6,1/Maps,a@x,4,1/Socks,b@x,5,1/Maps,b@x,3,1": {
        "agent=2,item=1,value=3": TWO
    },
    "name,email,paper,bid/Ann,a@x,p,6/Ann,a@x,q,4/Ann,b@x,p,5/Ann,b@x,q,3": {"agent=email": TWO},
    "name,email,paper,bid/Ann,a@x,p,6/Ann,b@x,q,3/Bo,c@x,p,1": {"agent=email": [[6, 0], [0, 3], [1, 0]]},
    "blanks.csv": {"--blank 0": [[6, 0, 1], [0, 3, 2]]},
    "blank_last.csv": {"--blank 0": [[6, 4, 0], [5, 3, 2]]},
    "multiselect.csv": {"skip=slots": TWO},
    "hidden_row.xlsx": {"skip=hidden": THREE[::2], "keep=hidden": THREE},
    "filter_ne.xlsx": {"skip=hidden": THREE[::2], "keep=hidden": THREE},
}  # fmt: skip


@pytest.mark.parametrize("rows", ADVICE)
def test_every_piece_of_advice_leads_to_the_instance_it_names(cli, file, rows):
    path = file(rows)
    said = cli("convert", path, "--out", "i.json").err.splitlines()[0]
    flags = FLAG.findall(said)
    assert [re.sub("--(columns|rows) ", "", flag) for flag in flags] == [*ADVICE[rows]]
    for flag, values in zip(flags, ADVICE[rows].values()):
        result = cli("convert", path, *shlex.split(flag), "--out", "i.json", "--json")
        if isinstance(values, str):
            assert (result.code, values in result.err) == (2, True)
            continue
        paired = {"towards": "asymmetric", "holder": "externalities"}
        model = next((paired[role] for role in paired if f"{role}=" in flag), None)
        assert (result.code, said in result.err) == (0, False)
        assert [result.json[key] for key in ("model", "values")] == [
            Instance(values, model=model).to_dict()[key] for key in ("model", "values")
        ]


def test_the_advice_on_a_conferences_bids_leads_to_reviewers_by_papers(cli):
    command = ["convert", TABLES / "bids-all.csv", "--out", "i.json", "--json"]
    for flag in ("--columns value=preference", "--blank 0"):
        assert FLAG.findall(cli(*command).err) == [flag]
        command += flag.split()
    result = cli(*command).json
    assert result["agents"] == [f"{name}@example.org" for name in ("ann", "bo", "cy")]
    assert result["values"] == [[10, 1, 2], [-5, 20, 0], [3, 0, 7]]


def test_differences_are_never_negated_in_silence():
    assert fairsearch.solve(TABLES / "towards.csv").c == 0
    assert fairsearch.solve(TABLES / "towards_6x10.csv", 1).status == "none"
    with pytest.warns(InputWarning, match="negate every value.*towards=towards"):
        load(TABLES / "towards.csv", columns="holder=towards")


@pytest.mark.parametrize("second", ["towards", "Toward", "vs", "envies", "compared to"])
def test_words_for_differences(file, second):
    assert read(file(f"Person,{second},car,pen/{PAIRS}")) == (
        Instance(DIFFERENCES, model="asymmetric", agents=["Ann", "Bo", "Cy"], items=["car", "pen"]),
        "",
    )


QUALTRICS = (
    "StartDate,Status,IPAddress,Finished,ResponseId,RecipientEmail,LocationLatitude,Q2_1,Q2_2/"
    "Start Date,Response Type,IP Address,Finished,Response ID,Email,Latitude,Rate - car,Rate - pen/"
    "{a},{b},{c},{d},{e},{f},{g},{h},{i}/"
    "2026-03-01 10:00:00,0,192.0.2.1,True,Ann,,52.1,6,4/2026-03-01 11:00:00,0,192.0.2.2,True,Bo,,52.3,5,3"
)


@pytest.mark.parametrize(
    ("rows", "values", "left_out"),
    [
        ("qualtrics.csv", THREE, "Progress.*Duration.*Finished"),
        ("msforms.csv", THREE, "ID.*Start time.*Completion time.*Email"),
        ("notes.csv", TWO, "notes"),
        ("forms_comment.csv", TWO, "Timestamp.*Any comments"),
        (QUALTRICS, TWO, "StartDate.*Status.*IPAddress.*Finished.*RecipientEmail.*LocationLatitude"),
        (
            "Respondent ID,Collector ID,Start Date,Custom Data 1,Rate,/,,,,car,pen/"
            "11400001,42,03\\/01\\/2026 10:15:02 AM,,6,4/11400007,42,03\\/01\\/2026 11:15:02 AM,,5,3",
            TWO,
            "Collector ID.*Start Date.*Custom Data",
        ),
        (
            "id,submitdate,lastpage,startlanguage,seed,a,b/1,2026-03-01,2,en,123,6,4/2,2026-03-01,2,en,7,5,3",
            TWO,
            "lastpage.*seed",
        ),
        (
            "Tidsstämpel;Vem;bil;penna/2026-03-01 10.15.02;Ann;6;4/2026-03-01 11.15.02;Bo;5;3",
            TWO,
            "Tidsstämpel",
        ),
        ('When,car,pen/"Mar 1, 2026",6,4/"Mar 2, 2026",5,3', TWO, "When"),
        ("Timestamp,Your name,car,pen/46082.43,Ann,6,4/46082.51,Bo,5,3", TWO, "Timestamp"),
        ("agent,car,pen,huomio/Ann,6,4,/Bo,5,3,late", TWO, "huomio"),
        ("agent,car,pen,Comments/Ann,6,4,2/Bo,5,3,2nd floor", TWO, "Comments"),
    ],
)
def test_other_columns_are_left_out_by_name(file, rows, values, left_out):
    instance, said = read(file(rows))
    assert instance.values == values
    assert re.search(left_out, said)
    assert not any(re.search(r"\d[:.]\d|2026", agent) for agent in instance.agents)


@pytest.mark.parametrize(
    ("rows", "values"),
    [
        ("dollars.csv", [[6000, 400, 100], [5000, 300, 250]]),
        ("euros.csv", [[6000, 400.5, 100], [5000, 300, 250]]),
        ("percent.csv", [[0.6, 0.3, 0.1], [0.5, 0.3, 0.2]]),
        ("bools.csv", [[1, 0, 1], [0, 1, 1]]),
        ("sized_titled.txt", THREE[:2]),
        ('agent,a,b/Ann,"(£1,200.50)",£ 3/Bo,-£4,£-', [[-1200.5, 3], [-4, 0]]),
        ('agent,a,b/Ann,"$6,000",0/Bo,USD 5,$-3', [[6000, 0], [5, -3]]),
        ('agent,a/Ann,"₹1,00,000"', [[100000]]),
        ("agent;a;b/Ann;1 200,50 kr;12,- kr", [[1200.5, 12]]),
        ("agent;a;b/Ann;CHF 1'200.50;CHF -4", [[1200.5, -4]]),
        ("agent;a;b/Ann;R$ 1.200,50;R$ 4,00", [[1200.5, 4]]),
        ("agent;a;b/Ann;12,5 %;0", [[Fraction(1, 8), 0]]),
        ("agent,a,b/Ann,Yes,no/Bo,N,Y", [[1, 0], [0, 1]]),
        ("Name;a;b/Ann;WAHR;FALSCH/Bo;nein;ja", [[1, 0], [0, 1]]),
        ("car,pen/TRUE,FALSE/FALSE,TRUE", [[1, 0], [0, 1]]),
        ("agent,item,value/Ann,car,yes/Bo,car,no", [[1], [0]]),
        ("agent,item,value/Ann,car,6/,pen,4/Bo,car,5/,pen,3", TWO),
        ("pandas_multi.xlsx", [
            [[2, 1, 2], [0, 0, 0], [0, 0, 4]], [[0, 0, 4], [2, 1, 2], [0, 0, 0]],
            [[0, 0, 0], [0, 0, 4], [2, 1, 2]]
        ]),
    ],
)  # fmt: skip
def test_ordinary_cells(file, rows, values):
    instance, said = read(file(rows))
    assert (instance.values, said) == (Instance(values).values, "")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("forms_resubmit.csv", "row 4: the agent 'Ann' is repeated"),
        ("Timestamp,Email,car/1.3.2026,a@example.org,6/2.3.2026,a@example.org,5", "is repeated"),
        ("ID,Start time,Name,car/1,2026-03-01 10:00,Ann,6/2,2026-03-01 11:00,Ann,5", "'Ann' is repeated"),
        ("blank_last.csv", "row 2, column 4: the cell is empty"),
        ("multiselect.csv", "'1,2,4' is not a number, but perhaps a list"),
        ("agent,car,pen/Ann,$5,€4", "different units"),
        ("agent,car,pen/Ann,5,#REF!/Bo,4,#REF!", "'#REF!' is not a number"),
        ("agent,car/Ann,Agree/Bo,Disagree", "'car' holds 'Disagree'"),
        ("agent,holder,car/Ann,Anne,5/Bo,Bo,3", "'Anne' is never listed"),
        ("agent,item,value/Ann,car,6/Ann,pen,4/,cup,5", "row 4: the agent's name is missing"),
        ("agent,holder,towards,car/Ann,Ann,Bo,5/Bo,Bo,Ann,1", "not both"),
        ("agent,holder,(weight),car/Ann,Ann,1,5/Ann,Bo,2,1/Bo,Bo,1,1", "row 3: .* disagrees with row 2"),
    ],
)
def test_a_refusal_has_the_true_cause(file, rows, cause):
    with pytest.raises(InputError, match=cause):
        load(file(rows))


@pytest.mark.parametrize(
    ("rows", "name"),
    [
        ("agent,item,value/Ann,car,5/Anm,pen,3/Bo,car,1/Bo,pen,2", "Anm"),
        ("agent,item,value/José,car,5/Jose,pen,3", "Jose"),
        ("agent,item,value/Ann,car,5/Ann,piano,3/Bo,car,1/Bo,paino,2", "paino"),
        ("agent,item,value/Catherine,a,5/Kathrin,b,3/Bo,a,1/Bo,b,2/Cy,a,1/Cy,b,2", "Kathrin"),
        ("agent,holder,car/Ann,Ann,5/Annabel Lee,Bo,3/Bo,Bo,1", "Annabel Lee"),
        ("agent,towards,car/Ann,Bo,5/Ann,Cy,5/Bo,Ann,1/Bo,Cy,1/Cy,Ann,2/Cyy,Bo,2", "Cyy"),
    ],
)
def test_a_misspelt_name_is_named(file, rows, name):
    assert re.search(f"'{name}'.*misspel", read(file(rows))[1])
    assert not read(file(rows), columns={"keep": name})[1]


def test_like_names_that_overlap_are_two_agents(file):
    assert not read(file("agent,item,value/Ann,car,5/Anne,car,3/p1,a,1/p2,b,1"))[1]


def test_weights_and_impact_in_a_long_table(file):
    instance, said = read(file("agent,item,value,weight,impact/Ann,car,5,2,1/Ann,pen,1,2,0/Bo,car,4,1,7"))
    assert (instance.weights, instance.impact) == ((2, 1), ((1, 0), (7, 0)))
    assert "weight=weight" in said


def test_hidden_columns_and_sheets(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "t.xlsx"
    for row in (["agent", "car", "cup", "hat", "pen"], ["Ann", 6, 9, 9, 4], ["Bo", 5, 9, 9, 3]):
        book.active.append(row)
    book.active.column_dimensions.group("C", "D", hidden=True)
    book.save(path)
    assert "column 3, column 4: hidden" in read(path)[1]
    assert read(path, columns="skip=hidden") == (
        Instance(TWO, agents=["Ann", "Bo"], items=["car", "pen"]),
        "",
    )
    book.create_sheet("cover")
    book["Sheet"].sheet_state = "hidden"
    book.save(path)
    with pytest.raises(InputError, match="'Sheet' is hidden"):
        load(path)


def test_the_roles_are_reported(cli):
    said = cli("show", TABLES / "msforms.csv").err
    assert "agent from 'Name', values from 3 columns ('car', 'piano', 'sofa'), 4 other columns ('ID'" in said


def test_a_long_table_of_600_rows_is_solved():
    instance = load(TABLES / "sparse600.csv")
    assert fairsearch.solve(instance).c == 0
    assert "_numerators" not in vars(instance)


@pytest.mark.parametrize("heading", ["form_complete", "TIME001", "Page 2 seconds"])
def test_a_survey_column_that_shares_a_word_with_its_tool_is_doubted(file, heading):
    said = read(file(f"Timestamp,name,car points,pen points,{heading}/9:00,Ann,6,4,2/9:05,Bo,5,3,2"))[1]
    assert f"'{heading}' was read as values" in said and "points" not in said


def test_a_value_merged_across_counts_for_each_item(tmp_path):
    book = openpyxl.Workbook()
    for row in ([2024], ["agent", "car", "pen"], ["Ann", 6], ["Bo", 5, 3]):
        book.active.append(row)
    book.active.merge_cells("A1:C1")
    book.active.merge_cells("B3:C3")
    book.save(tmp_path / "t.xlsx")
    assert load(tmp_path / "t.xlsx").values == [[6, 6], [5, 3]]


def test_joined_files_may_repeat_their_header(file):
    assert load(file("name,car,pen/Ann,6,4/name,car,pen/Bo,5,3")).values == TWO
    assert load(file("6,4/6,4/5,3"), header=True).values == TWO


@pytest.mark.parametrize(
    ("source", "option", "value"),
    [
        (TABLES / "dollars.csv", "sheet", "Bids"),
        (TABLES / "pandas_multi.xlsx", "encoding", "cp1252"),
        (ROOT / "models" / "no-chores-6x10.json", "decimal", ","),
        (TWO, "sheet", "Bids"),
    ],
)
def test_an_option_that_does_not_apply_gets_a_warning(source, option, value):
    instance, said = read(source, **{option: value})
    assert said.startswith(f"ignored {option} '{value}', which does not apply to")
    assert read(source) == (instance, "")


def test_the_manual_lists_the_rules_in_their_order():
    listed = re.findall(r"(?m)^\| \d+ \| (`.*?`)", (ROOT / "docs" / "formats.md").read_text("utf-8"))
    assert listed == [re.search("`.*?`", rule.__doc__)[0] for _, rule in (*RULES, *DOUBTS)]
