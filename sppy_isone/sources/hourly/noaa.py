"""NOAA's station files: ISD-Lite for airports, and the National Data Buoy Center's standard records."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from sppy_isone.errors import InputError
from sppy_isone.sources.dates import dates_from_parts
from sppy_isone.sources.hourly.plausibility import station_hours
from sppy_isone.sources.hourly.series import HourlySeries
from sppy_isone.tables.headers import has_columns
from sppy_isone.tables.reading import Sheet, Table, heading_key
from sppy_isone.tables.sheets import HEAD_ROWS

_ISD_COLUMNS = (
    *("year", "month", "day", "hour", "temperature", "dew point", "pressure"),
    *("direction", "speed", "cloud", "hour's rain", "six hours' rain"),
)
_ISD_ROW = re.compile(r"\d{4}( \d\d?){3}( -?\d+){8}")
_ISD_MISSING = -9999
_NDBC_COLUMNS = (("YY", "YYYY"), "DD", "hh", ("WSPD", "SPD"))
_NDBC_TIME = ("year", "month", "day", "hour")
_NDBC_MISSING = 99


def is_isd_lite(sheet: Sheet) -> bool:
    return any(_ISD_ROW.fullmatch(" ".join(_cells(row))) for row in sheet.rows[:HEAD_ROWS])


def read_isd_lite(sheet: Sheet, path: Path) -> HourlySeries:
    table = _table(sheet, _ISD_COLUMNS, _isd_records(sheet))
    tenths = table.numbers("speed")
    speed = np.where(tenths == _ISD_MISSING, np.nan, tenths / 10)
    # Files are named USAF-WBAN-year, and nines stand for a number that the station lacks.
    numbers = re.search(r"(\w{6})-(\d{5})", path.name)
    station = numbers[2 if numbers[1] == "999999" else 1] if numbers else path.name.split(".")[0]
    values = station_hours(table, "speed", [station] * len(table), _times(table), speed)
    return HourlySeries(sheet.source, "NOAA ISD-Lite station record", values)


def is_ndbc(sheet: Sheet) -> bool:
    return has_columns(sheet, *_NDBC_COLUMNS)


def read_ndbc(sheet: Sheet, path: Path) -> HourlySeries:
    table = _table(sheet, (*_NDBC_TIME, "WSPD"), _ndbc_records(sheet))
    speed = table.numbers_with_gaps("WSPD")
    speed[speed == _NDBC_MISSING] = np.nan
    station = re.sub(r"h\d{4}$", "", path.name.split(".")[0])
    values = station_hours(table, "WSPD", [station] * len(table), _times(table), speed)
    return HourlySeries(sheet.source, "NOAA NDBC buoy record", values)


def _cells(row: Sequence[str]) -> list[str]:
    return [text for cell in row if (text := cell.strip())]


def _isd_records(sheet: Sheet) -> Iterator[tuple[int, Sequence[str]]]:
    has_begun = False
    for number, row in enumerate(map(_cells, sheet.rows), 1):
        if row and not row[0].startswith("#") and (has_begun := has_begun or row[0].isdecimal()):
            if len(row) != len(_ISD_COLUMNS):
                raise _miscount(sheet, number, len(row), len(_ISD_COLUMNS))
            yield number, row


def _ndbc_records(sheet: Sheet) -> Iterator[tuple[int, Sequence[str]]]:
    """Each row's time and speed. Files of several years that were joined have a header for each layout."""
    keys: list[str] = []
    speed = width = 0
    for number, row in enumerate(map(_cells, sheet.rows), 1):
        if row and heading_key(row[0]) in ("yy", "yyyy"):
            keys, width = list(map(heading_key, row)), 0
            speed = next((place for place, key in enumerate(keys) if key in ("wspd", "spd")), 0)
            # Month and minute differ only in case, so their place decides.
            if keys[1:4] != ["mm", "dd", "hh"] or not speed:
                raise InputError(
                    f"{sheet.source}, row {number}: the columns must be YY MM DD hh, and then WSPD"
                )
        elif keys and row and not row[0].startswith("#") and (width or row[0].isdecimal()):
            # A last column may begin in mid-year, as TIDE did in 2000, so rows may grow but never shrink.
            if not max(width, len(keys) - 1, speed + 1) <= len(row) <= len(keys):
                raise _miscount(sheet, number, len(row), len(keys))
            width = len(row)
            yield number, (*row[: len(_NDBC_TIME)], row[speed])


def _miscount(sheet: Sheet, number: int, found: int, due: int) -> InputError:
    return InputError(
        f"{sheet.source}, row {number}: {found} values where {due} are due; is the file cut short?"
    )


def _table(sheet: Sheet, columns: Sequence[str], records: Iterable[tuple[int, Sequence[str]]]) -> Table:
    rows = dict(records)
    cells = {name: [row[place] for row in rows.values()] for place, name in enumerate(columns)}
    return Table(sheet.source, cells, list(rows)).require_rows()


def _times(table: Table) -> pd.DatetimeIndex:
    hours = pd.to_timedelta(table.bounded("hour", 0, 23), unit="h")
    return (dates_from_parts(table, "year", "month", "day") + hours).tz_localize("UTC")
