"""Reads a text into functions of one expression each. Python parses it, and never runs it."""

import ast
import re
import threading
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

from ..reading import Rejected
from . import remedies

MAX_LENGTH = 20_000
MAX_DEPTH = 100
BARE = "the condition"
_FILE = "<notion>"
_PARSING = threading.Lock()  # Python 3.11 keeps one depth count for the parsers of all threads.

_ALLOWED = (
    *(ast.Name, ast.Constant, ast.Call, ast.Subscript, ast.IfExp, ast.GeneratorExp, ast.ListComp),
    *(ast.BoolOp, ast.And, ast.Or, ast.UnaryOp, ast.Not, ast.USub, ast.UAdd),
    *(ast.BinOp, ast.Add, ast.Sub, ast.Mult, ast.Div),
    *(ast.Compare, ast.Eq, ast.NotEq, ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.In, ast.NotIn),
    *(ast.comprehension, ast.keyword, ast.Load, ast.Store),
)


class Mistake(Rejected):
    """A text is outside the language, or has no value. The message starts with the line."""


@dataclass(frozen=True, eq=False)
class Function:
    name: str
    parameters: tuple[str, ...]
    body: ast.expr
    line: int


class Source:
    """A text's functions by name. A bare expression is the body of the one function `BARE`."""

    def __init__(self, text: str, title: str, bare: bool = False) -> None:
        self._title, self._lines = title, text.encode(errors="replace").split(b"\n")
        if len(text) > MAX_LENGTH:
            raise self.mistake(
                text.count("\n", 0, MAX_LENGTH) + 1, f"a text ends at {MAX_LENGTH:,} characters"
            )
        for line, characters in enumerate(text.split("\n"), 1):
            # What a referee cannot see, or sees reordered, must not be there.
            if hidden := [c for c in characters if not c.isprintable() and c != "\t"]:
                raise self.mistake(line, f"the character {hidden[0]!a} is not printable")
        self.functions: dict[str, Function] = {}
        tree = self._parsed(text, "eval" if bare else "exec")
        if isinstance(tree, ast.Expression):
            self.functions[BARE] = Function(BARE, (), self._checked(tree.body), 1)
            return
        assert isinstance(tree, ast.Module)
        for statement in tree.body[ast.get_docstring(tree) is not None :]:
            function = self._function(statement)
            if self.functions.setdefault(function.name, function) is not function:
                raise self.mistake(function.line, f"{function.name:.60} is defined twice")

    def place(self, line: int) -> str:
        return f"{self._title}{', ' * bool(self._title)}line {line}"

    def mistake(self, line: int, cause: str) -> Mistake:
        return Mistake(f"{self.place(line)}: {cause}")

    def spelling(self, node: ast.Constant | ast.Name | ast.arg) -> str:
        """As it is written, since Python rounds numbers and normalises names."""
        return self._lines[node.lineno - 1][node.col_offset : node.end_col_offset].decode()

    def _parsed(self, text: str, mode: str) -> ast.AST:
        try:
            with _PARSING, warnings.catch_warnings():
                # Under the filter "error", a warning about a form such as `1if` would refuse the text.
                warnings.filterwarnings("ignore", module=_FILE)
                return ast.parse(_without_escapes(text), _FILE, mode)
        except SyntaxError as error:
            raise self.mistake(error.lineno or 1, error.msg.split(";")[0]) from None
        except (RecursionError, MemoryError):
            longest = max(self._lines, key=len)
            raise self.mistake(self._lines.index(longest) + 1, "this is nested too deeply") from None

    def _function(self, statement: ast.stmt) -> Function:
        line = statement.lineno
        if not isinstance(statement, ast.FunctionDef):
            raise self.mistake(line, _refusal(statement, ": a text has only functions"))
        given = statement.args
        names = tuple(argument.arg for argument in given.args)
        extras: list[object] = [
            given.posonlyargs,
            given.vararg,
            given.kwonlyargs,
            given.kwarg,
            given.defaults,
        ]
        extras += [statement.decorator_list, statement.returns, getattr(statement, "type_params", None)]
        if any(extras) or any(argument.annotation for argument in given.args) or len(set(names)) < len(names):
            raise self.mistake(
                line, "a function has distinct, plain parameters: leave out any default, type or decorator"
            )
        heading = b" ".join(self._lines[line - 1 :]).partition(b"(")[0].decode()
        self._require_ascii(line, *heading.split(), *map(self.spelling, given.args))
        body = statement.body[ast.get_docstring(statement) is not None :]
        for place, inner in enumerate(body):
            if place or not isinstance(inner, ast.Return):
                raise self.mistake(inner.lineno, _refusal(inner, ": a function is one return"))
        if not body or not isinstance(body[0], ast.Return) or body[0].value is None:
            raise self.mistake(line, f"{statement.name:.60} returns nothing")
        return Function(statement.name, names, self._checked(body[0].value), line)

    def _require_ascii(self, line: int, *names: str) -> None:
        """Other letters can be invisible, or look like these."""
        for name in names:
            if not name.isascii():
                raise self.mistake(line, f"the name {name!a:.60} is not in ASCII")

    def _checked(self, expression: ast.expr) -> ast.expr:
        for node, line, depth in _descendants(expression):
            if not isinstance(node, _ALLOWED) or getattr(node, "is_async", False):
                raise self.mistake(line, _refusal(node))
            if isinstance(node, ast.Constant) and type(node.value) not in (bool, int, float):
                raise self.mistake(line, _refusal(node))
            if isinstance(node, ast.Name):
                self._require_ascii(line, self.spelling(node))
            if depth > MAX_DEPTH:
                raise self.mistake(line, "this is nested too deeply")
        return expression


def _descendants(expression: ast.expr) -> Iterator[tuple[ast.AST, int, int]]:
    waiting: list[tuple[ast.AST, int, int]] = [(expression, expression.lineno, 0)]
    while waiting:
        node, line, depth = waiting.pop()
        yield node, line, depth
        children = list(ast.iter_child_nodes(node))
        waiting += [(child, getattr(child, "lineno", line), depth + 1) for child in reversed(children)]


def _without_escapes(text: str) -> str:
    r"""A docstring may hold LaTeX, such as \underline, which Python would take for a broken escape.

    A backslash stays where it bears on the end of a string or a line. Any other becomes a `$`, which is no
    more legal outside strings and comments.
    """
    return re.sub(r"(?s)\\(.)", lambda escape: escape[0] if escape[1] in "\\'\"\n" else "$" + escape[1], text)


def _refusal(node: ast.AST, reason: str = "") -> str:
    unnamed = ("this statement" if isinstance(node, ast.stmt) else "this form"), ""
    forms = ((words, remedy) for words, kinds, remedy in remedies.FORMS if type(node) in kinds)
    words, remedy = next(forms, unnamed)
    if isinstance(node, ast.Constant) and isinstance(node.value, str | bytes):
        words, remedy = "a string", remedies.STRING
    elif isinstance(node, ast.Constant):
        words, remedy = f"{node.value!r:.60}", remedies.NONE * (node.value is None)
    return f"{words} is not allowed{reason}{'; ' * bool(remedy)}{remedy}"
