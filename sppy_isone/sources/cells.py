"""Checks on a table's cells that several readers need."""

import math
import unicodedata
from collections import Counter
from dataclasses import replace

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.notices import quoted
from sppy_isone.system.case import Floats
from sppy_isone.tables.gaps import MISSING
from sppy_isone.tables.reading import Table


def require_rows(table: Table) -> None:
    if not len(table):
        raise InputError(f"{table.source}: the table has a header but no rows")


def only_rows(table: Table, rows: np.ndarray) -> Table:
    """The records that a mask or indices pick. They keep their row numbers."""
    chosen = np.arange(len(table))[rows].tolist()
    cells = {column: [texts[row] for row in chosen] for column, texts in table.cells.items()}
    return replace(table, cells=cells, row_numbers=[table.row_numbers[row] for row in chosen])


def measurements(table: Table, column: str) -> Floats:
    """Numbers, with NaN for each cell that is empty or marked as missing."""
    return table.numbers_with_gaps(column, MISSING)


def bounded(
    table: Table, column: str, least: float = 0.0, most: float = math.inf, default: float | None = None
) -> Floats:
    values = table.numbers(column, default=default)
    allowed = f"{least:g} or more" if most == math.inf else f"from {least:g} to {most:g}"
    refuse_where(table, column, (values < least) | (values > most), f"is not {allowed}")
    return values


def positive(table: Table, column: str, default: float | None = None) -> Floats:
    values = table.numbers(column, default=default)
    refuse_where(table, column, values <= 0, "is not above 0")
    return values


def labels(table: Table, column: str) -> list[str]:
    """Names, with their spaces and accents in one standard form."""
    texts = table.texts(column)
    tidied = {text: " ".join(unicodedata.normalize("NFKC", text).split()) for text in set(texts)}
    return [tidied[text] for text in texts]


def categories(table: Table, column: str) -> list[str]:
    """Names that rows share. Spellings that differ in case or a final stop become the commonest one."""
    texts = labels(table, column)
    commonest: dict[str, str] = {}
    spelling = {
        text: commonest.setdefault(text.casefold().rstrip("."), text)
        for text, _ in Counter(texts).most_common()
    }
    return [spelling[text] for text in texts]


def unique_labels(table: Table, column: str) -> list[str]:
    texts = labels(table, column)
    first_row: dict[str, int] = {}
    for index, text in enumerate(texts):
        if first_row.setdefault(text, index) != index:
            cause = f"{quoted(text)} is already in row {table.row_numbers[first_row[text]]}"
            raise table.error(index, column, cause)
    return texts


def refuse_where(table: Table, column: str, faulty: np.ndarray, cause: str) -> None:
    if faulty.any():
        index = int(faulty.argmax())
        raise table.error(index, column, f"{quoted(table.cells[column][index].strip())} {cause}")
