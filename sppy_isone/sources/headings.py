"""Tables whose columns go by several names, as publishers' tables do."""

from collections.abc import Mapping, Sequence

from sppy_isone.tables.reading import Sheet, Table, heading_key, table_from
from sppy_isone.tables.sheets import HEAD_ROWS

Spellings = Sequence[str]
"""The headings that one column may have, in order of preference."""


def find_header(sheet: Sheet, *columns: Spellings) -> int | None:
    """The index of the first row that names every one of `columns`."""
    wanted = [set(map(heading_key, spellings)) for spellings in columns]
    for index, row in enumerate(sheet.rows[:HEAD_ROWS]):
        keys = set(map(heading_key, row))
        if all(keys & spellings for spellings in wanted):
            return index
    return None


def has_columns(sheet: Sheet, *columns: Spellings) -> bool:
    return find_header(sheet, *columns) is not None


def heading_of(row: Sequence[str], spellings: Spellings) -> str | None:
    """The column's heading as the file spells it, on one line."""
    headings = {heading_key(cell): " ".join(cell.split()) for cell in row}
    return next((headings[key] for key in map(heading_key, spellings) if key in headings), None)


def open_table(
    sheet: Sheet,
    required: Mapping[str, Spellings],
    optional: Mapping[str, Spellings] | None = None,
    names: Sequence[str] = (),
    warn_unknown: bool = False,
) -> tuple[Table, dict[str, str]]:
    """The table, and the file's own heading for each column that it has, so that errors can use that."""
    header = max(
        sheet.rows[:HEAD_ROWS],
        key=lambda row: sum(heading_of(row, spellings) is not None for spellings in required.values()),
        default=(),
    )
    headings = {key: heading_of(header, spellings) or spellings[0] for key, spellings in required.items()}
    for key, spellings in (optional or {}).items():
        if heading := heading_of(header, spellings):
            headings[key] = heading
    text_columns = [headings[key] for key in names if key in headings]
    return table_from(sheet, list(headings.values()), names=text_columns, warn_unknown=warn_unknown), headings
