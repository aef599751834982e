"""Clears one market under a fixed commitment: a checked schedule, with its prices."""

from dataclasses import replace

import numpy as np

from sppy_isone.check import require_valid
from sppy_isone.errors import InfeasibleError, SolveError
from sppy_isone.market.hourly import dispatch_hourly
from sppy_isone.market.positions import Clearing
from sppy_isone.market.slack import share_slack
from sppy_isone.solve.dispatch import Dispatcher
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.settings import DEFAULT_CREATOR, Settings
from sppy_isone.system.case import Case, Floats, Scenario
from sppy_isone.system.schedule import Schedule

_SEARCH_PENALTY_USD_PER_MWH = 1e6
_NOISE_MW = 1e-6


def clear(
    day: Case, decisions: Floats, scenario: Scenario, settings: Settings, hourly: bool = False
) -> Clearing:
    """`decisions` is the commitment as `Solution.decisions` holds it."""
    if hourly:
        schedule = dispatch_hourly(day, decisions, scenario, settings)
    else:
        try:
            schedule = _dispatch(day, decisions, scenario, settings)
        except InfeasibleError as error:
            cause = _why_infeasible(day, decisions, scenario, settings)
            raise InfeasibleError(f"the commitment has no feasible dispatch{cause}") from error
    if not np.isfinite(schedule.price_usd_per_mwh).all():
        raise SolveError(
            "the dispatch has no duals, so there are no prices: "
            "the model needs a linear second stage with the rows power_balance[zone, hour]"
        )
    if settings.creator == DEFAULT_CREATOR:
        schedule = share_slack(Clearing(day, scenario, schedule))
        require_valid(day, scenario, schedule)
    return Clearing(day, scenario, schedule)


def _dispatch(day: Case, decisions: Floats, scenario: Scenario, settings: Settings) -> Schedule:
    return Dispatcher(DayMatrices(day.only(scenario), settings)).schedule(decisions, 0)


def _why_infeasible(day: Case, decisions: Floats, scenario: Scenario, settings: Settings) -> str:
    """Finds the first hour that fails, by allowing the slack that a hard balance forbids."""
    soft = replace(day, hard_balance=False, penalty_usd_per_mwh=_SEARCH_PENALTY_USD_PER_MWH)
    try:
        schedule = _dispatch(soft, decisions, scenario, settings)
    except InfeasibleError:
        return ", even with load shed"
    shed_mw, surplus_mw = schedule.shed_mw.sum(axis=0), schedule.surplus_mw.sum(axis=0)
    hour = int(np.argmax(shed_mw + surplus_mw > _NOISE_MW))
    gap = f"{shed_mw[hour]:.6g} MW short" if shed_mw[hour] > _NOISE_MW else f"{surplus_mw[hour]:.6g} MW over"
    return f": hour {hour + 1} is {gap}, and the case's hard_balance allows no shed load or surplus"
