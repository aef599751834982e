"""What the readers of a case's long tables share."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from sppy_isone.tables.columns import Table


def refuse_repeats(
    table: Table, column: str, places: NDArray[np.int64], cause: Callable[[int], str]
) -> NDArray[np.int64]:
    """Returns the rows in the order of their `places`, no two of which may be the same. -1 is no place.

    `cause` says what is wrong with a repeated place, in words that the earlier row's number can follow.
    """
    order = np.argsort(places, kind="stable")
    ranked = places[order]
    for repeat in np.flatnonzero((np.diff(ranked) == 0) & (ranked[1:] >= 0))[:1].tolist():
        first, again = order[repeat : repeat + 2].tolist()
        raise table.error(again, column, f"{cause(int(places[again]))} in row {table.row_numbers[first]}")
    return order
