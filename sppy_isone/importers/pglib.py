"""A day of pglib-uc (github.com/power-grid-lib/pglib-uc) as a case: one zone, one scenario, one long day."""

import math
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from sppy_isone import limits
from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.cost_curves import convex_envelope, cut
from sppy_isone.importers.json_fields import Fields, has_keys, read_json
from sppy_isone.importers.log import ImportLog
from sppy_isone.system.case import Case, Scenario
from sppy_isone.system.equipment import Generator
from sppy_isone.system.equipment.cost_curves import Points

ZONE = "system"
_ROUNDING_MW = 0.011
"""How far the first and last cost points may lie from the output limits."""
_RESERVE_BEFORE_STOP = "the ramp-down limit also bounds reserve in the hour before a stop, unlike in pglib-uc"
_EARLY_RESTART = (
    "a unit that starts off, runs, stops and restarts early pays for a hot start, "
    "where pglib-uc's own model charges a cold one"
)


def looks_like(path: Path) -> bool:
    return has_keys(path, "thermal_generators")


def convert(path: Path, log: ImportLog) -> Case:
    file = read_json(path, log)
    periods = file.number("time_periods", least=1)
    if (hours := int(periods)) != periods or hours > limits.MAX_HOURS:
        raise file.error("time_periods", f"{periods:g} is not a whole number from 1 to {limits.MAX_HOURS:,}")
    thermal = file.members("thermal_generators", is_required=True)
    limits.require_at_most(len(thermal), limits.MAX_UNITS, "units", path)
    reserves_mw = file.series("reserves", hours) if "reserves" in file else np.zeros(hours)
    assembly = Assembly([ZONE], hours, {"forecast": 1.0}, log)
    assembly.load_mw[ZONE] += file.series("demand", hours)
    for unit in thermal.values():
        _add_unit(assembly, unit, holds_reserve=bool(reserves_mw.any()))
    case = assembly.case(None)
    for generator in case.generators:
        if _may_restart_early(generator, hours):
            log.assumed(_EARLY_RESTART, generator.name)
    scenario = _with_renewables(case.scenarios[0], file.members("renewable_generators"), hours)
    file.note_spare_keys("name", "time_up_t0", "time_down_t0")
    spinning_mw = tuple(reserves_mw.tolist()) if reserves_mw.any() else ()
    return replace(case, cost_segments=1, scenarios=(scenario,), spinning_reserve_mw=spinning_mw)


def _with_renewables(scenario: Scenario, plants: dict[str, Fields], hours: int) -> Scenario:
    wind_mw, curtailable_mw = np.zeros((2, 1, hours))
    for plant in plants.values():
        least, most = (plant.series(f"power_output_{end}", hours) for end in ("minimum", "maximum"))
        if (flaws := (least > most) | (least < 0)).any():
            cause = f"in hour {flaws.argmax() + 1} it is not from 0 to the maximum"
            raise plant.error("power_output_minimum", cause)
        wind_mw += most
        curtailable_mw += most - least
    # Rounding drops the binary noise of the sums, which would fill the table with digits.
    return replace(
        scenario, wind_mw=wind_mw.round(9), curtailable_mw=curtailable_mw.round(9) if plants else None
    )


