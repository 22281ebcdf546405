"""Random instances in which a difference is 0 with a given chance."""

import hashlib

import numpy as np
import pytest

from fairsearch import InputError, generate
from fairsearch.constructions.generate import FAMILIES


@pytest.mark.parametrize(
    ("family", "values"),
    [
        ("binary-no-chores", {1}),
        ("binary", {-1, 1}),
        ("no-chores", {1, 2}),
        ("additive", {-2, -1, 1, 2}),
        ("standard", {1, 2}),
    ],
)
def test_density_is_the_chance_of_a_difference(family, values):
    top = None if family.startswith("binary") else 2
    for density, error in ((0, 0), (0.2, 0.03), (1, 0)):
        instance = generate(family, 5, 400, max_value=top, density=density)
        differences = np.array(instance.to_asymmetric().values)[~np.eye(5, dtype=bool)]
        assert abs((differences != 0).mean() - density) <= error
    assert set(differences.flat) == values


def test_groups_take_a_density(cli):
    made = cli("generate", "binary", "--groups", "2,2", "--items", "3", "--density", "1").json
    assert made["values"] == [[1] * 3] * 4


@pytest.mark.parametrize(
    ("family", "density"),
    [("binary", 1.5), ("binary", -0.1), ("binary", float("nan")), ("binary", "half"), ("lopsided", 0.5)],
)
def test_a_density_that_means_nothing_is_refused(family, density):
    with pytest.raises(InputError, match="density"):
        generate(family, 3, 3, density=density)


def test_without_a_density_a_seed_gives_the_instance_of_earlier_releases():
    made = [generate(family, 6, 5, seed=3) for family in FAMILIES]
    made += [generate("additive", 3, 4, max_value=1000), generate("additive", items=4, groups=[2, 1])]
    assert hashlib.sha256(repr([one.values for one in made]).encode()).hexdigest()[:16] == "24aed18f84c8e915"
