"""From times on a local clock to UTC."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from sppy_isone.errors import InputError
from sppy_isone.notices import quoted
from sppy_isone.sources.cells import refuse_where
from sppy_isone.sources.dates import read_times
from sppy_isone.tables.reading import Table


def checked_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f"{quoted(name)} is not a time zone such as UTC or America/New_York") from None
    return name


def utc_times(table: Table, column: str, time_zone: str, series_of: Sequence[str] = ()) -> pd.DatetimeIndex:
    """A column of timestamps. Those that state no offset are in `time_zone`."""
    clock, offset = read_times(table, column)
    summer, winter = both_instants(clock, time_zone)
    is_local = np.asarray(offset.isna())
    refuse_where(table, column, np.asarray(summer.isna()) & is_local, f"does not exist in {time_zone}")
    local = summer.where(~second_pass(clock, (summer != winter) & is_local, series_of), winter)
    return pd.DatetimeIndex(local.where(is_local, (clock - offset).tz_localize("UTC")))


def both_instants(clock: pd.DatetimeIndex, time_zone: str) -> tuple[pd.DatetimeIndex, pd.DatetimeIndex]:
    """The earlier and the later instant at which the clock shows each time. NaT if it never does."""
    is_summer = np.ones(len(clock), dtype=bool)
    summer = clock.tz_localize(time_zone, ambiguous=is_summer, nonexistent="NaT")
    winter = clock.tz_localize(time_zone, ambiguous=~is_summer, nonexistent="NaT")
    return summer.tz_convert("UTC"), winter.tz_convert("UTC")


def midnights(days: pd.DatetimeIndex, time_zone: str) -> pd.DatetimeIndex:
    earlier = np.ones(len(days), dtype=bool)
    return days.tz_localize(time_zone, ambiguous=earlier, nonexistent="shift_forward").tz_convert("UTC")


def second_pass(clock: pd.DatetimeIndex, repeated: np.ndarray, series_of: Sequence[str] = ()) -> np.ndarray:
    """Of the `repeated` rows, those from the point on where a series' clock stops advancing."""
    rows = np.flatnonzero(repeated)
    newest_first = clock[0] > clock[-1]
    second = np.zeros(len(clock), dtype=bool)
    last_row: dict[tuple[str, pd.Timestamp], int] = {}
    for row in rows[::-1] if newest_first else rows:
        key = (series_of[row] if series_of else "", clock[row].normalize())
        if key in last_row:
            second[row] = second[last_row[key]] or clock[row] <= clock[last_row[key]]
        last_row[key] = row
    return second
