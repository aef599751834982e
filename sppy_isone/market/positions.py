"""What each participant delivers or takes in one market."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sppy_isone.system.case import Case, Floats, Scenario
from sppy_isone.system.schedule import Schedule


@dataclass(frozen=True, eq=False)
class Clearing:
    """One market's result. The arrays below are by [zone, hour]."""

    day: Case
    """As offered."""
    scenario: Scenario
    schedule: Schedule

    @property
    def bid_served_mw(self) -> Floats:
        served_mw = np.zeros(self.scenario.load_mw.shape)
        bids = self.day.demand_bids
        zones = zone_rows(self.day, (bid.zone for bid in bids))
        for row, bid, mw in zip(zones, bids, self.schedule.bid_served_mw, strict=True):
            served_mw[row, bid.hour - 1] += mw
        return served_mw

    @property
    def demand_mw(self) -> Floats:
        return self.scenario.load_mw + self.bid_served_mw

    @property
    def served_mw(self) -> Floats:
        """What load pays for: shed load is not charged."""
        return self.demand_mw - self.schedule.shed_mw

    @property
    def uncurtailed_wind_mw(self) -> Floats:
        return self.scenario.wind_mw - self.schedule.curtailed_mw

    @property
    def wind_sold_mw(self) -> Floats:
        """What wind is paid for. It is below 0 where a surplus exceeds the zone's wind."""
        return self.uncurtailed_wind_mw - self.schedule.surplus_mw

    @property
    def spilled_wind_mw(self) -> Floats:
        """Wind that was curtailed, or taken off as a surplus."""
        taken_off_mw = np.minimum(self.schedule.surplus_mw, self.uncurtailed_wind_mw.clip(min=0))
        return self.schedule.curtailed_mw + taken_off_mw

    @property
    def injection_mw(self) -> Floats:
        """By [participant, hour]: units, then each zone's wind, then its load."""
        return np.vstack([self.schedule.output_mw, self.wind_sold_mw, -self.served_mw])

    @property
    def participant_usd_per_mwh(self) -> Floats:
        """The price that each row of `injection_mw` meets."""
        zones = [*(unit.zone for unit in self.day.generators), *self.day.zones, *self.day.zones]
        return self.schedule.price_usd_per_mwh[zone_rows(self.day, zones)]

    @property
    def line_usd_per_mwh(self) -> Floats:
        """By [line, hour]: the price where it ends, less the price where it begins."""
        prices, lines = self.schedule.price_usd_per_mwh, self.day.lines
        ends = zone_rows(self.day, (line.to_zone for line in lines))
        return prices[ends] - prices[zone_rows(self.day, (line.from_zone for line in lines))]


def zone_rows(case: Case, zones: Iterable[str]) -> list[int]:
    rows = {zone: row for row, zone in enumerate(case.zones)}
    return [rows[zone] for zone in zones]
