"""Buses with their loads, branches, and DC lines."""

import math
from dataclasses import dataclass

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.importers.assembly import AMPLE_MW
from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.rts_gmlc import folder
from sppy_isone.importers.rts_gmlc.pointers import Pointers
from sppy_isone.system.equipment import Line, Link
from sppy_isone.tables.columns import Table

_ENDS = ("From Bus", "To Bus")


@dataclass(frozen=True)
class Buses:
    ids: list[str]
    names: list[str]
    areas: list[str]
    zones: tuple[str, ...]
    """The names, with the reference bus first."""

    def named_in(self, table: Table, column: str) -> list[str]:
        return [self.names[place] for place in table.references(column, self.ids, "bus.csv")]


def read_buses(tables: folder.Folder, pointers: Pointers, log: ImportLog) -> Buses:
    """Also adds each bus's load to the history."""
    table = tables.required("bus.csv", ("Bus ID", "MW Load", "Area"), ("Bus Name", "Bus Type", "MW Shunt G"))
    if not len(table):
        raise InputError(f"{table.source}: the table has no rows")
    ids, names = folder.distinct_names(table, "Bus ID"), table.texts("Bus Name", allow_empty=True)
    if "" in names or len(set(names)) < len(names):
        log.assumed("zones are named by Bus ID, since not every bus has a name of its own")
        names = ids
    types = dict(zip(names, table.texts("Bus Type", allow_empty=True), strict=True))
    buses = Buses(
        ids, names, table.texts("Area"), tuple(sorted(names, key=lambda n: types[n].casefold() != "ref"))
    )
    load_mw, shunt_mw = table.numbers("MW Load"), folder.numbers(table, "MW Shunt G", 0.0)
    if shunt_mw.any():
        log.assumed("a bus's shunt conductance is a constant load")
    for area in dict.fromkeys(buses.areas):
        rows = np.flatnonzero(np.array(buses.areas) == area)
        source, total_mw = pointers.take("Area", "MW Load", area), load_mw[rows].sum()
        if source and not total_mw and any(source.extremes()):
            log.unsupported("the load of an area whose buses have no MW Load to share it by", area)
        elif not source and load_mw[rows].any():
            log.assumed("an area with no series has its buses' MW Load in every hour", area)
            pointers.is_load_missing = True
        for row in rows[(load_mw[rows] != 0) | (shunt_mw[rows] != 0)].tolist():
            key = ("zones", names[row], "load_mw")
            if source and total_mw:
                pointers.add(key, source, load_mw[row] / total_mw, shunt_mw[row])
            else:
                pointers.add(key, None, constant=load_mw[row] + shunt_mw[row])
    return buses


def read_lines(tables: folder.Folder, buses: Buses, log: ImportLog) -> tuple[Line, ...]:
    table = tables.required("branch.csv", ("UID", *_ENDS, "X", "Cont Rating"), ("Tr Ratio",))
    ends, lines = _ends(table, buses), []
    reactances, taps = table.numbers("X").tolist(), folder.numbers(table, "Tr Ratio", 0.0).tolist()
    for row, name in enumerate(folder.distinct_names(table, "UID")):
        if reactances[row] == 0:
            raise table.error(row, "X", "the reactance is 0; for a bus tie give a small one, such as 1e-6")
        if taps[row] < 0:
            raise table.error(row, "Tr Ratio", f"{taps[row]:g} is negative")
        if folder.has_value(table, row, "Cont Rating"):
            limit_mw = folder.limit(table, row, "Cont Rating") or math.inf
        else:
            log.assumed("a branch with no Cont Rating has no limit", name)
            limit_mw = math.inf
        lines.append(Line(name, *ends[row], reactances[row], limit_mw, tap_ratio=taps[row] or 1.0))
    return tuple(lines)


def read_links(tables: folder.Folder, buses: Buses, log: ImportLog) -> tuple[Link, ...]:
    table = tables.optional("dc_branch.csv", ("UID", *_ENDS, "MW Load"))
    names = folder.distinct_names(table, "UID")
    limits_mw = np.abs(table.numbers("MW Load")).clip(max=AMPLE_MW).tolist()
    for name in names:
        log.assumed("a DC line carries up to its MW Load either way, without loss", name)
    return tuple(
        Link(name=name, from_zone=start, to_zone=end, min_mw=-limit_mw, max_mw=limit_mw)
        for name, (start, end), limit_mw in zip(names, _ends(table, buses), limits_mw, strict=True)
    )


def _ends(table: Table, buses: Buses) -> list[tuple[str, str]]:
    ends = list(zip(buses.named_in(table, _ENDS[0]), buses.named_in(table, _ENDS[1]), strict=True))
    for row, (start, end) in enumerate(ends):
        if start == end:
            raise table.error(row, _ENDS[1], "the branch joins a bus to itself")
    return ends
