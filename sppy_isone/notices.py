"""Telling the user what was assumed or ignored, and what they may have meant."""

import difflib
import itertools
import math
import warnings
from collections.abc import Iterable


class InputWarning(UserWarning):
    """Input that was accepted, but only by assuming or ignoring something."""


def warn_input(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def warn_of_each(messages: Iterable[str], source: object, most: int = 20) -> None:
    """Warns of the first few, and counts the rest, so that a large table cannot flood the console."""
    rest = iter(messages)
    for message in itertools.islice(rest, most):
        warn_input(message)
    if more := sum(1 for _ in rest):
        warn_input(f"{source}: {more:,} more like the last are ignored too")


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.7) -> str:
    """A hint to append to a message, or nothing if no known word is close."""
    spellings = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold()[:100], spellings, n=1, cutoff=cutoff)
    return f" (did you mean {spellings[close[0]]!r}?)" if close else ""


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def dollars(usd: float) -> str:
    return f"{'-' if round(usd) < 0 else ''}${abs(usd):,.0f}" if math.isfinite(usd) else "n/a"


def listing(names: Iterable[object], most: int = 8) -> str:
    words = [word if word.isprintable() else repr(word) for word in map(str, names)]
    more = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more
