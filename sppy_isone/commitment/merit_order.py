"""Cuts that need no LP: each hour's merit order, and the capacity that a reserve or hard balance needs.

Without ramps and lines, an hour's cost is at least, for any price, that price times net load plus every
column's best response to it. The cuts are read off the compiled matrices by weak duality, so they hold
for a plugged-in creator too. Where one would be unbounded, it is left out.
"""

import numpy as np

from sppy_isone.commitment.day_model import DayModel
from sppy_isone.system.case import Floats
from sppy_isone.twostage.arrays import Indices
from sppy_isone.twostage.lshaped.cuts import Cuts, Subgradient
from sppy_isone.twostage.lshaped.pool import ScenarioPool
from sppy_isone.twostage.lshaped.scenario_summary import ScenarioSummary
from sppy_isone.twostage.matrices.matrix_lp import sum_by
from sppy_isone.twostage.matrices.recourse import ColumnBounds, Recourse

_CAPACITY_RULES = (
    {"reserve": 1},
    {"spinning_reserve": 1},
    {"power_balance": 1},
    {"power_balance": -1},
    {"power_balance": 1, "spinning_reserve": 1},
)


class MeritOrder:
    def __init__(self, model: DayModel, pool: ScenarioPool, summary: ScenarioSummary) -> None:
        recourse = pool.problem.recourse(0)
        self._pool, self._recourse, self._summary = pool, recourse, summary
        self._balance = model.named_rows["power_balance"]
        second = recourse.second
        self._supply = _column_sums(recourse, self._balance, np.ones(len(self._balance)))
        trading = np.flatnonzero(self._supply)
        price = second.cost[trading] / self._supply[trading]
        hour = recourse.column_period[trading]
        order = np.lexsort((price, hour))
        ends = np.searchsorted(hour[order], np.arange(1, recourse.periods))
        self._stacks = list(zip(np.split(trading[order], ends), np.split(price[order], ends), strict=True))

    @staticmethod
    def applies(model: DayModel, recourse: Recourse, summary: ScenarioSummary) -> bool:
        """The scenarios must differ in right-hand sides alone, and each balance row keep to its hour."""
        balance, base = model.named_rows["power_balance"], model.base
        are_equalities = bool((base.row_lower == base.row_upper)[balance].all())
        return len(summary.matrices) == 1 and _is_hourly(recourse, balance) and are_equalities

    def cuts(self, first_stage: Floats, shifts: tuple[float, ...] = (0.0,)) -> Cuts:
        """For each shift, the cuts at the prices that would clear that share of peak net load more."""
        recourse, summary, groups = self._recourse, self._summary, self._pool.groups
        used = recourse.technology @ first_stage
        loosest = recourse.limits(summary.row_lower - used, summary.row_upper - used)
        demand_mw = summary.profiles - used[self._balance].reshape(-1, recourse.periods).sum(axis=0)
        shifts_mw, subgradients = np.array(shifts) * np.abs(summary.profiles).max(), []
        for group in range(groups.count):
            members, limits = groups.members(group), loosest
            if len(members) == 1 and self._pool.problem.is_shared:  # Its plants' own limits are tighter.
                program = self._pool.problem.program(members[0])
                limits = recourse.limits(program.row_lower - used, program.row_upper - used)
            own_mw = demand_mw[members]
            prices = self._clearing_prices(
                limits, (own_mw + shifts_mw[:, None, None]).reshape(-1, recourse.periods)
            )
            subgradients += [
                self._subgradient(group, limits, own, own_mw) for own in np.split(prices, len(shifts))
            ]
        cuts = self._pool.cuts_from(subgradients, first_stage)
        return cuts[np.isfinite(cuts.lower)]

    def _clearing_prices(self, limits: ColumnBounds, demand_mw: Floats) -> Floats:
        prices = np.zeros_like(demand_mw)
        for hour, (columns, price) in enumerate(self._stacks):
            if not len(columns):
                continue
            ends = (
                self._supply[columns] * limits.lower[columns],
                self._supply[columns] * limits.upper[columns],
            )
            idle_mw, running_mw = np.minimum(*ends), np.maximum(*ends)
            with np.errstate(invalid="ignore"):
                offered_mw = np.cumsum(running_mw) + np.append(np.cumsum(idle_mw[:0:-1])[::-1], 0)
            marginal = np.searchsorted(offered_mw, demand_mw[:, hour])
            prices[:, hour] = price[np.minimum(marginal, len(price) - 1)]
        return prices

    def _subgradient(
        self, group: int, limits: ColumnBounds, prices: Floats, demand_mw: Floats
    ) -> Subgradient:
        """`prices` and `demand_mw` are by [member, hour]."""
        recourse, groups = self._recourse, self._pool.groups
        weight = groups.weight[groups.members(group)]
        reduced = recourse.second.cost - prices[:, recourse.column_period] * self._supply
        reduced[np.abs(reduced) < recourse.zero_dual] = 0
        gain, loss = weight @ np.minimum(reduced, 0), weight @ np.maximum(reduced, 0)
        cost = _best_response(recourse, limits, gain) + _best_response(recourse, limits, loss)
        mean_price = np.resize(weight @ prices, len(self._balance))
        duals = recourse.all_duals(self._balance, mean_price, gain, limits)
        duals += recourse.all_duals(self._balance, 0 * mean_price, loss, limits)
        cost += weight @ (prices * demand_mw)
        return Subgradient(group, cost, recourse.gradients(duals), np.zeros(recourse.periods - 1, dtype=bool))


