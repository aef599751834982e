"""A linear or mixed-integer program as arrays."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import block_diag, csr_array, hstack, vstack

from sppy_isone.twostage.arrays import Floats, Indices, Mask

INTEGRALITY = 1e-5
"""A value this close to an integer counts as one."""


def sum_by(labels: Indices, values: Floats, count: int = 0) -> Floats:
    """The sum of the values with each label from 0 up, for at least `count` labels."""
    return np.bincount(labels, values, count).astype(float, copy=False)


def digest(*arrays: np.ndarray | float) -> bytes:
    return hashlib.sha1(b"".join(np.asarray(array).tobytes() for array in arrays)).digest()


def least_in_each(labels: Indices, values: Floats) -> Indices:
    """For each label in order, the place of its least value."""
    order = np.lexsort((values, labels))
    return order[np.unique(labels[order], return_index=True)[1]]


def widened(matrix: csr_array, columns: int) -> csr_array:
    """With empty columns at its end, up to this many."""
    return csr_array((matrix.data, matrix.indices, matrix.indptr), shape=(matrix.shape[0], columns))


def column_limits(coefficient: Floats, row_lower: Floats, row_upper: Floats) -> Floats:
    """The lower and the upper limit that each row of one entry puts on its column."""
    ends = row_lower / coefficient, row_upper / coefficient
    return np.where(coefficient > 0, ends, ends[::-1])


@dataclass(frozen=True, eq=False)
class MatrixLP:
    """Minimise cost.x + offset, with lower <= x <= upper and row_lower <= matrix.x <= row_upper."""

    matrix: csr_array
    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    integer: Mask

    @property
    def binary(self) -> Mask:
        return self.integer & (self.lower >= 0) & (self.upper <= 1)

    def shape_digest(self) -> bytes:
        """Equal for programs that differ only in their offsets and row limits."""
        matrix = self.matrix
        return digest(
            matrix.indptr, matrix.indices, matrix.data, self.cost, self.lower, self.upper, self.integer
        )

    def digest(self) -> bytes:
        return self.shape_digest() + digest(self.offset, self.row_lower, self.row_upper)

    def rows(self, kept: Indices | Mask) -> "MatrixLP":
        return replace(
            self, matrix=self.matrix[kept], row_lower=self.row_lower[kept], row_upper=self.row_upper[kept]
        )

    def with_rows(self, matrix: csr_array, lower: Floats, upper: Floats) -> "MatrixLP":
        """The program with more rows: lower <= matrix.x <= upper. `matrix` may lack the last columns."""
        return replace(
            self,
            matrix=vstack([self.matrix, widened(matrix, len(self.cost))], format="csr"),
            row_lower=np.concatenate([self.row_lower, lower]),
            row_upper=np.concatenate([self.row_upper, upper]),
        )

    def with_upper_rows(self, matrix: csr_array, upper: Floats) -> "MatrixLP":
        return self.with_rows(matrix, np.full(len(upper), -np.inf), upper)

    def with_columns(
        self, cost: Floats, lower: Floats, entries: csr_array | None = None, upper: Floats | float = np.inf
    ) -> "MatrixLP":
        """The program with further continuous columns, which by default have no entries."""
        entries = csr_array((len(self.row_lower), len(cost))) if entries is None else entries
        return replace(
            self,
            matrix=hstack([self.matrix, entries], format="csr"),
            cost=np.append(self.cost, cost),
            lower=np.append(self.lower, lower),
            upper=np.append(self.upper, np.full(len(cost), upper)),
            integer=np.append(self.integer, np.zeros(len(cost), dtype=bool)),
        )

    def columns(self, kept: slice | Indices) -> "MatrixLP":
        return replace(
            self,
            matrix=self.matrix[:, kept],
            cost=self.cost[kept],
            lower=self.lower[kept],
            upper=self.upper[kept],
            integer=self.integer[kept],
        )

    def bounded_by(self, columns: Indices, below: Floats, above: Floats) -> tuple[Floats, Floats]:
        """The columns' bounds under these further limits. A column may have several."""
        # An array from another rank has its own copy of the dtype, with which `at` is 30 times as slow.
        lower, upper = self.lower.copy().view(float), self.upper.copy().view(float)
        np.maximum.at(lower, columns, np.asarray(below, dtype=float).view(float))
        np.minimum.at(upper, columns, np.asarray(above, dtype=float).view(float))
        return lower, upper

    def nearer_upper(self, values: Floats) -> Mask:
        """Which columns, and then which rows, are nearer to their upper limit than to their lower one."""
        activity = np.append(values, self.matrix @ values)
        return np.append(self.upper, self.row_upper) - activity < activity - np.append(
            self.lower, self.row_lower
        )

    def relaxed(self) -> "MatrixLP":
        return replace(self, integer=np.zeros_like(self.integer))

    def fixing(self, columns: Indices, values: Floats) -> "MatrixLP":
        # A value outside its bounds leaves them crossed, which the solver reports as infeasible.
        lower, upper = self.bounded_by(columns, values, values)
        return replace(self, lower=lower, upper=upper)


def joined(programs: Sequence[MatrixLP], weights: Floats, shared_columns: int) -> MatrixLP:
    """The programs' weighted sum. They share their first columns, and each keeps the rest."""
    offset = float(weights @ [program.offset for program in programs])
    if len(programs) == 1:
        return replace(programs[0], cost=weights[0] * programs[0].cost, offset=offset)
    firsts = [program.columns(slice(shared_columns)) for program in programs]
    seconds = [program.columns(slice(shared_columns, None)) for program in programs]
    left, right = vstack([first.matrix for first in firsts]), block_diag([rest.matrix for rest in seconds])
    costs = [weight * rest.cost for weight, rest in zip(weights, seconds, strict=True)]
    return MatrixLP(
        matrix=csr_array(hstack([left, right], format="csr")),
        cost=np.concatenate([weights @ np.array([first.cost for first in firsts]), *costs]),
        offset=offset,
        lower=np.concatenate(
            [np.max([first.lower for first in firsts], axis=0), *(s.lower for s in seconds)]
        ),
        upper=np.concatenate(
            [np.min([first.upper for first in firsts], axis=0), *(s.upper for s in seconds)]
        ),
        row_lower=np.concatenate([program.row_lower for program in programs]),
        row_upper=np.concatenate([program.row_upper for program in programs]),
        integer=np.concatenate([firsts[0].integer, *(rest.integer for rest in seconds)]),
    )
