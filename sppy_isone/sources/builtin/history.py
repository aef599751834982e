"""Made-up load and station wind, with the means, spreads and persistence of New England's.

The load figures summarise ISO New England's zonal demand in the Januaries of 2013-2015. The stations' mean
speeds summarise NOAA's records at three airports and a buoy; their January ratios and spread are set so that
January's wind power has the mean and spread of cases made from metered output.
"""

import numpy as np
import pandas as pd

from sppy_isone.sources.new_england import TIME_ZONE, ZONES
from sppy_isone.system.case import Floats
from sppy_isone.wind.sites import Position
from sppy_isone.wind.weather import Station, Weather

ANNUAL_LOAD_MWH = 127.26e6
_JANUARY_MEAN_MW = 15_550.0
_DAY_TO_DAY_SPREAD_MW = 1_160.0
_LOAD_MEMORY_H = 60.0
_ZONE_SHARES = np.array([0.092, 0.094, 0.048, 0.247, 0.063, 0.116, 0.140, 0.200])
_ZONE_NOISE = 0.01
# The mean January day, over its own mean, at the hours where it turns. Hours count from 0 at local midnight.
_DAY_SHAPE = {
    **{0: 0.84, 2: 0.795, 4: 0.81, 5: 0.87, 7: 1.04, 10: 1.075, 14: 1.045, 15: 1.05},
    **{17: 1.18, 18: 1.18, 20: 1.11, 23: 0.885},
}

# Station, annual mean in m/s, January's mean over that.
_STATIONS = (
    (Station("coast", Position(42.4, -71.0)), 5.0, 1.18),
    (Station("northwest", Position(44.5, -73.2)), 3.5, 1.18),
    (Station("northeast", Position(46.1, -67.8)), 3.0, 1.18),
    (Station("buoy", Position(42.3, -70.7), height_m=4.0, offshore=True), 6.2, 1.4),
)
_WIND_MEMORY_H = 14.0
_SHARED_VARIANCE = 0.75
_WIND_SPREAD = 0.42
"""The standard deviation of hourly speed over its mean."""


def january_load_mw(hours: pd.DatetimeIndex, random: np.random.Generator) -> pd.DataFrame:
    # Real days keep within about two standard deviations of the mean, so the normal's tails are pulled in.
    swing = np.tanh(_persistent_noise(len(hours), _LOAD_MEMORY_H, random) / 1.5)
    level = _JANUARY_MEAN_MW + _DAY_TO_DAY_SPREAD_MW * (swing - swing.mean()) / swing.std()
    day = np.interp(np.arange(24), list(_DAY_SHAPE), list(_DAY_SHAPE.values()))
    total = level * (day / day.mean())[hours.tz_convert(TIME_ZONE).hour]
    noise = np.column_stack([_persistent_noise(len(hours), 24.0, random) for _ in ZONES])
    return pd.DataFrame(total[:, None] * _ZONE_SHARES * (1 + _ZONE_NOISE * noise), hours, ZONES)


def station_weather(hours: pd.DatetimeIndex, random: np.random.Generator) -> Weather:
    shared = _persistent_noise(len(hours), _WIND_MEMORY_H, random)
    winter = np.cos(2 * np.pi * (hours.day_of_year.to_numpy() - 16) / 365.25)
    speeds = []
    for _, mean_m_per_s, january_ratio in _STATIONS:
        local = _persistent_noise(len(hours), _WIND_MEMORY_H / 4, random)
        noise = np.sqrt(_SHARED_VARIANCE) * shared + np.sqrt(1 - _SHARED_VARIANCE) * local
        # A squared normal is never negative, and is skewed much as wind speed is.
        relative = (1 + _WIND_SPREAD / 2 * noise) ** 2
        speeds.append(mean_m_per_s * relative / relative.mean() * (1 + (january_ratio - 1) * winter))
    return Weather(tuple(station for station, _, _ in _STATIONS), hours, np.array(speeds))


def _persistent_noise(hours: int, memory_h: float, random: np.random.Generator) -> Floats:
    """Smooth noise of mean 0 and variance 1, whose correlation has mostly faded after `memory_h` hours."""
    age = np.arange(5 * memory_h) / (memory_h / 2)
    noise = np.convolve(random.standard_normal(hours + len(age) - 1), (0.3 + age) * np.exp(-age), "valid")
    return (noise - noise.mean()) / noise.std()
