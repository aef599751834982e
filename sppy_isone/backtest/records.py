"""One policy's finished day: the unit of work that is saved."""

import datetime
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Literal

import numpy as np
from pydantic import Field

from sppy_isone.operation.dispatch import DayDispatch, total_mwh
from sppy_isone.resuming.checkpoint_file import Record
from sppy_isone.solve.solution import relative_gap
from sppy_isone.system.case import Floats
from sppy_isone.system.state import State


class Totals(Record):
    """A dispatch of the date's own hours, summed over the system."""

    usd: dict[str, float]
    """By the accounts of `Schedule.usd_by_hour`."""
    mwh: dict[str, float]
    """`load_mwh`, `shed_mwh`, `surplus_mwh`, `curtailed_mwh` and `reserve_shortfall_mwh`."""
    fuel_mwh: dict[str, float]
    price_usd_per_mwh: tuple[float, ...]
    """By hour, with the zones weighted by their load."""

    @property
    def total_usd(self) -> float:
        return sum(usd for account, usd in self.usd.items() if account != "bid_value_usd")


class DayRecord(Record):
    date: datetime.date
    statuses: dict[str, str]
    """For each unit that is committed the day before, a 0 or 1 for each hour of the horizon."""
    objective: float
    bound: float
    status: Literal["converged", "time_limit", "iteration_limit", "evaluated"]
    asked_reserve_mw: float | None = None
    """The reserve that the policy asked for, as a mean over the hours. Format 1 does not have it."""
    held_reserve_mw: float | None
    """It is less than was asked for on a day when no commitment could hold that."""
    day_ahead: Totals
    """The plan's own dispatch; for the stochastic policy, the mean over its scenarios."""
    real_time: Totals
    stored_gain_mwh: tuple[float, ...]
    """For each store, its level at the end of the day less that at the start."""
    final_state: State
    notes: tuple[str, ...]
    seconds: float
    unsettled: str | None = None
    """Why the day could not be settled, if it could not."""
    detail: dict[str, bytes] = Field(default={}, exclude=True)
    """The day's Parquet files, by table, unless a checkpoint has saved them."""

    @property
    def gap(self) -> float:
        return math.nan if self.status == "evaluated" else relative_gap(self.objective, self.bound)


def totals_of(dispatched: DayDispatch) -> Totals:
    schedule, load_mw = dispatched.schedule, dispatched.scenario.load_mw
    weights = load_mw.clip(min=0)
    weights[:, ~weights.any(axis=0)] = 1
    return Totals(
        usd={account: schedule.usd(account) for account in schedule.usd_by_hour},
        mwh={
            "load_mwh": total_mwh(load_mw),
            "shed_mwh": total_mwh(schedule.shed_mw),
            "surplus_mwh": total_mwh(schedule.surplus_mw),
            "curtailed_mwh": total_mwh(dispatched.spilled_wind_mw) + total_mwh(dispatched.curtailed_plant_mw),
            "reserve_shortfall_mwh": total_mwh(schedule.quantities["shortfall_mw"]),
        },
        fuel_mwh=_fuel_mwh(dispatched),
        price_usd_per_mwh=np.average(schedule.price_usd_per_mwh, axis=0, weights=weights).tolist(),
    )


def mean_totals(totals: Sequence[Totals], probabilities: Floats) -> Totals:
    def mean(field: str) -> dict[str, float]:
        parts = [getattr(own, field) for own in totals]
        keys = dict.fromkeys(key for part in parts for key in part)
        return {key: float(probabilities @ [part.get(key, 0.0) for part in parts]) for key in keys}

    prices = probabilities @ np.array([own.price_usd_per_mwh for own in totals])
    return Totals(
        usd=mean("usd"), mwh=mean("mwh"), fuel_mwh=mean("fuel_mwh"), price_usd_per_mwh=prices.tolist()
    )


def stored_gain_mwh(dispatched: DayDispatch) -> list[float]:
    day, quantities = dispatched.day, dispatched.schedule.quantities

    def in_hour_1(column: str) -> Floats:
        return day.values("stores", column, dispatched.scenario)[:, 0]

    # A cyclic store may choose its first level, which the schedule shows only through hour 1's balance.
    kept_mwh = (
        quantities["stored_mwh"][:, 0]
        - quantities["charge_mw"][:, 0] * in_hour_1("charge_efficiency")
        + quantities["discharge_mw"][:, 0] / in_hour_1("discharge_efficiency")
        - in_hour_1("inflow_mw")
        + quantities["spill_mw"][:, 0]
    )
    kept_share = 1 - in_hour_1("loss_per_h")
    chosen_mwh = np.divide(kept_mwh, kept_share, out=np.zeros(len(kept_mwh)), where=kept_share > 0)
    first_mwh = np.where(np.isnan(in_hour_1("initial_mwh")), chosen_mwh, in_hour_1("initial_mwh"))
    return (quantities["stored_mwh"][:, -1] - first_mwh).tolist()


def _fuel_mwh(dispatched: DayDispatch) -> dict[str, float]:
    """A store counts net of its charging. Equipment with no fuel goes by the name of its table."""
    fuel_mwh: dict[str, float] = defaultdict(float)
    for kind, records in dispatched.day.suppliers():
        for injection in kind.injections:
            for record, mw in zip(records, dispatched.schedule.quantities[injection.quantity], strict=True):
                fuel_mwh[record.fuel or kind.table] += injection.sign * float(mw.sum())
    if dispatched.scenario.wind_mw.any():
        fuel_mwh["wind"] += float((dispatched.scenario.wind_mw - dispatched.spilled_wind_mw).sum())
    return dict(fuel_mwh)
