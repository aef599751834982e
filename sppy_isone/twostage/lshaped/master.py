"""The master problem: the first stage, an estimate of each group's cost by period, and the cuts so far."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack, kron

from sppy_isone.runtime.clock import Clock
from sppy_isone.twostage.arrays import Floats, Mask
from sppy_isone.twostage.lshaped.cuts import Cuts
from sppy_isone.twostage.lshaped.groups import Groups
from sppy_isone.twostage.lshaped.rounding_cuts import rounding_cuts
from sppy_isone.twostage.matrices.highs import WARM_LP, Highs, SolveStatus
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.matrices.scaling import ScaleFactors, power_of_two
from sppy_isone.twostage.risk import value_at_risk, with_cvar
from sppy_isone.twostage.settings import Risk

_OBJECTIVE_SIZE = 1e5
"""Costs are scaled so that the objective is about this large."""
_RESCALE_RATIO = 64
_STEEPEST = 1e3
"""The most that one binary may move a cut, in multiples of the objective. More spoils HiGHS's bounds."""
_VIOLATED = 1e-12
_WORTH_ROUNDING = 5e-5
"""Both as a share of the objective."""


@dataclass(frozen=True, eq=False)
class Relaxed:
    """An optimum of the master's LP."""

    point: Floats
    objective: float
    lagrangian_cost: Floats
    """Each first-stage column's cost, with the cuts that it enters charged at their duals."""
    duals: Floats
    """Of all rows. The first stage's come first."""


