"""Reading `case.toml`."""

from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any, get_type_hints

from sppy_isone.casefiles.layout import FORMAT
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, quoted, suggestion, warn_input
from sppy_isone.system.case import Case
from sppy_isone.tables.columns import FLAGS
from sppy_isone.tables.decoding import read_toml
from sppy_isone.tables.numerals import readings
from sppy_isone.tables.spelling import heading_key, tidy

DEFAULTS = {field.name: field.default for field in fields(Case)}
_HINTS = get_type_hints(Case)
_KEY_TYPES = {hint: hint for hint in (str, int, float, bool)} | {float | None: float, tuple[str, ...]: tuple}
KEYS: dict[str, type] = {
    key: _KEY_TYPES[hint] for key in DEFAULTS if (hint := _HINTS[key]) in _KEY_TYPES and key[0] != "_"
}
"""The file has a key for each public field of `Case` that is a plain value, and for its zones."""
FORMAT_2_KEYS = ("angle_bounds",)
_KINDS = {"format": int} | KEYS
_KIND_NAMES = {
    str: "text in quotes",
    tuple: 'a list of names, such as ["North", "South"]',
    int: "a whole number",
    float: "a number",
    bool: "true or false",
}


def read_settings(path: Path) -> tuple[int, dict[str, Any]]:
    """The case's format, and the file's other values by the names of `Case`'s fields."""
    keys = {heading_key(key): key for key in _KINDS}
    given: dict[str, object] = {}
    unknown = []
    for spelling, value in read_toml(path).items():
        key = keys.get(heading_key(spelling))
        if key in given:
            raise InputError(f"{path}: the key {key} appears twice")
        if key is None:
            unknown.append(spelling)
        else:
            given[key] = value
    case_format = _format(path, given.pop("format", None))
    for key in FORMAT_2_KEYS if case_format < 2 else ():
        if given.pop(key, None) is not None:
            warn_input(f"{path}: the key {key} is ignored, because it needs format = 2")
    if missing := [key for key in KEYS if DEFAULTS[key] is MISSING and key not in given]:
        others = f"; it has the unknown {listing(map(quoted, unknown))}" if unknown else ""
        raise InputError(f"{path}: the file lacks the key {listing(missing)}{others}")
    for spelling in unknown:
        warn_input(f"{path}: the unknown key {quoted(spelling)} is ignored{suggestion(spelling, _KINDS)}")
    return case_format, {key: _typed(path, key, value) for key, value in given.items()}


def stored_format(path: Path) -> int:
    """The format of the case that `path` belongs to, or 0 if there is no readable one."""
    try:
        return _format(path, read_toml(path).get("format"))
    except InputError:
        return 0


def _format(path: Path, value: object) -> int:
    if value is None:
        raise InputError(f"{path}: the file lacks the key format; add the line 'format = {FORMAT}'")
    number = _typed(path, "format", value)
    if not 1 <= number <= FORMAT:
        advice = "; upgrade sppy-isone to open it" if number > FORMAT else ""
        raise InputError(
            f"{path}: the case has format {number}, but this release reads formats 1 to {FORMAT}{advice}"
        )
    return int(number)


def _typed(path: Path, key: str, value: object) -> Any:
    kind = _KINDS[key]
    typed: object = None
    if kind is tuple:
        names = [_text(item) for item in value] if isinstance(value, list) else [None]
        typed = None if None in names else tuple(names)
    elif kind is str:
        typed = value if key == "description" and isinstance(value, str) else _text(value)
    elif kind is bool:
        typed = FLAGS.get(str(value).strip().casefold() or "empty")
    elif (number := _number(value, key)) is not None and (kind is float or number.is_integer()):
        typed = kind(number)
    if typed is None:
        raise InputError(f"{path}, key {key}: {quoted(value)} is not {_KIND_NAMES[kind]}")
    return typed


def _text(value: object) -> str | None:
    return None if isinstance(value, bool | list | dict) else tidy(str(value))


def _number(value: object, key: str) -> float | None:
    if isinstance(value, float):
        return value
    text = str(value).strip().removesuffix("%" if key.endswith("_percent") else "")
    values = set(readings(text).values())
    return values.pop() if len(values) == 1 else None
