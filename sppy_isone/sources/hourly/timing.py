"""Puts the rows of a table on UTC times, whether it has dates and hours or timestamps."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sppy_isone.notices import warn_input
from sppy_isone.sources.dates import dates_from_parts, read_dates, read_times, span_starts
from sppy_isone.sources.hourly.clock import instants, midnights
from sppy_isone.sources.hourly.hour_ending import LocalHours, Placement
from sppy_isone.sources.hourly.publishers import Publisher
from sppy_isone.sources.hourly.series import grouped
from sppy_isone.sources.hourly.time_columns import STANDARD_TIME, TimeColumns, TimeHeading
from sppy_isone.sources.time_zones import standard_time, zone_named
from sppy_isone.system.case import Floats
from sppy_isone.tables.hour_labels import DAY_MIN, Edge, HourLabels, read_hour_labels
from sppy_isone.tables.reading import Table

_SECOND = pd.Timedelta(seconds=1)
_HOUR = pd.Timedelta(hours=1)
_MIDNIGHT_AS_24 = re.compile(r"[ T]24:00")
_PERIODS_A_DAY = (24, 48, 96, 144, 288)
_INTERVALS_AN_HOUR = (1, 2, 4, 6, 12, 60)


@dataclass(frozen=True)
class Clock:
    """The time zone of a file's times, as far as its columns do not state one."""

    time_zone: str
    is_stated: bool = False
    """Whether the zone comes from the file or its publisher, and not from the user or a default."""


