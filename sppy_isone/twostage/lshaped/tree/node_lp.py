"""The master's LP at one node of the tree. It holds only the cuts that have been binding lately."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from sppy_isone.runtime.clock import Clock
from sppy_isone.twostage.arrays import Floats, Indices, Mask
from sppy_isone.twostage.lshaped.cuts import Cuts
from sppy_isone.twostage.lshaped.tree.counts import Counts
from sppy_isone.twostage.matrices.highs import WARM_LP, Highs
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP, least_in_each, widened
from sppy_isone.twostage.matrices.scaling import ScaleFactors

Branches: TypeAlias = tuple[tuple[int, float, float], ...]
"""The branches that lead to a node: a count's number, with its least and its most."""

_VIOLATED = 1e-6
"""A cut's violation in the master's scale, in which the objective is about 1e5."""
_SHARE_OF_ROOM = 0.3
"""A fractional point may violate cuts by this share of its way to the cutoff. Its bound still holds."""
_WIDEST_ROOM = 0.005
_IDLE_SOLVES = 5
_IDLE_CUTS = 50
"""Cuts that were slack in so many solves are dropped, once there are so many of them."""


class OutOfTimeError(Exception):
    """An LP was stopped, so it says nothing of its node."""


@dataclass(frozen=True, eq=False)
class Vertex:
    """A basis that any rank can start from, whichever cuts its LP holds."""

    basic: np.ndarray
    at_upper: np.ndarray
    """Both are packed bits, for the columns and then the rows that are not cuts."""
    binding: Indices


class NodeLP:
    def __init__(self, base: MatrixLP, first_columns: int, scale: ScaleFactors, counts: Counts) -> None:
        program = base.relaxed().with_upper_rows(counts.sums, np.full(counts.sums.shape[0], np.inf))
        self._program, self._counts, self._scale = program, counts, scale
        # Perturbing the costs took a sixth more pivots, to undo it again.
        self._lp = Highs(program, scale, **WARM_LP, dual_simplex_cost_perturbation_multiplier=0.0)
        self._first_columns = first_columns
        self._first_cut = len(program.row_lower)
        self._sum_rows = np.arange(len(base.row_lower), self._first_cut)
        free = np.full(len(self._sum_rows), np.inf)
        self._widest = np.array(
            [np.append(base.lower[counts.columns], -free), np.append(base.upper[counts.columns], free)]
        )
        self._bounds = self._widest
        self._cuts = Cuts(csr_array((0, len(base.cost))), np.zeros(0))
        self._held, self._idle_for = np.zeros((2, 0), dtype=np.intp)
        self.solves = 0
        self.clock = Clock()
        self.cutoff = math.inf

    def learn(self, cuts: Cuts) -> None:
        self._cuts += Cuts(widened(cuts.matrix, len(self._program.cost)), cuts.lower)

    def solve(self, branches: Branches) -> tuple[float, Floats | None]:
        """A bound on the node, and its point. There is no point at or above the cutoff."""
        while (cost := self._run(branches)) < self.cutoff:
            point = self._lp.values()
            slack = self._cuts.slack(point)
            is_slack, slack[self._held] = slack[self._held] > _VIOLATED, 0
            violated, rise = self._most_violated(slack)
            is_close = rise <= _SHARE_OF_ROOM * min(self.cutoff - cost, _WIDEST_ROOM * abs(cost))
            if not len(violated) or (is_close and len(self._counts.fractional(point))):
                self._idle_for = np.where(is_slack, self._idle_for + 1, 0)
                self._drop_idle()
                return cost, point
            self._hold(violated)
        return cost, None

    def probe(self, alternatives: list[Branches]) -> list[float]:
        """A bound for each, from the cuts that are held. The basis is left as it was."""
        basis, costs = self._lp.basis(), []
        for branches in alternatives:
            costs.append(self._run(branches))
            self._lp.set_basis(basis)
        return costs

    def vertex(self, point: Floats) -> Vertex:
        """Of the last solve, which gave `point`."""
        program, basic = self._program, self._lp.basic()
        count = len(point) + self._first_cut
        lower, upper = (
            np.append(program.lower, program.row_lower),
            np.append(program.upper, program.row_upper),
        )
        counted = np.append(self._counts.columns, len(point) + self._sum_rows)
        lower[counted], upper[counted] = self._bounds
        values = np.append(point, program.matrix @ point)
        at_upper = upper - values < values - lower
        return Vertex(np.packbits(basic[:count]), np.packbits(at_upper), self._held[~basic[count:]])

    def start_from(self, vertex: Vertex) -> None:
        self._hold(np.setdiff1d(vertex.binding, self._held))
        count = len(self._program.cost) + self._first_cut
        basic, at_upper = (np.unpackbits(bits, count=count) > 0 for bits in (vertex.basic, vertex.at_upper))
        is_slack = ~np.isin(self._held, vertex.binding)
        self._lp.set_basic(np.append(basic, is_slack), np.append(at_upper, np.zeros_like(is_slack)))

    def _run(self, branches: Branches) -> float:
        self._restrict(branches)
        self.solves += 1
        status = self._lp.solve_below(self.cutoff, self.clock)
        if status in ("stopped", "unbounded"):  # A node can seem unbounded only by numerical trouble.
            raise OutOfTimeError
        return self._lp.objective if status == "optimal" else self.cutoff

    def _restrict(self, branches: Branches) -> None:
        wanted = self._widest.copy()
        counts, least, most = np.reshape(branches, (-1, 3)).T
        np.maximum.at(wanted[0], counts.astype(np.intp), least)
        np.minimum.at(wanted[1], counts.astype(np.intp), most)
        changed, columns = np.flatnonzero((wanted != self._bounds).any(axis=0)), self._counts.columns
        if len(own := changed[changed < len(columns)]):
            self._lp.set_bounds(columns[own], *wanted[:, own])
        if len(sums := changed[changed >= len(columns)]):
            self._lp.set_row_bounds(self._sum_rows[sums - len(columns)], *wanted[:, sums])
        self._bounds = wanted

    def _most_violated(self, slack: Floats) -> tuple[Indices, float]:
        """At most one for each estimate, which is a cut's last column, and the most that they could add."""
        violated, matrix = np.flatnonzero(slack < -_VIOLATED), self._cuts.matrix
        last = matrix.indices[matrix.indptr[violated + 1] - 1]
        chosen = least_in_each(last, slack[violated])
        worst, last = violated[chosen], last[chosen]
        if (last < self._first_columns).any():
            return worst, math.inf
        return worst, float(-slack[worst] @ self._program.cost[last]) * self._scale.cost

    def _hold(self, cuts: Indices) -> None:
        if len(cuts):
            self._lp.add_rows(self._cuts.matrix[cuts], self._cuts.lower[cuts], np.full(len(cuts), np.inf))
            self._held, self._idle_for = np.append(self._held, cuts), np.append(self._idle_for, 0 * cuts)

    def _drop_idle(self) -> None:
        is_idle: Mask = self._idle_for > _IDLE_SOLVES
        if is_idle.sum() > _IDLE_CUTS:
            self._lp.delete_rows(self._first_cut + np.flatnonzero(is_idle))
            self._held, self._idle_for = self._held[~is_idle], self._idle_for[~is_idle]
