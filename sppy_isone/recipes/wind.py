"""A recipe's wind: the mapping from stations to turbines, and its test against metered output."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from sppy_isone.errors import InputError
from sppy_isone.notices import listing
from sppy_isone.recipes.periods import united, year_hours
from sppy_isone.recipes.recipe import MeteredSection, Recipe
from sppy_isone.recipes.stations import read_weather
from sppy_isone.sources.files import Context, read_series
from sppy_isone.sources.hourly.series import joined
from sppy_isone.sources.new_england import SYSTEM
from sppy_isone.system.case import Floats
from sppy_isone.wind.calibration import FEWEST_METERED_HOURS, Skill, fit, fleet_mw, skill
from sppy_isone.wind.gaps import FilledGap
from sppy_isone.wind.mapping import HubMapping, RawMapping, WindMapping
from sppy_isone.wind.sites import Site
from sppy_isone.wind.weather import Weather


@dataclass(frozen=True, eq=False)
class Validation:
    """The existing fleet in a year that no fitting used. Arrays are for the hours that were metered."""

    year: int
    hours: pd.DatetimeIndex
    modelled_mw: Floats
    metered_mw: Floats
    skill: Skill
    raw_skill: Skill
    """The skill of station speed put straight through the curves."""


@dataclass(frozen=True, eq=False)
class WindModel:
    weather: Weather
    gaps: tuple[FilledGap, ...]
    mapping: WindMapping
    validation: Validation | None


def model_wind(
    recipe: Recipe, data: Path, existing: tuple[Site, ...], scenario_hours: pd.DatetimeIndex
) -> WindModel:
    wind, time_zone = recipe.wind, recipe.time_zone
    fit_years = wind.metered.fit_years if wind.metered and wind.mapping == "hub" else ()
    unseen_years = (wind.metered.validation_year,) if wind.metered else ()
    whole_years = year_hours({*recipe.penetration_wind_years, *fit_years, *unseen_years}, time_zone)
    weather, gaps = read_weather(wind, data, united([whole_years, scenario_hours]))

    mapping: WindMapping = RawMapping()
    if wind.mapping == "hub":
        # The normals come from the fit years alone, so that the validation year stays unseen.
        known = weather.during(year_hours(fit_years or recipe.penetration_wind_years, time_zone))
        mapping = HubMapping.unfitted(known, wind.climate, wind.physics)
    if wind.metered is None:
        return WindModel(weather, gaps, mapping, None)

    meter = _read_meter(wind.metered, data, recipe.stated_time_zone)
    unseen = weather.during(year_hours(unseen_years, time_zone))
    unseen_mw = _metered_mw(meter, unseen, unseen_years)
    if isinstance(mapping, HubMapping) and fit_years:
        mapping = fit(mapping, existing, known, _metered_mw(meter, known, fit_years))
    return WindModel(
        weather, gaps, mapping, _validate(mapping, existing, wind.metered.validation_year, unseen, unseen_mw)
    )


def _read_meter(metered: MeteredSection, data: Path, time_zone: str | None) -> pd.Series:
    """The whole fleet's output, named after its files."""
    output = joined([read_series("wind_mw", data / file, Context(time_zone)) for file in metered.files])
    total = output[SYSTEM] if SYSTEM in output else output.sum(axis=1, skipna=False)
    return total.rename(listing(data / file for file in metered.files))


def _metered_mw(meter: pd.Series, weather: Weather, years: tuple[int, ...]) -> Floats:
    output = meter.reindex(weather.hours).to_numpy()
    if (count := np.count_nonzero(output > 0)) < FEWEST_METERED_HOURS:
        raise InputError(
            f"{meter.name}: {listing(years)} has output in {count} hours, but needs {FEWEST_METERED_HOURS}"
        )
    return output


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
