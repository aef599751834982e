"""The numbers that a case can hold."""

import math

from sppy_isone import limits


def range_fault(value: float, least: float) -> str:
    """Why the value is out of range, or nothing."""
    if value < least:
        return f"{value:g} is below {least:g}"
    return (
        f"{value:g} is over the limit of {limits.MAX_MAGNITUDE:g}"
        if abs(value) > limits.MAX_MAGNITUDE
        else ""
    )


def as_float(word: str) -> float:
    """The number that a word spells, or NaN."""
    try:
        return float(word)
    except ValueError:
        return math.nan
