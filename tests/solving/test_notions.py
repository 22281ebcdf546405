"""EFX and groups in `check`, `solve`, `allocations`, `shrink` and `verify`."""

import copy
import random

import pytest
from definitions import World, any_document, asked, grouped_document
from helpers import case

import fairsearch
from fairsearch import InputError, Instance
from fairsearch.model.fairness import Fairness
from fairsearch.model.reduction import reduce
from fairsearch.solving import enumeration
from fairsearch.solving.portfolio import BACKENDS
from fairsearch.solving.question import Question
from fairsearch.verifier.bundles import BundleSearch

NO_EFX, COUPLES = case("no-efx-3x7"), case("couples-3x5")


@pytest.mark.parametrize("consensus", [False, True])
@pytest.mark.parametrize("c", [None, 0, 1])
def test_check_and_verify_judge_an_allocation_by_the_definition(c, consensus):
    verdicts = set()
    for seed in range(90):
        world = World(any_document(seed))
        owners = random.Random(seed).choice(list(world.allocations()))
        fair, instance = world.is_fair(owners, c, consensus), fairsearch.load(world.document)
        result = fairsearch.check(instance, world.named(owners), consensus=consensus, **asked(c))
        assert (result.fair, bool(result.unfair)) == (fair, not fair)
        claim = {"kind": "exists", "c": 1, "consensus": consensus} | asked(c)
        counts = {who: {x: held.count(x) for x in held} for who, held in world.named(owners).items()}
        certificate = {"version": 1, "claim": claim, "instance": instance.to_dict()}
        assert fairsearch.verify(certificate | {"proof": {"allocation": counts}}).valid == fair
        verdicts.add(fair)
    assert verdicts == {False, True}


@pytest.mark.parametrize("backend", ["auto", *(name for name, one in BACKENDS.items() if one.complete)])
@pytest.mark.parametrize("c", [None, 0, 1])
def test_solve_matches_the_definition(c, backend, without_forking):
    without_forking(backend)
    if c is None and backend != "auto" and not BACKENDS[backend].any_notion:
        with pytest.raises(InputError, match=f"the {backend} back end .* does not decide EFX"):
            fairsearch.solve(NO_EFX, notion="efx", backend=backend)
        return
    answers = set()
    for seed in range(45):
        world = World(any_document(seed) if c is None else grouped_document(seed))
        consensus = seed % 2 == 0
        fair = world.fair(c, consensus)
        result = fairsearch.solve(
            world.document, consensus=consensus, backend=backend, certify=True, **asked(c)
        )
        assert result.status == ("exists" if fair else "none")
        assert not fair or world.owners(result.allocation) in fair
        assert fairsearch.verify(result.certificate).valid
        answers.add(result.status)
    assert answers == {"exists", "none"}


def test_the_verifiers_search_matches_the_definition_of_efx():
    for seed in range(150):
        world, consensus = World(any_document(seed)), seed % 2 == 0
        question = Question(reduce(fairsearch.load(world.document)), Fairness.checked(None, consensus, "efx"))
        assert (BundleSearch(*question.terms, 10**6).run() is None) == (not world.fair(None, consensus))


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("c", [None, 0, 1, 2])
@pytest.mark.usefixtures("without_forking")
def test_allocations_are_those_of_the_definition(c, compiled, monkeypatch):
    if compiled:
        monkeypatch.setattr(enumeration, "_FEW_LOG10", -1)
    for seed in range(40):
        world, consensus = World(any_document(seed)), seed % 4 == 1
        fair = world.fair(c, consensus)
        result = fairsearch.allocations(world.document, consensus=consensus, **asked(c))
        assert (result.status, result.count, result.lower_bound) == ("complete", len(fair), False)
        assert sorted(map(world.owners, result.allocations)) == fair


def test_items_with_different_names_are_counted_apart():
    assert fairsearch.allocations([[1] * 40] * 2, 0, count=True).count == 137_846_528_820
    assert fairsearch.allocations(Instance([[1]] * 2, copies=[40]), 0).count == 1
    some = fairsearch.allocations([[1] * 40] * 2, 0, limit=7).allocations
    assert len({repr(allocation) for allocation in some}) == 7


