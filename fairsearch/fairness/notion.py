"""A notion as a value, and the reading of the argument `notion`."""

import os
import re
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from fairsearch.model.arguments import one_of
from fairsearch.model.errors import InputError, brief
from fairsearch.model.fairness import Fairness, is_fast
from fairsearch.verifier.files import Unreadable, decode
from fairsearch.verifier.notions.digests import BUILT_IN, graded_c, is_built_in, with_c
from fairsearch.verifier.notions.joined import Joined, joined
from fairsearch.verifier.notions.program import CONNECTIVES, Program, tokens
from fairsearch.verifier.notions.syntax import MAX_LENGTH
from fairsearch.verifier.reading import Rejected

_SUFFIX = ".notion"
_MAX_BYTES = 4 * MAX_LENGTH + 4
_Custom = tuple[str, str]  # What messages call a text of the user's, and the text.

_COMPARISONS = """def adds(i, j, a, b, x, A):
    # What x adds to the envy of a's bundle for b's, as i judges towards j.
    return (V(i, own(i), x) - V(i, j, x)) * ((A[x] == b) - (A[x] == a))

def content(i, j, a, b, A):
    return {test}

def fair(A):
    # {name}
    return all(content(i, j, a, b, A) for i in agents for j in holders
               {pairs})
"""


@contextmanager
def as_input_errors() -> Iterator[None]:
    """The verifier's interpreter speaks in the verifier's exceptions."""
    try:
        yield
    except Rejected as mistake:
        raise InputError(str(mistake)) from None


@cache
def _text_of(name: str) -> str:
    if name in BUILT_IN:
        return Path(__file__).with_name(name + _SUFFIX).read_text("utf-8")
    return with_c(_text_of("ef2"), 2, graded_c(name) or 0)


def _built_in(*sources: str) -> dict[str, str]:
    """The built-in texts, with those of any ef3, ef4 and so on that these texts or combinations name."""
    graded = filter(is_built_in, re.findall(r"ef[0-9]+", " ".join(sources)))
    return {name: _text_of(name) for name in (*BUILT_IN, *graded)}


def notions(name: str | None = None) -> Any:
    """The built-in notions, each with a line that describes it; or, given a name, that notion's text.

    Arguments:
        name: a built-in notion, such as `mms`.

    >>> notions()["po"]
    'Pareto optimal: no allocation is better for someone and worse for nobody.'
    >>> "def fair(A):" in notions("mms")
    True
    """
    if name is not None:
        known = isinstance(name, str) and is_built_in(name := _spelled(name))
        return _text_of(name if known else one_of("name", name, BUILT_IN))
    return {name: text.split('"""')[-2] for name, text in _built_in().items()}


class Notion:
    '''A fairness notion, from its text: functions of one `return` each, among them `fair(A)`.

    Every function that has the argument `notion` takes one. A mistake in the text raises `InputError`
    with its line. A notion is immutable, and can be hashed, pickled and shared between threads.

    >>> import fairsearch
    >>> two_each = Notion("""
    ... def fair(A):
    ...     return all(len(bundle(A, j)) == 2 for j in holders)
    ... """)
    >>> fairsearch.allocations([[1, 2, 3, 4], [4, 3, 2, 1]], notion=two_each).count
    6
    '''

    __slots__ = ("_customs", "_words")
    _words: tuple[str, ...]
    _customs: tuple[_Custom, ...]

    def __init__(self, text: str) -> None:
        if not isinstance(text, str):
            raise InputError(f"a notion is made from its text, not from {brief(text)}")
        words = tokens(text)
        named = words and all(is_built_in(word) or word in CONNECTIVES for word in words)
        self._assemble([*words] if named else [("", _plain(text))])

    def _assemble(self, parts: list[str | _Custom]) -> "Notion":
        self._customs = tuple(dict.fromkeys(part for part in parts if isinstance(part, tuple)))
        self._words = tuple(p if isinstance(p, str) else _custom_name(self._customs.index(p)) for p in parts)
        self.program  # noqa: B018
        return self

    def _parts(self) -> list[str | _Custom]:
        customs = {_custom_name(number): custom for number, custom in enumerate(self._customs)}
        return [customs.get(word, word) for word in self._words]

    @property
    def program(self) -> Program:
        """For fairsearch's own use."""
        with as_input_errors():
            return _program(_spaced(self._words), self._customs)

    @property
    def _joined(self) -> Joined | None:
        return joined(self._words)

    @property
    def text(self) -> str:
        """The text or, for a combination, each text that it uses under its name."""
        texts = self.program.texts
        if len(self._words) == 1:
            return texts[self._words[0]]
        return "\n".join(
            [f"# {_spaced(self._words)}\n", *(f"# {name}\n{text}" for name, text in texts.items())]
        )

    def claim(self) -> dict[str, Any]:
        """The keys that stand for it in a certificate's claim and in a campaign's settings."""
        return {"notion": _spaced(self._words), "texts": dict(self.program.texts)}

    def _key(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return self._words, tuple(text for _, text in self._customs)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Notion) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __str__(self) -> str:
        return _spaced(
            [(p[0] or word) if isinstance(p, tuple) else p for p, word in zip(self._parts(), self._words)]
        )

    def __repr__(self) -> str:
        return f"<Notion: {self}>"


NotionLike = str | os.PathLike[str] | Notion


