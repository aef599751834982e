"""Checks on a table's cells that several readers need."""

import math

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.system.case import Floats
from sppy_isone.system.notices import quoted
from sppy_isone.system.tables import Table


def require_rows(table: Table) -> None:
    if not len(table):
        raise InputError(f"{table.source}: the table has a header but no rows")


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


def unique_texts(table: Table, column: str) -> list[str]:
    texts = table.texts(column)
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
