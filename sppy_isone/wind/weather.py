"""Weather stations, and their wind speeds by the hour."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sppy_isone.errors import InputError
from sppy_isone.system.case import Floats
from sppy_isone.wind.sites import Position


@dataclass(frozen=True)
class Station:
    """An anemometer. An offshore one, on a buoy or a mast, drives the offshore sites."""

    name: str
    position: Position
    height_m: float = 10.0
    offshore: bool = False


@dataclass(frozen=True, eq=False)
class Weather:
    """Speeds by [station, hour], none of them missing. `hours` holds each hour's start, in UTC."""

    stations: tuple[Station, ...]
    hours: pd.DatetimeIndex
    speed_m_per_s: Floats

    def __post_init__(self) -> None:
        unusable = np.argwhere(~(np.isfinite(self.speed_m_per_s) & (self.speed_m_per_s >= 0)))
        if unusable.size:
            station, hour = unusable[0]
            raise InputError(
                f"station {self.stations[station].name} has no usable wind speed "
                f"at {self.hours[hour]:%Y-%m-%d %H:%M} UTC"
            )

    def during(self, hours: pd.DatetimeIndex) -> "Weather":
        kept = self.hours.isin(hours)
        return Weather(self.stations, self.hours[kept], self.speed_m_per_s[:, kept])

    def daily_cycle_m_per_s(self) -> Floats:
        """Mean speed by [station, UTC hour of the day]."""
        hour_of_day = self.hours.hour.to_numpy()
        return np.column_stack(
            [self.speed_m_per_s[:, hour_of_day == hour].mean(axis=1) for hour in range(24)]
        )
