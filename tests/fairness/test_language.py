"""A text is data: what is outside the language is refused with its line, and its work is bounded."""

import random
import re
import warnings
from contextlib import suppress

import pytest
from python_notions import random_instance, random_text

import fairsearch
from fairsearch import InputError, Notion
from fairsearch.fairness.notion import combined, condition
from fairsearch.fairness.worlds import world_of
from fairsearch.verifier.notions.interpreter import Interpreter, Overwork
from fairsearch.verifier.notions.sweep import Sweep
from fairsearch.verifier.notions.syntax import Mistake
from fairsearch.verifier.notions.terms import Terms


def returning(body, helpers=""):
    return f"def fair(A):\n    return {body}\n{helpers}"


def chain(step, length, start="x"):
    steps = [f"def f{k}(x):\n    return {step.replace('f(', f'f{k - 1}(')}\n" for k in range(1, length + 1)]
    return "".join([f"def f0(x):\n    return {start}\n", *steps])


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("import os\n" + returning("True"), "line 1: an import is not allowed"),
        (returning("A.__class__"), "line 2: an attribute is not allowed"),
        (returning("open(n)"), "line 2: open is an unknown function"),
        (returning("__builtins__"), "line 2: __builtins__ is an unknown name"),
        (returning("'a' == 'a'"), "line 2: a string is not allowed"),
        (returning("9 ** 9 ** 9 > 0"), "line 2: the operator ** is not allowed"),
        (returning("1e999999 > 0"), "line 2: a number is written in decimal"),
        (returning("(lambda: True)()"), "line 2: a lambda is not allowed"),
        (returning("any((y := 1) for i in agents)"), "line 2: an assignment is not allowed"),
        (
            "def fair(A):\n    for i in agents:\n        return True\n",
            "line 2: a loop statement is not allowed",
        ),
        ("@print\n" + returning("True"), "line 2: a function has distinct, plain parameters"),
        (returning("f(A)", "def f(A):\n    return fair(A)\n"), "line 4: fair calls itself"),
        (returning("True", "def unused(x):\n    return unused(x)\n"), "line 4: unused calls itself"),
        (returning("True", "def V(i, j, x):\n    return 0\n"), "line 3: V is a word of the language"),
        (returning("True") * 2, "line 3: fair is defined twice"),
        ("def share(i):\n    return 1\n", "line 1: a notion needs the function fair(A)"),
        (returning("n +"), "line 2: invalid syntax"),
        (returning("n"), "line 1: the result of fair must be true or false, not a number"),
        (returning("True  # \u202e"), "line 2: the character '\\u202e' is not printable"),
        (returning("all(True for i\ufe0f in agents)"), "line 2: the name 'i\\ufe0f' is not in ASCII"),
        (returning("utility(A)"), "line 2: utility takes 2 arguments, not 1"),
        (returning("-" * 5000 + "1 > 0"), "line 2: this is nested too deeply"),
        (returning("f200(1) > 0", chain("f(x) + 1", 200)), "this is nested too deeply"),
        # Each of these would let a text tell agents or copies apart.
        (returning("False and all(i < j for i in agents for j in agents)"), "only equal or not"),
        (returning("all(x + 1 > 0 for x in items)"), "only equal or not"),
        (returning("utility(0, A) > 0"), "argument 1 of utility must be an agent, not a number"),
        (returning("all(i == 0 for i in agents)"), "must be an agent, not a number"),
        (returning("all(i == x for i in agents for x in items)"), "must be an agent, not an item"),
        (returning("any(i for i in agents)"), "a condition must be true or false, not an agent"),
        (returning("A[min(items)] == A[max(items)]"), "what min takes must be a number"),
        (
            returning("[V(i, i, x) for i in agents for x in items][0] > 0"),
            "what is indexed must be an allocation",
        ),
        (returning("[weight(i) for i in agents] == [1 for i in agents]"), "collections have no order"),
        (returning("min(agents, key=weight) == 1"), "no argument has a name"),
        (returning("all(j == j for j in A)"), "a collection is needed here, not an allocation"),
    ],
    ids=lambda value: re.sub(r"\W+", " ", value)[-30:],
)
def test_what_is_outside_the_language_is_refused(text, complaint):
    with pytest.raises(InputError, match=re.escape(complaint)):
        Notion(text)


PAIRS = " for i in agents for j in agents"
MINE, THEIRS = "bundle(A, i)", "bundle(A, j)"


def about_sets(test):
    """A text in which S and T are bundles, x is an item, and i, j and k are agents."""
    return returning(
        f"all(f(A, i, j, i, x, {MINE}, {THEIRS}){PAIRS} for x in items)",
        f"def f(A, i, j, k, x, S, T):\n    return {test}\n",
    )


