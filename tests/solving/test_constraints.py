"""Side constraints, against brute force on instances with equal items and equal agents."""

import copy
from collections import Counter
from dataclasses import replace
from functools import cache

import pytest
from constraints import admissible, drawn, is_balanced, meets
from definitions import asked
from helpers import ROOT, case

import fairsearch
from fairsearch import InputError, Instance
from fairsearch.fairness.constraints import side_constraints
from fairsearch.model.allocation import counted
from fairsearch.model.fairness import Fairness
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.workers import call
from fairsearch.solving import constrained, enumeration
from fairsearch.solving.backends import local
from fairsearch.solving.backends.bundles.search import Listing
from fairsearch.solving.bounds import Bounds
from fairsearch.solving.portfolio import BACKENDS
from fairsearch.solving.question import Question
from fairsearch.solving.schedule import for_envy
from fairsearch.solving.trees.prover import grow_tree
from fairsearch.verifier.bundles import BundleSearch
from fairsearch.verifier.reading import Rejected
from fairsearch.verifier.trees import check_tree

# In the later ones, it is the constraints that leave no fair allocation.
SEEDS = [*range(24), 30, 79, 87, 88, 99, 101, 102, 115, *range(31, 45), 135, 139, 175, 177, 181, 187]
HEIRS = Instance({"Ann": {"car": 6, "piano": 4, "hat": 1}, "Bo": {"car": 5, "piano": 3, "hat": 1}})


@cache
def example(seed):
    """The world, the constraints, the c (None for EFX), and the fair allocations that meet them."""
    world, arguments = drawn(seed)
    c = [0, 1, 1, None][seed % 4]
    return (
        world,
        arguments,
        c,
        [owners for owners in admissible(world, arguments) if world.is_fair(owners, c)],
    )


def posed(seed):
    world, arguments, c, fair = example(seed)
    instance = fairsearch.load(world.document)
    given = {"give": None, "deny": None, "apart": None, "capacity": None} | arguments
    fairness = Fairness.checked(c, False, "efx" if c is None else "ef")
    question = Question.about(instance, fairness, seed, side_constraints(instance, **given))

    def owners(counts):
        by_item = question.reduced.expand(counts)
        return tuple(
            h for column in by_item.T.tolist() for h, count in enumerate(column) for _ in range(count)
        )

    return question, owners, fair


def test_the_examples_need_their_constraints():
    kinds = Counter(
        "fair" if fair else "impossible" if not admissible(world, arguments) else bool(world.fair(c))
        for world, arguments, c, fair in map(example, SEEDS)
    )
    assert min(kinds[kind] for kind in ("fair", "impossible", True, False)) >= 3, kinds


@pytest.mark.kernels
@pytest.mark.parametrize("name", ["brute", "bundles", "cpsat", "sat"])
def test_each_complete_back_end_matches_the_definition(name):
    def mistakes():
        found = []
        for seed in SEEDS:
            question, owners, fair = posed(seed)
            counts = BACKENDS[name].decide(question).counts
            if (owners(counts) not in fair) if counts is not None else fair:
                found.append(seed)
        return found

    assert call(mistakes, Deadline.after(None)) == []


@pytest.mark.kernels
def test_local_search_never_leaves_the_constraints_and_finds_what_there_is():
    found = 0
    for seed in SEEDS:
        (question, owners, fair), (world, arguments, _, _) = posed(seed), example(seed)
        if fair:
            instance, start = fairsearch.load(world.document), admissible(world, arguments)[0]
            counts = counted(instance, world.named(start))
            restarts = local.Restarts(replace(question, start=question.reduced.merge(counts)))
            verdicts = [verdict for _ in range(4) if (verdict := restarts.run())]
            assert verdicts and all(owners(verdict.counts) in fair for verdict in verdicts), seed
            found += 1
    assert found > 15


@pytest.mark.kernels
def test_both_lists_have_each_fair_allocation_once():
    for seed in SEEDS:
        question, owners, fair = posed(seed)
        by_walk = sorted(owners(counts) for batch in enumeration.walk(question) for counts in batch)
        by_bundles = sorted(owners(counts) for batch in Listing(question).batches() for counts in batch)
        assert by_walk == by_bundles and set(by_walk) <= set(fair) and bool(by_walk) == bool(fair), seed


def test_no_worker_of_auto_refutes_what_is_there(monkeypatch):
    """Each runs alone, as any of them may win the race."""
    monkeypatch.setattr("os.nice", lambda _: 0)
    relaxed = 0
    for seed in SEEDS:
        question, _, fair = posed(seed)
        for entry in for_envy(question):
            if entry.name in ("shares", "sizes", "tallies"):
                bounds = list(entry.run(Bounds(question, question.c)))
                assert not (fair and bounds) and all(bound.verdict.counts is None for bound in bounds)
                relaxed += len(bounds)
    assert relaxed >= 3


