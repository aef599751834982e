"""From days and hours ending to UTC, through both daylight-saving days."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sppy_isone.notices import warn_input
from sppy_isone.sources.hourly.clock import both_instants, midnights, second_pass
from sppy_isone.sources.time_zones import standard_time
from sppy_isone.system.case import Floats
from sppy_isone.tables.reading import Table

_HOUR = pd.Timedelta(hours=1)
_SUM_RATIO = 1.5
"""A row this many times its neighbours holds the sum of two hours, not their mean."""
_FILLER_TOLERANCE = 1e-3
"""How far rounding may take a filler from the mean of its neighbours."""


@dataclass(frozen=True, eq=False)
class Placement:
    """Which rows give which UTC times, and with what share of their load. A row may give two, or none."""

    rows: np.ndarray
    times: pd.DatetimeIndex
    shares: Floats
    notes: tuple[tuple[str, str], ...] = ()
    """Days on which the clocks change, each with what was done."""


@dataclass(frozen=True, eq=False)
class LocalHours:
    """One series' rows of a table, as days and hours ending on a local clock."""

    table: Table
    hour_column: str
    rows: np.ndarray
    days: pd.DatetimeIndex
    hours: np.ndarray
    marked: np.ndarray
    totals: Floats
    """Each row's sum of readings, which shows a filler or a doubled hour. NaN if it has none."""

    @cached_property
    def clock(self) -> pd.DatetimeIndex:
        """What the clock shows when each hour starts."""
        return self.days + pd.to_timedelta(self.hours - 1, unit="h")

    def place(self, time_zone: str, may_hold_sums: bool) -> Placement:
        summer, winter = both_instants(self.clock, time_zone)
        counted = self._counted_from_midnight(time_zone)
        skipped, repeated = summer.isna() & ~counted, summer.notna() & (summer != winter) & ~counted
        self._refuse((self.hours == 25) & ~counted, "is an hour that only the day the clocks go back has")
        self._refuse(self.marked & ~repeated, f"marks a repeated hour, but {time_zone} repeats none then")

        second = self.marked | second_pass(self.clock, repeated & ~self.marked)
        times = summer.where(~second, winter)
        # The hour before the jump ends at 02:00 on the old clock and 03:00 on the new, and goes by either.
        times = times.where(~skipped, both_instants(self.clock - _HOUR, time_zone)[0])
        times = times.where(~counted, midnights(self.days, time_zone) + (self.clock - self.days))

        fillers = self._fillers(skipped)
        for row in fillers:
            self._warn_if_real(row, time_zone)
        kept = np.flatnonzero(~self.clock.isin(self.clock[fillers]))
        doubled = np.flatnonzero(repeated & ~self.days.isin(self.days[second])).tolist()
        sums = [row for row in doubled if may_hold_sums and self._holds_sum(row)]
        notes = [self._note(row, "is a filler and is dropped") for row in fillers]
        notes += [self._note(row, "holds two hours' sum, and half goes to each") for row in sums]
        notes += [self._note(row, "stands for both repeated hours") for row in doubled if row not in sums]
        used = np.append(kept, doubled).astype(int)
        placed = pd.DatetimeIndex(times[kept].append(winter.take(doubled)))
        return Placement(
            self.rows[used], placed, np.where(np.isin(used, sums), 0.5, 1.0), tuple(sorted(notes))
        )

    def _counted_from_midnight(self, time_zone: str) -> np.ndarray:
        """Rows of days whose hours run 1 to 23 or 1 to 25, in place of the clock's own numbers."""
        next_days = self.days + pd.Timedelta(days=1)
        lengths = (midnights(next_days, time_zone) - midnights(self.days, time_zone)) / _HOUR
        counted = np.zeros(len(self.days), dtype=bool)
        for day in self.days[lengths != 24].unique():
            today = np.asarray(self.days == day)
            length, hours = round(lengths[today][0]), set(self.hours[today])
            if max(hours) == length and (length == 25 or len(hours) == length):
                counted |= today
                warn_input(f"{self.table.source}: {day:%Y-%m-%d}'s {length} hours are counted from midnight")
        return counted

    def _fillers(self, skipped: np.ndarray) -> list[int]:
        """The row to drop of two for the hour before the jump: the earlier, unless only the later is fake."""
        fillers = []
        for later in np.flatnonzero(skipped & ~self.clock.duplicated()).tolist():
            for earlier in np.flatnonzero(self.clock == self.clock[later] - _HOUR)[:1].tolist():
                fillers.append(
                    later if self._is_made_up(later) and not self._is_made_up(earlier) else earlier
                )
        return fillers

    def _is_made_up(self, row: int) -> bool:
        return not self.totals[row] > 0 or abs(self.totals[row] / self._around(row) - 1) < 1e-4

    def _warn_if_real(self, row: int, time_zone: str) -> None:
        """A file in standard time all year has 24 rows on the spring day too, but all of them are real."""
        total = self.totals[row]
        is_copy = total in self._beside(row)
        if total > 0 and not is_copy and not abs(total / self._around(row) - 1) < _FILLER_TOLERANCE:
            warn_input(
                f"{self.table.source}: {self.days[row]:%Y-%m-%d} has 23 hours in {time_zone}, so hour "
                f"{self.hours[row]} is dropped as a filler, but it looks like a real reading. If the file "
                f"keeps standard time all year, give its time zone as {standard_time(time_zone)}"
            )

    def _holds_sum(self, row: int) -> bool:
        return bool(self.totals[row] > _SUM_RATIO * self._around(row))

    def _around(self, row: int) -> float:
        beside = self._beside(row)
        return float(beside.mean()) if beside.size else np.nan

    def _beside(self, row: int) -> Floats:
        """The totals of the hours before and after."""
        is_beside = self.clock.isin([self.clock[row] - _HOUR, self.clock[row] + _HOUR])
        return self.totals[is_beside & (self.totals > 0)]

    def _note(self, row: int, what: str) -> tuple[str, str]:
        return f"{self.days[row]:%Y-%m-%d}", f"hour {self.hours[row]} {what}"

    def _refuse(self, faulty: np.ndarray, cause: str) -> None:
        if faulty.any():
            in_table = np.isin(np.arange(len(self.table)), self.rows[faulty])
            self.table.refuse_where(self.hour_column, in_table, cause)
