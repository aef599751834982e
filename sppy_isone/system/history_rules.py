"""The limits that a history's series keep. Scenarios made from a history are held to the same ones."""

import datetime
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, warn_input
from sppy_isone.system.case import Case, Floats, HourlyKey, Scenario
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.equipment.stores import unreachable_levels
from sppy_isone.system.equipment_rules import hourly_numbers, resolve_key
from sppy_isone.system.history import History, Series, date_of, history_of, series_of
from sppy_isone.system.rules import Place, check_zone_arrays
from sppy_isone.system.scenario import ZONE_COLUMNS

_LEAST_POSITIVE = 1e-9
CURTAILABLE_TOLERANCE_MW = 1e-6


class HistoryFault(InputError):
    """A bad value. The reader of a folder adds the file, row and column."""

    def __init__(self, case: Case, part: str, key: HourlyKey, hour: int, cause: str) -> None:
        super().__init__(f"the {part} for {key[1]!r} on {_when(case, hour)}: {cause}")
        self.part, self.key, self.hour = part, key, hour

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return InputError, (str(self),)


class Limit(NamedTuple):
    is_upper: bool
    value: float | Floats
    source: str = ""


def varying_columns(table: str) -> list[str]:
    """The columns of `zones` or of an equipment table that a history may give."""
    if table == "zones":
        return list(ZONE_COLUMNS)
    return [name for name, column in KINDS[table].columns.items() if column.varies_by == "scenario"]


def series_limits(
    case: Case, key: HourlyKey, keys: Collection[HourlyKey], hours: NDArray[np.int64]
) -> list[Limit]:
    """The limits on a series in those hours of the history, apart from the other series, `keys`."""
    table, name, column = key
    found = [Limit(False, -limits.MAX_MAGNITUDE), Limit(True, limits.MAX_MAGNITUDE)]
    if table == "zones":
        return found + [Limit(False, 0.0)] * (column == "curtailable_mw")
    kind = KINDS[table]
    declared, record = kind.columns[column], case.records(table)[case.rows(table)[name]]
    if declared.may_be_unlimited:
        found = [limit for limit in found if limit.is_upper != (declared.no_limit > 0)]
    found += [
        Limit(False, _LEAST_POSITIVE if declared.is_positive else declared.least),
        Limit(True, declared.most),
    ]
    pairs = list(kind.ordered)
    if kind.rating and column in kind.rating:
        pairs.append(kind.rating)
        for is_upper, end in zip((False, True), kind.rating, strict=True):
            found.append(Limit(is_upper, getattr(record, end), f"the {end} of the {table} table"))
    for pair in dict.fromkeys(pairs):
        other = pair[column == pair[0]]
        if column in pair and (table, name, other) not in keys:
            own = getattr(record, other)
            shared = np.asarray(case.hourly.get((table, name, other), np.full(case.hours, own)), dtype=float)
            values = np.where(np.isnan(shared), own, shared)[hours % case.hours]
            found.append(Limit(column == pair[0], values, f"its {other}"))
    return found


def ordered_series(keys: Collection[HourlyKey]) -> Iterator[tuple[HourlyKey, HourlyKey]]:
    """Pairs of series, of which the first may not be above the second."""
    for table, name, column in keys:
        for low, high in [("curtailable_mw", "wind_mw")] if table == "zones" else KINDS[table].ordered:
            if column == low and (table, name, high) in keys:
                yield (table, name, low), (table, name, high)


def ceiling(key: HourlyKey, values: Floats) -> Floats:
    """The most that an ordered pair's upper series allows the lower. Negative wind has none to curtail."""
    return np.maximum(values, 0) if key[0] == "zones" else values


def check_history(case: Case) -> None:
    history = case.history
    if history is None:
        return
    if not isinstance(history, History) or type(history.start) is not datetime.date:
        raise InputError("history must be a History, whose start is a datetime.date")
    forecasts = _checked_series(case, history, "forecast", history.forecast)
    actuals = _checked_series(case, history, "actual", history.actual)
    if odd := forecasts.keys() ^ actuals.keys():
        raise InputError(f"the history has only one of a forecast and an actual for {listing(sorted(odd))}")
    for key, is_missing in history.missing.items():
        flags = np.asarray(is_missing)
        if key not in forecasts or flags.shape != (history.hours,) or flags.dtype != bool:
            raise InputError(
                f"the history's missing[{key}] must be {history.hours} booleans, for one of its series"
            )
    _check_values(case, "forecast", forecasts, history.hours)
    _check_values(case, "actual", actuals, history.hours)
    _check_equipment(case, forecasts)
    _warn_of_series_left_out(case, forecasts)


