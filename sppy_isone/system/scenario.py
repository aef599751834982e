"""One outcome of load, wind and equipment's values."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from sppy_isone.system.arrays import Floats

HourlyKey: TypeAlias = tuple[str, str, str]
"""A table, a record's name and a column, such as ("plants", "Wind", "p_max_mw")."""
Hourly: TypeAlias = Mapping[HourlyKey, Floats]
"""Values by hour that replace a record's own. NaN leaves an hour as it was."""

ZONE_COLUMNS = ("load_mw", "wind_mw", "curtailable_mw")


@dataclass(frozen=True, eq=False)
class Scenario:
    """One outcome of load and wind, equations (30)-(32). Arrays are by [zone, hour]."""

    name: str
    probability: float
    load_mw: Floats
    wind_mw: Floats
    curtailable_mw: Floats | None = None
    """The part of `wind_mw` that may be left unused at no cost."""
    hourly: Hourly = field(default_factory=dict)
    """Equipment's values in this scenario. They override the case's `hourly`."""

    @property
    def net_load_mw(self) -> Floats:
        return self.load_mw - self.wind_mw

    def window(self, hours: slice) -> "Scenario":
        return replace(
            self,
            load_mw=self.load_mw[:, hours],
            wind_mw=self.wind_mw[:, hours],
            curtailable_mw=None if self.curtailable_mw is None else self.curtailable_mw[:, hours],
            hourly=hourly_window(self.hourly, hours),
        )


def hourly_window(hourly: Hourly, hours: slice) -> Hourly:
    """The values in these hours, without the series that state none there."""
    parts = {key: np.asarray(series, dtype=float)[hours] for key, series in hourly.items()}
    return {key: part for key, part in parts.items() if not np.isnan(part).all()}
