"""A recipe's station records, joined and made complete for the hours that are used."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from sppy_isone.errors import InputError
from sppy_isone.notices import listing, warn_input
from sppy_isone.recipes.leap_day import with_leap_days
from sppy_isone.recipes.periods import unbroken_runs
from sppy_isone.recipes.recipe import StationSection, WindSection
from sppy_isone.sources.files import Context, read_series
from sppy_isone.sources.hourly.series import SPEED, HourlySeries, joined
from sppy_isone.wind.gaps import FilledGap, fill_gaps
from sppy_isone.wind.sites import Position
from sppy_isone.wind.weather import Station, Weather


def read_weather(
    wind: WindSection, data: Path, hours: pd.DatetimeIndex
) -> tuple[Weather, tuple[FilledGap, ...]]:
    @cache  # One file may hold every station.
    def read(file: str, time_zone: str | None) -> HourlySeries:
        return read_series(SPEED, data / file, Context(time_zone))

    speeds = {s.name: _record(s, [read(file, s.time_zone) for file in s.files]) for s in wind.stations}
    readings, leap_days = with_leap_days(pd.concat(speeds, axis=1, sort=True), hours)
    for note in leap_days:
        warn_input(f"in the wind speeds, {note}")
    stations = tuple(
        Station(s.name, Position(s.latitude, s.longitude), s.height_m, s.offshore) for s in wind.stations
    )
    runs = [fill_gaps(stations, readings, run, wind.gaps) for run in unbroken_runs(hours)]
    weather = Weather(stations, hours, np.hstack([part.speed_m_per_s for part, _ in runs]))
    return weather, tuple(gap for _, gaps in runs for gap in gaps)


def _record(station: StationSection, files: Sequence[HourlySeries]) -> pd.Series:
    columns = [_own_column(station, file) for file in files]
    if len(set(columns)) > 1:
        warn_input(
            f"the files of station {station.name} name different stations: {listing(sorted(set(columns)))}"
        )
    parts = [
        replace(file, by_quantity={SPEED: file.values[column].to_frame(station.name)})
        for file, column in zip(files, columns, strict=True)
    ]
    return joined(parts)[station.name]


def _own_column(station: StationSection, file: HourlySeries) -> str:
    names, wanted = list(file.values.columns), station.id or station.name
    for name in names:
        if name.casefold() == wanted.casefold():
            return name
    if station.id or len(names) > 1:
        raise InputError(
            f"{file.source}: it has wind speeds for {listing(names)}, but none for {wanted}; "
            f"set the id of station {station.name} to one of them"
        )
    return names[0]
