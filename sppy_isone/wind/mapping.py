"""From the speed at a station to the output of a turbine.

An airport sits low and sheltered, and its wind peaks in the afternoon; a turbine stands high on a ridge,
and its wind peaks at night. So `HubMapping` takes from the stations only how windy each hour is against
their own normal, and gives that the level and cycles of the wind at the hub.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.system.case import Floats
from sppy_isone.wind.bounds import Bounded, within
from sppy_isone.wind.sites import Site
from sppy_isone.wind.smoothing import smoothed
from sppy_isone.wind.weather import Station, Weather

REFERENCE_HEIGHT_M = 80.0
_NEAR_KM = 100.0
"""Stations within about this distance of a site count almost alike."""
_SEA_SMOOTHING_H = 1.0
_GUST_SMOOTHING_H = 0.7


class RawMapping:
    """The nearest station's speed straight through the curve, as the paper describes it."""

    def turbine_mw(self, sites: Sequence[Site], weather: Weather) -> Floats:
        output = np.empty((len(sites), len(weather.hours)))
        for row, site in enumerate(sites):
            nearest = np.argmax(_closeness(site, weather.stations, site.offshore))
            output[row] = site.turbine.output_mw(weather.speed_m_per_s[nearest])
        return output


@dataclass(frozen=True)
class Climate(Bounded):
    """The onshore wind at `REFERENCE_HEIGHT_M`. The defaults were fitted to New England's output of 2017."""

    mean_speed_m_per_s: float = within(2.0, 14.0, default=6.9)
    weather_gain: float = within(0.0, 3.0, default=0.57)
    """The hub's relative swing for each unit of the stations' relative swing."""
    smoothing_h: float = within(1.0, 12.0, default=2.7)
    """The standard deviation of the Gaussian window that separates weather from local gusts."""
    gust_gain: float = within(0.0, 2.0, default=0.43)
    """The same as `weather_gain`, for what that window removes. It sets the size of hourly ramps."""
    daily_swing: float = within(-0.5, 0.5, default=0.045)
    daily_peak_utc_h: float = within(-48.0, 48.0, default=0.6)
    seasonal_swing: float = within(-0.5, 0.5, default=0.056)
    """The part of the seasonal cycle that the stations do not show."""
    seasonal_peak_day: float = within(-730.0, 730.0, default=345.0)


@dataclass(frozen=True)
class Physics(Bounded):
    """What output alone cannot reveal, and so is assumed."""

    loss_fraction: float = within(0.0, 0.9, default=0.15)
    """Wakes, downtime, icing and cables."""
    onshore_shear: float = within(0.0, 1.0, default=0.2)
    offshore_shear: float = within(0.0, 1.0, default=0.11)
    """Exponents of the power law of speed with height."""
    offshore_speed_m_per_s: float = within(2.0, 14.0, default=8.5)
    """The mean at `REFERENCE_HEIGHT_M`, used only if no station is offshore."""


@dataclass(frozen=True, eq=False)
class HubMapping:
    """Blends the stations, carries them to the hub, and allows for smoothing across a farm and for losses."""

    normal_m_per_s: Floats
    """Each station's mean speed, by [station, UTC hour of the day]."""
    trust: Floats
    """Each station's weight in the onshore blend, before distance is counted."""
    delay_h: Floats
    """How long after each station the onshore sites feel the same weather."""
    climate: Climate = field(default_factory=Climate)
    physics: Physics = field(default_factory=Physics)

    @classmethod
    def unfitted(cls, weather: Weather, climate: Climate, physics: Physics) -> "HubMapping":
        """Takes the stations' normals from `weather`, which should span whole years."""
        normal = weather.daily_cycle_m_per_s()
        for station, cycle in zip(weather.stations, normal, strict=True):
            if not cycle.min() > 0:
                raise InputError(f"station {station.name} reports nothing but calm at some hour of the day")
        return cls(normal, np.ones(len(normal)), np.zeros(len(normal)), climate, physics)

    def turbine_mw(self, sites: Sequence[Site], weather: Weather) -> Floats:
        output = self.hub_speed_m_per_s(sites, weather)
        for row, site in enumerate(sites):
            output[row] = site.turbine.farm_output_mw(output[row])
        return output * (1 - self.physics.loss_fraction)

    def hub_speed_m_per_s(self, sites: Sequence[Site], weather: Weather) -> Floats:
        """The speed at each hub, by [site, hour]."""
        on_land = self._land_windiness(weather)
        buoys = any(station.offshore for station in weather.stations)
        at_sea = smoothed(weather.speed_m_per_s, _SEA_SMOOTHING_H)
        speed = np.empty((len(sites), len(weather.hours)))
        for row, site in enumerate(sites):
            if site.offshore and buoys:
                speed[row] = self._from_buoys(site, weather.stations) @ at_sea
            else:
                weights = _closeness(site, weather.stations) * self.trust
                speed[row] = self._mean_speed_m_per_s(site) * weights / weights.sum() @ on_land
        return np.maximum(speed, 0.0)

    def _land_windiness(self, weather: Weather) -> Floats:
        """The hub's speed over its annual mean, as each station sees it, by [station, hour]."""
        climate, hour, day = self.climate, weather.hours.hour.to_numpy(), weather.hours.day_of_year.to_numpy()
        anomaly = weather.speed_m_per_s / self.normal_m_per_s[:, hour] - 1
        slow = smoothed(anomaly, climate.smoothing_h, self.delay_h)
        gusts = smoothed(anomaly, _GUST_SMOOTHING_H) - smoothed(anomaly, climate.smoothing_h)
        daily = climate.daily_swing * np.cos(2 * np.pi * (hour - climate.daily_peak_utc_h) / 24)
        seasonal = climate.seasonal_swing * np.cos(2 * np.pi * (day - climate.seasonal_peak_day) / 365.25)
        return (1 + climate.weather_gain * slow + climate.gust_gain * gusts) * (1 + daily + seasonal)

    def _mean_speed_m_per_s(self, site: Site) -> float:
        if site.mean_speed_m_per_s is not None:
            return site.mean_speed_m_per_s
        height = site.hub_height_m / REFERENCE_HEIGHT_M
        if site.offshore:
            return self.physics.offshore_speed_m_per_s * height**self.physics.offshore_shear
        return self.climate.mean_speed_m_per_s * height**self.physics.onshore_shear

    def _from_buoys(self, site: Site, stations: Sequence[Station]) -> Floats:
        """The factor on each station's speed. Open water is alike enough for a buoy's own level to hold."""
        weights = _closeness(site, stations, offshore=True)
        if site.mean_speed_m_per_s is not None:
            lift = site.mean_speed_m_per_s / self.normal_m_per_s.mean(axis=1)
        else:
            heights_m = np.array([station.height_m for station in stations])
            lift = (site.hub_height_m / heights_m) ** self.physics.offshore_shear
        return weights / weights.sum() * lift


WindMapping = RawMapping | HubMapping
"""Its `turbine_mw` gives the output of one turbine, by [site, hour]."""


def _closeness(site: Site, stations: Sequence[Station], offshore: bool | None = None) -> Floats:
    """Inverse-square weights. With `offshore` given, only stations of that kind count, if there are any."""
    weights = np.array([(_NEAR_KM + site.position.km_to(station.position)) ** -2 for station in stations])
    alike = np.array([station.offshore == offshore for station in stations])
    return weights * alike if alike.any() else weights
