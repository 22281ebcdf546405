"""Finding a refutation by the Gram matrix. Floating point proposes it, and the verifier's check decides."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from fairsearch.model.arrays import Array
from fairsearch.solving.bounds import Bound, Bounds
from fairsearch.solving.question import Question, Verdict
from fairsearch.solving.semidefinite import Products, interior_weights, square_roots
from fairsearch.verifier.gram import Pairs, Share, check_products
from fairsearch.verifier.reading import Rejected
from fairsearch.verifier.shares import ShareBound, oriented

_MAX_SIZE, _MAX_ENTRIES = 2_500, 20_000_000
_MAX_OPTIMISED = 2_500  # Products. A Newton step takes time cubic in their number.
_MAX_BITS = 200  # Squares of longer numbers come near the end of floating point.
_PRECISIONS = tuple(2**bits for bits in (0, 4, 8, 12, 16, 20, 28, 36))


class _Programme:
    """A scope's products in floating point: the chosen rows', then each type's least, then its most."""

    def __init__(self, scope: Pairs | Share, rows: list[int]) -> None:
        self.scope, self.rows, kinds = scope, rows, range(scope.size)
        exact = [*map(scope.row, rows), *map(scope.least, kinds), *map(scope.most, kinds)]
        self.products = Products(
            np.array([product.left for product in exact], float),
            np.array([product.right for product in exact], float),
            np.array([product.limit for product in exact], float),
        )

    def equal_weights(self) -> Array:
        """Every row counts alike, and D is the greatest multiple of I that the rows allow."""
        count, size = len(self.rows), self.scope.size
        weights = np.zeros(count + 2 * size)
        weights[:count] = np.abs(self.products.left[:count]).max(axis=1) ** -2.0
        weights[count : count + size] = max(0, np.linalg.eigvalsh(self.products.matrix(weights))[0])
        return weights

    def proof(self, weights: Array) -> dict[str, Any] | None:
        """The weights in whole numbers, as short as will pass the check."""
        count, size = len(self.rows), self.scope.size
        # Half of the limit's margin goes to the matrix, which needs some to survive rounding.
        weights, least = weights.copy(), slice(count, count + size)
        if (gain := weights[least] @ self.products.limit[least]) < 0 and isinstance(self.scope, Pairs):
            weights[least] *= 1 - weights @ self.products.limit / gain / 2
        for precision in _PRECISIONS:
            whole = np.round(weights * (precision / weights[:count].max()))
            diagonal = whole[least] - whole[count + size :]
            whole[count:] = np.concatenate([np.maximum(diagonal, 0), np.maximum(-diagonal, 0)])
            if whole @ self.products.limit >= 0:
                continue
            by_row, matrix = dict(zip(self.rows, whole)), self.products.matrix(whole)
            for roots in map(np.round, square_roots(matrix)):
                rest = matrix - roots.T @ roots
                if (2 * rest.diagonal() >= np.abs(rest).sum(axis=1)).all():
                    gram = {
                        "weights": [int(by_row.get(row, 0)) for row in range(len(self.scope.problem.rows))],
                        "diagonal": list(map(int, diagonal)),
                        "squares": [list(map(int, root)) for root in roots if root.any()],
                    }
                    with suppress(Rejected):
                        check_products(self.scope, gram)
                        return gram
        return None

    def best_weights(self) -> Array | None:
        with suppress(np.linalg.LinAlgError):
            if len(self.products.limit) <= _MAX_OPTIMISED:
                return interior_weights(self.products)
        return None


def _fits(question: Question, rows: list[int]) -> bool:
    types = question.reduced.types
    bits = question.problem.value_bits + sum(question.reduced.copies).bit_length()
    return len(rows) > 1 and types <= _MAX_SIZE and len(rows) * types <= _MAX_ENTRIES and bits <= _MAX_BITS


def refute_share(question: Question, bounds: list[ShareBound]) -> Verdict | None:
    """By one agent's share bounds. Only a row that is bounded on both sides is worth squaring."""
    below, above = ({bound.row for bound in bounds if bound.sign == sign} for sign in (-1, 1))
    numbers = {oriented(row)[0]: index for index, row in enumerate(question.problem.rows)}
    rows = [index for row, index in numbers.items() if row in below and row in above]
    if _fits(question, rows):
        programme = _Programme(Share(question.problem, bounds), rows)
        if (weights := programme.best_weights()) is not None and (gram := programme.proof(weights)):
            return Verdict("gram", refutation={"agent": bounds[0].agent, "gram": gram})
    return None


def refute_consensus(bounds: Bounds) -> Iterator[Bound]:
    """The greatest c that equal weights refute, and then any greater one that other weights do.

    It leaves c = 0 to the share bounds, whose proofs other checkers take.
    """
    problem = bounds.question.problem
    rows = [index for index, row in enumerate(problem.rows) if any(row)]
    if bounds.goal == 0 or not _fits(bounds.question, rows):
        return
    unit = _Programme(Pairs(problem, 1), rows)
    weights: Array | None = unit.equal_weights()
    equal = True
    while weights is not None:
        # Only the rows' limits depend on c, and they go with its square.
        rising, fixed = (part.sum() for part in np.split(weights * unit.products.limit, [len(rows)]))
        reach = math.ceil(math.sqrt(max(0, -fixed / rising)) - 1e-6) - 1
        c = reach if bounds.goal is None else bounds.goal
        if max(1, bounds.floor) <= c <= reach and (
            gram := _Programme(Pairs(problem, c), rows).proof(weights)
        ):
            bound = Bound(c, Verdict("gram", refutation={"gram": gram}))
            bounds.record(bound)
            yield bound
        elif not equal:
            return
        if bounds.settled or bounds.upper == 1:
            return
        weights, equal = _Programme(Pairs(problem, max(1, bounds.floor)), rows).best_weights(), False
