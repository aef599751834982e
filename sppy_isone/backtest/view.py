"""What a policy is shown on the day before a date, and the plans that it can make from that."""

import datetime
from collections import ChainMap
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sppy_isone import limits
from sppy_isone.casefiles.commitment import commitment_from, commitment_table
from sppy_isone.casefiles.folder import checked_case
from sppy_isone.check.verdict import check_commitment
from sppy_isone.errors import InfeasibleError, InputError
from sppy_isone.operation.day_dispatch import DayDispatch
from sppy_isone.operation.levels import within_reach
from sppy_isone.operation.totals import Totals, mean_totals, totals_of
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.scenarios.from_history import spread_forecast
from sppy_isone.solve.commit import commit_stochastic, commit_with_reserve, evaluate_commitment
from sppy_isone.solve.dispatch import Observer
from sppy_isone.solve.settings import Settings
from sppy_isone.solve.solution import Solution
from sppy_isone.system.arrays import Reserve
from sppy_isone.system.case import Case, Commitment
from sppy_isone.system.history import History, history_of
from sppy_isone.system.schedule import Schedule
from sppy_isone.system.state import State

_RESERVE_SHARES = (1.0, 0.75, 0.5, 0.25, 0.0)
"""These shares of a reserve are tried in turn, since the initial state may put the whole out of reach."""


@dataclass(frozen=True, eq=False)
class Plan:
    """A commitment for one horizon. Only `commitment`, `objective` and `gap` are public."""

    case: Case
    solution: Solution
    day_ahead: Totals
    """The plan's own dispatch of the date, as a mean over its scenarios."""
    asked_reserve_mw: float | None = None
    held_reserve_mw: float | None = None
    """The reserve (29) that could be held, as a mean over the hours."""

    @property
    def commitment(self) -> pd.DataFrame:
        """A new frame of `generator, hour, on`, which a policy may edit and return."""
        names, hours = [unit.name for unit in self.case.committed_units], range(1, self.case.hours + 1)
        index = pd.MultiIndex.from_product([names, hours], names=["generator", "hour"])
        return pd.DataFrame({"on": self.solution.commitment.ravel().astype(int)}, index).reset_index()

    @property
    def objective(self) -> float:
        return self.solution.objective

    @property
    def gap(self) -> float:
        return self.solution.gap


class View:
    """All that is known when a date is planned. It holds no later actual, so it cannot show one."""

    def __init__(
        self,
        known: Case,
        date: datetime.date,
        state: State,
        look_ahead_h: int,
        count: int,
        settings: Settings,
        ranks: Ranks,
    ) -> None:
        """`known` has the history as it is known. All `ranks` must make the same calls on their views."""
        self.date = date
        self.history: History = history_of(known)
        self.forecast = state.starting(known.forecast_for(date, look_ahead_h))
        self._known, self._state, self._look_ahead_h, self._count = known, state, look_ahead_h, count
        self._settings, self._ranks = settings, ranks
        self._horizons = [self.forecast]
        self._plans: list[Plan] = []

    def scenarios(self, count: int | None = None) -> Case:
        """The horizon, spread into scenarios by earlier days' errors. The default count is the backtest's."""
        count = self._count if count is None else count
        self._horizons.append(
            self._state.starting(spread_forecast(self._known, self.date, count, self._look_ahead_h))
        )
        return self._horizons[-1]

    def commit(self, case: Case, reserve_mw: ArrayLike | None = None) -> Plan:
        """Solves a case of one scenario or many. The reserve (29) is one number, or one for each hour."""
        if case not in self._horizons:
            case = self._checked(case)
        planned, asked_mw = within_reach(case), _checked_reserve(reserve_mw, case.hours)
        totals = _DateTotals(planned, self._known.hours_per_day)
        solution, held_mw = self._solve(planned, asked_mw, totals.observe)
        means_mw = (None if mw is None else float(np.mean(mw)) for mw in (asked_mw, held_mw))
        self._plans.append(Plan(case, solution, totals.mean(self._ranks), *means_mw))
        return self._plans[-1]

    def _solve(
        self, case: Case, reserve_mw: Reserve | None, observer: Observer
    ) -> tuple[Solution, Reserve | None]:
        """The solution, and the reserve that it holds."""
        settings, ranks = self._settings, self._ranks
        if reserve_mw is None and len(case.scenarios) > 1:
            return commit_stochastic(case, settings, ranks, observer=observer), None

        def solve(held_mw: Reserve | None) -> tuple[Solution, Reserve | None]:
            return ranks.on_root(
                lambda: commit_with_reserve(case, held_mw, settings, observer=observer)
            ), held_mw

        levels = () if reserve_mw is None else (_scaled(reserve_mw, share) for share in _RESERVE_SHARES)
        for held_mw in dict.fromkeys(levels):
            with suppress(InfeasibleError):
                return solve(held_mw)
        return solve(None)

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