@pytest.mark.parametrize("seed", SEEDS[:32])
def test_solve_allocations_and_check_agree_with_the_definition(seed):
    world, arguments, c, fair = example(seed)
    result = fairsearch.solve(world.document, certify=True, **asked(c), **arguments)
    assert result.status == ("exists" if fair else "none") and result.certified
    assert not fair or world.owners(result.allocation) in fair
    verdict = fairsearch.verify(result.certificate, instance=world.document)
    assert verdict.valid and "under the constraints (" in verdict.statement
    assert verdict.claim["constraints"] == result.constraints
    listed = fairsearch.allocations(world.document, **asked(c), **arguments)
    assert sorted(map(world.owners, listed.allocations)) == sorted(fair) and listed.count == len(fair)
    for owners in list(world.allocations())[seed % 7 :: 23]:
        checked = fairsearch.check(world.document, world.named(owners), **asked(c), **arguments)
        assert checked.fair == (owners in fair) and bool(checked.broken) != meets(world, owners, **arguments)


@pytest.mark.parametrize("seed", SEEDS[36:50])
def test_the_least_c_is_among_the_allocations_that_meet_the_constraints(seed):
    world, arguments, _, _ = example(seed)
    allowed = admissible(world, arguments)
    least = next((c for c in range(9) if any(world.is_fair(owners, c) for owners in allowed)), None)
    result = fairsearch.solve(world.document, certify=True, **arguments)
    assert (result.status, result.c, result.upper) == ("optimal" if allowed else "none", least, least)
    assert fairsearch.verify(result.certificate).valid


@pytest.mark.parametrize("seed", [seed for seed in SEEDS[:24] if seed % 3 and seed % 4 in (1, 2)])
def test_welfare_and_texts_keep_to_the_constraints(seed):
    world, arguments, _, fair = example(seed)
    best = fairsearch.solve(world.document, 1, maximize="welfare", **arguments)
    assert best.welfare == max((sum(world.utilities(owners)) for owners in fair), default=None)
    efficient = [a for a in fair if not any(world.dominates(b, a) for b in world.allocations())]
    result = fairsearch.solve(world.document, notion="ef1 and po", certify=True, **arguments)
    assert (
        result.status == ("exists" if efficient else "none") and fairsearch.verify(result.certificate).valid
    )
    listed = fairsearch.allocations(world.document, notion="ef1 and po", **arguments).allocations
    assert sorted(map(world.owners, listed)) == sorted(efficient)
    even = fairsearch.allocations(world.document, notion="ef1 and balanced", count=True, **arguments)
    assert even.count == sum(is_balanced(world, owners) for owners in fair)


def test_a_none_without_the_constraints_is_proved_without_them():
    instance = fairsearch.load(ROOT / "models" / "no-chores-6x10.json")
    constraints = side_constraints(instance, None, None, None, 5)
    (verdict,) = constrained._by_tree_without_constraints(
        Question.about(instance, Fairness(1), 0, constraints), "sizes"
    )
    claim = {"kind": "none", "c": 1, "consensus": False, "constraints": {"capacity": 5}}
    certificate = {
        "version": 2,
        "claim": claim,
        "instance": instance.to_dict(),
        "proof": {"refutation": verdict.refutation},
    }
    assert "each bundle has at most 5 items" in fairsearch.verify(certificate).statement
    certificate["proof"]["refutation"] = verdict.refutation["unconstrained"]
    assert fairsearch.verify(certificate).reason == "no symmetry may be broken under constraints"


@pytest.mark.kernels
def test_a_tree_and_a_search_by_bundles_refute_just_what_is_not_there():
    for seed in SEEDS:
        question, owners, fair = posed(seed)
        verdict = grow_tree(question)
        assert owners(verdict.counts) in fair if fair else verdict.refutation, seed
        assert (BundleSearch(*question.terms, 10**6).run() is None) == (not fair)
        if not fair:
            check_tree(*question.terms, verdict.refutation)
            if example(seed)[0].fair(example(seed)[2]):
                with pytest.raises(Rejected):
                    check_tree(*replace(question, constraints=None).terms, verdict.refutation)


def test_capacities_that_are_too_small_are_refuted_by_counting(monkeypatch):
    monkeypatch.setattr(constrained, "_FEW_CONFLICTS", 1)
    result = fairsearch.solve(case("goods-12x30"), certify=True, capacity=2)
    assert (result.status, result.c, result.best_allocation) == ("none", None, None)
    assert fairsearch.verify(result.certificate).statement.endswith("no complete allocation at all.")


def test_many_copies_are_dealt_in_bulk():
    instance = Instance([[3, 1], [1, 3], [2, 2]], copies=[10**6, 10**6])
    result = fairsearch.solve(instance, 1, deny={"a1": ["x2"]}, capacity={"a3": 700_000})
    assert result.status == "exists" and "x2" not in result.allocation["a1"]


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("claim", "constraints"), {"give": {"Bo": {"piano": 1}}}),
        (("claim", "constraints"), {"capacity": 3}),
        (("claim", "constraints"), {}),
        (("claim", "constraints"), {"give": {"Ann": {"car": 1, "piano": 1}, "Bo": {}}}),
        (("claim", "constraints"), {"give": {"Cy": {"car": 1}}}),
        (("claim", "constraints"), {"give": {"Ann": {"car": 1, "piano": 1}}, "rule": 1}),
        (("claim", "c"), None),
        (("claim", "c"), 2),
        (("proof", "refutation"), {"unconstrained": {"steps": 1000}}),
        (("version",), 1),
    ],
)
def test_a_certificate_proves_nothing_about_other_constraints(path, value):
    result = fairsearch.solve(HEIRS, 1, certify=True, give={"Ann": ["car", "piano"]})
    forged = copy.deepcopy(result.certificate)
    assert result.status == "none" and fairsearch.verify(forged).valid
    (forged[path[0]] if path[1:] else forged)[path[-1]] = value
    assert not fairsearch.verify(forged).valid


