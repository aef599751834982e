"""What a unit's past, its outages and its orders force on the hours ahead."""

import math

import numpy as np

from sppy_isone.model.unit_terms import ColdStep, UnitTerms, whole_hours
from sppy_isone.system.case import Case, Floats
from sppy_isone.system.equipment import Generator
from sppy_isone.system.equipment.generator_rules import outage_hours

_OUTPUT_TOLERANCE_MW = 1e-7


def hours_to_serve_on(unit: Generator) -> int:
    """T_on of (21)."""
    return whole_hours(unit.min_up_h - unit.initial_h) if unit.initially_on else 0


def hours_to_serve_off(unit: Generator) -> int:
    """T_off of (24)."""
    return 0 if unit.initially_on else whole_hours(unit.min_down_h + unit.initial_h)


def initial_range_mw(unit: Generator) -> tuple[float, float]:
    """The least and most that the output in hour 0 may have been."""
    if unit.initial_mw is not None:
        return unit.initial_mw, unit.initial_mw
    return (unit.p_min_mw, unit.p_max_mw) if unit.initially_on else (0.0, 0.0)


def hours_to_reach_stop(unit: Generator, terms: UnitTerms) -> float:
    """The hours that (19)-(20) keep a unit on while it falls from `initial_mw` to its shut-down ramp."""
    excess_mw = initial_range_mw(unit)[0] - terms.shutdown_ramp_mw - _OUTPUT_TOLERANCE_MW
    if excess_mw <= 0:
        return 0
    return math.ceil(excess_mw / terms.ramp_down_mw) if terms.ramp_down_mw > 0 else math.inf


def held_statuses(day: Case, terms: dict[str, UnitTerms]) -> tuple[np.ndarray, np.ndarray]:
    """By [unit, hour]: where a unit must be on, and where it must be off, whatever else is decided."""
    hours = np.arange(1, day.hours + 1)
    forced, is_out = day.values("generators", "forced_status"), outage_hours(day)
    held_on, held_off = forced == 1, (forced == 0) | is_out
    # What varies by hour can give a unit that is otherwise free a reason to be off.
    varying = {name for table, name, _ in day.hourly if table == "generators"}
    for row, unit in enumerate(day.generators):
        own = terms[unit.name]
        held_off[row] |= hours <= hours_to_serve_off(unit)
        before_outage = ~np.logical_or.accumulate(is_out[row])
        held_on[row] |= before_outage & (
            hours <= max(hours_to_serve_on(unit), hours_to_reach_stop(unit, own))
        )
        if unit.initially_on and initial_range_mw(unit)[1] < unit.shutdown_min_mw - _OUTPUT_TOLERANCE_MW:
            held_on[row, 0] |= before_outage[0]
        if unit.must_run:
            held_on[row] |= _earliest_running(unit, own, is_out[row])
        elif day.free_units_on and own.is_free and not unit.startup_min_mw and unit.name not in varying:
            held_on[row] |= ~held_off[row]
    return held_on, held_off


def _earliest_running(unit: Generator, terms: UnitTerms, is_out: np.ndarray) -> list[bool]:
    """A must-run unit is off only during an outage, and for the rest of its minimum down time."""
    on, to_serve_h = [unit.initially_on], hours_to_serve_off(unit)
    for is_down in is_out.tolist():
        if is_down and on[-1]:
            to_serve_h = terms.min_down_h
        on.append(not is_down and to_serve_h <= 0)
        to_serve_h -= 1
    return on[1:]


def is_still_warm(unit: Generator, step: ColdStep, hour: int) -> bool:
    """Whether a unit that began the day off has, by `hour`, been off for less than the step's hours."""
    return not unit.initially_on and hour <= whole_hours(step.after_h + unit.initial_h)


def most_available_mw(unit: Generator, hours: int) -> Floats:
    """An upper bound on the unit's available power in each hour: by ramping on, or after its first start."""
    hour = np.arange(1, hours + 1)
    first_start = hours_to_serve_off(unit) + 1
    ramp_mw = min(unit.ramp_up_mw, unit.p_max_mw)
    first_mw = min(unit.startup_ramp_mw, unit.p_max_mw)
    started = np.where(hour >= first_start, first_mw + (hour - first_start) * ramp_mw, 0)
    if unit.initially_on:
        can_restart = hour > hours_to_serve_on(unit) + max(1, whole_hours(unit.min_down_h))
        started = np.maximum(started * can_restart, initial_range_mw(unit)[1] + hour * ramp_mw)
    return np.minimum(started, unit.p_max_mw)
