"""Permutations of agents and types that take every fair allocation to a fair one."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from .budget import paid, spend
from .problem import Problem, Row
from .reading import record, require, sequence, whole

_MAX_SYMMETRIES = 128


def moved(vector: Row, types: Row) -> Row:
    """The row or bundle with what it had for type t now at `types[t]`."""
    return tuple(value for _, value in sorted(zip(types, vector)))


def read_symmetries(problem: Problem, consensus: bool, listed: Any) -> list[tuple[Row, Row]]:
    """Each one's images of the agents and of the types, if it keeps the copies and the comparisons."""
    require(len(sequence(listed, "the symmetries")) <= _MAX_SYMMETRIES, "there are too many symmetries")
    require(not (listed and problem.constraints), "no symmetry may be broken under constraints")
    comparisons = (
        {test for test in problem.comparisons(consensus, 2 * problem.row_steps) if any(test[0])}
        if listed
        else set()
    )
    symmetries, image = [], cache(moved)
    for symmetry in listed:
        spend(len(problem.rows) * problem.judging_steps)
        record(symmetry, "a symmetry", ["agents", "types"])
        agents = _permutation(symmetry["agents"], problem.agents)
        types = _permutation(symmetry["types"], len(problem.copies))
        require(moved(problem.copies, types) == problem.copies, "a symmetry changes the copies")
        require(
            {
                (image(row, types), agents[own], agents[other])
                for row, own, other in paid(comparisons, 3 * problem.row_steps)
            }
            == comparisons,
            "a symmetry changes the values",
        )
        symmetries.append((agents, types))
    return symmetries


def _permutation(images: Any, length: int) -> Row:
    numbers = [
        whole(image, "an image under a symmetry") for image in paid(sequence(images, "a permutation"), 10)
    ]
    require(sorted(numbers) == list(range(length)), "a symmetry is no permutation")
    return tuple(numbers)


def twins(count: int, symmetries: Sequence[tuple[Row, Row]]) -> list[list[int]]:
    """For each agent, the others with whom it can trade places while all else stays."""
    classes = [{agent} for agent in range(count)]
    for agents, types in symmetries:
        swapped = [agent for agent, image in enumerate(agents) if image != agent]
        if len(swapped) == 2 and list(types) == sorted(types):
            # Swaps that connect some agents generate every permutation of them.
            joined = classes[swapped[0]] | classes[swapped[1]]
            for agent in joined:
                classes[agent] = joined
    return [sorted(alike - {agent}) for agent, alike in enumerate(classes)]
