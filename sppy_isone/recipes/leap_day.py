"""Leap years of 8,760 hours, as modelling tools write them."""

import calendar

import pandas as pd

from sppy_isone.wind.gaps import missing_runs

_DAY = pd.Timedelta(days=1)
_FARTHEST_ZONE = pd.Timedelta(hours=14)


def with_leap_days(readings: pd.DataFrame, needed: pd.DatetimeIndex) -> tuple[pd.DataFrame, list[str]]:
    """The readings with the day that a leap year lacks copied from the day before, and a note on each.

    Most tools leave out 29 February. Some, such as NREL's, keep it and leave out 31 December.
    """
    hours = pd.date_range(readings.index[0], readings.index[-1] + _DAY, freq="h", unit="s")
    has_row = pd.Series(1.0, readings.dropna(how="all").index).reindex(hours)
    notes: dict[int, str] = {}
    for run in missing_runs(has_row):
        day, missing = (run[0] + _FARTHEST_ZONE).normalize(), run[:24]
        is_leap_day = (day.month, day.day) == (2, 29) and len(run) == 24
        is_last_day = (day.month, day.day) == (12, 31) and len(run) >= 24 and calendar.isleap(day.year)
        if (is_leap_day or is_last_day) and day.year not in notes and missing.isin(needed).any():
            readings = readings.combine_first(readings.reindex(missing - _DAY).set_axis(missing))
            notes[day.year] = f"the leap year lacks {day:%Y-%m-%d}, so the day before stands in for it"
    return readings, list(notes.values())
