"""What mpi-sppy needs to hedge: named subproblems, their creator, rho, and options."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sppy_isone.model.rho import RHO_RULES
from sppy_isone.runtime.clock import Clock
from sppy_isone.solve.hedging.risk_weights import add_risk_weight
from sppy_isone.solve.matrices.matrix_lp import Mask
from sppy_isone.solve.pyomo_solvers import factory_name
from sppy_isone.solve.scenario_models import joined_model
from sppy_isone.solve.settings import Settings
from sppy_isone.system.case import Case, Floats


@dataclass(frozen=True, eq=False)
class Fixing:
    """Statuses keep these values except where they are free."""

    free: Mask
    statuses: Floats


@dataclass(frozen=True, eq=False)
class Subproblems:
    """A subproblem is a scenario, or a bundle of neighbouring ones."""

    day: Case
    settings: Settings
    fixing: Fixing | None = None

    @cached_property
    def names(self) -> list[str]:
        return [
            f"scen{first}" for first in range(0, len(self.day.scenarios), self.settings.hedging.bundle_size)
        ]

    def create(self, name: str, clock: Clock | None = None) -> Any:
        """None if the clock runs out first."""
        first = int(name.removeprefix("scen"))
        numbers = range(first, min(first + self.settings.hedging.bundle_size, len(self.day.scenarios)))
        model = joined_model(self.day, self.settings, numbers, add_risk_weight, None, clock or Clock())
        if model is not None and self.fixing is not None:
            for column in np.flatnonzero(~self.fixing.free):
                model._decisions[column].fix(self.fixing.statuses[column])
        return model

    def rho(self, model: Any) -> list[tuple[int, float]]:
        hedging, leader = self.settings.hedging, model._scenarios()[0]
        return RHO_RULES[hedging.rho_rule](leader, hedging.rho_scale)

    def arguments(self, extension: type, **extension_arguments: Any) -> dict[str, Any]:
        """The keywords that all of mpi-sppy's optimisers take."""
        is_linear = self.settings.hedging.proximal == "linear"
        options = {
            "solver_name": factory_name(self.settings),
            "PHIterLimit": 10**9,  # The observer ends the iterations.
            "defaultPHrho": 1.0,
            "convthresh": -1.0,
            "verbose": False,
            "display_progress": self.settings.verbose,
            "tee-rank0-solves": self.settings.verbose,
            # Exact for statuses, since x^2 = x. HiGHS has no integer QP.
            "linearize_proximal_terms": is_linear,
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
