"""Cuts history into overlapping windows of whole days, each an equally likely scenario (30)-(32)."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from sppy_isone.errors import InputError
from sppy_isone.system.case import Scenario

HOURS_PER_DAY = 24


@dataclass(frozen=True, eq=False)
class Window:
    """The hours, in UTC, that one scenario takes its load and its wind from."""

    name: str
    load_hours: pd.DatetimeIndex
    wind_hours: pd.DatetimeIndex


def month_windows(
    load_years: Sequence[int], wind_years: Sequence[int], months: Sequence[int], days: int, time_zone: str
) -> list[Window]:
    """A window from each local midnight that leaves `days` days in the month.

    Load and wind years are paired in order, and their days by the calendar. Every window has 24 hours for
    each day, so one that spans a change of the clocks ends an hour off midnight.
    """
    if len(load_years) != len(wind_years):
        raise InputError(
            f"{len(load_years)} load year(s) cannot be paired with {len(wind_years)} wind year(s)"
        )

    def hours_from(day: date) -> pd.DatetimeIndex:
        midnight = pd.Timestamp(day).tz_localize(time_zone, ambiguous=True, nonexistent="shift_forward")
        return pd.date_range(midnight.tz_convert("UTC"), periods=days * HOURS_PER_DAY, freq="h")

    windows = []
    for load_year, wind_year in zip(load_years, wind_years, strict=True):
        for month in months:
            length = min(calendar.monthrange(year, month)[1] for year in (load_year, wind_year))
            if days > length:
                raise InputError(f"a window of {days} days does not fit in {calendar.month_name[month]}")
            for first in range(1, length - days + 2):
                load_day, wind_day = date(load_year, month, first), date(wind_year, month, first)
                name = f"{load_day}" if load_year == wind_year else f"{load_day}_wind{wind_year}"
                windows.append(Window(name, hours_from(load_day), hours_from(wind_day)))
    return windows


def cut_scenarios(windows: Sequence[Window], load_mw: pd.DataFrame, wind_mw: pd.DataFrame) -> list[Scenario]:
    """Both tables have a row a UTC hour, and the same column a zone."""

    def cut(table: pd.DataFrame, hours: pd.DatetimeIndex, quantity: str) -> pd.DataFrame:
        part = table.reindex(hours)
        missing = part.isna()
        if missing.to_numpy().any():
            hour = missing.any(axis=1).idxmax()
            zone = missing.any().idxmax()
            raise InputError(f"there is no {quantity} for zone {zone} at {hour:%Y-%m-%d %H:%M} UTC")
        return part

    return [
        Scenario(
            window.name,
            1 / len(windows),
            cut(load_mw, window.load_hours, "load").to_numpy().T,
            cut(wind_mw, window.wind_hours, "wind").to_numpy().T,
        )
        for window in windows
    ]
