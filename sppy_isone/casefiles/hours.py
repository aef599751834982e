"""The `hour` column of a case's tables: numbers from 1, or labels such as HE07 and 07:00."""

import numpy as np
from numpy.typing import NDArray

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.notices import quoted, warn_input
from sppy_isone.tables.columns import Table
from sppy_isone.tables.hour_labels import Edge, label_minutes, read_hour_labels
from sppy_isone.tables.numerals import readings


def read_hours(table: Table, last: int | None = None) -> NDArray[np.int64]:
    """Each row's hour of the case. With no `last`, the table itself must have every hour."""
    hour, _ = hour_numbers(table, last)
    if hour.min() < 1:
        raise table.error(int(hour.argmin()), "hour", f"hours count from 1, but this is {hour.min()}")
    if hour.max() > (last or limits.MAX_HOURS):
        end = f"past the case's last hour, {last}" if last else f"over the limit of {limits.MAX_HOURS:,}"
        raise table.error(int(hour.argmax()), "hour", f"{hour.max()} is {end}")
    return hour


def hour_numbers(
    table: Table, last: int | None, usual_edge: Edge | None = None
) -> tuple[NDArray[np.int64], Edge | None]:
    """Each row's hour, not yet held to a range, and which end of it the times mark if the table has times.

    `usual_edge` serves for times that do not show which.
    """
    try:
        hour = table.integers("hour")
        is_compact = last and hour.max(initial=-1) in (100 * last, 100 * last - 100)  # 0100 for 01:00.
        if not is_compact or (hour % 100).any():
            return hour, None
    except InputError:
        if all(readings(text) or label_minutes(text) < 0 for text in set(table.texts("hour"))):
            raise
    labels = read_hour_labels(table, "hour", last or limits.MAX_HOURS)
    hour, minute = np.divmod(labels.minutes, 60)
    for index in np.flatnonzero(minute)[:1].tolist():
        raise table.error(index, "hour", f"{quoted(table.cells['hour'][index])} is not a whole hour")
    edge = labels.edge or (_edge(table, hour, last, usual_edge) if labels.are_clock_times else None)
    return hour + (edge == "start"), edge


def _edge(table: Table, hour: NDArray[np.int64], last: int | None, usual_edge: Edge | None) -> Edge:
    """01:00 ends hour 1 where times run to 24:00, and begins hour 2 where they run from 00:00."""
    if hour.min() > 0 and (last is None or hour.max() >= last or usual_edge == "end"):
        return "end"
    # A 00:00 that follows 23:00 at the table's end may be a 24:00 that a spreadsheet rewrote.
    runs_from_midnight = any(own[0] == 0 and own[np.argmax(own > 0)] == 1 for own in (hour, hour[::-1]))
    is_as_usual = usual_edge == "start" and {hour[0], hour[-1]} != {0, 1}
    if hour.max() != last and (runs_from_midnight or is_as_usual):
        warn_input(f"{table.source}: each time is taken for the start of its hour, so 00:00 is hour 1")
        return "start"
    index = int(hour.argmin())
    cause = f"{quoted(table.cells['hour'][index])} may be the start or the end of an hour"
    raise table.error(index, "hour", f"{cause}; write the hours as numbers from 1")
