"""Any table file as rows of text, before anything is known about its header."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.tables.decoding import FilePath
from sppy_isone.tables.workbooks import workbook_rows

Row: TypeAlias = tuple[str, ...]

SEPARATORS = ("\t", ";", "|", ",")
"""The separators in order of preference: a comma also occurs inside numbers."""
SPACES = " "
"""The separator that stands for any run of white space."""
HEAD_ROWS = 100
"""How far down the separator and the header are looked for."""

_SEPARATOR_LINE = re.compile(r'\s*"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_HEAD_CHARACTERS = 100_000
_END = "\x00"
_WHITE_SPACE = "".join(filter(str.isspace, map(chr, range(0x3001))))


@dataclass(frozen=True)
class Sheet:
    """`rows[i]` is row i + 1 as a spreadsheet shows it. Rows may be empty, ragged and padded with spaces."""

    source: str
    """The file, and for a workbook the sheet, as messages name it."""
    name: str
    """The sheet's name; empty for a text file."""
    rows: Sequence[Row]
    separator: str = ""
    """What separates the cells; empty for a workbook."""
    ends_mid_line: bool = False
    """Whether a text's last line has no line end, as in a file that was cut short."""
    may_hold_commas: bool = True
    """Whether a cell can have a comma, as none can if commas separate the cells and none is quoted."""


def workbook_sheets(data: bytes, path: FilePath) -> list[Sheet]:
    """Numbers come as their shortest exact text, and dates in ISO 8601."""
    return [Sheet(f"{path}, sheet {name!r}", name, rows) for name, rows in workbook_rows(data, path)]


def split_text(text: str, source: object, separator: str) -> Sheet:
    limits.require_at_most(text.count("\n"), limits.MAX_ROWS, "rows", source)
    marks = _WHITE_SPACE if separator == SPACES else separator
    limits.require_at_most(sum(map(text.count, marks)), limits.MAX_CELLS, "cells", source)
    declared = _SEPARATOR_LINE.match(text)
    if declared:
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    rows: list[Row] = []
    try:
        rows.extend(_split(itertools.chain(_lines(text, marks, source), [_END]), separator))
    except csv.Error:
        raise InputError(
            f"{source}, row {len(rows) + 1}: a cell is too long; is a quote left open?"
        ) from None
    if rows.pop() != (_END,):
        raise InputError(f"{source}, row {len(rows) + 1}: a quote is opened and never closed")
    return Sheet(str(source), "", rows, separator, not text.endswith("\n"), separator != "," or '"' in text)


def likely_separators(text: str) -> list[str]:
    """The separator that a `sep=` line declares, or else all of them, the most regular first."""
    declared = _SEPARATOR_LINE.match(text)
    if declared:
        return [declared[1]]
    present = (separator for separator in SEPARATORS if separator in text[:_HEAD_CHARACTERS])
    scores = {separator: _regular_rows(head_rows(text, separator)) for separator in present}
    found = sorted(filter(scores.__getitem__, scores), key=lambda separator: -scores[separator])
    return [*found, SPACES]


def head_rows(text: str, separator: str) -> list[Row]:
    try:
        return list(itertools.islice(_split(io.StringIO(text[:_HEAD_CHARACTERS]), separator), HEAD_ROWS))
    except csv.Error:
        return []


def _lines(text: str, separators: str, source: object) -> Iterator[str]:
    # StringIO would hold four bytes a character.
    for line in io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="\n"):
        if len(line) > limits.MAX_COLUMNS:
            limits.require_at_most(sum(map(line.count, separators)), limits.MAX_COLUMNS, "columns", source)
        yield line


def _regular_rows(rows: list[Row]) -> int:
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)


def _split(lines: Iterable[str], separator: str) -> Iterator[Row]:
    if separator == SPACES:
        lines = (" ".join(line.split()) for line in lines)
    return map(tuple, csv.reader(lines, delimiter=separator, skipinitialspace=separator != SPACES))
