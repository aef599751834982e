"""Turbine agents, grouped into sites of identical turbines (section IV-A)."""

import math
from dataclasses import dataclass
from datetime import date

from sppy_isone.wind.turbines import TurbineType

_EARTH_RADIUS_KM = 6371.0


@dataclass(frozen=True)
class Position:
    """Degrees north and east."""

    latitude: float
    longitude: float

    def km_to(self, other: "Position") -> float:
        north, other_north = math.radians(self.latitude), math.radians(other.latitude)
        east = math.radians(other.longitude - self.longitude)
        haversine = (
            math.sin((other_north - north) / 2) ** 2
            + math.cos(north) * math.cos(other_north) * math.sin(east / 2) ** 2
        )
        return 2 * _EARTH_RADIUS_KM * math.asin(math.sqrt(haversine))


@dataclass(frozen=True)
class Site:
    """`count` turbines of one type and hub height, at one place in one zone."""

    name: str
    zone: str
    turbine: TurbineType
    count: int
    hub_height_m: float
    position: Position
    offshore: bool = False
    in_service: date | None = None
    """The date of its first output, where that is known."""
    mean_speed_m_per_s: float | None = None
    """The annual mean at hub height, where it is known. It replaces the estimate for the region."""

    @property
    def capacity_mw(self) -> float:
        return self.count * self.turbine.rated_mw