@dataclass(frozen=True, eq=False)
class Timing:
    table: Table
    columns: TimeColumns
    publisher: Publisher
    clock: Clock
    groups: Mapping[str, np.ndarray]
    """The rows of each zone or station."""
    totals: Floats
    """Each row's sum of readings, which shows a filler or a doubled hour. NaN if it has none."""
    is_load: bool

    def placements(self) -> dict[str, Placement]:
        """Each time lies within the reading's own interval: at its start, or a second before its end."""
        placed = self._by_stamps(self.columns.stamp) if self.columns.stamp else self._by_labels()
        for placement in placed.values():
            self._warn_of_repeats(placement)
        return placed

    def _by_stamps(self, stamp: TimeHeading) -> dict[str, Placement]:
        clock, offset = read_times(self.table, stamp.text, self.publisher.day_order)
        zones = self._zones(stamp)
        edge = self._edge_of(stamp)
        if edge is None and self.columns.hour:
            edge = self._edge_by_labels(instants(clock, offset, zones[0]))
        if offset.isna().any() and not self._states_zone(stamp):
            edge = edge or _edge_by_extent(clock)
            self._warn_of_assumed(stamp, edge)
        return self._on_clock(stamp.text, clock, offset, zones, edge or "start")

    def _edge_of(self, stamp: TimeHeading) -> Edge | None:
        texts = self.table.texts(stamp.text)
        if span_starts(texts):
            return "start"
        is_end = self.publisher.marks_end or _MIDNIGHT_AS_24.search("\n".join(texts))
        return stamp.edge or ("end" if is_end else None)

    def _edge_by_labels(self, times: pd.DatetimeIndex) -> Edge | None:
        """The end of a reading that the timestamps mark, as the hours ending beside them show it."""
        by_labels = self._by_labels().values()
        return "end" if all((times[p.rows] - p.times == _HOUR).mean() > 0.9 for p in by_labels) else None

    def _by_labels(self) -> dict[str, Placement]:
        hour = self.columns.hour
        assert hour is not None
        zones = self._zones(hour, self.columns.date)
        is_period = hour.counts == "periods" and not hour.edge
        is_numbered = is_period and all(map(str.isdecimal, self.table.texts(hour.text)))
        if is_numbered and (placed := self._by_periods(hour, zones)):
            return placed
        labels = read_hour_labels(self.table, hour.text)
        minutes, edge = self._minutes_and_edge(hour, labels)
        if self.columns.minute:
            minutes = minutes + self.table.bounded(self.columns.minute, 0, 60).astype(int)
        if (minutes % 60).any() or (edge == "start" and labels.are_clock_times and hour.edge is None):
            if not self._states_zone(hour, self.columns.date):
                self._warn_of_assumed(hour, edge)
            clock = self._days + pd.to_timedelta(minutes, unit="min")
            return self._on_clock(hour.text, clock, pd.TimedeltaIndex([pd.NaT] * len(clock)), zones, edge)
        hours = minutes // 60 + (edge == "start")
        self.table.refuse_where(hour.text, hours > 25, "is not an hour from 0 to 23")
        days = self._days.where(hours > 0, self._days - pd.Timedelta(days=1))
        marked = labels.marked | (self.table.flags(self.columns.repeat) if self.columns.repeat else False)
        return self._by_hours_ending(hour.text, days, np.where(hours > 0, hours, 24), marked, zones)

    def _minutes_and_edge(self, hour: TimeHeading, labels: HourLabels) -> tuple[np.ndarray, Edge]:
        minutes, edge = labels.minutes.copy(), labels.edge or hour.edge
        for rows in self.groups.values() if edge != "start" and labels.are_clock_times else ():
            # A day that runs 01:00, ..., 23:00, 00:00 ends with the midnight that others write as 24:00.
            days, before, after = self._days[rows], minutes[rows[:-1]], minutes[rows[1:]]
            ends_day = (after == 0) & (before >= DAY_MIN - 60) & (days[1:] == days[:-1])
            minutes[rows[1:][ends_day]] = DAY_MIN
        has_zero, has_24 = (minutes == 0).any(), (minutes >= DAY_MIN).any()
        if edge is None and (self.columns.minute or has_zero) and not has_24:
            edge = "start"
        elif edge is None:
            edge = "end" if hour.counts or has_24 or not labels.are_clock_times else "start"
            edge = "end" if self.publisher.marks_end else edge
        if edge == "end" and (has_24 or not labels.are_clock_times):
            cause = "is no hour ending; call a column of 0 to 23 hour_beginning"
            self.table.refuse_where(hour.text, minutes == 0, cause)
        if edge == "end" and self.columns.minute and not labels.are_clock_times:
            # Hour ending 1 holds the minutes after midnight, numbered from 0 or up to 60.
            return minutes - 60, "start" if 0 in self.table.numbers(self.columns.minute) else "end"
        return minutes, edge

    def _by_hours_ending(
        self, column: str, days: pd.DatetimeIndex, hours: np.ndarray, marked: np.ndarray, zones: np.ndarray
    ) -> dict[str, Placement]:
        starts_min = np.zeros(len(hours))
        if self.columns.interval:
            numbers = self.table.bounded(self.columns.interval, 0, _INTERVALS_AN_HOUR[-1])
            numbers = numbers - min(numbers.min(), 1)
            starts_min = numbers * 60 / next(n for n in (*_INTERVALS_AN_HOUR, 61) if n > numbers.max())
        placed = {}
        for name, group in self.groups.items():
            parts = []
            keys = zip(zones[group], starts_min[group].tolist(), strict=True)
            for (zone, start_min), rows in grouped(group, keys).items():
                is_marked = marked[rows] & (zone != standard_time(zone) or not self.columns.zone)
                local = LocalHours(
                    self.table, column, rows, days[rows], hours[rows], is_marked, self.totals[rows]
                )
                part = local.place(zone, may_hold_sums=self.is_load)
                parts.append(replace(part, times=part.times + pd.Timedelta(minutes=start_min)))
            placed[name] = _joined(parts)
        return placed

    def _by_periods(self, period: TimeHeading, zones: np.ndarray) -> dict[str, Placement] | None:
        """Periods counted from midnight, such as Britain's 48. None if they are hours."""
        numbers = self.table.bounded(period.text, 0, _PERIODS_A_DAY[-1] * 25 / 24)
        numbers = numbers - min(numbers.min(), 1)
        count = next(n for n in (*_PERIODS_A_DAY, DAY_MIN) if numbers.max() < n * 25 / 24)
        count = max(count, 48) if "settlement" in period.words else count
        if count == 24:
            return None
        warn_input(
            f"{self.table.source}: column {period.text} is taken for periods of {DAY_MIN // count} minutes "
            f"from midnight in {zones[0]}"
        )
        times = midnights(self._days, zones[0]) + pd.to_timedelta(numbers * DAY_MIN / count, unit="min")
        return {name: Placement(rows, times[rows], np.ones(len(rows))) for name, rows in self.groups.items()}

    def _on_clock(
        self, column: str, clock: pd.DatetimeIndex, offset: pd.TimedeltaIndex, zones: np.ndarray, edge: Edge
    ) -> dict[str, Placement]:
        is_blank = np.isnan(self.totals) | ((self.totals == 0) & self.is_load)

        def placed(zones: np.ndarray) -> dict[str, Placement]:
            parts = {name: grouped(group, zones[group]) for name, group in self.groups.items()}
            return {
                name: _joined([_instants(rows, clock, offset, zone, edge) for zone, rows in by_zone.items()])
                for name, by_zone in parts.items()
            }

        placements = placed(zones)
        skipped = np.zeros(len(clock), dtype=bool)
        for placement in placements.values():
            skipped[placement.rows[placement.times.isna()]] = True
        if not (skipped & ~is_blank).any():  # ENTSO-E, for one, keeps an empty row for the skipped hour.
            return {name: _without_skipped(placement) for name, placement in placements.items()}

        first = int((skipped & ~is_blank).argmax())
        in_winter_time = placed(np.array([standard_time(zone) for zone in zones]))
        if _faults(*in_winter_time.values()) > _faults(*map(_without_skipped, placements.values())):
            self.table.refuse_where(column, skipped & ~is_blank, f"does not exist in {zones[first]}")
        warn_input(
            f"{self.table.source}, row {self.table.row_numbers[first]}: the clocks of {zones[first]} skip "
            f"{clock[first]:%Y-%m-%d %H:%M}, so the file is taken to keep standard time all year "
            f"({standard_time(zones[first])}); if it is in UTC or another zone, give its time zone"
        )
        return in_winter_time

    @cached_property
    def _days(self) -> pd.DatetimeIndex:
        if self.columns.date:
            return read_dates(self.table, self.columns.date.text, self.publisher.day_order)
        assert self.columns.calendar is not None
        return dates_from_parts(self.table, *self.columns.calendar)

    def _states_zone(self, *headings: TimeHeading | None) -> bool:
        in_heading = any(h and h.time_zone not in (None, STANDARD_TIME) for h in headings)
        return in_heading or self.clock.is_stated or self.columns.zone is not None

    def _zones(self, *headings: TimeHeading | None) -> np.ndarray:
        """Each row's time zone. A heading's comes first, since a column of zones is about the local time."""
        stated = next((heading.time_zone for heading in headings if heading and heading.time_zone), None)
        if stated not in (None, STANDARD_TIME) or not self.columns.zone:
            zones = [stated if stated and stated != STANDARD_TIME else self.clock.time_zone] * len(self.table)
        else:
            texts = self.table.texts(self.columns.zone)
            known = {text: zone_named(text) or "" for text in set(texts)}
            zones = [known[text] for text in texts]
            unknown = np.array(zones) == ""
            self.table.refuse_where(self.columns.zone, unknown, "is not a time zone such as EST or UTC-5")
        return np.array(list(map(standard_time, zones)) if stated == STANDARD_TIME else zones, dtype=object)

    def _warn_of_assumed(self, heading: TimeHeading, edge: Edge) -> None:
        where = f"{self.table.source}: column {heading.text}"
        warn_input(f"{where} is taken for the {edge} of each reading, in {self.clock.time_zone}")

    def _warn_of_repeats(self, placement: Placement) -> None:
        repeats = placement.rows[placement.times.duplicated()]
        if repeats.size:
            warn_input(
                f"{self.table.source}, row {self.table.row_numbers[repeats[0]]}: this time is given again, "
                f"as in {repeats.size} row(s) in all; the readings are averaged"
            )


