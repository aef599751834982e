"""From times on a local clock to UTC."""

from collections.abc import Sequence

import numpy as np
import pandas as pd


def instants(
    clock: pd.DatetimeIndex, offset: pd.TimedeltaIndex, time_zone: str, series_of: Sequence[str] = ()
) -> pd.DatetimeIndex:
    """The times in UTC, by each row's offset or else by `time_zone`. One that the clocks skip is NaT."""
    summer, winter = both_instants(clock, time_zone)
    is_local = np.asarray(offset.isna())
    local = summer.where(~second_pass(clock, (summer < winter) & is_local, series_of), winter)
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
    """The `repeated` rows from the point on where a series' clock stops advancing."""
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
