"""RTS-GMLC and Prescient folders, as a case with a history. The conventions are those of Egret's reader."""

from dataclasses import replace
from pathlib import Path

from sppy_isone.errors import InputError
from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.rts_gmlc import folder
from sppy_isone.importers.rts_gmlc.network import read_buses, read_lines, read_links
from sppy_isone.importers.rts_gmlc.pointers import read_pointers
from sppy_isone.importers.rts_gmlc.reserves import read_reserves
from sppy_isone.importers.rts_gmlc.resources import read_resources
from sppy_isone.importers.rts_gmlc.series import HOURS_PER_DAY
from sppy_isone.system.case import Case
from sppy_isone.system.history_rules import HistoryFault, check_history

_BASE_MVA = 100.0
_PENALTY_USD_PER_MWH = 10_000.0
"""Prescient's default price cap."""


def looks_like(path: Path) -> bool:
    return folder.tables_folder(path) is not None


def convert(path: Path, log: ImportLog) -> Case:
    tables = folder.Folder(folder.tables_folder(path) or path, log)
    pointers = read_pointers(tables, log)
    buses = read_buses(tables, pointers, log)
    resources = read_resources(tables, buses, pointers, log)
    areas, products = read_reserves(tables, buses, resources, pointers, log)
    history = pointers.history(buses.zones)
    first_day = replace(history.forecast.window(slice(HOURS_PER_DAY)), name=history.start.isoformat())
    case = Case(
        name="",
        zones=buses.zones,
        hours_per_day=HOURS_PER_DAY,
        base_mva=_BASE_MVA,
        penalty_usd_per_mwh=_PENALTY_USD_PER_MWH,
        cost_segments=1,
        generators=tuple(resources.generators),
        plants=tuple(resources.plants),
        stores=tuple(resources.stores),
        lines=read_lines(tables, buses, log),
        links=read_links(tables, buses, log),
        areas=areas,
        reserve_products=products,
        scenarios=(first_day,),
        hourly=resources.hourly,
        history=history,
        angle_bounds=False,
        free_units_on=False,
    )
    tables.note_spare_files()
    log.assumed(f"shed load and surplus cost {_PENALTY_USD_PER_MWH:,.0f} $/MWh, and line limits are hard")
    try:
        check_history(case)
    except HistoryFault as fault:
        raise InputError(f"{pointers.source_of(fault.key, fault.part, fault.hour)}: {fault}") from None
    return case
