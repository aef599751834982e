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
    """The zone or station. It is empty if neither a heading nor a cell gives one."""
    readings: pd.Series


def read_hourly(sheets: Sequence[Sheet], time_zone: str | None, zones: Sequence[str] = ()) -> HourlySeries:
    """Reads the sheets that have hourly rows. `zones` are names to look for besides New England's."""
    source = sheets[0].source.rpartition(", sheet ")[0] or sheets[0].source
    reader, found, is_report = _Reader(time_zone, zones), [], False
    for whole in sheets:
        sheet, is_report = without_report_rows(whole)
        series = list(reader.series(sheet, is_report))
        found += series
        if not series and sheet.name and any(any(row) for row in sheet.rows):
            reader.remarks.append(f"ignored sheet {sheet.name!r}, which has no hourly load, wind or solar")
    if not found:
        others = f"; {_names(reader.ignored)} is something else" if reader.ignored else ""
        raise InputError(
            f"{source}: there is no column of real-time demand, wind or solar, and none for a zone{others}. "
            "Head a column that is one load_mw, wind_mw, solar_mw or wind_speed_m_per_s"
        )
    groups = {quantity: [s for s in found if s.quantity == quantity] for quantity in QUANTITIES}
    frames = {q: _frame(_named(own, zones), q, zones, source) for q, own in groups.items() if own}
    filled = {quantity: frame for quantity, frame in frames.items() if not frame.empty} or frames
    for quantity in (quantity for quantity in frames if quantity not in filled):
        warn_input(f"{source}: every reading of {quantity} is missing")
    kind = f"{'workbook' if sheets[0].name else 'table'} of hourly {', '.join(_WORDS[q] for q in filled)}"
    return HourlySeries(source, "ISO Express report" if is_report else kind, filled, reader.notes())


@dataclass
class _Reader:
    """Reads a file's sheets, and gathers what it left out or adjusted so that each thing is said once."""

    time_zone: str | None
    zones: Sequence[str]
    ignored: list[str] = field(default_factory=list)
    clock_changes: set[tuple[str, str]] = field(default_factory=set)
    remarks: list[str] = field(default_factory=list)

    def notes(self) -> tuple[str, ...]:
        days: dict[str, list[str]] = {}
        for day, what in sorted(self.clock_changes):
            days.setdefault(what, []).append(day)
        lines = [*self.remarks, *(f"{listing(days[what])}: {what}" for what in days)]
        if self.ignored:
            lines.append(f"ignored {_names(self.ignored)}: only actual load, wind and solar are read")
        return tuple(dict.fromkeys(lines))

    def series(self, sheet: Sheet, is_report: bool) -> Iterator[_Series]:
        if (header := find_hourly_header(sheet)) is None:
            return
        table = open_hourly_table(sheet, header)
        limits.require_at_most(len(table.cells), 4 * MAX_NAMES, "columns", sheet.source)
        publisher, times = publisher_of(table.cells), find_time_columns(table)
        titles, by_sheet = [" ".join(row) for row in sheet.rows[:header]], meaning_of(sheet.name)
        kinds, quantity = by_kind(table, publisher), None if by_sheet.name else by_sheet.quantity
        # Where some rows say that they are load or wind, rows that say something else are neither.
        may_assume_load = not any(meaning_of(kind).quantity for kind in kinds)
        for kind, part in kinds.items():
            headings = [
                h for h in part.cells if h not in times.headings and not (is_report and h.upper() == "H")
            ]
            hints = Hints(publisher, self.zones, kind, quantity, _unit_in(titles), may_assume_load)
            columns, unknown = choose_columns(part, headings, hints)
            if not columns:
                self.ignored += [kind] if kind else headings
                continue
            others = [heading for heading in headings if all(heading != c.heading for c in columns)]
            names, name_columns = row_names(part, times.headings, others)
            if unknown := [h for h in unknown if h not in name_columns and any(part.cells[h])]:
                warn_input(
                    f"{sheet.source}: ignored {_names(unknown)}, which is not a known zone or quantity"
                )
            self.ignored += [heading for heading in others if heading not in (*name_columns, *unknown)]
            clock = self._clock(zone_in_titles(titles), publisher, columns)
            values = {column: _values(part, column) for column in columns}
            loads = [values[column] for column in columns if column.quantity == "load_mw"]
            totals = pd.DataFrame(loads or list(values.values())).T.sum(axis=1, min_count=1).to_numpy()
            timing = Timing(
                part, times, publisher, clock, rows_by_name(names, part.source), totals, bool(loads)
            )
            yield from self._hourly_means(sheet, timing, values)

    def _clock(self, in_title: str | None, publisher: Publisher, columns: Sequence[ValueColumn]) -> Clock:
        if in_title:
            self.remarks.append(f"times are read as {in_title}, as the title says")
            return Clock(in_title, is_stated=True)
        # A recipe for Ontario names America/Toronto for its days, but the files there keep standard time.
        if (zone := publisher.time_zone) and (not self.time_zone or standard_time(self.time_zone) == zone):
            edge = ", at the end of each reading" if publisher.marks_end else ""
            self.remarks.append(f"local times are read as {publisher.name} writes them: {zone}{edge}")
            return Clock(zone, is_stated=True)
        quantities = {column.quantity for column in columns}
        return Clock(
            self.time_zone or ("UTC" if SPEED in quantities and "load_mw" not in quantities else TIME_ZONE)
        )

    def _hourly_means(
        self, sheet: Sheet, timing: Timing, values: dict[ValueColumn, Floats]
    ) -> Iterator[_Series]:
        """Each column's series, for each of the rows' names."""
        table, per_quantity = timing.table, Counter(column.quantity for column in values)
        for row_name, placed in timing.placements().items():
            self.clock_changes.update(placed.notes)
            for column in values:
                readings = values[column][placed.rows]
                if column.quantity == "load_mw":  # Up to 2015, ISO New England's autumn row held two hours.
                    readings = readings * placed.shares
                if column.unit.measures == "energy":
                    readings = readings / _lengths_h(table, column, placed, timing.columns)
                warn_of_implausible(
                    table, column.heading, column.quantity, placed.rows, placed.times, readings
                )
                if row_name and per_quantity[column.quantity] == 1:
                    name = row_name
                elif len(timing.groups) > 1:
                    name = f"{row_name} {column.name}".strip()
                else:
                    name = column.name or row_name
                yield _Series(sheet, column.quantity, name, hourly_means(placed.times, readings))


def _unit_in(titles: Sequence[str]) -> Unit | None:
    units = {unit for title in titles if (unit := split_unit(title)[1]) and unit.measures != "speed"}
    return units.pop() if len(units) == 1 else None


def _values(table: Table, column: ValueColumn) -> Floats:
    """The column's readings in MW, MWh or m/s."""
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
