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
from sppy_isone.casefiles.hours import hour_numbers
from sppy_isone.casefiles.records import read_series
from sppy_isone.casefiles.rows import refuse_repeats
from sppy_isone.casefiles.series import MEGAWATTS
from sppy_isone.casefiles.series_headings import heading_of, read_headings
from sppy_isone.errors import InputError
from sppy_isone.notices import quoted, warn_input
from sppy_isone.outputs.writing import csv_bytes
from sppy_isone.system.case import Case, Floats, HourlyKey
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.history import History, date_of, paired_series
from sppy_isone.system.history_rules import HistoryFault, check_history
from sppy_isone.system.rules import CaseFault
from sppy_isone.tables.columns import Table
from sppy_isone.tables.days import as_date
from sppy_isone.tables.gaps import MISSING
from sppy_isone.tables.hour_labels import Edge
from sppy_isone.tables.reading import read_wide_table


@dataclass(frozen=True)
class _File:
    source: str
    series: dict[HourlyKey, Floats]
    headings: dict[HourlyKey, str]
    row_numbers: NDArray[np.int64]
    """The file's row for each hour of the history, or 0 where it has none."""
    edge: Edge | None = None
    """Which end of an hour the file's times mark, if it has times."""


def with_history(case: Case, folder: Path) -> Case:
    """The case with the history in its folder, checked, if there is one."""
    forecasts_path, actuals_path = (layout.find_table(folder, table) for table in layout.HISTORY)
    read = _read_forecasts(case, forecasts_path)
    table = _open(actuals_path)
    if read is None:
        if table:
            raise InputError(f"{actuals_path}: actuals need their forecasts, in {layout.FORECASTS.file_name}")
        if forecasts_path:
            warn_input(f"{forecasts_path} has no rows, so the case is read without a history")
        return case
    start, forecasts = read
    if table:
        actuals = _read_actuals(case, table, start, forecasts)
    else:
        lack = (
            f"{actuals_path} has no rows" if actuals_path else f"{folder} has no {layout.ACTUALS.file_name}"
        )
        warn_input(f"{lack}, so the forecasts stand in for all actuals")
        actuals = replace(forecasts, series={})
    case = replace(case, history=History.from_series(start, case.zones, forecasts.series, actuals.series))
    try:
        check_history(case)
    except HistoryFault as fault:
        file = forecasts if fault.part == "forecast" else actuals
        column = f", column {file.headings[fault.key]}" if fault.key in file.headings else ""
        if file is actuals and (fault.key not in file.series or np.isnan(file.series[fault.key][fault.hour])):
            column += ", where the forecast stands in"
        raise InputError(f"{file.source}, row {file.row_numbers[fault.hour]}{column}: {fault}") from None
    except CaseFault as fault:
        raise InputError(f"{forecasts.source}, header, column {fault.column}: {fault}") from None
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
            [*table.columns, *(heading_of(case, key) for key in series)], _rows(case, list(series.values()))
        )
        for table, series in ((layout.FORECASTS, forecasts), (layout.ACTUALS, actuals))
    }


def _rows(case: Case, columns: Sequence[Floats]) -> Iterator[list[object]]:
    for hour, values in enumerate(np.array(columns, dtype=float).T):
        day, hour_of_day = divmod(hour, case.hours_per_day)
        if not np.isnan(values).all():
            cells = [None if math.isnan(v) else int(v) if v.is_integer() else v for v in values.tolist()]
            yield [date_of(case, day).isoformat(), hour_of_day + 1, *cells]


def _open(path: Path | None) -> Table | None:
    """The table, if there is a file. Like None, a table with no rows is false."""
    return read_wide_table(path, layout.FORECASTS.columns, names=("date",), refuse_cut=True) if path else None


def _series(
    case: Case, table: Table, gaps: Sequence[str]
) -> tuple[dict[HourlyKey, str], dict[HourlyKey, Floats]]:
    """Each series' heading, and its values by row, with NaN for the words in `gaps`."""
    headings, series = read_headings(case, table), {}
    # What a spare column holds says nothing about the decimal mark.
    table = replace(table, cells={heading: table.cells[heading] for heading in headings.values()})
    for key, heading in headings.items():
        column = MEGAWATTS if key[0] == "zones" else KINDS[key[0]].columns[key[2]]
        if key[2] == "curtailable_mw" and not gaps:  # As in series.csv, an empty cell is 0.
            series[key] = np.nan_to_num(read_series(column, table, heading))
        else:
            series[key] = read_series(column, table, heading, gaps)
    return headings, series


def _read_forecasts(case: Case, path: Path | None) -> tuple[datetime.date, _File] | None:
    """The first date and the series, or None if there are no rows."""
    if not (table := _open(path)):
        return None
    hours, edge = _hours(table, case.hours_per_day)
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
    headings, series = _series(case, table, gaps=())
    if not headings:
        raise InputError(f"{table.source}: it needs a column such as {case.zones[0]}:load_mw")
    for values in series.values():
        values[:] = values[order]
    return start, _File(table.source, series, headings, np.array(table.row_numbers)[order], edge)


def _read_actuals(case: Case, table: Table, start: datetime.date, forecasts: _File) -> _File:
    hours = _hours(table, case.hours_per_day, forecasts.edge)[0] - start.toordinal() * case.hours_per_day
    row_numbers = np.zeros_like(forecasts.row_numbers)
    has_forecast = (hours >= 0) & (hours < len(row_numbers))
    if not has_forecast.all():
        first = table.row_numbers[int(has_forecast.argmin())]
        warn_input(
            f"{table.source}: {np.sum(~has_forecast):,} rows with no forecast are ignored, first row {first}"
        )
        table = table.only_rows(has_forecast)
    hours = hours[has_forecast]
    row_numbers[hours] = table.row_numbers
    headings, series = _series(case, table, gaps=("", *MISSING))
    for key, values in series.items():
        if key not in forecasts.series:
            raise InputError(f"{table.source}, column {headings[key]}: {forecasts.source} has no such column")
        series[key] = np.full(len(row_numbers), math.nan)
        series[key][hours] = values
    return _File(table.source, series, headings, row_numbers)


def _hours(
    table: Table, hours_per_day: int, usual_edge: Edge | None = None
) -> tuple[NDArray[np.int64], Edge | None]:
    """Each row's hour, counted from the calendar's first, and which end of it the file's times mark."""
    hour, edge = hour_numbers(table, hours_per_day, usual_edge)
    for index in np.flatnonzero((hour < 1) | (hour > hours_per_day))[:1].tolist():
        raise table.error(index, "hour", f"hours run from 1 to {hours_per_day}, but this is {hour[index]}")
    hours = _ordinals(table) * hours_per_day + hour - 1
    refuse_repeats(table, "hour", hours, lambda _: "this date and hour are already")
    return hours, edge


def _ordinals(table: Table) -> NDArray[np.int64]:
    """A spreadsheet may have respelled the dates, with either the month or the day first."""
    texts = table.texts("date")
    readings = [{text: as_date(text, first) for text in dict.fromkeys(texts)} for first in (True, False)]
    best, other = sorted(readings, key=lambda dates: list(dates.values()).count(None))
    ordinals, is_doubtful = {}, None not in other.values()
    for text, date in best.items():
        if date is None or (is_doubtful and date != other[text]):
            cause = "is not a date" if date is None else "may have its month or its day first"
            raise table.error(texts.index(text), "date", f"{quoted(text)} {cause}; write YYYY-MM-DD")
        ordinals[text] = date.toordinal()
    return np.array([ordinals[text] for text in texts], dtype=np.int64)
