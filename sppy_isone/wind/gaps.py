"""Fills the hours that a station missed, or refuses. Missing wind never becomes calm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sppy_isone.errors import InputError
from sppy_isone.tables.gaps import true_runs
from sppy_isone.wind.bounds import Bounded, within
from sppy_isone.wind.weather import Station, Weather

_FEWEST_SHARED_HOURS = 48
_LOWEST_CORRELATION = 0.1


@dataclass(frozen=True)
class GapRules(Bounded):
    interpolate_up_to_h: int = within(0, 48, default=6)
    borrow_up_to_h: int = within(0, 366 * 24, default=31 * 24)


@dataclass(frozen=True)
class FilledGap:
    """A run of hours without a reading, and where its speeds came from."""

    station: str
    start: pd.Timestamp
    hours: int
    donors: tuple[str, ...]
    """The stations that it was borrowed from. Empty if it was interpolated."""


def fill_gaps(
    stations: Sequence[Station], readings: pd.DataFrame, hours: pd.DatetimeIndex, rules: GapRules
) -> tuple[Weather, list[FilledGap]]:
    """Weather for an unbroken run of `hours`, from readings with a column a station and NaN where missing."""
    # Readings just outside the run anchor the interpolation.
    margin = pd.Timedelta(hours=rules.interpolate_up_to_h + 1)
    record = readings.reindex(pd.date_range(hours[0] - margin, hours[-1] + margin, freq="h"))
    for name in record:
        if record[name].reindex(hours).isna().all():
            raise InputError(_no_readings(str(name), readings[name].dropna(), hours))
    bridged = record.apply(_interpolated, hours=hours, longest_h=rules.interpolate_up_to_h).loc[hours]
    speeds, filled = [], []
    for station in stations:
        speed = bridged[station.name].copy()
        for run in missing_runs(record.loc[hours, station.name]):
            donors: tuple[str, ...] = ()
            if speed[run].isna().any():
                if len(run) > rules.borrow_up_to_h:
                    cause = f"that is more than the {rules.borrow_up_to_h} h that may be borrowed"
                    raise InputError(_unfilled(station.name, run, cause))
                speed[run], donors = _borrowed(station.name, readings, bridged.loc[run])
            filled.append(FilledGap(station.name, run[0], len(run), donors))
        speeds.append(speed.to_numpy())
    return Weather(tuple(stations), hours, np.array(speeds)), filled


def missing_runs(readings: pd.Series) -> list[pd.DatetimeIndex]:
    return [pd.DatetimeIndex(readings.index[a:b]) for a, b in true_runs(readings.isna().to_numpy())]


def _interpolated(speed: pd.Series, hours: pd.DatetimeIndex, longest_h: int) -> pd.Series:
    """Short gaps bridged by a line. At either end of `hours`, the nearest reading is held instead."""
    bridged = speed.interpolate(limit_direction="both")
    for run in missing_runs(speed):
        open_ended = run[0] == speed.index[0] or run[-1] == speed.index[-1]
        if open_ended:  # A file of one UTC year stops a few hours before the local year does.
            run = run[run <= hours[-1]] if run[-1] == speed.index[-1] else run[run >= hours[0]]
        if len(run) > longest_h:
            bridged[run] = np.nan
    return bridged


def _borrowed(name: str, readings: pd.DataFrame, others: pd.DataFrame) -> tuple[pd.Series, tuple[str, ...]]:
    """Each hour from the best-correlated station that has it, scaled by the ratio of their means."""
    speed = pd.Series(np.nan, others.index)
    correlation = readings.corr(min_periods=_FEWEST_SHARED_HOURS)[name].drop(name)
    donors = []
    for donor in correlation[correlation >= _LOWEST_CORRELATION].sort_values(ascending=False).index:
        if (speed.isna() & others[donor].notna()).any():
            means = readings[[name, donor]].dropna().mean()
            speed = speed.fillna(others[donor] * means[name] / means[donor])
            donors.append(donor)
    if speed.isna().any():
        cause = f"no station that moves with it has one at {speed.index[speed.isna()][0]:%Y-%m-%d %H:%M}"
        raise InputError(_unfilled(name, pd.DatetimeIndex(others.index), cause))
    return speed, tuple(donors)


def _unfilled(name: str, run: pd.DatetimeIndex, cause: str) -> str:
    return (
        f"station {name} has no wind speed from {run[0]:%Y-%m-%d %H:%M} to {run[-1]:%Y-%m-%d %H:%M} UTC "
        f"({len(run)} h), and {cause}"
    )


def _no_readings(name: str, known: pd.Series, hours: pd.DatetimeIndex) -> str:
    if known.empty:
        return _unfilled(name, hours, "it has no readings at all")
    return _unfilled(name, hours, f"its files span {known.index[0]:%Y-%m-%d} to {known.index[-1]:%Y-%m-%d}")
