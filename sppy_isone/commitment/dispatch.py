"""Least-cost dispatch of a given commitment, re-checked by the independent checker."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from sppy_isone.check import check_schedule, require_valid
from sppy_isone.commitment.day import DayMatrices
from sppy_isone.commitment.day_model import DayModel
from sppy_isone.commitment.settings import Settings
from sppy_isone.commitment.slack import share_slack
from sppy_isone.errors import InfeasibleError
from sppy_isone.system.case import Case, Commitment, Floats, Scenario
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.schedule import COSTS, ZONE_QUANTITIES, Schedule
from sppy_isone.twostage.second_stages import SecondStages

Observer: TypeAlias = Callable[[int, Schedule], None]
"""Is given a scenario's number and its checked schedule, on the rank that owns the scenario."""


class Dispatcher(SecondStages):
    """Dispatches the scenarios of one day."""

    def __init__(self, matrices: DayMatrices, observer: Observer | None = None) -> None:
        super().__init__(matrices)
        self.findings: list[str] = []
        """Where a plugged-in creator's schedules depart from the standard model. Standard ones raise."""
        self._matrices, self._observer = matrices, observer

    def schedule(self, decisions: Floats, scenario: int, share: bool = True) -> Schedule:
        """The dispatch, with shed load and surplus shared fairly between zones unless `share` is False."""
        if (solved := self.solution(decisions, scenario)) is None:
            name = self._matrices.day.scenarios[scenario].name
            raise InfeasibleError(f"the commitment has no feasible dispatch in scenario {name!r}")
        return self._shared(scenario, *solved) if share else self.checked(scenario, *solved)

    def verify(self, scenario: int, values: Floats, duals: Floats) -> None:
        if self._observer:
            self._observer(scenario, self._shared(scenario, values, duals))
        else:
            self.checked(scenario, values, duals)

    def checked(self, scenario: int, values: Floats, duals: Floats) -> Schedule:
        """The schedule that these columns' values and rows' duals stand for."""
        matrices, day = self._matrices, self._matrices.day
        schedule = _schedule(day, matrices.compiled(scenario), values, duals)
        if matrices.is_standard:
            notes = require_valid(day, day.scenarios[scenario], schedule, matrices.reserve_mw)
        else:
            findings, notes = check_schedule(day, day.scenarios[scenario], schedule, matrices.reserve_mw)
            self.findings += findings
        self.notes = notes | self.notes
        return schedule

    def _shared(self, scenario: int, values: Floats, duals: Floats) -> Schedule:
        return self.checked(scenario, share_slack(self._matrices, scenario, values), duals)


def _schedule(day: Case, model: DayModel, values: Floats, duals: Floats) -> Schedule:
    def by_hour(name: str) -> Floats:
        return model.report(name, values).reshape(-1, day.hours) + 0.0

    def prices(name: str, count: int) -> Floats:
        rows = model.named_rows[name]
        if len(rows) != count * day.hours:
            return np.full((count, day.hours), np.nan)
        return day.timeline.per_hour(duals[rows].reshape(-1, day.hours)) + 0.0

    fields: dict[str, Any] = {name: by_hour(name) for name in (*ZONE_QUANTITIES, "award_mw")}
    usd_by_hour = {name: model.report_by_hour(name, values) for name in COSTS}
    stated_usd = sum(usd_by_hour[name] * (-1 if name == "bid_value_usd" else 1) for name in COSTS)
    objective_usd = model.objective_by_hour(values)
    return Schedule(
        commitment=by_hour("on").round().astype(np.int8),
        quantities={name: by_hour(name) for kind in KINDS.values() for name in kind.quantities},
        price_usd_per_mwh=prices("power_balance", len(day.zones)),
        reserve_usd_per_mwh=prices("reserve_requirement", len(day.reserve_products)),
        bid_served_mw=model.report("bid_served_mw", values),
        usd_by_hour=usd_by_hour
        | {
            "other_usd": np.where(
                np.isclose(objective_usd, stated_usd, rtol=1e-10, atol=1e-6), 0.0, objective_usd - stated_usd
            )
        },
        **fields,
    )


def dispatch(
    day: Case, commitment: Commitment, scenario: Scenario, settings: Settings | None = None
) -> Schedule:
    """The whole day in one LP, with prices. Equal arguments give the same schedule, even among ties."""
    matrices = DayMatrices(day.only(scenario), settings or Settings())
    return Dispatcher(matrices).schedule(commitment.astype(float).ravel(), 0)
