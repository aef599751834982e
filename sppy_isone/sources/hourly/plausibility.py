"""Readings that cannot be right, or are unlikely to be.

What cannot be a reading counts as missing. What is only unlikely is kept, since blackouts and storms do
happen. Both get a warning that names the rows.
"""

import numpy as np
import pandas as pd

from sppy_isone.notices import listing, quoted, warn_input
from sppy_isone.sources.hourly.series import SPEED, Quantity, hourly_means, rows_by_name, side_by_side
from sppy_isone.system.case import Floats
from sppy_isone.tables.gaps import missing_codes, true_runs
from sppy_isone.tables.reading import Table

_HIGHEST_M_PER_S = 75.0
_SPEED_JUMP_M_PER_S = 20.0
_GALE_M_PER_S = 15.0
_STUCK_H: dict[Quantity, int] = {"load_mw": 6, "wind_mw": 12, "solar_mw": 12, SPEED: 24}
_LONGEST_CALM_H = 72
_HOUR = np.timedelta64(1, "h")


def station_hours(
    table: Table, column: str, stations: list[str], times: pd.DatetimeIndex, speed_m_per_s: Floats
) -> dict[Quantity, pd.DataFrame]:
    """A weather station file's checked speeds, as hourly means with a column a station."""
    speed = without_impossible(table, column, speed_m_per_s)
    means = {}
    for station, rows in rows_by_name(stations, table.source).items():
        warn_of_implausible(table, column, SPEED, rows, times[rows], speed[rows])
        means[station] = hourly_means(times[rows], speed[rows])
    return {SPEED: side_by_side(means, SPEED, table.source)}


def without_impossible(table: Table, column: str, speed_m_per_s: Floats) -> Floats:
    impossible = (speed_m_per_s < 0) | (speed_m_per_s > _HIGHEST_M_PER_S)
    return _as_missing(table, column, speed_m_per_s, impossible, "is no possible wind speed")


def without_codes(table: Table, column: str, values: Floats) -> Floats:
    """The values with NaN for marks such as -999 and 9999999."""
    cause = "is implausible, and is taken for a missing-value code"
    return _as_missing(table, column, values, missing_codes(values), cause)


def _as_missing(table: Table, column: str, values: Floats, faulty: np.ndarray, cause: str) -> Floats:
    if faulty.any():
        first = int(faulty.argmax())
        rows = listing(table.row_numbers[row] for row in np.flatnonzero(faulty).tolist())
        problem = table.error(first, column, f"{quoted(table.cells[column][first].strip())} {cause}")
        warn_input(f"{problem}; {faulty.sum()} such reading(s) count as missing, in row(s) {rows}")
    return np.where(faulty, np.nan, values)


def warn_of_implausible(
    table: Table, column: str, quantity: Quantity, rows: np.ndarray, times: pd.DatetimeIndex, values: Floats
) -> None:
    """Names the dropouts, spikes and stuck values of one zone or station, which come from `rows`."""
    order = np.argsort(times.to_numpy("datetime64[s]"), kind="stable")
    order = order[~np.isnan(values[order])]
    if len(order) < 3:
        return
    rows, times, values = rows[order], times[order], values[order]
    test = {"load_mw": _load_outliers, SPEED: _speed_outliers}.get(quantity, _output_outliers)
    dropouts, spikes = test(values)
    found = [(*run, "a dropout to") for run in true_runs(dropouts)]
    found += [(*run, "a spike to") for run in true_runs(spikes)]
    found += [(*run, "stuck at") for run in _stuck_runs(quantity, times, values) if not dropouts[run[0]]]

    def described(first: int, end: int, what: str) -> str:
        length = f" for {end - first} readings from" if end - first > 1 else " in"
        where = f"row {table.row_numbers[rows[first]]} ({times[first].floor('h'):%Y-%m-%d %H:%M} UTC)"
        return f"{what} {table.cells[column][rows[first]].strip()}{length} {where}"

    if found:
        warn_input(
            f"{table.source}, column {column}: implausible {quantity}: "
            f"{listing(described(*run) for run in sorted(found))}. "
            "The readings are kept; empty a cell to have it count as missing"
        )


def _load_outliers(values: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Load moves slowly and is never near zero. A run is judged by the readings around it, or by all."""
    if not (values > 0).any():
        return np.zeros(len(values), bool), np.zeros(len(values), bool)
    usual = np.median(values[values > 0])
    local = pd.Series(np.where(values > 0, values, np.nan)).rolling(7, min_periods=1, center=True).median()
    lower, higher = _neighbours(values)
    is_steady = higher < 1.3 * lower
    dropouts = (values < usual / 20) | (values < local.to_numpy() / 3) | (is_steady & (values < 0.6 * lower))
    spikes = (values > 10 * usual) | (values > 2.5 * local.to_numpy()) | (is_steady & (values > 1.5 * higher))
    return dropouts, spikes


def _output_outliers(values: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Wind and sun do come and go, so only a leap out of the series' own range counts."""
    high = np.quantile(values[values > 0], 0.9, method="lower") if (values > 0).any() else np.inf
    lower, higher = _neighbours(values)
    dropouts = (values < -high / 4) | ((values <= 0) & (lower > 0.75 * high))
    return dropouts, (values > 3 * high) & ((values > 5 * higher) | (values > 100 * high))


def _speed_outliers(values: Floats) -> tuple[np.ndarray, np.ndarray]:
    lower, higher = _neighbours(values)
    return (values == 0) & (lower > _GALE_M_PER_S), values > higher + _SPEED_JUMP_M_PER_S


def _neighbours(values: Floats) -> tuple[Floats, Floats]:
    """The lower and the higher of the readings before and after each. NaN at either end."""
    padded = np.pad(values, 1, constant_values=np.nan)
    return np.minimum(padded[:-2], padded[2:]), np.maximum(padded[:-2], padded[2:])


def _stuck_runs(quantity: Quantity, times: pd.DatetimeIndex, values: Floats) -> list[tuple[int, int]]:
    """Long runs of one value in a series that otherwise moves. A flat or stepped series is meant so."""
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    ends = np.append(starts[1:], len(values))
    instants, level = times.to_numpy("datetime64[s]"), values[starts]
    hours = np.minimum((instants[ends - 1] - instants[starts]) / _HOUR + 1, ends - starts)
    stuck = hours >= _STUCK_H[quantity]
    if quantity == SPEED:
        stuck &= (level > 0) | (hours >= _LONGEST_CALM_H)
    elif quantity != "load_mw":  # A plant may rest, or run at its rating, for days.
        stuck &= (level > 0) & (level < values.max())
    if 2 * stuck.sum() >= len(starts):
        return []
    return list(zip(starts[stuck].tolist(), ends[stuck].tolist(), strict=True))
