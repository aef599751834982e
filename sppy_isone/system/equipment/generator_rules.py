"""The checks on a thermal unit's input that span several columns or hours."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from sppy_isone import limits
from sppy_isone.notices import listing, warn_input
from sppy_isone.system.arrays import Floats
from sppy_isone.system.case_tables import CaseTables
from sppy_isone.system.equipment.generator_record import Generator
from sppy_isone.system.rules import Place, require_ordered

_NOISE = 1e-9


def check_unit(unit: Generator, place: Place) -> None:
    place.ordered("p_min_mw", unit.p_min_mw, "p_max_mw", unit.p_max_mw)
    _check_initial_state(unit, place)
    _check_cost_points(unit, replace(place, table="cost_points"))
    _check_start_costs(unit, replace(place, table="start_costs"))


def check_generators(case: CaseTables) -> None:
    # An hour's p_max_mw below p_min_mw is an outage, which must be known when the unit is committed.
    require_ordered(case, "generators", "p_min_mw", "p_max_mw", scenarios_only=True)
    forced, is_out = case.values("generators", "forced_status"), outage_hours(case)
    for index in np.flatnonzero(~np.isnan(forced).all(axis=1)).tolist():
        _check_forced_statuses(case, index, forced[index], is_out[index])
    _warn_of_stuck_units(case)


def outage_hours(case: CaseTables) -> np.ndarray:
    """Whether each unit, by [unit, hour], is out of service or derated to below its minimum output."""
    is_derated = case.values("generators", "p_max_mw") < case.values("generators", "p_min_mw")
    return is_derated | (case.values("generators", "in_service") == 0)


def check_costs_that_vary(case: CaseTables) -> None:
    with_points = {unit.name for unit in case.records("generators") if unit.cost_points}
    for table, name, column in case.hourly_keys:
        if table == "generators" and name in with_points and column in ("a_usd_per_mwh", "b_usd_per_mw2h"):
            cause = f"its cost points replace {column}, so varying that does nothing; vary cost_factor"
            raise Place("generators_hourly", (), f"unit {name!r}").fault(column, cause)


def _check_forced_statuses(case: CaseTables, index: int, forced: Floats, is_out: np.ndarray) -> None:
    """Refuses forced statuses that no commitment can meet.

    It follows the longest time that the unit can have been on, and off, at the end of each hour.
    """
    unit, step_h, never = case.records("generators")[index], case.timeline.step_h, -math.inf
    on_h, off_h = (unit.initial_h, never) if unit.initially_on else (never, -unit.initial_h)
    for hour, status in enumerate(forced.tolist()):
        may_start = off_h >= unit.min_down_h - _NOISE
        may_stop = on_h >= unit.min_up_h - _NOISE or (is_out[hour] and on_h > never)
        on_h = max(on_h, 0 if may_start else never) + step_h
        off_h = max(off_h, 0 if may_stop else never) + step_h
        if status == 0 or is_out[hour]:
            on_h = never
        if status == 1 or (unit.must_run and not is_out[: hour + 1].any()):
            off_h = never
        if on_h == off_h == never:
            place = Place("generators_hourly", (index, -1, hour), f"unit {unit.name!r}, hour {hour + 1}")
            blocked_by = "an outage or its minimum down time" if status else "must_run or its minimum up time"
            raise place.fault(
                "forced_status", f"it is forced {'on' if status else 'off'}, against {blocked_by}"
            )


def stuck_units(case: CaseTables) -> Iterator[tuple[list[str], str]]:
    """The names of units that can never start, or never stop, and the cause. No output suits that hour."""
    least_p_min_mw = case.values("generators", "p_min_mw").min(axis=1)
    for prefix, verb in (("startup", "start"), ("shutdown", "stop")):
        ramp, least = f"{prefix}_ramp_mw", f"{prefix}_min_mw"
        causes = defaultdict(list)
        for unit, p_min_mw in zip(case.records("generators"), least_p_min_mw, strict=True):
            if getattr(unit, ramp) < p_min_mw:
                causes[f"{ramp} is below p_min_mw; for no limit, leave the cell empty"].append(unit.name)
            elif getattr(unit, least) > min(unit.p_max_mw, getattr(unit, ramp)) + _NOISE:
                most = "p_max_mw" if unit.p_max_mw <= getattr(unit, ramp) else ramp
                causes[f"{least} is above {most}"].append(unit.name)
        yield from ((names, f"can never {verb}, because {cause}") for cause, names in causes.items())


def _warn_of_stuck_units(case: CaseTables) -> None:
    units = case.records("generators")
    for names, cause in stuck_units(case):
        warn_input(f"unit {listing(map(repr, names), 20)} {cause}")
    for column, verb in (("ramp_up_mw", "raise"), ("ramp_down_mw", "lower")):
        if stuck := [repr(u.name) for u in units if getattr(u, column) == 0 and u.p_min_mw < u.p_max_mw]:
            warn_input(
                f"unit {listing(stuck)} can never {verb} its output, because {column} is 0; "
                "for no limit, leave the cell empty"
            )


def _check_initial_state(unit: Generator, place: Place) -> None:
    if unit.initial_h == 0:
        raise place.fault("initial_h", "initial_h is 0; give the hours on as positive, or off as negative")
    if unit.initially_on:
        if unit.initial_mw is not None and not unit.p_min_mw <= unit.initial_mw <= unit.p_max_mw:
            span = f"{unit.p_min_mw:.10g} to {unit.p_max_mw:.10g} MW"
            raise place.fault(
                "initial_mw", f"it starts on, but initial_mw ({unit.initial_mw}) is outside {span}"
            )
        return
    if unit.initial_mw:
        raise place.fault("initial_mw", f"it starts off, but initial_mw is {unit.initial_mw:.10g}, not 0")
    if unit.must_run and unit.min_down_h + unit.initial_h > _NOISE:
        served = f"{-unit.initial_h:g} of its {unit.min_down_h:g} h minimum down time"
        raise place.fault("initial_h", f"it must run, but has served only {served}")
    if unit.must_run and unit.startup_ramp_mw < unit.p_min_mw:
        raise place.fault("startup_ramp_mw", "it must run, but is off with startup_ramp_mw below p_min_mw")
    if unit.must_run and unit.startup_min_mw > min(unit.p_max_mw, unit.startup_ramp_mw) + 1e-6:
        raise place.fault("startup_min_mw", "it must run, but is off and can never start at startup_min_mw")


def _check_cost_points(unit: Generator, owner: Place) -> None:
    points = unit.cost_points
    places = _check_steps(points, owner, ("mw", "usd_per_h"))
    if not points:
        return
    for end, column in ((0, "p_min_mw"), (-1, "p_max_mw")):
        if abs(points[end][0] - getattr(unit, column)) > 1e-6:
            span = f"{points[0][0]:.10g} to {points[-1][0]:.10g} MW"
            cause = f"its cost points run from {span}, but {column} is {getattr(unit, column):.10g}"
            raise places[end].fault("mw", cause)
    slopes = [(usd - last_usd) / (mw - last_mw) for (last_mw, last_usd), (mw, usd) in pairwise(points)]
    for number, (before, after) in enumerate(pairwise(slopes), 1):
        if after < before - _NOISE * max(1.0, abs(before)):
            cause = f"at {points[number][0]:g} MW the slope falls from {before:.10g} to {after:.10g} $/MWh"
            raise places[number].fault("usd_per_h", f"its cost is not convex: {cause}")


def _check_start_costs(unit: Generator, owner: Place) -> None:
    places = _check_steps(unit.start_costs, owner, ("after_h", "usd"))
    last_usd = 0.0
    for place, (after_h, usd) in zip(places, unit.start_costs, strict=True):
        place.number("usd", usd, least=0)
        if usd < last_usd:
            raise place.fault("usd", f"its start cost falls from {last_usd:g} to {usd:g} after {after_h:g} h")
        last_usd = usd


def _check_steps(steps: Sequence[tuple[float, float]], owner: Place, columns: tuple[str, str]) -> list[Place]:
    """Checks that the first column rises, and returns each step's place."""
    places = [replace(owner, position=(*owner.position, n)) for n in range(len(steps))]
    if len(steps) > limits.MAX_COST_SEGMENTS + 1:
        cause = f"{len(steps):,} {owner.table} is over the limit of {limits.MAX_COST_SEGMENTS + 1:,}"
        raise places[-1].fault(columns[0], cause)
    for number, (place, (level, usd)) in enumerate(zip(places, steps, strict=True)):
        place.number(columns[0], level, least=0)
        place.number(columns[1], usd)
        if number and level <= steps[number - 1][0]:
            raise place.fault(
                columns[0], f"in its {owner.table}, {columns[0]} {level:g} is repeated or out of order"
            )
    return places
