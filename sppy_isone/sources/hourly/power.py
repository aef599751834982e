"""Load and metered wind: ISO New England's workbooks and reports, and plain tables."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, quoted, warn_input
from sppy_isone.sources.cells import measurements, refuse_where, require_rows
from sppy_isone.sources.headings import Spellings, heading_of, open_table
from sppy_isone.sources.hourly.iso_express import without_report_rows
from sppy_isone.sources.hourly.series import MAX_NAMES, HourlySeries, Quantity
from sppy_isone.sources.hourly.timing import find_time_columns, is_time_heading, on_utc_hours
from sppy_isone.sources.new_england import SYSTEM, ZONES, known_zone, zone_name
from sppy_isone.tables.reading import Sheet, heading_key

DEMAND = ("RT_Demand", "DEMAND", "Real-Time Demand", "load_mw", "demand_mw", "load")
METERED_WIND = ("METERED_MW", "wind_mw", "tot_wind_mwh")
ZONE = ("zone", "load_zone", "location")
_UNIT = re.compile(r"[\s_]*[(\[]?\s*(?<![a-z])mwh?\s*[)\]]?$", re.IGNORECASE)


def read_power(sheets: Sequence[Sheet], time_zone: str, zones: Sequence[str] = ()) -> HourlySeries:
    """Reads the sheets that have hourly rows. `zones` are names to look for besides New England's."""
    parts = [_read_sheet(sheet, time_zone, zones) for sheet in sheets]
    if len(parts) == 1:
        return parts[0]
    source = sheets[0].source.rpartition(", sheet ")[0]
    if len({part.quantity for part in parts}) > 1:
        raise InputError(f"{source}: some sheets hold load and others wind; save them as separate files")
    values = parts[0].values
    for part in parts[1:]:
        earlier, later = values.align(part.values, join="inner")
        if (earlier - later).abs().gt(0).any(axis=None):
            raise InputError(f"{part.source}: an earlier sheet has other values for the same zone and hours")
        values = values.combine_first(part.values)
    notes = tuple(dict.fromkeys(note for part in parts for note in part.notes))
    return HourlySeries(
        source, "workbook of hourly data by zone", parts[0].quantity, _in_order(values), notes
    )


def _read_sheet(sheet: Sheet, time_zone: str, zones: Sequence[str]) -> HourlySeries:
    sheet, is_report = without_report_rows(sheet)
    found = find_time_columns(sheet)
    if found is None:
        raise InputError(f"{sheet.source}: found no header with a date and an hour ending, or a time_utc")
    header, layout = found
    quantity: Quantity = "wind_mw" if heading_of(header, METERED_WIND) else "load_mw"
    columns, by_zone = _value_columns(sheet, header, quantity, zones, is_report)
    limits.require_at_most(len(columns), MAX_NAMES, "zones", sheet.source)
    required: dict[str, Spellings] = {**layout, **{f"value {name}": (h,) for name, h in columns.items()}}
    required |= ({"name": ZONE} if by_zone else {}) | ({"tag": ("H",)} if is_report else {})
    table, headings = open_table(sheet, required, names=("name", "tag", *layout))
    require_rows(table)
    readings = pd.DataFrame({n: measurements(table, h) for n, h in columns.items()})
    if quantity == "load_mw":  # A wind fleet at rest does draw a little power.
        for name, heading in columns.items():
            refuse_where(table, heading, readings[name].to_numpy() < 0, "is a negative load")
    # ISO New England's autumn row of load held two hours' sum up to 2015. Its wind rows never did.
    values, notes = on_utc_hours(table, headings, readings, time_zone, may_hold_sums=quantity == "load_mw")
    if by_zone:
        values = values.T.groupby(zone_name).mean().T
    kind = "table of hourly load" if quantity == "load_mw" else "metered wind output"
    return HourlySeries(
        sheet.source, "ISO Express report" if is_report else kind, quantity, _in_order(values), notes
    )


def _value_columns(
    sheet: Sheet, header: Sequence[str], quantity: Quantity, zones: Sequence[str], is_report: bool
) -> tuple[dict[str, str], bool]:
    """Each series' heading, and whether a zone column splits the one series into several."""
    single = heading_of(header, METERED_WIND if quantity == "wind_mw" else DEMAND)
    if single and heading_of(header, ZONE):
        return {"": single}, True
    others = [" ".join(cell.split()) for cell in header if heading_key(cell) and not is_time_heading(cell)]
    if single and not (quantity == "load_mw" and any(_zone(h, zones) not in (None, SYSTEM) for h in others)):
        return {_zone_of_sheet(sheet, quantity, zones): single}, False
    return _zone_columns(sheet, [h for h in others if not (is_report and h.upper() == "H")], zones), False


def _zone_columns(sheet: Sheet, headings: Sequence[str], zones: Sequence[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for heading in headings:
        zone = _zone(heading, zones)
        if zone and columns.setdefault(zone, heading) is not heading:
            raise InputError(f"{sheet.source}: columns {columns[zone]} and {heading} are both zone {zone}")
    unknown = [heading for heading in headings if heading not in columns.values()]
    if not headings or heading_of(unknown, ("DA_Demand", "DA_DEMD", "RT_LMP")):
        raise InputError(f"{sheet.source}: there is no column of real-time demand, and none for a zone")
    if not columns:
        warn_input(f"{sheet.source}: the columns {listing(unknown)} are taken for zones' load in MW")
        return {_UNIT.sub("", heading): heading for heading in unknown}
    if unknown:
        warn_input(f"{sheet.source}: ignored {listing(map(quoted, unknown))}, which is not a known zone")
    return columns


def _zone(label: str, zones: Sequence[str]) -> str | None:
    label = _UNIT.sub("", label)
    return next((zone for zone in zones if heading_key(zone) == heading_key(label)), known_zone(label))


def _zone_of_sheet(sheet: Sheet, quantity: Quantity, zones: Sequence[str]) -> str:
    """A sheet with one series is named after its zone, as is a CSV file saved from it."""
    if zone := _zone(sheet.name or Path(sheet.source).name.split(".")[0], zones):
        return zone
    if quantity == "load_mw":
        warn_input(f"{sheet.source}: nothing names a zone, so the load is taken for the whole system's")
    return SYSTEM


def _in_order(values: pd.DataFrame) -> pd.DataFrame:
    """The same order, however the file has its columns."""
    return values[[*(zone for zone in ZONES if zone in values), *sorted(set(values.columns) - set(ZONES))]]
