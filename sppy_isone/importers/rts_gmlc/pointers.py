"""`timeseries_pointers.csv`, which says where each series is, and the history that is gathered from them."""

import calendar
import datetime
import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import numpy as np

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.rts_gmlc.folder import Folder
from sppy_isone.importers.rts_gmlc.rows import NO_VALUE, Row, listed
from sppy_isone.importers.rts_gmlc.series import HOURS_PER_DAY, Readings, SeriesFile
from sppy_isone.system.case import Floats, HourlyKey
from sppy_isone.system.history import History
from sppy_isone.tables.columns import Table
from sppy_isone.tables.spelling import clean_cell, heading_key, match_names

_SIMULATIONS = ("DAY_AHEAD", "REAL_TIME")
_COLUMNS = ("Simulation", "Category", "Object", "Parameter", "Data File")
_SETTINGS = ("Period_Resolution", "Reserve_Products")
_DIGITS = 6
"""MW are rounded to a watt. Means and shares would otherwise fill the history's files with noise."""

_Subject: TypeAlias = tuple[str, str, str]
"""A category, an object and a parameter. The first and last are spelled as `heading_key` spells them."""


@dataclass(frozen=True, eq=False)
class Source:
    """The readings of one parameter of one object."""

    forecast: Readings
    actual: Readings | None

    @cached_property
    def extremes(self) -> tuple[float, float]:
        values = np.concatenate([part.values for part in (self.forecast, self.actual) if part])
        values = values[~np.isnan(values)].round(_DIGITS)
        return float(values.min(initial=math.inf)), float(values.max(initial=-math.inf))


class Pointers:
    """Readers of equipment `take` the series that they know, and `add` them to the history."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._log = folder, folder.log
        self._table = folder.table("timeseries_pointers.csv", _COLUMNS, ("Scaling Factor",))
        self._rows = _rows_by_subject(self._table, folder.log)
        """The rows not yet taken, by subject and simulation."""
        settings = _read_settings(folder)
        self._periods_per_hour = [_periods_per_hour(settings["Period_Resolution"], s) for s in _SIMULATIONS]
        products = settings.get("Reserve_Products")
        self.scheduled = {s: listed(products.text(s)) for s in _SIMULATIONS if products}
        """The reserve products that each simulation schedules, if `simulation_objects.csv` lists them."""
        self.is_load_missing = False
        """Whether an area with load has no series, so that a series that is left may be meant for it."""
        self._files: dict[tuple[Path, int], SeriesFile] = {}
        self._series: dict[HourlyKey, tuple[Source | None, float, float]] = {}

    def take(self, category: str, parameter: str, *names: str) -> Source | None:
        """The series of the object that has one of these names, if there is one."""
        subjects = [(heading_key(category), name, heading_key(parameter)) for name in names]
        rows = {n: row for subject in subjects for n, row in self._rows.pop(subject, {}).items()}
        if not rows:
            return None
        if 0 not in rows:
            raise self._table.error(
                rows[1], "Simulation", f"{names[0]!r} has no DAY_AHEAD series to go with this"
            )
        forecast = self._readings(rows[0], 0, names)
        if forecast is None:
            raise self._table.error(rows[0], "Data File", f"there is no file {self._file_name(rows[0])}")
        actual = self._readings(rows[1], 1, names) if 1 in rows else None
        if actual is None and 1 in rows:
            self._log.assumed(
                "the forecast stands in where a real-time file is missing", self._file_name(rows[1])
            )
        elif actual is None:
            self._log.assumed("the forecast stands in where no real-time series is named", names[0])
        return Source(forecast, actual)

    def objects(self, category: str) -> list[str]:
        """The objects with a series that is not yet taken."""
        return list(dict.fromkeys(name for its, name, _ in self._rows if its == heading_key(category)))

    def add(self, key: HourlyKey, source: Source | None, share: float = 1.0, constant: float = 0.0) -> None:
        self._series[key] = (source, share, constant)

    def add_series(self, key: HourlyKey, source: Source | None) -> None:
        """Adds a record's series as it is, if it has one."""
        if source:
            self.add(key, source)

    def refuse_rest(self, category: str, names: Sequence[str], parameters: Collection[str]) -> None:
        """Refuses the series of these parameters that are left, and that seem meant for these objects."""
        meant, keys = match_names(self.objects(category), names), set(map(heading_key, parameters))
        for its, name, parameter in list(self._rows):
            is_read = bool(parameter) and any(key.startswith(parameter) for key in keys)
            if its == heading_key(category) and name in meant and is_read:
                self._refuse((its, name, parameter))

    def history(self, zones: Sequence[str]) -> History:
        log = self._log
        for subject, rows in list(self._rows.items()):
            if self.is_load_missing and subject[2] == heading_key("MW Load"):
                self._refuse(subject)
            else:
                log.spare(f"series of {self._title(rows)} that nothing uses", [subject[1]])
        for (path, _), file in self._files.items():
            others = [other.unread for (its, _), other in self._files.items() if its == path]
            log.spare(f"columns in {path.name}", (c for c in file.unread if all(c in own for own in others)))
        hours = self._forecast_hours()
        limits.require_at_most(len(hours), limits.MAX_HOURS, "hours", self._table.source)
        limits.require_at_most(
            len(hours) * (len(zones) + len(self._series)), limits.MAX_CELLS, "values", self._folder.path
        )
        forecasts: dict[HourlyKey, Floats] = {}
        actuals: dict[HourlyKey, Floats] = {}
        for key, (source, share, constant) in self._series.items():
            forecast = source.forecast.hourly_means(hours) if source else np.zeros(len(hours))
            if source:
                self._fill_leap_days(forecast, hours)
            if source and np.isnan(forecast).any():
                hour = hours[int(np.isnan(forecast).argmax())]
                when = f"{_date(hour)}, hour {hour % HOURS_PER_DAY + 1}"
                raise InputError(f"{source.forecast.place(hour)}: {key[1]!r} has no forecast for {when}")
            forecasts[key] = (share * forecast + constant).round(_DIGITS)
            if source and source.actual:
                actuals[key] = (share * source.actual.hourly_means(hours) + constant).round(_DIGITS)
                if (gaps := int(np.isnan(actuals[key]).sum())) > 0:
                    text = (
                        f"the forecast stands in for the {gaps:,} hours that a real-time file does not have"
                    )
                    log.assumed(text, Path(source.actual.source).name)
        if any(periods_per_hour > 1 for _, periods_per_hour in self._files):
            log.assumed("readings within an hour are averaged")
        return History.from_series(_date(hours.start), zones, forecasts, actuals)

    def source_of(self, key: HourlyKey, part: str, hour: int) -> str:
        """The file and row behind an hour of the history."""
        source = self._series[key][0]
        if source is None:
            return str(self._folder.path)
        readings = source.actual if part == "actual" and source.actual else source.forecast
        return readings.place(self._forecast_hours().start + hour)

    def _refuse(self, subject: _Subject) -> None:
        title = self._title(self._rows.pop(subject))
        self._log.unsupported(f"a series of {title} that is unknown or cannot have one", subject[1])

    def _title(self, rows: dict[int, int]) -> str:
        row = min(rows.values())
        category, parameter = (self._text(row, c) for c in ("Category", "Parameter"))
        return f"{parameter} for a {category}"

    def _fill_leap_days(self, forecast: Floats, hours: range) -> None:
        """Many tools write 365 days in every year. A history's days are in a row, so it needs the 366th."""
        days, first = forecast.reshape(-1, HOURS_PER_DAY), _date(hours.start)
        for year in filter(calendar.isleap, range(first.year, _date(hours[-1]).year + 1)):
            for date in (datetime.date(year, 2, 29), datetime.date(year, 12, 31)):
                if 0 < (day := (date - first).days) < len(days) and np.isnan(days[day]).all():
                    days[day] = days[day - 1]
                    missing = f"{date.day} {date:%B} ({date})"
                    self._log.assumed(f"the leap year lacks {missing}, so the day before stands in for it")

    def _forecast_hours(self) -> range:
        """The whole days that every forecast spans."""
        forecasts = (source.forecast for source, _, _ in self._series.values() if source)
        spans = {(int(forecast.hours.min()), int(forecast.hours.max())) for forecast in forecasts}
        if not spans:
            raise InputError(f"{self._table.source}: it names no DAY_AHEAD series of load, output or reserve")
        first_day = math.ceil(max(first for first, _ in spans) / HOURS_PER_DAY)
        end_day = (min(last for _, last in spans) + 1) // HOURS_PER_DAY
        if end_day <= first_day:
            raise InputError(f"{self._table.source}: its DAY_AHEAD series have no whole day in common")
        hours = range(first_day * HOURS_PER_DAY, end_day * HOURS_PER_DAY)
        if spans != {(hours[0], hours[-1])}:
            self._log.assumed("the history is cut to the whole days that every forecast covers")
        return hours

    def _text(self, row: int, column: str) -> str:
        return clean_cell(self._table.cells[column][row])

    def _file_name(self, row: int) -> str:
        return self._text(row, "Data File").replace("\\", "/").rpartition("/")[2]

    def _readings(self, row: int, simulation: int, names: Sequence[str]) -> Readings | None:
        path = self._folder.file(self._text(row, "Data File"))
        if path is None:
            return None
        key = (path, self._periods_per_hour[simulation])
        if key not in self._files:
            self._files[key] = SeriesFile(*key)
        return self._files[key].readings(*names)


