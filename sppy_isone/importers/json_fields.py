"""Typed values from a JSON file, with errors that name the file and the key."""

import json
import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.importers.log import ImportLog, Logged
from sppy_isone.importers.numbers import range_fault
from sppy_isone.notices import quoted, suggestion
from sppy_isone.system.case import Floats
from sppy_isone.tables.decoding import FilePath, read_bytes, read_text

_JSON_START = re.compile(rb"(\xef\xbb\xbf)?\s*\{")


@dataclass(frozen=True)
class Fields(Logged):
    """One JSON object, and the keys that lead to it."""

    source: str
    trail: str
    content: Mapping[str, Any]
    log: ImportLog
    name: str = ""
    """The name of the unit or other element that the object is, or is part of."""
    _asked: set[str] = field(default_factory=set)
    """Every key that was looked up anywhere in the file."""
    _opened: dict[str, Mapping[str, Any]] = field(default_factory=dict)
    """The objects of the file that were read, by their trails."""

    def __contains__(self, key: str) -> bool:
        """Whether the key has a value. A null counts as left out."""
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
        if isinstance(value := self._get(key), str):
            with suppress(ValueError):
                value = float(value)
        if not isinstance(value, float) or not math.isfinite(value):
            raise self.error(key, f"{quoted(value)} is not a finite number")
        if cause := range_fault(value, least):
            raise self.error(key, cause)
        return value

    def optional_number(self, key: str) -> float | None:
        return self.number(key) if key in self else None

    def limit(self, key: str, default: float | None = math.inf, least: float = 0.0) -> float:
        """A number, for which a huge one stands for no limit."""
        with suppress(TypeError, ValueError):
            if abs(value := float(self.raw(key))) >= limits.MAX_MAGNITUDE and value >= least:
                return math.copysign(math.inf, value)
        return self.number(key, least, default)

    def text(self, key: str, default: str | None = None) -> str:
        if default is not None and key not in self:
            return default
        if isinstance(value := self._get(key), float) and value.is_integer():
            return str(int(value))
        return self._typed(key, str, "text")

    def reference(self, key: str, known: Collection[str], noun: str = "bus") -> str:
        """The name of something else in the file."""
        if (name := self.text(key)) not in known:
            raise self.error(key, f"there is no {noun} {quoted(name)}{suggestion(name, known)}")
        return name

    def references(self, key: str, known: Collection[str], noun: str) -> list[str]:
        """A list of such names, or one, or none."""
        given = self.raw(key)
        values = given if isinstance(given, list) else [] if given is None else [given]
        return [replace(self, content={key: value}).reference(key, known, noun) for value in values]

    def flag(self, key: str, default: bool | None = None) -> bool:
        if default is not None and key not in self:
            return default
        if (value := self._get(key)) not in (0, 1, "0", "1"):
            raise self.error(key, f"{quoted(value)} is not 0 or 1")
        return value in (1, "1")

    def series(self, key: str, hours: int) -> Floats:
        """A list of exactly one number for each hour."""
        if (count := len(self._list(key))) != hours:
            raise self.error(key, f"it has {count} values for {hours} hours")
        return self.hourly(key, hours)

    def hourly(self, key: str, hours: int, default: float | None = None, least: float = -math.inf) -> Floats:
        """One number for all hours, or one for each."""
        return self._each_hour(key, hours, lambda values, label: values.number(label, least, default))

    def hourly_limit(self, key: str, hours: int, default: float | None = None, least: float = 0.0) -> Floats:
        """The same as `hourly`, with infinity for a huge number."""
        return self._each_hour(key, hours, lambda values, label: values.limit(label, default, least))

    def switches(self, key: str, hours: int, default: float = math.nan) -> Floats:
        """The same as `hourly`, for true and false, which become 1 and 0."""
        return self._each_hour(key, hours, lambda values, at: values.flag(at) if at in values else default)

    def by_hour(self, key: str, hours: int) -> tuple["Fields", list[str]]:
        """An object that has the one value or each hour's, and their keys, which messages use as labels.

        A series is a list, or a list under `values` in an object of the type `time_series`.
        """
        given = self.raw(key)
        if isinstance(given, dict) and self.child(key).raw("data_type") == "time_series":
            given = self.child(key)._list("values")
        if not isinstance(given, list):
            return self, [key]
        if len(given) < hours:
            raise self.error(key, f"it has {len(given)} values for {hours} hours")
        if len(given) > hours:
            self.log.spare(f"the values after hour {hours} of", [self.trail + key])
        values = {f"{key}, hour {t}": value for t, value in enumerate(given[:hours], 1)}
        return replace(self, content=values), list(values)

    def entries(self, key: str) -> "Fields":
        """A list, as an object whose keys are the places in it."""
        values = {f"[{n}]": value for n, value in enumerate(self._list(key))}
        return replace(self, trail=self.trail + key, content=values)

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
        content = self._opened[f"{self.trail}{key}."] = self._typed(key, dict, "an object")
        return replace(self, trail=f"{self.trail}{key}.", content=content)

    def items(self, key: str) -> list["Fields"]:
        """A list of objects."""
        entries = self.entries(key)
        return list(map(entries.child, entries.content))

    def members(self, key: str, is_required: bool = False) -> dict[str, "Fields"]:
        """An object of named objects."""
        if key not in self and not is_required:
            return {}
        parent = replace(self.child(key), _asked=set())
        del self._opened[parent.trail]  # Its keys are names.
        return {name: replace(parent.child(name), name=name, _asked=self._asked) for name in parent.content}

    def _each_hour(self, key: str, hours: int, read: Callable[["Fields", str], float]) -> Floats:
        values, labels = self.by_hour(key, hours)
        return np.broadcast_to([read(values, label) for label in labels], hours).astype(float)

    def _get(self, key: str) -> Any:
        if key not in self.content:
            raise self.error(key, "it is missing")
        return self.raw(key)

    def _list(self, key: str) -> list[Any]:
        return self._typed(key, list, "a list")

    def _typed(self, key: str, kind: type, noun: str) -> Any:
        if not isinstance(value := self._get(key), kind):
            raise self.error(key, f"{quoted(value)} is not {noun}")
        return value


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
