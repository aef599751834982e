"""Airport reports as the Iowa Environmental Mesonet serves them."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from sppy_isone.errors import InputError
from sppy_isone.sources.dates import read_times
from sppy_isone.sources.hourly.clock import instants
from sppy_isone.sources.hourly.plausibility import station_hours
from sppy_isone.sources.hourly.quantities import meaning_of
from sppy_isone.sources.hourly.series import HourlySeries, rows_by_name
from sppy_isone.sources.time_zones import checked_zone
from sppy_isone.sources.units import KNOT, MPH
from sppy_isone.tables.decoding import in_file
from sppy_isone.tables.headers import find_header, has_columns, own_headings
from sppy_isone.tables.reading import Sheet, Table, table_from
from sppy_isone.tables.sheets import HEAD_ROWS

_M_PER_S_BY_COLUMN = {"sknt": KNOT.scale, "sped": MPH.scale, "wind_speed_m_per_s": 1.0}
_STATION = "station"
_TIME = ("valid", "valid(UTC)", "time_utc")
_STATED_ZONE = re.compile(r"#\s*DEBUG:\s*Time Zone\s*->\s*([\w/+-]+)", re.IGNORECASE)
_REPORT_TIME = re.compile(r"\b\d\d(\d\d)\d\dZ\b")
_ROUTINE_MINUTE = 50
"""A routine report is made in the last ten minutes before the hour for which it is filed."""


def is_iem(sheet: Sheet) -> bool:
    """A table of stations with some other column of readings is left to the reader of plain tables."""
    header = find_header(sheet, _STATION, _TIME)
    if header is None:
        return False
    meanings = map(meaning_of, sheet.rows[header])
    has_others = any(meaning.quantity and meaning.role != "other" for meaning in meanings)
    return has_columns(sheet, _STATION, _TIME, tuple(_M_PER_S_BY_COLUMN)) or not has_others


def read_iem(sheet: Sheet, time_zone: str | None = None) -> HourlySeries:
    """`time_zone` is for a file that states none. The service's default is UTC."""
    comments = [" ".join(row) for row in sheet.rows[:HEAD_ROWS]]
    stated = next((match[1] for line in comments if (match := _STATED_ZONE.search(line))), None)
    rows = [() if row and row[0].lstrip().upper().startswith("#DEBUG") else row for row in sheet.rows]
    sheet = replace(sheet, rows=rows)
    station, time, metar, *speeds = own_headings(sheet, _STATION, _TIME, "metar", *_M_PER_S_BY_COLUMN)
    table = table_from(
        sheet, (station, time), (metar, *speeds), names=(station, time, metar), warn_unknown=False
    )
    scales = dict(zip(speeds, _M_PER_S_BY_COLUMN.values(), strict=True))
    if (column := next((column for column in speeds if column in table), None)) is None:
        raise InputError(f"{sheet.source}: there is no wind speed column; download it with data=sknt")
    table.require_rows()
    with in_file(sheet.source):
        zone = checked_zone("UTC" if "utc" in time.lower() else stated or time_zone or "UTC")
    stations = [name.upper() for name in table.categories(station)]
    times = instants(*read_times(table, time), zone, stations)
    table.refuse_where(time, np.asarray(times.isna()), f"does not exist in {zone}")
    if metar in table:
        _check_against_reports(table, metar, time, times, zone)
    speed = table.numbers_with_gaps(column) * scales[column]
    notes = [f"times are read as {zone}" + ("" if stated else ", since the file states no zone")]
    if (routine := _routine_reports(stations, times, sheet.source)).any():
        times = times.where(~routine, times.ceil("h"))
        notes.append("each routine report counts for the hour that it is filed for: 11:54 for 12:00")
    values = station_hours(table, column, stations, times, speed)
    return HourlySeries(sheet.source, "Iowa Environmental Mesonet reports", values, tuple(notes))


def _routine_reports(stations: list[str], times: pd.DatetimeIndex, source: str) -> np.ndarray:
    """The rows of stations that have just their hourly reports, which is what ISD-Lite holds too.

    A station with readings all through the hour has its own hourly mean, and keeps it.
    """
    routine = np.asarray(times.minute >= _ROUTINE_MINUTE)
    for rows in rows_by_name(stations, source).values():
        routine[rows] &= routine[rows].mean() >= 0.99
    return routine


def _check_against_reports(table: Table, metar: str, time: str, times: pd.DatetimeIndex, zone: str) -> None:
    """The raw reports carry their UTC time, which gives away a download made in local time."""
    matches = map(_REPORT_TIME.search, table.cells[metar])
    reported = np.array([int(match[1]) if match else -1 for match in matches])
    wrong = (reported >= 0) & (reported != times.hour)
    if wrong.sum() > (reported >= 0).sum() / 2:
        cause = f"read as {zone}, it is not the report's time; download with tz=UTC, or give the time zone"
        raise table.error(int(wrong.argmax()), time, cause)
