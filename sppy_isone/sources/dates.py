"""Dates and times as publishers, people and spreadsheets spell them."""

import re
from collections.abc import Collection
from datetime import date, timedelta

import numpy as np
import pandas as pd

from sppy_isone.notices import quoted, warn_input
from sppy_isone.tables.reading import Table

FIRST_YEAR, LAST_YEAR = 1900, 2199

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_SERIAL = re.compile(r"(\d{5})(?:[.,](\d+))?")
_SERIAL_ZERO = date(1899, 12, 30)
_TIME = re.compile(
    r"(?:\s+|t)(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,]\d+)?)?\s*(?P<half>[ap]m)?"
    r"\s*(?P<offset>z|utc|gmt|(?P<sign>[+-])(?P<offset_h>\d\d):?(?P<offset_min>\d\d)?)?$"
)


def read_dates(table: Table, column: str, usually_month_first: bool = False) -> pd.DatetimeIndex:
    """Each row's day. A time of day beside it, as spreadsheets add, must be midnight."""
    times, _ = read_times(table, column, usually_month_first)
    late = np.flatnonzero(times != times.normalize())
    if late.size:
        cell = table.cells[column][late[0]]
        raise table.error(
            int(late[0]), column, f"{quoted(cell)} has a time of day, but the hour has its own column"
        )
    return times


def read_times(
    table: Table, column: str, usually_month_first: bool = False
) -> tuple[pd.DatetimeIndex, pd.TimedeltaIndex]:
    """Each row's time as its clock shows it, and its offset from UTC, which is NaT where none is given."""
    texts = table.texts(column)
    parts = {text: _split(text.casefold()) for text in dict.fromkeys(texts)}
    day_texts, seconds, offsets = zip(*map(parts.__getitem__, texts), strict=True)
    first_row = {text: index for index, text in reversed(list(enumerate(day_texts)))}
    days = _days(table, column, first_row, usually_month_first)
    midnights = {text: np.datetime64(day, "s") for text, day in days.items()}
    times = np.array([midnights[text] for text in day_texts]) + np.array(seconds, dtype="timedelta64[s]")
    return pd.DatetimeIndex(times), pd.to_timedelta(np.array(offsets, dtype=float), unit="s")


def _split(text: str) -> tuple[str, int, float]:
    """The date's text, the seconds since midnight, and the offset in seconds or NaN."""
    if serial := _SERIAL.fullmatch(text):
        return serial[1], 60 * round(float(f"0.{serial[2] or 0}") * 24 * 60), np.nan
    time = _TIME.search(text)
    if not time or int(time["hour"]) > (12 if time["half"] else 24):
        return text, 0, np.nan
    hour = int(time["hour"]) % 12 + 12 * (time["half"] == "pm") if time["half"] else int(time["hour"])
    seconds = 3600 * hour + 60 * int(time["minute"]) + int(time["second"] or 0)
    offset = (
        3600 * int(time["offset_h"] or 0) + 60 * int(time["offset_min"] or 0) if time["offset"] else np.nan
    )
    return text[: time.start()], seconds, -offset if time["sign"] == "-" else offset


def _days(table: Table, column: str, first_row: dict[str, int], usually_month_first: bool) -> dict[str, date]:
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
    if usually_month_first and unbroken != [orders[1]]:
        return orders[0]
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
        return _SERIAL_ZERO + timedelta(days=int(text))
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    words = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", _WEEKDAY.sub("", text)))
    if len(words) != 3:
        return None
    if len(words[0]) == 4 and words[0].isdecimal():
        year, month, day = words
    elif words[0].isalpha() or (month_first and not words[1].isalpha()):
        month, day, year = words
    else:
        day, month, year = words
    try:
        month_number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
        result = date(full_year(int(year)) if len(year) == 2 else int(year), month_number, int(day))
    except (ValueError, OverflowError):
        return None
    return result if FIRST_YEAR <= result.year <= LAST_YEAR else None


def full_year(year: int) -> int:
    """Two digits mean 1969 to 2068, as in POSIX."""
    return year if year > 99 else year + (1900 if year >= 69 else 2000)
