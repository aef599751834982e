"""The rules on lines: equations (6), (15)-(16) and (27), and the limits after each listed outage."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sppy_isone.check.audit import Audit
from sppy_isone.check.findings import Rows, sum_tolerance_mw
from sppy_isone.check.power_flow import Grid
from sppy_isone.notices import listing
from sppy_isone.system.case import Floats

TOLERANCE_RAD = 1e-6


def findings(audit: Audit) -> Iterator[str]:
    day, flow_mw = audit.day, audit.schedule.flow_mw
    lines = replace(audit.rows("lines"), tolerance=sum_tolerance_mw(len(day.lines)))
    grid, in_service = Grid(day), audit.values("lines", "in_service") == 1
    export_mw = grid.incidence.T @ flow_mw
    driven_mw, angle_rad, worst_mw = np.zeros_like(flow_mw), np.zeros_like(export_mw), np.zeros_like(flow_mw)
    patterns, pattern_of_hour = np.unique(in_service, axis=1, return_inverse=True)
    for number, used in enumerate(patterns.T):
        hours = pattern_of_hour == number
        try:
            driven_mw[:, hours], angles = grid.solve(used, export_mw[:, hours])
            worst_mw[:, hours] = _worst_after_an_outage(audit, grid, used, export_mw[:, hours])
        except RuntimeError:
            yield "the reactances round a loop of lines cancel, so its flows are not defined"
            return
        angle_rad[:, hours] = _centred(angles, grid.islands(used))
    yield from lines.equal(flow_mw, driven_mw, "flow against angles (15)")
    limit_mw, emergency_mw = audit.values("lines", "limit_mw"), audit.values("lines", "emergency_limit_mw")
    emergency_mw = np.where(np.isnan(emergency_mw), limit_mw, emergency_mw)
    overload_mw = yield from audit.priced_slack(audit.rows("lines"), "lines", "overload")
    yield from audit.rows("lines").at_most(np.abs(flow_mw) - overload_mw, limit_mw, "line limit (16)")
    overload_mw = yield from audit.priced_slack(lines, "lines", "emergency_overload")
    yield from lines.at_most(worst_mw - overload_mw, emergency_mw, "limit after an outage")
    if day.angle_bounds:
        yield from _angle_findings(audit, angle_rad)
    audit.inject([line.from_zone for line in day.lines], -flow_mw)
    audit.inject([line.to_zone for line in day.lines], flow_mw)


def _worst_after_an_outage(
    audit: Audit, grid: Grid, in_service: NDArray[np.bool_], export_mw: Floats
) -> Floats:
    """Each line's largest flow, with the flows solved again for each listed line taken out."""
    worst_mw, splitting = np.zeros((len(in_service), export_mw.shape[1])), []
    islands = grid.islands(in_service).max()
    for row, line in enumerate(audit.day.lines):
        if line.contingency and in_service[row]:
            rest = in_service & (np.arange(len(in_service)) != row)
            if grid.islands(rest).max() > islands:
                splitting.append(repr(line.name))
            else:
                worst_mw = np.maximum(worst_mw, np.abs(grid.solve(rest, export_mw)[0]))
    if splitting:
        audit.notes["contingencies"] = (
            f"the outage of line {listing(splitting)} is skipped, since it would split the network"
        )
    return worst_mw


def _centred(angle_rad: Floats, island: NDArray[np.int32]) -> Floats:
    """(27) fixes the angles of the first zone's island alone. The others' may lie anywhere."""
    for number in range(1, island.max() + 1):
        own = angle_rad[island == number]
        angle_rad[island == number] = own - (own.max(axis=0) + own.min(axis=0)) / 2
    return angle_rad


def _angle_findings(audit: Audit, angle_rad: Floats) -> Iterator[str]:
    zones = Rows("zone", audit.day.zones, TOLERANCE_RAD, "rad")
    yield from zones.at_most(np.abs(angle_rad), np.pi, "angle bound (6)")
    if (at_bound := (np.abs(angle_rad) > np.pi - TOLERANCE_RAD).any(axis=1)).any():
        names = listing(repr(audit.day.zones[row]) for row in np.flatnonzero(at_bound))
        audit.notes["angles"] = angle_note(f"limits the flow to or from zone {names}")


def angle_note(effect: str) -> str:
    return (
        f"the angle bound of ±π, equation (6), {effect}, whatever the lines' ratings, so the cost can depend "
        "on the order of the zones; to lift it, set format = 2 and angle_bounds = false in case.toml"
    )
