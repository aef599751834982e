"""What it costs, at least, to flip each status of the relaxation: reduced-cost fixing, unit by unit.

A status's own reduced cost is nearly always 0, since the cost of a flip lies in the start, the stop and
the other hours that it drags along. With the cuts and any joint rows dualised, the units are independent,
so one LP an hour flips that hour's status of every unit at once and reads each unit's whole cost.
"""

from dataclasses import replace

import numpy as np

from sppy_isone.runtime.clock import Clock
from sppy_isone.solve.lshaped.master import Relaxed
from sppy_isone.solve.matrices.first_stage import FirstStage
from sppy_isone.solve.matrices.highs import WARM_LP, Highs
from sppy_isone.solve.matrices.structure import column_parts, row_labels
from sppy_isone.system.case import Floats

_LARGEST_SHARE = 0.05


def flip_costs(first: FirstStage, relaxed: Relaxed, hours: int, clock: Clock) -> Floats:
    """Any commitment that differs from the rounded relaxation in a status costs this much over its bound."""
    # The reserve (29) is a row on all units' statuses where no ramp can bind.
    _, is_joint = row_labels(first.program.matrix[:, : first.statuses], np.arange(first.statuses) // hours, 0)
    program, joint = first.program.rows(~is_joint), first.program.matrix[is_joint]
    cost = relaxed.lagrangian_cost - joint.T @ relaxed.duals[np.flatnonzero(is_joint)]
    part = column_parts(program.matrix)
    flip_usd = np.zeros(first.statuses)
    solver = Highs(replace(program.relaxed(), cost=cost), **WARM_LP)
    if solver.solve(clock) != "optimal":
        return flip_usd
    least = np.bincount(part, cost * solver.values())
    is_on = relaxed.point[: first.statuses].round()
    # A charge for staying, in place of a bound, keeps the LP feasible where a status cannot flip.
    charge = _LARGEST_SHARE * abs(relaxed.objective) or 1.0
    for hour in range(hours):
        columns = np.arange(hour, first.statuses, hours)
        columns = columns[np.bincount(part[columns])[part[columns]] == 1]
        charged = cost.copy()
        charged[columns] += charge * (2 * is_on[columns] - 1)
        solver.set_costs(charged)
        if solver.solve(clock) != "optimal":
            break
        rise = np.bincount(part, charged * solver.values()) - least
        flip_usd[columns] = rise[part[columns]] + charge * (1 - is_on[columns])
    return flip_usd
