"""Drops the rows and columns that fixed columns make idle, for programs that are solved many times.

HiGHS skips its own presolve when it starts from a basis, and then pays for every row in every solve.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from sppy_isone.twostage.arrays import Floats, Indices, Mask
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP, column_limits

_ROUNDS = 5


class Presolve:
    """Found once for a program. It then serves any with other costs, or with rows and columns appended."""

    def __init__(self, program: MatrixLP) -> None:
        self._rows: Mask = np.ones(len(program.row_lower), dtype=bool)
        self._lower, self._upper = program.lower, program.upper
        for _ in range(_ROUNDS):
            if not self._tighten(program):
                break

    def reduced(self, program: MatrixLP) -> MatrixLP:
        rows = np.ones(len(program.row_lower), dtype=bool)
        rows[: len(self._rows)] = self._rows
        count = len(self._lower)
        lower = np.concatenate([self._lower, program.lower[count:]])
        upper = np.concatenate([self._upper, program.upper[count:]])
        kept, free = program.rows(rows), np.flatnonzero(lower != upper)
        fixed = np.where(lower == upper, lower, 0)
        used = kept.matrix @ fixed
        return MatrixLP(
            matrix=kept.matrix[:, free],
            cost=program.cost[free],
            offset=program.offset + float(program.cost @ fixed),
            lower=lower[free],
            upper=upper[free],
            row_lower=kept.row_lower - used,
            row_upper=kept.row_upper - used,
            integer=program.integer[free],
        )

    def places(self, columns: Indices) -> Indices:
        """Where those of these columns that are still free stand in the reduced program."""
        free = self._lower != self._upper
        return np.asarray(np.cumsum(free)[columns[free[columns]]] - 1)

    def expanded(self, values: Floats) -> Floats:
        """The first program's columns, from a solution of the reduced one."""
        free, whole = self._lower != self._upper, self._lower.copy()
        whole[free] = values[: free.sum()]
        return whole

    def _tighten(self, program: MatrixLP) -> bool:
        """One round. It makes no change that would cross bounds, and leaves infeasibility to the solver."""
        rows, is_free = np.flatnonzero(self._rows), self._lower != self._upper
        part = replace(program.rows(rows), lower=self._lower, upper=self._upper)
        used = part.matrix @ np.where(is_free, 0, part.lower)
        below, above = part.row_lower - used, part.row_upper - used
        matrix = csr_array(part.matrix.multiply(is_free))
        matrix.eliminate_zeros()
        row = np.repeat(np.arange(len(rows)), np.diff(matrix.indptr))
        column, value = matrix.indices, matrix.data
        ends = part.lower[column], part.upper[column]
        lowering, raising = np.where(value > 0, ends, ends[::-1])
        least, most = (np.bincount(row, value * end, len(rows)) for end in (lowering, raising))
        # A row of one column is a bound, and a row that is only just within reach fixes all of its columns.
        single = (np.diff(matrix.indptr) == 1)[row]
        lows, highs = column_limits(value[single], below[row[single]], above[row[single]])
        at_least, at_most = (least == above)[row], (most == below)[row]
        forced = np.concatenate([lowering[at_least], raising[at_most]])
        lower, upper = part.bounded_by(
            np.concatenate([column[single], column[at_least], column[at_most]]),
            np.concatenate([lows, forced]),
            np.concatenate([highs, forced]),
        )
        # The solver could not refuse a fraction in a column that it never sees, and it needs some column.
        is_fixed = lower == upper
        if (lower > upper).any() or (lower != lower.round())[is_fixed & part.integer].any() or is_fixed.all():
            return False
        is_idle = (least >= below) & (most <= above)
        is_idle[row[single]] = True
        self._lower, self._upper, self._rows[rows[is_idle]] = lower, upper, False
        return bool(is_idle.any() or len(forced))
