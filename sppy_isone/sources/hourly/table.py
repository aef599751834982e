"""Tables of load, wind, sun and wind speed, in any layout whose headings say what they hold."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, quoted, warn_input
from sppy_isone.sources.hourly.hour_ending import Placement
from sppy_isone.sources.hourly.iso_express import without_report_rows
from sppy_isone.sources.hourly.layout import by_kind, find_hourly_header, open_hourly_table
from sppy_isone.sources.hourly.names import row_names, with_total_named
from sppy_isone.sources.hourly.plausibility import warn_of_implausible, without_codes, without_impossible
from sppy_isone.sources.hourly.publishers import Publisher, publisher_of
from sppy_isone.sources.hourly.quantities import meaning_of
from sppy_isone.sources.hourly.series import (
    MAX_NAMES,
    QUANTITIES,
    SPEED,
    HourlySeries,
    Quantity,
    hourly_means,
    rows_by_name,
    side_by_side,
)
from sppy_isone.sources.hourly.time_columns import TimeColumns, find_time_columns, zone_in_titles
from sppy_isone.sources.hourly.timing import Clock, Timing, interval_hours
from sppy_isone.sources.hourly.value_columns import Hints, ValueColumn, choose_columns, zone_of
from sppy_isone.sources.new_england import SYSTEM, TIME_ZONE, ZONES
from sppy_isone.sources.time_zones import standard_time
from sppy_isone.sources.units import Unit, split_unit
from sppy_isone.system.case import Floats
from sppy_isone.tables.reading import Sheet, Table

_WORDS = {"load_mw": "load", "wind_mw": "wind output", "solar_mw": "solar output", SPEED: "wind speed"}
_MOST_NAMED = 40


@dataclass(frozen=True, eq=False)
class _Series:
    sheet: Sheet
    quantity: Quantity
    name: str
    """Empty if neither a heading nor a cell gives one."""
    readings: pd.Series


@dataclass
class _Notes:
    """What was left out or adjusted, gathered over all sheets so that each thing is said once."""

    ignored: list[str] = field(default_factory=list)
    clock_changes: list[tuple[str, str]] = field(default_factory=list)
    others: list[str] = field(default_factory=list)

    def lines(self) -> tuple[str, ...]:
        days: dict[str, list[str]] = {}
        for day, what in sorted(set(self.clock_changes)):
            days.setdefault(what, []).append(day)
        lines = [*self.others, *(f"{listing(days[what])}: {what}" for what in days)]
        if self.ignored:
            lines.append(f"ignored {_names(self.ignored)}: only actual load, wind and solar are read")
        return tuple(dict.fromkeys(lines))


def read_hourly(sheets: Sequence[Sheet], time_zone: str | None, zones: Sequence[str] = ()) -> HourlySeries:
    """Reads the sheets that have hourly rows. `zones` are names to look for besides New England's."""
    source = sheets[0].source.rpartition(", sheet ")[0] or sheets[0].source
    notes, found, is_report = _Notes(), [], False
    for whole in sheets:
        sheet, is_report = without_report_rows(whole)
        header = find_hourly_header(sheet)
        series = (
            [] if header is None else list(_read_sheet(sheet, header, is_report, time_zone, zones, notes))
        )
        found += series
        if not series and sheet.name and any(any(row) for row in sheet.rows):
            notes.others.append(f"ignored sheet {sheet.name!r}, which has no hourly load, wind or solar")
    if not found:
        others = f"; {_names(notes.ignored)} is something else" if notes.ignored else ""
        raise InputError(
            f"{source}: there is no column of real-time demand, wind or solar, and none for a zone{others}. "
            "Head a column that is one load_mw, wind_mw, solar_mw or wind_speed_m_per_s"
        )
    frames = {
        quantity: _frame(_named([s for s in found if s.quantity == quantity], zones), quantity, zones, source)
        for quantity in QUANTITIES
        if any(series.quantity == quantity for series in found)
    }
    filled = {quantity: frame for quantity, frame in frames.items() if not frame.empty} or frames
    for quantity in (quantity for quantity in frames if quantity not in filled):
        warn_input(f"{source}: every reading of {quantity} is missing")
    kind = f"{'workbook' if sheets[0].name else 'table'} of hourly {', '.join(_WORDS[q] for q in filled)}"
    return HourlySeries(source, "ISO Express report" if is_report else kind, filled, notes.lines())


