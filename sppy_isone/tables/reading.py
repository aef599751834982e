"""The one way in for a user's table.

`read_table` and `read_wide_table` find the header and give typed columns. A reader with a layout of its own
starts lower, at `read_sheet`, and can hand a sheet back to `table_from`.
"""

from collections.abc import Sequence
from pathlib import Path

from sppy_isone.errors import InputError
from sppy_isone.notices import listing, warn_input
from sppy_isone.tables.columns import Table
from sppy_isone.tables.decoding import FilePath, decode, read_bytes
from sppy_isone.tables.headers import (
    best_header,
    column_places,
    header_width,
    records,
    warn_of_unnamed_columns,
)
from sppy_isone.tables.numerals import readings
from sppy_isone.tables.sheets import Sheet, head_rows, likely_separators, split_text, workbook_sheets
from sppy_isone.tables.spelling import PADDING, clean_cell, heading_key
from sppy_isone.tables.workbooks import is_workbook

__all__ = ["Sheet", "Table", "heading_key", "read_sheet", "read_table", "read_wide_table", "table_from"]


def read_table(
    path: FilePath,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    names: Sequence[str] = (),
    warn_unknown: bool = True,
) -> Table:
    """The table whose header has the `required` columns. An empty file gives a table with no rows.

    `names` are columns of text, which say nothing about the file's decimal mark.
    """
    return table_from(read_sheet(path, required), required, optional, names=names, warn_unknown=warn_unknown)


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


def read_sheet(path: FilePath, required: Sequence[str]) -> Sheet:
    """A workbook's sheet, or a text split at a separator: whichever best shows the `required` columns."""
    data = read_bytes(path)
    if is_workbook(data):
        return _choose_sheet(workbook_sheets(data, path), path, required)
    text = decode(data, path)
    separator = max(likely_separators(text), key=lambda s: best_header(head_rows(text, s), required)[0])
    return split_text(text, path, separator)


def table_from(
    sheet: Sheet,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    names: Sequence[str] = (),
    warn_unknown: bool = True,
) -> Table:
    named, header = best_header(sheet.rows, required)
    if not named:
        if any(cell.strip(PADDING) for row in sheet.rows for cell in row):
            raise InputError(f"{sheet.source}: found no header; it needs the columns {listing(required, 30)}")
        return Table(sheet.source, dict.fromkeys(required, ()), ())
    places = column_places(sheet, header, required, optional, warn_unknown)
    numbers, rows = records(sheet, header)
    headings = sheet.rows[header][: header_width(sheet.rows[header])]
    if warn_unknown:
        warn_of_unnamed_columns(
            sheet, (p for p, text in enumerate(headings) if not text.strip(PADDING)), rows
        )
    columns = {column: [row[place] for row in rows] for column, place in places.items()}
    spellings = {column: headings[place] for column, place in places.items()}
    return Table(
        sheet.source, columns, numbers, sheet.separator, tuple(names), spellings, sheet.may_hold_commas
    )


def _choose_sheet(sheets: list[Sheet], path: FilePath, required: Sequence[str]) -> Sheet:
    if not sheets:
        raise InputError(f"{path}: the workbook has no sheet of cells")
    scores = [best_header(sheet.rows, required)[0] for sheet in sheets]
    best = [sheet for sheet, score in zip(sheets, scores, strict=True) if score == max(scores)]
    if len(best) == 1 or max(scores) < len(required):
        return max(best, key=lambda sheet: len(sheet.rows))
    stem = Path(path).name.split(".")[0]
    for sheet in best:
        if heading_key(sheet.name) == heading_key(stem):
            warn_input(f"{path}: several sheets hold such a table, and only {sheet.name!r} is read")
            return sheet
    raise InputError(
        f"{path}: the sheets {listing(repr(sheet.name) for sheet in best)} all hold such a table; "
        f"name the right one {stem!r} or remove the others"
    )
