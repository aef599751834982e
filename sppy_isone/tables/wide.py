"""A table with a few fixed columns, and others that are named by its data."""

from collections.abc import Sequence

from sppy_isone.errors import InputError
from sppy_isone.notices import listing
from sppy_isone.tables.columns import Table
from sppy_isone.tables.decoding import FilePath
from sppy_isone.tables.headers import best_header, column_places, records
from sppy_isone.tables.reading import read_sheet
from sppy_isone.tables.spelling import clean_cell


def read_wide_table(path: FilePath, required: Sequence[str], *, names: Sequence[str] = ()) -> Table:
    """The `required` columns, and every other one under its own heading."""
    sheet = read_sheet(path, required)
    named, header = best_header(sheet.rows, required)
    if not sheet.rows or (required and not named):
        raise InputError(
            f"{sheet.source}: found no header; it needs the columns {listing(required) or 'named'}"
        )
    places = column_places(sheet, header, required, (), warn_unknown=False)
    fixed = set(places.values())
    for place, heading in enumerate(map(clean_cell, sheet.rows[header])):
        if heading and place not in fixed and places.setdefault(heading, place) != place:
            raise InputError(f"{sheet.source}, row {header + 1}: column {heading} appears twice")
    if not places:
        raise InputError(f"{sheet.source}, row 1: the header is empty")
    numbers, rows = records(sheet, header)
    cells = list(zip(*rows, strict=False))
    columns = {heading: cells[place] if rows else () for heading, place in places.items()}
    return Table(sheet.source, columns, numbers, sheet.separator, tuple(names))
