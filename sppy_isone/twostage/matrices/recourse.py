"""A scenario's second-stage LP for a given first stage, and its duals."""

import time
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from sppy_isone.errors import SolveError
from sppy_isone.runtime.clock import Clock
from sppy_isone.twostage.arrays import Floats, Indices, Mask
from sppy_isone.twostage.matrices.highs import WARM_LP, Highs
from sppy_isone.twostage.matrices.lazy_rows import LazyHighs, LazyRows
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP, column_limits, sum_by
from sppy_isone.twostage.matrices.period_start import PeriodStart
from sppy_isone.twostage.matrices.scaling import natural_scale
from sppy_isone.twostage.matrices.stages import Stages

_ZERO_DUAL = 1e-9
_FEASIBILITY = 1e-6
_SECONDS_AN_ENTRY = 3e-6
_NO_OPTIMUM = "a scenario's second stage has no optimum: its cost is unbounded, or its bounds cross"


@dataclass(frozen=True, eq=False)
class SubproblemResult:
    """An optimal second stage or, if there is none, the least violation of its rows."""

    feasible: bool
    values: Floats
    period_cost: Floats
    duals: Floats
    """For every row of the model."""


@dataclass(frozen=True, eq=False)
class ColumnBounds:
    """Second-stage bounds for one first stage, and the row that sets each (-1 for none)."""

    lower: Floats
    upper: Floats
    lower_row: Indices
    upper_row: Indices


