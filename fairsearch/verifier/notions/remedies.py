"""What to write in place of Python that is outside the language. Nothing here bears on a verdict."""

import ast

WITHOUT = "S without x is [y for y in S if y != x], and S with x is [y for y in items if y in S or y == x]"
SETS = (
    "the difference of S and T is [x for x in S if x not in T], their intersection [x for x in S if x in T], "
    "and their union [x for x in items if x in S or x in T]"
)
BUNDLE = "A[x] is the holder of the item x, and the bundle of i is bundle(A, i)"
BUNDLES = "loop over the bundles as in all(len(bundle(A, j)) > 0 for j in holders)"
ALIKE = "compare their members, as in all(weight(i) == 1 for i in agents)"
INDEX = "call a word with round brackets, as in V(i, j, x), and loop over a collection, as in for x in S"
EXTREME = "compare the numbers themselves, as in max(V(i, j, x) for x in S)"
NAMES = "the names are agents, holders, items, allocations, n, m and the parameters of this function"

_PAIRS = "write one loop for each variable, as in for i in agents for j in agents if i != j"
_WHOLE = "multiply out: for a whole k, k <= m // n is k * n <= m"
_EXACT = "leave it out, since numbers are exact: two thirds is 2 / 3"
_PLAIN = "leave it out, since a collection such as bundle(A, i) serves as it is"
_SUBSETS = "loop over subsets, as in for T in subsets(S) if len(T) == 2"
_EACH = "use a generator, as in sum(V(i, j, x) for x in S if V(i, j, x) > 0)"

# Each form in words, its kinds of node, and its remedy.
FORMS: list[tuple[str, list[type], str]] = [
    ("an attribute", [ast.Attribute], f"use words such as bundle(A, i) and len(S); {WITHOUT}"),
    ("an import", [ast.Import, ast.ImportFrom], "delete it, since the words of the language need none"),
    (
        "a loop statement",
        [ast.For, ast.While, ast.AsyncFor],
        "loop inside all, any or sum, as in return all(utility(i, A) >= 0 for i in agents)",
    ),
    (
        "an assignment",
        [ast.Assign, ast.AugAssign, ast.AnnAssign, ast.NamedExpr],
        "give the value a function of its own, as in def share(i): return value(i, items) / n",
    ),
    ("an if statement", [ast.If], "write return a if condition else b"),
    ("a lambda", [ast.Lambda], f"define a function with def; with min and max, {EXTREME}"),
    (
        "a list written out",
        [ast.List],
        f"write max(a, b) for numbers, and len(S) == 0 for no items; {WITHOUT}",
    ),
    ("a tuple", [ast.Tuple], f"{_PAIRS}; also write V(i, j, x), and k == i or k == j"),
    ("a set", [ast.Set, ast.SetComp], WITHOUT),
    ("a dict", [ast.Dict, ast.DictComp], "write a function, as in def size(A, j): return len(bundle(A, j))"),
    ("a slice", [ast.Slice], f"a collection has no order, so {_SUBSETS}"),
    ("a string", [ast.JoinedStr], ""),
    ("unpacking with *", [ast.Starred], EXTREME),
    ("the operator **", [ast.Pow], "multiply, as in n * n"),
    ("the operator //", [ast.FloorDiv], _WHOLE),
    ("the operator %", [ast.Mod], "S has an even size if any(2 * len(T) == len(S) for T in subsets(S))"),
    ("the operator is", [ast.Is, ast.IsNot], "write == or !="),
    (
        "an operator on bits or sets",
        [ast.BitAnd, ast.BitOr, ast.BitXor, ast.Invert, ast.LShift, ast.RShift],
        f"join conditions with the words and, or and not; {SETS}",
    ),
]
STRING = "a text names no agent or item, so speak of them all, as in for i in agents"
NONE = "test for an empty collection with len(S) == 0, or give min and max a number, as in default=0"

_FUNCTIONS = {
    "range enumerate": "agents and items are no numbers, so loop as in for i in agents or for x in items",
    "set frozenset list tuple reversed": _PLAIN,
    "sorted": f"a collection has no order, so {EXTREME}",
    "float int bool Fraction Decimal": _EXACT,
    "floor ceil round divmod": _WHOLE,
    "zip product": _PAIRS,
    "combinations powerset": f"{_SUBSETS}; for pairs, {_PAIRS}",
    "map filter": _EACH,
    "mean average": "divide a sum, as in sum(utility(i, A) for i in agents) / n",
    "pow sqrt": "multiply, as in n * n",
}
# By the kind that is due and the kind that was found.
KINDS = {
    ("collection of item", "item"): "the value of one item is V(i, own(i), x)",
    ("item", "collection of item"): "the value of several items is value(i, S)",
    ("allocation", "collection of item"): "the value of a bundle is value(i, S)",
    ("collection of item", "allocation"): "write utility(i, A), or value(i, bundle(A, i))",
    ("agent", "number"): "no agent has a number, so speak of them all, as in for i in agents",
    ("item", "number"): "no item has a number, so speak of them all, as in for x in items",
    ("number", "agent"): "for each pair, write for i in agents for j in agents if i != j",
    ("number", "item"): EXTREME,
    ("number", "collection of item"): (
        f"its size is len(S), and its worth value(i, S); S is within T if all(x in T for x in S); {SETS}"
    ),
}

_PARAMETERS = {"agent": "i", "holder": "j", "item": "x", "allocation": "A", "number": "a"}


def for_word(name: str, kinds: tuple[str, ...]) -> str:
    """How a word is called."""
    letters = [_PARAMETERS.get(kind, "S") for kind in kinds]
    shown = ", ".join(letters).replace("j, j", "j, k")
    return f"write {name}({shown})" + "; what i gains from holding x is V(i, own(i), x)" * (name == "V")


def for_function(name: str, words: list[str]) -> str:
    """For a function that the text does not define."""
    known = (remedy for names, remedy in _FUNCTIONS.items() if name in names.split())
    return next(known, f"define it with def, or use one of {', '.join(words)}")
