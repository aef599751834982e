"""The rows that prices and cuts are read from, turned the way round in which the standard model has them.

A creator may restate such a row with its sides swapped, and Pyomo itself may swap them. Its dual would then
have the wrong sign.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, kron

from sppy_isone.system.case import Case, Floats
from sppy_isone.system.equipment import KINDS
from sppy_isone.twostage.arrays import Indices
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP

NAMED_ROWS = ("power_balance", "reserve", "spinning_reserve", "reserve_requirement", "angle_bound")


def oriented(
    program: MatrixLP, named: dict[str, Indices], reports: dict[str, tuple[csr_array, Floats]], day: Case
) -> tuple[MatrixLP, dict[str, Indices]]:
    """The same program, and its named rows in the standard order. Their duals are then prices."""
    scale, named = np.ones(len(program.row_lower)), dict(named)
    for name in ("reserve", "spinning_reserve"):
        scale[named[name]] = np.where(np.isinf(program.row_lower[named[name]]), -1, 1)
    for name, slack in (("power_balance", "shed_mw"), ("reserve_requirement", "shortfall_mw")):
        # Each row holds one slack, whose coefficient is 1 as the standard model states it.
        rows, count = named[name], reports[slack][0].shape[0]
        entries = csr_array(reports[slack][0] @ program.matrix[rows].T)
        if len(rows) == count == len(set(entries.indices)) == entries.nnz:
            named[name] = rows[entries.indices]
            scale[named[name]] = 1 / entries.data
        elif len(rows) == count and name == "power_balance":
            agreement = program.matrix[rows].multiply(_injections(reports, day)).sum(axis=1)
            scale[rows] = np.where(agreement < 0, -1, 1)
    if (scale == 1).all():
        return program, named
    limits = np.array([program.row_lower, program.row_upper]) * scale
    lower, upper = np.where(scale > 0, limits, limits[::-1])
    matrix = csr_array(diags_array(scale) @ program.matrix)
    matrix.sort_indices()
    return replace(program, matrix=matrix, row_lower=lower, row_upper=upper), named


def _injections(reports: dict[str, tuple[csr_array, Floats]], day: Case) -> csr_array:
    """What each column puts into each zone and hour, losses aside."""
    total = reports["shed_mw"][0] - reports["surplus_mw"][0]
    for table, kind in KINDS.items():
        for injection in kind.injections:
            zones = [day.rows("zones")[getattr(own, injection.zone_column)] for own in day.records(table)]
            placing = kron(eye_array(len(day.zones), format="csc")[:, zones], eye_array(day.hours))
            total = total + injection.sign * placing @ reports[injection.quantity][0]
    return csr_array(total)
