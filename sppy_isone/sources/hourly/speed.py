"""What the readers of weather stations' own formats share."""

import pandas as pd

from sppy_isone.sources.hourly.plausibility import warn_of_implausible, without_impossible
from sppy_isone.sources.hourly.series import SPEED, Quantity, hourly_means, rows_by_name, side_by_side
from sppy_isone.system.case import Floats
from sppy_isone.tables.reading import Table


def station_hours(
    table: Table, column: str, stations: list[str], times: pd.DatetimeIndex, speed_m_per_s: Floats
) -> dict[Quantity, pd.DataFrame]:
    """Hourly means with a column a station."""
    speed = without_impossible(table, column, speed_m_per_s)
    means = {}
    for station, rows in rows_by_name(stations, table.source).items():
        warn_of_implausible(table, column, SPEED, rows, times[rows], speed[rows])
        means[station] = hourly_means(times[rows], speed[rows])
    return {SPEED: side_by_side(means, SPEED, table.source)}
