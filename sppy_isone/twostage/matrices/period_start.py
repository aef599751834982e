"""A basis for a large second-stage LP, put together from one small LP for each period.

A pivot costs far less in a period's LP than in the whole. The periods are also much alike, so each starts
from the basis of the one before. The whole LP then has only the rows that join periods left to settle.
"""

from typing import Any

import numpy as np

from sppy_isone.runtime.clock import Clock
from sppy_isone.twostage.arrays import Indices
from sppy_isone.twostage.matrices.highs import Highs, SolveStatus
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.matrices.structure import row_labels

_LEAST_ROWS = 20_000
"""A smaller LP is quick from any start."""
_PIVOTS_A_START = 200
"""Solving every period takes about as long as so many pivots in the whole LP."""


class PeriodStart:
    """Serves a sequence of LPs that differ only in their bounds and limits."""

    def __init__(self, column_period: Indices) -> None:
        self._column_period = column_period
        self._bases: dict[tuple[int, int], Any] = {}
        self._pivots_after: int | None = None
        """How many pivots the whole LP took after the last such start."""

    def solve(self, solver: Highs, program: MatrixLP, clock: Clock | None) -> SolveStatus:
        """Solves `program`, which `solver` holds. Its own basis gets as long as a new start would take."""
        if len(program.row_lower) < _LEAST_ROWS:
            return solver.solve(clock)
        if self._pivots_after is not None:
            solver.set(simplex_iteration_limit=self._pivots_after + _PIVOTS_A_START)
            status = solver.solve(clock)
            solver.set(simplex_iteration_limit=np.iinfo(np.int32).max)
            if status != "stopped":
                return status
        self._start(solver, program, clock)
        status = solver.solve(clock)
        self._pivots_after = solver.pivots
        return status

    def _start(self, solver: Highs, program: MatrixLP, clock: Clock | None) -> None:
        """It leaves the solver as it is if some period has no optimum."""
        rows, columns = program.matrix.shape
        row_period, is_joint = row_labels(program.matrix, self._column_period, 0)
        # The rows that join periods keep their slack in the basis, which leaves it dual feasible.
        basic, at_upper = np.ones(columns + rows, dtype=bool), np.zeros(columns + rows, dtype=bool)
        for period in np.unique(self._column_period):
            own_columns = np.flatnonzero(self._column_period == period)
            own_rows = np.flatnonzero((row_period == period) & ~is_joint)
            if not len(own_rows):
                basic[own_columns], at_upper[own_columns] = False, program.cost[own_columns] < 0
                continue
            part = program.rows(own_rows).columns(own_columns)
            own = Highs(part, simplex_dual_edge_weight_strategy=1)
            if part.matrix.shape in self._bases:
                own.set_basis(self._bases[part.matrix.shape])
            if own.solve(clock) != "optimal":
                return
            self._bases[part.matrix.shape] = own.basis()
            places = np.append(own_columns, columns + own_rows)
            basic[places], at_upper[places] = own.basic(), part.nearer_upper(own.values())
        solver.set_basic(basic, at_upper)
