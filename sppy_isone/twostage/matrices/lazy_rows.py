"""Rows that are too many to state, and so join an LP only once a solution breaks them.

Leaving some out only relaxes a problem, so its bounds and cuts stay valid.
"""

from collections.abc import Hashable, Sequence
from typing import Any, Protocol

import numpy as np
from scipy.sparse import csr_array, vstack

from sppy_isone.runtime.clock import Clock
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.matrices.highs import Highs, SolveStatus
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP


class LazyRows(Protocol):
    """Upper limits, each on second-stage columns of a single period."""

    def broken_by(self, values: Floats) -> Sequence[Hashable]:
        """Keys for some of the rows that these values of all columns break. They become monitored."""

    def rows(self, keys: Any, /) -> tuple[csr_array, Floats]:
        """The matrix of the rows with these keys, over all columns, and their upper limits."""

    def monitored(self) -> tuple[csr_array, Floats]:
        """As `rows`, for every row that `Problem.monitored` stands for."""


class LazyHighs(Highs):
    """An LP that re-solves, with more rows, until it breaks no lazy row.

    Its columns are the scenario's from `first_column` on, and then any others.
    """

    def __init__(
        self, program: MatrixLP, lazy: LazyRows | None, first_column: int = 0, **options: Any
    ) -> None:
        super().__init__(program, **options)
        self._lazy, self._first_column = lazy, first_column
        self._known: set[Hashable] = set()
        self.added = csr_array((0, len(program.cost))), np.zeros(0)
        """The rows added so far, and their upper limits."""

    def solve(self, clock: Clock | None = None, doubt_infeasible: bool = False) -> SolveStatus:
        while (status := super().solve(clock, doubt_infeasible)) == "optimal" and self._lazy:
            values = np.concatenate([np.zeros(self._first_column), self.values()])
            fresh = [key for key in self._lazy.broken_by(values) if key not in self._known]
            if not fresh:
                break
            self._known.update(fresh)
            matrix, upper = self._lazy.rows(fresh)
            matrix = matrix[:, self._first_column :]
            matrix.resize((len(upper), self.added[0].shape[1]))
            self.add_rows(matrix, np.full(len(upper), -np.inf), upper)
            self.added = vstack([self.added[0], matrix], format="csr"), np.concatenate([self.added[1], upper])
        return status
