"""A table with a few fixed columns, and others that are named by its data."""

from collections.abc import Sequence

from sppy_isone.errors import InputError
from sppy_isone.tables.columns import Table
from sppy_isone.tables.decoding import FilePath
from sppy_isone.tables.headers import (
    best_header,
    column_places,
    header_width,
    records,
    warn_of_unnamed_columns,
)
from sppy_isone.tables.numerals import readings
from sppy_isone.tables.reading import read_sheet, table_from
from sppy_isone.tables.spelling import clean_cell


def read_wide_table(
    path: FilePath, required: Sequence[str], *, names: Sequence[str] = (), refuse_cut: bool = False
) -> Table:
    """The `required` columns, and every other one under its own heading. An empty file gives no rows."""
    sheet = read_sheet(path, required)
    named, header = best_header(sheet.rows, required)
    if required and not named:
        return table_from(sheet, required)
    if not sheet.rows or not any(map(clean_cell, sheet.rows[header])):
        raise InputError(f"{sheet.source}, row 1: the header is empty")
    places = column_places(sheet, header, required, (), warn_unknown=False)
    numbers, rows = records(sheet, header, refuse_cut=refuse_cut)
    cells = list(zip(*rows, strict=False)) or [()] * len(sheet.rows[header])
    fixed, unnamed = set(places.values()), []
    for place, heading in enumerate(map(clean_cell, sheet.rows[header][: header_width(sheet.rows[header])])):
        if place in fixed or (heading and places.setdefault(heading, place) == place):
            continue
        if heading and any(map(readings, cells[place])):
            raise InputError(f"{sheet.source}, row {header + 1}: column {heading} appears twice")
        unnamed.append(place)
    warn_of_unnamed_columns(sheet, unnamed, rows)
    columns = {heading: cells[place] for heading, place in places.items()}
    return Table(sheet.source, columns, numbers, sheet.separator, tuple(names), {}, sheet.may_hold_commas)
