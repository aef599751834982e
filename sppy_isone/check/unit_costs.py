"""The units' costs, worked out afresh: equations (7)-(13)."""

import numpy as np

from sppy_isone.check.audit import Audit
from sppy_isone.check.findings import by_unit
from sppy_isone.check.status import HOUR_NOISE, Status
from sppy_isone.system.case import Floats
from sppy_isone.system.equipment import Generator


def unit_costs_usd(audit: Audit, status: Status) -> dict[str, float]:
    day, starts = audit.day, np.argwhere(status.starts)
    on_h = status.on * day.timeline.step_h
    return {
        "start_up_usd": sum(
            _start_usd(day.generators[row], status.held_h[row, hour]) for row, hour in starts
        ),
        "no_load_usd": (audit.values("generators", "no_load_usd_per_h") * on_h).sum(),
        "shutdown_usd": (by_unit(day, "shutdown_usd") * status.stops).sum(),
        "dispatch_usd": (_production_usd_per_h(audit) * on_h).sum(),
    }


def _start_usd(unit: Generator, off_h: float) -> float:
    steps = unit.start_costs or ((0.0, unit.hot_start_usd), (unit.cold_after_h, unit.cold_start_usd))
    reached = [usd for after_h, usd in steps if off_h >= after_h - HOUR_NOISE]
    return reached[-1] if reached else steps[0][1]


def _production_usd_per_h(audit: Audit) -> Floats:
    """The production cost (13) by [generator, step], as if every unit were on."""
    day, output_mw = audit.day, audit.schedule.output_mw
    p_min_mw = by_unit(day, "p_min_mw")
    width_mw = (by_unit(day, "p_max_mw") - p_min_mw) / day.cost_segments
    chord = np.floor((output_mw - p_min_mw) / np.where(width_mw > 0, width_mw, np.inf))
    left_mw = p_min_mw + width_mw * np.clip(chord, 0, day.cost_segments - 1)
    right_mw = left_mw + width_mw
    square = (left_mw + right_mw) * output_mw - left_mw * right_mw  # The chord of p² between those ends.
    cost_usd = (
        audit.values("generators", "a_usd_per_mwh") * output_mw
        + audit.values("generators", "b_usd_per_mw2h") * square
    )
    for row, unit in enumerate(day.generators):
        if unit.cost_points:
            mw, usd_per_h = np.array(unit.cost_points).T
            cost_usd[row] = np.interp(output_mw[row], mw, usd_per_h)
    return cost_usd * audit.values("generators", "cost_factor")