def _custom_name(number: int) -> str:
    return f"custom-{number + 1}" if number else "custom"


def _spelled(name: str) -> str:
    """A built-in name, also as results print it and as texts call it: SA-EF1, sa_ef1 and EF-2."""
    return re.sub(r"^ef-?(0$|(?=[1-9][0-9]*$))", "ef", name.lower().replace("_", "-"))


def _spaced(words: Any) -> str:
    return " ".join(words).replace("( ", "(").replace(" )", ")")


def _plain(text: str) -> str:
    """Without a byte order mark, other systems' line ends, or the indentation of a string in a program."""
    text = text.removeprefix("\ufeff").replace("\r\n", "\n")
    return textwrap.dedent(text) if text.lstrip("\n").startswith((" ", "\t")) else text


@lru_cache(maxsize=64)
def _program(combination: str, customs: tuple[_Custom, ...]) -> Program:
    named = {_custom_name(number): custom for number, custom in enumerate(customs)}
    texts = {name: text for name, (_, text) in named.items()}
    titles = {name: title for name, (title, _) in named.items()}
    return Program(combination, _built_in(combination, *texts.values()) | texts, titles)


@lru_cache(maxsize=64)
def condition(expression: str, title: str = "where") -> Program:
    """An expression about an instance, which has no A."""
    with as_input_errors():
        return Program(_plain(expression).strip(), _built_in(expression), {"": title}, bare=True)


def combined(template: str, *parts: Notion) -> Notion:
    """As in `combined("{} and not {}", first, second)`."""
    waiting = iter(parts)
    filled: list[str | _Custom] = []
    for word in tokens(template):
        inner: list[str | _Custom] = next(waiting)._parts() if word == "{}" else [word]
        filled += ["(", *inner, ")"] if inner[1:] else inner
    return Notion.__new__(Notion)._assemble(filled)


def claimed(claim: dict[str, Any]) -> Notion:
    """That of a certificate which the verifier has accepted."""
    texts = claim["texts"]
    parts = [("", texts[word]) if word.startswith("custom") else word for word in tokens(claim["notion"])]
    return Notion.__new__(Notion)._assemble(parts)


def _from_file(path: str) -> _Custom:
    try:
        with open(path, "rb") as file:
            content = file.read(_MAX_BYTES + 1)
        if len(content) > _MAX_BYTES:
            raise Unreadable(f"a notion's file has at most {MAX_LENGTH:,} characters")
        return path, _plain(decode(content))
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    except (Unreadable, ValueError) as error:
        raise InputError(f"{path}: {error}") from None


def read_notion(notion: object) -> Notion:
    """From a built-in name, the path of a `.notion` file, or a combination of those."""
    if isinstance(notion, Notion):
        return notion
    if not isinstance(notion, str | os.PathLike):
        raise InputError(f"notion must be a name, a path or a Notion, not {brief(notion)}")
    given = os.fsdecode(notion)
    if "def fair" in given:
        return Notion(given)
    whole = not isinstance(notion, str) or (given.lower().endswith(_SUFFIX) and os.path.exists(given))
    words = [given] if whole else tokens(given)
    parts: list[str | _Custom] = [
        _from_file(w) if whole or w.lower().endswith(_SUFFIX) else _spelled(w) for w in words
    ]
    for word, part in zip(words, parts):
        if isinstance(part, str) and not is_built_in(part) and part not in CONNECTIVES:
            raise InputError(
                f"notion must be one of {', '.join(BUILT_IN)}, a {_SUFFIX} file, or a combination "
                f"such as 'ef1 and not po', not {brief(word)}"
            )
    return Notion.__new__(Notion)._assemble(parts)


def resolve(c: object, consensus: object, notion: object) -> Fairness | Notion:
    """EF-c and EFX, which have their own methods, or else a text."""
    if isinstance(notion, str) and is_fast(notion.strip().lower()):
        return Fairness.checked(c, consensus, notion.strip().lower())
    text = read_notion(notion)
    if c is not None or consensus:
        option = "consensus applies to EF-c and EFX" if consensus else "c applies to the notion ef"
        raise InputError(f"{option} alone, not to {brief(str(text))}")
    return text


def result_name(notion: object, fairness: Fairness | Notion) -> str:
    """What a result has under the key `notion`."""
    if isinstance(fairness, Fairness):
        return str(notion).strip().lower()
    return f"{fairness} as a text" if is_fast(str(fairness)) else str(fairness)


def as_notion(fairness: Fairness | Notion) -> Notion:
    """EF-c and EFX as texts."""
    if isinstance(fairness, Notion):
        return fairness
    efx = not fairness.notion.graded
    if not fairness.consensus and fairness.c <= 1:
        return Notion("efx" if efx else "ef1" if fairness.c else "ef")
    pairs = (
        "for a in holders for b in holders"
        if fairness.consensus
        else "for a in holders if a == own(i) for b in holders if b == j"
    )
    test = (
        "all(sum(adds(i, j, a, b, y, A) for y in items if y != x) <= 0\n"
        "               for x in items if adds(i, j, a, b, x, A) > 0)"
        if efx
        else "any(sum(adds(i, j, a, b, x, A) for x in items if x not in S) <= 0\n"
        f"               for S in subsets(items) if len(S) <= {fairness.c})"
    )
    return Notion(_COMPARISONS.format(test=test, name=fairness, pairs=pairs))
