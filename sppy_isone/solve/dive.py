"""Rounds the fast-start units that a dispatch's LP runs in part, one unit at a time."""

import math

import numpy as np

from sppy_isone.solve.matrices.highs import WARM_LP, Highs
from sppy_isone.solve.matrices.matrix_lp import Indices, Mask, MatrixLP
from sppy_isone.solve.matrices.presolve import Presolve
from sppy_isone.system.case import Floats

_INTEGRALITY = 1e-8
_THRESHOLDS = (_INTEGRALITY, 0.5, 1 - _INTEGRALITY)


def fractional_columns(program: MatrixLP, values: Floats) -> Mask:
    return program.integer & (np.abs(values - values.round()) > _INTEGRALITY)


def dive(program: MatrixLP, statuses: Indices) -> Floats | None:
    """A solution of `program`, if rounding these columns, by [unit, hour], leads to one.

    The unit that runs most goes first. It is rounded up, to the nearest and down, and keeps the cheapest.
    """
    presolve = Presolve(program)
    reduced = presolve.reduced(program)
    solver, units = Highs(reduced.relaxed(), **WARM_LP), [presolve.places(hours) for hours in statuses]
    while solver.solve() == "optimal":
        values = solver.values()
        is_fractional = fractional_columns(reduced, values)
        if not is_fractional.any():
            return presolve.expanded(values)
        fractions = [values[hours][is_fractional[hours]].max(initial=0) for hours in units]
        if not any(fractions):
            return None
        hours = units.pop(int(np.argmax(fractions)))
        roundings = np.unique([values[hours] > threshold for threshold in _THRESHOLDS], axis=0)
        costs = [_cost_with(solver, reduced, hours, rounded) for rounded in roundings]
        _cost_with(solver, reduced, hours, roundings[np.argmin(costs)])
    return None


def _cost_with(solver: Highs, program: MatrixLP, columns: Indices, values: Floats) -> float:
    # A value outside its bounds leaves them crossed, which the solver reports as infeasible.
    lower, upper = np.maximum(values, program.lower[columns]), np.minimum(values, program.upper[columns])
    solver.set_bounds(columns, lower, upper)
    return solver.objective if solver.solve() == "optimal" else math.inf