def accepted(answer: object, view: View, horizon: Case) -> tuple[Plan, Case]:
    """A policy's answer as a plan that `horizon` can follow, and the horizon in which it is operated."""
    if isinstance(answer, Plan) and answer not in view._plans:
        raise InputError("it returned a plan of another date")
    if isinstance(answer, Plan) and answer.case in view._horizons:
        # A unit's initial output is forgotten where some scenario's limits put it out of reach.
        return answer, replace(horizon, generators=answer.case.generators)
    # Keeping free units on only settles ties. It is no rule that a user's commitment must obey.
    horizon = replace(horizon, free_units_on=False)
    if isinstance(answer, Plan):
        _require_followable(answer.solution.commitment, horizon)
        return answer, horizon
    if not isinstance(answer, pd.DataFrame):
        raise InputError(
            f"it returned {type(answer).__name__}, but must return what view.commit does, "
            "or a frame of generator, hour, on"
        )
    commitment, planned = _statuses(answer, horizon, view._known.hours_per_day), within_reach(horizon)
    _require_followable(commitment, horizon)
    totals = _DateTotals(planned, view._known.hours_per_day)
    solution = evaluate_commitment(planned, commitment, view._settings, view._ranks, totals.observe)
    return Plan(horizon, solution, totals.mean(view._ranks)), horizon


def _statuses(frame: pd.DataFrame, horizon: Case, date_hours: int) -> Commitment:
    """A frame that ends with the date keeps its last statuses through the look-ahead."""
    table = commitment_table(frame)
    hours = date_hours if pd.to_numeric(frame["hour"], errors="coerce").max() == date_hours else horizon.hours
    statuses = commitment_from(table, horizon.window(0, hours))
    return np.pad(statuses, ((0, 0), (0, horizon.hours - hours)), mode="edge")


def _require_followable(commitment: Commitment, horizon: Case) -> None:
    if findings := check_commitment(horizon, commitment):
        raise InputError(f"its commitment breaks a rule: {findings[0]}")


def _checked_reserve(reserve_mw: Any, hours: int) -> Reserve | None:
    if reserve_mw is None:
        return None
    wanted = f"reserve_mw must be one number, or one for each of the horizon's {hours} hours"
    try:
        values = np.asarray(reserve_mw, dtype=float)
    except (TypeError, ValueError):
        raise InputError(wanted) from None
    if values.shape not in ((), (hours,)):
        raise InputError(f"{wanted}, but has the shape {values.shape}")
    if len(wrong := values[~((values >= 0) & (values <= limits.MAX_MAGNITUDE))]):
        raise InputError(f"reserve_mw holds {wrong[0]:g}, but must be finite and 0 or more")
    return tuple(values.tolist()) if values.ndim else float(values)


def _scaled(reserve_mw: Reserve, share: float) -> Reserve:
    return tuple(share * mw for mw in reserve_mw) if isinstance(reserve_mw, tuple) else share * reserve_mw


class _DateTotals:
    """Collects a solve's schedules, each on the rank that checks it, as totals over the date's own hours."""

    def __init__(self, horizon: Case, hours: int) -> None:
        self._horizon, self._hours = horizon, hours
        self._totals: dict[int, Totals] = {}

    def observe(self, scenario: int, schedule: Schedule) -> None:
        dispatched = DayDispatch(self._horizon, self._horizon.scenarios[scenario], schedule)
        self._totals[scenario] = totals_of(dispatched.first_hours(self._hours))

    def mean(self, ranks: Ranks) -> Totals:
        totals = ChainMap(*ranks.all_gather(self._totals))
        return mean_totals([totals[number] for number in sorted(totals)], self._horizon.probabilities)
