"""Small made-up sites and weather."""

import numpy as np
import pandas as pd

from sppy_isone.wind.published_curves import read_curve
from sppy_isone.wind.sites import Position, Site
from sppy_isone.wind.weather import Station, Weather

SIMPLE = read_curve("simple", [3, 13, 25], [0, 2, 2], rotor_diameter_m=90)[0]
WEST, EAST = Station("west", Position(44, -73)), Station("east", Position(44, -68))
BUOY = Station("buoy", Position(42, -70), height_m=4, offshore=True)


def site(name="site", count=1, hub_height_m=80, position=WEST.position, zone="A", **changes):
    return Site(name, zone, SIMPLE, count, hub_height_m, position, **changes)


def hours(count, start="2017-01-01"):
    return pd.date_range(start, periods=count, freq="h", tz="UTC")


def weather(speeds_by_station):
    speeds = np.array(list(speeds_by_station.values()), dtype=float)
    return Weather(tuple(speeds_by_station), hours(speeds.shape[1]), speeds)


def gusty(count, seed, mean_m_per_s=4.0):
    """Speeds that persist for about a day."""
    noise = np.convolve(
        np.random.default_rng(seed).standard_normal(count + 23), np.ones(24) / 24**0.5, "valid"
    )
    return mean_m_per_s * (1 + 0.25 * noise) ** 2
