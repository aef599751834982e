"""Whose readings they are: the column that names zones or stations, and the total among zones."""

from collections.abc import Sequence

import pandas as pd

from sppy_isone.notices import listing, warn_input
from sppy_isone.sources.new_england import SYSTEM, known_zone
from sppy_isone.sources.words import compound, word_set
from sppy_isone.tables.reading import Table, heading_key

_PLACES = (
    *("zone", "location", "name", "subba", "ba", "authority", "respondent", "mapcode", "area", "region"),
    *("country", "state", "utility", "station", "site", "plant", "farm", "node", "bus"),
)
"""Words in the heading of a column of names, in order of preference."""
_NUMBERS = word_set("id code number no")
_VOCABULARY = (
    frozenset(_PLACES)
    | _NUMBERS
    | word_set("load resource tac sub balancing weather mkt market nerc bidding control price wind")
)
_OPERATORS = word_set("ercot pjm rto miso caiso caisotac spp nyiso nyca isne ontario nem zone zones all")
_SUM_TOLERANCE = 0.005
_LOSS_TOLERANCE = 0.05
"""An operator's own total may include losses, which its zones' loads leave out."""


def is_name_heading(heading: str) -> bool:
    words = compound(heading_key(heading), _VOCABULARY)
    return any(word in _PLACES for word in words) and (words[-1] in _PLACES or words[-1] in _NUMBERS)


def row_names(table: Table, times: Sequence[str], others: Sequence[str]) -> tuple[list[str], list[str]]:
    """Each row's zone or station, and the columns that gave it.

    `times` are the columns about time, and `others` those that hold no readings.
    """
    filled = [column for column in others if any(map(str.strip, table.cells[column]))]
    used = sorted(filter(is_name_heading, filled), key=lambda column: _preference(table, column))[:1]
    rest = [c for c in filled if c not in used and (c in table.name_columns or heading_key(c).endswith("id"))]
    # Rows that share their time belong to different series, and averaging them would be wrong.
    while rest and 5 * (repeats := _repeats(table, [*times, *used])) > len(table):
        rest.sort(key=lambda c: (_repeats(table, [*times, *used, c]), len(set(table.cells[c]))))
        if 2 * _repeats(table, [*times, *used, rest[0]]) > repeats:
            break
        used = [column for column in used if len(set(table.cells[column])) > 1] + [rest.pop(0)]
        warn_input(
            f"{table.source}: rows share their times, so column {used[-1]} is taken to name the series"
        )
    if not used:
        return [""] * len(table), []
    return list(map(" ".join, zip(*(table.categories(column) for column in used), strict=True))), used


def is_whole_system(name: str) -> bool:
    """Whether the name is one such as `Total`, `Zone Total` or `CAISO Total`."""
    key = heading_key(name)
    return known_zone(name) == SYSTEM or ("total" in key and key.replace("total", "") in _OPERATORS)


def add_up_to(parts: pd.DataFrame, whole: pd.Series, tolerance: float = _LOSS_TOLERANCE) -> bool:
    error = (parts.sum(axis=1, skipna=False) / whole - 1).abs().dropna()
    return parts.shape[1] > 1 and len(error) > 0 and bool(error.quantile(0.9) < tolerance)


def with_total_named(values: pd.DataFrame, zones: Sequence[str], source: str) -> pd.DataFrame:
    """Calls a series that is the sum of the others `system`, so that it is not counted as one more zone."""
    zonal = values.drop(columns=SYSTEM, errors="ignore")
    if zonal.shape[1] < 3:
        return values
    largest = str(zonal.mean().idxmax())
    parts, is_operator = zonal.drop(columns=largest), heading_key(largest) in _OPERATORS
    # Two zones may add up to a third by chance.
    if largest in zones or known_zone(largest) or (parts.shape[1] < 3 and not is_operator):
        return values
    if not add_up_to(parts, zonal[largest], _LOSS_TOLERANCE if is_operator else _SUM_TOLERANCE):
        return values
    fate = f"is left out beside {SYSTEM}" if SYSTEM in values else f"is called {SYSTEM}"
    warn_input(f"{source}: {largest} is the total of {listing(parts.columns, 3)}, so it {fate}")
    return values.drop(columns=largest) if SYSTEM in values else values.rename(columns={largest: SYSTEM})


def _preference(table: Table, column: str) -> tuple[int, bool, int, int]:
    """The finest division first, and among equals a name before a number."""
    words = compound(heading_key(column), _VOCABULARY)
    place = _PLACES.index(next(word for word in words if word in _PLACES))
    distinct = {cell.strip().casefold() for cell in set(table.cells[column])}
    return -len(distinct), column not in table.name_columns, place, len(words)


def _repeats(table: Table, columns: Sequence[str]) -> int:
    return len(table) - len(set(zip(*(table.cells[column] for column in columns), strict=True)))
