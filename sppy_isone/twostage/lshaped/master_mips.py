"""The master as a MIP on HiGHS: over a few binaries for a first plan, or over all for a proof."""

import math
from typing import Any

import numpy as np

from sppy_isone.runtime.clock import Clock
from sppy_isone.twostage.arrays import Floats, Mask
from sppy_isone.twostage.bounds import Bound
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.integer_recourse import is_solved_exactly
from sppy_isone.twostage.lshaped.evaluator import Evaluator
from sppy_isone.twostage.lshaped.extensive_form import extensive_form, is_small
from sppy_isone.twostage.lshaped.master import Master, Relaxed
from sppy_isone.twostage.lshaped.pool import ScenarioPool
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.matrices.mip import QUICK_MIP, gap_options, solve_mip

_CORE_NODES = 50
_HOPELESS_CORE = 0.005
"""The core is given up once its own bound is this much above the relaxation's."""
_CORE_SHARE_OF_GAP = 0.3
_PROOF_SHARE_OF_GAP = 0.8
_BRIEF_NODES = 200
MOST_UNDERESTIMATED = 4
"""With integer recourse, a large problem has too many near-optimal plans to rule out one by one."""


class MasterMips:
    def __init__(
        self,
        master: Master,
        evaluator: Evaluator,
        pool: ScenarioPool,
        incumbent: Incumbent,
    ) -> None:
        self._master, self._evaluator, self._first = master, evaluator, evaluator.first
        self._pool, self._settings, self._incumbent = pool, pool.problem.settings, incumbent
        self._excluded, self._least_excluded = 0, math.inf
        """How many plans the master has been told to leave out, and the least that one can cost."""

    def improve(self, free: Mask, binaries: Floats) -> None:
        """Looks for a plan that keeps `binaries` except where `free`. This proves nothing."""
        incumbent, gap = self._incumbent, self._settings.target_gap
        incumbent.step = "master"

        def offer_if_promising(point: Floats, estimate: float) -> None:
            if estimate - incumbent.bound <= gap * abs(estimate):
                self._evaluator.offer(point, point)

        incumbent.count_iteration("lshaped")
        result = solve_mip(
            self._restricted(self._master.program(), free, binaries),
            incumbent.clock,
            self._options(_CORE_SHARE_OF_GAP * gap) | {"mip_max_nodes": _CORE_NODES},
            scale=self._master.scale,
            start=self._evaluator.start,
            on_solution=offer_if_promising,
            should_stop=lambda bound: (
                incumbent.converged or bound - incumbent.bound > max(_HOPELESS_CORE, gap) * abs(bound)
            ),
            doubt_infeasible=False,
        )
        if result.values is not None and not incumbent.converged:
            self._evaluator.offer(result.values, result.values)

    def prove(self, relaxed: Relaxed, flip_costs: Floats, is_extensive: bool, is_brief: bool = False) -> bool:
        """One MIP over every plan that could beat the gap. False if no other could help."""
        incumbent, known = self._incumbent, self._evaluator.progress
        incumbent.step = "extensive_form" if is_extensive else "master"
        least = relaxed.objective + flip_costs
        free = least < incumbent.needed_bound
        outside = min(least[~free].min(initial=math.inf), self._least_excluded)
        lowest_estimate = math.inf
        if incumbent.bound > 0:
            self._master.rescale(incumbent.bound)

        def evaluate(point: Floats, estimate: float) -> None:
            nonlocal lowest_estimate
            if self._evaluator.offer(point, None if is_extensive else point):
                lowest_estimate = estimate

        def should_stop(bound: float) -> bool:
            incumbent.raise_bound(Bound(bound, "restriction", outside))
            # An estimate below the bound that is needed caps this MIP's bound: start again with its cuts.
            return incumbent.converged or lowest_estimate < incumbent.needed_bound

        if is_extensive:
            program, scale = (
                extensive_form(
                    self._pool.problem, self._first.program, self._master.cuts, self._settings.risk
                ),
                None,
            )
            start = (
                None
                if self._evaluator.start is None
                else self._evaluator.start[: len(self._first.program.cost)]
            )
        else:
            program, scale, start = self._master.program(), self._master.scale, self._evaluator.start
        options = self._options(_PROOF_SHARE_OF_GAP * self._settings.target_gap)
        incumbent.count_iteration("lshaped")
        result = solve_mip(
            self._restricted(program, free, relaxed.point[: len(free)].round()),
            incumbent.clock,
            options | {"mip_max_nodes": _BRIEF_NODES} if is_brief else options,
            scale=scale,
            start=start,
            on_solution=evaluate,
            should_stop=should_stop,
        )
        if result.outcome == "infeasible" and incumbent.decisions is None:
            raise self._pool.problem.infeasible()
        if result.outcome == "infeasible" and self._least_excluded > incumbent.objective:
            return False  # The incumbent is feasible, so this is numerical trouble and proves nothing.
        if result.values is not None:
            evaluate(result.values, result.objective)
        incumbent.raise_bound(Bound(result.bound, "restriction", outside))
        if incumbent.finished or self._evaluator.progress != known:
            return True
        return not is_brief and result.values is not None and self._exclude(result.values)

    def find_any(self) -> None:
        """A last resort where no rounding is feasible: the master's first plans, until one is."""
        incumbent, options = self._incumbent, QUICK_MIP | {"mip_max_improving_sols": 1}
        while incumbent.decisions is None and incumbent.clock.grace_s:
            incumbent.step, clock = "master", Clock(incumbent.clock.grace_s)
            point = solve_mip(self._master.program(), clock, options, scale=self._master.scale).values
            if point is None or not self._evaluator.offer(point):
                return

    def _exclude(self, point: Floats) -> bool:
        """Rules out a plan that has been evaluated, but that the master still underestimates."""
        first, own = self._first.program, slice(self._first.decisions)
        if not first.binary[own].all():
            return False
        self._excluded += 1
        if self.gives_up_after(self._excluded):
            return False
        self._least_excluded = min(self._least_excluded, self._evaluator.least_cost(point))
        self._master.exclude(point[own].round())
        self._evaluator.start = None
        return True

    def gives_up_after(self, underestimated: int) -> bool:
        """Whether so many plans, each costing more than the master can see, make a proof hopeless."""
        problem = self._pool.problem
        is_exact = not self._evaluator.has_integer_recourse or (
            is_small(problem) and is_solved_exactly(problem)
        )
        if is_exact or underestimated <= MOST_UNDERESTIMATED:
            return False
        self._incumbent.notes["recourse"] = (
            f"the bound rests on relaxed {problem.wording.integer_recourse}, and can rise no further; "
            f"the {problem.wording.plan} may be closer to optimal than the gap shows"
        )
        return True

    def _restricted(self, program: MatrixLP, free: Mask, binaries: Floats) -> MatrixLP:
        """The program with `binaries` fixed, except those that are `free` or that the incumbent changes."""
        best = self._incumbent.decisions
        fixed = np.flatnonzero(~free if best is None else ~free & (best[: len(free)] == binaries))
        return program.fixing(fixed, binaries[fixed])

    def _options(self, gap: float) -> dict[str, Any]:
        # One sub-MIP heuristic pays for itself and two do not. RINS needs a plan to start from.
        has_start = self._incumbent.decisions is not None
        sub_mips = {"mip_heuristic_run_rins": has_start, "mip_heuristic_run_rens": not has_start}
        return gap_options(gap) | QUICK_MIP | sub_mips
