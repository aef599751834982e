"""The folder's tables, whose published names differ from its pointers' in letter case."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.importers.files import find_file, follow, visible_files
from sppy_isone.importers.log import ImportLog
from sppy_isone.system.case import Floats
from sppy_isone.tables.headers import best_header
from sppy_isone.tables.reading import Table, read_sheet, table_from
from sppy_isone.tables.spelling import clean_cell, heading_key

NO_VALUE = ("na", "n/a", "nan")
_MARKS = ("bus.csv", "gen.csv")
_EQUIPMENT_TABLES = (*_MARKS, "branch.csv", "dc_branch.csv")
"""Prescient reads every row of these, and a leading # is only part of a name."""
_DROPPED_DATA = {
    "emission rates": "emissions|fuelsulfur",
    "outage rates": "for$|mttf|scheduledmaint|(perm|tran)outrate",
    "repair times": "mttr|duration$",
}
"""What a user may expect in the case, by the start of its columns' headings."""


def tables_folder(path: Path) -> Path | None:
    """Where the tables are: in a Prescient folder itself, or in RTS-GMLC's `SourceData`."""
    for inner in (".", "SourceData", "RTS_Data/SourceData"):
        if all(find_file(path, f"{inner}/{name}") for name in _MARKS):
            return follow(path, inner)
    return None


class Folder:
    """Reads the tables, and logs the files, columns and rows that are passed over."""

    def __init__(self, path: Path, log: ImportLog) -> None:
        self.path, self._log = path, log
        self._read: set[Path] = set()

    def file(self, relative: str) -> Path | None:
        """A file that is about to be read, if it exists."""
        if path := find_file(self.path, relative):
            self._read.add(path.resolve())
        return path

    def required(self, name: str, columns: Sequence[str], optional: Sequence[str] = ()) -> Table:
        if not self.file(name):
            raise InputError(
                f"{self.path / name}: there is no such file, and an RTS-GMLC or Prescient folder needs one"
            )
        return self.optional(name, columns, optional)

    def optional(self, name: str, columns: Sequence[str], optional: Sequence[str] = ()) -> Table:
        """An absent table has no rows, and an absent optional column has empty cells."""
        if path := self.file(name):
            table = self._table(path, name, columns, optional)
        else:
            table = Table(str(self.path / name), dict.fromkeys(columns, ()), ())
        cells = dict.fromkeys(optional, ("",) * len(table)) | dict(table.cells)
        return replace(table, cells=cells, name_columns=tuple(cells))

    def has_columns(self, name: str, columns: Sequence[str]) -> bool:
        path = find_file(self.path, name)
        return path is not None and best_header(read_sheet(path, columns).rows, columns)[0] == len(columns)

    def note_spare_files(self) -> None:
        files = visible_files(self.path)
        self._log.spare("files", (file.name for file in files if file.resolve() not in self._read))

    def _table(self, path: Path, name: str, columns: Sequence[str], optional: Sequence[str]) -> Table:
        sheet = read_sheet(path, columns)
        table = table_from(sheet, columns, optional, warn_unknown=False)
        if not len(table):
            return table
        known = set(map(heading_key, table.cells))
        for heading in map(clean_cell, sheet.rows[best_header(sheet.rows, columns)[1]]):
            if heading and heading_key(heading) not in known:
                wanted = [column for column in optional if column not in table and not column[-1].isdigit()]
                self._log.spare(f"{_data_in(heading)} in {path.name}", [heading], wanted)
        firsts = [clean_cell(sheet.rows[number - 1][0]) for number in table.row_numbers]
        marked = [row for row, first in enumerate(firsts) if first.startswith("#")]
        if name in _EQUIPMENT_TABLES:
            for row in marked:
                self._log.assumed(f"a row of {name} that begins with # counts, as in Prescient", firsts[row])
            return table
        self._log.spare(
            f"rows of {path.name} that # switches off", (str(table.row_numbers[row]) for row in marked)
        )
        kept = sorted(set(range(len(table))) - set(marked))
        cells = {column: [own[row] for row in kept] for column, own in table.cells.items()}
        return replace(table, cells=cells, row_numbers=[table.row_numbers[row] for row in kept])


def limit(table: Table, row: int, column: str) -> float:
    """A number from 0, for which a huge one or `inf` stands for no limit."""
    if clean_cell(table.cells[column][row]).casefold() in ("inf", "infinity"):
        return math.inf
    if (value := table.number(row, column)) < 0:
        raise table.error(row, column, f"{value:g} is negative")
    return value if value < limits.MAX_MAGNITUDE else math.inf


def has_value(table: Table, row: int, column: str) -> bool:
    return clean_cell(table.cells[column][row]).casefold() not in ("", *NO_VALUE)


def numbers(table: Table, column: str, default: float = math.nan) -> Floats:
    return table.numbers(column, default=default, missing=NO_VALUE)


def distinct_names(table: Table, column: str) -> list[str]:
    names = table.texts(column)
    rows: dict[str, int] = {}
    for row, name in enumerate(names):
        if rows.setdefault(name, row) != row:
            raise table.error(row, column, f"{name!r} is already in row {table.row_numbers[rows[name]]}")
    return names


def listed(text: str) -> list[str]:
    """The words of a cell such as `(Gas CT,Coal)`."""
    return [word for part in text.strip("()").split(",") if (word := part.strip())]


def _data_in(heading: str) -> str:
    key = heading_key(heading)
    return next((data for data, start in _DROPPED_DATA.items() if re.match(start, key)), "columns")
