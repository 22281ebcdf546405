import math
from types import SimpleNamespace

import numpy as np
import pytest

from fairsearch.allocators.discrepancy import rounding
from fairsearch.allocators.discrepancy.partial_colouring import partial_colouring
from fairsearch.allocators.discrepancy.rounding import ERROR_PER_ROOT, Rows, round_closely
from fairsearch.allocators.discrepancy.tabu_kernel import Rounding, round_by_tabu
from fairsearch.allocators.mechanisms import CERTAIN_T
from fairsearch.constructions import hadamard
from fairsearch.model.limits import MAX_AGENTS
from fairsearch.runtime.compiling.native import native


def quickly(matrix, fractions):
    rows = Rows(np.ascontiguousarray(matrix.T, np.float32), np.ones(len(matrix)))
    raised, error = round_closely(rows, np.arange(len(fractions)), fractions, np.zeros(len(matrix)))
    assert np.allclose(error, matrix @ (raised - fractions), atol=0.01)
    return raised


@pytest.mark.kernels
@pytest.mark.parametrize("method", [quickly, partial_colouring])
@pytest.mark.parametrize(("rows", "columns"), [(3, 500), (60, 1500), (200, 200), (600, 100)])
def test_rounding_beats_chance(method, rows, columns):
    matrix = np.random.default_rng(rows).integers(0, 2, (rows, columns)).astype(float)
    error = np.abs(matrix @ (method(matrix, np.full(columns, 1 / 3)) - 1 / 3)).max()
    drawn = np.random.default_rng(0).random((20, columns)) < 1 / 3
    assert error <= min(2 * np.sqrt(rows), np.abs((drawn - 1 / 3) @ matrix.T).max(axis=1).mean() * 0.7)


@pytest.mark.filterwarnings("ignore:overflow")  # The random numbers are meant to wrap around.
@pytest.mark.parametrize("height", [5, 32, 43])
def test_the_compiled_search_rounds_every_float_as_python_does(monkeypatch, height):
    """So its choices do not depend on the processor."""
    compiled, plain = [], []

    def both(rounding, rounds):
        fields = {name: np.copy(getattr(rounding, name)) for name in Rounding.__annotations__}
        fields |= {"matrix": fields["matrix"].ravel(), "random": fields["random"].view(np.uint64)}
        copy = SimpleNamespace(**fields)
        native(round_by_tabu)(rounding=rounding, rounds=rounds)
        round_by_tabu(copy, rounds)
        for results, record in (compiled, rounding), (plain, copy):
            results += [record.raised.tolist(), record.error.tolist(), record.costs.tolist()]

    monkeypatch.setattr(rounding, "native", lambda _: both)
    rows = Rows(np.random.default_rng(height).random((12, height), np.float32), np.ones(height))
    round_closely(rows, np.arange(12), np.full(12, 1 / 3), np.zeros(height), rounds=1)
    assert compiled == plain != []


def test_no_row_of_a_hadamard_matrix_gets_all_the_error():
    matrix = hadamard.matrix(132).astype(float)
    assert np.abs(matrix @ (quickly(matrix, np.full(132, 0.5)) - 0.5)).max() <= math.sqrt(132)


def test_partial_colouring_takes_over_where_the_search_misses_its_bound(monkeypatch):
    def raises_nothing(rounding, rounds):
        rounding.error -= rounding.fractions @ rounding.matrix

    monkeypatch.setattr(rounding, "native", lambda _: raises_nothing)
    matrix = np.random.default_rng(0).random((20, 400))
    assert np.abs(matrix @ (quickly(matrix, np.full(400, 0.5)) - 0.5)).max() <= math.sqrt(20)


def test_the_constants_of_the_proof_add_up():
    # The phases of partial colouring, as multiples of the root of the number of rows; then its last columns.
    ratios = [2.0**phase for phase in range(80)]
    drifts = (math.log(64 * math.e * t * (2 + t) ** 0.36) / math.sqrt(t * math.log(2 + t)) for t in ratios)
    assert sum(drifts) + math.sqrt(12) < 22 < ERROR_PER_ROOT
    # A colour's discrepancy over the root of its rows, each of which has nine valuations.
    worst = {1: 0.0}
    for k in range(2, MAX_AGENTS + 1):
        split = 2 * ERROR_PER_ROOT * math.sqrt(9 * k) + 0.5
        worst[k] = max(split / half + worst[half] for half in (k // 2, k - k // 2))
    assert max(worst.values()) < CERTAIN_T
