"""Dates and times as publishers, people and spreadsheets spell them."""

import re
from collections.abc import Collection, Sequence
from datetime import date, timedelta
from typing import Literal

import numpy as np
import pandas as pd

from sppy_isone.notices import quoted, warn_input
from sppy_isone.sources.time_zones import OFFSET_H_BY_ABBREVIATION
from sppy_isone.tables.days import SERIAL_ZERO, as_date, full_year
from sppy_isone.tables.reading import Table

FIRST_YEAR, LAST_YEAR = 1900, 2199

_SERIAL = re.compile(r"(\d{5})(?:[.,](\d+))?")
_TIME = re.compile(
    r"(?:,?\s+|(?<=\d)t|(?<=\d{4}):)(?P<hour>\d\d?)"
    r"(?::(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,]\d+)?)?|(?<=t\d\d)|(?= ?[ap]\.?m))"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?"
    rf"\s*\(?(?P<zone>{'|'.join(OFFSET_H_BY_ABBREVIATION)})?"
    r"\s*(?:(?P<sign>[+-])(?P<offset_h>\d\d?):?(?P<offset_min>\d\d)?)?\)?"
    r"\s*(?:dst|[x*])?$"  # These mark a repeated hour, which the order of the rows shows too.
)
_COMPACT = re.compile(r"((?:19|2[01])\d{6})[t _]?(\d\d)(\d\d)?(\d\d)?(z?)")
_UNIX_TIME = re.compile(r"(1[0-8]\d{8})(?:000)?")
_SPAN = re.compile(r"(.*\d:\d\d\S*(?: [a-z(][a-z.)]*)*?)(?:\s+(?:[-–]|to)\s+|/(?=\d{4}-)).*\d:\d\d.*")
_TIGHT_SPAN = re.compile(r"(.* (\d\d):(\d\d))-(\d\d):(\d\d)")

DayOrder = Literal["month first", "day first"]


def read_dates(table: Table, column: str, usual_order: DayOrder | None = None) -> pd.DatetimeIndex:
    """Each row's day. A time of day beside it, as spreadsheets add, must be midnight."""
    times, _ = read_times(table, column, usual_order)
    is_late = np.asarray(times != times.normalize())
    table.refuse_where(column, is_late, "has a time of day, but the hour has its own column")
    return times


def dates_from_parts(table: Table, year: str, month: str, day: str) -> pd.DatetimeIndex:
    """Each row's day, from the three columns of those names."""
    years = np.array([full_year(number) for number in table.integers(year).tolist()])
    table.refuse_where(year, (years < FIRST_YEAR) | (years > LAST_YEAR), "is not a year")
    parts = {"year": years, "month": table.bounded(month, 1, 12), "day": table.bounded(day, 1, 31)}
    days = pd.DatetimeIndex(pd.to_datetime(pd.DataFrame(parts), errors="coerce"))
    table.refuse_where(day, np.asarray(days.isna()), "is not a day of that month")
    return days


def read_times(
    table: Table, column: str, usual_order: DayOrder | None = None
) -> tuple[pd.DatetimeIndex, pd.TimedeltaIndex]:
    """Each row's time as its clock shows it, and its offset from UTC, which is NaT where none is given.

    A span, such as `2023-01-15 00:00 - 00:15`, gives its start.
    """
    texts = table.texts(column)
    starts = span_starts(texts)
    parts = {text: _split(starts.get(text, text).casefold()) for text in dict.fromkeys(texts)}
    day_texts, seconds, offsets = zip(*map(parts.__getitem__, texts), strict=True)
    first_row = {text: index for index, text in reversed(list(enumerate(day_texts)))}
    days = _days(table, column, first_row, usual_order)
    midnights = {text: np.datetime64(day, "s") for text, day in days.items()}
    times = np.array([midnights[text] for text in day_texts]) + np.array(seconds, dtype="timedelta64[s]")
    return pd.DatetimeIndex(times), pd.to_timedelta(np.array(offsets, dtype=float), unit="s")


