"""`--method ef`: every scenario in one MIP, built by mpi-sppy and solved on one rank."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.opt import TerminationCondition

from sppy_isone.errors import SolveError
from sppy_isone.runtime.interruptible import InterruptibleSolve
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.bounds import Bound
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.mpi_sppy import import_mpisppy
from sppy_isone.twostage.other_solvers import usable_bound
from sppy_isone.twostage.problem import Problem
from sppy_isone.twostage.pyomo_solvers import CompiledHighs, as_pyomo_model, factory_name, set_limits
from sppy_isone.twostage.second_stages import SecondStages
from sppy_isone.twostage.task import Task

import_mpisppy()
from mpisppy.utils import cvar, sputils  # noqa: E402


def solve_extensive_form(task: Task) -> None:
    task.ranks.on_root(lambda: _solve(task.problem, task.ranks.alone(), task.incumbent, task.hints))


def _solve(problem: Problem, alone: Ranks, incumbent: Incumbent, hints: Sequence[Floats]) -> None:
    settings, second_stages = problem.settings, SecondStages(problem)

    def offer(decisions: Floats) -> None:
        # The MIP's own objective may rest on a second stage that is not the cheapest.
        incumbent.offer(decisions, second_stages.costs(decisions, alone, clock=incumbent.costing_clock))

    # This also refuses a model that is not linear, before any solve.
    first_stage = second_stages.first_stage()
    incumbent.step = "hint"
    for hint in hints:
        offer(first_stage.nearest(hint))
    if incumbent.finished:
        return
    incumbent.step = "extensive_form"
    model = _joined_model(problem)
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
        if (results := task.run(lambda: solver.solve(model), incumbent.clock)) is None:
            return
    else:
        results = solver.solve(model, tee=settings.verbose)
    if solver.failure:
        raise solver.failure
    if results.solver.termination_condition == TerminationCondition.infeasible:
        # CVaR's rows are sums of costs. Very large costs there can make a solver wrongly say infeasible.
        if settings.risk:
            return
        raise problem.infeasible()
    if results.solver.termination_condition == TerminationCondition.unbounded:
        raise SolveError("the cost has no lower limit, so there is no optimum")
    if len(results.solution):
        solver.load_vars()
        offer(np.array([variable.value for variable in model._decisions]))
    incumbent.raise_bound(Bound(usable_bound(results.problem[0].lower_bound), "whole problem"))


def _joined_model(problem: Problem) -> Any:
    """The extensive form, or None if the clock runs out first.

    Its `_decisions` are those of the first scenario, which the others follow.
    """
    models, risk = {}, problem.settings.risk
    for scenario, probability in enumerate(problem.probabilities.tolist()):
        if problem.clock.expired:
            return None
        model, decisions = problem.pyomo_model(scenario) or _from_matrices(problem, scenario)
        model._mpisppy_probability, model._decisions = probability, decisions
        if risk:
            cvar.add_cvar(
                model, cvar_weight=risk.weight, cvar_alpha=risk.level, cvar_mean_weight=1 - risk.weight
            )
        models[f"scen{scenario}"] = model
    if len(models) == 1:
        return model
    with PauseGC():
        joined = sputils.create_EF(list(models), models.get, suppress_warnings=True)
    joined._decisions = models["scen0"]._decisions
    return joined


def _from_matrices(problem: Problem, scenario: int) -> tuple[Any, list[Any]]:
    if (model := as_pyomo_model(problem.monitored_program(scenario))) is None:
        raise problem.infeasible()
    decisions = [model.x[column] for column in range(problem.compiled(scenario).decisions)]
    sputils.attach_root_node(model, 0, decisions)
    return model, decisions
