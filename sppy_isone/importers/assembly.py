"""Builds a case from a format in which almost any number may vary by hour, and by scenario."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sppy_isone.importers.log import ImportLog
from sppy_isone.system.case import Case, Floats, HourlyKey, Scenario
from sppy_isone.system.equipment import KINDS, DemandBid
from sppy_isone.tables.spelling import tidy

CHORDS = 2
"""The case's `cost_segments`."""
_SUPPLIERS = ("generators", "plants", "stores")


class Assembly:
    """Collects records. A value may be an array by [hour] or by [scenario, hour]."""

    def __init__(
        self, zones: Sequence[str], hours: int, probabilities: dict[str, float], log: ImportLog
    ) -> None:
        self.hours, self.log = hours, log
        self.shape = (len(probabilities), hours)
        self.load_mw = {zone: np.zeros(self.shape) for zone in zones}
        self.records: dict[str, list[Any]] = defaultdict(list)
        self._probabilities = probabilities
        self._shared: dict[HourlyKey, Floats] = {}
        self._uncertain: dict[HourlyKey, Floats] = {}
        self._supplier_names: set[str] = set()

    def add(self, table: str, name: str, envelope: dict[str, float] | None = None, **values: Any) -> str:
        """Adds a record and returns its name, which changes if another supplier has it.

        A column that varies gets its widest value in the record, unless `envelope` gives a wider one.
        """
        kind, name = KINDS[table], self._free_name(table, tidy(name))
        for column, value in values.items():
            if isinstance(value, np.ndarray):
                values[column] = self._own_value((table, name, column), value, (envelope or {}).get(column))
            elif kind.columns.get(column) and kind.columns[column].refers_to:
                values[column] = tidy(value) if isinstance(value, str) else tuple(map(tidy, value))
        self.records[table].append(kind.record(name=name, **values))
        return name

    def values(self, table: str, record: Any, column: str) -> Floats:
        """What was added, by [scenario, hour]."""
        key = (table, record.name, column)
        changes = np.broadcast_to(self._shared.get(key, self._uncertain.get(key, math.nan)), self.shape)
        return np.where(np.isnan(changes), getattr(record, column), changes)

    def add_flexible_load(self, name: str, zone: str, mw: Floats, usd_per_mwh: Floats) -> str:
        """As a plant with negative output, which can hold reserve and differ between scenarios."""
        return self.add(
            "plants", name, zone=zone, fuel="load", p_min_mw=0 - mw, p_max_mw=0.0, usd_per_mwh=usd_per_mwh
        )

    def add_bids(self, zone: str, mw: Floats, usd_per_mwh: Floats) -> None:
        self.records["demand_bids"] += [
            DemandBid(tidy(zone), t + 1, float(mw[t]), float(usd_per_mwh[t]))
            for t in np.flatnonzero(mw).tolist()
        ]

    def add_angle_limits(
        self, line: str, mw_per_rad: float, shift_deg: Any, span_deg: tuple[Any, Any], limit_mw: Any
    ) -> None:
        """Limits on the angle across a line become an interface of it, unless its rating is tighter."""
        ends_mw = [mw_per_rad * np.radians(np.atleast_1d(angle_deg - shift_deg)) for angle_deg in span_deg]
        min_mw, max_mw = np.minimum(*ends_mw), np.maximum(*ends_mw)
        if (min_mw > -limit_mw).any() or (max_mw < limit_mw).any():
            self.add("interfaces", f"{line} angle", lines=(line,), min_mw=min_mw, max_mw=max_mw)
            self.log.assumed("a limit on the angle across a line became an interface", line)

    def join_zones(self) -> None:
        """Makes a copper plate, by an unlimited line from the first zone to each other one."""
        first, *others = self.load_mw
        for zone in others:
            self.add("lines", zone, from_zone=first, to_zone=zone, reactance_pu=1.0, limit_mw=math.inf)
        if others:
            self.log.assumed("there are no lines, so unlimited ones join the buses")

    def case(self, base_mva: float, penalty_usd_per_mwh: float) -> Case:
        load_mw = np.array(list(self.load_mw.values()))
        scenarios = tuple(
            Scenario(
                name,
                probability,
                load_mw[:, row],
                np.zeros_like(load_mw[:, row]),
                hourly={key: values[row] for key, values in self._uncertain.items()},
            )
            for row, (name, probability) in enumerate(self._probabilities.items())
        )
        tables: dict[str, Any] = {table: tuple(self.records[table]) for table in KINDS}
        for table in _SUPPLIERS:
            # A reserve's `eligible` holds names and fuels alike, so no fuel may be spelled as a name.
            tables[table] = tuple(
                replace(record, fuel=f"{record.fuel} (fuel)")
                if record.fuel in self._supplier_names
                else record
                for record in tables[table]
            )
        return Case(
            name="",
            zones=tuple(map(tidy, self.load_mw)),
            hours_per_day=self.hours,
            base_mva=base_mva,
            penalty_usd_per_mwh=penalty_usd_per_mwh,
            cost_segments=CHORDS,
            scenarios=scenarios,
            free_units_on=False,
            angle_bounds=not tables["lines"],
            hourly=self._shared,
            **tables,
        )

    def _free_name(self, table: str, name: str) -> str:
        if table not in _SUPPLIERS:
            return name
        given = name
        while name in self._supplier_names:
            name = f"{name} ({KINDS[table].noun})"
        if name != given:
            self.log.assumed("a name that was taken has the kind of equipment added to it", name)
        self._supplier_names.add(name)
        return name

    def _own_value(self, key: HourlyKey, given: Floats, widest: float | None) -> Any:
        """The record's own value. Whatever hours differ from it are stored."""
        table, name, column_name = key
        column, values = KINDS[table].columns[column_name], np.broadcast_to(given, self.shape)
        is_certain = np.array_equal(values, np.broadcast_to(values[0], self.shape), equal_nan=True)
        if not is_certain and column.varies_by != "scenario":
            self.log.unsupported(f"differences between scenarios in {column_name}", name)
            values, is_certain = values[:1], True
        if np.isnan(values).any():
            own = math.nan
        else:
            own = float(values.min() if "min" in column_name else values.max()) if widest is None else widest
        changes = np.where(values == own, math.nan, values)
        if not np.isnan(changes).all():
            if not column.varies_by:
                self.log.unsupported(f"differences between hours in {column_name}", name)
            elif is_certain:
                self._shared[key] = changes[0]
            else:
                self._uncertain[key] = changes
        return None if math.isnan(own) else column.type(own)
