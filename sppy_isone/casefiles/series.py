"""Reading the scenarios of a case: their probabilities, and their values by zone and hour."""

import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from sppy_isone.casefiles.hours import read_hours
from sppy_isone.casefiles.records import read_series
from sppy_isone.casefiles.rows import refuse_repeats
from sppy_isone.errors import InputError
from sppy_isone.notices import warn_input
from sppy_isone.system.case import Floats, Scenario
from sppy_isone.system.kind import Column
from sppy_isone.system.validate import PROBABILITY_TOLERANCE
from sppy_isone.tables.columns import Table

MEGAWATTS = Column("A zone's load or wind, or a reserve.")

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_RATIO = re.compile(r"(\d{1,15}) */ *([1-9]\d{0,14})")


def read_scenarios(scenarios: Table, series: Table, zones: Sequence[str]) -> tuple[Scenario, ...]:
    names = scenarios.texts("scenario")
    probabilities = _probabilities(scenarios)
    scenario = series.references("scenario", names, "the scenarios table")
    zone = series.references("zone", zones, "the zones of case.toml")
    hour = read_hours(series)
    shape = (len(names), len(zones), int(hour.max()))

    def describe(place: int) -> str:
        s, z, t = map(int, np.unravel_index(place, shape))
        return f"scenario {names[s]!r}, zone {zones[z]!r}, hour {t + 1}"

    order = _one_row_each(series, np.ravel_multi_index((scenario, zone, hour - 1), shape), shape, describe)
    load, wind = (read_series(MEGAWATTS, series, c, ())[order].reshape(shape) for c in ("load_mw", "wind_mw"))
    curtailable: list[Floats | None] = [None] * len(names)
    if "curtailable_mw" in series:
        given = read_series(MEGAWATTS, series, "curtailable_mw")[order].reshape(shape)
        curtailable = [None if np.isnan(part).all() else np.nan_to_num(part) for part in given]
    names = _restore_dates(names, series.texts("scenario"), order.reshape(shape)[:, 0, 0])
    return tuple(map(Scenario, names, probabilities, load, wind, curtailable))


def read_reserves(table: Table, hours: int) -> tuple[float, ...]:
    if not len(table):
        return ()
    hour = read_hours(table, hours)
    order = _one_row_each(table, hour - 1, (hours,), lambda place: f"hour {place + 1}")
    return tuple(read_series(MEGAWATTS, table, "reserve_mw", ())[order].tolist())


def _one_row_each(
    table: Table, places: NDArray[np.int64], shape: tuple[int, ...], describe: Callable[[int], str]
) -> NDArray[np.int64]:
    """The order of records that fills an array of `shape`, given the place in it that each one names."""
    order = refuse_repeats(table, "hour", places, lambda place: f"{describe(place)} is already")
    if absent := math.prod(shape) - len(places):
        gaps = np.flatnonzero(places[order] != np.arange(len(order)))
        last = table.row_numbers[int(np.argmax(places % shape[-1]))]
        raise InputError(
            f"{table.source}: there is no row for {describe(int(gaps[0]) if gaps.size else len(order))} "
            f"({absent:,} missing in all; row {last} has the latest hour)"
        )
    return order


def _restore_dates(names: list[str], series_names: list[str], first_rows: NDArray[np.int64]) -> list[str]:
    """A spreadsheet respells dates in the file it saves; the other file still has the name as it was."""
    spellings = [series_names[row] for row in first_rows]
    return [
        other if _ISO_DATE.fullmatch(other) else name for name, other in zip(names, spellings, strict=True)
    ]


def _probabilities(table: Table) -> list[float]:
    ratios = {r[0]: int(r[1]) / int(r[2]) for r in map(_RATIO.fullmatch, table.texts("probability")) if r}
    values: list[float] = table.numbers_or_words("probability", ratios, is_fraction=True).tolist()
    total = math.fsum(values)
    if abs(total - 1) <= PROBABILITY_TOLERANCE or min(values) < 0:
        return values
    # Spreadsheets drop final zeros, so the longest value shows the digits. Assume at least two.
    digits = max(2, *(-int(Decimal(f"{value:.15g}").as_tuple().exponent) for value in values))
    if total == 0 or abs(total - 1) > len(values) * 0.5 * 10.0**-digits + PROBABILITY_TOLERANCE:
        raise InputError(
            f"{table.source}, column probability: the values sum to {total:.10g}, "
            "which is further from 1 than rounding explains"
        )
    warn_input(f"{table.source}: the probabilities sum to {total:.10g}, so they were scaled to sum to 1")
    return [value / total for value in values]
