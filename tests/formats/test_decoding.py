"""Every kind of file becomes the same text, for the product and for the verifier."""

import json

import pytest

import fairsearch
from fairsearch import InputError, load
from fairsearch.constructions.networks import read_network
from fairsearch.fairness.notion import read_notion
from fairsearch.verifier import files

NAMES = ("Zoë", "Šimon")
INSTANCE = fairsearch.Instance([[1], [2]], agents=NAMES, items=["café"])
DOCUMENT = json.dumps(INSTANCE.to_dict(), ensure_ascii=False, indent=1)
NOTION = "# Zoë's\ndef fair(A):\n    return prop(A)\n"
FILES = [
    ("a.csv", "agent,café\nZoë,1\nŠimon,2\n", load, INSTANCE),
    ("a.json", DOCUMENT, load, INSTANCE),
    ("a.json", '{"Zoë": [], "Šimon": ["café"]}', lambda path: fairsearch.check(INSTANCE, path).c, 1),
    ("a.txt", "Zoë Šimon\n", lambda path: tuple(read_network(path)[0]), NAMES),
    ("a.notion", NOTION, lambda path: read_notion(path).text, NOTION),
]
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@pytest.mark.parametrize(("name", "text", "read", "expected"), FILES)
def test_unicode_is_read_and_a_code_page_is_refused(tmp_path, name, text, read, expected):
    path = tmp_path / name
    for encoding in UNICODE:
        for line_end in ("\n", "\r\n", "\r"):
            path.write_text(text, encoding, newline=line_end)
            assert read(path) == expected
    path.write_text(text, "cp1252")
    with pytest.raises(InputError, match=r"line \d+: .* encoding UTF-8, at the byte 0xE.: save the file as"):
        read(path)


def test_the_verifier_reads_the_same_document_or_none(tmp_path):
    path = tmp_path / "a.json"
    for encoding in UNICODE:
        path.write_text(DOCUMENT, encoding)
        assert files.read_json(path) == load(path).to_dict()
    path.write_text(DOCUMENT, "cp1252")
    with pytest.raises(files.Unreadable, match="save the file as UTF-8"):
        files.read_json(path)


def test_the_advice_for_a_code_page_works(cli, tmp_path):
    old, new = tmp_path / "old.csv", tmp_path / "new.csv"
    old.write_text(FILES[0][1], "cp1252")
    assert "convert --encoding cp1252" in cli("solve", old).err
    cli("convert", old, "--encoding", "cp1252", "--out", new)
    assert load(new) == INSTANCE
    old.write_text("agent,дом\nAnn,1\n", "cp1251")
    assert load(old, encoding="cp1251").items == ("дом",)


def test_a_long_notion_is_not_cut_short(tmp_path):
    (tmp_path / "a.notion").write_text(NOTION + "#" * 20_000 + "\nwrong", "utf-32")
    with pytest.raises(InputError, match="20,000 characters"):
        read_notion(tmp_path / "a.notion")


def test_a_picture_is_not_taken_for_text_in_a_code_page(tmp_path):
    (tmp_path / "a.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
    with pytest.raises(InputError, match="not a text file"):
        load(tmp_path / "a.png")


def test_a_notions_extension_in_capitals(tmp_path):
    (tmp_path / "A.NOTION").write_text(NOTION, "utf-8")
    assert read_notion(str(tmp_path / "A.NOTION")).text == NOTION
