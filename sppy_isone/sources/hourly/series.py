"""What every reader of hourly data returns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.notices import warn_input

Quantity = Literal["load_mw", "wind_mw", "wind_speed_m_per_s"]
TIDY_COLUMNS = ("time_utc", "name", "quantity", "value")
MAX_NAMES = 500


@dataclass(frozen=True, eq=False)
class HourlySeries:
    source: str
    kind: str
    """The file's format, in words."""
    quantity: Quantity
    values: pd.DataFrame
    """A row an hour, by its start in UTC, and a column a zone or station. NaN or no row is missing."""
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.values.empty:
            raise InputError(f"{self.source}: every reading of {self.quantity} is missing")

    def tidy_rows(self) -> Iterator[tuple[str, str, str, float]]:
        """Rows under `TIDY_COLUMNS`, without the missing readings."""
        times = iso_times(pd.DatetimeIndex(self.values.index))
        for time, readings in zip(times, self.values.to_numpy().tolist(), strict=True):
            for name, value in zip(self.values.columns, readings, strict=True):
                if not np.isnan(value):
                    yield time, name, self.quantity, round(value, 6)


def iso_times(hours: pd.DatetimeIndex) -> list[str]:
    return np.datetime_as_string(hours.tz_convert(None).to_numpy(), unit="s", timezone="UTC").tolist()


def rows_by_name(names: Sequence[str], source: str) -> dict[str, np.ndarray]:
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        rows.setdefault(name, []).append(row)
    limits.require_at_most(len(rows), MAX_NAMES, "zones or stations", source)
    return {name: np.array(rows[name]) for name in sorted(rows)}


def hourly_means(times: pd.DatetimeIndex, readings: pd.DataFrame) -> pd.DataFrame:
    """Readings averaged within each UTC hour. Hours and names with none are left out."""
    means = readings.set_axis(times.floor("h").as_unit("s").rename("time_utc")).groupby(level=0).mean()
    return means.dropna(how="all").dropna(how="all", axis=1)


def joined(files: Sequence[HourlySeries]) -> pd.DataFrame:
    """One table from several files. Where they overlap, the earlier file counts."""
    values = files[0].values
    for file in files[1:]:
        earlier, later = values.align(file.values, join="inner")
        differing = ((earlier - later).abs() > 0.01 * later.abs() + 0.1).any(axis=1)
        if differing.any():
            warn_input(
                f"{file.source} disagrees with an earlier file on {differing.sum()} hour(s), "
                f"first {differing.idxmax():%Y-%m-%d %H:%M} UTC; the earlier file counts"
            )
        values = values.combine_first(file.values)
    return values
