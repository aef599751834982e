"""Finding a table's header among titles, and its records among empty rows and notes."""

import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, quoted, suggestion, warn_input, warn_of_each
from sppy_isone.tables.numerals import readings
from sppy_isone.tables.sheets import HEAD_ROWS, Row, Sheet
from sppy_isone.tables.spelling import PADDING, heading_key, is_unit_of

TOTALS = ("total", "totals", "sum", "grandtotal")
Spellings: TypeAlias = str | tuple[str, ...]
"""A column's heading, or the headings that it may have, in order of preference."""


def best_header(rows: Sequence[Row], columns: Sequence[Spellings]) -> tuple[int, int]:
    """How many of `columns` the most header-like row names, and that row's index."""
    wanted = {frozenset(_keys(spellings)) for spellings in columns}
    best = (0, 0)
    for index, row in enumerate(rows[:HEAD_ROWS]):
        keys = set(map(heading_key, row))
        named = sum(not keys.isdisjoint(own) for own in wanted)
        if named == len(wanted):
            return named, index
        if named > best[0]:
            best = (named, index)
    return best


def find_header(sheet: Sheet, *columns: Spellings) -> int | None:
    """The index of the first row that names every one of `columns`."""
    named, index = best_header(sheet.rows, columns)
    return index if named == len(columns) else None


def has_columns(sheet: Sheet, *columns: Spellings) -> bool:
    return find_header(sheet, *columns) is not None


def own_headings(sheet: Sheet, *columns: Spellings) -> list[str]:
    """Each column's heading as the file spells it, or its first spelling if the file lacks it."""
    header = sheet.rows[best_header(sheet.rows, columns)[1]]
    given = {heading_key(cell): " ".join(cell.split()) for cell in header}
    firsts = [spellings if isinstance(spellings, str) else spellings[0] for spellings in columns]
    return [
        next((given[key] for key in _keys(spellings) if key in given), first)
        for spellings, first in zip(columns, firsts, strict=True)
    ]


def _keys(spellings: Spellings) -> list[str]:
    return list(map(heading_key, [spellings] if isinstance(spellings, str) else spellings))


def column_places(
    sheet: Sheet, header: int, required: Sequence[str], optional: Sequence[str], warn_unknown: bool
) -> dict[str, int]:
    where = f"{sheet.source}, row {header + 1}"
    wanted = {heading_key(column): column for column in (*required, *optional)}
    places: dict[str, int] = {}
    unknown = []
    for place, heading in enumerate(sheet.rows[header]):
        column = wanted.get(heading_key(heading))
        if column in places:
            raise InputError(f"{where}: column {column} appears twice")
        if column is not None:
            places[column] = place
        elif heading.strip(PADDING):
            unknown.append(heading.strip(PADDING))
    if missing := [column for column in required if column not in places]:
        others = f"; it has the unknown {listing(map(quoted, unknown))}" if unknown else ""
        raise InputError(f"{where}: the header lacks the column {listing(missing)}{others}")
    if warn_unknown:
        warn_of_unknown_columns(where, unknown, [column for column in optional if column not in places])
    return places


def warn_of_unknown_columns(where: str, headings: Iterable[str], absent: Sequence[str] = ()) -> None:
    """`absent` has the columns that one of them may be a misspelling of."""
    notes = (f"{where}: the unknown column {quoted(h)} is ignored{suggestion(h, absent)}" for h in headings)
    warn_of_each(notes, where)


def warn_of_unnamed_columns(sheet: Sheet, places: Iterable[int], rows: Sequence[Row]) -> None:
    """Names those of the columns at `places` that hold anything."""
    filled = (place for place in places if any(row[place].strip(PADDING) for row in rows))
    notes = (f"{sheet.source}: column {p + 1} has no heading of its own and is ignored" for p in filled)
    warn_of_each(notes, sheet.source)


def header_width(headings: Row) -> int:
    """The number of columns up to the last that has a heading."""
    return max(place for place, heading in enumerate(headings) if heading.strip(PADDING)) + 1


