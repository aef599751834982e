"""The extensive form in the paper's formulation, joined by mpi-sppy and solved through Pyomo's own interface.

It shares the creator with the methods, and nothing else: no compiler, dispatch, lazy limit or call to HiGHS.
"""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.appsi.base import TerminationCondition
from pyomo.contrib.appsi.solvers import Highs

from sppy_isone import Case, Settings
from sppy_isone.commitment.creators import load_creator
from sppy_isone.twostage.mpi_sppy import import_mpisppy

import_mpisppy()
from mpisppy.utils import sputils  # noqa: E402


class Oracle:
    def __init__(self, case: Case, settings: Settings, reserve_mw: float | None) -> None:
        create = load_creator(settings.creator).scenario_creator
        models = {
            name: create(name, case, formulation="paper", reserve_mw=reserve_mw)
            for name in (f"scen{number}" for number in range(len(case.scenarios)))
        }
        costs = [model.total_usd.expr for model in models.values()]
        self._decisions = list(models["scen0"]._mpisppy_node_list[0].nonant_vardata_list)
        self._model = sputils.create_EF(list(models), models.get, suppress_warnings=True)
        if settings.risk:
            _minimise_cvar(self._model, costs, case.probabilities, settings.risk.weight, settings.risk.level)
        self._solver, self._known_usd = Highs(), dict[bytes, float]()
        self._solver.config.load_solution = False
        self._solver.highs_options = {"mip_rel_gap": 0, "mip_feasibility_tolerance": 1e-8, "threads": 1}
        self.optimum_usd = self._solve()

    def cost_usd(self, decisions: np.ndarray) -> float:
        """The objective for these first-stage decisions, with every scenario dispatched at least cost."""
        if (key := decisions.tobytes()) not in self._known_usd:
            for variable, value in zip(self._decisions, decisions.round(9).tolist(), strict=True):
                variable.bounds = (round(value) if variable.is_integer() else value,) * 2
            self._known_usd[key] = self._solve()
        return self._known_usd[key]

    def _solve(self) -> float:
        """The lower of two solves, since either can miss the optimum by a fault in HiGHS."""
        costs_usd = []
        for presolve in ("on", "off"):
            self._solver.highs_options["presolve"] = presolve
            results = self._solver.solve(self._model)
            is_solved = results.termination_condition == TerminationCondition.optimal
            costs_usd.append(results.best_feasible_objective if is_solved else math.inf)
        return min(costs_usd)


def _minimise_cvar(
    model: Any, costs: list[Any], probabilities: np.ndarray, weight: float, level: float
) -> None:
    (objective,) = model.component_data_objects(pyo.Objective, active=True)
    model.threshold, model.excess = pyo.Var(), pyo.Var(range(len(costs)), bounds=(0, None))
    model.tail = pyo.Constraint(range(len(costs)), rule=lambda m, s: m.excess[s] >= costs[s] - m.threshold)
    tail = model.threshold + sum(float(p) * model.excess[s] for s, p in enumerate(probabilities)) / (
        1 - level
    )
    objective.expr = (1 - weight) * objective.expr + weight * tail