class Master:
    """Columns are the first stage, any copies of the state, the estimates by [group, period], and CVaR's."""

    def __init__(
        self, first: MatrixLP, is_binary: Mask, groups: Groups, least_period_costs: Floats, risk: Risk | None
    ) -> None:
        """`is_binary` marks what is 0 or 1 in every plan. It stops where the copies begin."""
        self._is_binary, self._first = is_binary, first
        self.first_columns, self._groups, self._risk = len(first.cost), groups, risk
        self._base = _with_estimates(first, groups, np.tile(least_period_costs, groups.count))
        self.cuts = Cuts(csr_array((0, len(self._base.cost))), np.zeros(0))
        self._least_costs = np.concatenate(
            [np.zeros(self.first_columns), self._base.lower[self.first_columns :]]
        )
        if risk is not None:
            totals = kron(eye_array(groups.count), np.ones((1, len(least_period_costs))), format="csr")
            self._base = with_cvar(self._base, totals, least_period_costs.sum(), groups.probability, risk)
        self._size = float(np.median(np.abs(first.cost[first.cost != 0]))) if first.cost.any() else 1.0
        """Roughly how large the objective is, as far as is known."""
        self._lp: Highs | None = None
        self._cuts_in_lp = self.cuts

    def add(self, cuts: Cuts | None, violated_at: Floats | None = None) -> int:
        """Adds the cuts, or just those that a point violates, and returns how many."""
        if not cuts:
            return 0
        if violated_at is not None:
            cuts = cuts[self.violated(cuts, violated_at)]
        self.cuts += cuts
        return len(cuts)

    def go_back_to(self, cuts: Cuts) -> None:
        self.cuts, self._lp = cuts, None

    def violated(self, cuts: Cuts, point: Floats) -> Mask:
        return cuts.slack(point) < -_VIOLATED * self._size

    def add_rounded(self, point: Floats) -> int:
        """Adds the rounding cuts that a point of the LP violates, and returns how many."""
        return self.add(
            rounding_cuts(self.cuts, self._first, self._is_binary, point, _WORTH_ROUNDING * self._size)
        )

    def rescale(self, size: float) -> bool:
        """Takes the objective to be about this large from now on. True if that is a change."""
        if size == 0 or 1 / _RESCALE_RATIO < size / self._size < _RESCALE_RATIO:
            return False
        self._size, self._lp = size, None
        return True

    @property
    def scale(self) -> ScaleFactors:
        cost_scale = power_of_two(self._size / _OBJECTIVE_SIZE)
        return ScaleFactors(
            cost_scale, np.where(np.arange(len(self._base.cost)) < self.first_columns, 1.0, cost_scale)
        )

    def exclude(self, binaries: Floats) -> None:
        """Requires that at least one of the first columns differs from these values."""
        row = np.zeros((1, self.cuts.matrix.shape[1]))
        row[0, : len(binaries)] = 1 - 2 * binaries
        self.cuts += Cuts(csr_array(row), np.array([1 - binaries.sum()]))

    def first_stage(self, point: Floats | Mask) -> Floats:
        columns = slice(len(self._is_binary))
        return np.clip(point[columns], self._base.lower[columns], self._base.upper[columns])

    def relax(self, clock: Clock | None) -> Relaxed | SolveStatus:
        if self._lp is None:
            self._lp = Highs(self.scaled_base().relaxed(), self.scale, **WARM_LP)
            self._cuts_in_lp = self.cuts[np.zeros(len(self.cuts), dtype=bool)]
        fresh = self.scaled(self.cuts.since(len(self._cuts_in_lp)))
        self._lp.add_rows(fresh.matrix, fresh.lower, np.full(len(fresh), np.inf))
        self._cuts_in_lp += fresh
        outcome = self._lp.solve(clock, doubt_infeasible=True)
        if outcome != "optimal":
            return outcome
        (point, _, duals), objective = self._lp.values_and_duals(), self._lp.objective
        # Costs of both signs can cancel to a small objective, so the estimates' own size counts too.
        estimates = np.abs(self._base.cost * point)[self.first_columns :].sum()
        if (size := max(abs(objective), estimates)) > self._size and self.rescale(size):
            return self.relax(clock)
        charge = self._cuts_in_lp.matrix.T @ duals[len(self._base.row_lower) :]
        return Relaxed(
            point, objective, (self._base.cost[: len(charge)] - charge)[: len(self._is_binary)], duals
        )

    def program(self) -> MatrixLP:
        """To be solved in `scale`."""
        cuts = self.scaled(self.cuts)
        return self.scaled_base().with_upper_rows(-cuts.matrix, -cuts.lower)

    def scaled_base(self) -> MatrixLP:
        """With CVaR's rows, which are sums of costs, in `scale` too."""
        is_cost = np.diff(self._base.matrix[:, self.first_columns :].indptr) > 0
        return replace(
            self._base,
            matrix=csr_array(diags_array(np.where(is_cost, 1 / self.scale.cost, 1.0)) @ self._base.matrix),
        )

    def scaled(self, cuts: Cuts) -> Cuts:
        """In `scale`, and flattened where they are too steep.

        A weighted mean of a cut and of the least that its estimates can be is still a valid cut. It loses
        nothing that matters: a binary that would raise the cost a thousandfold is ruled out all the same.
        """
        if not len(cuts):
            return cuts
        slopes, estimates = cuts.matrix[:, : self.first_columns], cuts.matrix[:, self.first_columns :]
        is_cost, least = np.diff(estimates.indptr) > 0, cuts.matrix @ self._least_costs
        steepest = np.maximum(abs(slopes).max(axis=1).toarray().ravel(), cuts.lower - least)
        weight = np.where(is_cost, 1 / np.maximum(steepest / (_STEEPEST * self._size), 1), 1.0)
        scale = np.where(is_cost, 1 / self.scale.cost, 1 / np.maximum(steepest / _OBJECTIVE_SIZE, 1))
        matrix = diags_array(scale) @ hstack([diags_array(weight) @ slopes, estimates], format="csr")
        return Cuts(csr_array(matrix), scale * (weight * cuts.lower + (1 - weight) * least))

    def point(self, first_stage: Floats, period_costs: Floats) -> Floats:
        """The master's columns for a first stage and its true costs by [group, period]."""
        if len(first_stage) < self.first_columns:
            return first_stage  # HiGHS works out the copies, and the rest with them.
        # The margin keeps rounding error from making the point violate its own cuts.
        estimates = period_costs.ravel() + 1e-10 * np.abs(period_costs.ravel()) + _VIOLATED * self._size
        if self._risk is None:
            return np.concatenate([first_stage, estimates])
        totals = estimates.reshape(self._groups.count, -1).sum(axis=1)
        threshold = value_at_risk(totals, self._groups.probability, self._risk.level)
        return np.concatenate([first_stage, estimates, [threshold], np.maximum(totals - threshold, 0)])


def _with_estimates(first: MatrixLP, groups: Groups, least: Floats) -> MatrixLP:
    return first.with_columns(np.repeat(groups.probability, len(least) // groups.count), least)