def _rows_by_subject(table: Table, log: ImportLog) -> dict[_Subject, dict[int, int]]:
    simulations = {heading_key(name): number for number, name in enumerate(_SIMULATIONS)}
    cells = list(zip(*(table.texts(column, allow_empty=True) for column in _COLUMNS), strict=True))
    rows: dict[_Subject, dict[int, int]] = defaultdict(dict)
    for row, (simulation, category, name, parameter, file) in enumerate(cells):
        if (number := simulations.get(heading_key(simulation))) is None:
            log.spare("the series of other simulations", [simulation], _SIMULATIONS)
            continue
        first = rows[heading_key(category), name, heading_key(parameter)].setdefault(number, row)
        if cells[first][-1] != file:
            raise table.error(row, "Object", f"this series is already in row {table.row_numbers[first]}")
    if (table.numbers("Scaling Factor", default=1.0, missing=NO_VALUE) != 1).any():
        log.assumed("series are in MW already, so the pointers' Scaling Factor is not applied")
    return dict(rows)


def _read_settings(folder: Folder) -> dict[str, Row]:
    table = folder.table("simulation_objects.csv", ("Simulation_Parameters", *_SIMULATIONS))
    rows = {
        name: Row(table, n, name, folder.log) for n, name in enumerate(table.texts("Simulation_Parameters"))
    }
    folder.log.spare("rows of simulation_objects.csv", (n for n in rows if n not in _SETTINGS), _SETTINGS)
    if "Period_Resolution" not in rows:
        raise InputError(f"{table.source}: there is no row for Period_Resolution")
    return rows


def _periods_per_hour(resolution: Row, column: str) -> int:
    seconds = resolution.signed(column)
    if seconds < 1 or 3600 % seconds:
        raise resolution.error(column, f"a period of {seconds:g} s does not divide an hour")
    return round(3600 / seconds)


def _date(hour: int) -> datetime.date:
    return datetime.date.fromordinal(hour // HOURS_PER_DAY)
