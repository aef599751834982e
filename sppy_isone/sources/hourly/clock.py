"""From local clocks to UTC, through both daylight-saving days."""

import re
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from sppy_isone.errors import InputError
from sppy_isone.sources.cells import refuse_where
from sppy_isone.sources.dates import read_times
from sppy_isone.system.case import Floats
from sppy_isone.system.notices import quoted, warn_input
from sppy_isone.system.tables import Table

_HOUR = pd.Timedelta(hours=1)
_HOUR_LABEL = re.compile(r"(?:he\s*)?(\d\d?)(?:[.,]0+|:00(?::00)?)?\s*([x*])?")
_SUM_RATIO = 1.5
"""A row this many times its neighbours holds the sum of two hours, not their mean."""


@dataclass(frozen=True, eq=False)
class Placement:
    """Which rows give which UTC hours. A row may give two, or none."""

    rows: np.ndarray
    times: pd.DatetimeIndex
    factors: Floats
    notes: tuple[str, ...] = ()


def checked_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f"{quoted(name)} is not a time zone such as UTC or America/New_York") from None
    return name


def utc_times(
    table: Table, column: str, time_zone: str, series_of: list[str] | None = None
) -> pd.DatetimeIndex:
    """A column of timestamps. Those that state no offset are in `time_zone`."""
    clock, offset = read_times(table, column)
    summer, winter = _both_readings(clock, time_zone)
    refuse_where(
        table, column, np.asarray(summer.isna()) & np.asarray(offset.isna()), f"does not exist in {time_zone}"
    )
    second_pass = _second_pass(clock, summer != winter, series_of or [""] * len(clock))
    local = summer.where(~second_pass, winter)
    return pd.DatetimeIndex(local.where(offset.isna(), (clock - offset).tz_localize("UTC")))


def read_hours_ending(table: Table, column: str, counted_from: int) -> tuple[np.ndarray, np.ndarray]:
    """Each row's hour ending, and whether it is marked as the repeated hour, as 02X is."""
    texts = table.texts(column)
    labels = {text: _HOUR_LABEL.fullmatch(text.casefold()) for text in dict.fromkeys(texts)}
    known = {
        text: (int(m[1]) + 1 - counted_from, bool(m[2])) if m else (-1, False) for text, m in labels.items()
    }
    hours, marked = np.array([known[text] for text in texts]).T
    refuse_where(table, column, hours == 0, "is no hour ending; call a column of 0 to 23 hour_beginning")
    refuse_where(
        table,
        column,
        (hours < 0) | (hours > 25),
        f"is not an hour from {counted_from} to {23 + counted_from}",
    )
    return hours, marked.astype(bool)


