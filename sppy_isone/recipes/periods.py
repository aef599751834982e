"""The hours of local years, and sets of hours as unbroken runs."""

from collections.abc import Iterable

import numpy as np
import pandas as pd


def year_hours(years: Iterable[int], time_zone: str) -> pd.DatetimeIndex:
    """The start of each hour, in UTC."""
    return united(
        pd.date_range(f"{year}", f"{year + 1}", freq="h", tz=time_zone, inclusive="left").tz_convert("UTC")
        for year in years
    )


def united(parts: Iterable[pd.DatetimeIndex]) -> pd.DatetimeIndex:
    hours = np.unique(np.concatenate([part.tz_convert(None).as_unit("s").to_numpy() for part in parts]))
    return pd.DatetimeIndex(hours).tz_localize("UTC")


def unbroken_runs(hours: pd.DatetimeIndex) -> list[pd.DatetimeIndex]:
    starts = np.flatnonzero(hours[1:] - hours[:-1] > pd.Timedelta(hours=1)) + 1
    return [hours[first:end] for first, end in zip([0, *starts], [*starts, len(hours)], strict=True)]
