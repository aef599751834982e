"""A recipe's wind: station records, the mapping to turbines, and its test against metered output."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from sppy_isone.errors import InputError
from sppy_isone.recipes.periods import unbroken_runs, united, year_hours
from sppy_isone.recipes.recipe import MeteredSection, Recipe, StationSection
from sppy_isone.sources.files import Context, read_series
from sppy_isone.sources.hourly.series import HourlySeries, joined
from sppy_isone.system.case import Floats
from sppy_isone.system.notices import listing
from sppy_isone.wind.calibration import FEWEST_METERED_HOURS, Skill, fit, fleet_mw, skill
from sppy_isone.wind.gaps import FilledGap, fill_gaps
from sppy_isone.wind.mapping import HubMapping, RawMapping, WindMapping
from sppy_isone.wind.sites import Position, Site
from sppy_isone.wind.weather import Station, Weather


@dataclass(frozen=True, eq=False)
class Validation:
    """The existing fleet in a year that no fitting used. Arrays are for the hours that were metered."""

    year: int
    hours: pd.DatetimeIndex
    modelled_mw: Floats
    metered_mw: Floats
    skill: Skill
    raw_skill: Skill
    """Of station speed put straight through the curves."""


@dataclass(frozen=True, eq=False)
class WindModel:
    weather: Weather
    gaps: tuple[FilledGap, ...]
    mapping: WindMapping
    validation: Validation | None


def model_wind(
    recipe: Recipe, data: Path, existing: tuple[Site, ...], scenario_hours: pd.DatetimeIndex
) -> WindModel:
    meter = recipe.wind.metered
    fit_years = meter.fit_years if meter and recipe.wind.mapping == "hub" else ()
    years = {*recipe.penetration_wind_years, *fit_years, *([meter.validation_year] if meter else [])}
    weather, gaps = _read_weather(recipe, data, united([year_hours(years, recipe.time_zone), scenario_hours]))

    def metered(years: tuple[int, ...], meter: MeteredSection) -> tuple[Weather, Floats]:
        hours = year_hours(years, recipe.time_zone)
        output = read_meter(meter).reindex(hours).to_numpy()
        if (count := np.count_nonzero(output > 0)) < FEWEST_METERED_HOURS:
            raise InputError(
                f"{listing(data / file for file in meter.files)}: {listing(years)} has {count} hours with "
                f"output, and {FEWEST_METERED_HOURS} are needed"
            )
        return weather.during(hours), output

    @cache
    def read_meter(meter: MeteredSection) -> pd.Series:
        files = [read_series("wind_mw", data / file, Context(recipe.time_zone)) for file in meter.files]
        return joined(files).sum(axis=1, skipna=False)

    mapping: WindMapping = RawMapping()
    if recipe.wind.mapping == "hub":
        # The normals come from the fit years alone, so that the validation year stays unseen.
        normal = weather.during(year_hours(fit_years or recipe.penetration_wind_years, recipe.time_zone))
        mapping = start = HubMapping.unfitted(normal, recipe.wind.climate, recipe.wind.physics)
        if meter and fit_years:
            mapping = fit(start, existing, *metered(fit_years, meter))
    if meter is None:
        return WindModel(weather, gaps, mapping, None)
    unseen = metered((meter.validation_year,), meter)
    return WindModel(weather, gaps, mapping, _validate(mapping, existing, meter.validation_year, *unseen))


def _validate(
    mapping: WindMapping, sites: tuple[Site, ...], year: int, weather: Weather, metered_mw: Floats
) -> Validation:
    modelled_mw, read = fleet_mw(mapping, sites, weather), ~np.isnan(metered_mw)
    if not modelled_mw.any():
        raise InputError(
            f"no plant in wind.plants gives any output in {year}, so that year can validate nothing"
        )
    scores = skill(modelled_mw, metered_mw), skill(fleet_mw(RawMapping(), sites, weather), metered_mw)
    return Validation(year, weather.hours[read], modelled_mw[read], metered_mw[read], *scores)


def _read_weather(
    recipe: Recipe, data: Path, hours: pd.DatetimeIndex
) -> tuple[Weather, tuple[FilledGap, ...]]:
    @cache  # One file may hold every station.
    def read(file: str, time_zone: str | None) -> HourlySeries:
        return read_series("wind_speed_m_per_s", data / file, Context(time_zone))

    sections = recipe.wind.stations
    speeds = {
        s.name: joined([_pick(s, read(file, s.time_zone)) for file in s.files])[s.name] for s in sections
    }
    readings = pd.concat(speeds, axis=1, sort=True)
    stations = tuple(
        Station(s.name, Position(s.latitude, s.longitude), s.height_m, s.offshore) for s in sections
    )
    runs = [fill_gaps(stations, readings, run, recipe.wind.gaps) for run in unbroken_runs(hours)]
    weather = Weather(stations, hours, np.hstack([part.speed_m_per_s for part, _ in runs]))
    return weather, tuple(gap for _, gaps in runs for gap in gaps)


def _pick(station: StationSection, series: HourlySeries) -> HourlySeries:
    """The station's own column of a file that may hold several."""
    names = list(series.values.columns)
    wanted = [name for name in names if name.casefold() == (station.id or station.name).casefold()]
    if not wanted and (station.id or len(names) > 1):
        raise InputError(
            f"{series.source}: it has wind speeds for {listing(names)}, but none for "
            f"{station.id or station.name}; set the id of station {station.name} to one of them"
        )
    values = series.values[wanted[:1] or names].set_axis([station.name], axis=1)
    return HourlySeries(series.source, series.kind, series.quantity, values)