def _read_sheet(
    sheet: Sheet, header: int, is_report: bool, time_zone: str | None, zones: Sequence[str], notes: _Notes
) -> Iterator[_Series]:
    table = open_hourly_table(sheet, header)
    limits.require_at_most(len(table.cells), 4 * MAX_NAMES, "columns", sheet.source)
    publisher, times = publisher_of(table.cells), find_time_columns(table)
    titles = [" ".join(row) for row in sheet.rows[:header]]
    by_sheet = meaning_of(sheet.name)
    hints = Hints(
        publisher, zones, quantity=None if by_sheet.name else by_sheet.quantity, unit=_unit_in(titles)
    )
    kinds = by_kind(table, publisher)
    # Where some rows say that they are load or wind, rows that say something else are neither.
    hints = replace(hints, may_assume_load=not any(meaning_of(kind).quantity for kind in kinds))
    for kind, part in kinds.items():
        headings = [h for h in part.cells if h not in times.headings and not (is_report and h.upper() == "H")]
        choice = choose_columns(part, headings, replace(hints, kind=kind))
        if not choice.columns:
            notes.ignored += [kind] if kind else headings
            continue
        others = [heading for heading in headings if all(heading != c.heading for c in choice.columns)]
        names, name_columns = row_names(part, times.headings, others)
        if unknown := [h for h in choice.unknown if h not in name_columns and any(part.cells[h])]:
            warn_input(f"{sheet.source}: ignored {_names(unknown)}, which is not a known zone or quantity")
        notes.ignored += [heading for heading in others if heading not in (*name_columns, *unknown)]
        clock = _clock(zone_in_titles(titles), publisher, time_zone, choice.columns, notes)
        for column, name, readings in _readings(part, times, publisher, clock, choice.columns, names, notes):
            yield _Series(sheet, column.quantity, name, readings)


def _unit_in(titles: Sequence[str]) -> Unit | None:
    units = {unit for title in titles if (unit := split_unit(title)[1]) and unit.measures != "speed"}
    return units.pop() if len(units) == 1 else None


def _clock(
    in_title: str | None,
    publisher: Publisher,
    given: str | None,
    columns: Sequence[ValueColumn],
    notes: _Notes,
) -> Clock:
    if in_title:
        notes.others.append(f"times are read as {in_title}, as the title says")
        return Clock(in_title, is_stated=True)
    # A recipe for Ontario names America/Toronto for its days, but the files there still keep standard time.
    if publisher.time_zone and (not given or standard_time(given) == publisher.time_zone):
        edge = ", at the end of each reading" if publisher.marks_end else ""
        notes.others.append(
            f"local times are read as {publisher.name} writes them: {publisher.time_zone}{edge}"
        )
        return Clock(publisher.time_zone, is_stated=True)
    is_weather = any(c.quantity == SPEED for c in columns) and all(c.quantity != "load_mw" for c in columns)
    return Clock(given or ("UTC" if is_weather else TIME_ZONE))


