"""Calendar dates as publishers, people and spreadsheets spell them."""

import re
from datetime import date, timedelta

SERIAL_ZERO = date(1899, 12, 30)
"""A spreadsheet stores a date as the number of days since this one."""

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MIDNIGHT = re.compile(r"[ t](0?0:00(:00(\.0+)?)?(z|[+-]\d\d:?\d\d)?|12:00(:00)? am)$")
_WEEKDAY_OR_ORDINAL = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b")


def as_date(text: str, month_first: bool) -> date | None:
    """The date that the text spells, or None. `month_first` decides one such as 1/2/2013."""
    text = _WEEKDAY_OR_ORDINAL.sub("", _MIDNIGHT.sub("", text.casefold()))
    if re.fullmatch(r"[2-6]\d{4}", text):  # From 1954 to 2091.
        return SERIAL_ZERO + timedelta(int(text))
    if re.fullmatch(r"(19|2[01])\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    words = re.findall(r"\d+|[^\W\d]+", text)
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
    return result if len(year) in (2, 4) else None


def full_year(year: int) -> int:
    """Two digits mean 1969 to 2068, as in POSIX."""
    return year if year > 99 else year + (1900 if year >= 69 else 2000)
