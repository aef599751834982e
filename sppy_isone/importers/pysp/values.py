"""Looking up a .dat file's data, with a message for whatever is missing or is no number."""

import math
from collections.abc import Sequence

import numpy as np

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.importers.numbers import as_float
from sppy_isone.importers.pysp.dat import DEFAULT, Data
from sppy_isone.notices import quoted
from sppy_isone.system.case import Floats


class Values:
    def __init__(self, data: Data, source: str) -> None:
        self.data, self.source = data, source

    def members(self, name: str, *index: str) -> tuple[str, ...]:
        return self.data.get(name, {}).get(index, ())

    def word(self, name: str, *index: str, default: str | None = None) -> str:
        words = self.members(name, *index) or self.members(name, *DEFAULT)
        if words:
            return words[0]
        if default is None:
            raise self.error(name, index, "is missing")
        return default

    def flag(self, name: str, *index: str, default: bool = False) -> bool:
        word = self.word(name, *index, default=str(default)).lower()
        return word == "true" if word in ("true", "false") else bool(self._parsed(word, name, index))

    def number(self, name: str, *index: str, default: float | None = None) -> float:
        word = self.word(name, *index, default=None if default is None else repr(default))
        return self._parsed(word, name, index)

    def limit(self, name: str, *index: str, default: float | None = None) -> float:
        """A number, for which a huge one stands for no limit."""
        word = self.word(name, *index, default=None if default is None else repr(default))
        return math.inf if as_float(word) >= limits.MAX_MAGNITUDE else self._parsed(word, name, index)

    def numbers(self, name: str, *index: str) -> list[float]:
        return [self._parsed(word, name, index) for word in self.members(name, *index)]

    def series(self, name: str, *index: str, periods: Sequence[str], is_limit: bool = False) -> Floats:
        read = self.limit if is_limit else self.number
        return np.array([read(name, *index, period, default=0.0) for period in periods])

    def require_known(self, name: str, *known: Sequence[str]) -> None:
        """A value under a mistyped index would otherwise be lost to the default."""
        sets = [set(members) for members in known]
        for index in self.data.get(name, {}):
            if index != DEFAULT and not all(map(set.__contains__, sets, index)):
                raise self.error(name, index, "has an index that is in no set of the model")

    def error(self, name: str, index: Sequence[str], cause: str) -> InputError:
        subject = f"{name}[{','.join(index)}]" if index else name
        return InputError(f"{self.source}: {subject} {cause}")

    def _parsed(self, word: str, name: str, index: Sequence[str]) -> float:
        value = as_float(word)
        if not abs(value) <= limits.MAX_MAGNITUDE:
            raise self.error(name, index, f"is {quoted(word)}, which is no usable number")
        return value
