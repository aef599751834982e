"""A linear or mixed-integer program as arrays."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from sppy_isone.system.case import Floats

Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


def sum_by(labels: Indices, values: Floats, count: int = 0) -> Floats:
    """The sum of the values with each label from 0 up, for at least `count` labels."""
    return np.bincount(labels, values, count).astype(float, copy=False)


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

    def rows(self, kept: Indices | Mask) -> "MatrixLP":
        return replace(
            self, matrix=self.matrix[kept], row_lower=self.row_lower[kept], row_upper=self.row_upper[kept]
        )

    def with_upper_rows(self, matrix: csr_array, upper: Floats) -> "MatrixLP":
        """With the further rows matrix.x <= upper. `matrix` may lack the last columns."""
        padded = csr_array((matrix.data, matrix.indices, matrix.indptr), shape=(len(upper), len(self.cost)))
        return replace(
            self,
            matrix=vstack([self.matrix, padded], format="csr"),
            row_lower=np.concatenate([self.row_lower, np.full(len(upper), -np.inf)]),
            row_upper=np.concatenate([self.row_upper, upper]),
        )

    def columns(self, kept: slice) -> "MatrixLP":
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
        lower, upper = self.lower.copy(), self.upper.copy()
        np.maximum.at(lower, columns, below)
        np.minimum.at(upper, columns, above)
        return lower, upper

    def relaxed(self) -> "MatrixLP":
        return replace(self, integer=np.zeros_like(self.integer))

    def fixing(self, columns: Indices, values: Floats) -> "MatrixLP":
        # A value outside its bounds leaves them crossed, which the solver reports as infeasible.
        lower, upper = self.bounded_by(columns, values, values)
        return replace(self, lower=lower, upper=upper)
