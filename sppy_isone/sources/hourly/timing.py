"""Puts the readings of a table on UTC hours, whether it has dates and hours or timestamps."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from sppy_isone.notices import warn_input
from sppy_isone.sources.cells import categories
from sppy_isone.sources.dates import read_dates
from sppy_isone.sources.headings import Spellings, find_header, heading_of
from sppy_isone.sources.hourly.clock import utc_times
from sppy_isone.sources.hourly.hour_ending import LocalHours, Placement, read_hours_ending
from sppy_isone.sources.hourly.series import hourly_means, rows_by_name
from sppy_isone.tables.reading import Sheet, Table, heading_key

DATE = ("date", "local_day", "local_date", "day")
HOUR_ENDING = ("hour_ending", "hr_end", "hour_end", "local_hour_end", "he", "hour")
HOUR_BEGINNING = ("hour_beginning", "hour_starting")
UTC_TIME = ("time_utc", "timestamp_utc", "datetime_utc", "utc")
LOCAL_TIME = ("time", "timestamp", "datetime", "local_time")
_LAYOUTS: tuple[dict[str, Spellings], ...] = (
    {"date": DATE, "hour_ending": HOUR_ENDING},
    {"date": DATE, "hour_beginning": HOUR_BEGINNING},
    {"utc_time": UTC_TIME},
    {"local_time": LOCAL_TIME},
)


def find_time_columns(sheet: Sheet) -> tuple[Sequence[str], dict[str, Spellings]] | None:
    """The header row, and the columns in it that give the time."""
    for layout in _LAYOUTS:
        header = find_header(sheet, *layout.values())
        if header is not None:
            return sheet.rows[header], layout
    return None


def is_time_heading(heading: str) -> bool:
    calendar = ("year", "month", "weekday")
    return (
        heading_of([heading], (*DATE, *HOUR_ENDING, *HOUR_BEGINNING, *UTC_TIME, *LOCAL_TIME, *calendar))
        is not None
    )


def on_utc_hours(
    table: Table, headings: Mapping[str, str], readings: pd.DataFrame, time_zone: str, may_hold_sums: bool
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The hourly means of `readings`, which has a row for each of the table's, and notes on clock changes.

    If the table has a `name` column, `readings` has one column, and each name becomes a column of the result.
    """
    names = categories(table, headings["name"]) if "name" in headings else [""] * len(table)
    groups = rows_by_name(names, table.source)
    if "date" in headings:
        totals = readings.sum(axis=1, min_count=1).to_numpy()
        placements = [
            hours.place(time_zone, may_hold_sums)
            for hours in _local_hours(table, headings, totals, list(groups.values()))
        ]
    else:
        times = _timestamps(table, headings, time_zone, names)
        placements = [Placement(rows, times[rows], np.ones(len(rows))) for rows in groups.values()]
    parts = []
    for name, placement in zip(groups, placements, strict=True):
        _warn_of_repeats(table, placement)
        part = readings.iloc[placement.rows].mul(placement.shares, axis=0)
        parts.append(hourly_means(placement.times, part.set_axis([name], axis=1) if name else part))
    notes = tuple(dict.fromkeys(note for placement in placements for note in placement.notes))
    return pd.concat(parts, axis=1, sort=True), notes


def _local_hours(
    table: Table, headings: Mapping[str, str], totals: np.ndarray, groups: Sequence[np.ndarray]
) -> list[LocalHours]:
    column = headings.get("hour_ending") or headings["hour_beginning"]
    hours, marked = read_hours_ending(table, column, counted_from=int("hour_ending" in headings))
    # ISO New England writes the month first, and these headings are its own.
    from_publisher = "tag" in headings or heading_key(column) in ("hrend", "localhourend")
    days = read_dates(table, headings["date"], usually_month_first=from_publisher)
    return [
        LocalHours(table, column, rows, days[rows], hours[rows], marked[rows], totals[rows])
        for rows in groups
    ]


def _timestamps(
    table: Table, headings: Mapping[str, str], time_zone: str, names: list[str]
) -> pd.DatetimeIndex:
    if "utc_time" in headings:
        return utc_times(table, headings["utc_time"], "UTC")
    column = headings["local_time"]
    times = utc_times(table, column, time_zone, names)
    if not times.equals(utc_times(table, column, "UTC")):
        warn_input(f"{table.source}: column {column} is taken for the start of each reading, in {time_zone}")
    return times


def _warn_of_repeats(table: Table, placement: Placement) -> None:
    repeats = placement.rows[placement.times.duplicated()]
    if repeats.size:
        warn_input(
            f"{table.source}, row {table.row_numbers[repeats[0]]}: this time is given again, "
            f"as in {repeats.size} row(s) in all; the readings are averaged"
        )
