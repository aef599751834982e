"""When two spellings are one name, and how a name is kept from becoming a formula."""

import re
import unicodedata
from collections.abc import Callable, Collection, Hashable, Sequence
from functools import partial

from sppy_isone.tables.days import as_date

PADDING = " \t\n\r\x0b\x0c\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"

_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_ODD_SPACE = re.compile("[\t\u00a0\u2007\u202f]")
_NEGATIVE_NUMBER = re.compile(r"-(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def guard_formula(text: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run. `clean_cell` takes it off again."""
    return "'" + text if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def tidy(text: str) -> str:
    """The text without outer padding, and with plain spaces for tabs and no-break spaces."""
    return _ODD_SPACE.sub(" ", text.strip(PADDING))


def clean_cell(cell: str) -> str:
    text = tidy(cell)
    if text.startswith("'") and _FORMULA.match(text):
        return text[1:]
    wrapped = _TEXT_FORMULA.fullmatch(text)
    return wrapped[1] if wrapped else text


def heading_key(heading: str) -> str:
    """Letters and digits only, so that `P max (MW)` is `p_max_mw`."""
    return "".join(filter(str.isalnum, _folded(heading)))


def is_unit_of(text: str, heading: str) -> bool:
    """Whether `text`, such as MW or $/h, spells a unit that `heading` names."""
    words = re.findall(r"[^\W_]+", _folded(heading).replace("$", " usd "))
    unit = re.findall(r"[^\W_]+", _folded(text).replace("$", " usd ").replace("/", " per ").replace(".", ""))
    unit = ["h" if word in ("hr", "hrs", "hour", "hours") else word for word in unit]
    named = ["h" if word == "hour" else word for word in words]
    return bool(unit) and any(named[start : start + len(unit)] == unit for start in range(len(named)))


def match_names(spellings: Collection[str], known: Sequence[str]) -> dict[str, int]:
    """The place in `known` of each spelling that can only mean one of them.

    An exact match wins. Then come letter case and spaces, and what a spreadsheet does to
    names that look like numbers or dates.
    """
    found = _match_by(str, spellings, known)
    for key in (_folded, _as_number):
        if len(found) < len(spellings):
            found |= _match_by(key, [word for word in spellings if word not in found], known)
    rest = [word for word in spellings if word not in found]
    if not rest or not (as_date(rest[0], True) or as_date(rest[0], False)):
        return found
    by_order = [_match_by(partial(as_date, month_first=first), rest, known) for first in (True, False)]
    complete = [match for match in by_order if len(match) == len(rest)]
    if complete and complete[0] == complete[-1]:
        return found | complete[0]
    if complete:
        return found
    return found | max(by_order, key=len)


def _match_by(
    key: Callable[[str], Hashable], spellings: Collection[str], known: Sequence[str]
) -> dict[str, int]:
    places: dict[Hashable, list[int]] = {}
    for place, name in enumerate(known):
        places.setdefault(key(name), []).append(place)
    places.pop(None, None)
    return {word: hits[0] for word in spellings if len(hits := places.get(key(word), [])) == 1}


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _as_number(text: str) -> str | None:
    whole = re.fullmatch(r"0*(\d+)([.,]0{1,2})?", text)
    return whole[1] if whole else None
