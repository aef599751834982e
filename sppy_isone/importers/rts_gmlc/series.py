"""One time-series file, in either layout, as hourly means."""

import datetime
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sppy_isone.errors import InputError
from sppy_isone.importers.rts_gmlc.rows import NO_VALUE
from sppy_isone.notices import listing
from sppy_isone.system.case import Floats
from sppy_isone.tables.columns import Table
from sppy_isone.tables.reading import read_wide_table
from sppy_isone.tables.spelling import heading_key, match_names

HOURS_PER_DAY = 24
_DATE = ("Year", "Month", "Day")


@dataclass(frozen=True, eq=False)
class Readings:
    """One object's readings. Each has its hour, counted from the calendar's first, and its row."""

    source: str
    hours: NDArray[np.int64]
    values: Floats
    row_numbers: NDArray[np.int64]

    def hourly_means(self, hours: range) -> Floats:
        """Each hour's mean, or NaN if it has no reading."""
        is_used = (self.hours >= hours.start) & (self.hours < hours.stop) & ~np.isnan(self.values)
        places = self.hours[is_used] - hours.start
        counts = np.bincount(places, minlength=len(hours))
        totals = np.bincount(places, self.values[is_used], minlength=len(hours))
        return np.divide(totals, counts, out=np.full(len(hours), np.nan), where=counts > 0)

    def place(self, hour: int) -> str:
        """The file and the row that is nearest to that hour."""
        return f"{self.source}, row {self.row_numbers[np.abs(self.hours - hour).argmin()]}"


class SeriesFile:
    """A file with a `Period` column and a column an object, or with one object and a column a period."""

    def __init__(self, path: Path, periods_per_hour: int) -> None:
        self._table = table = read_wide_table(path, _DATE).require_rows()
        others = [heading for heading in table.cells if heading not in _DATE]
        self._period = next((heading for heading in others if heading_key(heading) == "period"), None)
        self._columns = [heading for heading in others if heading != self._period]
        periods_per_day = HOURS_PER_DAY * periods_per_hour
        if self._period:
            periods = table.integers(self._period)[:, None]
        elif others and all(heading.isdecimal() and len(heading) < 9 for heading in others):
            periods = np.tile([int(heading) for heading in others], (len(table), 1))
        else:
            raise InputError(
                f"{table.source}: it needs a Period column, or else a column for each period: 1, 2, ..."
            )
        for row, place in np.argwhere((periods < 1) | (periods > periods_per_day))[:1].tolist():
            cause = f"period {periods[row, place]} is not among the {periods_per_day} of Period_Resolution"
            raise table.error(row, self._period or others[place], cause)
        if periods_per_hour > 1 and periods.max() <= HOURS_PER_DAY < periods.size:
            raise InputError(
                f"{table.source}: its periods end at {periods.max()}, "
                f"but Period_Resolution gives a day {periods_per_day}"
            )
        steps = (_ordinals(table)[:, None] * periods_per_day + periods - 1).ravel()
        self._row_numbers = np.repeat(table.row_numbers, periods.shape[1])
        order = np.argsort(steps, kind="stable")
        for repeat in np.flatnonzero(np.diff(steps[order]) == 0)[:1].tolist():
            first, again = self._row_numbers[order[repeat : repeat + 2]]
            raise InputError(f"{table.source}, row {again}: this date and period are already in row {first}")
        self._hours = steps // periods_per_hour
        self.unread = dict.fromkeys(self._columns if self._period else ())
        """The columns of objects whose readings nobody has asked for."""

    def readings(self, *names: str) -> Readings:
        """The readings of the object that has one of these names."""
        columns = self._columns
        if self._period:
            if not (places := match_names(names, columns)):
                raise InputError(
                    f"{self._table.source}: there is no column {names[0]}; it has {listing(columns)}"
                )
            columns = [columns[next(iter(places.values()))]]
            self.unread.pop(columns[0], None)
        values = np.column_stack([self._table.numbers_with_gaps(column, NO_VALUE) for column in columns])
        return Readings(self._table.source, self._hours, values.ravel(), self._row_numbers)


def _ordinals(table: Table) -> NDArray[np.int64]:
    parts = np.column_stack([table.integers(column) for column in _DATE])
    dates, first_rows, date_of_row = np.unique(parts, axis=0, return_index=True, return_inverse=True)
    ordinals = []
    for (year, month, day), row in zip(dates.tolist(), first_rows.tolist(), strict=True):
        try:
            ordinals.append(datetime.date(year, month, day).toordinal())
        except (ValueError, OverflowError):
            raise table.error(row, "Day", f"there is no date {year}-{month:02}-{day:02}") from None
    return np.array(ordinals, dtype=np.int64)[date_of_row.ravel()]
