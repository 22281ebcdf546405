"""Edge lists as text, with what their comments say."""

import ast
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fairsearch.formats.networks.headers import ends
from fairsearch.formats.networks.rows import Stated, from_rows
from fairsearch.formats.networks.ties import Edge, EdgeList, with_attributes
from fairsearch.formats.tables.grid import Grid, text_grid
from fairsearch.formats.tables.numbers import is_numeric
from fairsearch.formats.text import damage_reported, located
from fairsearch.model.errors import InputError, brief, warn

COMMENT = re.compile(r'(?m)^[ \t]*"?[#%](.*)$')
_TERM = re.compile(
    r"(?P<negated>(?:\b(?:not|non|never)|n't)[ -]*(?:(?:be|an?|always|necessarily) )*)?"
    r"(?P<term>(?:(?<![\w-])|(?<=non)|(?<=non-))(?:(?:un)?directed|digraph|a?sym(?:metric(?:al)?)?))\b"
    r"(?! (?:by|at|to|towards?)\b)"
    r"(?P<denied>\W+(?:false|f|no|n|0)\s*(?:$|[,;)]))?"
)
_NOUN = r"(?:multi)?(?:graph|network|edge|edgelist|tie|link|arc|relation|relationship|matrix)s?\b"
# The term stands before a word for a network, or is all that a clause says, or says of one.
_BEFORE_NOUN = re.compile(rf"(?:,? [\w-]+){{0,3}} {_NOUN}")
_CLAUSE_START = re.compile(rf"(?:^|[^\w\s]|\b(?:is|are|and|as|need|{_NOUN}))\s*$")
_CLAUSE_END = re.compile(r"\s*(?:$|[^\w\s]|(?:and|true|(?:un)?weighted|(?:un)?signed)\b)")
_KONECT = re.compile(r"a?sym\b|%?matrixmarket")


def from_text(text: str) -> EdgeList:
    comments = [comment.strip() for comment in COMMENT.findall(text)]
    stated = _stated(comments, konect=text.lstrip().startswith("%"))
    if late := re.search(r"(?m)^[^#%\n].*\n([#%]\w[^\s,;]*[,;\t].*)", text):
        warn(f"took {brief(late[1])} for a comment, like every line that starts with # or %")
    text = COMMENT.sub("", text)
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if lines and all(line.rstrip().endswith("}") for _, line in lines):
        return EdgeList(with_attributes(_with_dict(number, line, stated) for number, line in lines))
    grid: Grid = [(number, re.sub(r"\s#\s.*", "", line).split()) for number, line in lines]
    # Numbers parted by tabs and spaces alike, and decimal commas, need no more than that.
    spaced = all(len(cells) > 1 and all(map(is_numeric, cells[2:])) for _, cells in grid)
    spaced = spaced and all(re.fullmatch(r"\d+|[^,;|\"]+(?<!\d)", cell) for _, c in grid for cell in c[:2])
    if re.search(r'[,;|"\t]', text) and not (spaced and not re.search(r"\t[^\d\s+-]|[^\d\s]\t", text)):
        grid, delimiter = text_grid(text)
        stated = replace(
            stated, usual_decimal=None if delimiter == ";" else ".", spreadsheet=delimiter in ",;"
        )
    if comments and "matrixmarket" in comments[0].lower():
        if "coordinate" not in comments[0].lower() or "skew" in comments[0].lower():
            raise InputError("of Matrix Market files, the general and symmetric coordinate ones are read")
        grid = grid[1:]  # The matrix's size.
    return from_rows(grid, stated)


def _with_dict(number: int, line: str, stated: Stated) -> tuple[Edge, Mapping[Any, Any]]:
    """A line of networkx's `write_edgelist`."""
    place = f"line {number}"
    names, brace, attributes = line.partition("{")
    with located(place), damage_reported("networkx"):
        source, target = (
            name.strip() for name in re.split(r"[,;\t]" if names[-1] != " " else " +", names)[:-1]
        )
        literal = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", brace + attributes.strip())
        return Edge(place, source, target, directed=stated.directed), dict(ast.literal_eval(literal))


def _stated(comments: list[str], konect: bool) -> Stated:
    """What the comments say, as SNAP, KONECT and Matrix Market word it."""
    lowered = [comment.lower() for comment in comments]
    kind = re.findall(r"\w+", lowered[0])[:2] if konect and lowered else []
    if kind[:1] == ["bip"]:
        raise InputError("this KONECT network is bipartite: its two columns number different things")
    if kind[1:] == ["dynamic"]:
        raise InputError("this KONECT network lists ties that come and go: save the ties of one moment")
    headers = (re.split(r"[\s,;]+", comment) for comment in reversed(comments))
    return Stated(
        directed=_stated_direction(lowered),
        first=1 if kind[:1] in (["sym"], ["asym"], ["matrixmarket"]) else None,
        header=tuple(next((header for header in headers if ends(header) in ((0, 1), (1, 0))), ())),
        weighted=kind[1:] != ["unweighted"],
    )


def _stated_direction(comments: list[str]) -> bool | None:
    """Of comments in lower case. None if they do not say.

    >>> [_stated_direction([c]) for c in ("ties are not symmetric", "directed = f", "directed by ann lee")]
    [True, False, None]
    """
    said, unclear = [], []
    for comment in comments:
        if _KONECT.match(comment):
            said.append(comment.startswith("asym") or "general" in comment.split()[:5])
            continue
        for found in _TERM.finditer(comment):
            before, after = comment[: found.start()][-40:], comment[found.end("term") :]
            one_way = found["term"].startswith(("di", "asym")) ^ bool(found["negated"] or found["denied"])
            alone = _CLAUSE_START.search(before) and (found["denied"] or _CLAUSE_END.match(after))
            if alone or found["term"] == "digraph" or _BEFORE_NOUN.match(after):
                said.append(one_way)
            elif one_way:
                unclear.append(comment)
    if len(set(said)) > 1:
        warn("the comments say both directed and undirected, and the first counts; --directed overrules it")
    elif unclear and not said:
        warn(f"{brief(unclear[0])} does not clearly make the ties one-way: say --directed or --undirected")
    return said[0] if said else None
