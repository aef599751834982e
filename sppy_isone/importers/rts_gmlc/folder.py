"""Finding the folder's files, whose published names differ from its pointers' in letter case."""

import math
from collections.abc import Sequence
from pathlib import Path

from sppy_isone.errors import InputError
from sppy_isone.system.case import Floats
from sppy_isone.tables.reading import Table, read_table

NO_VALUE = ("na", "n/a", "nan")
_MARKS = ("bus.csv", "gen.csv")


def tables_folder(path: Path) -> Path | None:
    """Where the tables are: in a Prescient folder itself, or in RTS-GMLC's `SourceData`."""
    for inner in (".", "SourceData", "RTS_Data/SourceData"):
        if all(find_file(path, f"{inner}/{name}") for name in _MARKS):
            return _follow(path, inner)
    return None


def find_file(folder: Path, relative: str) -> Path | None:
    """In any letter case, with either kind of slash, and gzipped or not."""
    found = (_follow(folder, relative + suffix) for suffix in ("", ".gz"))
    return next((path for path in found if path and path.is_file()), None)


def required_table(folder: Path, name: str, columns: Sequence[str], optional: Sequence[str] = ()) -> Table:
    if not find_file(folder, name):
        raise InputError(
            f"{folder / name}: there is no such file, and an RTS-GMLC or Prescient folder needs one"
        )
    return optional_table(folder, name, columns, optional)


def optional_table(folder: Path, name: str, columns: Sequence[str], optional: Sequence[str] = ()) -> Table:
    """An absent table has no rows, and an absent optional column has empty cells."""
    if path := find_file(folder, name):
        table = read_table(path, columns, optional, warn_unknown=False)
    else:
        table = Table(str(folder / name), dict.fromkeys(columns, ()), ())
    cells = dict.fromkeys(optional, ("",) * len(table)) | dict(table.cells)
    return Table(table.source, cells, table.row_numbers, table.separator, tuple(cells))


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


def _follow(path: Path, relative: str) -> Path | None:
    try:
        for part in filter(None, relative.replace("\\", "/").split("/")):
            if (path / part).exists():
                path /= part
            else:
                path = min(entry for entry in path.iterdir() if entry.name.casefold() == part.casefold())
    except (OSError, ValueError):
        return None
    return path
