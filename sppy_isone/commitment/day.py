"""One day's unit commitment as a two-stage problem."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from sppy_isone.commitment.creators import create_model, own_hook
from sppy_isone.commitment.day_model import DayModel, compile_day, decision_variables
from sppy_isone.commitment.outage_rows import OutageRows
from sppy_isone.commitment.settings import DEFAULT_CREATOR, Settings
from sppy_isone.errors import InputError
from sppy_isone.model import inputs
from sppy_isone.model.rho import RHO_RULES, unit_rho
from sppy_isone.model.unit_terms import unit_terms
from sppy_isone.runtime.clock import Clock
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.arrays import Reserve
from sppy_isone.system.case import Case, Floats
from sppy_isone.system.equipment import KINDS
from sppy_isone.twostage.arrays import Indices
from sppy_isone.twostage.matrices.matrix_lp import MatrixLP
from sppy_isone.twostage.problem import Problem, Wording

_LIKE_SIZE = 0.7
"""Units are of like size down to this share of the largest among them."""
_OTHER_DECISIONS_RHO = 1.0
_MODELS_KEPT = 6
_models: dict[Any, DayModel] = {}


class DayMatrices(Problem):
    """The standard model is compiled once, in its tight form, for all scenarios and days of a system.

    Each scenario is compiled on its own if it has its own costs or ratings, or for a plugged-in creator,
    which may put scenario data anywhere.
    """

    settings: Settings

    def __init__(
        self,
        day: Case,
        settings: Settings,
        reserve_mw: Reserve | None = None,
        ranks: Ranks | None = None,
        clock: Clock | None = None,
    ) -> None:
        """If `ranks` is given, all of them call this together, and the root compiles for all."""
        super().__init__(day.probabilities, settings, clock)
        self.day, self.reserve_mw = day, reserve_mw
        # In the standard model, integer statuses imply integer starts and stops.
        self.is_standard = self.implies_integers = settings.creator == DEFAULT_CREATOR
        self.is_shared = self.is_standard and inputs.scenarios_differ_in_inputs_alone(day)
        self.has_lazy_rows = any(line.contingency for line in day.lines)
        self.wording = Wording(
            model=f"the creator {settings.creator!r}",
            plan="commitment",
            recourse="dispatch",
            first_stage_rules="the units' own rules, such as must-run and minimum times",
            integer_recourse="integer decisions of the dispatches, such as fast starts",
        )
        self._outage_rows: dict[int, OutageRows] = {}
        self._own_models: dict[int, DayModel] = {}
        if self.is_shared:
            self._shared_model = self._standard_model(ranks or Ranks())
            self._day_inputs = inputs.day_inputs(day, reserve_mw)

    def compiled(self, scenario: int = 0) -> DayModel:
        if self.is_shared:
            return self._shared_model
        if scenario not in self._own_models:
            self._own_models[scenario] = self._compile(scenario)
        return self._own_models[scenario]

    def program(self, scenario: int = 0) -> MatrixLP:
        if not self.is_shared:
            return self.compiled(scenario).base
        program, (rows, lower) = self._bound_to(scenario), self._first_stage_reserve
        program.row_lower[rows] = lower
        return program

    def mean_program(self, scenarios: Indices, weights: Floats) -> MatrixLP:
        """The program for these scenarios' mean inputs, which is quicker to find than their mean limits."""
        weights = weights / weights.sum()
        own = [inputs.scenario_inputs(self.day, self.day.scenarios[scenario]) for scenario in scenarios]
        means = {name: np.tensordot(weights, [values[name] for values in own], axes=1) for name in own[0]}
        return self._shared_model.bind(self._day_inputs | means)

    def lazy_rows(self, scenario: int) -> OutageRows | None:
        """The limits after a line outage. `monitored` holds the (lost line, line) pairs that mattered."""
        model = self.compiled(scenario)
        if self.has_lazy_rows and id(model) not in self._outage_rows:
            self._outage_rows[id(model)] = OutageRows(
                self.day, self.day.scenarios[scenario], model, self.monitored
            )
        return self._outage_rows.get(id(model))

    def severity(self) -> Floats:
        return np.array([self.day.system_net_load_mw(scenario) for scenario in self.day.scenarios])

    def profile(self, scenario: int, program: MatrixLP) -> Floats:
        """The right-hand sides of (14) summed over zones, by hour, which the merit order must meet."""
        balance, hours = self.compiled(scenario).named_rows["power_balance"], self.day.hours
        return (
            program.row_lower[balance[: 0 if len(balance) % hours else None]].reshape(-1, hours).sum(axis=0)
        )

    def state_columns(self) -> Indices:
        """The stores' columns."""
        reports = self.compiled().reports
        return np.unique(np.concatenate([reports[name][0].indices for name in KINDS["stores"].quantities]))

    def like_blocks(self) -> tuple[Floats, list[tuple[int, ...]]]:
        """The units' sizes, with the sets of like size and the sets of one design."""
        units = self.day.committed_units
        by_size: list[list[int]] = []
        by_design = defaultdict(list)
        for row, unit in sorted(enumerate(units), key=lambda pair: -pair[1].p_max_mw):
            if not by_size or unit.p_max_mw < _LIKE_SIZE * units[by_size[-1][0]].p_max_mw:
                by_size.append([])
            by_size[-1].append(row)
            by_design[unit.p_min_mw, unit.p_max_mw, unit.min_up_h].append(row)
        sets = {tuple(sorted(rows)) for rows in (*by_size, *by_design.values()) if len(rows) > 1}
        return np.array([unit.p_max_mw for unit in units]), sorted(sets)

    def rho(self) -> Floats:
        """The settings' rule gives each unit's rho, unless the creator's `_rho_setter` does."""
        day, hedging, creator = self.day, self.settings.hedging, self.settings.creator
        terms = [unit_terms(unit, day.cost_segments) for unit in day.committed_units]
        by_unit = [unit_rho(RHO_RULES[hedging.rho_rule], own, day.hours, hedging.rho_scale) for own in terms]
        rho = np.full(self.compiled().decisions, _OTHER_DECISIONS_RHO)
        rho[: self.compiled().binaries] = np.repeat(by_unit, day.hours)
        if rho_setter := own_hook(creator, "_rho_setter"):
            model, decisions = self.pyomo_model(0)
            places = {id(variable): place for place, variable in enumerate(decisions)}
            for key, value in rho_setter(model):
                if key not in places or not 0 < value < math.inf:
                    raise InputError(
                        f"_rho_setter of {creator!r} must give pairs of a first-stage "
                        f"variable's id and a rho above 0, and not ({key}, {value})"
                    )
                rho[places[key]] = hedging.rho_scale * value
        return rho

    def as_stated(self) -> Problem:
        return self if self.settings.formulation == "tight" else _InOwnFormulation(self)

    def pyomo_model(self, scenario: int) -> tuple[Any, list[Any]]:
        """The model is in the settings' formulation, and has the outage limits that have mattered so far."""
        monitored: frozenset[Any] = frozenset(self.monitored)
        model = create_model(
            scenario, replace(self.day, _monitored=monitored), self.settings, self.reserve_mw
        )
        return model, decision_variables(model)

    def _bound_to(self, scenario: int) -> MatrixLP:
        own = inputs.scenario_inputs(self.day, self.day.scenarios[scenario])
        return self._shared_model.bind(self._day_inputs | own)

    @cached_property
    def _first_stage_reserve(self) -> tuple[Indices, Floats]:
        """The rows of (29) that hold statuses alone, as where no ramp can bind, and their highest limits."""
        rows = self._shared_model.named_rows["reserve"]
        rows = rows[self._shared_model.second_stage_entries[rows] == 0]
        asked = [self._bound_to(scenario).row_lower[rows] for scenario in range(self.scenarios) if len(rows)]
        return rows, np.max(asked, axis=0, initial=-np.inf)

    def _compile(self, scenario: int) -> DayModel:
        day, tight = replace(self.day, _monitored=frozenset()), replace(self.settings, formulation="tight")
        return compile_day(create_model(scenario, day, tight, self.reserve_mw), self.day, self.is_shared)

    def _standard_model(self, ranks: Ranks) -> DayModel:
        key = (inputs.structure(self.day), self.reserve_mw is not None)
        model = _models.pop(key, None)
        if any(ranks.all_gather(model is None)):
            model = ranks.on_root(lambda: model or self._compile(0))
        assert model is not None
        _models[key] = model
        if len(_models) > _MODELS_KEPT:
            del _models[next(iter(_models))]
        return model


class _InOwnFormulation(Problem):
    """A day in the formulation that its settings name. The day's own matrices are always the tight ones."""

    def __init__(self, tight: DayMatrices) -> None:
        super().__init__(tight.probabilities, tight.settings)
        self._tight = tight
        self._models: dict[int, DayModel] = {}

    def compiled(self, scenario: int = 0) -> DayModel:
        if scenario not in self._models:
            model, _ = self._tight.pyomo_model(scenario)
            self._models[scenario] = compile_day(model, self._tight.day, open_inputs=False)
        return self._models[scenario]


def forget_compiled_models() -> None:
    _models.clear()
