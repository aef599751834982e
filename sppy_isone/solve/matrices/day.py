"""The matrices of every scenario of one day."""

from dataclasses import replace
from typing import Any

import numpy as np

from sppy_isone.model import inputs
from sppy_isone.runtime.clock import Clock
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.creators import create_model
from sppy_isone.solve.matrices.highs import MipResult
from sppy_isone.solve.matrices.matrix_lp import Indices, MatrixLP
from sppy_isone.solve.matrices.outage_rows import OutageRows
from sppy_isone.solve.matrices.recourse import Recourse
from sppy_isone.solve.matrices.two_stage import TwoStageModel, compile_two_stage
from sppy_isone.solve.settings import DEFAULT_CREATOR, Settings
from sppy_isone.system.arrays import Reserve
from sppy_isone.system.case import Case, Floats

_MODELS_KEPT = 6
_models: dict[Any, TwoStageModel] = {}


class DayMatrices:
    """The standard model is compiled once, in its tight form, for all scenarios and days of a system.

    Each scenario is compiled on its own if it has its own costs or ratings, or for a plugged-in creator,
    which may put scenario data anywhere.
    """

    def __init__(
        self, day: Case, settings: Settings, reserve_mw: Reserve | None = None, ranks: Ranks | None = None
    ) -> None:
        """If `ranks` is given, all of them call this together, and the root compiles for all."""
        self.day = day
        self.is_standard = settings.creator == DEFAULT_CREATOR
        self.is_shared = self.is_standard and inputs.scenarios_differ_in_inputs_alone(day)
        self.is_secured = any(line.contingency for line in day.lines)
        self.monitored: set[tuple[int, int]] = set()
        """The (lost line, line) pairs whose limits a dispatch on this rank has broken."""
        self.target_gap, self.clock = settings.target_gap, Clock()
        """What a dispatch with integer decisions works to."""
        self.integer_dispatches: dict[tuple[int, bytes, bool], MipResult] = {}
        """Those solved so far, by scenario, first stage and haste, so that each has one cost."""
        self._outage_rows: dict[int, OutageRows] = {}
        self._recourses: dict[int, Recourse] = {}
        self._settings = replace(settings, formulation="tight")
        self.reserve_mw = reserve_mw
        self._own_models: dict[int, TwoStageModel] = {}
        if self.is_shared:
            self._shared_model = self._standard_model(ranks or Ranks())
            self._day_inputs = inputs.day_inputs(day, reserve_mw)

    def compiled(self, scenario: int = 0) -> TwoStageModel:
        if self.is_shared:
            return self._shared_model
        if scenario not in self._own_models:
            self._own_models[scenario] = self._compile(scenario)
        return self._own_models[scenario]

    def program(self, scenario: int = 0) -> MatrixLP:
        if not self.is_shared:
            return self.compiled(scenario).base
        return self._shared_model.bind(
            self._day_inputs | inputs.scenario_inputs(self.day, self.day.scenarios[scenario])
        )

    def mean_program(self, scenarios: Indices, weights: Floats) -> MatrixLP:
        """The program for these scenarios' mean inputs. They must share their model."""
        weights = weights / weights.sum()
        own = [inputs.scenario_inputs(self.day, self.day.scenarios[scenario]) for scenario in scenarios]
        means = {name: np.tensordot(weights, [values[name] for values in own], axes=1) for name in own[0]}
        return self._shared_model.bind(self._day_inputs | means)

    def outage_rows(self, scenario: int) -> OutageRows | None:
        model = self.compiled(scenario)
        if self.is_secured and id(model) not in self._outage_rows:
            self._outage_rows[id(model)] = OutageRows(
                self.day, self.day.scenarios[scenario], model, self.monitored
            )
        return self._outage_rows.get(id(model))

    def recourse(self, scenario: int) -> Recourse:
        """The dispatch LP of this scenario and of any that share its compiled model. It stays warm."""
        model = self.compiled(scenario)
        if id(model) not in self._recourses:
            self._recourses[id(model)] = Recourse(model, self.day.hours, self.outage_rows(scenario))
        return self._recourses[id(model)]

    def share_monitored(self, ranks: Ranks) -> int:
        """Gives every rank the pairs that any has, and counts them. All ranks call this together."""
        self.monitored.update(*ranks.all_gather(self.monitored))
        return len(self.monitored)

    def monitored_program(self, scenario: int) -> MatrixLP:
        """`program`, followed by the limits after an outage that have mattered so far."""
        program, outages = self.program(scenario), self.outage_rows(scenario)
        return program.with_upper_rows(*outages.monitored()) if outages else program

    def monitored_day(self) -> Case:
        """The day for a creator to model: with the limits after an outage that have mattered so far."""
        return replace(self.day, _monitored=frozenset(self.monitored))

    def _compile(self, scenario: int) -> TwoStageModel:
        model = create_model(
            scenario, replace(self.day, _monitored=frozenset()), self._settings, self.reserve_mw
        )
        return compile_two_stage(model, self.day, open_inputs=self.is_shared)

    def _standard_model(self, ranks: Ranks) -> TwoStageModel:
        key = (inputs.structure(self.day), self.reserve_mw is not None)
        model = _models.pop(key, None)
        if any(ranks.all_gather(model is None)):
            model = ranks.on_root(lambda: model or self._compile(0))
        assert model is not None
        _models[key] = model
        if len(_models) > _MODELS_KEPT:
            del _models[next(iter(_models))]
        return model


def forget_compiled_models() -> None:
    _models.clear()
