import contextlib
import gzip
import json
import random
import warnings
import zipfile
from fractions import Fraction

import numpy as np
import openpyxl
import pytest
import reference

import fairsearch
from fairsearch import InputError, InputWarning, Instance, load
from fairsearch.formats import text

MATRIX = "agent,car,café\nAnn,1.5,-2\nBo,1200,0\ncopies,1,3\n"
EXPECTED = Instance([[1.5, -2], [1200, 0]], agents=["Ann", "Bo"], items=["car", "café"], copies=[1, 3])
RECORDS = "agent,holder,item,value\nAnn,Ann,car,5\nAnn,Bo,car,0.5\nBo,Bo,seat,-1\n"
JSON = json.dumps(EXPECTED.to_dict())


@pytest.fixture
def saved(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize("name", ["a.json", "a.json.gz", "a.npz"])
def test_saved_instances_come_back_whole(name, tmp_path):
    instances = [load(reference.random_document(seed)) for seed in range(40)]
    for instance in [*instances, Instance([[2**200, "1/3"]], agents=["Šimon"], copies=[10**30, 0])]:
        fairsearch.save(instance, tmp_path / name)
        assert load(tmp_path / name) == instance
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize(
    "content",
    [
        MATRIX,
        MATRIX.encode("utf-8-sig"),
        MATRIX.encode("utf-16"),
        MATRIX.encode("utf-16-le"),
        gzip.compress(MATRIX.encode(), mtime=0),
        MATRIX.replace("\n", "\r\n"),
        MATRIX.replace("\n", "\r"),
        MATRIX.replace(",", "\t"),
        MATRIX.replace(",", " , "),
        MATRIX.replace(",", ";").replace(".", ","),
        MATRIX.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        MATRIX.replace("1200", '"1,200"'),
        MATRIX.replace("-", "\u2212"),
        MATRIX.replace("agent", "AGENT").replace("copies", "Copies"),
        MATRIX.replace("agent", ""),
        MATRIX.replace("\n", ",,\n\n,,,\n"),
        "sep=;\n" + MATRIX.replace(",", ";"),
        "Who wants what, 2026\n\n" + MATRIX,
        "Valuations,,\n" + MATRIX,
        f"```csv\n{MATRIX}```\n",
        MATRIX.replace("1.5", "\uff11\uff0e\uff15"),
        "car,café,Agent\n1.5,-2,Ann\n1200,0,Bo\n1,3,copies\n",
        MATRIX.replace("agent,", ""),
        "".join(f",{line}\n" for line in MATRIX.splitlines()),
    ],
)
def test_a_table_as_people_save_it(saved, content):
    assert load(saved("values.csv", content)) == EXPECTED


def test_a_column_of_remarks_is_left_out_with_a_warning(saved):
    with pytest.warns(InputWarning, match="ignored the column 'notes'"):
        assert load(saved("a.csv", "agent,car,notes\nAnn,1,checked\nBo,2,\nCy,3,late\n")).values == [
            [1],
            [2],
            [3],
        ]


@pytest.mark.parametrize("content", ["1,2\n3,4\n", "car,seat\n1,2\n3,4\n", "agent,10,20\n1,1,2\n2,3,4\n"])
def test_names_are_optional(saved, content):
    assert load(saved("a.csv", content)).values == [[1, 2], [3, 4]]


def test_rows_of_agent_holder_item_and_value(saved):
    expected = [[[5, 0], [Fraction(1, 2), 0]], [[0, 0], [0, -1]]]
    reordered = "".join(";".join(line.split(",")[::-1]) + "\n" for line in RECORDS.splitlines())
    for content in (RECORDS, "Title\n" + RECORDS.replace("agent,holder", " Agent ,HOLDER"), reordered):
        instance = load(saved("values.csv", content))
        assert (instance.model, instance.agents, instance.values) == (
            "externalities",
            ("Ann", "Bo"),
            expected,
        )


def test_an_ambiguous_number_needs_the_decimal_mark(saved):
    path = saved("values.csv", "agent;car\nAnn;1,200\n")
    with pytest.raises(InputError, match=r"row 2, column 2: '1,200' could be"):
        load(path)
    assert [load(path, decimal=mark).values for mark in ",."] == [[[Fraction(6, 5)]], [[1200]]]


def workbook(path, *sheets):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        page = book.create_sheet(f"page {number}")
        for row in rows:
            page.append(row)
    book.save(path)
    return path


def test_workbooks(tmp_path):
    rows = [["Values"], [], ["agent", "car", "café"], ["Ann", 1.5, "-2"], ["Bo", 1200, 0], ["copies", 1, 3]]
    assert load(workbook(tmp_path / "a.xlsx", [["Just a note"]], rows)) == EXPECTED
    assert load(workbook(tmp_path / "b.xlsx", [[1, 2]], rows), sheet="page 1") == EXPECTED
    with pytest.raises(InputError, match="several sheets"):
        load(tmp_path / "b.xlsx")
    with pytest.raises(InputError, match="row 1, column 2: a formula has no stored value"):
        load(workbook(tmp_path / "c.xlsx", [[1, "=A1*2"]]))


def test_spliddit(saved):
    instance = load(saved("a.instance", "2 3\r\n\r\n  1\t 2\t3\r\n4\t5\t6\r\n\r\n1 1 2"))
    assert (instance.values, instance.copies) == ([[1, 2, 3], [4, 5, 6]], (1, 1, 2))


def test_fairpyx(saved):
    document = {
        "valuations": {"s1": {"art": 3}, "s2": {"art": 1, "law": 2}},
        "item_capacities": {"art": 2, "law": 5, "unlisted": 1},
        "agent_capacities": {"s1": 6},
    }
    with pytest.warns(InputWarning, match="agent_capacities"):
        instance = load(saved("a.json", json.dumps(document)))
    assert (instance.values, instance.copies) == ([[3, 0, 0], [1, 2, 0]], (2, 5, 1))


STANDARD = '{"model": "standard", "values": %s}'


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.json", "", "the file is empty"),
        ("a.json", '{"model": "standard",\n "values": [[1,]]}', "line 2, column"),
        ("a.json", STANDARD % "[[1, NaN]]", r"values\[0\]\[1\]: 'NaN' is not a finite number"),
        ("a.json", STANDARD % "[[1, 2], [3]]", r"values\[1\]: 1 entries where 2"),
        ("a.json", STANDARD % "[[true]]", "true is not a number"),
        ("a.json", STANDARD % "[[null]]", "found null"),
        ("a.json", STANDARD % '[["1/0"]]', "divides by zero"),
        ("a.json", STANDARD % "[[1e999999999]]", r"values\[0\]\[0\]: the number is past the limit"),
        ("a.json", STANDARD % f"[[{'9' * 5000}]]", "past the limit of 4,000 digits"),
        ("a.json", STANDARD % "[]", "at least one agent"),
        ("a.json", STANDARD % '[[1], [2]], "agents": ["A", "A"]', "'A' is repeated"),
        ("a.json", STANDARD % '[[1]], "copies": [-1]', r"copies\[0\]"),
        ("a.json", STANDARD % '[[1]], "Copies": [2]', "did you mean 'copies'"),
        ("a.json", STANDARD % '[[1]], "values": [[2]]', "'values' is repeated"),
        ("a.json", STANDARD % '[[1]], "version": 4', "needs a newer fairsearch"),
        ("a.json", '{"values": [[[1]]]}', "'model' is missing"),
        ("a.json", '{"model": "asymmetric", "values": [[[1]]]}', "rows with i = j are zero"),
        ("a.json", "[" * 100_000, "nested past the limit"),
        ("a.json.gz", gzip.compress(JSON.encode(), mtime=0)[:-9], "gzip data is damaged"),
        ("a.csv", "agent,car\nAnn,NaN\nBo,1\n", "row 2, column 2: 'NaN'"),
        ("a.csv", "agent,car,seat\nAnn,1,2\nBo,1\n", "row 3: 2 cells where row 1 has 3"),
        ("a.csv", "agent,car,seat\nAnn,,2\n", "row 2, column 2: the cell is empty"),
        ("a.csv", "agent,car\nAnn,1\nAnn,2\n", "row 3: the agent 'Ann' is repeated"),
        ("a.csv", "agent,car\nAnn,1\nBo,2\nTotal,3\n", "looks like a total"),
        ("a.csv", "Ann,1,2\nBo,3,4\n", "could be values or the items' names"),
        ("a.csv", "agent;car;seat\nAnn;1,5;2.5\n", "both decimal points and decimal commas"),
        ("a.csv", RECORDS + "Ann,Bo,car,1\n", "row 5: repeats row 3"),
        ("a.csv", RECORDS + "Ann,Cy,car,1\n", "'Cy' is never listed"),
        ("a.csv", RECORDS + "Ann,Ann,Seat,1\n", "spelled almost like"),
        ("a.csv", RECORDS + "Ann,Ann,seat.,1\n", "spelled almost like"),
        ("a.csv", "agent,car,seat\nAnn,1,NaN\nBo,2,NaN\n", "row 2, column 3"),
        ("a.instance", "2 2\n1 2\n3\n1 1\n", "line 3: 1 values where 2"),
        ("a.npz", "no archive", "not a readable numpy file"),
        ("a.xlsx", b"PK\x03\x04broken", "not a readable xlsx file"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_files_get_one_line_with_place_and_cause(saved, name, content, message):
    path = saved(name, content)
    with pytest.raises(InputError, match=message) as caught:
        load(path)
    assert str(caught.value).startswith(f"{path}: ")
    assert "\n" not in str(caught.value)


def test_expansion_is_bounded(saved, monkeypatch, tmp_path):
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(InputError, match="expands past the limit"):
        load(saved("a.json.gz", gzip.compress(b" " * 2**22)))
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive, archive.open("values.npy", "w") as stream:
        np.lib.format.write_array_header_1_0(
            stream, {"descr": "<i8", "fortran_order": False, "shape": (10**6,) * 3}
        )
    with pytest.raises(InputError, match="past the limit"):
        load(tmp_path / "a.npz")


def test_pickles_are_not_loaded(tmp_path):
    np.savez(tmp_path / "a.npz", values=np.array([[Fraction(1)]], dtype=object))
    with pytest.raises(InputError, match="type object is not read"):
        load(tmp_path / "a.npz")


def test_a_failed_write_keeps_the_old_file(saved, monkeypatch):
    path = saved("a.json", "old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        fairsearch.save(EXPECTED, path)
    assert [(file.name, file.read_text()) for file in path.parent.iterdir()] == [("a.json", "old")]


PIECES = [
    *(bytes([byte]) for byte in b'\0\n\t ",;.-/09eE[]{}:#\xff'),
    b"null",
    b"1e9999",
    b"[]",
    b"{}",
    b"copies",
    b"sep=",
]


@pytest.mark.parametrize("name", ["a.json", "b.json", "a.csv", "b.csv", "a.instance", "a.npz", "a.xlsx"])
def test_fuzzed_files_load_or_get_an_input_error(saved, tmp_path, name):
    fairsearch.save(EXPECTED, tmp_path / "a.npz")
    workbook(tmp_path / "a.xlsx", [["agent", "car"], ["Ann", 1]])
    fairpyx = '{"valuations": {"A": {"x": 1}, "B": {"y": 2}}, "item_capacities": {"x": 2}}'
    samples = {
        "a.json": JSON,
        "b.json": fairpyx,
        "a.csv": MATRIX,
        "b.csv": RECORDS,
        "a.instance": "2 1\n1\n2\n3",
    }
    original = samples[name].encode() if name in samples else (tmp_path / name).read_bytes()
    chance, loaded = random.Random(name), 0
    for _ in range(800 if name in samples else 100):
        content = original
        for _ in range(chance.randint(1, 3)):
            at, piece = chance.randrange(len(content) + 1), chance.choice([*PIECES, b""])
            cut = chance.choice([0, 1, 1, 2, 7, 30]) if name in samples else len(piece)
            content = content[:at] + piece + content[at + cut :]
        with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
            instance = load(saved(name, content))
            loaded += 1
            assert load(instance.to_dict()) == instance
    assert loaded
