"""A kind's records as the rows of its table, both ways, as its declaration has it."""

import csv
import io
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sppy_isone import limits
from sppy_isone.casefiles.hours import hour_numbers
from sppy_isone.notices import warn_input
from sppy_isone.system.case import Floats
from sppy_isone.system.kind import Column, Kind
from sppy_isone.tables.columns import Table
from sppy_isone.tables.spelling import match_names

_NO_LIMIT = ("inf", "infinity", "∞")
NO_LIMIT_EITHER_WAY = ("unlimited", "no limit", "none")
_LIST_SEPARATOR = ";"


def read_records(
    kind: Kind, table: Table, names: Mapping[str, Sequence[str]], case_format: int
) -> list[dict[str, Any]]:
    """Each row's fields. `names` has those of the zones and of every table that a column may refer to.

    Under a list's own column, it has the words that are allowed there.
    """
    columns = {}
    for name in table.cells:
        column = kind.columns[name]
        if column.format <= case_format:
            columns[name] = _values(column, table, names)
        elif len(table):
            warn_input(
                f"{table.source}: the column {name} is ignored, because it needs format = {column.format}"
            )
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def read_numbers(column: Column, table: Table, heading: str, gaps: Collection[str] = ("",)) -> Floats:
    """The numbers or flags under a heading, as `column` may be written, with NaN for the words in `gaps`."""
    if column.type is bool:
        is_empty = [not text for text in table.texts(heading, allow_empty=True)]
        return np.where(is_empty, math.nan, np.array(table.flags(heading), dtype=float))
    words = dict.fromkeys(gaps, math.nan)
    if column.may_be_unlimited:
        signs = ("-",) if column.no_limit < 0 else ("", "+")
        spellings = (*NO_LIMIT_EITHER_WAY, *(sign + word for sign in signs for word in _NO_LIMIT))
        words |= dict.fromkeys(spellings, column.no_limit)
    return table.numbers_or_words(heading, words, is_fraction=column.is_fraction)


def read_series(column: Column, table: Table, heading: str, gaps: Collection[str] = ("",)) -> Floats:
    """The `read_numbers` of a series, with a warning of any code such as -9999 that may mark a gap."""
    values = read_numbers(column, table, heading, gaps)
    # Nines are a usual way to say that there is no limit.
    is_no_limit = column.may_be_unlimited and values * math.copysign(1, column.no_limit) > 0
    table.warn_of_codes(heading, np.where(is_no_limit, math.nan, values))
    return values


def record_rows(kind: Kind, records: Sequence[Any]) -> tuple[list[str], Iterable[list[Any]]]:
    """The header and rows. An optional column that is at its default throughout is left out."""
    header = [
        name
        for name, column in kind.columns.items()
        if column.is_required or any(getattr(record, name) != column.default for record in records)
    ]
    return header, ([_cell(getattr(record, name)) for name in header] for record in records)


def _values(column: Column, table: Table, names: Mapping[str, Sequence[str]]) -> list[Any]:
    name = column.name
    if column.type is tuple:
        known = names.get(column.refers_to or name, ())
        exact = set(known)
        return [_listed(text, known, exact) for text in table.texts(name, allow_empty=True)]
    if column.refers_to:
        known = names[column.refers_to]
        home = "the zones of case.toml" if column.refers_to == "zones" else f"the {column.refers_to} table"
        return [known[place] for place in table.references(name, known, home)]
    if column.choices:
        texts = table.texts(name, allow_empty=True)
        return [text.casefold().replace(" ", "_").replace("-", "_") or column.default for text in texts]
    if column.type is str:
        return table.texts(name, allow_empty=name != "name")
    if name == "hour":
        return list(hour_numbers(table, limits.MAX_HOURS)[0].tolist())
    if column.is_required and not column.may_be_none and not column.may_be_unlimited:
        return list(table.numbers(name).tolist())
    if column.is_required:
        column = replace(column, default=None if column.may_be_none else column.no_limit)
    values = read_numbers(column, table, name).tolist()
    return [column.default if math.isnan(value) else column.type(value) for value in values]


def _listed(text: str, known: Sequence[str], exact: set[str]) -> tuple[str, ...]:
    """Names between semicolons. Validation refuses those that are not known."""
    parts = next(csv.reader([text], delimiter=_LIST_SEPARATOR, skipinitialspace=True), [])
    words = [word for part in parts if (word := part.strip())]
    places = match_names(words, known) if known and not exact.issuperset(words) else {}
    return tuple(known[places[word]] if word in places else word for word in words)


def _cell(value: Any) -> Any:
    if not isinstance(value, tuple):
        return value
    text = io.StringIO()
    csv.writer(text, delimiter=_LIST_SEPARATOR, lineterminator="").writerow(value)
    return text.getvalue()
