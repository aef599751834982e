"""Another tool's names, as names that a case can hold."""

import re
from collections.abc import Iterable

from sppy_isone import limits
from sppy_isone.importers.log import ImportLog
from sppy_isone.tables.spelling import tidy

_UNPRINTABLE = re.compile("[\x00-\x1f\ufeff\ud800-\udfff]")
_ROOM_FOR_ADDITIONS = 40


def label(text: str) -> str:
    """The text without outer spaces or control characters, and cut if it is too long for a name."""
    text = tidy(_UNPRINTABLE.sub(" ", text))
    is_long = len(text) > limits.MAX_NAME_CHARACTERS
    return tidy(text[: limits.MAX_NAME_CHARACTERS - _ROOM_FOR_ADDITIONS]) if is_long else text


def free_name(given: str, noun: str, taken: set[str], log: ImportLog) -> str:
    """The label of `given`, with `noun` added if that is taken. The result joins those `taken`."""
    name = stem = label(given) or noun
    count = 0
    while name in taken:
        count += 1
        ending = f"({noun})" if count == 1 else f"({noun} {count})"
        name = f"{stem[: limits.MAX_NAME_CHARACTERS - _ROOM_FOR_ADDITIONS]} {ending}"
    if name != tidy(given):
        log.assumed("a name that was taken, or that a case cannot hold, was changed", name)
    taken.add(name)
    return name


def free_names(given: Iterable[str], noun: str, log: ImportLog) -> dict[str, str]:
    """Each name's distinct name in the case. Those that need no change keep theirs."""
    names = {name: label(name) for name in given}
    kept = {name for name, own in names.items() if name and name == own}
    taken = set(kept)
    return {name: name if name in kept else free_name(name, noun, taken, log) for name in names}
