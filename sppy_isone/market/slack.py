"""Which zones bear shed load and surplus, where that makes no difference to the cost.

The slack of (14) costs the same everywhere, so a solver may put a whole shortage in one zone, even beyond
that zone's load. The settlement would then pay its buyer for power that it never had.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from sppy_isone.errors import SolveError
from sppy_isone.market.positions import Clearing, zone_rows
from sppy_isone.solve.matrices.highs import Highs
from sppy_isone.solve.matrices.matrix_lp import MatrixLP
from sppy_isone.system.case import Case, Floats
from sppy_isone.system.schedule import Schedule

_NOISE_MW = 1e-6
_EXCESS_WEIGHT = 10.0


def share_slack(clearing: Clearing) -> Schedule:
    """The same outputs, prices and costs, with shedding in proportion to load and surplus to wind.

    The lines may not allow that. Then the least possible lies beyond a zone's own load or wind.
    """
    day, schedule = clearing.day, clearing.schedule
    slack_mw = np.vstack([schedule.shed_mw, schedule.surplus_mw])
    hours = np.flatnonzero(slack_mw.sum(axis=0) > _NOISE_MW)
    if not (day.lines and hours.size):
        return schedule
    own_mw = np.vstack([clearing.demand_mw, clearing.uncurtailed_wind_mw]).clip(min=0)
    angle_rad, zones, network = schedule.angle_rad.copy(), len(day.zones), _Network(day)
    for hour in hours:
        solver = Highs(network.sharing(angle_rad[:, hour], slack_mw[:, hour], own_mw[:, hour]))
        if solver.solve(doubt_infeasible=True) != "optimal":
            raise SolveError(f"the shed load or surplus of hour {hour + 1} could not be shared between zones")
        values = solver.values()
        angle_rad[:, hour], slack_mw[:, hour] = values[:zones], values[zones : 3 * zones].clip(min=0)
    return replace(
        schedule,
        angle_rad=angle_rad,
        flow_mw=network.mw_per_rad @ angle_rad,
        shed_mw=slack_mw[:zones],
        surplus_mw=slack_mw[zones:],
        penalty_usd=day.penalty_usd_per_mwh * float(slack_mw.sum()),
    )


class _Network:
    def __init__(self, day: Case) -> None:
        places = eye_array(len(day.zones), format="csr")
        begins = places[zone_rows(day, (line.from_zone for line in day.lines))]
        incidence = begins - places[zone_rows(day, (line.to_zone for line in day.lines))]
        self.mw_per_rad = diags_array([day.base_mva / line.reactance_pu for line in day.lines]) @ incidence
        self._export_mw_per_rad = incidence.T @ self.mw_per_rad
        self._limit_mw = np.array([line.limit_mw for line in day.lines])

    def sharing(self, angle_rad: Floats, slack_mw: Floats, own_mw: Floats) -> MatrixLP:
        """One hour. Columns: angles; shed and surplus; their excess over a share of `own_mw`; the two shares.

        A share is in MW of the system's whole load or wind, which keeps the columns of one size.
        """
        zones = len(angle_rad)
        halves = own_mw.reshape(2, zones)
        totals_mw = halves.sum(axis=1)
        weights = halves / np.where(totals_mw > 0, totals_mw, 1)[:, None]
        each, identity = eye_array(2 * zones), eye_array(zones)
        supplied = block_array([[identity, -identity]])
        shares = block_array([[csr_array(weights[:1].T), None], [None, csr_array(weights[1:].T)]])
        matrix = block_array(
            [
                [-self._export_mw_per_rad, supplied, None, None],
                [self.mw_per_rad, None, None, None],
                [None, csr_array(np.ones((1, 2 * zones))), None, None],
                [None, each, -each, -shares],
            ],
            format="csr",
        )
        balance_mw = supplied @ slack_mw - self._export_mw_per_rad @ angle_rad
        limit_mw = np.maximum(self._limit_mw, np.abs(self.mw_per_rad @ angle_rad))
        angle_limit = np.r_[0.0, np.maximum(np.pi, np.abs(angle_rad[1:]))]
        # An excess must cost more than the share that would cover it, however small the zone.
        excess_cost = _EXCESS_WEIGHT / max(weights[weights > 0].min(initial=1.0), 1e-4)
        return MatrixLP(
            matrix=matrix,
            cost=np.r_[np.zeros(3 * zones), np.full(2 * zones, excess_cost), 1.0, 1.0],
            offset=0.0,
            lower=np.r_[-angle_limit, np.zeros(4 * zones + 2)],
            upper=np.r_[angle_limit, np.full(4 * zones, np.inf), totals_mw],
            row_lower=np.r_[balance_mw, -limit_mw, np.full(2 * zones + 1, -np.inf)],
            row_upper=np.r_[balance_mw, limit_mw, slack_mw.sum(), np.zeros(2 * zones)],
            integer=np.zeros(matrix.shape[1], dtype=bool),
        )
