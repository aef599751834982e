"""What each row of `gen.csv` becomes: a thermal unit, a plant or a store."""

import math

from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.rts_gmlc import thermal
from sppy_isone.importers.rts_gmlc.folder import Folder
from sppy_isone.importers.rts_gmlc.network import Buses
from sppy_isone.importers.rts_gmlc.pointers import Pointers
from sppy_isone.importers.rts_gmlc.rows import Row, named_rows
from sppy_isone.tables.spelling import match_names

_REQUIRED = ("GEN UID", "Bus ID", "Unit Type", "PMax MW")
_OPTIONAL = ("Category", "Fuel", "PMin MW", *thermal.COLUMNS, "Pump Load MW", "Storage Roundtrip Efficiency")
_PLANT_TYPES = ("WIND", "PV", "RTPV", "HYDRO", "ROR")
_STORAGE_COLUMNS = ("GEN UID", "Storage", "Max Volume GWh", "Initial Volume GWh")


def add_resources(folder: Folder, buses: Buses, pointers: Pointers, assembly: Assembly) -> None:
    """Adds them to the case, and their series to the history."""
    table, log = folder.table("gen.csv", _REQUIRED, _OPTIONAL), assembly.log
    rows, zones = named_rows(table, "GEN UID", log), buses.named_in(table, "Bus ID")
    initial_status, volumes = (
        thermal.read_initial_status(folder),
        _read_storage(folder, table.texts("GEN UID")),
    )
    for row, zone in zip(rows, zones, strict=True):
        # Reserve products go by the category, such as Gas CT.
        unit_type, fuel = row.text("Unit Type").upper(), row.text("Category") or row.text("Fuel")
        if unit_type == "SYNC_COND" and not row.number("PMax MW", 0.0):
            row.assumed("a synchronous condenser makes no real power, and is left out")
        elif unit_type in _PLANT_TYPES:
            _add_plant(row, zone, fuel, pointers, assembly)
            if row.name in volumes:
                row.assumed("a hydro plant follows its series, so its reservoir is not used")
        elif unit_type not in ("CSP", "STORAGE") and row.text("Fuel") != "Storage":
            thermal.add_thermal(row, zone, fuel, initial_status, pointers, assembly)
        elif row.name in volumes:
            _add_store(row, zone, fuel, volumes[row.name], pointers, assembly)
        else:
            row.assumed("a store with no volume in storage.csv is left out, as in Prescient")
    pointers.refuse_rest("Generator", [record.name for record in assembly.suppliers()], _REQUIRED + _OPTIONAL)
    units = {unit.name for unit in assembly.records["generators"]}
    if initial_status is not None:
        known = {row.name for row in rows}
        spare = (name for name in initial_status.cells if name not in known)
        log.spare("columns in initial_status.csv", spare, units - initial_status.cells.keys())
    if units:
        log.assumed(
            "a unit makes its minimum output in the hour that it starts and in the hour before it stops"
        )


def _add_plant(row: Row, zone: str, fuel: str, pointers: Pointers, assembly: Assembly) -> None:
    """A plant that must be taken, as hydro and rooftop solar must, has the same series for both limits."""
    lowest, highest = (pointers.take("Generator", column, row.name) for column in ("PMin MW", "PMax MW"))
    p_min_mw = min(row.signed("PMin MW", 0.0), lowest.extremes[0] if lowest else math.inf)
    p_max_mw = row.signed("PMax MW", -math.inf if highest else None)
    if highest and (peak_mw := highest.extremes[1]) > p_max_mw:
        row.assumed("a plant whose PMax is empty or below its series is rated at the series' peak")
        p_max_mw = peak_mw
    if p_min_mw > p_max_mw and not highest:
        raise row.error("PMin MW", f"{p_min_mw:g} is above PMax MW, {p_max_mw:g}")
    if usd_per_mwh := row.signed("VOM", 0.0):
        row.assumed(thermal.EXTRA_COSTS)
    name = assembly.add_plant(row.name, zone, fuel, (p_min_mw, p_max_mw), usd_per_mwh)
    pointers.add_series(("plants", name, "p_min_mw"), lowest)
    pointers.add_series(("plants", name, "p_max_mw"), highest)


def _read_storage(folder: Folder, generators: list[str]) -> dict[str, Row]:
    """Each generator's row of `storage.csv`. A tail only receives what leaves the head."""
    if not folder.has_columns("storage.csv", _STORAGE_COLUMNS):
        return {}  # Prescient never opens it, so it may hold anything.
    table, log = folder.table("storage.csv", _STORAGE_COLUMNS, ("position",)), folder.log
    names = table.texts("GEN UID")
    owners = {name: generators[place] for name, place in match_names(names, generators).items()}
    log.spare("rows of storage.csv for units that are not in gen.csv", (n for n in names if n not in owners))
    heads: dict[str, Row] = {}
    for row in (Row(table, index, name, log) for index, name in enumerate(names) if name in owners):
        if row.text("position").casefold() != "tail" and heads.setdefault(owners[row.name], row) is not row:
            raise row.error("GEN UID", "it already has a head storage; mark the lower one's position tail")
    return heads


def _add_store(row: Row, zone: str, fuel: str, volume: Row, pointers: Pointers, assembly: Assembly) -> None:
    max_mwh, initial_mwh = 1000 * volume.signed("Max Volume GWh"), 1000 * volume.signed("Initial Volume GWh")
    if not 0 <= initial_mwh <= max_mwh:
        raise volume.error("Initial Volume GWh", "it must be from 0 to Max Volume GWh")
    inflow = pointers.take("Generator", "Natural_Inflow", row.name, volume.text("Storage"))
    p_max_mw, max_charge_mw, efficiency = row.number("PMax MW"), 0.0, 1.0
    if row.text("Unit Type").upper() == "CSP":
        row.assumed(
            "a solar-thermal plant is a store with inflow, without its minimum output, start costs, "
            "heat rates and inflow limit"
        )
    else:
        max_charge_mw = row.number("Pump Load MW", p_max_mw)
        efficiency = row.number("Storage Roundtrip Efficiency") / 100
        if not 0.01 < efficiency <= 1:
            raise row.error(
                "Storage Roundtrip Efficiency", "it must be a percentage, above 1 and at most 100"
            )
        row.assumed("a battery has all its round-trip loss in charging")
    row.assumed("a store ends each plan with at least its initial volume")
    name = assembly.add(
        "stores",
        row.name,
        zone=zone,
        fuel=fuel,
        max_charge_mw=max_charge_mw,
        max_discharge_mw=p_max_mw,
        max_mwh=max_mwh,
        initial_mwh=initial_mwh,
        charge_efficiency=efficiency,
        discharge_usd_per_mwh=row.signed("VOM", 0.0),
    )
    pointers.add_series(("stores", name, "inflow_mw"), inflow)