class Recourse:
    """Rows with one second-stage column become its bounds, which leaves a small LP that re-solves fast."""

    def __init__(self, stages: Stages, lazy: LazyRows | None = None) -> None:
        self._lazy = lazy
        self.stages, self.periods = stages, stages.periods
        first, entries = stages.first_stage, stages.second_stage_entries
        self.technology = stages.base.matrix[:, :first]
        self.second = stages.base.columns(slice(first, None))
        self.zero_dual = _ZERO_DUAL * min(natural_scale(self.second.cost).cost, 1)
        self.column_period = stages.column_period[first:]
        self.linking = np.flatnonzero(entries > 1)
        self.bounding = np.flatnonzero(entries == 1)
        matrix, used = self.second.matrix, entries > 0
        starts = matrix.indptr[:-1]
        self._bounded_column = matrix.indices[starts[self.bounding]]
        self.coefficient = np.ones(len(entries))
        self.coefficient[self.bounding] = matrix.data[starts[self.bounding]]
        self.first_period, self.last_period = np.zeros((2, len(entries)), dtype=np.intp)
        self.first_period[used] = np.minimum.reduceat(self.column_period[matrix.indices], starts[used])
        self.last_period[used] = np.maximum.reduceat(self.column_period[matrix.indices], starts[used])
        self._bounds = self.second.lower, self.second.upper
        self._bases: dict[int, Any] = {}
        self._last_key: int | None = None
        self._period_start = PeriodStart(self.column_period)
        self._total_s, self._solves = 0.0, 0

    @property
    def mean_seconds(self) -> float:
        """The time that a solve has taken so far. Before the first, it is a guess from the LP's size."""
        return self._total_s / self._solves if self._solves else _SECONDS_AN_ENTRY * self.second.matrix.nnz

    def limits(self, row_lower: Floats, row_upper: Floats) -> ColumnBounds:
        rows, columns = self.bounding, self._bounded_column
        below, above = column_limits(self.coefficient[rows], row_lower[rows], row_upper[rows])
        lower, upper = self.second.bounded_by(columns, below, above)
        lower_row, upper_row = np.full((2, len(lower)), -1)
        # Where a row ties with the column's own bound, the row gives the stronger cut.
        sets_lower, sets_upper = below >= lower[columns] - 1e-9, above <= upper[columns] + 1e-9
        lower_row[columns[sets_lower & np.isfinite(below)]] = rows[sets_lower & np.isfinite(below)]
        upper_row[columns[sets_upper & np.isfinite(above)]] = rows[sets_upper & np.isfinite(above)]
        return ColumnBounds(lower, upper, lower_row, upper_row)

    def respond(
        self, program: MatrixLP, first_stage: Floats, key: int = 0, clock: Clock | None = None
    ) -> SubproblemResult | None:
        """Solves `program`, or gives None if the clock runs out. Each `key` keeps its own warm start."""
        if clock and not clock.remaining_s:
            return None
        started = time.monotonic()
        if result := self._respond(program, first_stage, key, clock):
            self._total_s, self._solves = self._total_s + time.monotonic() - started, self._solves + 1
        return result

    def _respond(
        self, program: MatrixLP, first_stage: Floats, key: int, clock: Clock | None
    ) -> SubproblemResult | None:
        used = self.technology @ first_stage
        row_lower, row_upper = program.row_lower - used, program.row_upper - used
        limits = self.limits(row_lower, row_upper)
        if (limits.lower > limits.upper + _FEASIBILITY).any():
            return self._least_violation(row_lower, row_upper, None, clock)
        limits = replace(limits, upper=np.maximum(limits.lower, limits.upper))
        solver = self._solver
        # Scenarios mostly share their bounds, and setting them all costs a sixth of the solve.
        changed = np.flatnonzero((limits.lower != self._bounds[0]) | (limits.upper != self._bounds[1]))
        solver.set_bounds(changed, limits.lower[changed], limits.upper[changed])
        self._bounds = limits.lower, limits.upper
        held = replace(
            self._linking_program,
            lower=limits.lower,
            upper=limits.upper,
            row_lower=row_lower[self.linking],
            row_upper=row_upper[self.linking],
        )
        solver.set_row_bounds(np.arange(len(self.linking)), held.row_lower, held.row_upper)
        if key != self._last_key and key in self._bases:
            solver.set_basis(self._bases[key])
        self._last_key = key
        if (status := self._period_start.solve(solver, held, clock)) != "optimal":
            self._last_key = None
            if status == "stopped" or not (
                violation := self._least_violation(row_lower, row_upper, limits, clock)
            ):
                return None
            if violation.period_cost.sum() > _FEASIBILITY or not self._solve_loosely(row_lower, row_upper):
                if not violation.period_cost.any():
                    raise SolveError(_NO_OPTIMUM)
                return violation
        self._bases[key] = solver.basis()
        values, reduced_costs, duals = solver.values_and_duals()
        period_cost = sum_by(self.column_period, self.second.cost * values, self.periods)
        return SubproblemResult(
            True,
            values,
            period_cost,
            self.all_duals(self.linking, duals[: len(self.linking)], reduced_costs, limits),
        )

    def gradients(self, duals: Floats) -> csr_array:
        """Each period's share of the cost's slope in the first stage, by [period, column]."""
        return self.by_period(-duals) @ self.technology

    def by_period(self, duals: Floats) -> csr_array:
        """Each row's dual under the last of its periods, by [period, row]."""
        rows = np.flatnonzero(duals)
        return csr_array((duals[rows], (self.last_period[rows], rows)), shape=(self.periods, len(duals)))

    def ties(self, duals: Floats) -> Mask:
        """True at t where a row with a nonzero dual ties period t to period t + 1."""
        tying = np.flatnonzero((duals != 0) & (self.first_period < self.last_period))
        opened = np.bincount(self.first_period[tying], minlength=self.periods)
        closed = np.bincount(self.last_period[tying], minlength=self.periods)
        return np.asarray(np.cumsum(opened - closed)[:-1] > 0)

    def _solve_loosely(self, row_lower: Floats, row_upper: Floats) -> bool:
        """A first stage that just meets a feasibility cut can miss the rows by the solver's tolerance."""
        rows = np.arange(len(self.linking))
        for margin in (_FEASIBILITY / 100, _FEASIBILITY):
            self._solver.set_row_bounds(
                rows, row_lower[self.linking] - margin, row_upper[self.linking] + margin
            )
            if self._solver.solve() == "optimal":
                return True
        return False

    @cached_property
    def _linking_program(self) -> MatrixLP:
        return replace(self.second.rows(self.linking).relaxed(), offset=0.0)

    @cached_property
    def _solver(self) -> LazyHighs:
        # Cuts need no duals of the lazy rows, which hold no first-stage column and keep to one period.
        return LazyHighs(self._linking_program, self._lazy, self.stages.first_stage, **WARM_LP)

    def _least_violation(
        self, row_lower: Floats, row_upper: Floats, limits: ColumnBounds | None, clock: Clock | None
    ) -> SubproblemResult | None:
        """Lets the linking rows bend at a cost of 1; and the bounding rows too, where they cross."""
        rows = self.linking if limits else np.concatenate([self.linking, self.bounding])
        count, columns = len(rows), len(self.second.cost)
        lower, upper = (limits.lower, limits.upper) if limits else (self.second.lower, self.second.upper)
        rigid = replace(
            self.second.relaxed(), lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper
        ).rows(rows)
        elastic = replace(rigid, cost=np.zeros(columns), offset=0.0).with_columns(
            np.ones(2 * count),
            np.zeros(2 * count),
            hstack([eye_array(count), -eye_array(count)], format="csr"),
        )
        solver = Highs(elastic.with_upper_rows(*self._solver.added))
        if (status := solver.solve(clock)) == "stopped":
            return None
        if status != "optimal":
            raise SolveError(_NO_OPTIMUM)
        values, reduced_costs, duals = solver.values_and_duals()
        violation = sum_by(np.tile(self.last_period[rows], 2), values[columns:], self.periods)
        duals = self.all_duals(rows, duals[:count], reduced_costs[:columns], limits)
        return SubproblemResult(False, values[:columns], violation, duals)

    def all_duals(
        self, rows: Indices, duals: Floats, reduced_costs: Floats, limits: ColumnBounds | None
    ) -> Floats:
        """The duals of `rows`, with each reduced cost passed to the row that sets its column's bound."""
        everything = np.zeros(len(self.coefficient))
        everything[rows] = np.where(np.abs(duals) > self.zero_dual, duals, 0)
        if limits:
            setting_row = np.where(reduced_costs < 0, limits.upper_row, limits.lower_row)
            held = (setting_row >= 0) & (np.abs(reduced_costs) > self.zero_dual)
            everything[setting_row[held]] = reduced_costs[held] / self.coefficient[setting_row[held]]
        return everything
