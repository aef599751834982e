"""A first basis for a large dispatch LP, put together from one small LP for each hour.

The hours of a large network are much alike, so each starts from the basis of the one before, and takes a few
pivots. The whole LP then has only the ramps and the stores left to settle.
"""

from typing import Any

import numpy as np

from sppy_isone.runtime.clock import Clock
from sppy_isone.solve.matrices.highs import Highs
from sppy_isone.solve.matrices.matrix_lp import Indices, Mask, MatrixLP
from sppy_isone.solve.matrices.structure import row_labels

_LEAST_ROWS = 20_000
"""A smaller LP is quick from any start."""


def hourly_basis(program: MatrixLP, column_hour: Indices, clock: Clock | None) -> tuple[Mask, Mask] | None:
    """The arguments of `Highs.set_basic`, or None if the LP is small or some hour has no optimum."""
    rows, columns = program.matrix.shape
    if rows < _LEAST_ROWS:
        return None
    row_hour, is_joint = row_labels(program.matrix, column_hour, 0)
    # The rows that join hours keep their slack in the basis, which leaves it dual feasible.
    basic, at_upper = np.ones(columns + rows, dtype=bool), np.zeros(columns + rows, dtype=bool)
    bases: dict[tuple[int, int], Any] = {}
    for hour in np.unique(column_hour):
        own_columns, own_rows = (
            np.flatnonzero(column_hour == hour),
            np.flatnonzero((row_hour == hour) & ~is_joint),
        )
        part = program.rows(own_rows).columns(own_columns)
        solver = Highs(part, simplex_dual_edge_weight_strategy=1)
        if part.matrix.shape in bases:
            solver.set_basis(bases[part.matrix.shape])
        if solver.solve(clock) != "optimal":
            return None
        bases[part.matrix.shape] = solver.basis()
        places = np.append(own_columns, columns + own_rows)
        basic[places], at_upper[places] = solver.basic(), part.nearer_upper(solver.values())
    return basic, at_upper