@dataclass(frozen=True, eq=False)
class LocalHours:
    """One series' rows, as days and hours ending on a local clock."""

    table: Table
    hour_column: str
    rows: np.ndarray
    days: pd.DatetimeIndex
    hours: np.ndarray
    marked: np.ndarray
    totals: Floats
    """Each row's sum of readings, which shows a filler or a doubled hour. NaN if it has none."""

    def place(self, time_zone: str, may_hold_sums: bool) -> Placement:
        clock = self.days + pd.to_timedelta(self.hours - 1, unit="h")
        summer, winter = _both_readings(clock, time_zone)
        counted = self._on_days_numbered_straight_through(time_zone)
        skipped, repeated = summer.isna() & ~counted, summer.notna() & (summer != winter) & ~counted
        self._refuse((self.hours == 25) & ~counted, "is an hour that only the day the clocks go back has")
        self._refuse(self.marked & ~repeated, f"marks a repeated hour, but {time_zone} repeats none then")

        second = self.marked | _second_pass(clock, repeated & ~self.marked, [""] * len(clock))
        times = summer.where(~second, winter)
        # The hour before the jump ends at 02:00 on the old clock and 03:00 on the new, and goes by either.
        times = times.where(~skipped, _both_readings(clock - _HOUR, time_zone)[0])
        times = times.where(~counted, _midnights(self.days, time_zone) + (clock - self.days))

        kept, factors, notes = np.ones(len(clock), dtype=bool), np.ones(len(clock)), []
        for row in np.flatnonzero(skipped).tolist():
            if (filler := self._filler(row, clock)) is not None:
                kept &= clock != clock[filler]
                notes.append(f"{clock[row]:%Y-%m-%d}: hour {self.hours[filler]} is a filler and is dropped")
        both = np.flatnonzero(repeated & ~self.days.isin(self.days[second]))
        for row in both.tolist():
            is_sum = may_hold_sums and self.totals[row] > _SUM_RATIO * self._around(row, clock)
            factors[row] = 0.5 if is_sum else 1.0
            how = (
                "holds two hours' sum, and half goes to each" if is_sum else "stands for both repeated hours"
            )
            notes.append(f"{clock[row]:%Y-%m-%d}: hour {self.hours[row]} {how}")
        used = np.concatenate([np.flatnonzero(kept), both])
        placed = pd.DatetimeIndex(times[kept].append(winter[both]))
        return Placement(self.rows[used], placed, factors[used], tuple(sorted(notes)))

    def _on_days_numbered_straight_through(self, time_zone: str) -> np.ndarray:
        """Rows of days whose hours run 1 to 23 or 1 to 25, in place of the clock's own numbers."""
        length = (
            _midnights(self.days + pd.Timedelta(days=1), time_zone) - _midnights(self.days, time_zone)
        ) / _HOUR
        counted = np.zeros(len(self.days), dtype=bool)
        for day in self.days[length != 24].unique():
            today = np.asarray(self.days == day)
            hours = round(length[today][0])
            if self.hours[today].max() == hours and (hours == 25 or len(set(self.hours[today])) == hours):
                counted |= today
                warn_input(f"{self.table.source}: {day:%Y-%m-%d}'s {hours} hours are counted from midnight")
        return counted

    def _filler(self, skipped: int, clock: pd.DatetimeIndex) -> int | None:
        """Of two rows for one hour, the one made up: empty, zero or its neighbours' mean; else the earlier."""
        earlier = np.flatnonzero(clock == clock[skipped] - _HOUR)
        if not earlier.size:
            return None

        def is_made_up(row: int) -> bool:
            return not self.totals[row] > 0 or abs(self.totals[row] / self._around(row, clock) - 1) < 1e-4

        return skipped if is_made_up(skipped) and not is_made_up(earlier[0]) else int(earlier[0])

    def _around(self, row: int, clock: pd.DatetimeIndex) -> float:
        """The mean total of the hours before and after, or NaN."""
        beside = self.totals[clock.isin([clock[row] - _HOUR, clock[row] + _HOUR]) & (self.totals > 0)]
        return float(beside.mean()) if beside.size else np.nan

    def _refuse(self, faulty: np.ndarray, cause: str) -> None:
        refuse_where(
            self.table, self.hour_column, np.isin(np.arange(len(self.table)), self.rows[faulty]), cause
        )


def _both_readings(clock: pd.DatetimeIndex, time_zone: str) -> tuple[pd.DatetimeIndex, pd.DatetimeIndex]:
    """The earlier and later instant at which the clock shows each time. NaT if it never does."""
    summer, winter = (
        clock.tz_localize(time_zone, ambiguous=np.full(len(clock), is_summer), nonexistent="NaT").tz_convert(
            "UTC"
        )
        for is_summer in (True, False)
    )
    return summer, winter


def _midnights(days: pd.DatetimeIndex, time_zone: str) -> pd.DatetimeIndex:
    earlier = np.ones(len(days), dtype=bool)
    return days.tz_localize(time_zone, ambiguous=earlier, nonexistent="shift_forward").tz_convert("UTC")


def _second_pass(clock: pd.DatetimeIndex, repeated: np.ndarray, series_of: list[str]) -> np.ndarray:
    """Rows from the point on where a series' clock stops advancing, within the hour that it shows twice."""
    rows = np.flatnonzero(repeated & clock.notna())
    newest_first = len(clock) > 1 and clock[0] > clock[-1]
    second = np.zeros(len(clock), dtype=bool)
    last_row: dict[tuple[str, pd.Timestamp], int] = {}
    for row in rows[::-1] if newest_first else rows:
        key = (series_of[row], clock[row].normalize())
        if key in last_row:
            second[row] = second[last_row[key]] or clock[row] <= clock[last_row[key]]
        last_row[key] = row
    return second
