"""The fleet and line tables of the 8-Zone ISO-NE Test System (Krishnamurthy, Li and Tesfatsion)."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sppy_isone import limits
from sppy_isone.sources.assumptions import LINE_LIMIT_MW, published_unit
from sppy_isone.sources.new_england import zone_name
from sppy_isone.system.equipment import Generator, Line
from sppy_isone.tables.headers import has_columns, own_headings
from sppy_isone.tables.reading import Sheet, Table, table_from

_UNIT_TEXTS = (("GenCo_Name", "name"), ("Zone Location", "zone"), ("Fuel Type", "fuel"))
_UNIT_NUMBERS: dict[str, Callable[[Table, str], np.ndarray]] = {
    "Capacity (MW)": Table.positive,
    "MinUp Time (hr)": Table.bounded,
    "MinDown Time (hr)": Table.bounded,
    "Ramp Rate (MW/hr)": Table.positive,
    "StartUp Cost ($)": Table.bounded,
    "NoLoad Cost ($)": Table.bounded,
    "Dispatch Cost Coefficient a ($/MWh)": Table.bounded,
    "Dispatch Cost Coefficient b ($/MW^2h)": Table.bounded,
}
"""How each column is read, in the order of `published_unit`'s arguments."""
_LINE_COLUMNS = ("From Zone", "To Zone", ("Reactance (per unit)", "reactance_pu"), "Limit (MW)")
# The EIA's codes. Gas has one for each pipeline, all starting with NG.
_FUELS = {"NUC": "nuclear", "BIT": "coal", "SUB": "coal", "RFO": "oil", "DFO": "oil"}


@dataclass(frozen=True)
class FleetTable:
    units: tuple[Generator, ...]


@dataclass(frozen=True)
class LineTable:
    lines: tuple[Line, ...]


def is_fleet_table(sheet: Sheet) -> bool:
    return has_columns(sheet, ("GenCo_Name", "MinUp Time (hr)", "Dispatch Cost Coefficient a ($/MWh)"))


def read_fleet_table(sheet: Sheet) -> FleetTable:
    name, zone, fuel, *others = headings = own_headings(sheet, *_UNIT_TEXTS, *_UNIT_NUMBERS)
    table = table_from(sheet, headings, names=(name, zone, fuel)).require_rows(limits.MAX_UNITS, "units")
    names = table.require_distinct(name, table.labels(name))
    zones, fuels = map(zone_name, table.categories(zone)), map(_fuel, table.categories(fuel))
    numbers = [read(table, own).tolist() for read, own in zip(_UNIT_NUMBERS.values(), others, strict=True)]
    return FleetTable(tuple(map(published_unit, names, zones, fuels, *numbers)))


def is_line_table(sheet: Sheet) -> bool:
    return has_columns(sheet, ("From Zone", "To Zone"))


def read_line_table(sheet: Sheet, limit_mw: float = LINE_LIMIT_MW) -> LineTable:
    """`limit_mw` is for lines that have no limit of their own, as none of the published ones has."""
    source, sink, reactance, limit = own_headings(sheet, *_LINE_COLUMNS)
    table = table_from(sheet, (source, sink, reactance), (limit,), names=(source, sink), warn_unknown=False)
    table.require_rows(limits.MAX_LINES, "lines")
    starts, ends = (list(map(zone_name, table.categories(column))) for column in (source, sink))
    table.refuse_where(sink, np.array(starts) == np.array(ends), "is also where the line starts")
    reactances = table.positive(reactance).tolist()
    ratings = table.bounded(limit, default=limit_mw).tolist() if limit in table else [limit_mw] * len(table)
    seen: Counter[str] = Counter()
    lines = []
    for start, end, reactance, rating in zip(starts, ends, reactances, ratings, strict=True):
        name = f"{start}-{end}"
        seen[name] += 1
        lines.append(Line(name if seen[name] == 1 else f"{name} {seen[name]}", start, end, reactance, rating))
    return LineTable(tuple(lines))


def _fuel(code: str) -> str:
    return "gas" if code.upper().startswith("NG") else _FUELS.get(code.upper(), code.lower())