def _checked_series(case: Case, history: History, part: str, outcome: Scenario) -> Series:
    if not isinstance(outcome, Scenario):
        raise InputError(f"the history's {part} must be a Scenario")
    check_zone_arrays(case, outcome, history.forecast, f"the history's {part}")
    if not history.hours or history.hours % case.timeline.steps_per_day:
        raise InputError(f"the history's {history.hours} hours are not whole days of {case.hours_per_day}")
    limits.require_at_most(history.hours, limits.MAX_HOURS, "hours", "the history")
    for key, values in outcome.hourly.items():
        place = Place("history", (), f"the series {key!r} of the history's {part}")
        kind, column, _ = resolve_key(case, key, place)
        if column.name not in (allowed := varying_columns(kind.table)):
            raise place.fault("", f"the columns that a history may give are {listing(allowed, 20)}")
        hourly_numbers(values, history.hours, place)
    return series_of(outcome, case.zones)


def _check_values(case: Case, part: str, series: Series, hours: int) -> None:
    def require(key: HourlyKey, limit: Limit, tolerance: float = 0.0) -> None:
        values = series[key]
        is_within = values <= limit.value + tolerance if limit.is_upper else values >= limit.value
        if is_within.all():
            return
        hour = int(is_within.argmin())
        bound, source = np.broadcast_to(limit.value, hours)[hour], limit.source and f", {limit.source}"
        cause = f"but must be at {'most' if limit.is_upper else 'least'} {bound:.10g}{source}"
        cause = cause if np.isfinite(values[hour]) else "which is not a finite number"
        raise HistoryFault(case, part, key, hour, f"{key[2]} is {values[hour]:.10g}, {cause}")

    every_hour = np.arange(hours)
    for key in series:
        for limit in series_limits(case, key, series, every_hour):
            require(key, limit)
    for low, high in ordered_series(series):
        tolerance = CURTAILABLE_TOLERANCE_MW if low[0] == "zones" else 0.0
        require(low, Limit(True, ceiling(high, series[high]), f"its {high[2]}"), tolerance)
    for column in ("load_mw", "wind_mw"):
        keys = [("zones", zone, column) for zone in case.zones if series["zones", zone, column].min() < 0]
        for key in keys[:1]:
            hour = int(np.argmax(series[key] < 0))
            count = sum(int((series[own] < 0).sum()) for own in keys)
            warn_input(
                f"{column} is negative in {count:,} of the history's {part}s, first {series[key][hour]:.10g} "
                f"for {key[1]!r} on {_when(case, hour)}, and is used as given"
            )


def _check_equipment(case: Case, keys: Collection[HourlyKey]) -> None:
    """Applies the kinds' own checks on values by hour to the records that have a series."""
    for table, kind in KINDS.items():
        names = {name for its_table, name, _ in keys if its_table == table}
        if not names or not (kind.hourly_rules or table == "stores"):
            continue
        records: dict[str, Any] = {table: tuple(r for r in case.records(table) if r.name in names)}
        shared = {key: values for key, values in case.hourly.items() if key[0] == table and key[1] in names}
        part = as_scenarios(replace(case, hourly=shared, **records))
        if kind.hourly_rules:
            kind.hourly_rules(part)
        # Only a plan for that date is refused, and operation reaches it with another level.
        for scenario in part.scenarios if table == "stores" else ():
            for day, fault in islice(unreachable_levels(part, scenario, part.days), 1):
                warn_input(f"on {date_of(case, day)} of the history, from the initial state, {fault}")


def as_scenarios(case: Case) -> Case:
    """The history as a case with the scenarios `forecasts` and `actuals`, for checks on values by hour."""
    history = history_of(case)
    own_hours = np.arange(history.hours) % case.hours
    return replace(
        case,
        history=None,
        scenarios=(replace(history.forecast, name="forecasts"), replace(history.actual, name="actuals")),
        hourly={key: np.asarray(values, dtype=float)[own_hours] for key, values in case.hourly.items()},
    )


def _when(case: Case, hour: int) -> str:
    day, hour_of_day = divmod(hour, case.timeline.steps_per_day)
    return f"{date_of(case, day)}, hour {hour_of_day + 1}"


def _warn_of_series_left_out(case: Case, forecasts: Series) -> None:
    absent = {
        f"{key[1]}:{key[2]}": None
        for scenario in case.scenarios
        for key, values in series_of(scenario, case.zones).items()
        if key not in forecasts or (key[0] == "zones" and not forecasts[key].any())
        if key[0] != "zones" or values.any()
    }
    if absent:
        warn_input(
            f"the case's scenarios have {listing(absent)}, but its history has not; "
            "on a date of the history, a zone's value is then 0 and equipment has the value in its table"
        )
