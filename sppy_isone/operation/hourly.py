"""Real-time dispatch one hour at a time.

Each hour's LP is the whole horizon's, with the past fixed, the present as it is and the future as forecast.
So it knows no later hour's actual load, yet keeps every unit on a path to its planned stop.
"""

from dataclasses import replace

import numpy as np

from sppy_isone.errors import InfeasibleError, InputError, SolveError
from sppy_isone.solve.dispatch import Dispatcher
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.matrices.highs import WARM_LP
from sppy_isone.solve.matrices.matrix_lp import Indices, MatrixLP
from sppy_isone.solve.matrices.outage_rows import SecureHighs
from sppy_isone.solve.settings import Settings
from sppy_isone.solve.slack import share_slack
from sppy_isone.system.case import Case, Floats, Scenario
from sppy_isone.system.schedule import Schedule


def dispatch_hourly(
    horizon: Case, hours: int, decisions: Floats, truth: Scenario, settings: Settings
) -> Schedule:
    """The forecast is the expected scenario of `horizon`. An hour's price is the dual of its own LP."""
    views = tuple(seen_from(hour, horizon, truth) for hour in range(hours))
    matrices = DayMatrices(replace(horizon, scenarios=views), settings)
    if not matrices.is_shared:
        raise InputError(
            "hour-by-hour dispatch needs the standard model, with costs "
            "and ratings that are the same in every "
            "scenario; dispatch the whole day at once"
        )
    model, dispatcher = matrices.compiled(), Dispatcher(matrices)
    if (first_stage := dispatcher.first_stage().complete(decisions)) is None:
        raise InfeasibleError("the commitment breaks a unit's own rules")
    rolling = _Rolling(matrices, matrices.program().fixing(np.arange(len(first_stage)), first_stage))
    priced = np.concatenate([model.named_rows[name] for name in ("power_balance", "reserve_requirement")])
    priced = priced.reshape(-1, horizon.hours)
    duals = np.zeros(len(model.base.row_lower))
    for hour in range(hours):
        duals[priced[:, hour:]] = rolling.step(hour, matrices.program(hour))[priced[:, hour:]]
    return dispatcher.checked(hours - 1, share_slack(matrices, hours - 1, rolling.values), duals)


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
    """The horizon's LP, kept warm while its hours are fixed one after another."""

    def __init__(self, matrices: DayMatrices, program: MatrixLP) -> None:
        model = matrices.compiled()
        self._column_hour, self._program = model.column_hour, program
        self._solver = SecureHighs(program.relaxed(), matrices.outage_rows(0), **WARM_LP)
        self._slack = np.concatenate([model.reports[name][0].indices for name in ("shed_mw", "surplus_mw")])
        self._open_columns = np.arange(len(program.cost)) >= model.first_stage
        self._pattern = abs(program.matrix)
        self.values = np.zeros(len(program.cost))

    def step(self, hour: int, view: MatrixLP) -> Floats:
        """Dispatches and fixes `hour`, and returns every row's dual."""
        # Rows wholly in the past are met to the solver's tolerance, and would only trip over it.
        live = self._pattern @ self._open_columns > 0
        self._solver.set_row_bounds(
            np.arange(len(live)),
            np.where(live, view.row_lower, -np.inf),
            np.where(live, view.row_upper, np.inf),
        )
        self.values, duals = self._solve(hour)
        done = np.flatnonzero(self._open_columns & (self._column_hour == hour))
        self._solver.set_bounds(done, self.values[done], self.values[done])
        self._open_columns[done] = False
        return duals

    def _solve(self, hour: int) -> tuple[Floats, Floats]:
        if self._solver.solve() == "optimal":
            values, _, duals = self._solver.values_and_duals()
            return values, duals
        # Under a hard balance, a forecast that cannot be met is no reason to fail the present hour.
        later: Indices = self._slack[self._column_hour[self._slack] > hour]
        self._solver.set_bounds(later, np.zeros(len(later)), np.full(len(later), np.inf))
        outcome = self._solver.solve()
        if outcome != "optimal":
            failure = InfeasibleError if outcome == "infeasible" else SolveError
            raise failure(f"hour {hour + 1} has no feasible dispatch from the outputs of the hour before")
        values, _, duals = self._solver.values_and_duals()
        self._solver.set_bounds(later, self._program.lower[later], self._program.upper[later])
        return values, duals
