"""The rules for one generator."""

from collections.abc import Sequence
from itertools import pairwise

from sppy_isone import limits
from sppy_isone.notices import listing, warn_input
from sppy_isone.system.equipment import Generator
from sppy_isone.system.rules import Place

_RAMPS = ("ramp_up_mw", "ramp_down_mw", "startup_ramp_mw", "shutdown_ramp_mw")
_SIGNED = ("no_load_usd_per_h", "a_usd_per_mwh", "initial_h", "initial_mw")
_NOT_NEGATIVE = (
    "p_min_mw",
    "p_max_mw",
    "min_up_h",
    "min_down_h",
    "hot_start_usd",
    "cold_start_usd",
    "cold_after_h",
    "shutdown_usd",
    "b_usd_per_mw2h",
)
_NOISE = 1e-9


def validate_units(units: Sequence[Generator], zones: Sequence[str]) -> None:
    for index, unit in enumerate(units):
        place = Place("generators", (index,), f"unit {unit.name!r}")
        place.zone("zone", unit.zone, zones)
        if unit.fuel != "":
            place.name("fuel", unit.fuel)
        _check_values(unit, place)
        _check_initial_state(unit, place)
        _check_cost_points(unit, index)
        _check_start_costs(unit, index)
    for column, verb in (("startup_ramp_mw", "start"), ("shutdown_ramp_mw", "stop")):
        if stuck := [repr(unit.name) for unit in units if getattr(unit, column) < unit.p_min_mw]:
            warn_input(f"unit {listing(stuck)} can never {verb}, because {column} is below p_min_mw")


def _check_values(unit: Generator, place: Place) -> None:
    for column in _NOT_NEGATIVE:
        place.number(column, getattr(unit, column), least=0)
    for column in _RAMPS:
        place.number(column, getattr(unit, column), least=0, huge_is_fine=True)
    for column in _SIGNED:
        place.number(column, getattr(unit, column))
    for low, high in (("p_min_mw", "p_max_mw"), ("hot_start_usd", "cold_start_usd")):
        if getattr(unit, low) > getattr(unit, high):
            cause = f"{low} ({getattr(unit, low):.10g}) is above {high} ({getattr(unit, high):.10g})"
            raise place.fault(low, cause)


def _check_initial_state(unit: Generator, place: Place) -> None:
    if unit.initial_h == 0:
        raise place.fault("initial_h", "initial_h is 0; give the hours on as positive, or off as negative")
    if unit.initially_on:
        if not unit.p_min_mw <= unit.initial_mw <= unit.p_max_mw:
            span = f"{unit.p_min_mw:.10g} to {unit.p_max_mw:.10g} MW"
            raise place.fault(
                "initial_mw", f"it starts on, but initial_mw ({unit.initial_mw}) is outside {span}"
            )
        return
    if unit.initial_mw != 0:
        raise place.fault("initial_mw", f"it starts off, but initial_mw is {unit.initial_mw:.10g}, not 0")
    if unit.must_run and unit.min_down_h + unit.initial_h > _NOISE:
        served = f"{-unit.initial_h:g} of its {unit.min_down_h:g} h minimum down time"
        raise place.fault("initial_h", f"it must run, but has served only {served}")
    if unit.must_run and unit.startup_ramp_mw < unit.p_min_mw:
        raise place.fault("startup_ramp_mw", "it must run, but is off with startup_ramp_mw below p_min_mw")


def _check_cost_points(unit: Generator, index: int) -> None:
    points = unit.cost_points
    places = _check_steps(unit, points, Place("cost_points", (index,)), ("mw", "usd_per_h"))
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


def _check_start_costs(unit: Generator, index: int) -> None:
    places = _check_steps(unit, unit.start_costs, Place("start_costs", (index,)), ("after_h", "usd"))
    last_usd = 0.0
    for place, (after_h, usd) in zip(places, unit.start_costs, strict=True):
        place.number("usd", usd, least=0)
        if usd < last_usd:
            raise place.fault("usd", f"its start cost falls from {last_usd:g} to {usd:g} after {after_h:g} h")
        last_usd = usd


def _check_steps(
    unit: Generator, steps: Sequence[tuple[float, float]], owner: Place, columns: tuple[str, str]
) -> list[Place]:
    """Checks that the first column rises, and returns each step's place."""
    places = [Place(owner.table, (*owner.position, n), f"unit {unit.name!r}") for n in range(len(steps))]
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
