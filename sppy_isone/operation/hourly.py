"""Real-time dispatch one hour at a time.

Each hour's LP is the whole horizon's, with the past fixed, the present as it is and the future as forecast.
So it knows no later hour's actual load, yet keeps every unit on a path to its planned stop.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import eye_array, hstack

from sppy_isone.commitment.day import DayMatrices
from sppy_isone.commitment.day_model import DayModel
from sppy_isone.commitment.dispatch import Dispatcher
from sppy_isone.commitment.settings import Settings
from sppy_isone.commitment.slack import share_slack
from sppy_isone.errors import InfeasibleError, SolveError
from sppy_isone.operation.levels import end_target_mwh, ending_within, within_reach
from sppy_isone.system.case import Case, Floats, Scenario
from sppy_isone.system.schedule import Schedule
from sppy_isone.twostage.arrays import Mask
from sppy_isone.twostage.integer_recourse import PricedMip
from sppy_isone.twostage.matrices.highs import SolveStatus
from sppy_isone.twostage.matrices.lazy_rows import LazyHighs
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP

_PRICED = {"power_balance": "zones", "reserve_requirement": "reserve_products"}


def dispatch_hourly(
    horizon: Case, hours: int, decisions: Floats, truth: Scenario, settings: Settings
) -> Schedule:
    """The forecast is the expected scenario of `horizon`. An hour's price is the dual of its own LP."""
    rolling = _Rolling(decisions, settings)
    past_mwh = np.zeros((len(horizon.stores), 0))
    prices = {name: np.zeros((len(horizon.names(table)), horizon.hours)) for name, table in _PRICED.items()}
    for hour in range(hours):
        duals = rolling.step(hour, within_reach(horizon.only(seen_from(hour, horizon, truth)), past_mwh))
        rows = rolling.matrices.compiled().named_rows
        for name, price in prices.items():
            price[:, hour:] = duals[rows[name]].reshape(price.shape)[:, hour:]
        past_mwh = rolling.levels_mwh[:, : hour + 1]
        if hour == 0:
            horizon = _with_first_levels(horizon, rolling.levels_mwh[:, -1])
    for name, price in prices.items():
        duals[rows[name]] = price.ravel()
    return Dispatcher(rolling.matrices).checked(0, share_slack(rolling.matrices, 0, rolling.values), duals)


def _with_first_levels(horizon: Case, final_mwh: Floats) -> Case:
    """A cyclic store that may choose its initial level has done so once hour 1 is dispatched."""
    stores = tuple(
        replace(store, initial_mwh=mwh) if store.initial_mwh is None else store
        for store, mwh in zip(horizon.stores, final_mwh.tolist(), strict=True)
    )
    return replace(horizon, stores=stores)


def seen_from(hour: int, horizon: Case, truth: Scenario) -> Scenario:
    """The truth up to and including `hour`, from 0, and the expected scenario after it."""
    forecast, known = horizon.expected().scenarios[0], np.arange(horizon.hours) <= hour
    curtailable_mw = None
    if forecast.curtailable_mw is not None or truth.curtailable_mw is not None:
        actual_mw, later_mw = (
            0 * s.wind_mw if s.curtailable_mw is None else s.curtailable_mw for s in (truth, forecast)
        )
        curtailable_mw = np.where(known, actual_mw, later_mw)
    unstated = np.full(horizon.hours, np.nan)
    hourly = {
        key: np.where(known, truth.hourly.get(key, unstated), forecast.hourly.get(key, unstated))
        for key in {**truth.hourly, **forecast.hourly}
    }
    load_mw, wind_mw = (
        np.where(known, truth.load_mw, forecast.load_mw),
        np.where(known, truth.wind_mw, forecast.wind_mw),
    )
    return Scenario(truth.name, 1.0, load_mw, wind_mw, curtailable_mw, hourly)


