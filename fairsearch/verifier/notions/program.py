"""A combination of named texts, such as "ef1 and not po", checked and ready for the interpreter."""

import hashlib
import re
from collections.abc import Callable, Mapping
from functools import partial

from .checker import Checker
from .digests import BUILT_IN, graded_c, is_built_in, with_c
from .kinds import ALLOCATION, MANY, TRUTH, Node
from .syntax import BARE, Mistake, Source

CONNECTIVES = ("and", "or", "not", "(", ")")
CUSTOM = re.compile(r"custom(-[1-9][0-9]?)?")
_MAX_TOKENS = 200


def tokens(combination: str) -> list[str]:
    return re.findall(r"[()]|[^\s()]+", combination)


class Program:
    """`texts` are those that it uses, and `words` the words and built-in notions that they call.

    A built-in notion's name stands only for the text that was released under it.
    """

    root: Node

    def __init__(
        self,
        notion: str,
        texts: Mapping[str, str],
        titles: Mapping[str, str] | None = None,
        *,
        bare: bool = False,
    ) -> None:
        """`titles` say how messages call the texts. With `bare`, `notion` is an expression without A."""
        self.texts: dict[str, str] = {}
        self._given, self.titles, self._sources = texts, titles or {}, dict[str, Source]()
        self._checker = Checker(
            lambda name: self._source(name.replace("_", "-")) if is_built_in(name.replace("_", "-")) else None
        )
        try:
            self.root = self._condition(notion) if bare else self._combination(notion)
        except RecursionError:
            raise Mistake("line 1: the calls are nested too deeply") from None
        self.mixed, self.words = self._checker.mixed, frozenset(self._checker.words)

    def _source(self, name: str) -> Source:
        if name not in self._sources:
            if name not in self._given or not (is_built_in(name) or CUSTOM.fullmatch(name)):
                raise Mistake(f"there is no text for the notion {name!a:.60}")
            text = self.texts[name] = self._given[name]
            if is_built_in(name) and not _was_released(name, text):
                raise Mistake(f"the text given for {name} is not the built-in one")
            self._sources[name] = Source(text, self.titles.get(name, name))
        return self._sources[name]

    def _condition(self, expression: str) -> Node:
        return self._checker.entry(Source(expression, self.titles.get("", ""), bare=True), BARE, ())

    def _combination(self, notion: str) -> Node:
        waiting = ["", *reversed(tokens(notion))]
        malformed = Mistake(f"{notion!a:.60} is no combination of notions, such as 'ef1 and not po'")

        def taken(token: str) -> bool:
            return waiting[-1] == token and bool(waiting.pop())

        def joined(word: str, op: str, part: Callable[[], Node]) -> Node:
            parts = [part()]
            while taken(word):
                parts.append(part())
            place = parts[0].place
            return (
                Node(op, TRUTH, place, (Node("list", MANY + TRUTH, place, tuple(parts)),))
                if parts[1:]
                else parts[0]
            )

        def single() -> Node:
            if taken("not"):
                inner = single()
                return Node("not", TRUTH, inner.place, (inner,))
            if taken("("):
                inner = whole()
                if not taken(")"):
                    raise malformed
                return inner
            if waiting[-1] in ("", *CONNECTIVES):
                raise malformed
            return self._checker.entry(self._source(waiting.pop()), "fair", (ALLOCATION,))

        whole = partial(joined, "or", "any", partial(joined, "and", "all", single))
        if len(waiting) > _MAX_TOKENS:
            raise malformed
        root = whole()
        if waiting != [""]:
            raise malformed
        return root


def _was_released(name: str, text: str) -> bool:
    if name in BUILT_IN:
        return digest(text) in BUILT_IN[name]
    return digest(with_c(text, graded_c(name) or 0, 2)) in BUILT_IN["ef2"]


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:40]
