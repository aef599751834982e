"""The fleet and line tables of the 8-Zone ISO-NE Test System (Krishnamurthy, Li and Tesfatsion)."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from sppy_isone import limits
from sppy_isone.sources.assumptions import LINE_LIMIT_MW, PublishedUnit
from sppy_isone.sources.cells import bounded, categories, positive, refuse_where, require_rows, unique_labels
from sppy_isone.sources.headings import has_columns, open_table
from sppy_isone.sources.new_england import zone_name
from sppy_isone.system.equipment import Line
from sppy_isone.tables.reading import Sheet

_UNIT_COLUMNS = {
    "name": ("GenCo_Name", "name"),
    "zone": ("Zone Location", "zone"),
    "fuel": ("Fuel Type", "fuel"),
    "p_max_mw": ("Capacity (MW)",),
    "min_up_h": ("MinUp Time (hr)",),
    "min_down_h": ("MinDown Time (hr)",),
    "ramp_mw": ("Ramp Rate (MW/hr)",),
    "start_usd": ("StartUp Cost ($)",),
    "no_load_usd_per_h": ("NoLoad Cost ($)",),
    "a_usd_per_mwh": ("Dispatch Cost Coefficient a ($/MWh)",),
    "b_usd_per_mw2h": ("Dispatch Cost Coefficient b ($/MW^2h)",),
}
_LINE_COLUMNS = {
    "from": ("From Zone",),
    "to": ("To Zone",),
    "reactance": ("Reactance (per unit)", "reactance_pu"),
}
# The EIA's codes. Gas has one for each pipeline, all starting with NG.
_FUELS = {"NUC": "nuclear", "BIT": "coal", "SUB": "coal", "RFO": "oil", "DFO": "oil"}


@dataclass(frozen=True)
class FleetTable:
    units: tuple[PublishedUnit, ...]


@dataclass(frozen=True)
class LineTable:
    lines: tuple[Line, ...]


def is_fleet_table(sheet: Sheet) -> bool:
    return has_columns(sheet, ("GenCo_Name", "MinUp Time (hr)", "Dispatch Cost Coefficient a ($/MWh)"))


def read_fleet_table(sheet: Sheet) -> FleetTable:
    table, headings = open_table(sheet, _UNIT_COLUMNS, names=("name", "zone", "fuel"), warn_unknown=True)
    require_rows(table)
    limits.require_at_most(len(table), limits.MAX_UNITS, "units", sheet.source)
    names = unique_labels(table, headings.pop("name"))
    zones = map(zone_name, categories(table, headings.pop("zone")))
    fuels = map(_fuel, categories(table, headings.pop("fuel")))
    numbers = [
        (positive if key in ("p_max_mw", "ramp_mw") else bounded)(table, heading).tolist()
        for key, heading in headings.items()
    ]
    return FleetTable(tuple(PublishedUnit(*row) for row in zip(names, zones, fuels, *numbers, strict=True)))


def is_line_table(sheet: Sheet) -> bool:
    return has_columns(sheet, ("From Zone", "To Zone"))


def read_line_table(sheet: Sheet, limit_mw: float = LINE_LIMIT_MW) -> LineTable:
    """`limit_mw` is for lines that have no limit of their own, as none of the published ones has."""
    table, headings = open_table(sheet, _LINE_COLUMNS, {"limit": ("Limit (MW)",)}, names=("from", "to"))
    require_rows(table)
    limits.require_at_most(len(table), limits.MAX_LINES, "lines", sheet.source)
    starts, ends = ([zone_name(text) for text in categories(table, headings[key])] for key in ("from", "to"))
    refuse_where(table, headings["to"], np.array(starts) == np.array(ends), "is also where the line starts")
    reactances = positive(table, headings["reactance"]).tolist()
    own = "limit" in headings
    ratings = bounded(table, headings["limit"], default=limit_mw).tolist() if own else [limit_mw] * len(table)
    seen: Counter[str] = Counter()
    lines = []
    for start, end, reactance, rating in zip(starts, ends, reactances, ratings, strict=True):
        name = f"{start}-{end}"
        seen[name] += 1
        lines.append(Line(name if seen[name] == 1 else f"{name} {seen[name]}", start, end, reactance, rating))
    return LineTable(tuple(lines))


def _fuel(code: str) -> str:
    return "gas" if code.upper().startswith("NG") else _FUELS.get(code.upper(), code.lower())
