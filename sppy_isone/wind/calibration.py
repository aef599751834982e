"""Fits the mapping to a fleet's metered output, and scores it on other hours."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from sppy_isone.errors import InputError
from sppy_isone.system.case import Floats
from sppy_isone.wind.mapping import Climate, HubMapping, WindMapping
from sppy_isone.wind.sites import Site
from sppy_isone.wind.weather import Weather

FEWEST_METERED_HOURS = 24 * 60
_LOG_TRUST_BOUND = 5.0
_DELAY_BOUND_H = 12.0
# Least squares alone gives a series that is too calm, and a commitment planned on it too little reserve.
_MOMENT_WEIGHT = 3.0
_PRIOR_WEIGHT = 0.01


@dataclass(frozen=True)
class Skill:
    """Modelled against metered output, over the hours that were metered."""

    hours: int
    correlation: float
    energy_error_percent: float
    spread_error_percent: float
    """The error in the standard deviation of output."""
    ramp_error_percent: float
    """The error in the standard deviation of hourly changes."""


def fleet_mw(mapping: WindMapping, sites: Sequence[Site], weather: Weather) -> Floats:
    """The total output by hour, each site counted from the day it entered service."""
    total = np.zeros(len(weather.hours))
    for site, output in zip(sites, mapping.turbine_mw(sites, weather), strict=True):
        first = weather.hours.searchsorted(pd.Timestamp(site.in_service, tz="UTC")) if site.in_service else 0
        total[first:] += site.count * output[first:]
    return total


def skill(modelled_mw: Floats, metered_mw: Floats) -> Skill:
    """The skill of one hourly series against another. `metered_mw` is NaN where there is no reading."""
    metered = ~np.isnan(metered_mw)
    errors = 100 * (_moments(np.where(metered, modelled_mw, np.nan)) / _moments(metered_mw) - 1)
    correlation = np.corrcoef(modelled_mw[metered], metered_mw[metered])[0, 1]
    return Skill(int(metered.sum()), float(correlation), *errors.tolist())


def fit(start: HubMapping, sites: Sequence[Site], weather: Weather, metered_mw: Floats) -> HubMapping:
    """The climate, trusts and delays that fit best while keeping the mean, spread and ramps of the meter."""
    metered = ~np.isnan(metered_mw)
    if metered.sum() < FEWEST_METERED_HOURS:
        raise InputError(
            f"fitting needs {FEWEST_METERED_HOURS} hours of metered output, and there are {metered.sum()}"
        )
    moments = _moments(metered_mw)
    if not moments.min() > 0:
        raise InputError("the metered output never changes, so nothing can be fitted to it")
    if not fleet_mw(start, sites, weather)[metered].any():
        raise InputError("no plant in the list was in service during the metered hours")
    stations = len(weather.stations)

    def mapping(values: Floats) -> HubMapping:
        log_trust, delay_h, climate = np.split(values, [stations, 2 * stations])
        return replace(start, trust=np.exp(log_trust), delay_h=delay_h, climate=Climate(*climate.tolist()))

    def residuals(values: Floats) -> Floats:
        modelled = np.where(metered, fleet_mw(mapping(values), sites, weather), np.nan)
        hourly = (modelled - metered_mw)[metered] / (moments[1] * np.sqrt(metered.sum()))
        # A weak pull toward equal trust and no delay pins down stations that the meter says little about.
        prior = _PRIOR_WEIGHT * values[: 2 * stations] / np.repeat([1.0, 4.0], stations)
        return np.concatenate([hourly, _MOMENT_WEIGHT * (_moments(modelled) / moments - 1), prior])

    limits = np.repeat([_LOG_TRUST_BOUND, _DELAY_BOUND_H], stations)
    lower, upper = np.array(list(Climate.bounds().values())).T
    result = least_squares(
        residuals,
        np.concatenate([np.log(start.trust), start.delay_h, astuple(start.climate)]),
        bounds=(np.concatenate([-limits, lower]), np.concatenate([limits, upper])),
        x_scale="jac",
        ftol=1e-4,
        max_nfev=40,
    )
    return mapping(result.x)


def _moments(output_mw: Floats) -> Floats:
    return np.array([np.nanmean(output_mw), np.nanstd(output_mw), np.nanstd(np.diff(output_mw))])