def _readings(
    table: Table,
    times: TimeColumns,
    publisher: Publisher,
    clock: Clock,
    columns: Sequence[ValueColumn],
    names: Sequence[str],
    notes: _Notes,
) -> Iterator[tuple[ValueColumn, str, pd.Series]]:
    """The hourly means of each column, for each of the rows' names."""
    values = {column: _values(table, column) for column in columns}
    loads = [column for column in columns if column.quantity == "load_mw"]
    totals = pd.DataFrame([values[column] for column in loads or columns]).T.sum(axis=1, min_count=1)
    groups = rows_by_name(names, table.source)
    placements = Timing(table, times, publisher, clock, groups, totals.to_numpy(), bool(loads)).placements()
    per_quantity = Counter(column.quantity for column in columns)
    for row_name, placement in placements.items():
        notes.clock_changes += placement.notes
        for column in columns:
            readings = values[column][placement.rows]
            if column.quantity == "load_mw":  # ISO New England's autumn row held two hours' load up to 2015.
                readings = readings * placement.shares
            if column.unit.measures == "energy":
                readings = readings / _lengths_h(table, column, placement, times)
            warn_of_implausible(
                table, column.heading, column.quantity, placement.rows, placement.times, readings
            )
            if row_name and per_quantity[column.quantity] == 1:
                name = row_name
            else:
                name = f"{row_name} {column.name}".strip() if len(groups) > 1 else column.name or row_name
            yield column, name, hourly_means(placement.times, readings)


def _values(table: Table, column: ValueColumn) -> Floats:
    """In MW, MWh or m/s."""
    values = table.numbers_with_gaps(column.heading)
    if column.quantity == SPEED:
        return without_impossible(table, column.heading, values * column.unit.scale)
    values = without_codes(table, column.heading, values)
    if column.quantity == "load_mw":  # A wind or solar plant at rest does draw a little power.
        table.refuse_where(column.heading, values < 0, "is a negative load")
    return values * column.unit.scale


def _lengths_h(table: Table, column: ValueColumn, placement: Placement, times: TimeColumns) -> Floats:
    lengths_h = interval_hours(placement.times)
    if lengths_h.min() > 1 and len(lengths_h) > 2 and times.stamp:
        raise InputError(
            f"{table.source}: column {column.heading} holds energy, but the rows are "
            f"{lengths_h.min():g} hours apart, so it gives no hour's power"
        )
    if len(lengths_h) == 1 and times.stamp:
        warn_input(f"{table.source}: a lone reading of {column.heading} is taken for a whole hour's energy")
    return np.minimum(lengths_h, 1.0)


def _named(found: Sequence[_Series], zones: Sequence[str]) -> Iterator[_Series]:
    """A series with no name takes its sheet's, as does a CSV file saved from a zone's sheet."""
    nameless = [series for series in found if not series.name]
    hours = [hour for series in nameless for hour in series.readings.index.to_numpy("datetime64[s]").tolist()]
    sheets_overlap = len(nameless) > 1 and len(set(hours)) < len(hours)  # Else they may be years or months.
    for series in found:
        label = series.name or series.sheet.name or Path(series.sheet.source).name.split(".")[0]
        if series.quantity == SPEED:
            name = label
        elif zone := zone_of(label, zones):
            name = zone
        elif series.name or (sheets_overlap and series.sheet.name):
            name = label
        else:
            name = SYSTEM
            if series.quantity == "load_mw" and len(found) == len(nameless):
                where = series.sheet.source
                warn_input(f"{where}: nothing names a zone, so the load is taken for the whole system's")
        yield replace(series, name=name)


def _frame(found: Iterable[_Series], quantity: Quantity, zones: Sequence[str], source: str) -> pd.DataFrame:
    by_name: dict[str, pd.Series] = {}
    for series in found:
        earlier = by_name.setdefault(series.name, series.readings)
        if earlier is not series.readings:
            if (earlier - series.readings).abs().gt(0).any():
                raise InputError(
                    f"{series.sheet.source}: {series.name} has other values of {quantity} for the same hours "
                    "in an earlier sheet, column or row"
                )
            by_name[series.name] = earlier.combine_first(series.readings)
    values = side_by_side(by_name, quantity, source)
    if quantity != SPEED:
        values = with_total_named(values, zones, source)
    # The same order, however the file has its columns.
    return values[[*(zone for zone in ZONES if zone in values), *sorted(set(values.columns) - set(ZONES))]]


def _names(headings: Iterable[str]) -> str:
    return listing(map(quoted, dict.fromkeys(headings)), _MOST_NAMED)