class _Rolling:
    """The horizon's LP, whose hours are fixed one after another. It stays warm while only inputs change."""

    def __init__(self, decisions: Floats, settings: Settings) -> None:
        self._decisions, self._settings = decisions, settings
        self._model: DayModel | None = None
        self._past = np.zeros(0)
        self.values = np.zeros(0)

    @property
    def levels_mwh(self) -> Floats:
        return self.matrices.compiled().report("stored_mwh", self.values).reshape(-1, self.matrices.day.hours)

    def step(self, hour: int, view: Case) -> Floats:
        """Dispatches `hour` of the horizon as it is seen then, and returns every row's dual."""
        outcome = self._solve(hour, view)
        if outcome == "infeasible" and view.stores:
            outcome = self._solve(hour, self._with_nearest_ends(hour, view))
        if outcome != "optimal":
            failure = InfeasibleError if outcome == "infeasible" else SolveError
            raise failure(f"hour {hour + 1} has no feasible dispatch from the outputs of the hour before")
        self.values, _, duals = self._solver.values_and_duals()
        self._past = self.values[self._columns_before(hour + 1)]
        return duals

    def _solve(self, hour: int, view: Case) -> SolveStatus:
        program = self._program(hour, view)
        if self.matrices.compiled() is not self._model:
            self._model = self.matrices.compiled()
            self._solver = PricedMip(program, self.matrices)
        outcome = self._solve_within(program)
        return outcome if outcome == "optimal" else self._solve_within(self._with_later_slack(hour, program))

    def _solve_within(self, limits: MatrixLP) -> SolveStatus:
        self._solver.set_row_bounds(np.arange(len(limits.row_lower)), limits.row_lower, limits.row_upper)
        self._solver.set_bounds(np.arange(len(limits.cost)), limits.lower, limits.upper)
        return self._solver.solve()

    def _program(self, hour: int, view: Case) -> MatrixLP:
        """The view's LP, with the commitment and the earlier hours fixed. `matrices` become the view's."""
        self.matrices = DayMatrices(view, self._settings)
        if hour == 0:
            self._first_stage = Dispatcher(self.matrices).first_stage().complete(self._decisions)
        if self._first_stage is None:
            raise InfeasibleError("the commitment breaks a unit's own rules")
        program = self.matrices.program().fixing(np.arange(len(self._first_stage)), self._first_stage)
        # Costs and ratings that differ by scenario give each view its own model. But an hour's columns depend
        # on that hour's data alone, so those of the past are the same in each.
        is_past, lower, upper = self._columns_before(hour), program.lower.copy(), program.upper.copy()
        lower[is_past] = upper[is_past] = self._past
        # Rows wholly in the past are met to the solver's tolerance, and would only trip over it.
        live = abs(program.matrix) @ (self._columns_before(view.hours) & ~is_past) > 0
        return replace(
            program,
            lower=lower,
            upper=upper,
            row_lower=np.where(live, program.row_lower, -np.inf),
            row_upper=np.where(live, program.row_upper, np.inf),
        )

    def _columns_before(self, hour: int) -> Mask:
        """The second stage's columns of the hours before this one."""
        model = self.matrices.compiled()
        return (model.column_period < hour) & (np.arange(len(model.column_period)) >= model.first_stage)

    def _with_later_slack(self, hour: int, program: MatrixLP) -> MatrixLP:
        """Where slack is forbidden or limited, a forecast that cannot be met must not fail this hour."""
        model, is_later = self.matrices.compiled(), np.zeros(len(program.cost), dtype=bool)
        slack = np.concatenate([model.reports[name][0].indices for name in ("shed_mw", "surplus_mw")])
        is_later[slack[model.column_period[slack] > hour]] = True
        pattern = abs(program.matrix)
        is_slack_limit = (pattern @ is_later > 0) & (pattern @ ~is_later == 0)
        return replace(
            program,
            upper=np.where(is_later, np.inf, program.upper),
            row_upper=np.where(is_slack_limit, np.inf, program.row_upper),
        )

    def _with_nearest_ends(self, hour: int, view: Case) -> Case:
        """Without slack there may be no power to fill a store with. This finds the least shortfall."""
        count, targets_mwh = len(view.stores), np.array([end_target_mwh(s) or 0.0 for s in view.stores])
        ends_free = (replace(s, end="free") if s.initial_mwh is not None else s for s in view.stores)
        free = self._program(hour, replace(view, stores=tuple(ends_free)))
        free = self._with_later_slack(hour, free)
        final = self.matrices.compiled().reports["stored_mwh"][0][view.hours - 1 :: view.hours]
        with_shortfalls = (
            replace(free.relaxed(), cost=0 * free.cost, offset=0.0)
            .with_columns(np.ones(count), np.zeros(count))
            .with_upper_rows(-hstack([final, eye_array(count)], format="csr"), -targets_mwh)
        )
        solver = LazyHighs(with_shortfalls, self.matrices.lazy_rows(0))
        if solver.solve() != "optimal":
            return view
        final_mwh = final @ solver.values()[:-count]
        return ending_within(view, final_mwh, final_mwh)
