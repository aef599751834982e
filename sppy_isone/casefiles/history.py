"""A history as the wide tables `forecasts.csv` and `actuals.csv`, both ways."""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sppy_isone import limits
from sppy_isone.casefiles import layout
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, quoted, suggestion, warn_input
from sppy_isone.outputs.writing import csv_bytes
from sppy_isone.system.case import Case, Floats, HourlyKey
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.history import History, date_of, paired_series
from sppy_isone.system.history_rules import HistoryFault, check_history, varying_columns
from sppy_isone.tables.columns import Table
from sppy_isone.tables.spelling import as_date, heading_key, match_names
from sppy_isone.tables.wide import read_wide_table

_TABLES = ("zones", *KINDS)
_NO_READING = ("na", "n/a", "#n/a", "nan", "null")


@dataclass(frozen=True)
class _File:
    source: str
    series: dict[HourlyKey, Floats]
    headings: dict[HourlyKey, str]
    row_numbers: NDArray[np.int64]
    """For each hour of the history; 0 where the file has no row."""


def with_history(case: Case, folder: Path) -> Case:
    """The case with the history in its folder, checked, if there is one."""
    forecasts_path, actuals_path = (layout.find_table(folder, table) for table in layout.HISTORY)
    if forecasts_path is None:
        if actuals_path:
            raise InputError(f"{actuals_path}: actuals need their forecasts, in {layout.FORECASTS.file_name}")
        return case
    start, forecasts = _read_forecasts(case, forecasts_path)
    if actuals_path:
        actuals = _read_actuals(case, actuals_path, start, forecasts)
    else:
        warn_input(f"{folder} has no {layout.ACTUALS.file_name}, so the forecasts stand in for all actuals")
        actuals = replace(forecasts, series={})
    case = replace(case, history=History.from_series(start, case.zones, forecasts.series, actuals.series))
    try:
        check_history(case)
    except HistoryFault as fault:
        file = forecasts if fault.part == "forecast" else actuals
        column = f", column {file.headings[fault.key]}" if fault.key in file.headings else ""
        raise InputError(f"{file.source}, row {file.row_numbers[fault.hour]}{column}: {fault}") from None
    return case


def history_files(case: Case, folder: Path) -> dict[Path, bytes]:
    """The content of both tables, if the case has a history. What had no real actual is left out."""
    if case.history is None:
        return {}
    history, pairs = case.history, paired_series(case)
    nothing = np.zeros(history.hours)
    pairs = pairs or {("zones", case.zones[0], "load_mw"): (nothing, nothing)}
    limits.require_at_most((len(pairs) + 1) * (history.hours + 1), limits.MAX_CELLS, "cells", "the history")
    forecasts = {key: forecast for key, (forecast, _) in pairs.items()}
    actuals = {
        key: np.where(is_missing, math.nan, actual)
        for key, (_, actual) in pairs.items()
        if not np.all(is_missing := history.missing.get(key, False))
    }
    return {
        folder / table.file_name: csv_bytes(
            [*table.columns, *(_heading(case, key) for key in series)], _rows(case, list(series.values()))
        )
        for table, series in ((layout.FORECASTS, forecasts), (layout.ACTUALS, actuals))
    }


def _rows(case: Case, columns: Sequence[Floats]) -> Iterator[list[object]]:
    for hour, values in enumerate(np.array(columns, dtype=float).T):
        day, hour_of_day = divmod(hour, case.hours_per_day)
        if not np.isnan(values).all():
            cells = [None if math.isnan(v) else int(v) if v.is_integer() else v for v in values.tolist()]
            yield [date_of(case, day).isoformat(), hour_of_day + 1, *cells]


def _heading(case: Case, key: HourlyKey) -> str:
    table, name, column = key
    is_ambiguous = sum(name in case.rows(other) for other in _tables_with(column)) > 1
    return f"{name}:{table}.{column}" if is_ambiguous else f"{name}:{column}"


def _tables_with(column: str) -> list[str]:
    return [table for table in _TABLES if column in varying_columns(table)]


def _read_forecasts(case: Case, path: Path) -> tuple[datetime.date, _File]:
    table = read_wide_table(path, layout.FORECASTS.columns, names=("date",))
    headings = _headings(case, table)
    if not len(table) or not headings:
        raise InputError(f"{table.source}: it needs rows, and a column such as {case.zones[0]}:load_mw")
    hours = _hours(table, case.hours_per_day)
    first_day = int(hours.min()) // case.hours_per_day
    start, hours = datetime.date.fromordinal(first_day), hours - first_day * case.hours_per_day
    order = np.argsort(hours)
    gaps = np.flatnonzero(hours[order] != np.arange(len(hours)))
    if gaps.size or len(hours) % case.hours_per_day:
        absent = int(gaps[0]) if gaps.size else len(hours)
        day, hour = divmod(absent, case.hours_per_day)
        raise InputError(
            f"{table.source}, near row {table.row_numbers[order[min(absent, len(order) - 1)]]}: "
            f"there is no row for {start + datetime.timedelta(day)}, hour {hour + 1}; forecasts must cover "
            f"whole days in a row, each of hours_per_day = {case.hours_per_day}"
        )
    limits.require_at_most(len(hours), limits.MAX_HOURS, "hours", table.source)
    limits.require_at_most(len(hours) * len(case.zones), limits.MAX_CELLS, "zone-hours", table.source)
    series = {key: table.numbers(heading)[order] for key, heading in headings.items()}
    return start, _File(table.source, series, headings, np.array(table.row_numbers)[order])


