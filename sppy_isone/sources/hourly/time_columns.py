"""Which columns of a table give the time, on which clock, and which end of a reading they mark."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from sppy_isone.errors import InputError
from sppy_isone.notices import listing
from sppy_isone.sources.dates import has_time_of_day, states_offset
from sppy_isone.sources.time_zones import OFFSET_H_BY_ABBREVIATION, PREVAILING, standard_time, zone_named
from sppy_isone.sources.words import compound, word_set
from sppy_isone.tables.hour_labels import Edge
from sppy_isone.tables.reading import Table, heading_key

_DAY = word_set("date day dt")
_CLOCK = word_set("time stamp mtu valid snapshot snapshots utc gmt epoch")
_HOUR = word_set("hour hours hr he hb")
_PERIOD = word_set("period interval")
_START = word_set("begin beginning start starting from hb")
_END = word_set("end ending ended to he")
_STANDARD = word_set("standard std lst")
_FILLER = word_set(
    "local at of the in data market mkt oper operating opr delivery settlement trading trade number num no "
    "reading read observation prevailing unix iso"
)
_ZONES = frozenset(OFFSET_H_BY_ABBREVIATION) - {"z"} | frozenset(PREVAILING)
_VOCABULARY = _DAY | _CLOCK | _HOUR | _PERIOD | _START | _END | _STANDARD | _FILLER | _ZONES
_PARTS = {
    **{"year": "year", "yr": "year", "yyyy": "year", "month": "month", "mo": "month", "mon": "month"},
    **dict.fromkeys(("minute", "minutes", "min"), "minute"),
    **dict.fromkeys(("timezone", "tz", "utcoffset", "offset"), "zone"),
    **dict.fromkeys(("dstflag", "repeatedhourflag", "repeatedhour"), "repeat"),
}
_FORMAT_HINT = re.compile(r"[(\[]([ymdhs\W]{4,}|[01] ?(-|to) ?2[345])[)\]]", re.IGNORECASE)
_ZONE_IN_HEADING = re.compile(r"(?:utc|gmt) ?[+-]\d\d?(?::?\d\d)?|(?<=[(\[])[a-z]+/[a-z_]{5,}(?=[)\]])", re.I)
_DATE = re.compile(
    r"(?<![.,\d])\d{5}|\d[-/. ]+\w+[-/., ]+\d|[a-z]{3}\w*[ .]+\d\d?\w*,? \d|\d[a-z]{3}\d\d", re.I
)
_SAMPLE_ROWS = 50
STANDARD_TIME = "local standard time"


@dataclass(frozen=True)
class TimeHeading:
    text: str
    words: frozenset[str]
    edge: Edge | None
    time_zone: str | None
    """What the heading states, which may be `STANDARD_TIME`."""

    @property
    def counts(self) -> Literal["hours", "periods"] | None:
        return "hours" if self.words & _HOUR else "periods" if self.words & _PERIOD else None


@dataclass(frozen=True)
class TimeColumns:
    """The columns that give the time: a `stamp`, or a `date` or `calendar` with an `hour`, or both."""

    headings: tuple[str, ...]
    """Every column that is about time, whether it is used or not."""
    stamp: TimeHeading | None = None
    date: TimeHeading | None = None
    calendar: tuple[str, str, str] | None = None
    """The columns of the year, the month and the day."""
    hour: TimeHeading | None = None
    interval: str | None = None
    """A column that numbers the parts of each hour."""
    minute: str | None = None
    zone: str | None = None
    repeat: str | None = None
    """A column that flags the second of two hours with one label."""


@lru_cache(maxsize=10_000)
def time_heading(heading: str) -> TimeHeading | None:
    """What the heading says, or None unless it is made of words about time alone."""
    stated = _ZONE_IN_HEADING.search(heading)
    key = heading_key(_FORMAT_HINT.sub("", _ZONE_IN_HEADING.sub("", heading)))
    words = frozenset(compound(key, _VOCABULARY))
    if not words & (_DAY | _CLOCK | _HOUR | _PERIOD) and key not in ("start", "end"):
        return None
    zone = None
    if stated:
        zone = zone_named(stated[0])
    elif named := sorted(words & _ZONES):
        # Europeans write CET for the clock on the wall, in summer too.
        word = {"cet": "cetcest", "eet": "eeteest", "wet": "wetwest"}.get(named[0], named[0])
        zone = zone_named(word)
    if words & _STANDARD:
        zone = standard_time(zone) if zone else STANDARD_TIME
    return TimeHeading(heading, words, "end" if words & _END else "start" if words & _START else None, zone)


def is_calendar_part(heading: str) -> bool:
    return heading_key(heading) in _PARTS


def looks_like_date(cell: str) -> bool:
    return bool(_DATE.search(cell)) and not re.fullmatch(
        r"[\d:]{1,8} ?(-|to) ?[\d:]{1,8}|1 day.*", cell.strip()
    )


def find_time_columns(table: Table) -> TimeColumns:
    """The headings say which columns are about time, and the cells whether each has dates or hours."""
    parts = {_PARTS[heading_key(column)]: column for column in table.cells if is_calendar_part(column)}
    if "year" not in parts:
        parts = {part: column for part, column in parts.items() if heading_key(column) not in ("min", "mo")}
    headings = [heading for column in table.cells if (heading := time_heading(column))]
    samples = {
        h.text: [cell for cell in table.cells[h.text][:_SAMPLE_ROWS] if cell.strip()] for h in headings
    }
    dated = [heading for heading in headings if any(map(looks_like_date, samples[heading.text]))]
    labels = [h for h in headings if h not in dated and not h.words & _DAY - {"day"} and samples[h.text]]
    day = next((h for h in labels if h.words == {"day"}), None)
    labels = [h for h in labels if h.words - _FILLER != {"day"}]
    labels.sort(
        key=lambda heading: (heading.counts != "hours", heading.edge is None, heading.edge == "start")
    )

    found = TimeColumns(
        (*(heading.text for heading in headings), *parts.values()),
        minute=parts.get("minute"),
        zone=parts.get("zone"),
        repeat=parts.get("repeat"),
    )
    dates = [heading for heading in dated if heading.words & _DAY and not heading.words & _CLOCK - _ZONES]
    dates += [h for h in dated if not any(map(has_time_of_day, samples[h.text]))]
    if labels and (dates or (day and "year" in parts and "month" in parts)):
        finer = (h.text for h in labels[1:] if h.counts == "periods" and labels[0].counts == "hours")
        found = replace(found, hour=labels[0], interval=next(finer, None))
        if dates:
            found = replace(found, date=dates[0])
        elif day:
            found = replace(found, calendar=(parts["year"], parts["month"], day.text))

    stamps = [h for h in dated if h != found.date and any(map(has_time_of_day, samples[h.text]))]
    stamps = stamps or [h for h in dated if h.words & _CLOCK and not found.hour]
    absolute = [h for h in stamps if h.time_zone == "UTC" or states_offset(samples[h.text][0])]
    if usable := absolute or ([] if found.hour else stamps):
        return replace(found, stamp=min(usable, key=lambda h: ("start", None, "end").index(h.edge)))
    if not found.hour:
        raise InputError(
            f"{table.source}: {listing(found.headings)} does not give each row's day and hour; "
            "it needs a timestamp, or a date and an hour_ending"
        )
    return found


def zone_in_titles(titles: Sequence[str]) -> str | None:
    """The zone in a title, such as `All times are EST` or the WIND Toolkit's `Data Timezone, 0`."""
    text = "\n".join(titles)
    statements = (
        r"data time ?zone[ ,:]+([+-]?\d\d?)\b",
        r"\b(?:times|hours|timestamps|time ?zone|time in)[ :,]+(?:(?:are|is|in|given) )*"
        r"([a-z][\w/:+-]*)( standard)?",
    )
    for statement in statements:
        for match in re.finditer(statement, text, re.IGNORECASE):
            if zone := zone_named(match[1]):
                return standard_time(zone) if match.lastindex == 2 else zone
    return None
