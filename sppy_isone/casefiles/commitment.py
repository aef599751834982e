"""A user's commitment, as a file or a frame: `generator, hour, on`."""

import os
from typing import TYPE_CHECKING

import numpy as np

from sppy_isone.casefiles.hours import hour_numbers
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, warn_input
from sppy_isone.system.case import Case, Commitment
from sppy_isone.tables.decoding import FilePath
from sppy_isone.tables.reading import Table, read_table

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("generator", "hour", "on")


def commitment_table(commitment: "pd.DataFrame | FilePath") -> Table:
    if isinstance(commitment, str | os.PathLike):
        return read_table(commitment, COLUMNS, names=["generator"])
    if missing := [column for column in COLUMNS if column not in commitment]:
        raise InputError(f"the commitment has no column {listing(missing)}; it needs {listing(COLUMNS)}")
    cells = {column: list(map(str, commitment[column])) for column in COLUMNS}
    return Table("the commitment", cells, range(len(commitment)), name_columns=("generator",))


def commitment_from(table: Table, day: Case) -> Commitment:
    """The table must give each unit's status in each hour, once. Fast-start units need no rows."""
    names = day.names("generators")
    units = table.references("generator", names, "the case's generators")
    hours, _ = hour_numbers(table, day.hours)
    first_index = np.full((len(names), day.hours), -1)
    for index, (unit, hour) in enumerate(zip(units.tolist(), hours.tolist(), strict=True)):
        if not 1 <= hour <= day.hours:
            raise table.error(index, "hour", f"{hour} is not one of the day's hours, 1 to {day.hours}")
        if (first := first_index[unit, hour - 1]) >= 0:
            cause = f"unit {names[unit]!r}, hour {hour} is already in row {table.row_numbers[first]}"
            raise table.error(index, "hour", cause)
        first_index[unit, hour - 1] = index
    is_fast = np.array([unit.fast_start for unit in day.generators], dtype=bool)
    if ignored := [repr(names[unit]) for unit in np.flatnonzero(is_fast & (first_index >= 0).any(axis=1))]:
        warn_input(
            f"{table.source}: the rows of {listing(ignored)} are ignored: "
            "each scenario decides a fast-start unit"
        )
    if len(missing := np.argwhere((first_index < 0) & ~is_fast[:, None])):
        more = f", nor for {len(missing) - 1} more" if len(missing) > 1 else ""
        unit, hour = missing[0]
        raise InputError(f"{table.source}: there is no row for unit {names[unit]!r}, hour {hour + 1}{more}")
    table.texts("on")  # Refuses an empty cell, which `flags` would read as off.
    return np.array(table.flags("on"), dtype=np.int8)[first_index[~is_fast]]
