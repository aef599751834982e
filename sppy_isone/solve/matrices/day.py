"""The matrices of every scenario of one day."""

from dataclasses import replace
from typing import Any

from sppy_isone.model import inputs
from sppy_isone.model.unit_terms import unit_terms
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.creators import create_model
from sppy_isone.solve.matrices.matrix_lp import MatrixLP
from sppy_isone.solve.matrices.two_stage import TwoStageModel, compile_two_stage
from sppy_isone.solve.settings import DEFAULT_CREATOR, Settings
from sppy_isone.system.case import Case

_FORMS_KEPT = 6
_forms: dict[Any, TwoStageModel] = {}


class DayMatrices:
    """The standard model is compiled once, in its tight form, for all scenarios and days of a system.

    A plugged-in creator may put scenario data anywhere, so each of its scenarios is compiled on its own.
    """

    def __init__(
        self, day: Case, settings: Settings, reserve_mw: float | None = None, ranks: Ranks | None = None
    ) -> None:
        """If `ranks` is given, all of them call this together, and the root compiles for all."""
        self.day = day
        self.is_standard = settings.creator == DEFAULT_CREATOR
        self._settings = replace(settings, formulation="tight")
        self.reserve_mw = reserve_mw
        self._own_forms: dict[int, TwoStageModel] = {}
        if self.is_standard:
            self._shared_form = self._standard_form(ranks or Ranks())
            terms = {unit.name: unit_terms(unit, day.cost_segments) for unit in day.generators}
            self._day_inputs = inputs.day_inputs(day, terms, reserve_mw)

    def form(self, scenario: int = 0) -> TwoStageModel:
        if self.is_standard:
            return self._shared_form
        if scenario not in self._own_forms:
            self._own_forms[scenario] = self._compile(scenario)
        return self._own_forms[scenario]

    def program(self, scenario: int = 0) -> MatrixLP:
        if not self.is_standard:
            return self.form(scenario).base
        return self._shared_form.bind(self._day_inputs | inputs.scenario_inputs(self.day.scenarios[scenario]))

    def _compile(self, scenario: int) -> TwoStageModel:
        model = create_model(f"scen{scenario}", self.day, self._settings, self.reserve_mw)
        return compile_two_stage(model, self.day.hours, open_inputs=self.is_standard)

    def _standard_form(self, ranks: Ranks) -> TwoStageModel:
        key = (inputs.structure(self.day), self.reserve_mw is not None)
        form = _forms.pop(key, None)
        if any(ranks.all_gather(form is None)):
            form = ranks.on_root(lambda: form or self._compile(0))
        assert form is not None
        _forms[key] = form
        if len(_forms) > _FORMS_KEPT:
            del _forms[next(iter(_forms))]
        return form


def forget_compiled_models() -> None:
    _forms.clear()
