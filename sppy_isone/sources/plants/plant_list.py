"""What every reader of a plant list returns, and the checks that they share."""

from dataclasses import dataclass

import numpy as np

from sppy_isone.tables.reading import Table
from sppy_isone.wind.sites import Position, Site

MAX_SITES = 2_000
HUB_HEIGHTS_M = (10, 300)


@dataclass(frozen=True)
class PlantList:
    kind: str
    existing: tuple[Site, ...]
    """What the list gives as a recipe's `plants`."""
    planned: tuple[Site, ...]
    """What it gives as a `queue`, in the order of building."""
    notes: tuple[str, ...] = ()


def read_positions(table: Table, latitude: str, longitude: str) -> list[Position | None]:
    north = table.bounded(latitude, -90, 90, default=np.nan)
    east = table.bounded(longitude, -180, 180, default=np.nan)
    table.refuse_where(longitude, np.isnan(north) != np.isnan(east), "needs both a latitude and a longitude")
    return [
        None if np.isnan(n) else Position(n, e) for n, e in zip(north.tolist(), east.tolist(), strict=True)
    ]


def read_counts(table: Table, column: str) -> list[int]:
    table.bounded(column, 1, 1e6)
    return table.integers(column).tolist()
