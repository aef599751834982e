"""The hooks that mpi-sppy calls around each solve and each iteration."""

import contextlib
import math
from typing import Any, TextIO

import numpy as np

from sppy_isone.runtime.clock import request_stop, stop_requested
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.bounds import Bound
from sppy_isone.twostage.hedging.evaluation import Evaluator
from sppy_isone.twostage.hedging.nonant_models import NonantModels, read, write
from sppy_isone.twostage.hedging.risk_weights import update_risk_weights
from sppy_isone.twostage.hedging.steering import AdaptiveRho, Fixer, Iterate
from sppy_isone.twostage.hedging.subproblem import Effort
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.mpi_sppy import import_mpisppy
from sppy_isone.twostage.other_solvers import Request, usable_bound
from sppy_isone.twostage.settings import DEFAULT_SOLVER, SolverSettings

import_mpisppy()
from mpisppy.extensions.extension import Extension  # noqa: E402

_DEFAULT_ITERATIONS = 100
_SHARE_OF_GAP = 0.25
"""Of the gap that is still open, which is what a subproblem may leave."""
_LOOSEST_GAP = 0.01


def iteration_limit(settings: SolverSettings) -> int:
    return settings.max_iterations or _DEFAULT_ITERATIONS


class Finished(BaseException):
    """Leaves mpi-sppy's loop from inside an iteration, on every rank at once.

    Its own exits come only after every subproblem has a solution, and it rewords any `Exception`.
    """


class SolveLimits(Extension):
    """Gives every solve its gap, time and threads, and keeps ranks and bounds from going stale."""

    def __init__(self, opt: Any, source: NonantModels, incumbent: Incumbent, cores: int) -> None:
        super().__init__(opt)
        self.source, self.settings, self.incumbent = source, source.settings, incumbent
        self.ranks = Ranks(opt.mpicomm if opt.n_proc > 1 else None, cores)
        self.effort = Effort("exact", self.request(_SHARE_OF_GAP * self.settings.target_gap))

    def request(self, gap: float) -> Request:
        settings = self.settings
        return Request(settings.solver, gap, self.incumbent.clock, settings.threads or self.ranks.cores)

    def pre_solve(self, subproblem: Any) -> None:
        # mpi-sppy would sum a bound from older weights with the fresh ones if this solve gave none.
        subproblem._mpisppy_data.outer_bound = -math.inf
        subproblem._solver_plugin.effort = self.effort

    def post_solve(self, subproblem: Any, results: Any) -> Any:
        data = subproblem._mpisppy_data
        data.outer_bound = usable_bound(data.outer_bound)
        return results

    def post_solve_loop(self) -> None:
        self.ranks.wait()


