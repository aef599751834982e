"""What each row of `gen.csv` becomes: a thermal unit, a plant or a store."""

import math
from dataclasses import dataclass, field

import numpy as np

from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.rts_gmlc import folder
from sppy_isone.importers.rts_gmlc.gen_rows import COLUMNS, GenRow, read_gen_rows
from sppy_isone.importers.rts_gmlc.network import Buses
from sppy_isone.importers.rts_gmlc.pointers import Pointers
from sppy_isone.importers.rts_gmlc.series import HOURS_PER_DAY
from sppy_isone.importers.rts_gmlc.thermal import read_initial_status, thermal_unit
from sppy_isone.system.case import Floats, HourlyKey
from sppy_isone.system.equipment import Generator, Plant, Store
from sppy_isone.tables.columns import Table
from sppy_isone.tables.spelling import match_names

_PLANT_TYPES = ("WIND", "PV", "RTPV", "HYDRO", "ROR")
_STORAGE_COLUMNS = ("GEN UID", "Storage", "Max Volume GWh", "Initial Volume GWh", "position")


@dataclass(frozen=True)
class Resources:
    generators: list[Generator] = field(default_factory=list)
    plants: list[Plant] = field(default_factory=list)
    stores: list[Store] = field(default_factory=list)
    hourly: dict[HourlyKey, Floats] = field(default_factory=dict)
    """The limits of units whose records were widened to hold their initial output."""

    @property
    def records(self) -> list[Generator | Plant | Store]:
        return [*self.generators, *self.plants, *self.stores]


def read_resources(tables: folder.Folder, buses: Buses, pointers: Pointers, log: ImportLog) -> Resources:
    """Also adds their series to the history."""
    found, rows = Resources(), read_gen_rows(tables, buses)
    initial_status = read_initial_status(tables)
    storage, volume_rows = _read_storage(tables, rows, log)
    for row in rows:
        if row.unit_type == "SYNC_COND" and not row.number("PMax MW", 0.0):
            log.assumed("a synchronous condenser makes no real power, and is left out", row.name)
        elif row.unit_type in _PLANT_TYPES:
            found.plants.append(_plant(row, pointers, log))
            if row.name in volume_rows:
                log.assumed("a hydro plant follows its series, so its reservoir is not used", row.name)
        elif row.unit_type in ("CSP", "STORAGE") or row.text("Fuel") == "Storage":
            if row.name in volume_rows:
                found.stores.append(_store(row, storage, volume_rows[row.name], pointers, log))
            else:
                log.assumed("a store with no volume in storage.csv is left out, as in Prescient", row.name)
        else:
            _add_unit(found, row, initial_status, pointers, log)
    pointers.refuse_rest("Generator", [record.name for record in found.records], COLUMNS)
    if initial_status is not None:
        known = {row.name for row in rows}
        spare = (name for name in initial_status.cells if name not in known)
        log.spare(
            "columns in initial_status.csv",
            spare,
            {unit.name for unit in found.generators} - initial_status.cells.keys(),
        )
    if found.generators:
        log.assumed(
            "a unit makes its minimum output in the hour that it starts and in the hour before it stops"
        )
    return found


def _add_unit(
    found: Resources, row: GenRow, initial_status: Table | None, pointers: Pointers, log: ImportLog
) -> None:
    highest = pointers.take("Generator", "PMax MW", row.name)
    unit = thermal_unit(row, initial_status, highest.extremes()[1] if highest else 0.0, log)
    found.generators.append(unit)
    p_min_mw, p_max_mw = row.number("PMin MW"), row.number("PMax MW")
    if unit.p_min_mw < p_min_mw:
        found.hourly["generators", row.name, "p_min_mw"] = np.full(HOURS_PER_DAY, p_min_mw)
    if highest:
        pointers.add(("generators", row.name, "p_max_mw"), highest)
    elif unit.p_max_mw > p_max_mw:
        found.hourly["generators", row.name, "p_max_mw"] = np.full(HOURS_PER_DAY, p_max_mw)
    lowest = pointers.take("Generator", "PMin MW", row.name)
    if lowest and lowest.extremes() != (p_min_mw, p_min_mw):
        log.unsupported("a series of PMin MW for a thermal unit", row.name)


