"""The main plan's schedules as tables by scenario and hour.

Each rank turns its own scenarios into text as the checker passes them, so nothing is solved again.
"""

import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from sppy_isone.operation.day_dispatch import DayDispatch
from sppy_isone.outputs.writing import csv_bytes
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.case import Case, Floats, Scenario
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.equipment.reserve_products import providers
from sppy_isone.system.kind import Kind
from sppy_isone.system.schedule import ZONE_QUANTITIES, Schedule

MOST_ROWS = 1_000_000
NO_FUEL = "other"
_DECIMALS = 9
"""Drops the solver's noise, yet lets the cost be worked out again to the cent at any likely penalty."""


@dataclass(frozen=True, eq=False)
class _Table:
    name: str
    keys: tuple[str, ...]
    """The columns between `scenario` and `hour`."""
    records: Sequence[tuple[str, ...]]
    columns: tuple[str, ...]
    values: Callable[[Scenario, Schedule], Sequence[np.ndarray]]
    """Each of `columns` by [record, hour]."""
    hours: int
    omits_zero_rows: bool = False

    def header(self) -> bytes:
        return csv_bytes(("scenario", *self.keys, "hour", *self.columns), ())

    def lines(self, scenario: Scenario, schedule: Schedule) -> bytes:
        """Joined by hand, which is three times as fast as the csv module."""
        # Adding 0 turns -0.0 into 0.0.
        columns = [np.round(values, _DECIMALS).ravel() + 0 for values in self.values(scenario, schedule)]
        labels = self._labels
        if self.omits_zero_rows:
            kept = np.flatnonzero(np.any(columns, axis=0))
            labels, columns = [labels[row] for row in kept], [column[kept] for column in columns]
        cells = map(",".join, zip(*(map(repr, column.tolist()) for column in columns), strict=True))
        start = _cells([scenario.name])
        return "".join([f"{start}{line}\n" for line in map(operator.add, labels, cells)]).encode()

    @cached_property
    def _labels(self) -> list[str]:
        return [f"{cells}{hour}," for cells in map(_cells, self.records) for hour in range(1, self.hours + 1)]


def _cells(texts: Sequence[str]) -> str:
    """The start of a CSV line: these texts, each quoted as needed and followed by a comma."""
    return csv_bytes([*texts, ""], ()).decode()[:-1] if texts else ""


class ScheduleTables:
    def __init__(self, day: Case, all_tables: bool) -> None:
        self._day = day
        self._tables: list[_Table] = []
        self.left_out: list[str] = []
        """The tables that would have had over `MOST_ROWS` rows."""
        for table in _tables(day):
            if all_tables or len(day.scenarios) * len(table.records) * day.hours <= MOST_ROWS:
                self._tables.append(table)
            else:
                self.left_out.append(table.name)
        self._lines: dict[int, list[bytes]] = {}
        self._congested: dict[int, np.ndarray] = {}

    def add(self, number: int, schedule: Schedule) -> None:
        scenario = self._day.scenarios[number]
        self._lines[number] = [table.lines(scenario, schedule) for table in self._tables]
        self._congested[number] = np.flatnonzero(
            DayDispatch(self._day, scenario, schedule).congestion_usd_per_mwh
        )

    def gather(self, ranks: Ranks, to_all: bool = False) -> dict[str, bytes]:
        """Each table's file, by name. All ranks call this; unless `to_all`, only the root gets the rows."""
        shares = (ranks.all_gather if to_all else ranks.gather)((self._lines, self._congested))
        by_scenario = sorted(item for lines, _ in shares for item in lines.items())
        files = {
            table.name: b"".join([table.header(), *(lines[place] for _, lines in by_scenario)])
            for place, table in enumerate(self._tables)
        }
        day = self._day
        probability = np.zeros((len(day.lines), day.hours))
        for number, line_hours in (item for _, congested in shares for item in congested.items()):
            probability.flat[line_hours] += day.scenarios[number].probability
        rows = (
            (day.lines[line].name, hour + 1, round(probability[line, hour], _DECIMALS))
            for line, hour in np.argwhere(probability)
        )
        return files | {"congestion": csv_bytes(("line", "hour", "probability"), rows)}


