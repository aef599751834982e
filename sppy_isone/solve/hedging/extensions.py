"""The hooks that mpi-sppy calls around each solve and each iteration."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TextIO

import numpy as np

from sppy_isone.runtime.clock import Clock, request_stop, stop_requested
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.creators import import_mpisppy
from sppy_isone.solve.hedging.risk_weights import update_risk_weights
from sppy_isone.solve.hedging.subproblems import Subproblems
from sppy_isone.solve.other_solvers import usable_bound
from sppy_isone.solve.pyomo_solvers import CompiledHighs, set_limits
from sppy_isone.system.case import Floats

import_mpisppy()
from mpisppy.extensions.extension import Extension  # noqa: E402

_SHARE_OF_GAP = 0.5


@dataclass(frozen=True, eq=False)
class Iterate:
    """Where hedging stands after an iteration."""

    number: int
    decisions: Floats
    """By [subproblem, decision]. Empty if a subproblem was stopped before it had a solution."""
    probabilities: Floats
    bound: float
    """The best Lagrangian bound so far. With statuses fixed, there is none."""
    convergence: float


class SolveLimits(Extension):
    """Gives every solve its gap, time and threads, and keeps ranks and bounds from going stale."""

    def __init__(self, opt: Any, subproblems: Subproblems, clock: Clock, cores: int) -> None:
        super().__init__(opt)
        self.subproblems, self.clock = subproblems, clock
        self.ranks = Ranks(opt.mpicomm if opt.n_proc > 1 else None, cores)

    def pre_solve(self, subproblem: Any) -> None:
        # mpi-sppy would sum a bound from older weights with the fresh ones if this solve gave none.
        subproblem._mpisppy_data.outer_bound = -math.inf
        settings, solver = self.subproblems.settings, subproblem._solver_plugin
        gap = _SHARE_OF_GAP * settings.target_gap
        set_limits(solver, settings, gap, self.clock, settings.threads or self.ranks.cores)
        if self.subproblems.fixing is not None and isinstance(solver, CompiledHighs):
            solver.is_heuristic = True

    def post_solve(self, subproblem: Any, results: Any) -> Any:
        data = subproblem._mpisppy_data
        data.outer_bound = usable_bound(data.outer_bound)
        return results

    def post_solve_loop(self) -> None:
        self.ranks.wait()


class Monitor(SolveLimits):
    """Hands each iterate to `observe`, which all ranks call together and which says whether to stop."""

    def __init__(
        self, opt: Any, observe: Callable[[Iterate], bool], bounds_itself: bool, stdout: TextIO, **limits: Any
    ) -> None:
        super().__init__(opt, **limits)
        self.observe, self.bounds_itself, self.stdout = observe, bounds_itself, stdout
        self.bound = -math.inf
        self._is_bounding = False

    def post_solve_loop(self) -> None:
        super().post_solve_loop()
        if self._is_bounding:
            return
        opt, models = self.opt, list(self.opt.local_scenarios.values())
        own = [(model._mpisppy_probability, _decisions(model)) for model in models]
        gathered = self.ranks.all_gather((own, stop_requested()))
        if any(stopping for _, stopping in gathered):
            request_stop()
        probabilities, decisions = zip(*(pair for pairs, _ in gathered for pair in pairs), strict=True)
        is_whole = all(values is not None for values in decisions)
        if opt._PHIter == 0 and self.subproblems.fixing is None:
            self._publish(opt.Ebound())
        if opt.spcomm is not None:
            opt.spcomm.sync_bounds()
            self._publish(opt.spcomm.BestOuterBound)
        table, weights = np.array(decisions if is_whole else []), np.array(probabilities)
        convergence = float(np.abs(table - weights @ table).mean()) if is_whole else math.nan
        iterate = Iterate(opt._PHIter, table, weights, self.bound, convergence)
        with contextlib.redirect_stdout(self.stdout):
            if self.observe(iterate) or not is_whole:
                raise Finished

    def miditer(self) -> None:
        """mpi-sppy has just updated its weights."""
        if risk := self.subproblems.settings.risk:
            models = list(self.opt.local_scenarios.values())
            update_risk_weights(models, self.subproblems.day.probabilities, risk, self.ranks)
        if self.bounds_itself:
            self._lagrangian_pass()

    def _lagrangian_pass(self) -> None:
        self._is_bounding = True
        self.opt._save_nonants()
        self.opt.solve_loop(dis_prox=True, need_solution=False)
        self._publish(self.opt.Ebound())
        self.opt._restore_nonants()
        self._is_bounding = False

    def _publish(self, bound: float) -> None:
        if math.isfinite(bound):
            self.bound = max(self.bound, float(bound))


class Finished(BaseException):
    """Leaves mpi-sppy's loop from inside an iteration, on every rank at once.

    Its own exits come only after every subproblem has a solution, and it rewords any `Exception`.
    """


def _decisions(model: Any) -> Floats | None:
    is_solved = model._mpisppy_data.solution_available
    return np.array([variable.value for variable in model._decisions]) if is_solved else None
