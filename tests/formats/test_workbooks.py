"""What openpyxl guesses or leaves out of a workbook is read right, or named."""

import zipfile

import openpyxl
import pytest
from helpers import ROOT

from fairsearch import InputError, InputWarning, load
from fairsearch.constructions.networks import read_network

pytestmark = pytest.mark.filterwarnings("error::fairsearch.InputWarning")

TABLES = ROOT / "tests" / "cases" / "tables"
VALUES = [[60, 40], [30, 70]]
DUE = ' fullCalcOnLoad="1"'
RESULTS = {"B2</f><v>0": "B2</f><v>40", "B3</f><v>0": "B3</f><v>70"}


@pytest.fixture
def edited(tmp_path):
    """A stored workbook with some of its XML replaced."""

    def write(name, changes):
        with zipfile.ZipFile(TABLES / name) as old, zipfile.ZipFile(tmp_path / name, "w") as new:
            for part in old.namelist():
                content = old.read(part)
                for before, after in changes.items():
                    content = content.replace(before.encode(), after.encode())
                new.writestr(part, content)
        return tmp_path / name

    return write


@pytest.mark.parametrize("name", ["carriage-return", "formula-empty-text", "notes-formula", "chart-sheet"])
def test_the_same_table(name):
    instance = load(TABLES / f"{name}.xlsx", columns="skip=Comment" if "empty" in name else None)
    assert (instance.agents, instance.values) == (("Ann", "Bo"), VALUES)


@pytest.mark.parametrize(
    ("escaped", "name"),
    [
        ("Bo_x000a_Li", "Bo Li"),
        ("Bo_x0009_", "Bo"),
        ("B_x00F6_", "Bö"),
        ("Bo_xD83D__xDE00_", "Bo\U0001f600"),
        ("Bo_x005F_x000D_", "Bo_x000D_"),
        ("Box005F_", "Box005F_"),
    ],
)
@pytest.mark.parametrize("book", ["carriage-return.xlsx", "notes-formula.xlsx"], ids=["shared", "inline"])
def test_escapes(edited, book, escaped, name):
    assert load(edited(book, {">Bo<": f">{escaped}<"})).agents == ("Ann", name)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({}, "never calculated"),
        ({DUE: "", "</sheetData>": f"</sheetData><sheetCalcPr{DUE}/>"}, "never calculated"),
        ({"<v>0</v></c></row>": "<v/></c></row>"}, "no stored value"),
        ({'"C2"><f>100-B2</f><v>0</v>': '"C2" t="str"><f>100-B2</f>'}, "no stored value"),
    ],
)
def test_a_formula_without_a_result_is_refused(edited, changes, cause):
    with pytest.raises(InputError, match=f"row 2, column 3: .*{cause}.*recalculate"):
        load(edited("placeholder-zero.xlsx", changes))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (RESULTS, "waits to be calculated"),
        (RESULTS | {DUE: ' calcCompleted="0"'}, "waits to be calculated"),
        (RESULTS | {DUE: ' calcMode="manual"'}, "is manual"),
        ({DUE: ""}, "other than 0"),
    ],
)
def test_a_result_that_may_be_stale_gets_a_warning(edited, changes, cause):
    with pytest.warns(InputWarning, match=f"row 2, column 3: .*{cause}"):
        load(edited("placeholder-zero.xlsx", changes))


def test_a_recalculated_workbook_leaves_no_doubt(edited):
    assert load(edited("placeholder-zero.xlsx", RESULTS | {DUE: ""})).values == VALUES


def test_a_formula_in_a_skipped_row_is_no_obstacle(edited):
    path = edited(
        "placeholder-zero.xlsx",
        {DUE: "", "B2</f><v>0": "B2</f><v>40", "B3</f><v>0": "B3</f><v>"}
        | {'<row r="3"': '<row hidden="1" r="3"'},
    )
    assert load(path, columns="skip=hidden").values == VALUES[:1]


@pytest.mark.parametrize(
    ("kind", "words"),
    [("chartsheet", "a chart"), ("dialogsheet", "a dialog"), ("xlMacrosheet", "a sheet of macros")],
)
def test_other_sheets_are_called_what_they_are(edited, kind, words):
    path = edited("chart-sheet.xlsx", {'relationships/chartsheet"': f'relationships/{kind}"'})
    with pytest.raises(InputError, match=rf"the sheet 'Chart' is {words}; .* 1 worksheet \('Sheet'\)"):
        load(path, sheet="Chart")
    assert load(path, sheet="Sheet").values == load(path).values == VALUES


def test_a_named_sheet_without_a_table():
    with pytest.raises(InputError, match="the sheet 'Notes' holds no table"):
        load(TABLES / "notes-formula.xlsx", sheet="Notes")


def test_a_strict_workbook_is_named(edited):
    strict = {"schemas.openxmlformats.org/spreadsheetml/2006": "purl.oclc.org/ooxml/spreadsheetml"}
    with pytest.raises(InputError, match="Strict Open XML"):
        load(edited("carriage-return.xlsx", strict))


def test_advice_on_a_network_names_no_flag_of_convert(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "ties.xlsx"
    for page in (book.active, book.create_sheet("more")):
        page.append(["Ann", "Bo"])
    book.save(path)
    with pytest.raises(InputError, match="save one as a file of its own"):
        read_network(path)
    del book["more"]
    book.save(path)
    assert read_network(path)[0] == ["Ann", "Bo"]