def _tables(day: Case) -> Iterator[_Table]:
    table = partial(_Table, hours=day.hours)

    def named(*tables: str) -> list[tuple[str, ...]]:
        return [(name,) for own in tables for name in day.names(own)]

    suppliers = [kind.table for kind, _ in day.suppliers()]
    yield table("dispatch", ("generator",), named(*suppliers), ("mw",), lambda _, s: [_supply_mw(day, s)])
    priced = [
        c.quantity for c in KINDS["lines"].costs if np.isfinite(day.values("lines", c.price_column)).any()
    ]
    yield table("flows", ("line",), named("lines"), ("mw", *priced), _quantities(["flow_mw", *priced]))
    yield table("prices", ("zone",), named("zones"), ("usd_per_mwh",), lambda _, s: [s.price_usd_per_mwh])
    columns = (*ZONE_QUANTITIES, "bid_served_mw")
    by_zone = partial(_zone_quantities, day)
    yield table("balance", ("zone",), named("zones"), columns, by_zone, omits_zero_rows=True)
    yield table(
        "totals",
        (),
        [()],
        ("load_mw", "wind_mw", "net_load_mw", *columns, "usd_per_mwh"),
        partial(_totals, day),
    )
    fuel_of = [record.fuel or NO_FUEL for _, records in day.suppliers() for record in records]
    fuels = list(dict.fromkeys(fuel_of))
    burns = np.array([[fuel == own for own in fuel_of] for fuel in fuels]).reshape(len(fuels), len(fuel_of))
    yield table("fuels", ("fuel",), [(f,) for f in fuels], ("mw",), lambda _, s: [burns @ _supply_mw(day, s)])
    if fast := [row for row, unit in enumerate(day.generators) if unit.fast_start]:
        units = [(day.generators[row].name,) for row in fast]
        yield table("fast_starts", ("generator",), units, ("on",), lambda _, s: [s.commitment[fast]])
    for kind in filter(_has_own_table, KINDS.values()):
        if day.records(kind.table):
            yield table(
                kind.table, ("name",), named(kind.table), kind.quantities, _quantities(kind.quantities)
            )
    if day.reserve_products:
        products = named("reserve_products")
        yield table(
            "reserve_prices", ("name",), products, ("usd_per_mwh",), lambda _, s: [s.reserve_usd_per_mwh]
        )
        holders = [
            (day.reserve_products[own.product].name, day.records(own.table)[own.record].name)
            for own in providers(day)
        ]
        keys = ("product", "generator")
        yield table("reserve_awards", keys, holders, ("mw",), lambda _, s: [s.award_mw], omits_zero_rows=True)


def _has_own_table(kind: Kind) -> bool:
    """Lines are in `flows`, and a supplier whose one quantity is its output is in `dispatch`."""
    return kind.table != "lines" and len(kind.quantities) > bool(kind.capacity_column)


def _quantities(names: Sequence[str]) -> Callable[[Scenario, Schedule], list[Floats]]:
    return lambda _, schedule: [schedule.quantities[name] for name in names]


def _supply_mw(day: Case, schedule: Schedule) -> Floats:
    """Units, plants and stores. A store's is what it gives less what it takes."""
    return np.vstack(
        [
            np.sum([own.sign * schedule.quantities[own.quantity] for own in kind.injections], axis=0)
            for kind, _ in day.suppliers()
        ]
    )


def _zone_quantities(day: Case, _: Scenario, schedule: Schedule) -> list[Floats]:
    served_mw = np.zeros((len(day.zones), day.hours))
    for bid, mw in zip(day.demand_bids, schedule.bid_served_mw, strict=True):
        served_mw[day.rows("zones")[bid.zone], bid.hour - 1] += mw
    return [*(getattr(schedule, name) for name in ZONE_QUANTITIES), served_mw]


def _totals(day: Case, scenario: Scenario, schedule: Schedule) -> list[Floats]:
    """The price is the zones' mean, weighted by their load in an hour that has any."""
    weights = scenario.load_mw.clip(min=0)
    price = np.average(schedule.price_usd_per_mwh, axis=0, weights=np.where(weights.any(axis=0), weights, 1))
    given = [scenario.load_mw.sum(axis=0), scenario.wind_mw.sum(axis=0), day.system_net_load_mw(scenario)]
    return [*given, *(mw.sum(axis=0) for mw in _zone_quantities(day, scenario, schedule)), price]
