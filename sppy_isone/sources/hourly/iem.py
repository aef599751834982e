"""Airport reports as the Iowa Environmental Mesonet serves them."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from sppy_isone.errors import InputError
from sppy_isone.sources.cells import categories, measurements, require_rows
from sppy_isone.sources.headings import has_columns, open_table
from sppy_isone.sources.hourly.clock import checked_zone, utc_times
from sppy_isone.sources.hourly.series import HourlySeries
from sppy_isone.sources.hourly.speed import station_hours
from sppy_isone.tables.reading import Sheet, Table
from sppy_isone.tables.sheets import HEAD_ROWS

_M_PER_S_BY_COLUMN = {"sknt": 1852 / 3600, "sped": 0.44704, "wind_speed_m_per_s": 1.0}
_STATION = ("station",)
_TIME = ("valid", "valid(UTC)", "time_utc")
_STATED_ZONE = re.compile(r"#\s*DEBUG:\s*Time Zone\s*->\s*([\w/+-]+)", re.IGNORECASE)
_REPORT_TIME = re.compile(r"\b\d\d(\d\d)\d\dZ\b")


def is_iem(sheet: Sheet) -> bool:
    return has_columns(sheet, _STATION, _TIME)


def read_iem(sheet: Sheet, time_zone: str | None = None) -> HourlySeries:
    """`time_zone` is for a file that states none. The service's default is UTC."""
    comments = [" ".join(row) for row in sheet.rows[:HEAD_ROWS]]
    stated = next((match[1] for line in comments if (match := _STATED_ZONE.search(line))), None)
    rows = [() if row and row[0].lstrip().upper().startswith("#DEBUG") else row for row in sheet.rows]
    table, headings = open_table(
        replace(sheet, rows=rows),
        {"station": _STATION, "time": _TIME},
        {column: (column,) for column in (*_M_PER_S_BY_COLUMN, "metar")},
        names=("station", "time", "metar"),
    )
    column = next((column for column in _M_PER_S_BY_COLUMN if column in headings), None)
    if column is None:
        raise InputError(f"{sheet.source}: there is no wind speed column; download it with data=sknt")
    require_rows(table)
    try:
        zone = checked_zone("UTC" if "utc" in headings["time"].lower() else stated or time_zone or "UTC")
    except InputError as error:
        raise InputError(f"{sheet.source}: {error}") from None
    stations = [station.upper() for station in categories(table, headings["station"])]
    times = utc_times(table, headings["time"], zone, stations)
    if "metar" in headings:
        _check_against_reports(table, headings, times, zone)
    speed = measurements(table, headings[column]) * _M_PER_S_BY_COLUMN[column]
    values = station_hours(table, headings[column], stations, times, speed)
    notes = [f"times are read as {zone}" + ("" if stated else ", since the file states no zone")]
    if silent := sorted(set(stations) - set(values.columns)):
        notes.append(f"no wind speed at all from {', '.join(silent)}")
    return HourlySeries(
        sheet.source, "Iowa Environmental Mesonet reports", "wind_speed_m_per_s", values, tuple(notes)
    )


def _check_against_reports(
    table: Table, headings: dict[str, str], times: pd.DatetimeIndex, zone: str
) -> None:
    """The raw reports carry their UTC time, which gives away a download made in local time."""
    matches = map(_REPORT_TIME.search, table.cells[headings["metar"]])
    reported = np.array([int(match[1]) if match else -1 for match in matches])
    wrong = (reported >= 0) & (reported != times.hour)
    if wrong.sum() > (reported >= 0).sum() / 2:
        cause = f"read as {zone}, it is not the report's time; download with tz=UTC, or give the time zone"
        raise table.error(int(wrong.argmax()), headings["time"], cause)
