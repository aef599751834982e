"""One outcome of load, wind and equipment's values."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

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

    @property
    def zone_arrays(self) -> dict[str, Floats]:
        """The arrays that the scenario states, by their columns."""
        stated = ZONE_COLUMNS[:2] if self.curtailable_mw is None else ZONE_COLUMNS
        return {column: getattr(self, column) for column in stated}

    @property
    def most_curtailed_mw(self) -> Floats:
        """`curtailable_mw`, or zeros if the scenario states none."""
        return np.zeros(self.load_mw.shape) if self.curtailable_mw is None else self.curtailable_mw

    def window(self, hours: slice) -> "Scenario":
        arrays: dict[str, Any] = {column: array[:, hours] for column, array in self.zone_arrays.items()}
        return replace(self, hourly=hourly_window(self.hourly, hours), **arrays)


def hourly_window(hourly: Hourly, hours: slice) -> Hourly:
    """The values in these hours, without the series that state none there."""
    parts = {key: np.asarray(series, dtype=float)[hours] for key, series in hourly.items()}
    return {key: part for key, part in parts.items() if not np.isnan(part).all()}
