"""The cheapest mixture of the schedules proposed so far. Its duals are the next prices."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array, hstack, vstack

from sppy_isone.commitment.fleet.blocks import SYSTEM, Blocks
from sppy_isone.commitment.fleet.pricing import Proposal
from sppy_isone.runtime.clock import Clock
from sppy_isone.system.case import Floats
from sppy_isone.twostage.matrices.highs import PRIMAL_LP, Highs
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.matrices.scaling import natural_scale


def proposal_columns(proposals: Sequence[Proposal], units: int) -> csc_array:
    """In the system's rows, and then in one row for each unit, whose weights sum to 1."""
    count = len(proposals)
    choice = csc_array(
        (np.ones(count), ([proposal.unit for proposal in proposals], range(count))), (units, count)
    )
    return csc_array(vstack([csc_array(np.array([proposal.supply for proposal in proposals]).T), choice]))


def with_choice_rows(system: MatrixLP, is_chosen: Floats) -> MatrixLP:
    return system.with_rows(csr_array((len(is_chosen), 0)), is_chosen, is_chosen)


class RestrictedMaster:
    """It may also buy and sell in each priced row, at the ends of a box. That keeps the prices in the box."""

    def __init__(self, blocks: Blocks) -> None:
        self._blocks, system = blocks, blocks.part(SYSTEM)
        self._units, self._rows = blocks.units, len(system.row_lower)
        self.priced = np.unique(blocks.system_matrix[:, blocks.column_unit != SYSTEM].indices)
        """The system's rows that any unit enters."""
        self._lp = Highs(
            with_choice_rows(system, np.ones(self._units)), natural_scale(blocks.program.cost), **PRIMAL_LP
        )
        trades = csc_array(eye_array(self._rows + self._units))[:, self.priced]
        self._lp.add_columns(csc_array(hstack([trades, -trades])), np.zeros(2 * len(self.priced)))
        self._trades = len(system.cost) + np.arange(2 * len(self.priced))
        self.proposals: list[Proposal] = []
        self.weights = np.zeros(0)
        self.cost_usd, self.traded_mw = np.inf, np.inf
        self.prices, self._unit_usd = np.zeros(self._rows), np.full(self._units, np.inf)

    def reduced_usd(self, proposal: Proposal) -> float:
        """What the schedule would cost over the unit's present ones, at the present prices."""
        return float(proposal.cost_usd - self.prices @ proposal.supply - self._unit_usd[proposal.unit])

    def add(self, proposals: Sequence[Proposal], tolerance_usd: float) -> None:
        """Adds those that would lower its cost."""
        better = [proposal for proposal in proposals if self.reduced_usd(proposal) < -tolerance_usd]
        if better:
            self._lp.add_columns(
                proposal_columns(better, self._units), np.array([o.cost_usd for o in better])
            )
            self.proposals += better

    def bound(self, proposals: Sequence[Proposal]) -> float:
        """Lagrange's, on the whole problem, from every unit's answer to the present prices."""
        return self.cost_usd + float(sum(proposal.least_usd for proposal in proposals) - self._unit_usd.sum())

    def statuses(self) -> Floats:
        """The weighted schedules, as a point of the extensive form."""
        point = np.zeros(len(self._blocks.program.cost))
        for proposal, weight in zip(self.proposals, self.weights, strict=False):
            if weight > 0:
                point[self._blocks.statuses(proposal.unit)] += weight * proposal.statuses
        return point

    def solve(self, centre: Floats, radius: Floats, clock: Clock) -> bool:
        """With the priced rows' prices within `radius` of `centre`. False if it was stopped."""
        self._lp.set_costs(np.append(centre + radius, radius - centre), self._trades)
        if self._lp.solve(clock) != "optimal":
            return False
        values, _, duals = self._lp.values_and_duals()
        self.cost_usd, self.traded_mw = self._lp.objective, float(values[self._trades].sum())
        self.weights = values[self._trades[-1] + 1 :]
        self.prices, self._unit_usd = duals[: self._rows], duals[self._rows :]
        return True