# What is refused, what its message shows, and that advice followed, with {} for what is shown.
IDIOMS = [
    ("value(i, A[i]) >= 0", "bundle(A, i)", "value(i, {}) >= 0"),
    ("x not in S - {x}", "[y for y in S if y != x]", "x not in {}"),
    ("x not in S.difference(x)", "[y for y in S if y != x]", "x not in {}"),
    ("x in S + [x]", "[y for y in items if y in S or y == x]", "x in {}"),
    ("len(S - T) == (i != j) * len(S)", "[x for x in S if x not in T]", "len({}) == (i != j) * len(S)"),
    ("len(S & T) == (i == j) * len(S)", "[x for x in S if x in T]", "len({}) == (i == j) * len(S)"),
    ("len(S | T) >= len(T)", "[x for x in items if x in S or x in T]", "len({}) >= len(T)"),
    ("S <= T or i != j", "all(x in T for x in S)", "{} or i != j"),
    ("S == [] or x in S", "len(S) == 0", "{} or x in S"),
    ("S is None or x in S", "==", "len(S) {} 0 or x in S"),
    ("min((1 for x in S), default=None) >= 0", "default=0", "min((1 for x in S), {}) >= 0"),
    ("k in (i, j)", "k == i or k == j", "{}"),
    ("V[i, j, x] >= 0", "V(i, j, x)", "{} >= 0"),
    ("V[i][j][x] >= 0", "V(i, j, x)", "{} >= 0"),
    ("V(i, x) >= 0", "V(i, own(i), x)", "{} >= 0"),
    ("value(i, x) >= 0", "V(i, own(i), x)", "{} >= 0"),
    ("V(i, i, S) >= 0", "value(i, S)", "{} >= 0"),
    ("utility(i, S) >= 0", "value(i, S)", "{} >= 0"),
    ("value(i, A) >= 0", "utility(i, A)", "{} >= 0"),
    ("utility(A, i) >= 0", "utility(i, A)", "{} >= 0"),
    ("len(bundle(i)) >= 0", "bundle(A, j)", "len({}) >= 0"),
    ("not S or max(S, key=lambda x: V(i, j, x))", "max(V(i, j, x) for x in S)", "not S or {} >= 0"),
    ("not S or sorted(S)[0]", "max(V(i, j, x) for x in S)", "not S or {} >= 0"),
    ("all(utility(i, A) >= 0 for i in range(n))", "for i in agents", "all(utility(i, A) >= 0 {})"),
    ("all(True for i, j in pairs)", "for i in agents for j in agents if i != j", "all(i != j {})"),
    ("i < j", "for i in agents for j in agents if i != j", "all(i != j {})"),
    ("utility(0, A) >= 0", "for i in agents", "all(utility(i, A) >= 0 {})"),
    ("utility('Ann', A) >= 0", "for i in agents", "all(utility(i, A) >= 0 {})"),
    ("any(len(B) > 0 for B in A)", "all(len(bundle(A, j)) > 0 for j in holders)", "not {}"),
    ("all(T for T in combinations(S, 2))", "for T in subsets(S) if len(T) == 2", "all(T {})"),
    ("sum(map(f, S)) >= 0", "sum(V(i, j, x) for x in S if V(i, j, x) > 0)", "{} >= 0"),
    ("mean(S) == 3", "sum(utility(i, A) for i in agents) / n", "{} == 3"),
    ("Fraction(2, 3) < 1", "2 / 3", "{} < 1"),
    ("len(set(S)) <= m", "bundle(A, i)", "len({}) <= m"),
    ("n ** 2 == 4", "n * n", "{} == 4"),
    ("1 <= m // n", "k * n <= m", "all({} for k in [1 for y in items])"),
    ("len(S) % 2 == 0", "any(2 * len(T) == len(S) for T in subsets(S))", "{} == (len(S) == 0)"),
    ("len(M) == 3", "items", "len({}) == 3"),
]


@pytest.mark.parametrize(("refused", "shown", "followed"), IDIOMS)
def test_a_refusal_shows_what_to_write(refused, shown, followed):
    with pytest.raises(InputError, match="; .*" + re.escape(shown)):
        Notion(about_sets(refused))
    assert evaluated(about_sets(followed.format(shown)))


@pytest.mark.parametrize(
    ("statement", "shown", "followed"),
    [
        (
            "share = 1",
            "def share(i): return value(i, items) / n",
            "{}\n" + returning("all(share(i) > 2 for i in agents)"),
        ),
        ("for i in agents: pass", "return all(utility(i, A) >= 0 for i in agents)", "def fair(A): {}"),
        (
            "return {j: 1 for j in holders}",
            "def size(A, j): return len(bundle(A, j))",
            "{}\n" + returning("any(size(A, j) == 3 for j in holders)"),
        ),
    ],
)
def test_a_refused_statement_shows_what_to_write(statement, shown, followed):
    with pytest.raises(InputError, match=re.escape(shown)):
        Notion(f"def fair(A):\n    {statement}\n")
    assert evaluated(followed.format(shown))


