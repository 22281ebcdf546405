"""Rows that are saved, changed on the way, and read again."""

import csv
import io
import warnings
from dataclasses import replace
from pathlib import Path

import openpyxl
import pandas
import pytest
from helpers import ROOT

import fairsearch
from fairsearch import CompareResult, Comparison, InputError, InputWarning
from fairsearch.comparing.rows import save_rows
from fairsearch.comparing.saved import read_rows

RELEASED = ROOT / "tests" / "cases" / "rows"
FIRST = Comparison("additive", 3, 1200, 0, "random", 25, 1.234, 12, 12, 12, None, None, None, None, None)
ROWS = (
    FIRST,
    replace(FIRST, method="mine", c=None, error='mine raised "a; b, c"', printed="1,2\n"),
    replace(FIRST, instance="Zoë", optimal=None, lower=0, density=0.25, items_per_agent=1.5, polished_c=13),
)
HEADER = "instance,agents,items,seed,method,c,seconds,optimal,lower,upper\n"

pytestmark = pytest.mark.filterwarnings("error::fairsearch.InputWarning")


@pytest.fixture(autouse=True)
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_rows(CompareResult(rows=ROWS), "rows.csv")


def cells():
    with open("rows.csv", encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


def read(text, encoding="utf-8"):
    Path("other.csv").write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
    return read_rows("other.csv").rows


def test_the_command_reads_rows_and_runs_nothing(cli, monkeypatch):
    monkeypatch.setattr("fairsearch.comparing.compare._run", pytest.fail)
    done = cli("compare", "--from", "rows.csv", "--out", "rows.json", "--json")
    assert (done.code, done.json) == (0, CompareResult(rows=ROWS).to_dict())
    assert fairsearch.compare(start="rows.json").rows == ROWS
    assert "would overwrite the input" in cli("compare", "--from", "rows.csv", "--out", "rows.csv").err


def test_json_keeps_the_word_that_a_run_did_not_finish():
    save_rows(CompareResult(rows=ROWS, status=fairsearch.Status.UNKNOWN), "rows.json")
    assert read_rows("rows.json").status == "unknown"


def test_a_frame_has_whole_numbers_and_reads_back():
    frame = CompareResult(rows=ROWS).to_frame()
    assert (str(frame.c.dtype), frame.c.isna().tolist(), frame.c[0]) == ("Int64", [False, True, False], 25)
    for source in (frame, frame.set_index("method"), pandas.read_csv("rows.csv"), pandas.DataFrame(ROWS)):
        assert read_rows(source[source.seconds > 0]).rows == (FIRST, replace(ROWS[1], printed="1,2"), ROWS[2])
    assert CompareResult(rows=(replace(FIRST, items=10**30),)).to_frame()["items"][0] == 10**30
    assert list(CompareResult(rows=()).to_frame()) == list(frame)


@pytest.mark.parametrize("release", ["b854155", "0e1202f", "76c52a8"])
def test_the_rows_of_a_release_are_read(release):
    rows = read_rows(RELEASED / f"{release}.csv").rows
    assert [(row.instance, row.c, row.optimal) for row in rows[::2]] == [
        ("=cyc.json", 2, 2),
        ("additive", 0, 0),
        ("additive", 1, 0),
    ]
    assert (rows[1].discrepancy, rows[1].bound, rows[1].error) == (0.667, 14, None)


@pytest.mark.parametrize(("delimiter", "encoding"), [(";", "utf-8-sig"), ("\t", "utf-16"), (",", "utf-8")])
def test_a_spreadsheet_may_save_them_in_its_own_way(delimiter, encoding):
    table = [["note", *(cell.replace(".", ",") for cell in reversed(row))] for row in cells()]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([["My runs"], *table, [""] * 21])
    assert read(text.getvalue(), encoding) == ROWS


def test_a_workbook_is_read():
    book = openpyxl.Workbook()
    for row in cells()[:2]:
        book.active.append([float(cell) if cell[:1].isdigit() else cell for cell in row])
    book.save("rows.xlsx")
    assert read_rows("rows.xlsx").rows == (FIRST,)


@pytest.mark.parametrize(
    "name",
    [
        "=1+1", "@a", "-x", "007", "1e5", "TRUE", "NA", "May-5", "'t Hooft", " a", "a ", '"a"', 'a" ,b',
        "a\nb", "a\rb", '"a\\rb"', "\udcff", "北京", "../a.json",
    ],
)  # fmt: skip
def test_a_name_stays_text_and_reads_back(name):
    rows = (replace(FIRST, instance=name, method=name, printed=name),)
    save_rows(CompareResult(rows=rows), "rows.csv")
    assert read_rows("rows.csv").rows == rows
    assert cells()[1][0].startswith("'") != (name in ('a" ,b', "a\nb", "北京", "../a.json"))


@pytest.mark.parametrize("columns", [15, 20], ids=["released", "today"])
def test_no_cut_is_misread(columns):
    text = io.StringIO()
    csv.writer(text).writerows(row[:columns] for row in cells())
    content = text.getvalue().encode()
    whole, last_two = read(content), content.index(b"additive,3,1200,0,mine")
    for end in range(last_two, len(content)):
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            rows = read(content[:end])
        begun = 1 + (end > last_two) + (end > content.index("Zoë".encode()))
        assert len(rows) + len(said) == begun, content[:end]
        expected = zip(rows, whole)
        lost = {"printed": None} if content[:end][-1:] != b"," else {"printed": None, "polished_c": None}
        assert all(replace(row, **lost) == replace(own, **lost) for row, own in expected), content[:end]


def test_a_last_line_needs_no_line_end():
    assert read(Path("rows.csv").read_bytes().rstrip()) == ROWS
    with pytest.warns(InputWarning, match="its c, '2', is taken as whole"):
        read("instance,agents,items,seed,method,seconds,lower,upper,c\na,2,3,0,m,0,1,1,2")


def test_joined_files_are_read_by_their_own_headers():
    with pytest.warns(InputWarning, match="1 of the rows repeat"):
        rows = read(
            Path("rows.csv").read_bytes() + f"{HEADER}additive,3,1200,0,random,25,1.234,,12,12\n".encode()
        )
    assert rows == (*ROWS, FIRST)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("agent,car\nAnn,1\n", "not the rows of compare"),
        (HEADER, "no rows"),
        (HEADER.replace("lower", "low") + "a,2,3,0,m,1,0,1,1,1\n", "lacks the column lower"),
        (HEADER.replace("optimal", "c") + "a,2,3,0,m,1,0,1,1,1\n", "column c twice"),
        (HEADER + "a,2,3,0,m,1,0,5,1,1,1\n", "row 2 has 11 cells"),
        (HEADER + "a,2,3,0,m,1.5,0,1,1,1\n", "row 2, column c: '1.5' is not a whole number"),
        (HEADER + "a,2,3,0,m,1,01.Feb,1,1,1\n", "row 2, column seconds: '01.Feb' is not a number"),
        (HEADER + 'a,2,"1,000",0,m,1,0,1,1,1\n', "column items: .* a decimal or a number in thousands$"),
        (HEADER + "a,2,3,0,m,1\na,2,3,1,m,1,0,1,1,1\n", "row 2, column seconds: the cell is empty"),
        (HEADER + "a,2,3,0,m,1,0,1,0,1\n", "optimal is 1, but lower and upper are 0 and 1"),
        (HEADER + "a,2,3,0,m,3,0,,2,1\n", "above upper"),
        (HEADER + "a,2,3,0,m,0,0,1,1,1\n", "below upper"),
        (HEADER + "a,2,3,0,m,1,0,1,1,1\na,2,3,0,k,2,0,2,2,2\n", "rows 2 and 3 .* not the same optimal c"),
        (HEADER + 'a,2,3,0,"m,1,0,1,1,1\na,2,3,1,m,1,0,1,1,1\n', "row 2: a quotation mark is never closed"),
        (HEADER.encode() + b"Zo\xeb,2,3,0,m,1,0,1,1,1\n", "save the file as UTF-8"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(text, cause):
    with pytest.raises(InputError, match=f"^other.csv: .*{cause}"):
        read(text)