def _add_unit(assembly: Assembly, unit: Fields, holds_reserve: bool) -> None:
    p_min_mw, p_max_mw = unit.number("power_output_minimum"), unit.number("power_output_maximum")
    if p_min_mw > p_max_mw:
        raise unit.error("power_output_minimum", f"{p_min_mw:g} is above the maximum of {p_max_mw:g}")
    ramp_up_mw, ramp_down_mw = unit.limit("ramp_up_limit", None), unit.limit("ramp_down_limit", None)
    startup_mw, shutdown_mw = unit.limit("ramp_startup_limit", None), unit.limit("ramp_shutdown_limit", None)
    if holds_reserve and p_min_mw + ramp_down_mw < min(shutdown_mw, p_max_mw) - 1e-6:
        unit.assumed(_RESERVE_BEFORE_STOP)
    starts, (initial_h, initial_mw) = _start_costs(unit), _initial_state(unit, p_min_mw, p_max_mw)
    curve = _cost_points(unit, p_min_mw, p_max_mw)
    if (rating_mw := assembly.finite(unit.name, p_max_mw)) < p_max_mw:
        curve = cut(curve, p_min_mw, rating_mw)
    assembly.add_unit(
        unit.name,
        starts,
        zone=ZONE,
        fuel="thermal",
        p_min_mw=p_min_mw,
        p_max_mw=p_max_mw,
        min_up_h=unit.number("time_up_minimum"),
        min_down_h=unit.number("time_down_minimum"),
        ramp_up_mw=ramp_up_mw,
        ramp_down_mw=ramp_down_mw,
        # The library's ramps bind output above the minimum, in the hours of a start and a stop too.
        startup_ramp_mw=min(startup_mw, p_min_mw + ramp_up_mw),
        shutdown_ramp_mw=min(shutdown_mw, p_min_mw + ramp_down_mw),
        initial_h=initial_h,
        initial_mw=initial_mw,
        must_run=unit.flag("must_run"),
        cost_points=curve,
        start_costs=starts,
    )


def _may_restart_early(unit: Generator, hours: int) -> bool:
    """Whether a second start can come while the library still counts time off from before hour 1."""
    if unit.initially_on or unit.must_run:
        return False
    off_h = -unit.initial_h
    first_restart = 1 + max(unit.min_down_h - off_h, 0) + max(unit.min_up_h, 1) + max(unit.min_down_h, 1)
    return any(
        colder_usd > usd and max(first_restart, lag - off_h + 1) <= min(lag - 1, hours)
        for (_, usd), (lag, colder_usd) in pairwise(unit.start_costs)
    )


def _initial_state(unit: Fields, p_min_mw: float, p_max_mw: float) -> tuple[float, float]:
    is_on = unit.flag("unit_on_t0")
    hours, given_mw = unit.number("time_up_t0" if is_on else "time_down_t0"), unit.number("power_output_t0")
    if hours == 0:
        # initial_h cannot be 0. A sliver of an hour leaves the whole minimum time to serve, as 0 does.
        hours = 0.001
        unit.assumed("0 hours in the initial state became 0.001")
    initial_mw = min(max(given_mw, p_min_mw), p_max_mw) if is_on else 0.0
    if abs(initial_mw - given_mw) > 1e-6:
        unit.assumed("power_output_t0 was moved into the range that unit_on_t0 allows")
    return (hours if is_on else -hours), initial_mw


def _start_costs(unit: Fields) -> Points:
    steps = sorted((step.number("lag"), step.number("cost")) for step in unit.items("startup"))
    if any(later[1] < earlier[1] for earlier, later in pairwise(steps)):
        raise unit.error("startup", "the cost falls as the lag grows")
    if len(steps) > 1 and steps[0][0] > max(unit.number("time_down_minimum"), 1):
        unit.assumed("a start before the first lag pays the first cost")
    # Of two steps with one lag, only the later can apply.
    return tuple(dict(steps).items()) or ((0.0, 0.0),)


def _cost_points(unit: Fields, p_min_mw: float, p_max_mw: float) -> Points:
    key = "piecewise_production"
    points = sorted((point.number("mw"), point.number("cost", -math.inf)) for point in unit.items(key))
    if not points or max(abs(points[0][0] - p_min_mw), abs(points[-1][0] - p_max_mw)) > _ROUNDING_MW:
        raise unit.error(key, f"the points must run from the minimum, {p_min_mw:g} MW, to {p_max_mw:g} MW")
    if p_min_mw == p_max_mw:
        return ((p_min_mw, min(usd for _, usd in points)),)
    inner = [(mw, usd) for mw, usd in points[1:-1] if p_min_mw < mw < p_max_mw]
    curve = ((p_min_mw, points[0][1]), *dict.fromkeys(inner), (p_max_mw, points[-1][1]))
    hull, excess_usd = convex_envelope(curve)
    if (excess_usd > 0.02 + 1e-4 * np.abs(curve)[:, 1]).any():
        unit.assumed("the production cost is not convex, so its convex envelope is used")
    return hull
