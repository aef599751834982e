"""What a unit's past forces on the hours ahead."""

import math

import numpy as np

from sppy_isone.model.unit_terms import ColdStep, UnitTerms, whole_hours
from sppy_isone.system.case import Floats
from sppy_isone.system.equipment import Generator

_OUTPUT_TOLERANCE_MW = 1e-7


def hours_to_serve_on(unit: Generator) -> int:
    """T_on of (21)."""
    return whole_hours(unit.min_up_h - unit.initial_h) if unit.initially_on else 0


def hours_to_serve_off(unit: Generator) -> int:
    """T_off of (24)."""
    return 0 if unit.initially_on else whole_hours(unit.min_down_h + unit.initial_h)


def hours_to_reach_stop(unit: Generator, terms: UnitTerms) -> float:
    """The hours that (19)-(20) keep a unit on while it falls from `initial_mw` to its shut-down ramp."""
    excess_mw = unit.initial_mw - terms.shutdown_ramp_mw - _OUTPUT_TOLERANCE_MW
    if excess_mw <= 0:
        return 0
    return math.ceil(excess_mw / terms.ramp_down_mw) if terms.ramp_down_mw > 0 else math.inf


def is_still_warm(unit: Generator, step: ColdStep, hour: int) -> bool:
    """Whether a unit that began the day off has, by `hour`, been off for less than the step's hours."""
    return not unit.initially_on and hour <= whole_hours(step.after_h + unit.initial_h)


def most_available_mw(unit: Generator, hours: int) -> Floats:
    """An upper bound on the unit's available power in each hour: by ramping on, or after its first start."""
    hour = np.arange(1, hours + 1)
    first_start = hours_to_serve_off(unit) + 1
    started = np.where(hour >= first_start, unit.startup_ramp_mw + (hour - first_start) * unit.ramp_up_mw, 0)
    if unit.initially_on:
        can_restart = hour > hours_to_serve_on(unit) + max(1, whole_hours(unit.min_down_h))
        started = np.maximum(started * can_restart, unit.initial_mw + hour * unit.ramp_up_mw)
    return np.minimum(started, unit.p_max_mw)
