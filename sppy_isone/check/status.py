"""The rules on a commitment alone: equations (21)-(26), and must-run units."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sppy_isone.check.findings import TOLERANCE_MW, by_unit, unit_rows
from sppy_isone.system.case import Case, Commitment, Floats

HOUR_NOISE = 1e-9


@dataclass(frozen=True, eq=False)
class Status:
    """A commitment with its history, by [generator, hour]."""

    on: NDArray[np.bool_]
    was_on: NDArray[np.bool_]
    """The status one hour earlier."""
    held_h: Floats
    """How long `was_on` had lasted when the hour began."""

    @property
    def starts(self) -> NDArray[np.bool_]:
        return self.on & ~self.was_on

    @property
    def stops(self) -> NDArray[np.bool_]:
        return self.was_on & ~self.on


def status_of(day: Case, commitment: Commitment) -> Status:
    on = np.asarray(commitment) == 1
    initial_h = by_unit(day, "initial_h")
    was_on = np.hstack([initial_h > 0, on[:, :-1]])
    hours = np.arange(on.shape[1])
    began = np.maximum.accumulate(np.where(on != was_on, hours, -np.abs(initial_h)), axis=1)
    return Status(on, was_on, hours - np.hstack([-np.abs(initial_h), began[:, :-1]]))


def status_findings(day: Case, status: Status) -> Iterator[str]:
    units = unit_rows(day)
    for changes, field, rule in (
        (status.stops, "min_up_h", "minimum up time (21)-(23): stops"),
        (status.starts, "min_down_h", "minimum down time (24)-(26): starts"),
    ):
        minimum_h = by_unit(day, field)
        for row, hour in np.argwhere(changes & (status.held_h < minimum_h - HOUR_NOISE)):
            served = f"{status.held_h[row, hour]:g} h of {minimum_h[row, 0]:g} h"
            yield f"{units.label(row, hour)}: {rule} after {served}"
    for row, hour in np.argwhere((by_unit(day, "must_run") > 0) & ~status.on):
        yield f"{units.label(row, hour)}: must run: it is off"


def unreachable_changes(day: Case, status: Status) -> Iterator[str]:
    """Starts and stops that no dispatch could make, which the slack of (14) does not mend."""
    units, p_min_mw = unit_rows(day), by_unit(day, "p_min_mw")
    for row, hour in np.argwhere(status.starts & (p_min_mw > by_unit(day, "startup_ramp_mw") + TOLERANCE_MW)):
        yield f"{units.label(row, hour)}: start-up ramp (18): it cannot reach its minimum output"
    descent_mw = by_unit(day, "initial_mw") - by_unit(day, "ramp_down_mw") * np.arange(status.on.shape[1])
    on_since_hour_0 = np.logical_and.accumulate(status.was_on, axis=1)
    lowest_mw = np.maximum(p_min_mw, descent_mw * on_since_hour_0)
    yield from units.at_most(
        lowest_mw * status.stops,
        by_unit(day, "shutdown_ramp_mw"),
        "shut-down ramp (20), from the lowest output",
    )
