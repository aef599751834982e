"""The folder's tables, whose published names differ from its pointers' in letter case."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.importers.files import find_file, follow, visible_files
from sppy_isone.importers.log import ImportLog
from sppy_isone.tables.headers import best_header
from sppy_isone.tables.reading import Table, read_sheet, table_from
from sppy_isone.tables.spelling import clean_cell, heading_key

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
    """The folder of the tables: a Prescient folder itself, or RTS-GMLC's `SourceData`."""
    for inner in (".", "SourceData", "RTS_Data/SourceData"):
        if all(find_file(path, f"{inner}/{name}") for name in _MARKS):
            return follow(path, inner)
    return None


class Folder:
    """Reads the tables, and logs the files, columns and rows that are passed over."""

    def __init__(self, path: Path, log: ImportLog) -> None:
        self.path, self.log = path, log
        self._read: set[Path] = set()

    def file(self, relative: str) -> Path | None:
        """A file that is about to be read, if it exists."""
        if path := find_file(self.path, relative):
            self._read.add(path.resolve())
        return path

    def table(
        self, name: str, columns: Sequence[str], optional: Sequence[str] = (), is_required: bool = True
    ) -> Table:
        """The table, with empty cells in an absent optional column, and no rows if it is absent itself."""
        if path := self.file(name):
            table = self._read_table(path, name, columns, optional)
        elif is_required:
            cause = "there is no such file, and an RTS-GMLC or Prescient folder needs one"
            raise InputError(f"{self.path / name}: {cause}")
        else:
            table = Table(str(self.path / name), dict.fromkeys(columns, ()), ())
        cells = dict.fromkeys(optional, ("",) * len(table)) | dict(table.cells)
        return replace(table, cells=cells, name_columns=tuple(cells))

    def has_columns(self, name: str, columns: Sequence[str]) -> bool:
        path = find_file(self.path, name)
        return path is not None and best_header(read_sheet(path, columns).rows, columns)[0] == len(columns)

    def note_spare_files(self) -> None:
        files = visible_files(self.path)
        self.log.spare("files", (file.name for file in files if file.resolve() not in self._read))

    def _read_table(self, path: Path, name: str, columns: Sequence[str], optional: Sequence[str]) -> Table:
        sheet = read_sheet(path, columns)
        table = table_from(sheet, columns, optional, warn_unknown=False)
        if not len(table):
            return table
        known = set(map(heading_key, table.cells))
        for heading in map(clean_cell, sheet.rows[best_header(sheet.rows, columns)[1]]):
            if heading and heading_key(heading) not in known:
                wanted = [column for column in optional if column not in table and not column[-1].isdigit()]
                self.log.spare(f"{_data_in(heading)} in {path.name}", [heading], wanted)
        firsts = [clean_cell(sheet.rows[number - 1][0]) for number in table.row_numbers]
        marked = [row for row, first in enumerate(firsts) if first.startswith("#")]
        if name in _EQUIPMENT_TABLES:
            for row in marked:
                self.log.assumed(f"a row of {name} that begins with # counts, as in Prescient", firsts[row])
            return table
        self.log.spare(
            f"rows of {path.name} that # switches off", (str(table.row_numbers[row]) for row in marked)
        )
        return table.only_rows(np.delete(np.arange(len(table)), marked))


def _data_in(heading: str) -> str:
    key = heading_key(heading)
    return next((data for data, start in _DROPPED_DATA.items() if re.match(start, key)), "columns")
