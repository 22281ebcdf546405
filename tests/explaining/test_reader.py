"""An independent reader follows what `explain` prints."""

import random
import re
from contextlib import suppress
from functools import cache

import constraints
import definitions
import pytest
from helpers import ROOT
from proof_reader import Doubt, Reader

import fairsearch
from fairsearch import explain
from fairsearch.formats.certificates import load_certificate
from fairsearch.model.fairness import Fairness
from fairsearch.solving.question import Question
from fairsearch.solving.trees.prover import grow_tree, packed_steps, tree_header
from fairsearch.verifier.trees import DEAL, EMPTY, SUPPLY, Tree

pytestmark = pytest.mark.usefixtures("without_forking")

COMBINATIONS = ["ef or not po", "not ef1 or ef", "(efx and po) or ef", "ef and po", "not (po or balanced)"]


def read(document, result):
    try:
        reader = Reader(document, result.text)
    except Doubt as doubt:
        raise Doubt(f"{doubt}\n\n{result.text}") from None
    assert result.complete == reader.complete, result.text
    assert result.steps_left == (0 if reader.complete else reader.steps or None), result.text
    return reader


def crowded_document(seed):
    """Few types with several copies, among agents who are often alike."""
    chance = random.Random(seed)
    n, copies = chance.randint(3, 5), [chance.randint(1, 4) for _ in range(chance.randint(1, 3))]
    pool = chance.choice([[0, 1], [1, 2, 3], [-1, 1, 2], [-3, -1], [-2, -1, 0, 1, 2]])
    rows = [chance.choices(pool, k=len(copies)) for _ in range(chance.randint(1, 4))]
    if seed % 2:
        return {"model": "standard", "values": chance.choices(rows, k=n), "copies": copies}
    values = [[chance.choice(rows) if i != j else [0] * len(copies) for j in range(n)] for i in range(n)]
    return {"model": "asymmetric", "values": values, "copies": copies}


def drawn(seed):
    """An instance and a question about it."""
    chance = random.Random(seed)
    asked = chance.choice([{}, {"c": 0}, {"c": 0}, {"c": 1}, {"c": 1}, {"c": 2}, {"notion": "efx"}])
    asked = asked | {"consensus": True} if chance.random() < 0.3 else asked
    document = chance.choice([definitions.any_document, constraints.symmetric_document, crowded_document])(
        seed
    )
    if seed % 4 == 0:
        world, arguments = constraints.drawn(seed)
        document, asked = world.document, asked | arguments
    if seed % 5 == 0 and len(definitions.World(document).copies) < 5:
        texts = COMBINATIONS * (document["model"] != "asymmetric")  # That model has no utilities.
        notion = chance.choice(["ef and balanced", "ef1 and balanced", "efx and balanced", *texts])
        asked = {key: asked[key] for key in asked.keys() - {"c", "consensus"}} | {"notion": notion}
    return document, asked


def refuted(seeds):
    for document, asked in map(drawn, seeds):
        certificate = fairsearch.solve(document, certify=True, **asked).certificate
        if certificate and "refutation" in certificate["proof"]:
            yield document, certificate


def careless_tree(document, seed):
    """A valid tree with odd weights, needless steps and a random order, or None if an allocation is fair."""
    chance = random.Random(seed)
    fairness = Fairness.checked(chance.choice([0, 0, 1]), chance.random() < 0.3, "ef")
    question = Question.about(fairsearch.load(document), fairness)
    claim = {"kind": "none", "c": fairness.c, "consensus": fairness.consensus}
    if not question.reduced.types or grow_tree(question).refutation is None:
        return None
    largest = chance.choice([None, None, None, 0, 1, 2])
    header = tree_header(question, largest, chance.random() < 0.7)
    pools = [[0], [0, 1], [-1, 0], [1, 2, 3], [-2, -1], [-2, 0, 3]]
    header["supplies"] += [chance.choices(pool, k=question.reduced.types) for pool in pools]
    tree, steps = Tree(*question.terms, header), b""
    stack, weighings = [tree.first], range(SUPPLY, SUPPLY + len(header["supplies"]))
    while stack:
        masks = tree.masks(stack[-1])
        choices = [a for a, mask in enumerate(masks) if mask > tree.unlisted] + chance.sample(weighings, 2)
        choices += [EMPTY] * 3 * (not all(masks)) + [DEAL] * tree.unlisted
        steps += bytes([chance.choice(choices)])
        stack = tree.follow(stack, steps[-1:])
        if len(steps) > 2_000:
            return None
    refutation = header | {"tree": [{"steps": packed_steps(steps)}]}
    return {"version": 2, "claim": claim, "instance": document, "proof": {"refutation": refutation}}


