"""The labels of hours and shorter intervals within a day: 7, HE07, 02X, 0700, 7 pm or 06:00 - 07:00."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sppy_isone.tables.columns import Table
from sppy_isone.tables.numerals import readings

Edge = Literal["start", "end"]
"""Which end of a reading's interval its time marks."""
DAY_MIN = 24 * 60

_LABEL = re.compile(
    r"(?P<prefix>he|hb|h|hr|hour(?: ?ending)?)?[ _]*(?P<hour>\d\d?)"
    r"(?:[:h](?P<minute>[0-5]\d)(?::00(?:\.0+)?)?|(?P<compact>[0-5]\d)|h)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?:(?P<repeat>[x*b]|dst)|a)?"
    r"(?P<span> ?(?:[-–]|to) ?\d\d?(?::?[0-5]\d)*(?: ?[ap]m)?)?"
)
_SPREADSHEET_MIDNIGHT = "1 day, 0:00:00"


@dataclass(frozen=True, eq=False)
class HourLabels:
    minutes: np.ndarray
    """The minutes since midnight, as each label says."""
    marked: np.ndarray
    """Whether each is marked as the second of two hours with one label."""
    edge: Edge | None
    """What the labels themselves show."""
    are_clock_times: bool


def label_minutes(text: str) -> int:
    """The minutes since midnight that a label says, or -1 for text that is no label."""
    text = text.strip().casefold()
    if text == _SPREADSHEET_MIDNIGHT:
        return DAY_MIN
    if not (label := _LABEL.fullmatch(text)):
        number = next(iter(readings(text).values()), -1.0)
        return 60 * int(number) if number.is_integer() and 0 <= number < 100 else -1
    hour = int(label["hour"])
    if label["half"]:
        hour = hour % 12 + 12 * (label["half"] == "p")
    return 60 * hour + int(label["minute"] or label["compact"] or 0)


def read_hour_labels(table: Table, column: str, last_hour: int = 24) -> HourLabels:
    """One hour more than `last_hour` passes, for the day on which the clocks go back."""
    texts = table.texts(column)
    spelling = {text: text.casefold() for text in set(texts)}
    if any(len(text) > 2 and text.isdecimal() and int(text) >= 100 for text in spelling):
        # A spreadsheet drops the zeros of 0015, which must not then pass for 15 o'clock.
        spelling = {
            text: folded.zfill(4) if text.isdecimal() else folded for text, folded in spelling.items()
        }
    minutes_of = {text: label_minutes(folded) for text, folded in spelling.items()}
    minutes = np.array([minutes_of[text] for text in texts])
    faulty = (minutes < 0) | (minutes > 60 * (last_hour + 1))
    table.refuse_where(column, faulty, f"is not an hour from 1 to {last_hour}")

    labels = {text: label for text, folded in spelling.items() if (label := _LABEL.fullmatch(folded))}
    repeats = {text for text, label in labels.items() if label["repeat"]}
    edge: Edge | None = None
    if any(label["span"] or label["prefix"] == "hb" for label in labels.values()):
        edge = "start"
    elif any(label["prefix"] == "he" for label in labels.values()):
        edge = "end"
    on_clock = any(label["minute"] or label["compact"] or label["half"] for label in labels.values())
    return HourLabels(minutes, np.array([text in repeats for text in texts]), edge, on_clock)
