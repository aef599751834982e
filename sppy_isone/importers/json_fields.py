"""Typed values from a JSON file, with errors that name the file and the key."""

import json
import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.notices import quoted, suggestion, warn_input
from sppy_isone.system.case import Floats
from sppy_isone.tables.decoding import FilePath, read_bytes, read_text

_JSON_START = re.compile(rb"(\xef\xbb\xbf)?\s*\{")


@dataclass(frozen=True)
class Fields:
    """One JSON object, and the keys that lead to it."""

    source: str
    trail: str
    content: Mapping[str, Any]

    def __contains__(self, key: str) -> bool:
        return key in self.content

    def error(self, key: str, cause: str) -> InputError:
        return InputError(f"{self.source}, key {self.trail}{key}: {cause}")

    def warn_of_unknown(self, known: Sequence[str]) -> None:
        for key in self.content:
            if key not in known:
                warn_input(f"{self.source}: the unknown key {quoted(key)} is ignored{suggestion(key, known)}")

    def number(self, key: str, least: float = 0.0) -> float:
        return self._number(key, self._get(key), least)

    def count(self, key: str, most: int) -> int:
        value = self.number(key, least=1)
        if not value.is_integer() or value > most:
            raise self.error(key, f"{value:g} is not a whole number from 1 to {most:,}")
        return int(value)

    def flag(self, key: str) -> bool:
        value = self._get(key)
        if value not in (0, 1, "0", "1"):
            raise self.error(key, f"{quoted(value)} is not 0 or 1")
        return value in (1, "1")

    def series(self, key: str, hours: int) -> Floats:
        values = self._list(key)
        if len(values) != hours:
            raise self.error(key, f"it has {len(values)} values for {hours} hours")
        return np.array([self._number(f"{key}, hour {t}", v, -math.inf) for t, v in enumerate(values, 1)])

    def items(self, key: str) -> list["Fields"]:
        """A list of objects."""
        return [self._child(f"{key}[{index}]", item) for index, item in enumerate(self._list(key))]

    def members(self, key: str) -> dict[str, "Fields"]:
        """An object of objects."""
        parent = self._child(key, self._get(key))
        return {name: parent._child(name, item) for name, item in parent.content.items()}

    def _get(self, key: str) -> Any:
        if key not in self.content:
            raise self.error(key, "it is missing")
        return self.content[key]

    def _list(self, key: str) -> list[Any]:
        if not isinstance(values := self._get(key), list):
            raise self.error(key, f"{quoted(values)} is not a list")
        return values

    def _child(self, key: str, value: object) -> "Fields":
        if not isinstance(value, dict):
            raise self.error(key, f"{quoted(value)} is not an object")
        return Fields(self.source, f"{self.trail}{key}.", value)

    def _number(self, key: str, value: object, least: float) -> float:
        if isinstance(value, str):
            with suppress(ValueError):
                value = float(value)
        if not isinstance(value, float) or not math.isfinite(value):
            raise self.error(key, f"{quoted(value)} is not a finite number")
        if value < least:
            raise self.error(key, f"{value:g} is below {least:g}")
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


def read_json(path: FilePath) -> Fields:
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
    return Fields(str(path), "", content)
