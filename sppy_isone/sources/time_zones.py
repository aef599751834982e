"""Time zones as users and publishers name them. A zone is text that pandas takes, such as `UTC-05:00`."""

import re
from datetime import timedelta
from functools import cache
from zoneinfo import ZoneInfo

import pandas as pd

from sppy_isone.errors import InputError
from sppy_isone.notices import quoted

OFFSET_H_BY_ABBREVIATION = {
    **dict.fromkeys(("utc", "gmt", "z"), 0.0),
    **{"ast": -4, "adt": -3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6},
    **{"pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10, "wet": 0, "west": 1, "bst": 1},
    **{"cet": 1, "cest": 2, "eet": 2, "eest": 3, "awst": 8, "acst": 9.5, "aest": 10, "aedt": 11},
    **{"jst": 9, "nzst": 12, "nzdt": 13},
}
PREVAILING = {
    word: zone
    for zone, words in {
        "America/New_York": ("eastern", "et", "ept", "estedt"),
        "America/Chicago": ("central", "ct", "cpt", "cstcdt"),
        "America/Denver": ("mountain", "mt", "mpt", "mstmdt"),
        "America/Phoenix": ("arizona",),
        "America/Los_Angeles": ("pacific", "pt", "ppt", "pstpdt"),
        "Europe/London": ("gmtbst",),
        "Europe/Lisbon": ("wetwest",),
        "Europe/Brussels": ("cetcest",),
        "Europe/Athens": ("eeteest",),
    }.items()
    for word in words
}
"""Names of clocks that follow daylight saving, as letters only."""

_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-]?)(\d\d?)(?::?([0-5]\d))?")


def checked_zone(name: str) -> str:
    """A name of the time-zone database, or a clock that never changes, such as CST or UTC-5."""
    if _is_in_database(name):
        return name
    if (zone := _fixed_zone(name)) is None:
        raise InputError(f"{quoted(name)} is not a time zone such as UTC, America/New_York, EST or UTC-5")
    return zone


def zone_named(text: str) -> str | None:
    """The zone that a file means by a word such as EDT, Eastern, CET/CEST or -05:00."""
    letters = re.sub("[^a-z]", "", text.casefold())
    return PREVAILING.get(letters) or _fixed_zone(text) or (text if _is_in_database(text) else None)


@cache
def standard_time(zone: str) -> str:
    """The zone's winter clock, kept all year."""
    offsets = (pd.Timestamp(2020, month, 1).tz_localize(zone).utcoffset() for month in (1, 7))
    return _at_offset(min(offset or timedelta() for offset in offsets) / timedelta(hours=1))


def _is_in_database(name: str) -> bool:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return False
    return True


def _fixed_zone(text: str) -> str | None:
    text = text.strip().casefold()
    if text in OFFSET_H_BY_ABBREVIATION:
        return _at_offset(OFFSET_H_BY_ABBREVIATION[text])
    match = _OFFSET.fullmatch(text)
    if not match or int(match[2]) > 14:
        return None
    return _at_offset((int(match[2]) + int(match[3] or 0) / 60) * (-1 if match[1] == "-" else 1))


def _at_offset(hours: float) -> str:
    whole, minutes = divmod(round(abs(hours) * 60), 60)
    return f"UTC{'-' if hours < 0 else '+'}{whole:02}:{minutes:02}" if hours else "UTC"
