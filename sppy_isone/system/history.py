"""A case's history: what was forecast for each hour of many days, and what then happened."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sppy_isone.errors import InputError
from sppy_isone.notices import quoted
from sppy_isone.system.arrays import Floats
from sppy_isone.system.case_tables import CaseTables
from sppy_isone.system.scenario import ZONE_COLUMNS, HourlyKey, Scenario

Series: TypeAlias = Mapping[HourlyKey, Floats]
"""Values by hour. A zone's are keyed as equipment's are: ("zones", "North", "load_mw")."""
Date: TypeAlias = datetime.date | str


@dataclass(frozen=True, eq=False)
class History:
    """Whole days in a row, each of the case's `hours_per_day`."""

    start: datetime.date
    forecast: Scenario
    actual: Scenario
    missing: Mapping[HourlyKey, NDArray[np.bool_]] = field(default_factory=dict)
    """The hours in which each series had no real actual. There, `actual` repeats the forecast."""

    @property
    def hours(self) -> int:
        return int(self.forecast.load_mw.shape[1])

    @staticmethod
    def from_series(
        start: datetime.date, zones: Sequence[str], forecasts: Series, actuals: Series
    ) -> "History":
        """The forecast stands in for an actual that is NaN or left out. A zone with no series has 0."""
        if not forecasts:
            raise InputError("a history needs at least one series of forecasts")
        hours = len(next(iter(forecasts.values())))
        for key, values in (*forecasts.items(), *actuals.items()):
            if key not in forecasts:
                raise InputError(f"the history has actuals of {key}, but no forecast")
            if np.shape(values) != (hours,):
                raise InputError(f"the history's series {key} must be {hours} numbers, as the first is")
            if key[0] == "zones" and (key[1] not in zones or key[2] not in ZONE_COLUMNS):
                raise InputError(f"the history's series {key} must name a zone and one of {ZONE_COLUMNS}")
        # Series with no actuals share their arrays, which saves memory here and between MPI ranks.
        always, missing, filled = np.ones(hours, dtype=bool), {}, {}
        for key, forecast in forecasts.items():
            is_missing = np.isnan(actuals[key]) if key in actuals else always
            if is_missing.all():
                missing[key] = always
                continue
            filled[key] = np.where(is_missing, forecast, actuals[key])
            if is_missing.any():
                missing[key] = is_missing
        nothing = np.zeros((len(zones), hours))
        predicted = with_series(Scenario("forecast", 1.0, nothing, nothing), zones, forecasts)
        return History(
            start, predicted, with_series(replace(predicted, name="actual"), zones, filled), missing
        )

    def known_before(self, hour: int, zones: Sequence[str]) -> "History":
        """A copy in which the forecast stands in for every actual from this hour on, counted from 0."""
        forecasts = {key: values.copy() for key, values in series_of(self.forecast, zones).items()}
        is_later = np.arange(self.hours) >= hour
        actuals = {
            key: np.where(is_later | self.missing.get(key, False), np.nan, values)
            for key, values in series_of(self.actual, zones).items()
            if key in forecasts
        }
        return History.from_series(self.start, zones, forecasts, actuals)


class DatedCase(CaseTables):
    """The part of a `Case` that ties its days to dates."""

    history: History | None


def series_of(scenario: Scenario, zones: Sequence[str]) -> dict[HourlyKey, Floats]:
    """Every series of a scenario, those of its zones first."""
    zonal = {
        ("zones", zone, column): array[row]
        for column, array in scenario.zone_arrays.items()
        for row, zone in enumerate(zones)
    }
    return zonal | {key: np.asarray(values, dtype=float) for key, values in scenario.hourly.items()}


def with_series(scenario: Scenario, zones: Sequence[str], series: Series) -> Scenario:
    """The scenario with these series in place of its own."""
    rows = {zone: row for row, zone in enumerate(zones)}
    arrays, hourly = {}, dict(scenario.hourly)
    for (table, name, column), values in series.items():
        if table != "zones":
            hourly[table, name, column] = np.asarray(values, dtype=float)
            continue
        if column not in arrays:
            own = getattr(scenario, column)
            arrays[column] = np.zeros(scenario.load_mw.shape) if own is None else own.astype(float)
        arrays[column][rows[name]] = values
    return replace(scenario, hourly=hourly, **arrays)  # type: ignore[arg-type]


def paired_series(case: DatedCase) -> dict[HourlyKey, tuple[Floats, Floats]]:
    """The forecast and the actual of each series in the history, without zones' series that are always 0."""
    history = history_of(case)
    actuals = series_of(history.actual, case.zones)
    return {
        key: (forecast, actuals[key])
        for key, forecast in series_of(history.forecast, case.zones).items()
        if key[0] != "zones" or forecast.any() or actuals[key].any()
    }


def history_of(case: DatedCase) -> History:
    if case.history is None:
        raise InputError(
            f"case {case.name!r} has no history, so it has no dates; "
            "add forecasts.csv and actuals.csv to its folder, as docs/history.md shows"
        )
    return case.history


def date_of(case: DatedCase, day: int) -> datetime.date:
    """The date of a day of the history, counted from 0."""
    return history_of(case).start + datetime.timedelta(day)


def day_of(case: DatedCase, date: Date) -> int:
    """A date's day in the history, counted from 0."""
    history = history_of(case)
    try:
        ordinal = (datetime.date.fromisoformat(date) if isinstance(date, str) else date).toordinal()
    except (ValueError, AttributeError):
        raise InputError(f"{quoted(date)} is not a date of the form YYYY-MM-DD") from None
    day, days = ordinal - history.start.toordinal(), history.hours // case.timeline.steps_per_day
    if not 0 <= day < days:
        raise InputError(
            f"the history of case {case.name!r} runs from {history.start} to {date_of(case, days - 1)}, "
            f"so it does not have {date}"
        )
    return day
