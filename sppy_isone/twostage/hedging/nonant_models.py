"""What mpi-sppy sees of the subproblems: Pyomo models of the nonants alone, and a solver that fills them in.

mpi-sppy keeps the weights, rho and xbar on these models. The rows stay in the problem's matrices, which
the scenarios share, since a full Pyomo model for each would limit a rank to a few dozen.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import SolverResults

from sppy_isone.errors import SolveError
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.hedging.subproblem import Effort, Subproblem, Terms
from sppy_isone.twostage.mpi_sppy import import_mpisppy
from sppy_isone.twostage.other_solvers import NO_ANSWER
from sppy_isone.twostage.problem import Problem
from sppy_isone.twostage.pyomo_solvers import Adapter, as_pyomo_results
from sppy_isone.twostage.settings import SolverSettings

import_mpisppy()
from mpisppy.utils import sputils  # noqa: E402

_SOLVER = "sppy_isone_subproblem"


def subproblem_names(scenarios: int, settings: SolverSettings) -> list[str]:
    return [f"scen{first}" for first in range(0, scenarios, settings.hedging.bundle_size)]


class NonantModels:
    def __init__(self, problem: Problem, fixed: Floats | None = None) -> None:
        """`fixed` has the binaries that the relaxation has fixed, and NaN for the rest."""
        self.problem, self.settings, self._stated = problem, problem.settings, problem.as_stated()
        self.names = subproblem_names(problem.scenarios, self.settings)
        self.binaries, self.decisions = problem.compiled().binaries, problem.compiled().decisions
        self.fixed = np.full(self.decisions, np.nan)
        if fixed is not None:
            self.fixed[: self.binaries] = fixed
        self.is_whole_problem = fixed is None
        if not np.isnan(self.fixed).any():
            self.fixed[0] = np.nan  # mpi-sppy needs a nonant.
        self.nonants = np.flatnonzero(np.isnan(self.fixed))
        """The decisions that are hedged."""

    def create(self, name: str) -> Any:
        problem, first = self.problem, int(name.removeprefix("scen"))
        numbers = range(problem.scenarios)[first : first + self.settings.hedging.bundle_size]
        probabilities = problem.probabilities[numbers]
        total, integer = probabilities.sum(), problem.compiled().base.integer[self.nonants]
        model = pyo.ConcreteModel(name=name)
        model.nonants = pyo.Var(
            range(len(integer)), domain=lambda _, i: pyo.Integers if integer[i] else pyo.Reals, initialize=0
        )
        model.total_cost = pyo.Var(initialize=0)
        model.objective = pyo.Objective(expr=model.total_cost)
        model._mpisppy_probability = float(total)
        sputils.attach_root_node(model, 0, [model.nonants])
        model._source, model._subproblem = (
            self,
            Subproblem(
                lambda: [self._stated.monitored_program(number) for number in numbers],
                probabilities / total if total else np.full(len(numbers), 1 / len(numbers)),
                problem.compiled().first_stage if self._stated.is_shared else self.decisions,
                self.nonants,
                self.settings,
            ),
        )
        return model

    def arguments(self, extension: type, **extension_arguments: Any) -> dict[str, Any]:
        """The keywords that all of mpi-sppy's optimisers take."""
        options = {
            "solver_name": _SOLVER,
            "PHIterLimit": 10**9,  # The extension ends the iterations.
            "defaultPHrho": 1.0,
            "convthresh": -1.0,
            "verbose": False,
            "display_progress": self.settings.verbose,
            "turn_off_names_check": True,
            "xhat_looper_options": {"xhat_solver_options": None},
        }
        return {
            "options": options,
            "all_scenario_names": self.names,
            "scenario_creator": self.create,
            "scenario_denouement": lambda *_: None,
            "extensions": extension,
            "extension_kwargs": extension_arguments,
        }


def read(model: Any, name: str) -> Floats:
    """One of mpi-sppy's parameters by nonant: `W`, `rho` or `xbars`."""
    parameter = model._mpisppy_model.component(name)
    return np.array([parameter[index].value for index in model._mpisppy_data.nonant_indices], dtype=float)


def write(model: Any, name: str, values: Floats) -> None:
    parameter = model._mpisppy_model.component(name)
    for index, value in zip(model._mpisppy_data.nonant_indices, values.tolist(), strict=True):
        parameter[index]._value = value


@pyo.SolverFactory.register(_SOLVER, doc="Solves the subproblem that a model of nonants stands for")
class SubproblemSolver(Adapter):
    effort: Effort
    fixed: Floats | None = None
    """By decision. These give way if the subproblem is infeasible with them."""

    def solve(self, model: Any, **_: Any) -> SolverResults:
        subproblem, block, result = model._subproblem, model._mpisppy_model, NO_ANSWER
        nonants = list(model.nonants.values())

        def is_on(switch: str) -> bool:
            return hasattr(block, switch) and bool(block.component(switch).value)

        weights = read(model, "W") if is_on("W_on") else np.zeros(len(nonants))
        rho, xbar = (read(model, "rho"), read(model, "xbars")) if is_on("prox_on") else (None, None)
        # The incumbent spoke evaluates a plan by fixing the nonants.
        required = np.full(model._source.decisions, np.nan)
        required[model._source.nonants] = [v.value if v.fixed else np.nan for v in nonants]
        try:
            for fixed in (required,) if self.fixed is None else (self.fixed, required):
                if not self.failure and result.values is None:
                    result = subproblem.solve(Terms(weights, rho, xbar, fixed), self.effort)
        except SolveError as error:
            self.failure = error
        self._variables = [*nonants, model.total_cost]
        if result.values is not None:
            self._values = np.append(result.values[model._source.nonants], result.objective)
        return as_pyomo_results(result)
