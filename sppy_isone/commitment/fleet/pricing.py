"""Each unit's best schedule at given prices, for the units that one rank holds."""

from dataclasses import dataclass, replace

import numpy as np

from sppy_isone.commitment.fleet.blocks import Blocks
from sppy_isone.errors import InfeasibleError, SolveError
from sppy_isone.system.case import Floats
from sppy_isone.twostage.matrices.highs import PRIMAL_LP, Highs
from sppy_isone.twostage.matrices.matrix_lp import INTEGRALITY
from sppy_isone.twostage.matrices.mip import QUICK_MIP, gap_options, solve_mip


@dataclass(frozen=True, eq=False)
class Proposal:
    """One unit's schedule."""

    unit: int
    cost_usd: float
    supply: Floats
    """What it adds to each of the system's rows."""
    statuses: Floats
    least_usd: float
    """No schedule of the unit costs less, net of what it earns at the prices that it answers."""


class UnitPricer:
    def __init__(self, blocks: Blocks, unit: int) -> None:
        self._unit, self._program = unit, replace(blocks.part(unit), offset=0.0)
        self._supply = blocks.system_matrix[:, blocks.columns(unit)]
        self._earning = self._supply.T
        self._lp = Highs(self._program.relaxed(), **PRIMAL_LP)

    def propose(self, prices: Floats, is_integer: bool) -> Proposal:
        """From the unit's LP, or if that is fractional and must be integer, from its MIP."""
        program = self._program
        net_cost = program.cost - self._earning @ prices
        self._lp.set_costs(net_cost)
        if (status := self._lp.solve()) == "infeasible":
            raise InfeasibleError("no commitment meets the constraints")
        if status != "optimal":
            raise SolveError("HiGHS stopped on a unit's own schedule")
        values, least_usd = self._lp.values(), self._lp.objective
        if is_integer and np.abs(values - values.round())[program.integer].max() > INTEGRALITY:
            result = solve_mip(replace(program, cost=net_cost), None, gap_options(1e-6) | QUICK_MIP)
            if result.values is None:
                raise InfeasibleError("no commitment meets the constraints")
            values, least_usd = result.values, max(least_usd, result.bound)
        statuses = values[program.integer].round(5) + 0.0
        return Proposal(self._unit, float(program.cost @ values), self._supply @ values, statuses, least_usd)
