"""One day's dispatch under a fixed commitment: a checked schedule with its prices, less the look-ahead."""

from dataclasses import dataclass, replace

import numpy as np

from sppy_isone.errors import InfeasibleError
from sppy_isone.operation.hourly import dispatch_hourly, seen_from
from sppy_isone.operation.levels import within_reach
from sppy_isone.solve.dispatch import Dispatcher
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.settings import Settings
from sppy_isone.system.case import Case, Floats, Scenario
from sppy_isone.system.schedule import Schedule
from sppy_isone.system.state import State

_SEARCH_PENALTY_USD_PER_MWH = 1e6
_NOISE_MW = 1e-6
_AT_LIMIT_MW = 1e-4
_PRICE_NOISE = 1e-4


@dataclass(frozen=True, eq=False)
class DayDispatch:
    day: Case
    """The day's own hours, with the one scenario that was dispatched."""
    schedule: Schedule

    @property
    def scenario(self) -> Scenario:
        return self.day.scenarios[0]

    @property
    def final_state(self) -> State:
        return State.after(self.day, self.schedule.commitment, self.schedule.quantities)

    @property
    def spilled_wind_mw(self) -> Floats:
        """By [zone, hour]: wind that was curtailed, or taken off as a surplus."""
        uncurtailed_mw = (self.scenario.wind_mw - self.schedule.curtailed_mw).clip(min=0)
        return self.schedule.curtailed_mw + np.minimum(self.schedule.surplus_mw, uncurtailed_mw)

    @property
    def curtailed_plant_mw(self) -> Floats:
        """By [plant, hour]: what a plant could have given and did not, if its most output varies by hour."""
        day = self.day
        varies = np.array([("plants", plant.name, "p_max_mw") in day.hourly_keys for plant in day.plants])
        unused_mw = day.values("plants", "p_max_mw", self.scenario) - self.schedule.quantities["plant_mw"]
        return unused_mw.clip(min=0) * varies[:, None]


def congestion_spread(day: Case, scenario: Scenario, schedule: Schedule) -> Floats:
    """The price at each line's end less that at its start, by [line, hour], or 0 where it is not congested.

    A line can lie at its limit by chance, so the two prices must differ as well.
    """
    rows, price = day.rows("zones"), schedule.price_usd_per_mwh
    spread = (
        price[[rows[line.to_zone] for line in day.lines]]
        - price[[rows[line.from_zone] for line in day.lines]]
    )
    is_full = np.abs(schedule.flow_mw) >= day.values("lines", "limit_mw", scenario) - _AT_LIMIT_MW
    return np.where(is_full & (np.abs(spread) > _PRICE_NOISE), spread, 0.0)


def total_mwh(hourly_mw: Floats) -> float:
    """Without the solver's noise, or a minus sign on 0."""
    return round(float(hourly_mw.sum()), 6) + 0.0


def dispatch_day(
    horizon: Case, hours: int, decisions: Floats, scenario: Scenario, settings: Settings
) -> DayDispatch:
    """The first `hours` of the whole horizon's dispatch. `decisions` is as `Solution.decisions` holds it."""
    try:
        schedule = _dispatch(horizon, decisions, scenario, settings)
    except InfeasibleError as error:
        cause = _why_infeasible(horizon, decisions, scenario, settings)
        raise InfeasibleError(f"the commitment has no feasible dispatch{cause}") from error
    return first_hours(horizon.only(scenario), schedule, hours)


def dispatch_real_time(
    horizon: Case, hours: int, decisions: Floats, truth: Scenario, settings: Settings, hourly: bool = False
) -> DayDispatch:
    """Against `truth`, spending reserve products before load is shed. `truth` covers the whole horizon.

    Only its first `hours` are known, and with `hourly` only one at a time. The rest is seen as forecast.
    """
    horizon = horizon.in_real_time()
    known = truth if hours == horizon.hours else seen_from(hours - 1, horizon, truth)
    if not hourly:
        return dispatch_day(horizon, hours, decisions, known, settings)
    return first_hours(
        horizon.only(known), dispatch_hourly(horizon, hours, decisions, truth, settings), hours
    )


def _dispatch(horizon: Case, decisions: Floats, scenario: Scenario, settings: Settings) -> Schedule:
    return Dispatcher(DayMatrices(within_reach(horizon.only(scenario)), settings)).schedule(decisions, 0)


def first_hours(horizon: Case, schedule: Schedule, hours: int) -> DayDispatch:
    if hours == horizon.hours:
        return DayDispatch(horizon, schedule)
    return DayDispatch(horizon.window(0, hours), schedule.first_hours(hours, horizon.demand_bids))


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
