"""Builds the case of any import. Almost any number may vary by hour, and by scenario."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from sppy_isone import limits
from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.names import free_name, free_names, label
from sppy_isone.system.case import Case, Floats, HourlyKey, Scenario
from sppy_isone.system.equipment import KINDS, DemandBid
from sppy_isone.system.equipment.cost_curves import Points

CHORDS = 2
"""The case's `cost_segments`, unless an importer sets them."""
_PENALTY_USD_PER_MWH = 10_000.0
"""The price of shed load under a hard balance, which is paid only by someone who lifts that."""
_SUPPLIERS = ("generators", "plants", "stores")
_CAPACITIES = {
    "generators": ("p_max_mw",),
    "plants": ("p_min_mw", "p_max_mw"),
    "stores": ("max_charge_mw", "max_discharge_mw", "max_mwh"),
    "links": ("min_mw", "max_mw"),
}
"""The limits that other tools may leave infinite, and that a case needs a number for."""
_AMPLE_MW = 1e7
"""The limit that stands for none, unless the load is over a hundredth of it."""
_HUGE = 10
"""A limit this many times the ample one means none. Left as it is, it would spoil the solver's precision."""


class Assembly:
    """Collects the loads, and then the records. A value may be an array by [hour] or by [scenario, hour].

    Zones and lines are referred to by the names that they were given, whatever the case calls them.
    """

    def __init__(
        self, zones: Sequence[str], hours: int, probabilities: dict[str, float], log: ImportLog
    ) -> None:
        self.hours, self.log = hours, log
        self.shape = (len(probabilities), hours)
        self.load_mw = {zone: np.zeros(self.shape) for zone in zones}
        self.records: dict[str, list[Any]] = defaultdict(list)
        self._probabilities = probabilities
        self._names = defaultdict[str, dict[str, str]](dict, zones=free_names(zones, "zone", log))
        self._taken: dict[str, set[str]] = defaultdict(set)
        self._shared: dict[HourlyKey, Floats] = {}
        self._uncertain: dict[HourlyKey, Floats] = {}

    def add(self, table: str, name: str, envelope: dict[str, float] | None = None, **values: Any) -> str:
        """Adds a record and returns its name in the case.

        A column that varies gets its widest value in the record, unless `envelope` gives a wider one.
        """
        kind, given, envelope = KINDS[table], name, dict(envelope or {})
        if kind.columns["name"].refers_to:
            name = self._names[kind.columns["name"].refers_to][given]
        else:
            taken = self._taken["suppliers" if table in _SUPPLIERS else table]
            name = self._names[table][given] = free_name(given, kind.noun, taken, self.log)
        for column in _CAPACITIES.get(table, ()):
            held = (np.max(values.get(key, 0)) for key in ("initial_mwh", "min_mwh"))
            finite = partial(self.finite, name, held_mwh=sum(held) if column == "max_mwh" else None)
            values[column] = finite(values[column])
            if column in envelope:
                envelope[column] = max(finite(envelope[column]), float(np.max(values[column])))
        for column, value in values.items():
            if value is not None and column in kind.columns and kind.columns[column].may_be_unlimited:
                values[column] = value = _capped(value, self._ample_mw, math.inf)
            if isinstance(value, np.ndarray):
                values[column] = self._own_value((table, name, column), value, envelope.get(column))
            elif column == "fuel":
                values[column] = label(value)
            elif kind.columns.get(column) and kind.columns[column].refers_to:
                names = self._names[kind.columns[column].refers_to]
                values[column] = names[value] if isinstance(value, str) else tuple(names[v] for v in value)
        self.records[table].append(kind.record(name=name, **values))
        return name

    def add_unit(
        self, name: str, starts: Points, envelope: dict[str, float] | None = None, **values: Any
    ) -> str:
        """Adds a thermal unit. `starts` has its (hours off, $) steps, and any other cost is 0 by default."""
        values["hot_start_usd"], (values["cold_after_h"], values["cold_start_usd"]) = starts[0][1], starts[-1]
        values.setdefault("start_costs", starts if len(starts) > 2 else ())
        for column in ("shutdown_usd", "no_load_usd_per_h", "a_usd_per_mwh", "b_usd_per_mw2h"):
            values.setdefault(column, 0.0)
        return self.add("generators", name, envelope, **values)

    def add_plant(self, name: str, zone: str, fuel: str, range_mw: Sequence[Any], price: Any = 0.0) -> str:
        """Adds a plant with its least and most output, and its cost in $/MWh."""
        low, high = range_mw
        return self.add("plants", name, zone=zone, fuel=fuel, p_min_mw=low, p_max_mw=high, usd_per_mwh=price)

    def add_line(
        self, name: str, ends: Sequence[str], reactance_pu: Any, limit_mw: Any, **values: Any
    ) -> None:
        values |= {"reactance_pu": reactance_pu, "limit_mw": limit_mw}
        self.add("lines", name, from_zone=ends[0], to_zone=ends[1], **values)

    def add_link(self, name: str, ends: Sequence[str], min_mw: Any, max_mw: Any, **values: Any) -> None:
        self.add("links", name, from_zone=ends[0], to_zone=ends[1], min_mw=min_mw, max_mw=max_mw, **values)

    def suppliers(self) -> list[Any]:
        """The units, plants and stores so far."""
        return [record for table in _SUPPLIERS for record in self.records[table]]

    def finite(self, name: str, limit: Any, held_mwh: float | None = None) -> Any:
        """A limit on power, with an infinite or huge value replaced by one that the system cannot reach.

        Given the energy that a store must hold anyway, `held_mwh`, it is a limit on energy.
        """
        ample = self._ample_mw if held_mwh is None else held_mwh + self._ample_mw * self.hours
        ample, unit = min(ample, limits.MAX_MAGNITUDE), "MW" if held_mwh is None else "MWh"
        if (capped := _capped(limit, ample, ample)) is not limit:
            self.log.assumed(f"an unlimited capacity became {ample:,.0f} {unit}", name)
        return capped

    def shared_no_load(self, name: str, usd_per_h: Floats) -> Floats:
        """The expected no-load cost, by hour, of a unit whose statuses all scenarios share."""
        by_scenario = np.broadcast_to(usd_per_h, self.shape)
        if (by_scenario == by_scenario[0]).all():
            return by_scenario[0]
        self.log.assumed("a no-load cost that differs between scenarios became its expected value", name)
        return np.array(list(self._probabilities.values())) @ by_scenario

    def add_flexible_load(self, name: str, zone: str, mw: Floats, usd_per_mwh: Floats) -> str:
        """Adds it as a plant with negative output, which can hold reserve and differ between scenarios."""
        return self.add_plant(name, zone, "load", (0 - mw, 0.0), usd_per_mwh)

    def add_bids(self, zone: str, mw: Floats, usd_per_mwh: Floats) -> None:
        self.records["demand_bids"] += [
            DemandBid(self._names["zones"][zone], t + 1, float(mw[t]), float(usd_per_mwh[t]))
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

    def limit_slack_as_egret(self) -> None:
        """Sheds no more at a zone than it can draw, and allows no more surplus than it can inject."""
        zones = self._names["zones"]
        drawn_mw = {zones[bus]: np.maximum(mw, 0) for bus, mw in self.load_mw.items()}
        injected_mw = {zones[bus]: np.maximum(-mw, 0) for bus, mw in self.load_mw.items()}
        for table in ("generators", "plants"):
            for record in self.records[table]:
                drawn_mw[record.zone] += np.maximum(-self._values(table, record, "p_min_mw"), 0)
                injected_mw[record.zone] += np.maximum(self._values(table, record, "p_max_mw"), 0)
        for store in self.records["stores"]:
            drawn_mw[store.zone] += store.max_charge_mw
            injected_mw[store.zone] += store.max_discharge_mw
        for bus, zone in zones.items():
            shed_mw, surplus_mw = drawn_mw[zone].round(9), injected_mw[zone].round(9)
            self.add("slack_limits", bus, max_shed_mw=shed_mw, max_surplus_mw=surplus_mw)

    def join_zones(self) -> None:
        """Makes a copper plate, by an unlimited line from the first zone to each other one."""
        first, *others = self.load_mw
        for zone in others:
            self.add_line(zone, (first, zone), 1.0, math.inf)
        if others:
            self.log.assumed("there are no lines, so unlimited ones join the buses")

    def case(
        self, penalty_usd_per_mwh: float | None, base_mva: float = 100.0, rename_fuels: bool = True
    ) -> Case:
        """The case, which has a hard balance if there is no penalty.

        A reserve's `eligible` holds names and fuels alike. Where it is meant to hold names, `rename_fuels`
        keeps a fuel from being spelled as one.
        """
        load_mw = np.array(list(self.load_mw.values()))
        names = free_names(self._probabilities, "scenario", self.log)
        scenarios = tuple(
            Scenario(
                names[name],
                probability,
                load_mw[:, row],
                np.zeros_like(load_mw[:, row]),
                hourly={key: values[row] for key, values in self._uncertain.items()},
            )
            for row, (name, probability) in enumerate(self._probabilities.items())
        )
        tables: dict[str, Any] = {table: tuple(self.records[table]) for table in KINDS}
        for table in _SUPPLIERS if rename_fuels else ():
            tables[table] = tuple(
                replace(record, fuel=f"{record.fuel} (fuel)")
                if record.fuel in self._taken["suppliers"]
                else record
                for record in tables[table]
            )
        return Case(
            name="",
            zones=tuple(self._names["zones"].values()),
            hours_per_day=self.hours,
            base_mva=base_mva,
            penalty_usd_per_mwh=_PENALTY_USD_PER_MWH if penalty_usd_per_mwh is None else penalty_usd_per_mwh,
            hard_balance=penalty_usd_per_mwh is None,
            cost_segments=CHORDS,
            scenarios=scenarios,
            free_units_on=False,
            angle_bounds=not tables["lines"],
            hourly=self._shared,
            **tables,
        )

    @cached_property
    def _ample_mw(self) -> float:
        return max(_AMPLE_MW, 100 * float(np.abs(list(self.load_mw.values())).sum(axis=0).max()))

    def _values(self, table: str, record: Any, column: str) -> Floats:
        """A column as it was added, by [scenario, hour]."""
        key = (table, record.name, column)
        changes = np.broadcast_to(self._shared.get(key, self._uncertain.get(key, math.nan)), self.shape)
        return np.where(np.isnan(changes), getattr(record, column), changes)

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
        elif widest is None:
            own = float(values.min() if "min" in column_name else values.max())
        else:
            own = widest
        changes = np.where(values == own, math.nan, values)
        if not np.isnan(changes).all():
            if not column.varies_by:
                self.log.unsupported(f"differences between hours in {column_name}", name)
            elif is_certain:
                self._shared[key] = changes[0]
            else:
                self._uncertain[key] = changes
        return None if math.isnan(own) else column.type(own)


def _capped(limit: Any, ample: float, cap: float) -> Any:
    """The limit with `cap` in place of its huge values. If it has none, it is returned itself."""
    is_huge = abs(limit) >= min(_HUGE * ample, limits.MAX_MAGNITUDE)
    if is_huge is False or not np.any(is_huge):  # Most limits are plain numbers, for which numpy is slow.
        return limit
    capped = np.where(is_huge, np.copysign(cap, limit), limit)
    return capped if capped.ndim else float(capped)
