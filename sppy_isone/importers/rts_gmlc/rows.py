"""The rows of the folder's tables, each of which is a bus, a branch, a unit or a reserve product."""

import math
from dataclasses import dataclass

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.importers.log import ImportLog, Logged
from sppy_isone.importers.numbers import range_fault
from sppy_isone.tables.columns import Table
from sppy_isone.tables.spelling import clean_cell

NO_VALUE = ("na", "n/a", "nan")


@dataclass(frozen=True)
class Row(Logged):
    table: Table
    index: int
    name: str
    log: ImportLog

    def text(self, column: str) -> str:
        return clean_cell(self.table.cells[column][self.index])

    def has(self, column: str) -> bool:
        return self.text(column).casefold() not in ("", *NO_VALUE)

    def number(self, column: str, default: float | None = None, least: float = 0.0) -> float:
        if not self.has(column):
            if default is None:
                raise self.error(column, "it needs a number here")
            return default
        if cause := range_fault(value := self.table.number(self.index, column), least):
            raise self.error(column, cause)
        return value

    def signed(self, column: str, default: float | None = None) -> float:
        return self.number(column, default, -math.inf)

    def limit(self, column: str) -> float:
        """A number from 0, for which a huge one or `inf` stands for no limit."""
        if self.text(column).casefold() in ("inf", "infinity"):
            return math.inf
        is_huge = self.has(column) and self.table.number(self.index, column) >= limits.MAX_MAGNITUDE
        return math.inf if is_huge else self.number(column)

    def error(self, column: str, cause: str) -> InputError:
        return self.table.error(self.index, column, f"for {self.name!r}, {cause}")


def named_rows(table: Table, column: str, log: ImportLog) -> list[Row]:
    names = table.require_distinct(column, table.texts(column))
    return [Row(table, index, name, log) for index, name in enumerate(names)]


def listed(text: str) -> list[str]:
    """The words of a cell such as `(Gas CT,Coal)`."""
    return [word for part in text.strip("()").split(",") if (word := part.strip())]
