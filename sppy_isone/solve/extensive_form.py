"""`--method ef`: every scenario in one MIP, built by mpi-sppy and solved on one rank."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import TerminationCondition

from sppy_isone.errors import InfeasibleError, SolveError
from sppy_isone.runtime.interruptible import InterruptibleSolve
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.bounds import Bound
from sppy_isone.solve.dispatch import Dispatcher
from sppy_isone.solve.incumbent import Incumbent
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.other_solvers import usable_bound
from sppy_isone.solve.pyomo_solvers import CompiledHighs, factory_name, set_limits
from sppy_isone.solve.scenario_models import joined_model
from sppy_isone.solve.settings import Settings
from sppy_isone.system.case import Commitment, Floats


def solve_extensive_form(
    matrices: DayMatrices, settings: Settings, ranks: Ranks, incumbent: Incumbent, hints: Sequence[Commitment]
) -> None:
    ranks.on_root(lambda: _solve(matrices, settings, ranks.alone(), incumbent, hints))


def _solve(
    matrices: DayMatrices, settings: Settings, alone: Ranks, incumbent: Incumbent, hints: Sequence[Commitment]
) -> None:
    dispatcher = Dispatcher(matrices)

    def offer(decisions: Floats) -> None:
        # The MIP's own objective may rest on a dispatch that is not the cheapest.
        incumbent.offer(decisions, dispatcher.costs(decisions, alone, clock=incumbent.costing_clock))

    first_stage = dispatcher.first_stage()  # This also refuses a model that is not linear, before any solve.
    incumbent.step = "hint"
    for hint in hints:
        offer(first_stage.nearest(hint.astype(float)))
    if incumbent.finished:
        return
    incumbent.step = "extensive_form"
    model = joined_model(
        matrices.monitored_day(), settings, partial(_add_cvar, settings), matrices.reserve_mw, incumbent.clock
    )
    if incumbent.finished:
        return
    solver = pyo.SolverFactory(factory_name(settings))
    set_limits(solver, settings, settings.target_gap, incumbent.clock, settings.threads or alone.cores)
    if isinstance(solver, CompiledHighs):

        def should_stop(bound: float) -> bool:
            incumbent.raise_bound(Bound(bound, "whole problem"))
            return incumbent.converged

        task = InterruptibleSolve()
        solver.on_solution = task.guard(lambda values, _: offer(solver.values_of(model._decisions, values)))
        solver.should_stop = task.guard(should_stop)
        if (results := task.run(lambda: solver.solve(model))) is None:
            return
    else:
        results = solver.solve(model, tee=settings.verbose)
    if solver.failure:
        raise solver.failure
    if results.solver.termination_condition == TerminationCondition.infeasible:
        # CVaR's rows are sums of money. Very large costs there can make a solver wrongly say infeasible.
        if settings.risk:
            return
        raise InfeasibleError("no commitment meets the constraints")
    if results.solver.termination_condition == TerminationCondition.unbounded:
        raise SolveError("the cost has no lower limit, so there is no optimum")
    if len(results.solution):
        solver.load_vars()
        offer(np.array([variable.value for variable in model._decisions]))
    incumbent.raise_bound(Bound(usable_bound(results.problem[0].lower_bound), "whole problem"))


def _add_cvar(settings: Settings, model: Any) -> None:
    from mpisppy.utils.cvar import add_cvar

    assert settings.risk
    weight = settings.risk.weight
    add_cvar(model, cvar_weight=weight, cvar_alpha=settings.risk.level, cvar_mean_weight=1 - weight)
