"""Finds an hourly table in a sheet, and brings it to one row a time and one column a quantity."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.notices import listing, quoted, warn_input
from sppy_isone.sources.hourly.publishers import Publisher
from sppy_isone.sources.hourly.quantities import meaning_of
from sppy_isone.sources.hourly.series import MAX_NAMES, QUANTITIES, rows_by_name
from sppy_isone.sources.hourly.time_columns import is_calendar_part, looks_like_date, time_heading
from sppy_isone.sources.units import split_unit
from sppy_isone.tables.gaps import MISSING
from sppy_isone.tables.headers import header_width, records
from sppy_isone.tables.hour_labels import label_minutes
from sppy_isone.tables.numerals import readings
from sppy_isone.tables.reading import Sheet, Table, heading_key
from sppy_isone.tables.sheets import HEAD_ROWS, Row
from sppy_isone.tables.spelling import clean_cell

_SUMMARY = re.compile(r"(grand|daily|monthly|sub)?(totals?|sum|average|avg|mean|max(imum)?|min(imum)?|peak)")
_QUANTITY_HEADING = re.compile("variable|series|quantity|parameter|metric|measure|fuel|technology|typename")
_KIND_HEADING = re.compile(f"{_QUANTITY_HEADING.pattern}|type|category|label|item|kind|source|run")
_UNIT_HEADING = re.compile("(value)?units?(ofmeasure)?|uom")
_SAMPLE_CELLS = 200


def find_hourly_header(sheet: Sheet) -> int | None:
    """The row with the most headings about time, among those that have dates below one of them."""
    rows = sheet.rows[:HEAD_ROWS]
    scores = {}
    for index, row in enumerate(rows):
        headings = _headings(row, rows[index + 1 :])
        places = [place for place, heading in enumerate(headings) if time_heading(heading)]
        if not places or sum(map(bool, headings)) < 2 or any(looks_like_date(cell) for cell in row[:2]):
            continue
        below = [lower[place] for lower in rows[index + 1 :] for place in places if place < len(lower)]
        has_calendar = {"year", "month", "day"} <= set(map(heading_key, row))
        if has_calendar or any(len(cell) < 80 and looks_like_date(cell) for cell in below) or not any(below):
            scores[index] = (any(below), len(places), sum(map(bool, headings)))
    return max(scores, key=scores.__getitem__, default=None)


def open_hourly_table(sheet: Sheet, header: int) -> Table:
    """Every column that has a heading, under that heading."""
    sheet = with_row_of_units(sheet, header)
    headings = _headings(sheet.rows[header], sheet.rows[header + 1 : header + HEAD_ROWS])
    # Figures above the header, such as a site's position, are no records unless they have a time.
    times = [place for place, heading in enumerate(headings) if time_heading(heading)]
    above = [
        row
        if any(
            place < len(row) and row[place][:1].isdigit() and looks_like_date(row[place]) for place in times
        )
        else ()
        for row in sheet.rows[:header]
    ]
    numbers, rows = records(replace(sheet, rows=[*above, *sheet.rows[header:]]), header)
    cells: dict[str, Sequence[str]] = {}
    for place, heading in enumerate(headings[: header_width(sheet.rows[header])]):
        column = [row[place] for row in rows]
        if heading in cells and column != cells[heading]:
            raise InputError(f"{sheet.source}, row {header + 1}: column {heading} appears twice")
        if heading:
            cells[heading] = column
        elif any(map(str.strip, column)):
            warn_input(f"{sheet.source}: column {place + 1} has no heading and is ignored")
    table = _without_summaries(Table(sheet.source, cells, numbers, sheet.separator))
    table = _with_hours_down(table.require_rows())
    texts = (c for c in table.cells if time_heading(c) or is_calendar_part(c) or not is_numeric(table, c))
    return replace(table, name_columns=tuple(texts))


def is_numeric(table: Table, column: str) -> bool:
    """Whether most of the column's filled cells are numbers. An empty column counts as numeric."""
    cells = table.cells[column]
    sample = {clean_cell(cell) for cell in cells[:: max(len(cells) // _SAMPLE_CELLS, 1)]}
    filled = [cell for cell in sample if cell and cell.casefold() not in MISSING]
    return 2 * sum(bool(readings(split_unit(cell)[0])) for cell in filled) >= len(filled)


def by_kind(table: Table, publisher: Publisher) -> dict[str, Table]:
    """A long table, whose rows hold different quantities or units, as one table for each.

    The keys say what the rows hold, such as `Demand forecast (megawatthours)`. Any other table has one, "".
    """
    texts = [c for c in table.name_columns if not time_heading(c) and all(map(str.strip, table.cells[c]))]
    units = [column for column in texts if _UNIT_HEADING.fullmatch(heading_key(column))]
    units = [
        column for column in units if any(split_unit(f"({cell})")[1] for cell in set(table.cells[column]))
    ]
    evidence = {c: _evidence(table, c, publisher) for c in texts if _KIND_HEADING.search(heading_key(c))}
    kinds = sorted((c for c in evidence if any(evidence[c])), key=evidence.__getitem__, reverse=True)
    for column in evidence:
        if heading_key(column) == "quantity" and column not in kinds:
            raise table.error(
                0, column, f"{quoted(table.cells[column][0])} is not one of {listing(QUANTITIES)}"
            )
    if not kinds and not units:
        return {"": table}
    # One column may say load or wind, and another forecast or actual.
    used = kinds[:1] + [column for column in kinds[1:] if not evidence[column][0]][:1]
    parts = [list(map(publisher.in_words, table.categories(column))) for column in used]
    parts += [[f"({unit})" for unit in table.texts(column)] for column in units[:1]]
    labels = list(map(" ".join, zip(*parts, strict=True)))
    rest = replace(table, cells={c: cells for c, cells in table.cells.items() if c not in (*kinds, *units)})
    return {label: rest.only_rows(rows) for label, rows in rows_by_name(labels, table.source).items()}


def _evidence(table: Table, column: str, publisher: Publisher) -> tuple[int, int]:
    """How many of the column's labels name a quantity, and how many say something else about it."""
    names_quantity = _QUANTITY_HEADING.search(heading_key(column))
    telling = ("actual", "forecast", "other") if names_quantity else ("actual", "forecast")
    labels = set(table.cells[column])
    meanings = [meaning_of(publisher.in_words(label)) for label in labels] if len(labels) < MAX_NAMES else []
    return sum(m.quantity is not None for m in meanings), sum(m.role in telling for m in meanings)


def _headings(row: Row, below: Sequence[Row]) -> list[str]:
    headings = [" ".join(clean_cell(cell).split()) for cell in row]
    # pandas writes no heading over its index.
    is_index = len(row) > 1 and not headings[0] and all(headings[1:]) and not any(map(time_heading, headings))
    if is_index and below and below[0] and looks_like_date(below[0][0]):
        headings[0] = "time"
    return headings


def with_row_of_units(sheet: Sheet, header: int) -> Sheet:
    """The sheet with the row below its header, if that holds units, made part of the headings."""
    headings = [heading.strip() for heading in sheet.rows[header]]
    below = sheet.rows[header + 1] if header + 1 < len(sheet.rows) else ()
    units = [cell.strip(" ()[]") for cell in (*below, *[""] * len(headings))[: len(headings)]]
    if not any(split_unit(f"({unit})")[1] for unit in units) or any(unit[:1].isdigit() for unit in units):
        return sheet
    merged = []
    for heading, unit in zip(headings, units, strict=True):
        own = split_unit(heading)[1]
        if own and unit and own != split_unit(f"({unit})")[1]:
            return sheet  # The row is then refused as a record, with the unit that differs.
        longer = f"{heading} ({unit})"
        fits = heading and unit and not own and (time_heading(longer) or not time_heading(heading))
        merged.append(longer if fits else heading)
    return replace(sheet, rows=[*sheet.rows[:header], tuple(merged), (), *sheet.rows[header + 2 :]])


def _without_summaries(table: Table) -> Table:
    """Spreadsheets put totals and averages at the foot, or after each day."""
    is_summary = np.zeros(len(table), dtype=bool)
    for column in filter(time_heading, table.cells):
        cells = table.cells[column]
        words = {c for c in set(cells) if c.strip()[:1].isalpha() and _SUMMARY.fullmatch(heading_key(c))}
        if words:
            is_summary |= [cell in words for cell in cells]
    if not is_summary.any():
        return table
    rows = listing(table.row_numbers[row] for row in np.flatnonzero(is_summary).tolist())
    warn_input(f"{table.source}, row {rows}: totals and averages are ignored")
    return table.only_rows(~is_summary)


def _with_hours_down(table: Table) -> Table:
    """A table with a row a day and a column an hour, as in FERC's Form 714, with a row an hour instead."""
    hours = [column for column in table.cells if label_minutes(column) >= 0]
    is_day = 23 <= len(hours) <= 26 and all(label_minutes(column) <= 25 * 60 for column in hours)
    if not is_day or any((h := time_heading(column)) and h.counts for column in table.cells):
        return table
    if any(":" in table.cells[column][0] and "0:00" not in table.cells[column][-1] for column in table.cells):
        return table  # These are zones numbered 1 to 24, beside timestamps.
    # Hour 25, or 02X, is empty or zero on all days but one.
    extra = [column for column in hours if label_minutes(column) == 25 * 60 or column[-1] in "xX*"]
    filled = [
        (row, column)
        for row in range(len(table))
        for column in hours
        if table.cells[column][row].strip(" 0." if column in extra else " ")
    ]
    if not filled:
        return table
    rest = replace(table, cells={c: cells for c, cells in table.cells.items() if c not in hours})
    long = rest.only_rows(np.array([row for row, _ in filled]))
    added = {"hour": [column for _, column in filled], "value": [table.cells[c][row] for row, c in filled]}
    return replace(long, cells={**long.cells, **added})
