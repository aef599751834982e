"""Real-time dispatch one hour at a time.

Each hour's LP is the whole day's, with the past fixed, the present as it is and the future as forecast. So
it knows no later hour's actual load, yet keeps every unit on a path to its planned stop.
"""

from dataclasses import replace

import numpy as np

from sppy_isone.errors import InfeasibleError, SolveError
from sppy_isone.solve.dispatch import Dispatcher, assemble_schedule
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.matrices.highs import WARM_LP, Highs
from sppy_isone.solve.matrices.matrix_lp import Indices, MatrixLP
from sppy_isone.solve.matrices.two_stage import REPORTED, TwoStageModel
from sppy_isone.solve.settings import Settings
from sppy_isone.system.case import Case, Floats, Scenario
from sppy_isone.system.schedule import Schedule


def dispatch_hourly(day: Case, decisions: Floats, truth: Scenario, settings: Settings) -> Schedule:
    """The forecast is the expected scenario of `day`. An hour's price is the dual of its own LP."""
    forecast = day.expected().scenarios[0]
    views = tuple(_seen_from(hour, truth, forecast) for hour in range(day.hours))
    matrices = DayMatrices(replace(day, scenarios=views), settings)
    form, first_stage = matrices.form(), Dispatcher(matrices).first_stage().complete(decisions)
    if first_stage is None:
        raise InfeasibleError("the commitment breaks a unit's own rules")
    rolling = _Rolling(form, matrices.program().fixing(np.arange(len(first_stage)), first_stage))
    balance = form.named_rows["power_balance"].reshape(-1, day.hours)
    prices = np.zeros(balance.shape)
    for hour in range(day.hours):
        prices[:, hour] = rolling.step(hour, matrices.program(hour))[balance[:, hour]]
    reported = {name: form.report(name, rolling.values) for name in REPORTED}
    return assemble_schedule(day, first_stage[: form.statuses], reported, prices)


def _seen_from(hour: int, truth: Scenario, forecast: Scenario) -> Scenario:
    known = np.arange(truth.load_mw.shape[1]) <= hour
    curtailable_mw = None
    if forecast.curtailable_mw is not None:
        actual_mw = 0.0 if truth.curtailable_mw is None else truth.curtailable_mw
        curtailable_mw = np.where(known, actual_mw, forecast.curtailable_mw)
    load_mw = np.where(known, truth.load_mw, forecast.load_mw)
    return Scenario(
        truth.name, 1.0, load_mw, np.where(known, truth.wind_mw, forecast.wind_mw), curtailable_mw
    )


class _Rolling:
    """The day's LP, kept warm while its hours are fixed one after another."""

    def __init__(self, form: TwoStageModel, program: MatrixLP) -> None:
        self._form, self._program = form, program
        self._solver = Highs(program.relaxed(), **WARM_LP)
        self._slack = np.concatenate([form.reports[name][0].indices for name in ("shed_mw", "surplus_mw")])
        self._open_columns = np.arange(len(program.cost)) >= form.first_stage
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
        done = np.flatnonzero(self._open_columns & (self._form.column_hour == hour))
        self._solver.set_bounds(done, self.values[done], self.values[done])
        self._open_columns[done] = False
        return duals

    def _solve(self, hour: int) -> tuple[Floats, Floats]:
        if self._solver.solve() == "optimal":
            values, _, duals = self._solver.values_and_duals()
            return values, duals
        # Under a hard balance, a forecast that cannot be met is no reason to fail the present hour.
        later: Indices = self._slack[self._form.column_hour[self._slack] > hour]
        self._solver.set_bounds(later, np.zeros(len(later)), np.full(len(later), np.inf))
        outcome = self._solver.solve()
        if outcome != "optimal":
            failure = InfeasibleError if outcome == "infeasible" else SolveError
            raise failure(f"hour {hour + 1} has no feasible dispatch from the outputs of the hour before")
        values, _, duals = self._solver.values_and_duals()
        self._solver.set_bounds(later, self._program.lower[later], self._program.upper[later])
        return values, duals
