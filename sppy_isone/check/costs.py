"""Each cost of a schedule, worked out afresh: equations (2) and (7)-(13)."""

from collections.abc import Iterator

import numpy as np

from sppy_isone.check.findings import RELATIVE_TOLERANCE, by_unit
from sppy_isone.check.status import HOUR_NOISE, Status
from sppy_isone.system.case import Case, Floats
from sppy_isone.system.equipment import Generator
from sppy_isone.system.schedule import Schedule

TOLERANCE_USD = 0.01


def cost_findings(day: Case, status: Status, schedule: Schedule) -> Iterator[str]:
    starts = np.argwhere(status.starts)
    bids = zip(day.demand_bids, schedule.bid_served_mw, strict=True)
    costs_usd = {
        "start_up_usd": sum(
            _start_usd(day.generators[row], status.held_h[row, hour]) for row, hour in starts
        ),
        "no_load_usd": (by_unit(day, "no_load_usd_per_h") * status.on).sum(),
        "shutdown_usd": (by_unit(day, "shutdown_usd") * status.stops).sum(),
        "dispatch_usd": (_production_usd(day, schedule.output_mw) * status.on).sum(),
        "penalty_usd": day.penalty_usd_per_mwh * (schedule.shed_mw.sum() + schedule.surplus_mw.sum()),
        "bid_value_usd": sum(bid.usd_per_mwh * served_mw for bid, served_mw in bids),
    }
    for field, cost_usd in costs_usd.items():
        stated_usd = getattr(schedule, field)
        if not abs(stated_usd - cost_usd) <= TOLERANCE_USD + RELATIVE_TOLERANCE * abs(cost_usd):
            yield f"cost {field}: stated as {stated_usd:.2f}, but the schedule gives {cost_usd:.2f}"


def _start_usd(unit: Generator, off_h: float) -> float:
    steps = unit.start_costs or ((0.0, unit.hot_start_usd), (unit.cold_after_h, unit.cold_start_usd))
    reached = [usd for after_h, usd in steps if off_h >= after_h - HOUR_NOISE]
    return reached[-1] if reached else steps[0][1]


def _production_usd(day: Case, output_mw: Floats) -> Floats:
    """By [generator, hour], as if every unit were on."""
    p_min_mw = by_unit(day, "p_min_mw")
    width_mw = (by_unit(day, "p_max_mw") - p_min_mw) / day.cost_segments
    chord = np.floor((output_mw - p_min_mw) / np.where(width_mw > 0, width_mw, np.inf))
    left_mw = p_min_mw + width_mw * np.clip(chord, 0, day.cost_segments - 1)
    right_mw = left_mw + width_mw
    square = (left_mw + right_mw) * output_mw - left_mw * right_mw  # The chord of p² between those ends.
    cost_usd = by_unit(day, "a_usd_per_mwh") * output_mw + by_unit(day, "b_usd_per_mw2h") * square
    for row, unit in enumerate(day.generators):
        if unit.cost_points:
            mw, usd_per_h = np.array(unit.cost_points).T
            cost_usd[row] = np.interp(output_mw[row], mw, usd_per_h)
    return cost_usd
