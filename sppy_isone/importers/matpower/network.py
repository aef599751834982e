"""MATPOWER's buses, branches and DC lines."""

import math
from collections import Counter
from dataclasses import dataclass, field

from scipy.cluster.hierarchy import DisjointSet

from sppy_isone import limits
from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.matpower.parsing import CaseFile, Row

# Columns and codes, under the names of MATPOWER's manual.
BUS_I, BUS_TYPE, PD, GS = 1, 2, 3, 5
REF, NONE = 3, 4
F_BUS, T_BUS, BR_X, RATE_A, TAP, SHIFT, BR_STATUS, ANGMIN, ANGMAX = 1, 2, 4, 6, 9, 10, 11, 12, 13
DC_STATUS, DC_PMIN, DC_PMAX, LOSS0, LOSS1 = 3, 10, 11, 16, 17
MODEL, NCOST, COST = 1, 4, 5
POLYNOMIAL = 2

_NO_LIMIT_MW = 1e10


@dataclass
class Buses:
    load_mw: dict[str, float] = field(default_factory=dict)
    """The load of every bus in service."""
    references: list[str] = field(default_factory=list)
    isolated: set[str] = field(default_factory=set)

    def at(self, row: Row, column: int) -> str | None:
        """The bus that a cell names, or None if that is isolated."""
        bus = _bus_name(row, column)
        if bus not in self.load_mw and bus not in self.isolated:
            raise row.error(f"there is no bus {bus}")
        return bus if bus in self.load_mw else None


def read_buses(file: CaseFile, log: ImportLog) -> Buses:
    buses = Buses()
    for row in file.rows("bus", limits.MAX_ZONES):
        bus = _bus_name(row, BUS_I)
        if bus in buses.load_mw or bus in buses.isolated:
            raise row.error(f"bus {bus} is listed twice")
        if row.value(BUS_TYPE) == NONE:
            buses.isolated.add(bus)
            log.assumed("an isolated bus is left out, with all that is on it", bus)
            continue
        buses.load_mw[bus] = row.value(PD) + row.value(GS)
        if row.value(GS):
            log.assumed("shunt conductance counts as load", bus)
        if row.value(BUS_TYPE) == REF:
            buses.references.append(bus)
    return buses


def add_branches(file: CaseFile, buses: Buses, base_mva: float, assembly: Assembly) -> None:
    islands, is_version_1, log = DisjointSet(buses.load_mw), file.is_version_1, assembly.log
    for row in file.rows("branch", limits.MAX_LINES):
        start, end, name = buses.at(row, F_BUS), buses.at(row, T_BUS), f"L{row.number}"
        if not row.value(BR_STATUS) or start is None or end is None:
            log.assumed("a branch out of service is left out", name)
            continue
        if start == end:
            log.assumed("a branch from a bus to itself is left out", name)
            continue
        if row.value(BR_X) == 0:
            raise row.error("the reactance is 0, so the branch has no DC model")
        islands.merge(start, end)
        rating_mw, tap = row.value(RATE_A, may_be_infinite=True), row.value(TAP) or 1.0
        limit_mw = rating_mw if rating_mw != 0 and rating_mw < _NO_LIMIT_MW else math.inf
        assembly.add_line(
            name, (start, end), row.value(BR_X), limit_mw, tap_ratio=tap, phase_shift_deg=row.value(SHIFT)
        )
        if is_version_1:
            if len(row.cells) > BR_STATUS:
                log.assumed("the file is in version 1, whose branches have stored flows and no angle limits")
            continue
        low_deg, high_deg = (row.value(column, True, default=0.0) for column in (ANGMIN, ANGMAX))
        if low_deg or high_deg:
            span_deg = (low_deg if low_deg > -360 else -math.inf, high_deg if high_deg < 360 else math.inf)
            mw_per_rad = base_mva / (row.value(BR_X) * tap)
            assembly.add_angle_limits(name, mw_per_rad, row.value(SHIFT), span_deg, limit_mw)
    references = Counter(islands[bus] for bus in buses.references)
    for bus in buses.references:
        if references[islands[bus]] > 1:
            log.unsupported("several reference buses in one island, whose angles MATPOWER fixes", bus)


def add_dc_lines(file: CaseFile, buses: Buses, assembly: Assembly) -> None:
    if not file.has("dcline"):
        return
    log = assembly.log
    costs = file.rows("dclinecost", limits.MAX_UNITS) if file.has("dclinecost") else []
    for row in file.rows("dcline", limits.MAX_UNITS):
        start, end, name = buses.at(row, F_BUS), buses.at(row, T_BUS), f"DC{row.number}"
        if row.value(DC_STATUS) <= 0 or start is None or end is None:
            log.assumed("a DC line out of service is left out", name)
            continue
        if (efficiency := 1 - row.value(LOSS1)) <= 0:
            raise row.error(f"LOSS1 is {row.value(LOSS1):g}, but must be below 1")
        # MATPOWER applies a negative limit at the "to" end, and a link's flow is that at the "from" end.
        min_mw, max_mw = (
            mw
            if (mw := row.value(column, may_be_infinite=True)) >= 0
            else (mw + row.value(LOSS0)) / efficiency
            for column in (DC_PMIN, DC_PMAX)
        )
        usd_per_mwh = 0.0
        if row.number <= len(costs):
            cost = costs[row.number - 1]
            terms = polynomial(cost) if cost.value(MODEL) == POLYNOMIAL else None
            if terms is None or terms[0] or any(terms[2:]):
                log.unsupported("a DC line's cost that is not in proportion to its flow", name)
            else:
                usd_per_mwh = terms[1]
        assembly.load_mw[end] += row.value(LOSS0)
        assembly.add_link(name, (start, end), min_mw, max_mw, efficiency=efficiency, usd_per_mwh=usd_per_mwh)
        log.assumed(
            "a DC line is in use, as after MATPOWER's toggle_dcline, and its fixed loss is load", name
        )


def polynomial(cost: Row) -> list[float]:
    """A cost's coefficients from the constant up, at least three."""
    return [cost.value(COST + place) for place in reversed(range(int(cost.value(NCOST))))] + [0.0] * 3


def _bus_name(row: Row, column: int) -> str:
    return f"{row.value(column):.15g}"
