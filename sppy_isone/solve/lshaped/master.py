"""The master problem: the first stage, an estimate of each group's hourly cost, and the cuts so far."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array, kron, vstack

from sppy_isone.runtime.clock import Clock
from sppy_isone.solve.lshaped.cuts import Cuts
from sppy_isone.solve.lshaped.groups import Groups
from sppy_isone.solve.matrices.highs import WARM_LP, Highs, SolveStatus
from sppy_isone.solve.matrices.matrix_lp import Mask, MatrixLP
from sppy_isone.solve.risk import value_at_risk
from sppy_isone.solve.settings import Risk
from sppy_isone.system.case import Floats

_LARGEST_COEFFICIENT = 1e5
"""Cuts at the penalty price are scaled down to this, or HiGHS's absolute tolerances fail on them."""
_VIOLATED = 1e-7


@dataclass(frozen=True, eq=False)
class Relaxed:
    """An optimum of the master's LP."""

    point: Floats
    objective: float
    priced_cost: Floats
    """Each first-stage column's cost, with the cuts that it enters charged at their duals."""


class Master:
    """Columns are the first stage, the estimates by [group, hour], then any for CVaR."""

    def __init__(self, first: MatrixLP, groups: Groups, least_hourly_usd: Floats, risk: Risk | None) -> None:
        self.first_columns, self._groups, self._risk = len(first.cost), groups, risk
        self._base = _with_estimates(first, groups, np.tile(least_hourly_usd, groups.count))
        self.cuts = Cuts(csr_array((0, len(self._base.cost))), np.zeros(0))
        if risk is not None:
            self._base = _with_tail(self._base, self.first_columns, groups, risk)
        self._lp = Highs(self._base.relaxed(), **WARM_LP)
        self._cuts_in_lp = 0

    def add(self, cuts: Cuts, violated_at: Floats | None = None) -> int:
        """Adds the cuts, or just those that a point violates, and returns how many."""
        if not len(cuts):
            return 0
        scale = 1 / np.maximum(abs(cuts.matrix).max(axis=1).toarray().ravel() / _LARGEST_COEFFICIENT, 1)
        cuts = Cuts(csr_array(diags_array(scale) @ cuts.matrix), scale * cuts.lower)
        if violated_at is not None:
            cuts = cuts[cuts.slack(violated_at) < -_VIOLATED]
        self.cuts += cuts
        return len(cuts)

    def exclude(self, statuses: Floats) -> None:
        """At least one status must differ from these."""
        row = np.zeros((1, self.cuts.matrix.shape[1]))
        row[0, : len(statuses)] = 1 - 2 * statuses
        self.cuts += Cuts(csr_array(row), np.array([1 - statuses.sum()]))

    def first_stage(self, point: Floats | Mask) -> Floats:
        columns = slice(self.first_columns)
        return np.clip(point[columns], self._base.lower[columns], self._base.upper[columns])

    def relax(self, clock: Clock | None) -> Relaxed | SolveStatus:
        fresh = self.cuts[np.arange(len(self.cuts)) >= self._cuts_in_lp]
        self._lp.add_rows(fresh.matrix, fresh.lower, np.full(len(fresh), np.inf))
        self._cuts_in_lp = len(self.cuts)
        outcome = self._lp.solve(clock, doubt_infeasible=True)
        if outcome != "optimal":
            return outcome
        point, _, duals = self._lp.values_and_duals()
        charge = self.cuts.matrix.T @ duals[len(self._base.row_lower) :]
        return Relaxed(
            point, self._lp.objective, (self._base.cost[: len(charge)] - charge)[: self.first_columns]
        )

    def program(self) -> MatrixLP:
        base, cuts = self._base, self.cuts
        matrix = csr_array(
            (cuts.matrix.data, cuts.matrix.indices, cuts.matrix.indptr), (len(cuts), len(base.cost))
        )
        return replace(
            base,
            matrix=vstack([base.matrix, matrix], format="csr"),
            row_lower=np.concatenate([base.row_lower, cuts.lower]),
            row_upper=np.concatenate([base.row_upper, np.full(len(cuts), np.inf)]),
        )

    def point(self, first_stage: Floats, hourly_usd: Floats) -> Floats:
        """The master's columns for a first stage and its true costs by [group, hour]."""
        # The margin keeps rounding error from making the point violate its own cuts.
        estimates = hourly_usd.ravel() + 1e-10 * np.abs(hourly_usd.ravel()) + 1e-7
        if self._risk is None:
            return np.concatenate([first_stage, estimates])
        totals = estimates.reshape(self._groups.count, -1).sum(axis=1)
        threshold = value_at_risk(totals, self._groups.probability, self._risk.level)
        return np.concatenate([first_stage, estimates, [threshold], np.maximum(totals - threshold, 0)])


def _with_estimates(first: MatrixLP, groups: Groups, least_usd: Floats) -> MatrixLP:
    cost = np.repeat(groups.probability, len(least_usd) // groups.count)
    matrix = block_array([[first.matrix, csr_array((first.matrix.shape[0], len(cost)))]], format="csr")
    return _with_columns(replace(first, matrix=matrix), cost, least_usd)


def _with_tail(base: MatrixLP, first_columns: int, groups: Groups, risk: Risk) -> MatrixLP:
    """CVaR after Rockafellar and Uryasev: a threshold, and each scenario's cost above it."""
    count, estimates = groups.count, len(base.cost) - first_columns
    totals = block_array(
        [[csr_array((count, first_columns)), kron(eye_array(count), np.ones((1, estimates // count)))]]
    )
    matrix = block_array(
        [[base.matrix, None, None], [-totals, np.ones((count, 1)), eye_array(count)]], format="csr"
    )
    risky = replace(
        base,
        matrix=matrix,
        cost=np.concatenate([base.cost[:first_columns], (1 - risk.weight) * base.cost[first_columns:]]),
        row_lower=np.concatenate([base.row_lower, np.zeros(count)]),
        row_upper=np.concatenate([base.row_upper, np.full(count, np.inf)]),
    )
    cost = risk.weight * np.concatenate([[1], groups.probability / (1 - risk.level)])
    least_total = base.lower[first_columns:].reshape(count, -1).sum(axis=1).min()
    return _with_columns(risky, cost, np.concatenate([[least_total], np.zeros(count)]))


def _with_columns(program: MatrixLP, cost: Floats, lower: Floats) -> MatrixLP:
    return replace(
        program,
        cost=np.concatenate([program.cost, cost]),
        lower=np.concatenate([program.lower, lower]),
        upper=np.concatenate([program.upper, np.full(len(cost), np.inf)]),
        integer=np.concatenate([program.integer, np.zeros(len(cost), dtype=bool)]),
    )
