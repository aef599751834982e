"""One schedule under check, and the totals that each kind of equipment adds to as it is checked."""

from collections.abc import Generator, Sequence

import numpy as np

from sppy_isone.check.findings import Rows
from sppy_isone.system.case import Case, Floats, Scenario
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.equipment.reserve_products import providers
from sppy_isone.system.schedule import COSTS, Schedule


class Audit:
    def __init__(self, day: Case, scenario: Scenario, schedule: Schedule) -> None:
        self.day, self.scenario, self.schedule = day, scenario, schedule
        self.providers = providers(day)
        self.supply_mw = np.zeros((len(day.zones), day.hours))
        self.terms = 0
        """How many rows `supply_mw` sums, which sets its tolerance."""
        self.capacity_mw = np.zeros(day.hours)
        """What counts toward the deterministic reserve (29)."""
        self.costs_usd = dict.fromkeys(COSTS, 0.0)
        self.notes: dict[str, str] = {}
        """A note for each topic, on what is allowed but the user may not have meant."""

    def values(self, table: str, column: str) -> Floats:
        return self.day.values(table, column, self.scenario)

    def rows(self, table: str, unit: str = "MW") -> Rows:
        return Rows(KINDS[table].noun, self.day.names(table), unit=unit)

    def inject(self, zones: Sequence[str], mw: Floats) -> None:
        rows = self.day.rows("zones")
        np.add.at(self.supply_mw, np.array([rows[zone] for zone in zones], dtype=int), mw)
        self.terms += len(zones)

    def charge(self, account: str, usd_per_mwh: Floats | float, mw: Floats) -> None:
        """Charges each step's energy. A price that is NaN, from an empty cell, charges nothing."""
        self.costs_usd[account] += self.day.timeline.per_step(float(np.nansum(usd_per_mwh * mw)))

    def priced_slack(
        self, rows: Rows, table: str, slack: str, quantity: str = ""
    ) -> Generator[str, None, Floats]:
        """Checks and charges an overload or a shortfall. Returns the part that has a price, and so counts."""
        price = self.values(table, f"{slack}_usd_per_mwh")
        slack_mw = self.schedule.quantities[quantity or f"{slack}_mw"]
        yield from rows.at_least(slack_mw, 0, slack)
        self.charge("penalty_usd", price, slack_mw)
        return np.where(np.isnan(price), 0, slack_mw)

    def held_mw(self, table: str, direction: str, within_min: float = np.inf) -> Floats:
        """The reserve by [record, hour] that is held in one direction, or is due within some minutes."""
        held_mw = np.zeros((len(self.day.records(table)), self.day.hours))
        for provider, award_mw in zip(self.providers, self.schedule.award_mw, strict=True):
            product = self.day.reserve_products[provider.product]
            is_due = product.direction == direction and product.response_min <= within_min
            if is_due and provider.table == table:
                held_mw[provider.record] += award_mw
        return held_mw