def _read_actuals(case: Case, path: Path, start: datetime.date, forecasts: _File) -> _File:
    table = read_wide_table(path, layout.ACTUALS.columns, names=("date",))
    hours = _hours(table, case.hours_per_day) - start.toordinal() * case.hours_per_day
    row_numbers = np.zeros_like(forecasts.row_numbers)
    has_forecast = (hours >= 0) & (hours < len(row_numbers))
    if not has_forecast.all():
        first = table.row_numbers[int(has_forecast.argmin())]
        warn_input(
            f"{table.source}: {np.sum(~has_forecast):,} rows with no forecast are ignored, first row {first}"
        )
    row_numbers[hours[has_forecast]] = np.array(table.row_numbers, dtype=np.int64)[has_forecast]
    headings, series = _headings(case, table), {}
    for key, heading in headings.items():
        if key not in forecasts.series:
            raise InputError(f"{table.source}, column {heading}: {forecasts.source} has no such column")
        series[key] = np.full(len(row_numbers), math.nan)
        series[key][hours[has_forecast]] = table.numbers_with_gaps(heading, _NO_READING)[has_forecast]
    return _File(table.source, series, headings, row_numbers)


def _hours(table: Table, hours_per_day: int) -> NDArray[np.int64]:
    """Each row's hour, counted from the calendar's first."""
    hour = table.integers("hour")
    for index in np.flatnonzero((hour < 1) | (hour > hours_per_day))[:1].tolist():
        raise table.error(index, "hour", f"hours run from 1 to {hours_per_day}, but this is {hour[index]}")
    hours = _ordinals(table) * hours_per_day + hour - 1
    order = np.argsort(hours, kind="stable")
    for repeat in np.flatnonzero(np.diff(hours[order]) == 0)[:1].tolist():
        first, again = order[repeat : repeat + 2].tolist()
        raise table.error(again, "hour", f"this date and hour are already in row {table.row_numbers[first]}")
    return hours


def _ordinals(table: Table) -> NDArray[np.int64]:
    """A spreadsheet may have respelled the dates, with either the month or the day first."""
    texts = table.texts("date")
    readings = [{text: as_date(text, order) for text in dict.fromkeys(texts)} for order in ("%m %d", "%d %m")]
    best, other = sorted(readings, key=lambda dates: list(dates.values()).count(None))
    ordinals, is_doubtful = {}, None not in other.values()
    for text, date in best.items():
        if date is None or (is_doubtful and date != other[text]):
            cause = "is not a date" if date is None else "may have its month or its day first"
            raise table.error(texts.index(text), "date", f"{quoted(text)} {cause}; write YYYY-MM-DD")
        ordinals[text] = date.toordinal()
    return np.array([ordinals[text] for text in texts], dtype=np.int64)


def _headings(case: Case, table: Table) -> dict[HourlyKey, str]:
    headings: dict[HourlyKey, str] = {}
    for heading in table.cells:
        if heading not in layout.FORECASTS.columns:
            where = f"{table.source}, header, column {heading}"
            if (key := _series_key(case, heading, where)) in headings:
                raise InputError(f"{where}: the column {headings[key]} is the same series")
            headings[key] = heading
    return headings


def _series_key(case: Case, heading: str, where: str) -> HourlyKey:
    """From NAME:COLUMN, or NAME:TABLE.COLUMN where two tables have both."""
    name, _, quantity = (part.strip() for part in heading.rpartition(":"))
    if not name:
        raise InputError(
            f"{where}: a heading is a name, a colon and a quantity, such as {case.zones[0]}:load_mw"
        )
    meant = [
        (table, column)
        for table in _TABLES
        for column in varying_columns(table)
        if heading_key(quantity) in (heading_key(column), heading_key(table + column))
    ]
    if not meant:
        known = dict.fromkeys(column for table in _TABLES for column in varying_columns(table))
        hint = suggestion(quantity, known) or f"; it can give {listing(known, 40)}"
        raise InputError(f"{where}: a history cannot give {quoted(quantity)}{hint}")
    keys = [(table, name, column) for table, column in meant if name in case.rows(table)] or [
        (table, case.names(table)[place], column)
        for table, column in meant
        for place in match_names([name], case.names(table)).values()
    ]
    if not keys:
        hint = suggestion(name, (known for table, _ in meant for known in case.names(table)))
        raise InputError(f"{where}: {quoted(name)} is not among the {' or '.join(t for t, _ in meant)}{hint}")
    if len(keys) > 1:
        raise InputError(f"{where}: write {' or '.join(f'{n}:{t}.{c}' for t, n, c in keys)}")
    return keys[0]
