"""EF-c or EFX joined by `and` to a text, `balanced`, and the names ef2, ef3 and so on."""

import pytest
from constraints import admissible, drawn, is_balanced
from definitions import World, any_document
from helpers import ROOT

import fairsearch
from fairsearch import Notion
from fairsearch.fairness.constraints import side_constraints
from fairsearch.fairness.notion import read_notion
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.workers import call
from fairsearch.solving.texts import decide, parts, searches
from fairsearch.verifier.notions.joined import Joined, joined
from fairsearch.verifier.notions.program import tokens

FAULTS = ROOT / "tests" / "cases" / "faults"
EVEN = FAULTS / "even-sizes.notion"


@pytest.mark.parametrize(
    ("combination", "expected"),
    [
        ("ef1 and po", Joined("ef", 1, ("po",), False)),
        ("(balanced and ef3) and (ef12 and (efx))", Joined("efx", 1, ("balanced",), True)),
        ("efx and ef and not ef1", Joined("ef", 0, ("not", "ef1"), False)),
        ("(po or mms) and ef2", Joined("ef", 2, ("(", "po", "or", "mms", ")"), False)),
        ("ef1 and not balanced", Joined("ef", 1, ("not", "balanced"), False)),
        ("ef1 and po or mms", None),
        ("not (ef1 and po)", None),
        ("not ef1 and po", None),
        ("(ef1 or po) and mms", None),
        ("ef1", None),
    ],
)
def test_only_what_must_hold_is_taken_apart(combination, expected):
    assert joined(tokens(combination)) == expected


@pytest.mark.parametrize("seed", range(12))
def test_the_texts_of_ef_c_and_balanced_match_their_definitions(seed):
    world, c = World(any_document(seed)), 2 + seed % 2 * (seed % 3 == 0)
    instance = fairsearch.load(world.document)
    instance = instance.to_externalities() if instance.model == "asymmetric" else instance
    for name, expected in (
        (f"ef{c}", world.fair(c)),
        ("balanced", [a for a in world.allocations() if is_balanced(world, a)]),
    ):
        listed = fairsearch.allocations(instance, notion=Notion(name)).allocations
        assert sorted(map(world.owners, listed)) == sorted(expected)


def test_every_search_for_a_joined_text_matches_the_definition_and_is_certified():
    def outcomes():
        found = []
        for seed in range(15):
            (world, arguments), name = drawn(seed), ["ef", "ef1", "efx"][seed // 3 % 3]
            c, arguments = {"ef": 0, "ef1": 1, "efx": None}[name], arguments if seed % 2 else {}
            fair = [
                a for a in admissible(world, arguments) if world.is_fair(a, c) and not is_balanced(world, a)
            ]
            instance, notion = fairsearch.load(world.document), read_notion(f"{name} and not {EVEN}")
            given = {"give": None, "deny": None, "apart": None, "capacity": None} | arguments
            for search in (searches.by_model, searches.by_sat, parts.by_part):
                question = searches.TextQuestion(
                    instance, notion, seed, False, True, side_constraints(instance, **given)
                )
                for finding in list(search(question))[-1:]:
                    result = decide._concluded(question, finding, None, Deadline.after(None))
                    right = world.owners(result.allocation) in fair if result.allocation else not fair
                    kind = next(iter(finding.verdict.refutation or ["allocation"]))
                    found.append((kind, right and fairsearch.verify(result.certificate).valid))
        return found

    assert set(call(outcomes, Deadline.after(None))) == {
        ("allocation", True),
        ("joined", True),
        ("envy", True),
    }


@pytest.mark.parametrize("rest", ["balanced", EVEN])
def test_even_sizes_do_not_cost_ef1_its_methods(rest):
    for instance in FAULTS / "binary-8x30.json", fairsearch.construct("hadamard", 17):
        result = fairsearch.solve(instance, notion=f"ef1 and {rest}", certify=True)
        sizes = [sum(bundle.values()) for bundle in result.allocation.values()]
        assert max(sizes) - min(sizes) <= 1 and fairsearch.check(instance, result, c=1).fair
        assert fairsearch.verify(result.certificate).valid


@pytest.mark.parametrize("rest", ["balanced", EVEN])
def test_a_joined_none_has_the_proof_of_its_part(rest):
    certificate = fairsearch.solve(
        ROOT / "models" / "hub-31.json", notion=f"ef1 and {rest}", certify=True
    ).certificate
    assert certificate["proof"]["refutation"].keys() == {"envy"} and fairsearch.verify(certificate).valid
    for weaker in ("ef1 or", "not ef1 and"):
        forged = {**certificate, "claim": {**certificate["claim"]}}
        forged["claim"]["notion"] = forged["claim"]["notion"].replace("ef1 and", weaker)
        assert not fairsearch.verify(forged).valid


def test_balance_can_be_what_makes_it_fail():
    instance = [[9, 1, 1, 1]] * 2
    assert fairsearch.solve(instance, notion="efx").status == "exists"
    certificate = fairsearch.solve(instance, notion="efx and balanced", certify=True).certificate
    assert certificate["claim"]["kind"] == "none" and fairsearch.verify(certificate).valid
    certificate["claim"]["notion"] = "efx and not balanced"
    assert not fairsearch.verify(certificate).valid


def test_a_name_stands_only_for_its_own_c():
    assert fairsearch.solve([[1, 1, 1], [1, 1, 1]], notion="EF-3").c == 3
    certificate = fairsearch.solve([[1, 1, 1], [1, 1, 1]], notion="ef3 and po", certify=True).certificate
    assert fairsearch.verify(certificate).valid
    certificate["claim"]["texts"]["ef3"] = fairsearch.notions("ef4")
    assert fairsearch.verify(certificate).reason == "the text given for ef3 is not the built-in one"
    with pytest.raises(fairsearch.InputError, match="c does not apply to EF2"):
        fairsearch.prove("binary", 2, items=2, c=1, notion="ef2")


def test_a_text_keeps_its_own_function_of_a_built_in_name():
    text = "def balanced(A):\n    return False\ndef ef2(A):\n    return False\n"
    notion = Notion(f"{text}def fair(A):\n    return balanced(A) or ef2(A)\n")
    result = fairsearch.solve([[1], [1]], notion=notion, certify=True)
    assert result.status == "none" and fairsearch.verify(result.certificate).valid
    assert (
        fairsearch.solve([[1], [1]], notion="def fair(A): return balanced(A) and ef7(A)").status == "exists"
    )