def _plant(row: GenRow, pointers: Pointers, log: ImportLog) -> Plant:
    """One that must be taken, as hydro and rooftop solar must, has the same series for both limits."""
    lowest, highest = (pointers.take("Generator", column, row.name) for column in ("PMin MW", "PMax MW"))
    p_min_mw = row.signed("PMin MW", 0.0)
    p_max_mw = row.signed("PMax MW", -math.inf if highest else None)
    if lowest:
        pointers.add(("plants", row.name, "p_min_mw"), lowest)
        p_min_mw = min(p_min_mw, lowest.extremes()[0])
    if highest:
        pointers.add(("plants", row.name, "p_max_mw"), highest)
        if highest.extremes()[1] > p_max_mw:
            log.assumed(
                "a plant whose PMax is empty or below its series is rated at the series' peak", row.name
            )
            p_max_mw = highest.extremes()[1]
    if p_min_mw > p_max_mw and not highest:
        raise row.error("PMin MW", f"{p_min_mw:g} is above PMax MW, {p_max_mw:g}")
    if usd_per_mwh := row.signed("VOM", 0.0):
        log.assumed("VOM and shutdown costs are charged, although Prescient ignores them", row.name)
    return Plant(
        name=row.name,
        zone=row.zone,
        fuel=row.fuel,
        p_min_mw=p_min_mw,
        p_max_mw=p_max_mw,
        usd_per_mwh=usd_per_mwh,
    )


def _read_storage(tables: folder.Folder, rows: list[GenRow], log: ImportLog) -> tuple[Table, dict[str, int]]:
    """The table, and each generator's row in it. A tail only receives what leaves the head."""
    if not tables.has_columns("storage.csv", _STORAGE_COLUMNS[:4]):
        return Table("storage.csv", {}, ()), {}  # Prescient never opens it, so it may hold anything.
    table = tables.optional("storage.csv", _STORAGE_COLUMNS[:4], _STORAGE_COLUMNS[4:])
    names = table.texts("GEN UID")
    owners = match_names(names, [row.name for row in rows])
    log.spare("rows of storage.csv for units that are not in gen.csv", (n for n in names if n not in owners))
    heads: dict[str, int] = {}
    for index, position in enumerate(table.texts("position", allow_empty=True)):
        if names[index] not in owners or position.casefold() == "tail":
            continue
        if heads.setdefault(rows[owners[names[index]]].name, index) != index:
            raise table.error(
                index, "GEN UID", "it already has a head storage; mark the lower one's position tail"
            )
    return table, heads


def _store(row: GenRow, storage: Table, index: int, pointers: Pointers, log: ImportLog) -> Store:
    max_mwh, initial_mwh = (1000 * storage.number(index, column) for column in _STORAGE_COLUMNS[2:4])
    if not 0 <= initial_mwh <= max_mwh:
        raise storage.error(index, "Initial Volume GWh", "it must be from 0 to Max Volume GWh")
    if source := pointers.take("Generator", "Natural_Inflow", row.name, storage.texts("Storage")[index]):
        pointers.add(("stores", row.name, "inflow_mw"), source)
    p_max_mw, efficiency = row.number("PMax MW"), 1.0
    if row.unit_type == "CSP":
        max_charge_mw = 0.0
        log.assumed(
            "a solar-thermal plant is a store with inflow, without its minimum output, start costs, "
            "heat rates and inflow limit",
            row.name,
        )
    else:
        max_charge_mw = row.number("Pump Load MW", p_max_mw)
        efficiency = row.number("Storage Roundtrip Efficiency") / 100
        if not 0.01 < efficiency <= 1:
            raise row.error(
                "Storage Roundtrip Efficiency", "it must be a percentage, above 1 and at most 100"
            )
        log.assumed("a battery has all its round-trip loss in charging", row.name)
    log.assumed("a store ends each plan with at least its initial volume", row.name)
    return Store(
        name=row.name,
        zone=row.zone,
        fuel=row.fuel,
        max_charge_mw=max_charge_mw,
        max_discharge_mw=p_max_mw,
        max_mwh=max_mwh,
        initial_mwh=initial_mwh,
        charge_efficiency=efficiency,
        discharge_usd_per_mwh=row.signed("VOM", 0.0),
    )
