"""How large a zipped workbook (xlsx, xlsb, ods) is once read, found before it is read.

Calamine unpacks without limit, copies a shared text into every cell that has it, and allocates the whole
rectangle around a sheet's cells. If that fails, it ends the process.
"""

import io
import re
import zipfile

from sppy_isone import limits
from sppy_isone.errors import InputError

_XLSX_CELL = rb"""<(?:\w+:)?c (?:[^>]* )?r=["']%s["'][^>]*(?<!/)>"""
_WIDE_CELL = re.compile(_XLSX_CELL % rb"([A-Z]{2,3})\d+")
_FAR_CELL = re.compile(_XLSX_CELL % rb"[A-Z]+(\d{4,})")
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si[ />]")
_SHARED_CELL = re.compile(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)((?:\s[^>]*)?)>")
_ODS_REPEATS = re.compile(rb"""-repeated=["'](\d+)""")
_XLSB_ROW, _XLSB_FILLED_CELLS = 0, range(2, 12)


def check_unpacked_size(data: bytes, source: object) -> None:
    """Refuses a workbook that is over the limit on bytes or on cells."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _require_bytes(sum(member.file_size for member in archive.infolist()), source)
        # Reading verifies the size that the archive states.
        parts = {m.filename.casefold(): archive.open(m).read(m.file_size + 1) for m in archive.infolist()}
    lengths = list(map(len, _SHARED_TEXT.split(parts.get("xl/sharedstrings.xml", b""))[1:]))
    for name, content in parts.items():
        cells = size = 0
        if name == "content.xml":
            cells, size = _ods_size(content)
        elif re.search(r"worksheets/[^/]*\.bin$", name):
            cells = _xlsb_cells(content)
        elif "worksheets/" in name:
            cells = _xlsx_cells(content)
            places = (int(cell[1]) for cell in _SHARED_CELL.finditer(content))
            size = sum(lengths[place] for place in places if place < len(lengths))
        limits.require_at_most(cells, limits.MAX_CELLS, "cells", source)
        _require_bytes(size, source)


def _require_bytes(size: int, source: object) -> None:
    if size > limits.MAX_FILE_BYTES:
        limit_mb = limits.MAX_FILE_BYTES / 1e6
        raise InputError(f"{source}: unpacked, the workbook is over the limit of {limit_mb:g} MB")


def _xlsx_cells(sheet: bytes) -> int:
    """The cells up to the last filled row and column, or 0 for a sheet that is short or narrow."""
    columns = set(_WIDE_CELL.findall(sheet))
    if not columns:
        return 0
    width = max(sum((letter - 64) * 26**place for place, letter in enumerate(c[::-1])) for c in columns)
    return width * max(map(int, _FAR_CELL.findall(sheet)), default=0)


def _xlsb_cells(sheet: bytes) -> int:
    """The cells up to the last filled row and column. A record is its type, its length and its content."""
    file, row, height, width = io.BytesIO(sheet), 0, 0, 0

    def number() -> int:
        byte = ord(file.read(1) or b"\0")
        return byte if byte < 128 else byte - 128 + 128 * number()

    while file.tell() < len(sheet):
        record_type, place = number(), int.from_bytes(file.read(number())[:4], "little") + 1
        if record_type == _XLSB_ROW:
            row = place
        elif record_type in _XLSB_FILLED_CELLS:
            height, width = max(height, row), max(width, place)
    return height * width


def _ods_size(content: bytes) -> tuple[int, int]:
    """The cells up to each sheet's last filled row and column, and their bytes with repeats written out."""
    cells = size = row = row_repeats = column = height = width = 0
    for tag in _ODS_TAG.finditer(content):
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(tag[2])) else 1
        if tag[1] == b"table":
            cells, row, height, width = cells + height * width, 0, 0, 0
        elif tag[1] == b"table-row":
            row, row_repeats, column = row + repeats, repeats, 0
        else:
            column += repeats
            if b"value" in tag[2]:
                height, width = row, max(width, column)
                size += (content.find(b"table:table-", tag.end()) - tag.end()) * repeats * row_repeats
    return cells + height * width, size