def interval_hours(times: pd.DatetimeIndex) -> Floats:
    """How long each reading lasts, by the steps between readings. A file may change its step midway."""
    distinct, place = np.unique(times.to_numpy("datetime64[s]"), return_inverse=True)
    if len(distinct) == 1:
        return np.ones(len(times))
    steps = np.pad(np.diff(distinct) / np.timedelta64(1, "h"), 1, mode="edge")
    # The nearer neighbour gives the step beside a gap, and the median gives it between two gaps.
    nearest = pd.Series(np.minimum(steps[:-1], steps[1:]))
    return nearest.rolling(5, min_periods=1, center=True).quantile(0.5, "lower").to_numpy()[place]


def _edge_by_extent(clock: pd.DatetimeIndex) -> Edge:
    """Whole days that run from 00:15 or 01:00 up to midnight are stamped at the end of each reading."""
    times = clock.unique().sort_values()
    starts_late = len(times) > 2 and times[0] - times[0].normalize() == times[1] - times[0] <= _HOUR
    return "end" if starts_late and times[-1] == times[-1].normalize() else "start"


def _instants(
    rows: np.ndarray, clock: pd.DatetimeIndex, offset: pd.TimedeltaIndex, time_zone: str, edge: Edge
) -> Placement:
    clock, offset = clock[rows], offset[rows]
    readings = [instants(clock, offset, time_zone)]
    if edge == "end":
        # The hour before the clocks change ends at 02:00 for some publishers, and at the new time for others.
        readings = [instants(clock - _SECOND, offset, time_zone), readings[0] - _SECOND]
    return min((Placement(rows, times, np.ones(len(rows))) for times in readings), key=_faults)


def _faults(*placements: Placement) -> int:
    return sum(int((p.times.isna() | p.times.duplicated()).sum()) for p in placements)


def _without_skipped(placement: Placement) -> Placement:
    kept = placement.times.notna()
    return Placement(placement.rows[kept], placement.times[kept], placement.shares[kept])


def _joined(parts: Sequence[Placement]) -> Placement:
    return Placement(
        np.concatenate([part.rows for part in parts]),
        pd.DatetimeIndex(parts[0].times.append([part.times for part in parts[1:]])),
        np.concatenate([part.shares for part in parts]),
        tuple(note for part in parts for note in part.notes),
    )