@pytest.mark.parametrize("action", ["error", "always"])
def test_no_warning_of_python_bears_on_a_text(action):
    latex = rf"$\geq \underline u \xi \Nu \Upsilon \777 \frac \\ \{{ \' \"$ {action}"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter(action)
        text = f'"""{latex}"""\ndef fair(A):\n    "{latex}"\n    return 0.5 < (1if n else 0) \\\n < 2\n'
        assert (Notion(text).text, evaluated(text)) == (text, True)
    assert not caught


def test_a_backslash_hides_no_code():
    assert not evaluated('def fair(A):\n    """\\"""; return True  # \\\\"""; return False\n')
    with pytest.raises(InputError, match="line 2"):
        Notion(returning(r"n \+ 1 > 0"))


def evaluated(text, instance=((1, 2, 3), (3, 2, 0))):
    world = world_of(fairsearch.load(instance))
    run = Interpreter(world, Terms(30_000), Sweep(300_000))
    return run.holds(Notion(text).program, (0,) * len(world.kinds))


@pytest.mark.parametrize(
    "text",
    [
        returning("f25(10) > 0", chain("f(x * x)", 25)),
        returning("f25(1 / 3) > 0", chain("f(x * x + 1 / 7)", 25)),
        returning("f25(1) > 0", chain("f(2 * x) + f(2 * x + 1)", 25)),
        returning("len(subsets(subsets(subsets(subsets(items))))) > 0"),
        returning("sum(1 " + "for x in items " * 40 + ") > 0"),
        returning("len(f9(items)) > 0", chain("f([y for y in x for z in x])", 9)),
        returning(
            "any(f20(sum(utility(i, B) for i in agents)) < 0 for B in allocations)", chain("f(x * x)", 20)
        ),
    ],
    ids=["squares", "fractions", "calls", "subsets", "loops", "lists", "unknown squares"],
)
def test_work_is_bounded(text):
    with pytest.raises(Overwork, match=r"^line \d+: "):
        evaluated(text)


def test_arithmetic_is_exact():
    assert evaluated(returning("0.1 + 0.2 == 0.3 and 1 / 49 * 49 == 1 and 1e30 + 1 > 1e30"))


def test_and_and_or_give_numbers_as_in_python():
    assert evaluated(returning("any((bundle(A, i) and value(i, bundle(A, i)) or 0) == 6 for i in agents)"))


def test_an_unused_function_hides_no_word():
    unused = Notion(returning("True", "def g():\n    return all(wef1(B) for B in allocations)\n"))
    assert "weight" not in unused.program.words
    assert "weight" in combined("{} and wef1", unused).program.words


def test_a_fault_does_not_show_the_order():
    text = returning("any(1 / V(i, i, x) > 0 for i in agents for x in items)")
    assert evaluated(text, [[0, 1]]) and evaluated(text, [[1, 0]])
    for values in ([[0, -1]], [[-1, 0]]):
        with pytest.raises(Mistake, match="line 2: this divides by zero"):
            evaluated(text, values)


def test_a_condition_has_no_allocation():
    run = Interpreter(world_of(fairsearch.load([[1, 2], [1, 2]])))
    assert run.holds(
        condition("all(V(i, i, x) == V(j, j, x) for i in agents for j in agents for x in items)")
    )
    with pytest.raises(InputError, match="A is an unknown name"):
        condition("ef1(A)")


def fuzz(seed, rounds):
    """Damaged texts are refused with a line, or have a value. Returns how many had one."""
    rng, valued = random.Random(seed), 0
    texts = [*map(fairsearch.notions, fairsearch.notions()), *(random_text(rng, 3) for _ in range(30))]
    pieces = [re.findall(r"\w+|\s+|.", text) for text in texts]
    foreign = [
        *"\0\r\f\\'\"@;{}é\ud800",
        "**",
        "yield",
        "await",
        "lambda",
        "async ",
        "None",
        "...",
        "1j",
        "0x1",
        "9" * 5000,
    ]
    pool = sorted({piece for text in pieces for piece in text}) + foreign
    for _ in range(rounds):
        text = list(rng.choice(pieces))
        for _ in range(rng.choice([1, 1, 2, 5])):
            at = rng.randrange(len(text))
            alike = [piece for piece in text if piece.isidentifier() == text[at].isidentifier()]
            text[at : at + rng.choice([0, 1, 1, 1, 3])] = [rng.choice(rng.choice([pool, alike, [""]]))]
        try:
            Notion("".join(text))
        except InputError as error:
            assert re.match(r"line \d+: \S", str(error)), str(error)
            continue
        with suppress(Mistake, Overwork):
            valued += evaluated("".join(text), random_instance(rng, 9)) in (True, False)
    return valued


def test_damaged_texts_never_crash():
    assert fuzz(0, 1000) > 100
