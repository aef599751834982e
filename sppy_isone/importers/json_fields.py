"""Typed values from a JSON file, with errors that name the file and the key."""

import json
import math
import re
from collections import Counter
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.importers.log import ImportLog
from sppy_isone.notices import quoted, suggestion
from sppy_isone.system.case import Floats
from sppy_isone.tables.decoding import FilePath, read_bytes, read_text

_JSON_START = re.compile(rb"(\xef\xbb\xbf)?\s*\{")


@dataclass(frozen=True)
class Fields:
    """One JSON object, and the keys that lead to it."""

    source: str
    trail: str
    content: Mapping[str, Any]
    log: ImportLog
    _asked: set[str] = field(default_factory=set)
    """Every key that was looked up anywhere in the file."""
    _opened: dict[str, Mapping[str, Any]] = field(default_factory=dict)
    """The objects of the file that were read, by their trails."""

    def __contains__(self, key: str) -> bool:
        """A null counts as left out."""
        return self.raw(key) is not None

    def raw(self, key: str) -> Any:
        """The value as the file has it, or None."""
        self._asked.add(key)
        return self.content.get(key)

    def error(self, key: str, cause: str) -> InputError:
        return InputError(f"{self.source}, key {self.trail}{key}: {cause}")

    def note_spare_keys(self, *expected: str) -> None:
        """Names the file's keys that nothing has looked up, apart from those `expected`."""
        given = dict.fromkeys(key for content in (self.content, *self._opened.values()) for key in content)
        spare = [key for key in given if key not in self._asked and key not in expected]
        self.log.spare("keys", spare, self._asked - given.keys())

    def number(self, key: str, least: float = 0.0, default: float | None = None) -> float:
        if default is not None and key not in self:
            return default
        return self._number(key, self._get(key), least)

    def limit(self, key: str, default: float | None = math.inf) -> float:
        """A number from 0, for which a huge one stands for no limit."""
        return math.inf if _is_huge(self.raw(key)) else self.number(key, default=default)

    def text(self, key: str, default: str | None = None) -> str:
        if default is not None and key not in self:
            return default
        return self._text(key, self._get(key))

    def name(self, key: str, known: Collection[str], noun: str) -> str:
        """The name of something else in the file."""
        return self._known(key, self.text(key), known, noun)

    def names(self, key: str, known: Collection[str], noun: str) -> list[str]:
        """A list of such names, or one, or none."""
        given = self.raw(key)
        values = given if isinstance(given, list) else [] if given is None else [given]
        return [self._known(key, self._text(key, value), known, noun) for value in values]

    def count(self, key: str, most: int) -> int:
        value = self.number(key, least=1)
        if not value.is_integer() or value > most:
            raise self.error(key, f"{value:g} is not a whole number from 1 to {most:,}")
        return int(value)

    def flag(self, key: str, default: bool | None = None) -> bool:
        if default is not None and key not in self:
            return default
        value = self._get(key)
        if value not in (0, 1, "0", "1"):
            raise self.error(key, f"{quoted(value)} is not 0 or 1")
        return value in (1, "1")

    def series(self, key: str, hours: int) -> Floats:
        values = self._list(key)
        if len(values) != hours:
            raise self.error(key, f"it has {len(values)} values for {hours} hours")
        return np.array([self._number(f"{key}, hour {t}", v, -math.inf) for t, v in enumerate(values, 1)])

    def hourly(self, key: str, hours: int, default: float | None = None, least: float = -math.inf) -> Floats:
        """One number for all hours, or one for each."""
        return self._hourly(key, hours, default, least, is_limit=False)

    def hourly_limit(
        self, key: str, hours: int, default: float | None = None, least: float = -math.inf
    ) -> Floats:
        """As `hourly`, with infinity for a huge number."""
        return self._hourly(key, hours, default, least, is_limit=True)

    def switches(self, key: str, hours: int, default: float = math.nan) -> Floats:
        """As `hourly`, for true and false, which become 1 and 0."""
        values = replace(self, content=self.by_hour(key, hours))
        flags = [values.flag(label) if label in values else default for label in values.content]
        return np.broadcast_to(flags, hours).astype(float)

    def by_hour(self, key: str, hours: int) -> dict[str, Any]:
        """The one value, or each hour's, under the label that a message gives it.

        A series is a list, or a list under `values` in an object of the type `time_series`.
        """
        given = self.raw(key)
        if isinstance(given, dict) and self.child(key).raw("data_type") == "time_series":
            given = self.child(key)._list("values")
        if not isinstance(given, list):
            return {key: given}
        if len(given) < hours:
            raise self.error(key, f"it has {len(given)} values for {hours} hours")
        if len(given) > hours:
            self.log.spare(f"the values after hour {hours} of", [self.trail + key])
        return {f"{key}, hour {t}": value for t, value in enumerate(given[:hours], 1)}

    def entries(self, key: str) -> "Fields":
        """A list, as an object whose keys are the places in it."""
        values = self._list(key)
        return replace(
            self, trail=self.trail + key, content={f"[{n}]": value for n, value in enumerate(values)}
        )

    def numbers(self, key: str, least: float = 0.0) -> list[float]:
        entries = self.entries(key)
        return [entries.number(place, least) for place in entries.content]

    def pairs(self, key: str) -> list[tuple[float, float]]:
        entries, pairs = self.entries(key), []
        for place in entries.content:
            if len(pair := entries.numbers(place, -math.inf)) != 2:
                raise entries.error(place, f"it has {len(pair)} numbers, not 2")
            pairs.append((pair[0], pair[1]))
        return pairs

    def child(self, key: str) -> "Fields":
        return self._child(key, self._get(key))

    def section(self, key: str) -> dict[str, "Fields"]:
        """An object of objects that may be left out."""
        return self.members(key) if key in self else {}

    def items(self, key: str) -> list["Fields"]:
        """A list of objects."""
        return [self._child(f"{key}[{index}]", item) for index, item in enumerate(self._list(key))]

    def members(self, key: str) -> dict[str, "Fields"]:
        """An object of objects."""
        parent = self.child(key)
        del self._opened[parent.trail]  # Its keys are names.
        return {name: parent._child(name, item) for name, item in parent.content.items()}

    def _hourly(self, key: str, hours: int, default: float | None, least: float, is_limit: bool) -> Floats:
        def read(label: str, value: Any) -> float:
            if value is None and default is not None:
                return default
            if is_limit and (_is_huge(value) or (least == -math.inf and _is_huge(value, -1))):
                return math.copysign(math.inf, float(value))
            return self._number(label, value, least)

        if default is None:
            self._get(key)
        values = self.by_hour(key, hours)
        return np.broadcast_to([read(label, value) for label, value in values.items()], hours).astype(float)

    def _get(self, key: str) -> Any:
        if key not in self.content:
            raise self.error(key, "it is missing")
        return self.raw(key)

    def _list(self, key: str) -> list[Any]:
        if not isinstance(values := self._get(key), list):
            raise self.error(key, f"{quoted(values)} is not a list")
        return values

    def _child(self, key: str, value: object) -> "Fields":
        if not isinstance(value, dict):
            raise self.error(key, f"{quoted(value)} is not an object")
        self._opened[f"{self.trail}{key}."] = value
        return replace(self, trail=f"{self.trail}{key}.", content=value)

    def _text(self, key: str, value: object) -> str:
        if isinstance(value, float) and value.is_integer():
            return str(int(value))
        if not isinstance(value, str):
            raise self.error(key, f"{quoted(value)} is not text")
        return value

    def _known(self, key: str, name: str, known: Collection[str], noun: str) -> str:
        if name not in known:
            raise self.error(key, f"there is no {noun} {quoted(name)}{suggestion(name, known)}")
        return name

    def _number(self, key: str, value: object, least: float) -> float:
        if isinstance(value, str):
            with suppress(ValueError):
                value = float(value)
        if not isinstance(value, float) or not math.isfinite(value):
            raise self.error(key, f"{quoted(value)} is not a finite number")
        if value < least:
            raise self.error(key, f"{value:g} is below {least:g}")
        if abs(value) > limits.MAX_MAGNITUDE:
            raise self.error(key, f"{value:g} is over the limit of {limits.MAX_MAGNITUDE:g}")
        return value


def _is_huge(value: Any, sign: int = 1) -> bool:
    with suppress(TypeError, ValueError):
        return sign * float(value) >= limits.MAX_MAGNITUDE
    return False


def is_json(path: Path) -> bool:
    """Whether it is meant to be a JSON file, by its name or its first character."""
    return path.is_file() and (
        ".json" in map(str.lower, path.suffixes) or bool(_JSON_START.match(read_bytes(path)))
    )


def has_keys(path: Path, *keys: str) -> bool:
    """Whether a JSON file has all these keys. It is not parsed, so a damaged file is recognised too."""
    text = read_text(path) if is_json(path) else ""
    return all(re.search(rf'"{re.escape(key)}"\s*:', text) for key in keys)


def read_json(path: FilePath, log: ImportLog) -> Fields:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content = dict(pairs)
        if len(content) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{path}: the key {quoted(key)} appears twice in one object")
        return content

    try:
        content = json.loads(read_text(path), object_pairs_hook=without_repeats, parse_int=float)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    if not isinstance(content, dict):
        raise InputError(f"{path}: the file must hold one JSON object")
    return Fields(str(path), "", content, log)
