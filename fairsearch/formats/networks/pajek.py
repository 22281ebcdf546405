"""Pajek's files. networkx gives one with both arcs and edges a single direction."""

import shlex

from fairsearch.formats.networks.graphs import Attributes, merged
from fairsearch.formats.networks.lines import COMMENT
from fairsearch.formats.networks.ties import Edge, EdgeList, is_relation, with_attributes
from fairsearch.formats.text import damage_reported, located
from fairsearch.model.errors import InputError, brief


def from_pajek(text: str) -> EdgeList:
    names: dict[str, str] = {}
    edges, section, relation = [], "", Attributes()
    for number, line in enumerate(COMMENT.sub("", text).split("\n"), 1):
        with located(f"line {number}"), damage_reported("Pajek"):
            cells = _cells(line)
            if line.lstrip().startswith("*"):
                section = cells[0].lower()
                if section == "*vertices" and names:
                    raise InputError("a second network starts here: save each in a file of its own")
                if section == "*vertices":
                    names = {str(k): str(k) for k in range(1, min(int(cells[1]), len(text)) + 1)}
                elif section not in ("*network", "*arcs", "*edges"):
                    raise InputError(f"Pajek's {brief(cells[0])} is not read: save arcs or edges")
                # As in: *Arcs :2 "dislikes"
                relation = {"section": cells[-1]} if len(cells) > 1 else {}
            elif len(cells) > 1 and section == "*vertices":
                names[cells[0]] = cells[1]
            elif cells and section != "*vertices":
                if len(cells) < 2 or not names.keys() >= {*cells[:2]}:
                    raise InputError(f"an edge starts with two vertices' numbers, from 1 to {len(names)}")
                edge = Edge(f"line {number}", names[cells[0]], names[cells[1]], directed=section == "*arcs")
                edges.append((edge, relation | _attributes(cells[2:])))
    if len(set(names.values())) < len(names):
        raise InputError("two vertices have the same label")
    return EdgeList(with_attributes(edges), list(names.values()), first=1)


def _cells(line: str) -> list[str]:
    """An apostrophe is part of a name."""
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split, lexer.quotes, lexer.commenters = True, '"', ""
    return [*lexer]


def _attributes(cells: list[str]) -> Attributes:
    """Perhaps a weight, then names and values in turn. Times in brackets may stand among them."""
    pairs = [("times", cell) for cell in cells if cell.startswith("[")]
    rest = [cell for cell in cells if not cell.startswith("[")]
    if rest and (len(rest) == 1 or not rest[0][:1].isalpha() or is_relation(rest[0])):
        pairs.append(("weight", rest.pop(0)))
    if len(rest) % 2:
        rest.insert(-1, "label")
    # Pajek's w is the width of the line that it draws.
    return merged(pairs + [("width" if name == "w" else name, v) for name, v in zip(rest[::2], rest[1::2])])