class Controller(SolveLimits):
    """Steers the hub: first over the subproblems' relaxations, then with integer nonants until they agree.

    Every rank keeps the same incumbent, so they decide alike. Only the clock needs a message.
    """

    def __init__(self, opt: Any, stdout: TextIO, **limits: Any) -> None:
        super().__init__(opt, **limits)
        source, hedging = self.source, self.settings.hedging
        self._stdout, self._models = stdout, list(opt.local_scenarios.values())
        self._limit = iteration_limit(self.settings)
        half_of_the_rest = max(self._limit - self.incumbent.iteration, 0) // 2
        self._relaxed_left = min(hedging.relaxed_iterations, half_of_the_rest) * (len(source.names) > 1)
        self._integer_iterations = 0
        self._rho = AdaptiveRho(source.problem.rho(), hedging.rho_factor)
        periods = source.problem.compiled().periods
        self._fixer = Fixer(source.fixed, (source.binaries // periods, periods), hedging)
        self._evaluator = Evaluator(self.incumbent, self.ranks)
        self._best_weights: tuple[float, list[Floats]] = (-math.inf, [])
        """The best Lagrangian bound so far, and this rank's weights for it."""
        self.last: Iterate | None = None

    def pre_solve_loop(self) -> None:
        # Another solver takes the first iteration, so that a fault such as a missing licence shows at once.
        is_relaxed = self._relaxed_left > 0 and (self.last or self.settings.solver == DEFAULT_SOLVER)
        is_alone = len(self.source.names) == 1 and self.source.is_whole_problem
        if is_alone:
            self.effort = Effort("exact", self.request(self.settings.target_gap / 2))
        else:
            self.effort = Effort("relaxed" if is_relaxed else "rounded", self.request(self._mip_gap()))

    def pre_solve(self, subproblem: Any) -> None:
        super().pre_solve(subproblem)
        subproblem._solver_plugin.fixed = self._fixer.fixed

    def post_solve_loop(self) -> None:
        incumbent, iterate = self.incumbent, self._gather()
        if iterate is None:
            raise Finished
        self.last, incumbent.step = iterate, "hedging"
        self._integer_iterations += not self._relaxed_left
        is_agreed = not self._relaxed_left and not iterate.disputed.any()
        with contextlib.redirect_stdout(self._stdout):
            incumbent.count_iteration("ph")
            self._evaluator.evaluate(iterate)
            is_last = is_agreed or incumbent.iteration >= self._limit or self._hands_over()
            if self.source.is_whole_problem:
                self._bound(iterate, is_last)
            if not self._relaxed_left:
                self._evaluator.swap(iterate, until_none_helps=is_agreed and not self._has_master)
            incumbent.trace(iterate.convergence, int(iterate.disputed[: self.source.binaries].sum()))
        if self.ranks.broadcast(is_last or incumbent.finished or self._spoke_is_enough()):
            raise Finished

    def post_iter0(self) -> None:
        self._write_rho()

    def miditer(self) -> None:
        """mpi-sppy has just updated xbar and the weights."""
        assert self.last is not None
        if risk := self.settings.risk:
            subproblems = [model._subproblem for model in self._models]
            update_risk_weights(subproblems, self.source.problem.probabilities, risk, self.ranks)
        self._rho.update(self.last)
        self._write_rho()
        if self._relaxed_left:
            self._relaxed_left = 0 if self._rho.is_settled else self._relaxed_left - 1
        else:
            self._fixer.update(self.last)

    @property
    def _has_master(self) -> bool:
        return self.settings.hedging.master and not self.source.is_whole_problem

    def _hands_over(self) -> bool:
        return self._has_master and self.opt._PHIter + 1 >= self.settings.hedging.master_after

    def _write_rho(self) -> None:
        for model in self._models:
            write(model, "rho", self._rho.values[self.source.nonants])

    def _mip_gap(self) -> float:
        if gaps := self.settings.hedging.mip_gaps:
            return gaps[min(self._integer_iterations, len(gaps) - 1)]
        # It tightens as the gap closes, and as iterations pass without closing it.
        open_gap = min(self.incumbent.gap, _LOOSEST_GAP / _SHARE_OF_GAP) / (1 + self._integer_iterations)
        return _SHARE_OF_GAP * max(open_gap, self.settings.target_gap)

    def _gather(self) -> Iterate | None:
        """None if a subproblem has no solution: it was stopped, or it failed, or it is infeasible."""
        own = [
            (model._mpisppy_probability, model._subproblem.values[: self.source.decisions])
            for model in self._models
            if model._mpisppy_data.solution_available
        ]
        monitored = self.source.problem.monitored
        gathered = self.ranks.all_gather((own, stop_requested(), monitored))
        monitored.update(*(pairs for _, _, pairs in gathered))
        if any(stopping for _, stopping, _ in gathered):
            request_stop()
        solved = [pair for pairs, _, _ in gathered for pair in pairs]
        if len(solved) < len(self.source.names):
            return None
        probabilities, decisions = map(np.array, zip(*solved, strict=True))
        return Iterate(self.opt._PHIter, decisions, probabilities, self.effort.kind == "relaxed")

    def _bound(self, iterate: Iterate, is_last: bool) -> None:
        """Takes the Lagrangian bounds that are due."""
        opt, every = self.opt, self.settings.hedging.bound_every
        weights = [read(model, "W") for model in self._models]
        if iterate.number == 0:
            self._raise_bound(opt.Ebound(), weights)  # Nothing is fixed yet, and there is no proximal term.
        if opt.spcomm is not None:
            opt.spcomm.sync_bounds()
            if math.isfinite(bound := self.ranks.broadcast(opt.spcomm.BestOuterBound)):
                self.incumbent.raise_bound(Bound(float(bound), "whole problem"))
        is_due = iterate.number % every == 0 or self._relaxed_left == 1
        if is_last or (is_due and iterate.number and (iterate.is_relaxed or opt.spcomm is None)):
            self._lagrangian_pass(weights, iterate.is_relaxed)
        # Fixing and slamming spoil the weights, so the best ones get a last pass with integer nonants.
        if is_last and (best := self._best_weights[1]) and best is not weights:
            self._lagrangian_pass(best, is_relaxed=False)

    def _lagrangian_pass(self, weights: list[Floats], is_relaxed: bool) -> None:
        if self.ranks.broadcast(self.incumbent.converged or self.incumbent.clock.expired):
            return
        gap = _SHARE_OF_GAP * self.settings.target_gap
        effort = Effort("relaxed" if is_relaxed else "exact", self.request(gap))

        def own_share() -> float:
            return math.fsum(
                model._mpisppy_probability * model._subproblem.lagrangian_bound(own, effort)
                for model, own in zip(self._models, weights, strict=True)
                if model._mpisppy_probability
            )

        self._raise_bound(math.fsum(self.ranks.on_each(own_share)), weights)

    def _raise_bound(self, bound: float, weights: list[Floats]) -> None:
        if math.isfinite(bound) and bound > self._best_weights[0]:
            self._best_weights = bound, weights
            self.incumbent.raise_bound(Bound(float(bound), "whole problem"))

    def _spoke_is_enough(self) -> bool:
        # The spokes know nothing of CVaR: their bound still holds, but their cost is the expected one.
        if self.opt.spcomm is None or self.settings.risk:
            return False
        cost = self.opt.spcomm.BestInnerBound
        return bool(cost - self.incumbent.bound <= self.settings.target_gap * abs(cost) < math.inf)
