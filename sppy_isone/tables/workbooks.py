"""Spreadsheet workbooks (xls, xlsx, xlsb, ods) as rows of text."""

import datetime
import io
from collections.abc import Iterator

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.tables.numerals import StoredNumber
from sppy_isone.tables.workbook_size import check_unpacked_size

_ZIP_MARK = b"PK\x03\x04"
_XLS_MARK = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP_MARK, _XLS_MARK))


def workbook_rows(data: bytes, source: object) -> list[tuple[str, list[tuple[str, ...]]]]:
    """Each sheet's name and rows, from cell A1."""
    try:
        if data.startswith(_ZIP_MARK):
            check_unpacked_size(data, source)
        return list(_sheets(data, source))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust code is no Exception.
        raise InputError(
            f"{source}: not a workbook that can be read ({error}); "
            "it may be damaged, protected by a password, or an archive to unpack first"
        ) from None


def _sheets(data: bytes, source: object) -> Iterator[tuple[str, list[tuple[str, ...]]]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    cells = 0
    for entry in workbook.sheets_metadata:
        if entry.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(entry.name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        limits.require_at_most(cells, limits.MAX_CELLS, "cells", source)
        rows = sheet.to_python(skip_empty_area=False)
        yield entry.name, [() if row.count("") == len(row) else tuple(map(_cell_text, row)) for row in rows]


def _cell_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return StoredNumber(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)
