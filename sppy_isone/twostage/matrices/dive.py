"""Rounds the integer columns that an LP leaves fractional, one block at a time."""

import math

import numpy as np

from sppy_isone.twostage.arrays import Floats, Indices, Mask
from sppy_isone.twostage.matrices.highs import WARM_LP, Highs
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.matrices.presolve import Presolve

_INTEGRALITY = 1e-8
_THRESHOLDS = (_INTEGRALITY, 0.5, 1 - _INTEGRALITY)


def fractional_columns(program: MatrixLP, values: Floats) -> Mask:
    return program.integer & (np.abs(values - values.round()) > _INTEGRALITY)


def dive(program: MatrixLP, blocks: Indices) -> Floats | None:
    """A solution of `program`, if rounding these columns, by [block, member], leads to one.

    The block with the largest fraction goes first. It keeps the cheapest of rounding up, down and to nearest.
    """
    presolve = Presolve(program)
    reduced = presolve.reduced(program)
    solver, open_blocks = Highs(reduced.relaxed(), **WARM_LP), [presolve.places(block) for block in blocks]
    while solver.solve() == "optimal":
        values = solver.values()
        is_fractional = fractional_columns(reduced, values)
        if not is_fractional.any():
            return presolve.expanded(values)
        fractions = [(values[block] % 1)[is_fractional[block]].max(initial=0) for block in open_blocks]
        if not any(fractions):
            return None
        block = open_blocks.pop(int(np.argmax(fractions)))
        roundings = np.unique([np.ceil(values[block] - threshold) + 0.0 for threshold in _THRESHOLDS], axis=0)
        costs = [_cost_with(solver, reduced, block, rounded) for rounded in roundings]
        _cost_with(solver, reduced, block, roundings[np.argmin(costs)])
    return None


def _cost_with(solver: Highs, program: MatrixLP, columns: Indices, values: Floats) -> float:
    # A value outside its bounds leaves them crossed, which the solver reports as infeasible.
    lower, upper = np.maximum(values, program.lower[columns]), np.minimum(values, program.upper[columns])
    solver.set_bounds(columns, lower, upper)
    return solver.objective if solver.solve() == "optimal" else math.inf
