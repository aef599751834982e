"""NOAA's station files: ISD-Lite for airports, and the National Data Buoy Center's standard records."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from sppy_isone.errors import InputError
from sppy_isone.sources.cells import bounded, measurements, refuse_where, require_rows
from sppy_isone.sources.dates import FIRST_YEAR, LAST_YEAR, full_year
from sppy_isone.sources.headings import find_header, has_columns
from sppy_isone.sources.hourly.series import HourlySeries
from sppy_isone.sources.hourly.speed import station_hours
from sppy_isone.tables.reading import Sheet, Table, heading_key
from sppy_isone.tables.sheets import HEAD_ROWS

_ISD_COLUMNS = (
    *("year", "month", "day", "hour", "temperature", "dew point", "pressure"),
    *("direction", "speed", "cloud", "hour's rain", "six hours' rain"),
)
_ISD_ROW = re.compile(r"\d{4}( \d\d?){3}( -?\d+){8}")
_ISD_MISSING = -9999
_NDBC_COLUMNS = (("YY", "YYYY"), ("DD",), ("hh",), ("WSPD",))
_NDBC_MISSING = 99


def is_isd_lite(sheet: Sheet) -> bool:
    return any(_ISD_ROW.fullmatch(" ".join(_cells(row))) for row in sheet.rows[:HEAD_ROWS])


def read_isd_lite(sheet: Sheet, path: Path) -> HourlySeries:
    table = _positional_table(sheet, _ISD_COLUMNS, first=0)
    tenths = table.numbers("speed")
    speed = np.where(tenths == _ISD_MISSING, np.nan, tenths / 10)
    # Files are named USAF-WBAN-year, and nines stand for a number that the station lacks.
    numbers = re.search(r"(\w{6})-(\d{5})", path.name)
    station = numbers[2 if numbers[1] == "999999" else 1] if numbers else path.name.split(".")[0]
    values = station_hours(table, "speed", [station] * len(table), _times(table), speed)
    return HourlySeries(sheet.source, "NOAA ISD-Lite station record", "wind_speed_m_per_s", values)


def is_ndbc(sheet: Sheet) -> bool:
    return has_columns(sheet, *_NDBC_COLUMNS)


def read_ndbc(sheet: Sheet, path: Path) -> HourlySeries:
    header = find_header(sheet, *_NDBC_COLUMNS) or 0
    keys = [heading_key(cell) for cell in _cells(sheet.rows[header])]
    if keys[1:4] != ["mm", "dd", "hh"]:  # Month and minute differ only in case, so their place decides.
        raise InputError(f"{sheet.source}, row {header + 1}: the columns must start with YY MM DD hh")
    columns = ["year", "month", "day", "hour", *(key.upper() for key in keys[4:])]
    table = _positional_table(sheet, columns, first=header + 1)
    speed = measurements(table, "WSPD")
    speed[speed == _NDBC_MISSING] = np.nan
    station = re.sub(r"h\d{4}$", "", path.name.split(".")[0])
    values = station_hours(table, "WSPD", [station] * len(table), _times(table), speed)
    return HourlySeries(sheet.source, "NOAA NDBC buoy record", "wind_speed_m_per_s", values)


def _cells(row: Sequence[str]) -> list[str]:
    return [text for cell in row if (text := cell.strip())]


def _positional_table(sheet: Sheet, columns: Sequence[str], first: int) -> Table:
    numbers: list[int] = []
    rows: list[list[str]] = []
    for number, row in enumerate(map(_cells, sheet.rows[first:]), first + 1):
        if not row or row[0].startswith("#") or (not rows and not row[0].isdecimal()):
            continue
        if len(row) != len(columns):
            cause = f"{len(row)} values where {len(columns)} are due; is the file cut short?"
            raise InputError(f"{sheet.source}, row {number}: {cause}")
        numbers.append(number)
        rows.append(row)
    table = Table(sheet.source, {name: [row[i] for row in rows] for i, name in enumerate(columns)}, numbers)
    require_rows(table)
    return table


def _times(table: Table) -> pd.DatetimeIndex:
    years = np.array([full_year(year) for year in table.integers("year").tolist()])
    refuse_where(table, "year", (years < FIRST_YEAR) | (years > LAST_YEAR), "is not a year")
    parts = {"month": bounded(table, "month", 1, 12), "day": bounded(table, "day", 1, 31)}
    parts["hour"] = bounded(table, "hour", 0, 23)
    times = pd.DatetimeIndex(
        pd.to_datetime(pd.DataFrame({"year": years, **parts}), utc=True, errors="coerce")
    )
    refuse_where(table, "day", np.asarray(times.isna()), "is not a day of that month")
    return times
