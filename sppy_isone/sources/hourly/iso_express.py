"""The report layout of ISO Express, where a tag marks each row as a comment, header, data or total."""

import re
from dataclasses import replace

from sppy_isone.notices import warn_input
from sppy_isone.tables.headers import find_header
from sppy_isone.tables.reading import Sheet, heading_key


def without_report_rows(sheet: Sheet) -> tuple[Sheet, bool]:
    """The sheet with only its first header and its data left, and whether it was such a report."""
    header = find_header(sheet, "H", ("date", "local_day", "local_date", "day"))
    if header is None:
        return sheet, False
    place = [heading_key(cell) for cell in sheet.rows[header]].index("h")
    tags = [heading_key(row[place]) if len(row) > place else "" for row in sheet.rows]
    totals = " ".join(" ".join(row) for row, tag in zip(sheet.rows, tags, strict=True) if tag == "t")
    stated = sum(map(int, re.findall(r"(\d{1,9}) lines", totals)))
    if stated and stated != tags.count("d"):
        warn_input(
            f"{sheet.source}: the report says that it has {stated} lines, but it has {tags.count('d')}"
        )
    # Emptied, not removed, so that errors keep the file's row numbers.
    rows = [
        () if tag in ("c", "h", "t") and index != header else row
        for index, (row, tag) in enumerate(zip(sheet.rows, tags, strict=True))
    ]
    return replace(sheet, rows=rows), True
