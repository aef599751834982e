"""A table's columns as text, numbers, flags and references, with errors that name the cell."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, quoted, warn_input
from sppy_isone.tables.gaps import MISSING, missing_codes
from sppy_isone.tables.numerals import TWO_READINGS, StoredNumber, decimal_marks, percentage, readings
from sppy_isone.tables.spelling import clean_cell, is_unit_of, match_names

FLAGS = dict.fromkeys(("1", "1.0", "1,0", "true", "t", "yes", "y", "x", "on", "wahr", "vrai"), True) | (
    dict.fromkeys(("0", "0.0", "0,0", "false", "f", "no", "n", "", "off", "falsch", "faux"), False)
)
_WITH_UNIT = re.compile(r"(.*?\d) ?([A-Za-z$][A-Za-z$/.2²]*)")
_PERCENT_HEADING = re.compile(r"%\W*$")
_EUROPEAN_SEPARATORS = (";", "\t")
"""Spreadsheets write these where a point may group thousands."""


@dataclass(frozen=True, eq=False)
class Table:
    """Columns go by the names that the reader asked for. An `index` counts records from 0."""

    source: str
    cells: Mapping[str, Sequence[str]]
    row_numbers: Sequence[int]
    """Each record's row as a spreadsheet shows it."""
    separator: str = ""
    name_columns: tuple[str, ...] = ()
    headings: Mapping[str, str] = field(default_factory=dict)
    """How the file spells a column's heading, if that may differ from its name."""
    may_hold_commas: bool = True
    """Whether any cell can have a comma. Knowing that none can saves a search of them all."""

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def error(self, index: int, column: str, cause: str) -> InputError:
        return InputError(f"{self.source}, row {self.row_numbers[index]}, column {column}: {cause}")

    def refuse_where(self, column: str, faulty: np.ndarray, cause: str) -> None:
        """Refuses the first cell that the mask `faulty` picks. `cause` follows the cell's text."""
        if faulty.any():
            index = int(faulty.argmax())
            raise self.error(index, column, f"{quoted(self.cells[column][index].strip())} {cause}")

    def require_rows(self, most: int = limits.MAX_ROWS, what: str = "rows") -> "Table":
        if not len(self):
            raise InputError(f"{self.source}: the table has a header but no rows")
        limits.require_at_most(len(self), most, what, self.source)
        return self

    def require_distinct(self, column: str, names: list[str]) -> list[str]:
        """Returns `names`, which were read from the column."""
        first_index: dict[str, int] = {}
        for index, name in enumerate(names):
            if (first := first_index.setdefault(name, index)) != index:
                raise self.error(index, column, f"{quoted(name)} is already in row {self.row_numbers[first]}")
        return names

    def only_rows(self, rows: np.ndarray) -> "Table":
        """The records that a mask or indices pick. They keep their row numbers."""
        chosen = np.arange(len(self))[rows].tolist()
        cells = {column: [texts[row] for row in chosen] for column, texts in self.cells.items()}
        return replace(self, cells=cells, row_numbers=[self.row_numbers[row] for row in chosen])

    def texts(self, column: str, *, allow_empty: bool = False) -> list[str]:
        cleaned = {cell: clean_cell(cell) for cell in set(self.cells[column])}
        texts = list(map(cleaned.__getitem__, self.cells[column]))
        if not allow_empty and "" in cleaned.values():
            raise self.error(texts.index(""), column, "the cell is empty")
        return texts

    def labels(self, column: str) -> list[str]:
        """Names, with their spaces and accents in one standard form."""
        texts = self.texts(column)
        tidied = {text: " ".join(unicodedata.normalize("NFKC", text).split()) for text in set(texts)}
        return [tidied[text] for text in texts]

    def categories(self, column: str) -> list[str]:
        """Names that rows share. Spellings that differ in case or a final stop become the commonest one."""
        texts, commonest = self.labels(column), dict[str, str]()
        spelling = {
            text: commonest.setdefault(text.casefold().rstrip("."), text)
            for text, _ in Counter(texts).most_common()
        }
        return [spelling[text] for text in texts]

    def numbers(
        self, column: str, *, default: float | None = None, missing: Collection[str] = ()
    ) -> NDArray[np.float64]:
        """Finite numbers. Given a `default`, which may be NaN, it stands for empty and `missing` cells."""
        return self.numbers_or_words(
            column, {} if default is None else dict.fromkeys(("", *missing), default)
        )

    def numbers_with_gaps(self, column: str, missing: Collection[str] = MISSING) -> NDArray[np.float64]:
        """Finite numbers, and NaN for empty and `missing` cells."""
        return self.numbers(column, default=math.nan, missing=missing)

    def bounded(
        self, column: str, least: float = 0.0, most: float = math.inf, default: float | None = None
    ) -> NDArray[np.float64]:
        values = self.numbers(column, default=default)
        allowed = f"{least:g} or more" if most == math.inf else f"from {least:g} to {most:g}"
        self.refuse_where(column, (values < least) | (values > most), f"is not {allowed}")
        return values

    def positive(self, column: str, default: float | None = None) -> NDArray[np.float64]:
        values = self.numbers(column, default=default)
        self.refuse_where(column, values <= 0, "is not above 0")
        return values

    def numbers_or_words(
        self, column: str, words: Mapping[str, float], *, is_fraction: bool = False
    ) -> NDArray[np.float64]:
        """Finite numbers, and the values of `words` in any letter case. A fraction may be a percentage."""
        cells = self.cells[column]
        values = None if any(map(readings, words)) else self._plain_numbers(column)
        if values is None:
            words = {word.casefold(): value for word, value in words.items()}
            known: dict[tuple[type, str], float] = {}
            values = np.empty(len(cells))
            for index, cell in enumerate(cells):
                if (key := (type(cell), cell)) not in known:
                    text = clean_cell(cell).casefold()
                    value = words.get(text, percentage(text) if is_fraction else None)
                    known[key] = self.number(index, column) if value is None else value
                values[index] = known[key]
        is_under_percent = is_fraction and _PERCENT_HEADING.search(self.headings.get(column, column))
        return self._under_percent_heading(column, values) if is_under_percent else values

    def warn_of_codes(self, column: str, values: NDArray[np.float64]) -> None:
        """Names the column's values, such as -9999, that may mark a gap."""
        is_code = missing_codes(values) & np.isfinite(values)
        if is_code.any() and not is_code.all():
            first = int(is_code.argmax())
            more = f", as are {is_code.sum() - 1:,} more" if is_code.sum() > 1 else ""
            cause = f"{values[first]:.15g} looks like a code for a missing value, but is used as given{more}"
            warn_input(str(self.error(first, column, cause)))

    def number(self, index: int, column: str) -> float:
        cell = self.cells[column][index]
        if not isinstance(cell, StoredNumber):
            cell = clean_cell(cell)
        values = readings(cell)
        if not values and (parts := _WITH_UNIT.fullmatch(cell)) and is_unit_of(parts[2], column):
            values = readings(parts[1])
        if not values or not all(map(math.isfinite, values.values())):
            cause = f"{quoted(cell)} is not a finite number" if cell else "the cell is empty"
            if percentage(cell) is not None:
                cause = (
                    f"{quoted(cell)} is a percentage, but this column is no fraction; write the amount itself"
                )
            raise self.error(index, column, cause)
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        mark = self._decimal_mark(column, "." in cell)
        if mark is None:
            small, large = sorted(values.values(), key=abs)
            cause = f"{quoted(cell)} may be {small:g} or {large:g}, and the table does not show which"
            raise self.error(index, column, f"{cause}; write {small:.4f} or {large:g}")
        return values[mark]

    def integers(self, column: str) -> NDArray[np.int64]:
        values = self.numbers(column)
        faulty = (values != np.round(values)) | (np.abs(values) > 1e15)
        self.refuse_where(column, faulty, "is not a whole number of a usable size")
        return values.astype(np.int64)

    def flags(self, column: str) -> list[bool]:
        """An empty cell is false."""
        words = [text.casefold() for text in self.texts(column, allow_empty=True)]
        for index, word in enumerate(words):
            if word not in FLAGS:
                raise self.error(index, column, f"{quoted(word)} is not 1, 0, true, false, yes or no")
        return [FLAGS[word] for word in words]

    def references(self, column: str, known: Sequence[str], home: str) -> NDArray[np.int64]:
        """Each cell's place in `known`, the names that `home` lists."""
        texts = self.texts(column)
        spellings = dict.fromkeys(texts)
        places = match_names(spellings, known)
        for text in spellings:
            if text not in places:
                cause = f"{quoted(text)} is not in {home}, which has {listing(known)}"
                raise self.error(texts.index(text), column, cause)
        return np.fromiter(map(places.__getitem__, texts), np.int64, len(texts))

    def _under_percent_heading(self, column: str, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """The fractions that a column headed `(%)` holds. Spreadsheets store 0.9 there as often as 90."""
        is_bare = np.array([percentage(cell) is None for cell in self.cells[column]], dtype=bool)
        if (values[is_bare] > 1).any():
            return np.where(is_bare, (values / 100).round(15), values)
        for index in np.flatnonzero(is_bare & (values > 0))[:1].tolist():
            value = values[index]
            cause = f"the heading says %, but {value:g} is read as {100 * value:g}%; or else write {value:g}%"
            warn_input(str(self.error(index, column, cause)))
        return values

    def _plain_numbers(self, column: str) -> NDArray[np.float64] | None:
        """The fast path, for a column that `float` reads as it was meant."""
        cells = self.cells[column]
        try:
            values = np.fromiter(map(float, cells), np.float64, len(cells))
        except ValueError:
            return None
        joined = "\n".join(cells)
        if "_" in joined or not np.isfinite(values).all():
            return None
        point_is_doubtful = self.separator in _EUROPEAN_SEPARATORS or self._has_commas
        return None if point_is_doubtful and TWO_READINGS.search(joined) else values

    def _decimal_mark(self, column: str, cell_has_point: bool) -> str | None:
        """What the column's other cells prove, or else the table's."""
        marks = self._marks_by_column.get(column) or set().union(*self._marks_by_column.values())
        if marks:
            return next(iter(marks)) if len(marks) == 1 else None
        if self.separator == "," and not cell_has_point:
            warn_input(f"{self.source}: commas separate the fields, so one inside a number groups thousands")
            return "."
        return "." if cell_has_point and self.separator not in _EUROPEAN_SEPARATORS else None

    @cached_property
    def _has_commas(self) -> bool:
        columns = (cells for column, cells in self.cells.items() if column not in self.name_columns)
        return self.may_hold_commas and any("," in "".join(cells) for cells in columns)

    @cached_property
    def _marks_by_column(self) -> dict[str, set[str]]:
        return {c: decimal_marks(cells) for c, cells in self.cells.items() if c not in self.name_columns}
