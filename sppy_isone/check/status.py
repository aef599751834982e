"""The rules on a commitment alone: equations (21)-(26), must-run units, outages and forced statuses."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sppy_isone.check.findings import TOLERANCE_MW, by_unit, step_ramp_mw, unit_rows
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
    is_out: NDArray[np.bool_]

    @property
    def starts(self) -> NDArray[np.bool_]:
        return self.on & ~self.was_on

    @property
    def stops(self) -> NDArray[np.bool_]:
        return self.was_on & ~self.on

    @property
    def planned_stops(self) -> NDArray[np.bool_]:
        """The stops that no outage forces. Only these are bound by the unit's rules."""
        return self.stops & ~self.is_out


def status_of(day: Case, commitment: Commitment) -> Status:
    on = np.asarray(commitment) == 1
    initial_h = by_unit(day, "initial_h")
    was_on = np.hstack([initial_h > 0, on[:, :-1]])
    hours = day.timeline.step_h * np.arange(on.shape[1])
    began = np.maximum.accumulate(np.where(on != was_on, hours, -np.abs(initial_h)), axis=1)
    is_out = day.values("generators", "p_min_mw") > day.values("generators", "p_max_mw")
    is_out |= day.values("generators", "in_service") == 0
    return Status(on, was_on, hours - np.hstack([-np.abs(initial_h), began[:, :-1]]), is_out)


def status_findings(day: Case, status: Status) -> Iterator[str]:
    units = unit_rows(day)
    for changes, field, rule in (
        (status.planned_stops, "min_up_h", "minimum up time (21)-(23): stops"),
        (status.starts, "min_down_h", "minimum down time (24)-(26): starts"),
    ):
        minimum_h = by_unit(day, field)
        for row, hour in np.argwhere(changes & (status.held_h < minimum_h - HOUR_NOISE)):
            served = f"{status.held_h[row, hour]:g} h of {minimum_h[row, 0]:g} h"
            yield f"{units.label(row, hour)}: {rule} after {served}"
    is_resting = ~status.was_on & (status.held_h < by_unit(day, "min_down_h") - HOUR_NOISE)
    forced = day.values("generators", "forced_status")
    for is_broken, rule in (
        ((by_unit(day, "must_run") > 0) & ~status.on & ~status.is_out & ~is_resting, "must run: it is off"),
        (status.on & status.is_out, "outage: it is on"),
        ((forced == 1) & ~status.on, "forced status: it is off"),
        ((forced == 0) & status.on, "forced status: it is on"),
    ):
        yield from (f"{units.label(row, hour)}: {rule}" for row, hour in np.argwhere(is_broken))


def unreachable_changes(day: Case, status: Status) -> Iterator[str]:
    """Starts and stops that no dispatch could make, which the slack of (14) does not mend."""
    units, p_min_mw = unit_rows(day), day.values("generators", "p_min_mw")
    for row, hour in np.argwhere(status.starts & (p_min_mw > by_unit(day, "startup_ramp_mw") + TOLERANCE_MW)):
        yield f"{units.label(row, hour)}: start-up ramp (18): it cannot reach its minimum output"

    # These begin at hour 0, so [:, :-1] is the hour before each status and [:, 1:] the hour itself.
    lowest_mw, highest_mw = _reachable_mw(day, status)
    shutdown_ramp_mw = by_unit(day, "shutdown_ramp_mw")
    yield from units.at_least(
        highest_mw[:, 1:],
        by_unit(day, "startup_min_mw") * status.starts,
        "least output in the first hour on, against the highest output",
    )
    yield from units.at_most(
        np.maximum(lowest_mw[:, :-1], np.hstack([by_unit(day, "p_min_mw"), p_min_mw[:, :-1]]))
        * status.planned_stops,
        shutdown_ramp_mw,
        "shut-down ramp (20), from the lowest output",
    )
    yield from units.at_least(
        np.minimum(highest_mw[:, :-1], shutdown_ramp_mw),
        by_unit(day, "shutdown_min_mw") * status.planned_stops,
        "least output before a stop, against the highest output",
    )


def _reachable_mw(day: Case, status: Status) -> tuple[Floats, Floats]:
    """The lowest and highest output that ramps allow, by [generator, hour from 0], in the hours on.

    An unknown initial output has 0 for its lowest, and for its highest NaN, which passes every comparison.
    """
    initial_mw, p_max_mw = by_unit(day, "initial_mw"), by_unit(day, "p_max_mw")
    up_mw, down_mw = step_ramp_mw(day, "up"), step_ramp_mw(day, "down")
    first_low_mw, first_high_mw = by_unit(day, "startup_min_mw"), by_unit(day, "startup_ramp_mw")
    lowest_mw, highest_mw = [np.nan_to_num(initial_mw)], [initial_mw]
    for was_on in status.was_on.T[:, :, None]:
        lowest_mw.append(np.where(was_on, np.maximum(lowest_mw[-1] - down_mw, 0), first_low_mw))
        highest_mw.append(np.fmin(np.where(was_on, highest_mw[-1] + up_mw, first_high_mw), p_max_mw))
    return np.hstack(lowest_mw), np.hstack(highest_mw)
