"""What the readers of wind speed share."""

import numpy as np
import pandas as pd

from sppy_isone.notices import quoted, warn_input
from sppy_isone.sources.hourly.series import hourly_means, rows_by_name
from sppy_isone.system.case import Floats
from sppy_isone.tables.reading import Table

_HIGHEST_M_PER_S = 75.0


def station_hours(
    table: Table, column: str, stations: list[str], times: pd.DatetimeIndex, speed_m_per_s: Floats
) -> pd.DataFrame:
    """Hourly means with a column a station. Raw archives hold a few impossible speeds, which are left out."""
    impossible = (speed_m_per_s < 0) | (speed_m_per_s > _HIGHEST_M_PER_S)
    if impossible.any():
        first = int(impossible.argmax())
        cause = f"{quoted(table.cells[column][first])} is no possible wind speed"
        warn_input(
            f"{table.error(first, column, cause)}; {impossible.sum()} such reading(s) count as missing"
        )
    speed = np.where(impossible, np.nan, speed_m_per_s)
    parts = [
        hourly_means(times[rows], pd.DataFrame({station: speed[rows]}))
        for station, rows in rows_by_name(stations, table.source).items()
    ]
    return pd.concat(parts, axis=1, sort=True)
