"""What mpi-sppy sees of the subproblems: Pyomo models of the nonants alone, and a solver that fills them in.

mpi-sppy keeps the weights, rho and xbar on these models. The rows stay in the day's compiled matrices, which
the scenarios share, since a full Pyomo model for each would limit a rank to a few dozen.
"""

import math
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import SolverResults

from sppy_isone.errors import InputError, SolveError
from sppy_isone.model.rho import RHO_RULES, unit_rho
from sppy_isone.model.unit_terms import unit_terms
from sppy_isone.solve.creators import create_model, import_mpisppy, own_hook
from sppy_isone.solve.hedging.subproblem import Effort, Subproblem, Terms
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.matrices.matrix_lp import MatrixLP
from sppy_isone.solve.matrices.two_stage import compile_two_stage, decision_variables
from sppy_isone.solve.other_solvers import NO_ANSWER
from sppy_isone.solve.pyomo_solvers import Adapter, as_pyomo_results
from sppy_isone.solve.settings import Settings
from sppy_isone.system.case import Floats

import_mpisppy()
from mpisppy.utils import sputils  # noqa: E402

_SOLVER = "sppy_isone_subproblem"
_OTHER_NONANTS_RHO = 1.0


def subproblem_names(scenarios: int, settings: Settings) -> list[str]:
    return [f"scen{first}" for first in range(0, scenarios, settings.hedging.bundle_size)]


class NonantModels:
    def __init__(self, matrices: DayMatrices, settings: Settings, fixed: Floats | None = None) -> None:
        """`fixed` has the statuses that the relaxation has fixed, and NaN for the rest."""
        self.matrices, self.settings = matrices, settings
        self.names = subproblem_names(len(matrices.day.scenarios), settings)
        self.statuses, self.decisions = matrices.compiled().statuses, matrices.compiled().decisions
        self.fixed = np.full(self.decisions, np.nan)
        if fixed is not None:
            self.fixed[: self.statuses] = fixed
        self.is_whole_problem = fixed is None
        if not np.isnan(self.fixed).any():
            self.fixed[0] = np.nan  # mpi-sppy needs a nonant.
        self.nonants = np.flatnonzero(np.isnan(self.fixed))
        """The decisions that are hedged."""

    @cached_property
    def rho(self) -> Floats:
        """By decision, before it adapts."""
        day, hedging = self.matrices.day, self.settings.hedging
        rule = RHO_RULES[hedging.rho_rule]
        terms = [unit_terms(unit, day.cost_segments) for unit in day.committed_units]
        rho = np.full(self.decisions, _OTHER_NONANTS_RHO)
        rho[: self.statuses] = np.repeat(
            [unit_rho(rule, own, day.hours, hedging.rho_scale) for own in terms], day.hours
        )
        if rho_setter := own_hook(self.settings.creator, "_rho_setter"):
            model = create_model(0, self.matrices.monitored_day(), self.settings)
            places = {id(variable): place for place, variable in enumerate(decision_variables(model))}
            for key, value in rho_setter(model):
                if key not in places or not 0 < value < math.inf:
                    raise InputError(
                        f"_rho_setter of {self.settings.creator!r} must give pairs of a first-stage "
                        f"variable's id and a rho above 0, and not ({key}, {value})"
                    )
                rho[places[key]] = hedging.rho_scale * value
        return rho

    def create(self, name: str) -> Any:
        matrices, first = self.matrices, int(name.removeprefix("scen"))
        numbers = range(len(matrices.day.scenarios))[first : first + self.settings.hedging.bundle_size]
        probabilities = matrices.day.probabilities[numbers]
        total, integer = probabilities.sum(), matrices.compiled().base.integer[self.nonants]
        model = pyo.ConcreteModel(name=name)
        model.nonants = pyo.Var(
            range(len(integer)), domain=lambda _, i: pyo.Integers if integer[i] else pyo.Reals, initialize=0
        )
        model.total_usd = pyo.Var(initialize=0)
        model.objective = pyo.Objective(expr=model.total_usd)
        model._mpisppy_probability = float(total)
        sputils.attach_root_node(model, 0, [model.nonants])
        programs = [self._program_of(number) for number in numbers]
        model._source, model._subproblem = (
            self,
            Subproblem(
                lambda: [program() for program in programs],
                probabilities / total if total else np.full(len(numbers), 1 / len(numbers)),
                matrices.compiled().first_stage if matrices.is_shared and self._is_tight else self.decisions,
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

    @property
    def _is_tight(self) -> bool:
        return self.settings.formulation == "tight"

    def _program_of(self, scenario: int) -> Callable[[], MatrixLP]:
        if self._is_tight:
            return lambda: self.matrices.monitored_program(scenario)

        @cache
        def compiled() -> MatrixLP:
            """The day's own matrices are always the tight ones."""
            day = self.matrices.monitored_day()
            model = create_model(scenario, day, self.settings)
            return compile_two_stage(model, day, open_inputs=False).base

        return compiled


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
        # The incumbent spoke evaluates a commitment by fixing the nonants.
        required = np.full(model._source.decisions, np.nan)
        required[model._source.nonants] = [v.value if v.fixed else np.nan for v in nonants]
        try:
            for fixed in (required,) if self.fixed is None else (self.fixed, required):
                if not self.failure and result.values is None:
                    result = subproblem.solve(Terms(weights, rho, xbar, fixed), self.effort)
        except SolveError as error:
            self.failure = error
        self._variables = [*nonants, model.total_usd]
        if result.values is not None:
            self._values = np.append(result.values[model._source.nonants], result.objective)
        return as_pyomo_results(result)
