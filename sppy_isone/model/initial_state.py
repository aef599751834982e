"""What a unit's past, its outages and its orders force on the hours ahead."""

import math

import numpy as np

from sppy_isone.model.unit_terms import ColdStep, UnitTerms
from sppy_isone.system.case import Case, Floats
from sppy_isone.system.equipment import Generator
from sppy_isone.system.equipment.generator_rules import outage_hours
from sppy_isone.system.timeline import Timeline

_OUTPUT_TOLERANCE_MW = 1e-7


def steps_to_serve_on(unit: Generator, timeline: Timeline) -> int:
    """T_on of (21)."""
    return timeline.steps_in(unit.min_up_h - unit.initial_h) if unit.initially_on else 0


def steps_to_serve_off(unit: Generator, timeline: Timeline) -> int:
    """T_off of (24)."""
    return 0 if unit.initially_on else timeline.steps_in(unit.min_down_h + unit.initial_h)


def initial_range_mw(unit: Generator) -> tuple[float, float]:
    """The least and most that the output in hour 0 may have been."""
    if unit.initial_mw is not None:
        return unit.initial_mw, unit.initial_mw
    return (unit.p_min_mw, unit.p_max_mw) if unit.initially_on else (0.0, 0.0)


def _steps_to_reach_stop(unit: Generator, terms: UnitTerms) -> float:
    """The steps that (19)-(20) keep a unit on while it falls from `initial_mw` to its shut-down ramp."""
    excess_mw = initial_range_mw(unit)[0] - terms.shutdown_ramp_mw - _OUTPUT_TOLERANCE_MW
    if excess_mw <= 0:
        return 0
    return math.ceil(excess_mw / terms.ramp_down_mw) if terms.ramp_down_mw > 0 else math.inf


def held_statuses(day: Case, terms: dict[str, UnitTerms]) -> tuple[np.ndarray, np.ndarray]:
    """Two masks by [unit, step]: where a unit must be on, and where off, whatever else is decided."""
    timeline, steps = day.timeline, np.arange(1, day.hours + 1)
    forced, is_out = day.values("generators", "forced_status"), outage_hours(day)
    held_on, held_off = forced == 1, (forced == 0) | is_out
    # What varies by hour can give a unit that is otherwise free a reason to be off.
    varying = {name for table, name, _ in day.hourly if table == "generators"}
    for row, unit in enumerate(day.generators):
        own = terms[unit.name]
        held_off[row] |= steps <= steps_to_serve_off(unit, timeline)
        before_outage = ~np.logical_or.accumulate(is_out[row])
        held_on[row] |= before_outage & (
            steps <= max(steps_to_serve_on(unit, timeline), _steps_to_reach_stop(unit, own))
        )
        if unit.initially_on and initial_range_mw(unit)[1] < unit.shutdown_min_mw - _OUTPUT_TOLERANCE_MW:
            held_on[row, 0] |= before_outage[0]
        if unit.must_run:
            held_on[row] |= _earliest_running(unit, own, is_out[row], timeline)
        elif day.free_units_on and own.is_free and not unit.startup_min_mw and unit.name not in varying:
            held_on[row] |= ~held_off[row]
    return held_on, held_off


def _earliest_running(
    unit: Generator, terms: UnitTerms, is_out: np.ndarray, timeline: Timeline
) -> list[bool]:
    """A must-run unit is off only during an outage, and for the rest of its minimum down time."""
    on, to_serve = [unit.initially_on], steps_to_serve_off(unit, timeline)
    for is_down in is_out.tolist():
        if is_down and on[-1]:
            to_serve = terms.min_down_steps
        on.append(not is_down and to_serve <= 0)
        to_serve -= 1
    return on[1:]


def still_warm(unit: Generator, cold: ColdStep, timeline: Timeline) -> np.ndarray:
    """Whether, in each step, a unit that began the day off has been off for less than `cold.after_h`."""
    warm_steps = 0 if unit.initially_on else timeline.steps_in(cold.after_h + unit.initial_h)
    return np.arange(timeline.steps) < warm_steps


def most_available_mw(unit: Generator, timeline: Timeline) -> Floats:
    """An upper bound on the unit's available power in each step: by ramping on, or after its first start."""
    step = np.arange(1, timeline.steps + 1)
    first_start = steps_to_serve_off(unit, timeline) + 1
    ramp_mw = min(timeline.per_step(unit.ramp_up_mw), unit.p_max_mw)
    first_mw = min(unit.startup_ramp_mw, unit.p_max_mw)
    started = np.where(step >= first_start, first_mw + (step - first_start) * ramp_mw, 0)
    if unit.initially_on:
        can_restart = step > steps_to_serve_on(unit, timeline) + max(1, timeline.steps_in(unit.min_down_h))
        started = np.maximum(started * can_restart, initial_range_mw(unit)[1] + step * ramp_mw)
    return np.minimum(started, unit.p_max_mw)