def test_a_certified_allocation_must_meet_the_constraints():
    for notion in ("ef1", "ef1 and balanced", "prop1"):
        forged = fairsearch.solve(HEIRS, notion=notion, certify=True, give={"Bo": ["car"]}).certificate
        forged["claim"]["constraints"] = {"deny": {"Bo": ["car"]}}
        assert fairsearch.verify(forged).reason == "the allocation breaks a constraint"


def test_a_name_cannot_pass_for_a_part_of_the_statement():
    instance = Instance([[1], [1]], items=["x), no more.\nValid"])
    statement = fairsearch.verify(
        fairsearch.solve(instance, certify=True, deny={"a1": instance.items}).certificate
    )
    assert "(a1 does not hold 'x), no more.\\nValid')" in statement.statement


def test_constraints_spend_from_the_verifiers_budget():
    document = {"model": "standard", "agents": ["A" * 2_000, "B"], "values": [[1], [1]], "copies": [0]}
    claim = {"kind": "none", "notion": "custom", "texts": {"custom": "def fair(A): return False"}}
    for constraints in {"deny": {"A" * 2_000: ["x1"] * 300}}, {"apart": [["x1", "x1"]] * 2_000}:
        certificate = {"version": 2, "claim": claim | {"constraints": constraints}, "instance": document}
        certificate["proof"] = {"refutation": {"sweep": True}}
        assert (
            fairsearch.verify(certificate).valid and not fairsearch.verify(certificate, budget=20_000).valid
        )


def test_a_certificate_that_is_read_as_an_instance_says_what_it_leaves_out():
    certificate = fairsearch.solve(HEIRS, certify=True, capacity=2).certificate
    with pytest.warns(fairsearch.InputWarning, match="side constraints are left out"):
        assert fairsearch.solve(certificate).constraints is None


def test_the_flags_say_what_the_arguments_say(cli):
    fairsearch.save(
        Instance([[1, 1, 1]] * 2, agents=["a=b", "Bo"], items=["Smith, J.", "hat", "cap"]), "i.json"
    )
    flags = ["--give", "a=b=Smith, J.", "--deny", "Bo = hat", "--apart", "Smith, J.,cap", "--capacity", 1]
    run = cli("solve", "i.json", *flags, "--capacity", "a=b=2", "--json")
    assert run.json["allocation"] == {"a=b": {"Smith, J.": 1, "hat": 1}, "Bo": {"cap": 1}}
    assert run.json["constraints"] == {
        "give": {"a=b": {"Smith, J.": 1}},
        "deny": {"Bo": ["hat"]},
        "apart": [["Smith, J.", "cap"]],
        "capacity": {"a=b": 2, "Bo": 1},
    }


def test_every_sentence_names_the_constraints(cli, tmp_path):
    fairsearch.save(HEIRS, "i.json")
    (tmp_path / "a.json").write_text('{"Ann": ["car"], "Bo": ["piano", "hat"]}')
    commands = ["solve", "solve --c 0", "solve --notion mms", "solve --c 1 --maximize welfare", "export"]
    for command in [*commands, "allocations --c 1 --count", "solve --capacity 1", "check a.json"]:
        name, *rest = command.split()
        run = cli(name, "i.json", *rest, "--give", "Bo=car")
        assert "the constraints (Bo holds car" in run.out.splitlines()[0] and run.code == (name == "check")
    assert "Bo does not hold car" in run.out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"give": {"Cy": ["car"]}}, "there is no agent 'Cy'; the agents are 'Ann', 'Bo'"),
        ({"deny": ["Ann=boat"]}, "there is no item 'boat'"),
        ({"give": ["Ann"]}, "as in Ann=car"),
        ({"give": [("Ann", "car")]}, "items by holder"),
        ({"apart": ["car"]}, "two or more items"),
        ({"capacity": [3, 1]}, "one number for all, or numbers by name"),
        ({"deny": {"Ann": {"car": 0}}}, "deny takes a list of items"),
        ({"give": {"Ann": {"car": 10**200}}}, "must be at most"),
        ({"capacity": -1}, "capacity must be a whole number"),
        ({"capacity": ["Ann=two"]}, "capacity must be a whole number"),
        ({"capacity": 2, "c": 1, "backend": "sizes"}, "takes no side constraints"),
    ],
)
def test_a_mistake_is_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        fairsearch.solve(HEIRS, **arguments)
