"""One day's dispatch under a fixed commitment: a checked schedule with its prices, less the look-ahead."""

from dataclasses import replace

import numpy as np

from sppy_isone.commitment.day import DayMatrices
from sppy_isone.commitment.dispatch import Dispatcher
from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import InfeasibleError
from sppy_isone.operation.day_dispatch import DayDispatch
from sppy_isone.operation.hourly import dispatch_hourly, seen_from
from sppy_isone.operation.levels import within_reach
from sppy_isone.system.case import Case, Floats, Scenario
from sppy_isone.system.schedule import Schedule

_SEARCH_PENALTY_USD_PER_MWH = 1e6
_NOISE_MW = 1e-6


def dispatch_day(
    horizon: Case, hours: int, decisions: Floats, scenario: Scenario, settings: Settings
) -> DayDispatch:
    """The first `hours` of the whole horizon's dispatch. `decisions` is as `Solution.decisions` holds it."""
    try:
        schedule = _dispatch(horizon, decisions, scenario, settings)
    except InfeasibleError as error:
        cause = _why_infeasible(horizon, decisions, scenario, settings)
        raise InfeasibleError(f"the commitment has no feasible dispatch{cause}") from error
    return _first_hours(horizon.only(scenario), schedule, hours)


def dispatch_real_time(
    horizon: Case, hours: int, decisions: Floats, truth: Scenario, settings: Settings, hourly: bool = False
) -> DayDispatch:
    """The dispatch against `truth`, which covers the horizon. Reserve is spent before load is shed.

    Only its first `hours` are known, and with `hourly` only one at a time. The rest is seen as forecast.
    """
    horizon = horizon.in_real_time()
    known = truth if hours == horizon.hours else seen_from(hours - 1, horizon, truth)
    if not hourly:
        return dispatch_day(horizon, hours, decisions, known, settings)
    return _first_hours(
        horizon.only(known), dispatch_hourly(horizon, hours, decisions, truth, settings), hours
    )


def _dispatch(horizon: Case, decisions: Floats, scenario: Scenario, settings: Settings) -> Schedule:
    return Dispatcher(DayMatrices(within_reach(horizon.only(scenario)), settings)).schedule(decisions, 0)


def _first_hours(alone: Case, schedule: Schedule, hours: int) -> DayDispatch:
    return DayDispatch(alone, alone.scenarios[0], schedule).first_hours(hours)


def _why_infeasible(day: Case, decisions: Floats, scenario: Scenario, settings: Settings) -> str:
    """Finds the first hour that fails, by allowing the slack that a hard balance forbids."""
    soft = replace(day, hard_balance=False, penalty_usd_per_mwh=_SEARCH_PENALTY_USD_PER_MWH)
    try:
        schedule = _dispatch(soft, decisions, scenario, settings)
    except InfeasibleError:
        return ", even with load shed" + (", within the case's slack_limits" if day.slack_limits else "")
    shed_mw, surplus_mw = schedule.shed_mw.sum(axis=0), schedule.surplus_mw.sum(axis=0)
    hour = int(np.argmax(shed_mw + surplus_mw > _NOISE_MW))
    gap = f"{shed_mw[hour]:.6g} MW short" if shed_mw[hour] > _NOISE_MW else f"{surplus_mw[hour]:.6g} MW over"
    return f": hour {hour + 1} is {gap}, and the case's hard_balance allows no shed load or surplus"
