"""Looks for weights that close a case. Floating point only proposes them: the verifier decides."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fairsearch.model.arrays import Array
from fairsearch.proving.methods.counting.case_tables import CaseTables
from fairsearch.proving.methods.counting.circuits import Circuit
from fairsearch.proving.methods.counting.kernel import (
    Board,
    RowSide,
    WeightSide,
    coverage,
    heaviest,
    regret_matching,
)
from fairsearch.proving.methods.counting.paths import NO_PATH, WIDTH
from fairsearch.runtime.compiling.native import Kernel, native
from fairsearch.runtime.compiling.records import aligned
from fairsearch.verifier.weighing import MAX_WEIGHT

_POOL = 2_000
_PHASES, _ROUNDS, _GROWTH = 8, 14, 1.3  # The pool changes between phases, which grow longer.
_CLOSED = 0.993  # Play stops if a phase ends below this bound.
_COVERED = 0.985  # If every allocation is rejected this often, no weights are worth waiting for.
_PATIENCE = 4  # Nor if the bound needs more phases than this, at the pace of the last.
_ROW_INERTIA, _INERTIA = 0.5, 0.3  # Regrets to begin with, which hold both sides near their start.
_EXPLORING = 0.05
_NOISE = (0.2, 0.02)  # For a new pool, and for additions to one.
# Work is counted in steps of the circuit. Calls, edges and tests are converted at these rates.
_CALL_WORK, _EDGE_WORK, _TESTS_PER_STEP = 30_000, 8, 3


class Game:
    """Weights on a pool of allocations, against a flow over each row's values. Both start as the parent's."""

    def __init__(self, tables: CaseTables, chance: np.random.Generator, parent: "Game | None" = None) -> None:
        self.tables, self._chance, self.work = tables, chance, 0
        circuit, compared = tables.circuit, tables.shared.compared
        self.cells, self.values = table(circuit.cells, circuit.lanes), table(circuit.nodes, circuit.lanes)
        self.flow, self._barred, self._scratch = (table(circuit.edges, circuit.lanes) for _ in range(3))
        self.pool, self.weights, self.bound = np.zeros(0, np.int64), table(0), math.inf
        self._board = Board(
            wiring=circuit.wiring,
            tests=compared.shape[1],
            compared=compared,
            count=0,
            pool=self.pool,
            cells=self.cells,
            values=self.values,
        )
        if parent is not None:
            self.flow[:] = tables.refined_flow(parent.tables, parent.flow)
            pool, weights = tables.refined_weights(parent.tables, parent.pool, parent.weights)
            odds = np.minimum(1, weights * 2 * _POOL)
            kept = chance.random(len(pool)) < odds
            self.pool, self.weights = pool[kept], (weights[kept] / odds[kept]).astype(np.float32)

    def run(self, kernel: Kernel, pool: Array, circuit: Circuit | None = None, **own: Any) -> None:
        """Call a kernel on the board with this pool, and count its work."""
        board, wiring = self._board, (circuit or self.tables.circuit).wiring
        board.wiring, board.count, board.pool = wiring, len(pool), pool
        passes = native(kernel)(board=board, **own)
        steps = (wiring.steps + _EDGE_WORK * wiring.edges) * wiring.lanes // WIDTH
        self.work += _CALL_WORK + max(1, 2 * passes) * (steps + len(pool) * board.tests // _TESTS_PER_STEP)

    def weigh(self, pool: Array, weights: Array) -> Array:
        """The most of these weights that each row can reject."""
        self.run(heaviest, pool, weights=weights, barred=self._barred, gains=self._scratch)
        return self.values[0].copy()

    def play(self) -> bool:
        """Whether the weights now seem to close the case."""
        tables, circuit = self.tables, self.tables.circuit
        self._barred[:] = np.where(tables.allowed()[circuit.shown], 0, NO_PATH)
        if self.weigh(self.pool[:0], self.weights).min() < 0:
            self.pool, self.bound = self.pool[:0], 0
            return True
        if not len(tables.alive):
            return False
        self._barred[self.values[circuit.ends] < 0] = NO_PATH
        rows, latest = self._row_side(), self.weights
        regrets, covers, self.bound = latest * (_INERTIA * len(latest)), table(len(tables.alive)), math.inf
        for phase in range(_PHASES):
            mean_policy = circuit.policy(self.flow) if phase else rows.policy
            self.run(coverage, tables.alive, policy=mean_policy, flow=self._scratch, covers=covers)
            if phase and covers.min() > _COVERED:
                return False
            latest, regrets = self._renew_pool(covers, latest, regrets)
            self.weights, bound = np.zeros_like(latest), np.zeros(1, np.float32)
            side = WeightSide(
                weights=latest, regrets=regrets, mean_weights=self.weights, covers=covers, bound=bound
            )
            self.run(regret_matching, self.pool, rows=rows, side=side, rounds=int(_ROUNDS * _GROWTH**phase))
            progress, self.bound = abs(self.bound - float(bound[0])), float(bound[0])
            if self.bound < _CLOSED or self.bound - 1 > _PATIENCE * progress:
                break
        return self.bound < _CLOSED

    def _row_side(self) -> RowSide:
        """The rows start from the flow so far, with a little on every edge that they may take."""
        circuit, usable = self.tables.circuit, self._barred == 0
        policy, regrets, mean_gains = (table(*usable.shape) for _ in range(3))
        mixed = circuit.policy(self.flow * usable) + _EXPLORING * circuit.policy(usable.astype(np.float32))
        self.flow[:] = policy[:] = circuit.policy(mixed)
        regrets[:] = policy * _ROW_INERTIA
        return RowSide(
            barred=self._barred,
            policy=policy,
            regrets=regrets,
            mean_flow=self.flow,
            mean_gains=mean_gains,
            scratch=self._scratch,
        )

    def _renew_pool(self, covers: Array, latest: Array, regrets: Array) -> tuple[Array, Array]:
        """Trade the pool's idle allocations for seldom rejected ones, drawn with noise for variety."""
        alive, busy = self.tables.alive, (regrets > 0) | (self.weights * len(self.weights) > 0.05)
        kept = np.searchsorted(alive, self.pool[busy])
        room = max(_POOL - len(kept), _POOL // 2)
        chosen = np.ones(len(alive), bool)
        if len(kept) + room < len(alive):
            covers += (
                np.log(self._chance.standard_exponential(len(alive), np.float32) + 1e-9)
                * _NOISE[len(kept) > 0]
            )
            covers[kept] = np.inf
            sample = np.sort(covers[:: 1 + len(alive) // 2_000])
            chosen = covers <= sample[int(room * len(sample) / len(alive))]
            chosen[kept] = True
        self.pool = alive[chosen]
        places, old = np.searchsorted(self.pool, alive[kept]), (latest[busy], regrets[busy])
        latest, regrets = table(len(self.pool)), table(len(self.pool))
        latest[places], regrets[places] = old
        if not latest.any():
            latest[:], regrets[:] = 1, _INERTIA
        return latest / latest.sum(), regrets

    def roundings(self) -> Iterator[tuple[Array, Array]]:
        """Allocations and whole weights that seem to close the case, lightest first."""
        if not len(self.pool):
            yield self.pool, self.pool
            return
        running, total = np.cumsum(self.weights, dtype=float), 1 / (1 - self.bound)
        while total * self.tables.shared.compared.shape[1] < MAX_WEIGHT * len(self.tables.case.allowed):
            whole = np.diff(np.floor(running * total + 0.5), prepend=0).astype(np.float32)
            pool, whole = self.pool[whole > 0], whole[whole > 0]
            if self.weigh(pool, whole).sum() < 0.9999 * whole.sum():
                yield pool, whole.astype(int)
            total *= 1.4


def table(*shape: int) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    return aligned(math.prod(shape), np.float32).reshape(shape)