def capacity_cuts(model: DayModel, pool: ScenarioPool, first_stage: Floats) -> Cuts | None:
    """What one scenario's reserve and balance rows need of the commitment, hour by hour."""
    recourse, copies = pool.problem.recourse(0), pool.copies
    # A store's power counts only as far as its energy allows, which its copy knows.
    program = copies.mean_program(0) if copies else pool.problem.program(0)
    used = recourse.technology @ first_stage
    row_lower, row_upper = program.row_lower - used, program.row_upper - used
    limits, named = recourse.limits(row_lower, row_upper), model.named_rows
    subgradients = []
    for rule in _CAPACITY_RULES:
        if not all(_is_hourly(recourse, named[name]) for name in rule):
            continue
        rows = np.concatenate([named[name] for name in rule])
        sign = np.concatenate([np.full(len(named[name]), float(weight)) for name, weight in rule.items()])
        reduced = -_column_sums(recourse, rows, sign)
        needed = sum_by(
            recourse.last_period[rows], sign * np.where(sign > 0, row_lower[rows], row_upper[rows])
        )
        free = reduced.copy()
        if copies:
            free[copies.second_stage_columns] = 0
        gradients = recourse.gradients(recourse.all_duals(rows, sign, free, limits))
        if copies:
            gradients = copies.charged(gradients, 0, reduced)
        shortfall = needed + _best_response(recourse, limits, free)
        subgradients.append(
            Subgradient(None, shortfall, gradients, np.zeros(recourse.periods - 1, dtype=bool))
        )
    if not subgradients:
        return None
    cuts = pool.cuts_from(subgradients, first_stage)
    return cuts[np.isfinite(cuts.lower)]


def _is_hourly(recourse: Recourse, rows: Indices) -> bool:
    hour = np.arange(len(rows)) % recourse.periods
    keeps_to_hour = (recourse.first_period[rows] == hour) & (recourse.last_period[rows] == hour)
    is_linking = recourse.stages.second_stage_entries[rows] > 1
    return len(rows) > 0 and len(rows) % recourse.periods == 0 and bool((keeps_to_hour & is_linking).all())


def _column_sums(recourse: Recourse, rows: Indices, weights: Floats) -> Floats:
    matrix = recourse.second.matrix[rows]
    sums = matrix.T @ weights
    # Flows cancel over the zones, but only to rounding error.
    return np.where(np.abs(sums) > 1e-12 * (abs(matrix).T @ np.abs(weights)), sums, 0)


def _best_response(recourse: Recourse, limits: ColumnBounds, reduced_costs: Floats) -> Floats:
    best = np.where(reduced_costs < 0, limits.upper, np.where(reduced_costs > 0, limits.lower, 0))
    return sum_by(recourse.column_period, reduced_costs * best, recourse.periods)