def span_starts(texts: Sequence[str]) -> dict[str, str]:
    """The start of each text, if the first is a span of time."""
    if _SPAN.fullmatch(texts[0].casefold()):
        return {text: match[1] for text in set(texts) if (match := _SPAN.fullmatch(text.casefold()))}
    if not _TIGHT_SPAN.fullmatch(texts[0]):
        return {}
    # 04:00-05:00 may be a time and its offset from UTC, but an offset does not advance with the clock.
    spans = [match for text in set(texts) if (match := _TIGHT_SPAN.fullmatch(text))]
    minutes = {(60 * (int(m[4]) - int(m[2])) + int(m[5]) - int(m[3])) % (24 * 60) for m in spans}
    advances = len({m.group(4, 5) for m in spans}) > 1 and max(minutes) <= 60
    return {match[0]: match[1] for match in spans} if advances else {}


def states_offset(text: str) -> bool:
    return not np.isnan(_split(text.strip().casefold())[2])


def has_time_of_day(text: str) -> bool:
    text = text.strip().casefold()
    return ":" in text or _split(text)[0] != text


def _split(text: str) -> tuple[str, int, float]:
    """The date's text, the seconds since midnight, and the offset in seconds or NaN."""
    if serial := _SERIAL.fullmatch(text):
        return serial[1], 60 * round(float(f"0.{serial[2] or 0}") * 24 * 60), np.nan
    if unix := _UNIX_TIME.fullmatch(text):
        days, seconds = divmod(int(unix[1]), 24 * 3600)
        return str(date(1970, 1, 1) + timedelta(days)), seconds, 0.0
    if compact := _COMPACT.fullmatch(text):
        text = f"{compact[1]} {compact[2]}:{compact[3] or '00'}:{compact[4] or '00'}{compact[5]}"
    time = _TIME.search(text)
    if not time or int(time["hour"]) > (12 if time["half"] else 24):
        return text, 0, np.nan
    hour = int(time["hour"]) % 12 + 12 * (time["half"] == "p") if time["half"] else int(time["hour"])
    seconds = 3600 * hour + 60 * int(time["minute"] or 0) + int(time["second"] or 0)
    offset_h = OFFSET_H_BY_ABBREVIATION.get(time["zone"], np.nan)
    if time["sign"]:
        offset_h = (int(time["offset_h"]) + int(time["offset_min"] or 0) / 60) * int(f"{time['sign']}1")
    return text[: time.start()], seconds, 3600 * offset_h


def _days(
    table: Table, column: str, first_row: dict[str, int], usual_order: DayOrder | None
) -> dict[str, date]:
    """The day that each text means, under the one order of day and month that suits the whole column."""
    orders = [{text: day for text in first_row if (day := _day(text, first))} for first in (True, False)]
    complete = [days for days in orders if len(days) == len(first_row)]
    if not complete:
        text = min(first_row.keys() - max(orders, key=len).keys(), key=first_row.__getitem__)
        cell = quoted(table.cells[column][first_row[text]].strip())
        mixed = any(text in days for days in orders)
        cause = "has its day and month in another order than other rows" if mixed else "is not a date"
        raise table.error(first_row[text], column, f"{cell} {cause}; write it like 2013-01-31")
    if any(map(_SERIAL.fullmatch, first_row)):
        start = min(complete[0].values())
        warn_input(f"{table.source}: numbers in {column} are taken for spreadsheet dates, from {start}")
    if complete[0] == complete[-1]:
        return complete[0]
    text = min((text for text in first_row if orders[0][text] != orders[1][text]), key=first_row.__getitem__)
    unbroken = [days for days in orders if _are_consecutive(days.values())]
    usual, other = orders if usual_order == "month first" else orders[::-1]
    if usual_order and unbroken != [other]:
        return usual
    if len(unbroken) != 1:
        cause = f"{quoted(text)} may be {orders[0][text]} or {orders[1][text]}; write it one of those ways"
        raise table.error(first_row[text], column, cause)
    warn_input(
        f"{table.source}: {quoted(text)} is taken for {unbroken[0][text]}, which makes the days consecutive"
    )
    return unbroken[0]


def _are_consecutive(days: Collection[date]) -> bool:
    return (max(days) - min(days)).days == len(set(days)) - 1


def _day(text: str, month_first: bool) -> date | None:
    if _SERIAL.fullmatch(text):
        return SERIAL_ZERO + timedelta(days=int(text))
    day = as_date(text, month_first)
    return day if day and FIRST_YEAR <= day.year <= LAST_YEAR else None
