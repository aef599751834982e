"""The tables of equipment's values by hour, such as `plants_hourly.csv`, both ways."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sppy_isone import limits
from sppy_isone.casefiles.hours import read_hours
from sppy_isone.casefiles.records import NO_LIMIT_EITHER_WAY, read_series
from sppy_isone.casefiles.rows import refuse_repeats
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, quoted, warn_input
from sppy_isone.system.case import Case, Floats, HourlyKey
from sppy_isone.system.kind import Column, Kind
from sppy_isone.tables.columns import Table
from sppy_isone.tables.gaps import MISSING

_SHARED = -1
"""The scenario's number in a row that leaves the scenario empty."""


def with_hourly(case: Case, kind: Kind, table: Table) -> Case:
    if not len(table):
        return case
    columns = [column for column in kind.hourly_columns if column.name in table]
    if not columns:
        known = listing((column.name for column in kind.hourly_columns), 20)
        raise InputError(
            f"{table.source}: it has none of the columns that may vary by hour, which are {known}"
        )
    places = _row_places(case, kind, table)
    owners, owner_of_row = np.unique(places[:, :2], axis=0, return_inverse=True)
    limits.require_at_most(len(owners) * case.hours * len(columns), limits.MAX_CELLS, "values", table.source)
    found: dict[int, dict[HourlyKey, Floats]] = defaultdict(dict)
    names = case.names(kind.table)
    for column in columns:
        values = read_series(column, _with_gaps_emptied(table, column), column.name)
        filled = np.flatnonzero(~np.isnan(values))
        cells = np.where(np.isnan(values), -1, owner_of_row * case.hours + places[:, 2])
        refuse_repeats(table, column.name, cells, lambda _: "this hour already has a value,")
        series = np.full((len(owners), case.hours), math.nan)
        series[owner_of_row[filled], places[filled, 2]] = values[filled]
        for owner in np.unique(owner_of_row[filled]).tolist():
            record, scenario = owners[owner].tolist()
            found[scenario][kind.table, names[record], column.name] = series[owner]
    scenarios = (replace(s, hourly={**s.hourly, **found[number]}) for number, s in enumerate(case.scenarios))
    return replace(case, hourly={**case.hourly, **found[_SHARED]}, scenarios=tuple(scenarios))


def _with_gaps_emptied(table: Table, column: Column) -> Table:
    """The table with no such word as NA in this column. A note says so."""
    texts = table.texts(column.name, allow_empty=True)
    gaps = {text for text in set(texts) if text.casefold() in MISSING}
    gaps -= {text for text in gaps if column.may_be_unlimited and text.casefold() in NO_LIMIT_EITHER_WAY}
    if not gaps:
        return table
    rows = [row for row, text in enumerate(texts) if text in gaps]
    cause = f"{quoted(texts[rows[0]])} and the like count as empty, in {len(rows):,} row(s)"
    warn_input(str(table.error(rows[0], column.name, cause)))
    cells = ["" if text in gaps else cell for text, cell in zip(texts, table.cells[column.name], strict=True)]
    return replace(table, cells={**table.cells, column.name: cells})


def row_of(case: Case, kind: Kind, table: Table, position: Sequence[int], column: str) -> int:
    """The row behind a fault at (record, scenario, hour). A filled cell wins, then the scenario's own row."""
    record, scenario, hour = _row_places(case, kind, table).T
    applies = (record == position[0]) & (hour == position[2]) & np.isin(scenario, (_SHARED, position[1]))
    cells = table.cells.get(column, [""] * len(table))
    return max(np.flatnonzero(applies).tolist(), key=lambda row: (bool(cells[row].strip()), scenario[row]))


def _row_places(case: Case, kind: Kind, table: Table) -> NDArray[np.int64]:
    """Each row's record, its scenario and its hour, all from 0."""
    record = table.references("name", case.names(kind.table), f"the {kind.table} table")
    hour = read_hours(table, case.hours)
    scenario = np.full(len(table), _SHARED)
    if "scenario" in table:
        named = np.flatnonzero([bool(text) for text in table.texts("scenario", allow_empty=True)])
        scenario[named] = table.only_rows(named).references(
            "scenario", case.names("scenarios"), "the scenarios table"
        )
    return np.column_stack([record, scenario, hour - 1])


def hourly_rows(case: Case, kind: Kind) -> tuple[list[str], list[Sequence[Any]]]:
    """The header and rows. Hours in which nothing varies have no row."""
    varying = {column for table, _, column in case.hourly_keys if table == kind.table}
    columns = [column.name for column in kind.hourly_columns if column.name in varying]
    rows = list(_rows(case, kind, columns)) if columns else []
    if any(row[0] for row in rows):
        return ["scenario", "name", "hour", *columns], rows
    return ["name", "hour", *columns], [row[1:] for row in rows]


def _rows(case: Case, kind: Kind, columns: Sequence[str]) -> Iterator[Sequence[Any]]:
    empty = np.full(case.hours, math.nan)
    for scenario, hourly in ((None, case.hourly), *((s.name, s.hourly) for s in case.scenarios)):
        names = {name for table, name, _ in hourly if table == kind.table}
        for name in sorted(names, key=case.rows(kind.table).__getitem__):
            series = np.array([hourly.get((kind.table, name, c), empty) for c in columns], dtype=float)
            for hour in np.flatnonzero(~np.isnan(series).all(axis=0)).tolist():
                values = (None if math.isnan(value) else value for value in series[:, hour].tolist())
                yield (scenario, name, hour + 1, *values)
