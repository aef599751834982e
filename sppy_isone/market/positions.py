"""What each participant delivers or takes in one market."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sppy_isone.market.participants import Trader, traders
from sppy_isone.operation.dispatch import DayDispatch
from sppy_isone.system.case import Floats
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.equipment.reserve_products import providers
from sppy_isone.system.kind import Kind


@dataclass(frozen=True, eq=False)
class Clearing(DayDispatch):
    """One market's result, for the day as offered. Arrays are by [zone, hour] unless they say otherwise."""

    @cached_property
    def traders(self) -> list[Trader]:
        return traders(self.day)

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
    def equipment_mw(self) -> Floats:
        """By [trader, hour], for the first of the `traders`: those that are a unit, plant or store."""
        return np.vstack(
            [sum(mw for _, mw in self._injections(kind)) for kind in KINDS.values() if kind.participant]
        )

    @property
    def injection_mw(self) -> Floats:
        """By [trader, hour]."""
        return np.vstack([self.equipment_mw, self.wind_sold_mw, -self.served_mw])

    @property
    def trader_usd_per_mwh(self) -> Floats:
        """The price that each row of `injection_mw` meets."""
        rows = self.day.rows("zones")
        return self.schedule.price_usd_per_mwh[[rows[trader.zone] for trader in self.traders]]

    @property
    def delivered_mw(self) -> Floats:
        """What lines and links bring to each zone, less what they take from it."""
        delivered_mw = np.zeros(self.scenario.load_mw.shape)
        for kind in KINDS.values():
            for zones, mw in () if kind.participant else self._injections(kind):
                np.add.at(delivered_mw, zones, mw)
        return delivered_mw

    def reserve_usd(self, award_mw: Floats) -> Floats:
        """By trader: what these awards, by [provider, hour], earn at this market's reserve prices."""
        rows = {trader.name: row for row, trader in enumerate(self.traders)}
        earned_usd = np.zeros(len(rows))
        for provider, mw in zip(providers(self.day), award_mw, strict=True):
            name = self.day.records(provider.table)[provider.record].name
            earned_usd[rows[name]] += mw @ self.schedule.reserve_usd_per_mwh[provider.product]
        return earned_usd

    def _injections(self, kind: Kind) -> Iterator[tuple[np.ndarray, Floats]]:
        """For each of the kind's injections: each record's zone, and its MW by hour."""
        day, rows = self.day, self.day.rows("zones")
        for injection in kind.injections:
            zones = [rows[getattr(record, injection.zone_column)] for record in day.records(kind.table)]
            factor = (
                day.values(kind.table, injection.factor_column, self.scenario)
                if injection.factor_column
                else 1
            )
            yield (
                np.array(zones, dtype=int),
                injection.sign * factor * self.schedule.quantities[injection.quantity],
            )
