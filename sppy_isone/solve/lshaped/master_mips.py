"""The master as a MIP on HiGHS: over a few statuses for a first commitment, or over all for a proof."""

import math

import numpy as np

from sppy_isone.errors import InfeasibleError
from sppy_isone.solve.incumbent import Incumbent
from sppy_isone.solve.integer_dispatch import is_solved_exactly
from sppy_isone.solve.lshaped.evaluator import Evaluator
from sppy_isone.solve.lshaped.extensive_form import extensive_form, is_small
from sppy_isone.solve.lshaped.master import Master, Relaxed
from sppy_isone.solve.lshaped.pool import ScenarioPool
from sppy_isone.solve.matrices.highs import QUICK_MIP, Highs, gap_options
from sppy_isone.solve.matrices.matrix_lp import Mask, MatrixLP
from sppy_isone.solve.matrices.scaling import Units
from sppy_isone.solve.settings import Settings
from sppy_isone.system.case import Floats

_CORE_NODES = 50
_HOPELESS_CORE = 0.005
"""The core is given up once its own bound is this much above the relaxation's."""
_CORE_SHARE_OF_GAP = 0.3
_PROOF_SHARE_OF_GAP = 0.8
_BRIEF_NODES = 200
MOST_UNDERESTIMATED = 4
"""With integer recourse, a large problem has too many near-optimal commitments to rule out one by one."""


class MasterMips:
    def __init__(
        self,
        master: Master,
        evaluator: Evaluator,
        pool: ScenarioPool,
        settings: Settings,
        incumbent: Incumbent,
    ) -> None:
        self._master, self._evaluator, self._first = master, evaluator, evaluator.first
        self._pool, self._settings, self._incumbent = pool, settings, incumbent
        self._excluded, self._least_excluded_usd = 0, math.inf

    def improve(self, free: Mask, statuses: Floats) -> None:
        """Looks for a commitment that keeps `statuses` except where `free`. This proves nothing."""
        incumbent, gap = self._incumbent, self._settings.target_gap
        incumbent.step = "master"

        def offer_if_promising(point: Floats, estimate: float) -> None:
            if estimate - incumbent.bound <= gap * abs(estimate):
                self._evaluator.offer(point, point)

        solver = self._restricted(
            self._master.program(), self._master.units, free, statuses, _CORE_SHARE_OF_GAP * gap
        )
        solver.set(mip_max_nodes=_CORE_NODES)
        incumbent.count_iteration("lshaped")
        result = solver.solve_mip(
            incumbent.clock,
            self._evaluator.start,
            offer_if_promising,
            lambda bound: (
                incumbent.converged or bound - incumbent.bound > max(_HOPELESS_CORE, gap) * abs(bound)
            ),
            doubt_infeasible=False,
        )
        if result.values is not None and not incumbent.converged:
            self._evaluator.offer(result.values, result.values)

    def prove(self, relaxed: Relaxed, flip_usd: Floats, is_extensive: bool, is_brief: bool = False) -> bool:
        """One MIP over every commitment that could beat the gap. False if no other could help."""
        incumbent, known = self._incumbent, self._evaluator.progress
        incumbent.step = "extensive_form" if is_extensive else "master"
        least_usd = relaxed.objective + flip_usd
        free = least_usd < incumbent.needed_bound
        # What the MIP cannot reach costs at least this, so the smaller of this and its bound is a bound.
        ceiling = min(least_usd[~free].min(initial=math.inf), incumbent.objective, self._least_excluded_usd)
        lowest_estimate = math.inf
        if incumbent.bound > 0:
            self._master.rescale(incumbent.bound)

        def evaluate(point: Floats, estimate: float) -> None:
            nonlocal lowest_estimate
            if self._evaluator.offer(point, None if is_extensive else point):
                lowest_estimate = estimate

        def should_stop(bound: float) -> bool:
            incumbent.raise_bound(min(bound, ceiling))
            # An estimate below the bound that is needed caps this MIP's bound: start again with its cuts.
            return incumbent.converged or lowest_estimate < incumbent.needed_bound

        if is_extensive:
            program, units = extensive_form(self._pool.matrices, self._first.program, self._master.cuts), None
            start = (
                None
                if self._evaluator.start is None
                else self._evaluator.start[: len(self._first.program.cost)]
            )
        else:
            program, units, start = self._master.program(), self._master.units, self._evaluator.start
        solver = self._restricted(
            program,
            units,
            free,
            relaxed.point[: len(free)].round(),
            _PROOF_SHARE_OF_GAP * self._settings.target_gap,
        )
        if is_brief:
            solver.set(mip_max_nodes=_BRIEF_NODES)
        incumbent.count_iteration("lshaped")
        result = solver.solve_mip(incumbent.clock, start, evaluate, should_stop)
        if result.outcome == "infeasible" and incumbent.decisions is None:
            raise InfeasibleError("no commitment meets the constraints")
        if result.outcome == "infeasible" and start is not None:
            return False  # The start is feasible, so this is numerical trouble and proves nothing.
        if result.values is not None:
            evaluate(result.values, result.objective)
        incumbent.raise_bound(min(result.bound, ceiling))
        if incumbent.finished or self._evaluator.progress != known:
            return True
        return not is_brief and result.values is not None and self._exclude(result.values, result.bound)

    def _exclude(self, point: Floats, estimate: float) -> bool:
        """Rules out a commitment that has been evaluated, but that the master still underestimates."""
        if self._first.decisions > self._first.statuses:
            return False
        self._excluded += 1
        matrices = self._pool.matrices
        if not is_solved_exactly(matrices):
            # Its least cost may be below the one that was found, so no later bound may pass this.
            self._least_excluded_usd = min(self._least_excluded_usd, estimate)
        if self.gives_up_after(self._excluded):
            return False
        self._master.exclude(point[: self._first.statuses].round())
        self._evaluator.start = None
        return True

    def gives_up_after(self, underestimated: int) -> bool:
        """Whether so many commitments, each dearer than the master can see, make a proof hopeless."""
        matrices = self._pool.matrices
        is_exact = not self._evaluator.has_integer_recourse or (
            is_small(matrices) and is_solved_exactly(matrices)
        )
        if is_exact or underestimated <= MOST_UNDERESTIMATED:
            return False
        self._incumbent.notes["recourse"] = (
            "the bound rests on dispatches whose integer decisions, such as fast starts, are relaxed, "
            "and can rise no further; the commitment may be closer to optimal than the gap shows"
        )
        return True

    def _restricted(
        self, program: MatrixLP, units: Units | None, free: Mask, statuses: Floats, gap: float
    ) -> Highs:
        best = self._incumbent.decisions
        fixed = np.flatnonzero(~free if best is None else ~free & (best[: len(free)] == statuses))
        solver = Highs(program.fixing(fixed, statuses[fixed]), units, **gap_options(gap), **QUICK_MIP)
        # One sub-MIP heuristic pays for itself and two do not. RINS needs a commitment to start from.
        solver.set(mip_heuristic_run_rins=best is not None, mip_heuristic_run_rens=best is None)
        return solver
