"""What every reader of hourly data returns."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, warn_input
from sppy_isone.system.case import Floats

Quantity = Literal["load_mw", "wind_mw", "solar_mw", "wind_speed_m_per_s"]
QUANTITIES: tuple[Quantity, ...] = get_args(Quantity)
SPEED: Quantity = "wind_speed_m_per_s"
TIDY_COLUMNS = ("time_utc", "name", "quantity", "value")
MAX_NAMES = 500


@dataclass(frozen=True, eq=False)
class HourlySeries:
    source: str
    kind: str
    """The file's format, in words."""
    by_quantity: Mapping[Quantity, pd.DataFrame]
    """Tables with a row an hour, by its start in UTC, and a column a zone or station. NaN is missing."""
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.values.empty:
            raise InputError(f"{self.source}: every reading of {self.quantity} is missing")

    @property
    def quantity(self) -> Quantity:
        """The file's only quantity, or the first of several in the order of `QUANTITIES`."""
        return min(self.by_quantity, key=QUANTITIES.index)

    @property
    def values(self) -> pd.DataFrame:
        return self.by_quantity[self.quantity]

    def tidy_rows(self) -> Iterator[tuple[str, str, str, float]]:
        """Rows under `TIDY_COLUMNS`, without the missing readings."""
        table = pd.concat(self.by_quantity, axis=1, sort=True)
        columns = [(quantity, name) for quantity, frame in self.by_quantity.items() for name in frame.columns]
        times = iso_times(pd.DatetimeIndex(table.index))
        for time, readings in zip(times, table.to_numpy().tolist(), strict=True):
            for (quantity, name), value in zip(columns, readings, strict=True):
                if not np.isnan(value):
                    yield time, name, quantity, round(value, 6)


def iso_times(hours: pd.DatetimeIndex) -> list[str]:
    return np.datetime_as_string(hours.tz_convert(None).to_numpy(), unit="s", timezone="UTC").tolist()


def rows_by_name(names: Sequence[str], source: str) -> dict[str, np.ndarray]:
    rows = grouped(np.arange(len(names)), names)
    limits.require_at_most(len(rows), MAX_NAMES, "zones or stations", source)
    return {name: rows[name] for name in sorted(rows)}


def grouped(rows: np.ndarray, keys: Iterable[Any]) -> dict[Any, np.ndarray]:
    """The rows that have each key."""
    groups: dict[Any, list[int]] = {}
    for row, key in zip(rows.tolist(), keys, strict=True):
        groups.setdefault(key, []).append(row)
    return {key: np.array(group) for key, group in groups.items()}


def hourly_means(times: pd.DatetimeIndex, readings: Floats) -> pd.Series:
    """Readings averaged within each UTC hour. Hours with none are left out."""
    hours = times.floor("h").as_unit("s").rename("time_utc")
    return pd.Series(readings, hours).groupby(level=0).mean().dropna()


def side_by_side(series: Mapping[str, pd.Series], quantity: Quantity, source: str) -> pd.DataFrame:
    """A column a name. One with no reading at all is left out, with a warning."""
    limits.require_at_most(len(series), MAX_NAMES, "zones or stations", source)
    filled = {name: readings for name, readings in series.items() if len(readings)}
    if not filled:
        return pd.DataFrame()
    if empty := [name for name in series if name not in filled]:
        warn_input(
            f"{source}: left out {listing(empty, 30)}, for which every reading of {quantity} is missing"
        )
    return pd.concat(filled, axis=1, sort=True)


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