def test_a_count_that_was_cut_short_says_so(cli):
    result = cli("allocations", case("binary-40x100"), "--c", 2, "--limit", 3, "--json")
    assert (result.code, result.json["status"], result.json["lower_bound"]) == (0, "limit", True)
    assert len(result.json["allocations"]) == 3 <= result.json["count"]
    assert all(fairsearch.check(case("binary-40x100"), one, c=2).fair for one in result.json["allocations"])
    result = cli("allocations", case("binary-40x100"), "--c", 2, "--count", "--time-limit", 0)
    assert result.code == 3
    assert "lower bound" in result.out


def test_allocations_are_rows_for_pandas():
    import pandas

    frame = pandas.DataFrame(fairsearch.allocations(COUPLES, 2, limit=4).allocations)
    assert (frame.shape, list(frame.columns)) == ((4, 3), ["a", "b", "c"])


def test_the_published_cases(cli):
    assert (
        cli("solve", NO_EFX, "--notion", "efx", "--certificate", "efx.json", "--json").json["status"]
        == "none"
    )
    assert "no complete EFX allocation" in cli("verify", "efx.json").out
    assert cli("allocations", NO_EFX, "--notion", "efx", "--json").json["allocations"] == []
    listed = cli("allocations", NO_EFX, "--c", 1, "--json").json
    assert listed["count"] == len(listed["allocations"]) == 510
    fairsearch.save(listed["allocations"][0], "one.json")
    checked = cli("check", NO_EFX, "one.json", "--notion", "efx", "--json")
    assert (checked.code, checked.json["fair"], checked.json["c"]) == (1, False, 1)
    assert cli("solve", COUPLES, "--c", 1, "--certificate", "couples.json").out.startswith("none")
    assert "(agents: 6, groups: 3, items: 5) has no complete EF-1" in cli("verify", "couples.json").out


def changed(certificate, part, **changes):
    forged = copy.deepcopy(certificate)
    forged[part] = {key: value for key, value in (forged[part] | changes).items() if value != "gone"}
    return forged


def test_a_claim_that_is_changed_or_not_understood_is_rejected():
    efx = fairsearch.solve(NO_EFX, notion="efx", certify=True).certificate
    couples = fairsearch.solve(COUPLES, 1, certify=True).certificate
    apart = {name: [name] for name in couples["instance"]["agents"]}
    for forged in [
        *(changed(efx, "claim", notion=notion) for notion in ("gone", "ef", "EFX", "prop", None, ["efx"])),
        *(changed(efx, "claim", c=c) for c in (0, 2)),
        changed(efx, "claim", kind="optimal"),
        changed(efx, "claim", graph=[]),
        changed(couples, "instance", groups="gone"),
        changed(couples, "instance", version=1),
        changed(couples, "instance", groups=apart),
        changed(couples, "instance", groups={"a": ["a1", "a2"], "b": ["b1", "b2"], "c": ["c1", "c1"]}),
        changed(couples, "instance", groups=couples["instance"]["groups"] | {"d": []}),
    ]:
        assert not fairsearch.verify(forged).valid


@pytest.mark.parametrize(("name", "c"), [(NO_EFX, None), (COUPLES, 1), (COUPLES, 0)])
def test_shrinking_keeps_the_notion_and_the_groups(name, c):
    result = fairsearch.shrink(name, certify=True, **asked(c))
    assert result.status == "minimal"
    assert bool(result.instance.groups) == (name == COUPLES)
    assert fairsearch.verify(result.certificate).valid
    assert not World(result.instance.to_dict()).fair(c)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", NO_EFX, "--notion", "efx", "--c", 2], "c does not apply to EFX"),
        (["solve", NO_EFX, "--notion", "nash"], "not 'nash'"),
        (["allocations", NO_EFX], "needs a c or a notion"),
        (["allocate", COUPLES, "--method", "random"], "groups"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(cli, arguments, cause):
    result = cli(*arguments)
    assert (result.code, result.out) == (2, "")
    assert cause in result.err
