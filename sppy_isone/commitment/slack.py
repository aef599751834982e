"""Which zones bear shed load and surplus, where that makes no difference to the cost.

The slack of (14) costs the same everywhere, so a solver may put a whole shortage in one zone, even beyond
that zone's load. The settlement would then pay its buyer for power that it never had.
"""

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from sppy_isone.commitment.day import DayMatrices
from sppy_isone.errors import SolveError
from sppy_isone.system.case import Floats
from sppy_isone.twostage.matrices.lazy_rows import LazyHighs
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.matrices.period_start import PeriodStart

_NOISE_MW = 1e-6
_EXCESS_WEIGHT = 10.0


def share_slack(matrices: DayMatrices, scenario: int, values: Floats) -> Floats:
    """The same outputs and costs, with shedding in proportion to load and surplus to wind.

    The lines may not allow that. Then the least possible lies beyond a zone's own load or wind.
    """
    day, model = matrices.day, matrices.compiled(scenario)
    if not (matrices.is_standard and day.lines):
        return values
    # By [shed or surplus, zone, hour].
    slack = np.array([model.reports[name][0].indices for name in ("shed_mw", "surplus_mw")]).reshape(
        2, -1, day.hours
    )
    hours = np.flatnonzero(values[slack].sum(axis=(0, 1)) > _NOISE_MW)
    if not hours.size:
        return values
    moving = np.concatenate(
        [slack.ravel(), *(model.reports[name][0].indices for name in ("flow_mw", "island_angle_rad"))]
    )
    is_free = np.zeros(len(values), dtype=bool)
    is_free[moving[np.isin(model.column_period[moving], hours)]] = True
    network = _with_others_fixed(matrices.program(scenario), values, is_free)
    own_mw = _load_and_wind_mw(matrices, scenario, values)[:, :, hours]
    sharing = _sharing(network, slack[:, :, hours], values, own_mw)
    solver = LazyHighs(sharing, matrices.lazy_rows(scenario))
    start = PeriodStart(np.append(model.column_period, np.resize(hours, len(sharing.cost) - len(values))))
    if start.solve(solver, sharing, None) != "optimal" and solver.solve(doubt_infeasible=True) != "optimal":
        raise SolveError(f"the shed load or surplus of hour {hours[0] + 1} could not be shared between zones")
    shared = np.where(is_free, solver.values()[: len(values)], values)
    shared[slack] = shared[slack].clip(min=0)
    return shared


def _load_and_wind_mw(matrices: DayMatrices, scenario: int, values: Floats) -> Floats:
    day, model = matrices.day, matrices.compiled(scenario)
    load_mw = day.scenarios[scenario].load_mw.astype(float)
    for bid, served_mw in zip(day.demand_bids, model.report("bid_served_mw", values), strict=True):
        load_mw[day.rows("zones")[bid.zone], bid.hour - 1] += served_mw
    wind_mw = day.scenarios[scenario].wind_mw - model.report("curtailed_mw", values).reshape(load_mw.shape)
    return np.array([load_mw, wind_mw]).clip(min=0)


def _with_others_fixed(program: MatrixLP, values: Floats, is_free: np.ndarray) -> MatrixLP:
    """Its limits are widened to take in `values`, which meets them only to the solver's tolerance."""
    live = program.rows(abs(program.matrix) @ is_free > 0)
    activity = live.matrix @ values
    return MatrixLP(
        matrix=live.matrix,
        cost=np.zeros(len(values)),
        offset=0.0,
        lower=np.where(is_free, np.minimum(live.lower, values), values),
        upper=np.where(is_free, np.maximum(live.upper, values), values),
        row_lower=np.minimum(live.row_lower, activity),
        row_upper=np.maximum(live.row_upper, activity),
        integer=np.zeros(len(values), dtype=bool),
    )


def _sharing(network: MatrixLP, slack: np.ndarray, values: Floats, own_mw: Floats) -> MatrixLP:
    """Adds columns for each slack's excess over a share of `own_mw`, and for each hour's two shares.

    A share is in MW of the system's whole load or wind, which keeps the columns of one size.
    """
    count, hours = slack.size, slack.shape[2]
    totals_mw = own_mw.sum(axis=1, keepdims=True)
    weights = own_mw / np.where(totals_mw > 0, totals_mw, 1)
    side, _, hour = np.indices(slack.shape).reshape(3, -1)
    each = np.arange(count)
    picked = csr_array((np.ones(count), (each, slack.ravel())), shape=(count, len(values)))
    hourly = csr_array((np.ones(count), (hour, each))) @ picked
    shares = csr_array((weights.ravel(), (each, side * hours + hour)))
    # An excess must cost more than the share that would cover it, however small the zone.
    excess_cost = _EXCESS_WEIGHT / max(weights[weights > 0].min(initial=1.0), 1e-4)
    return (
        network.with_columns(np.full(count, excess_cost), np.zeros(count))
        .with_columns(np.ones(2 * hours), np.zeros(2 * hours), upper=totals_mw.ravel())
        .with_upper_rows(hourly, hourly @ values)
        .with_upper_rows(hstack([picked, -eye_array(count), -shares], format="csr"), np.zeros(count))
    )
