"""Spreadsheet workbooks (xls, xlsx, xlsb, ods) as rows of text."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.tables.numerals import StoredNumber

_ZIP_MARK = b"PK\x03\x04"
_XLS_MARK = b"\xd0\xcf\x11\xe0"
_WIDE_CELL = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>]*(?<!/)>')
_FAR_CELL = re.compile(rb'<c r="[A-Z]+(\d{5,})"[^>]*(?<!/)>')


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP_MARK, _XLS_MARK))


def workbook_rows(data: bytes, source: object) -> list[tuple[str, list[tuple[str, ...]]]]:
    """Each sheet's name and rows, from cell A1."""
    try:
        if data.startswith(_ZIP_MARK):
            _check_unpacked_size(data, source)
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
        yield entry.name, [tuple(map(_cell_text, row)) for row in sheet.to_python(skip_empty_area=False)]


def _cell_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return StoredNumber(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)


def _check_unpacked_size(data: bytes, source: object) -> None:
    """Calamine unpacks without limit, and allocates the whole rectangle around a sheet's cells."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > limits.MAX_FILE_BYTES:
            limit_mb = limits.MAX_FILE_BYTES / 1e6
            raise InputError(f"{source}: unpacked, the workbook is over the limit of {limit_mb:g} MB")
        for member in archive.infolist():
            # Reading verifies the size that the archive states.
            with archive.open(member) as file:
                content = file.read(member.file_size + 1)
            if "worksheets/" in member.filename:
                limits.require_at_most(_far_extent(content), limits.MAX_CELLS, "cells", source)


def _far_extent(sheet_xml: bytes) -> int:
    """The cells up to the last filled row and column, or 0 for a sheet that is short or narrow."""
    columns = set(_WIDE_CELL.findall(sheet_xml))
    if not columns:
        return 0
    width = max(sum((letter - 64) * 26**place for place, letter in enumerate(c[::-1])) for c in columns)
    return width * max(map(int, _FAR_CELL.findall(sheet_xml)), default=0)
