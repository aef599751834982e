"""What it costs, at least, to flip each binary of the relaxation: reduced-cost fixing, block by block.

A binary's own reduced cost is often 0, since the cost of a flip lies in the other columns that it drags
along. With the cuts and any joint rows dualised, the blocks are independent, so one LP a period flips that
period's binary in every block at once and reads each block's whole cost.
"""

from dataclasses import replace

import numpy as np

from sppy_isone.runtime.clock import Clock
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.lshaped.master import Relaxed
from sppy_isone.twostage.matrices.first_stage import FirstStage
from sppy_isone.twostage.matrices.highs import WARM_LP, Highs
from sppy_isone.twostage.matrices.structure import column_parts, row_labels

_LARGEST_SHARE = 0.05


def flip_costs(first: FirstStage, relaxed: Relaxed, clock: Clock) -> Floats:
    """Any plan that differs from the rounded relaxation in a binary costs this much over its bound."""
    periods = first.periods
    _, is_joint = row_labels(
        first.program.matrix[:, : first.binaries], np.arange(first.binaries) // periods, 0
    )
    program, joint = first.program.rows(~is_joint), first.program.matrix[is_joint]
    cost = relaxed.lagrangian_cost - joint.T @ relaxed.duals[np.flatnonzero(is_joint)]
    part = column_parts(program.matrix)
    costs = np.zeros(first.binaries)
    solver = Highs(replace(program.relaxed(), cost=cost), **WARM_LP)
    if solver.solve(clock) != "optimal":
        return costs
    least = np.bincount(part, cost * solver.values())
    values = relaxed.point[: first.binaries].round()
    # A charge for staying, in place of a bound, keeps the LP feasible where a status cannot flip.
    charge = _LARGEST_SHARE * abs(relaxed.objective) or 1.0
    for period in range(periods):
        columns = np.arange(period, first.binaries, periods)
        columns = columns[np.bincount(part[columns])[part[columns]] == 1]
        charged = cost.copy()
        charged[columns] += charge * (2 * values[columns] - 1)
        solver.set_costs(charged)
        if solver.solve(clock) != "optimal":
            break
        rise = np.bincount(part, charged * solver.values()) - least
        costs[columns] = rise[part[columns]] + charge * (1 - values[columns])
    return costs
