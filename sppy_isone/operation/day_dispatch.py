"""A dispatched day, and the power that each party delivers or takes in it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sppy_isone.operation.traders import Trader, traders, trading_kinds
from sppy_isone.system.case import Case, Floats, Scenario
from sppy_isone.system.kind import Kind
from sppy_isone.system.schedule import Schedule
from sppy_isone.system.state import State

_AT_LIMIT_MW = 1e-4
_PRICE_NOISE = 1e-4


@dataclass(frozen=True, eq=False)
class DayDispatch:
    """A schedule with the case and scenario that it is for. Arrays are by [zone, hour] unless they say so."""

    day: Case
    scenario: Scenario
    schedule: Schedule

    def first_hours(self, hours: int) -> "DayDispatch":
        """The same dispatch without its look-ahead."""
        if hours == self.day.hours:
            return self
        day = self.day.only(self.scenario).window(0, hours)
        return DayDispatch(day, day.scenarios[0], self.schedule.first_hours(hours, self.day.demand_bids))

    def mwh(self, mw: Floats) -> Floats:
        """The energy of each row of `mw`. Given $/h, such as MW times a price, it returns dollars."""
        return self.day.timeline.per_step(np.asarray(mw.sum(axis=-1)))

    @cached_property
    def traders(self) -> list[Trader]:
        return traders(self.day)

    @cached_property
    def final_state(self) -> State:
        return State.after(self.day, self.schedule.commitment, self.schedule.quantities)

    def injections(self, kind: Kind) -> Iterator[tuple[list[int], Floats]]:
        """For each injection that the kind declares: its records' zones, and their MW by [record, hour]."""
        day, rows = self.day, self.day.rows("zones")
        for injection in kind.injections:
            zones = [rows[getattr(record, injection.zone_column)] for record in day.records(kind.table)]
            mw = injection.sign * self.schedule.quantities[injection.quantity]
            if injection.factor_column:
                mw = mw * day.values(kind.table, injection.factor_column, self.scenario)
            yield zones, mw

    @property
    def equipment_mw(self) -> Floats:
        """What each of `equipment_traders` gives less what it takes, by [trader, hour]."""
        return np.vstack([sum(mw for _, mw in self.injections(kind)) for kind in trading_kinds()])

    @property
    def traded_mw(self) -> Floats:
        """What each of `traders` sells, by [trader, hour]. A buyer's is what it buys."""
        return np.vstack([self.equipment_mw, self.wind_sold_mw, self.served_mw])

    @property
    def bid_served_mw(self) -> Floats:
        served_mw = np.zeros(self.scenario.load_mw.shape)
        for bid, mw in zip(self.day.demand_bids, self.schedule.bid_served_mw, strict=True):
            served_mw[self.day.rows("zones")[bid.zone], bid.hour - 1] += mw
        return served_mw

    @property
    def demand_mw(self) -> Floats:
        return self.scenario.load_mw + self.bid_served_mw

    @property
    def served_mw(self) -> Floats:
        """What load pays for: shed load is not charged."""
        return self.demand_mw - self.schedule.shed_mw

    @property
    def wind_sold_mw(self) -> Floats:
        """What wind is paid for. It is below 0 where a surplus exceeds the zone's wind."""
        return self.scenario.wind_mw - self.schedule.curtailed_mw - self.schedule.surplus_mw

    @property
    def spilled_wind_mw(self) -> Floats:
        """The wind that was curtailed, or taken off as a surplus."""
        uncurtailed_mw = (self.scenario.wind_mw - self.schedule.curtailed_mw).clip(min=0)
        return self.schedule.curtailed_mw + np.minimum(self.schedule.surplus_mw, uncurtailed_mw)

    @property
    def curtailed_plant_mw(self) -> Floats:
        """What a plant whose most output varies by hour could have given and did not, by [plant, hour]."""
        day = self.day
        varies = np.array([("plants", plant.name, "p_max_mw") in day.hourly_keys for plant in day.plants])
        unused_mw = day.values("plants", "p_max_mw", self.scenario) - self.schedule.quantities["plant_mw"]
        return unused_mw.clip(min=0) * varies[:, None]

    @property
    def mean_usd_per_mwh(self) -> Floats:
        """Each hour's price, with the zones weighted by their load in an hour that has any."""
        weights = self.scenario.load_mw.clip(min=0)
        weights = np.where(weights.any(axis=0), weights, 1)
        return np.asarray(np.average(self.schedule.price_usd_per_mwh, axis=0, weights=weights))

    @property
    def congestion_usd_per_mwh(self) -> Floats:
        """The price at each line's end less that at its start, by [line, hour], or 0 if it is not congested.

        A line can lie at its limit by chance, so the two prices must differ as well.
        """
        day, rows, price = self.day, self.day.rows("zones"), self.schedule.price_usd_per_mwh
        spread = (
            price[[rows[line.to_zone] for line in day.lines]]
            - price[[rows[line.from_zone] for line in day.lines]]
        )
        limit_mw = day.values("lines", "limit_mw", self.scenario)
        is_full = np.abs(self.schedule.flow_mw) >= limit_mw - _AT_LIMIT_MW
        return np.where(is_full & (np.abs(spread) > _PRICE_NOISE), spread, 0.0)
