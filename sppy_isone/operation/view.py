"""What a policy is shown before a day, and which of its answers can be followed."""

import datetime
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sppy_isone.casefiles.commitment import commitment_from, commitment_table
from sppy_isone.casefiles.folder import checked_case
from sppy_isone.casefiles.hours import hour_numbers
from sppy_isone.check.verdict import check_commitment
from sppy_isone.errors import InputError
from sppy_isone.operation.levels import within_reach
from sppy_isone.operation.planner import Plan, Planner
from sppy_isone.operation.reserve import checked_reserve
from sppy_isone.scenarios.from_history import spread_forecast
from sppy_isone.system.case import Case, Commitment
from sppy_isone.system.history import history_of
from sppy_isone.system.state import State


class View:
    """What is known when a day is planned: a horizon with its scenarios, but not which of them happens.

    All of the planner's ranks must make the same calls on their views.
    """

    def __init__(self, horizon: Case, planner: Planner) -> None:
        self._horizon, self._planner = horizon, planner
        self._spreads: list[Case] = []
        self._plans: list[Plan] = []

    @cached_property
    def forecast(self) -> Case:
        """The horizon with its expected scenario. A lone one keeps its name, by which a creator knows it."""
        horizon = self._horizon
        return horizon if len(horizon.scenarios) == 1 else within_reach(horizon).expected()

    def scenarios(self, count: int | None = None) -> Case:
        self._spreads.append(self._spread(count))
        return self._spreads[-1]

    def commit(self, case: Case, reserve_mw: ArrayLike | None = None) -> Plan:
        """Solves a case of one scenario or many. The reserve (29) is one number, or one for each hour."""
        if not self._gave(case):
            case = self._checked(case)
        if reserve_mw is not None:
            plan = self._planner.with_reserve(case, checked_reserve(reserve_mw, case.hours))
        elif len(case.scenarios) > 1 or case in self._spreads:
            plan = self._planner.stochastic(case)
        else:
            plan = self._planner.with_reserve(case, None)
        self._plans.append(plan)
        return plan

    def _spread(self, count: int | None) -> Case:
        return self._horizon

    def _gave(self, case: Case) -> bool:
        return case in self._spreads or case is self.forecast

    def _checked(self, case: object) -> Case:
        if not isinstance(case, Case):
            raise InputError(
                f"view.commit takes a Case, such as view.forecast, and not {type(case).__name__}"
            )
        names = [[unit.name for unit in own.committed_units] for own in (case, self.forecast)]
        if names[0] != names[1] or case.hours != self.forecast.hours:
            raise InputError(
                f"the case given to view.commit must keep the {self.forecast.hours} hours of view.forecast, "
                "and its units that are not fast-start, in their order"
            )
        return checked_case(case)


class DatedView(View):
    """The view of a date in a history, whose scenarios are made from earlier days' errors.

    The history of `known` holds no later actual, so the view cannot show one.
    """

    def __init__(
        self, known: Case, date: datetime.date, state: State, look_ahead_h: int, count: int, planner: Planner
    ) -> None:
        self.date, self.history = date, history_of(known)
        horizon = known.dated_window(self.history.forecast, date, look_ahead_h)
        super().__init__(state.starting(horizon), planner)
        self._known, self._state, self._look_ahead_h, self._count = known, state, look_ahead_h, count

    def _spread(self, count: int | None) -> Case:
        count = self._count if count is None else count
        return self._state.starting(spread_forecast(self._known, self.date, count, self._look_ahead_h))


def accepted(answer: object, view: View, horizon: Case, day_steps: int) -> Plan:
    """A policy's answer as a plan whose case is the horizon in which it is operated."""
    if isinstance(answer, Plan) and answer not in view._plans:
        raise InputError("it returned a plan of another date")
    if isinstance(answer, Plan) and view._gave(answer.case):
        # A unit's initial output is forgotten where some scenario's limits put it out of reach.
        return replace(answer, case=replace(horizon, generators=answer.case.generators))
    if not isinstance(answer, Plan | pd.DataFrame):
        raise InputError(
            f"it returned {type(answer).__name__}, but must return what view.commit does, "
            "or a frame of generator, hour, on"
        )
    # Keeping free units on only settles ties. It is no rule that a user's commitment must obey.
    horizon = replace(horizon, free_units_on=False)
    on = answer.solution.commitment if isinstance(answer, Plan) else _statuses(answer, horizon, day_steps)
    if findings := check_commitment(horizon, on):
        raise InputError(f"its commitment breaks a rule: {findings[0]}")
    return replace(answer, case=horizon) if isinstance(answer, Plan) else view._planner.evaluate(horizon, on)


def _statuses(frame: pd.DataFrame, horizon: Case, day_steps: int) -> Commitment:
    """A frame that ends with the day keeps its last statuses through the look-ahead."""
    table = commitment_table(frame)
    hours = day_steps if hour_numbers(table, horizon.hours)[0].max(initial=0) == day_steps else horizon.hours
    statuses = commitment_from(table, horizon.window(0, hours))
    return np.pad(statuses, ((0, 0), (0, horizon.hours - hours)), mode="edge")