@cache
def told(name):
    """With each paragraph on one line."""
    certificate = load_certificate(ROOT / "models" / f"{name}.cert.json.gz")
    text = re.sub(r"(?<!\n)\n(?!\n| *Case \d| *Otherwise) *", " ", explain(certificate).text)
    assert Reader(certificate["instance"], text).complete
    return certificate["instance"], text


@pytest.fixture
def own_trees(monkeypatch):
    monkeypatch.setattr("fairsearch.explaining.refutations.short_tree", lambda question: None)


def test_it_follows_random_proofs():
    whole = 0
    for document, certificate in refuted(range(100)):
        whole += read(document, explain(certificate, depth=9)).complete
        read(document, explain(certificate, depth=whole % 2))
    assert whole > 25


def test_it_follows_careless_trees(own_trees):
    """The later seeds give rare sentences, or try bundles whose items are gone."""
    said = ""
    for seed in [*range(25), 239, 434, 530, 613, 628, 775, 1141]:
        if certificate := careless_tree(crowded_document(seed), seed):
            for result in (explain(certificate, depth=9), explain(certificate, depth=seed % 2)):
                read(certificate["instance"], result)
                said += " ".join(result.text.split())
    assert all(
        each in said for each in ["By symmetry", "If we weigh", "its bound", "deals out", "is complete"]
    )


@pytest.mark.parametrize(
    "path",
    [
        *(f"models/{name}.cert.json.gz" for name in ["groups-4-2", "hadamard-5", "on-a-star-4x4"]),
        *(f"tests/verifier/examples/{name}.cert.json" for name in ["constraints", "text-envy", "tree"]),
        *(f"tests/releases/76c52a8/none-{name}.cert.json" for name in ["efx", "groups"]),
    ],
)
def test_it_follows_stored_proofs(path):
    certificate = load_certificate(ROOT / path)
    read(certificate["instance"], explain(certificate))
    assert read(certificate["instance"], explain(certificate, depth=9)).complete


@pytest.mark.parametrize("row", [[1, 1], [2, -3]])
def test_it_follows_two_bounds_that_contradict(row):
    document = {"model": "standard", "values": [row] * 3, "copies": [400, 399]}
    result = explain(document, 0)
    assert "no k meets both" in result.text and read(document, result).complete


@pytest.mark.parametrize("name", ["cycle-3x3", "couples-3x5"])
def test_it_doubts_a_doctored_text(name):
    """Any one number or name is changed, or any one sentence left out."""
    document, text = told(name)
    start = text.index("Setting.")
    numbers = re.compile(r"\d+").finditer(text, start)
    doctored = [f"{text[: m.start()]}{int(m[0]) % 3 + 1}{text[m.end() :]}" for m in numbers]
    sentences = re.compile(r"(?<=\.) [^.\n]+\.").finditer(text, text.index("Case 1."))
    doctored += [text[: m.start()] + text[m.end() :] for m in sentences]
    doctored += [text.replace(line + "\n", "") for line in re.findall(r"  +(?:Case|Otherwise).*", text)]
    believed = []
    for each in doctored:
        with suppress(Doubt):
            Reader(document, each)
            believed += set(each.split("\n")) - set(text.split("\n"))
    # Another example may be true as well, and so may a list of bundles that the symmetry makes redundant.
    assert len(doctored) > 100 and len(believed) < 5
    assert [line for line in believed if "For example" not in line and "Likewise" not in line] == []


@pytest.mark.parametrize(
    ("name", "true", "false"),
    [
        ("cycle-3x3", "it strongly envies a1", "a1 strongly envies it"),
        ("cycle-3x3", "(a1 a2 a3)", "(a1 a2)"),
        ("cycle-3x3", "No bundle is left", "Clearly nothing is left"),
        ("cycle-3x3", "envy of a3 is 3", "envy of a3 is 4"),
        ("couples-3x5", " or {x1, x2, x3, x4}", ""),
        ("no-efx-3x3", "So a3 must hold nothing", "So a3 must hold {x3}"),
        ("inefficient-3x2", "fails ef1 for a2 towards a1", "fails ef1 for a1 towards a2"),
        ("inefficient-3x2", "fails ef1 for a2 towards a1", "meets po"),
        ("hub-31", "x13, x16}", "x13, x15}"),
    ],
)
def test_it_doubts_a_false_sentence(name, true, false):
    document, text = told(name)
    assert true in text
    with pytest.raises(Doubt):
        Reader(document, text.replace(true, false, 1))
