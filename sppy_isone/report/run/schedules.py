"""The main plan's schedules as tables by scenario and hour.

Each rank turns its own scenarios into text as the checker passes them, so nothing is solved again.
"""

import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from sppy_isone.operation.day_dispatch import DayDispatch
from sppy_isone.operation.traders import equipment_traders, trading_kinds
from sppy_isone.outputs.writing import csv_bytes
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.case import Case, Floats
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.equipment.reserve_products import providers
from sppy_isone.system.kind import Injection, Kind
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
    values: Callable[[DayDispatch], Sequence[np.ndarray]]
    """Returns each of `columns` by [record, hour]."""
    hours: int
    omits_zero_rows: bool = False

    def header(self) -> bytes:
        return csv_bytes(("scenario", *self.keys, "hour", *self.columns), ())

    def lines(self, dispatched: DayDispatch) -> bytes:
        """The cells are joined by hand, which is three times as fast as the csv module."""
        # Adding 0 turns -0.0 into 0.0.
        columns = [np.round(values, _DECIMALS).ravel() + 0 for values in self.values(dispatched)]
        labels = self._labels
        if self.omits_zero_rows:
            kept = np.flatnonzero(np.any(columns, axis=0))
            labels, columns = [labels[row] for row in kept], [column[kept] for column in columns]
        cells = map(",".join, zip(*(map(repr, column.tolist()) for column in columns), strict=True))
        start = _cells([dispatched.scenario.name])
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
        dispatched = DayDispatch(self._day, self._day.scenarios[number], schedule)
        self._lines[number] = [table.lines(dispatched) for table in self._tables]
        self._congested[number] = np.flatnonzero(dispatched.congestion_usd_per_mwh)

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

    def named(own: str) -> list[tuple[str, ...]]:
        return [(name,) for name in day.names(own)]

    suppliers = [(trader.name,) for trader in equipment_traders(day)]
    yield table("dispatch", ("generator",), suppliers, ("mw",), lambda d: [d.equipment_mw])
    priced = [
        c.quantity for c in KINDS["lines"].costs if np.isfinite(day.values("lines", c.price_column)).any()
    ]
    yield table("flows", ("line",), named("lines"), ("mw", *priced), _quantities(["flow_mw", *priced]))
    yield table("prices", ("zone",), named("zones"), ("usd_per_mwh",), _fields("price_usd_per_mwh"))
    columns = (*ZONE_QUANTITIES, "bid_served_mw")
    yield table("balance", ("zone",), named("zones"), columns, _balance, omits_zero_rows=True)
    yield table("totals", (), [()], ("load_mw", "wind_mw", "net_load_mw", *columns, "usd_per_mwh"), _totals)
    # A kind that has no such column is a fuel of its own.
    fuel_of = [getattr(r, "fuel", k.table) or NO_FUEL for k in trading_kinds() for r in day.records(k.table)]
    fuels = [(fuel,) for fuel in dict.fromkeys(fuel_of)]
    burns = np.array(fuels, dtype=str).reshape(-1, 1) == np.array(fuel_of, dtype=str)
    yield table("fuels", ("fuel",), fuels, ("mw",), lambda d: [burns @ d.equipment_mw])
    if fast := [row for row, unit in enumerate(day.generators) if unit.fast_start]:
        units = [(day.generators[row].name,) for row in fast]
        yield table("fast_starts", ("generator",), units, ("on",), lambda d: [d.schedule.commitment[fast]])
    for name, kind in KINDS.items():
        if _has_own_table(kind) and day.records(name):
            yield table(name, ("name",), named(name), kind.quantities, _quantities(kind.quantities))
    if products := named("reserve_products"):
        yield table("reserve_prices", ("name",), products, ("usd_per_mwh",), _fields("reserve_usd_per_mwh"))
        holders = [(*products[p.product], day.records(p.table)[p.record].name) for p in providers(day)]
        keys = ("product", "generator")
        yield table("reserve_awards", keys, holders, ("mw",), _fields("award_mw"), omits_zero_rows=True)


def _has_own_table(kind: Kind) -> bool:
    """Lines are in `flows`, and a trader whose one quantity is its output is in `dispatch`."""
    is_output = len(kind.quantities) == 1 and kind.injections == (Injection(kind.quantities[0]),)
    return bool(kind.quantities) and kind.table != "lines" and not (kind.participant and is_output)


def _quantities(names: Sequence[str]) -> Callable[[DayDispatch], list[Floats]]:
    return lambda dispatched: [dispatched.schedule.quantities[name] for name in names]


def _fields(*names: str) -> Callable[[DayDispatch], list[Floats]]:
    return lambda dispatched: [getattr(dispatched.schedule, name) for name in names]


def _balance(dispatched: DayDispatch) -> list[Floats]:
    return [*_fields(*ZONE_QUANTITIES)(dispatched), dispatched.bid_served_mw]


def _totals(dispatched: DayDispatch) -> list[Floats]:
    scenario = dispatched.scenario
    load_mw, wind_mw, *others = np.sum([scenario.load_mw, scenario.wind_mw, *_balance(dispatched)], axis=1)
    return [
        load_mw,
        wind_mw,
        dispatched.day.system_net_load_mw(scenario),
        *others,
        dispatched.mean_usd_per_mwh,
    ]
