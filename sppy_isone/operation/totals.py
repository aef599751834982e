"""A dispatched day summed over the system. Every command takes its costs and energies from here."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sppy_isone.operation.day_dispatch import DayDispatch
from sppy_isone.operation.traders import WIND, equipment_traders
from sppy_isone.system.case import Floats

CAUSES = ("fuel", "starts", "shed_load", "spill", "other")


@dataclass(frozen=True)
class Totals:
    """Checkpoints store these fields by name."""

    usd: dict[str, float]
    """The cost in each account of `Schedule.usd_by_hour`."""
    mwh: dict[str, float]
    """The energies that `totals_of` lists."""
    fuel_mwh: dict[str, float]
    """The output of each `Trader.fuel`. A store counts net of its charging."""
    price_usd_per_mwh: tuple[float, ...]
    """Each hour's price, with the zones weighted by their load."""

    @property
    def total_usd(self) -> float:
        return sum(usd for account, usd in self.usd.items() if account != "bid_value_usd")

    @property
    def objective_usd(self) -> float:
        """The day's term of (2): its cost less the worth of the demand bids served."""
        return self.total_usd - self.usd["bid_value_usd"]


def totals_of(dispatched: DayDispatch) -> Totals:
    scenario, schedule = dispatched.scenario, dispatched.schedule

    def mwh(mw: Floats) -> float:
        """The total without the solver's noise, or a minus sign on 0."""
        return round(float(dispatched.mwh(mw).sum()), 6) + 0.0

    spilled_mwh, plant_mwh = mwh(dispatched.spilled_wind_mw), mwh(dispatched.curtailed_plant_mw)
    return Totals(
        usd={account: schedule.usd(account) for account in schedule.usd_by_hour},
        mwh={
            "load_mwh": mwh(scenario.load_mw),
            "shed_mwh": mwh(schedule.shed_mw),
            "surplus_mwh": mwh(schedule.surplus_mw),
            "curtailed_mwh": spilled_mwh + plant_mwh,
            "reserve_shortfall_mwh": mwh(schedule.quantities["shortfall_mw"]),
            "spilled_wind_mwh": spilled_mwh,
            "curtailed_plant_mwh": plant_mwh,
        },
        fuel_mwh={fuel: float(dispatched.mwh(mw)) for fuel, mw in output_by_fuel(dispatched).items()},
        price_usd_per_mwh=tuple(dispatched.mean_usd_per_mwh.tolist()),
    )


def output_by_fuel(dispatched: DayDispatch) -> dict[str, Floats]:
    """Each fuel's MW by hour. The zones' own wind counts as the fuel `wind`."""
    fuel_mw: dict[str, Floats] = defaultdict(lambda: np.zeros(dispatched.day.hours))
    for trader, mw in zip(equipment_traders(dispatched.day), dispatched.equipment_mw, strict=True):
        fuel_mw[trader.fuel] += mw
    if dispatched.scenario.wind_mw.any():
        fuel_mw[WIND] += (dispatched.scenario.wind_mw - dispatched.spilled_wind_mw).sum(axis=0)
    return dict(fuel_mw)


def cost_by_cause(dispatched: DayDispatch) -> Floats:
    """The dollars for each of `CAUSES`. They sum to the day's term of (2).

    `other` is reserve shortfalls, overloads and a creator's own costs, less the worth of the bids served.
    """
    schedule, penalty = dispatched.schedule, dispatched.day.penalty_usd_per_mwh
    named_usd = [
        schedule.usd("dispatch_usd") + schedule.usd("no_load_usd"),
        schedule.usd("start_up_usd") + schedule.usd("shutdown_usd"),
        penalty * dispatched.mwh(schedule.shed_mw).sum(),
        penalty * dispatched.mwh(schedule.surplus_mw).sum(),
    ]
    return np.array([*named_usd, schedule.objective_usd - sum(named_usd)])


def mean_totals(totals: Sequence[Totals], probabilities: Floats) -> Totals:
    def mean(parts: list[dict[str, float]]) -> dict[str, float]:
        keys = dict.fromkeys(key for part in parts for key in part)
        return {key: float(probabilities @ [part.get(key, 0.0) for part in parts]) for key in keys}

    return Totals(
        usd=mean([own.usd for own in totals]),
        mwh=mean([own.mwh for own in totals]),
        fuel_mwh=mean([own.fuel_mwh for own in totals]),
        price_usd_per_mwh=tuple((probabilities @ [own.price_usd_per_mwh for own in totals]).tolist()),
    )


def percent(part: float, whole: float) -> float:
    """The result has the sign of `part`, even where demand bids or negative prices make `whole` negative."""
    return 100 * part / abs(whole) if whole else math.nan