def records(sheet: Sheet, header: int, *, refuse_cut: bool = False) -> tuple[list[int], list[Row]]:
    """The numbers and cells of the rows below the header, none shorter than it.

    A last row that looks cut off gets a warning, or with `refuse_cut` a refusal if the file ends inside it.
    """
    headings, below = sheet.rows[header], sheet.rows[header + 1 :]
    width = header_width(headings)
    # Short rows are filled out, so a small file may stand for a vast table.
    limits.require_at_most(width * sum(map(any, below)), limits.MAX_CELLS, "cells", sheet.source)
    _refuse_records_above(sheet, header, width)
    numbers, rows = [], []
    notes: list[str] = []
    for number, row in enumerate(below, header + 2):
        # Nearly every row takes this short test alone.
        if len(row) != width or not row[-1].strip(PADDING) or row == headings or row[0].startswith("#"):
            if row == headings or _is_filler(sheet, number, row, width, notes):
                continue
            _check_overflow(sheet, number, row, width, len(headings), notes)
            row += ("",) * (width - len(row))
        numbers.append(number)
        rows.append(row)
    warn_of_each((f"{sheet.source}, {note}" for note in notes), sheet.source)
    if rows and _is_units_row(rows[0], headings):
        del numbers[0], rows[0]
    if len(rows) > 1 and _is_totals_row(rows[-1][:width], rows[-2][:width], len(rows) - 1, headings[0]):
        warn_input(f"{sheet.source}, row {numbers[-1]}: the row of totals is ignored")
        del numbers[-1], rows[-1]
    _check_last_row(sheet, numbers, width, refuse_cut)
    return numbers, rows


def _check_last_row(sheet: Sheet, numbers: Sequence[int], width: int, refuse_cut: bool) -> None:
    """Short rows are a habit of some files, so only a last one below a full one counts as cut off."""
    lengths = [len(sheet.rows[number - 1]) for number in numbers[-2:]]
    if len(lengths) < 2 or not lengths[1] < width <= lengths[0]:
        return
    problem = f"{sheet.source}, row {numbers[-1]}: the last row has {lengths[1]} of {width} cells"
    if refuse_cut and sheet.ends_mid_line and numbers[-1] == len(sheet.rows):
        raise InputError(f"{problem}, so the file seems to be cut short; complete the row or remove it")
    warn_input(f"{problem}, and the others count as empty; is the file cut short?")


def _is_units_row(row: Row, headings: Row) -> bool:
    """Whether the row repeats the headings' own units. So kW under `load_mw` is refused, not dropped."""
    return all(
        not cell.strip(PADDING + "-[]()") or is_unit_of(cell, heading)
        for cell, heading in zip(row, headings, strict=False)
    )


def _is_totals_row(row: Row, above: Row, records_above: int, heading: str) -> bool:
    label, *cells = (cell.strip(PADDING) for cell in row)
    if heading_key(label) not in TOTALS:
        return False
    if not all(readings(cell.removesuffix("%")) for cell in cells if cell):
        return False
    # A record that is merely named Total fills the same cells as the others.
    has_gaps = any(other.strip(PADDING) and not cell for cell, other in zip(cells, above[1:], strict=True))
    is_whole = len(cells) == 1 and re.fullmatch(r"1([.,]0*)?|100([.,]0*)? ?%", cells[0]) is not None
    return has_gaps or (is_whole and records_above > 1) or heading_key(heading) in ("date", "hour")


def _refuse_records_above(sheet: Sheet, header: int, width: int) -> None:
    """Sorting a sheet with its header leaves records above it, which must not pass for a title."""
    named = sum(bool(heading.strip(PADDING)) for heading in sheet.rows[header])
    for number, row in enumerate(sheet.rows[:header], 1):
        cells = [cell for cell in row[:width] if cell.strip(PADDING)]
        full = len(cells) >= max(named, 3) and not cells[0].startswith("#")
        if full and 3 * sum(bool(readings(cell)) for cell in cells) > len(cells):
            raise InputError(
                f"{sheet.source}, row {number}: this looks like data, but the header is below it, "
                f"in row {header + 1}; move the header up"
            )


def _is_filler(sheet: Sheet, number: int, row: Row, width: int, notes: list[str]) -> bool:
    cells = [text for cell in row if (text := cell.strip(PADDING))]
    if not cells or cells == ["```"]:
        return True
    comment = cells[0].startswith("#") and len(cells) < width and not any(map(readings, cells[1:]))
    note = len(cells) == 1 < width and " " in cells[0] and _is_last(sheet, number)
    if comment or note:
        notes.append(f"row {number}: {quoted(cells[0])} is taken for a note and ignored")
    return comment or note


def _is_last(sheet: Sheet, number: int) -> bool:
    """Whether only a few more one-cell rows follow."""
    below = sheet.rows[number : number + HEAD_ROWS]
    return len(below) < HEAD_ROWS and all(sum(bool(cell.strip(PADDING)) for cell in row) < 2 for row in below)


def _check_overflow(
    sheet: Sheet, number: int, row: Row, width: int, header_cells: int, notes: list[str]
) -> None:
    extra = [text for cell in row[width:] if (text := cell.strip(PADDING))]
    if not extra:
        return
    if sheet.separator and (any(row[header_cells:]) or readings(extra[0])):
        raise InputError(
            f"{sheet.source}, row {number}: {quoted(extra[0])} lies beyond the header's {width} columns; "
            f"put quotes around any name or number that holds {sheet.separator!r}"
        )
    notes.append(f"row {number}: {quoted(extra[0])} is under no heading and is ignored")
