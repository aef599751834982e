"""RTS-GMLC and Prescient folders, as a case with a history. The conventions are those of Egret's reader."""

from dataclasses import replace
from pathlib import Path

from sppy_isone.errors import InputError
from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.rts_gmlc.folder import Folder, tables_folder
from sppy_isone.importers.rts_gmlc.network import Buses, add_branches
from sppy_isone.importers.rts_gmlc.pointers import Pointers
from sppy_isone.importers.rts_gmlc.reserves import add_reserves
from sppy_isone.importers.rts_gmlc.resources import add_resources
from sppy_isone.importers.rts_gmlc.series import HOURS_PER_DAY
from sppy_isone.system.case import Case
from sppy_isone.system.history_rules import HistoryFault, check_history

_PENALTY_USD_PER_MWH = 10_000.0
"""Prescient's default price cap."""


def looks_like(path: Path) -> bool:
    return tables_folder(path) is not None


def convert(path: Path, log: ImportLog) -> Case:
    folder = Folder(tables_folder(path) or path, log)
    pointers, buses = Pointers(folder), Buses(folder)
    assembly = Assembly(buses.zones, HOURS_PER_DAY, {"forecast": 1.0}, log)
    buses.add_loads(pointers)
    add_resources(folder, buses, pointers, assembly)
    add_reserves(folder, buses, pointers, assembly)
    history = pointers.history(buses.zones)
    add_branches(folder, buses, assembly)
    first_day = replace(history.forecast.window(slice(HOURS_PER_DAY)), name=history.start.isoformat())
    case = assembly.case(_PENALTY_USD_PER_MWH, rename_fuels=False)
    case = replace(case, cost_segments=1, angle_bounds=False, scenarios=(first_day,), history=history)
    folder.note_spare_files()
    log.assumed(f"shed load and surplus cost {_PENALTY_USD_PER_MWH:,.0f} $/MWh, and line limits are hard")
    try:
        check_history(case)
    except HistoryFault as fault:
        raise InputError(f"{pointers.source_of(fault.key, fault.part, fault.hour)}: {fault}") from None
    return case
