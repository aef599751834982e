"""Buses with their loads, branches, and DC lines."""

import math
from collections.abc import Iterator

import numpy as np

from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.names import free_names
from sppy_isone.importers.rts_gmlc.folder import Folder
from sppy_isone.importers.rts_gmlc.pointers import Pointers
from sppy_isone.importers.rts_gmlc.rows import NO_VALUE, Row, named_rows
from sppy_isone.tables.columns import Table

_ENDS = ("From Bus", "To Bus")


class Buses:
    def __init__(self, folder: Folder) -> None:
        table = folder.table("bus.csv", ("Bus ID", "MW Load", "Area"), ("Bus Name", "Bus Type", "MW Shunt G"))
        self._table, self._log = table.require_rows(), folder.log
        self._ids = table.require_distinct("Bus ID", table.texts("Bus ID"))
        names = table.texts("Bus Name", allow_empty=True)
        if "" in names or len(set(names)) < len(names):
            self._log.assumed("zones are named by Bus ID, since not every bus has a name of its own")
            names = self._ids
        self.names, self.areas = list(free_names(names, "zone", self._log).values()), table.texts("Area")
        types = dict(zip(self.names, table.texts("Bus Type", allow_empty=True), strict=True))
        self.zones = sorted(self.names, key=lambda name: types[name].casefold() != "ref")
        """The names, with the reference bus first."""

    def named_in(self, table: Table, column: str) -> list[str]:
        return [self.names[place] for place in table.references(column, self._ids, "bus.csv")]

    def add_loads(self, pointers: Pointers) -> None:
        """Adds each bus's share of its area's load to the history."""
        load_mw, log = self._table.numbers("MW Load"), self._log
        shunt_mw = self._table.numbers("MW Shunt G", default=0.0, missing=NO_VALUE)
        if shunt_mw.any():
            log.assumed("a bus's shunt conductance is a constant load")
        for area in dict.fromkeys(self.areas):
            rows = np.flatnonzero(np.array(self.areas) == area)
            source, total_mw = pointers.take("Area", "MW Load", area), load_mw[rows].sum()
            if source and not total_mw and any(source.extremes):
                log.unsupported("the load of an area whose buses have no MW Load to share it by", area)
            elif not source and load_mw[rows].any():
                log.assumed("an area with no series has its buses' MW Load in every hour", area)
                pointers.is_load_missing = True
            for row in rows[(load_mw[rows] != 0) | (shunt_mw[rows] != 0)].tolist():
                key = ("zones", self.names[row], "load_mw")
                if source and total_mw:
                    pointers.add(key, source, load_mw[row] / total_mw, shunt_mw[row])
                else:
                    pointers.add(key, None, constant=load_mw[row] + shunt_mw[row])


def add_branches(folder: Folder, buses: Buses, assembly: Assembly) -> None:
    table = folder.table("branch.csv", ("UID", *_ENDS, "X", "Cont Rating"), ("Tr Ratio",))
    for row, ends in _with_ends(table, buses, assembly):
        if not (reactance_pu := row.signed("X")):
            raise row.error("X", "the reactance is 0; for a bus tie give a small one, such as 1e-6")
        if not row.has("Cont Rating"):
            row.assumed("a branch with no Cont Rating has no limit")
        limit_mw = (row.has("Cont Rating") and row.limit("Cont Rating")) or math.inf
        assembly.add_line(
            row.name, ends, reactance_pu, limit_mw, tap_ratio=row.number("Tr Ratio", 0.0) or 1.0
        )
    table = folder.table("dc_branch.csv", ("UID", *_ENDS, "MW Load"), is_required=False)
    for row, ends in _with_ends(table, buses, assembly):
        row.assumed("a DC line carries up to its MW Load either way, without loss")
        limit_mw = abs(table.number(row.index, "MW Load"))
        assembly.add_link(row.name, ends, -limit_mw, limit_mw)


def _with_ends(table: Table, buses: Buses, assembly: Assembly) -> Iterator[tuple[Row, list[str]]]:
    starts, ends = (buses.named_in(table, column) for column in _ENDS)
    for row, start, end in zip(named_rows(table, "UID", assembly.log), starts, ends, strict=True):
        if start == end:
            raise row.error(_ENDS[1], "the branch joins a bus to itself")
        yield row, [start, end]
