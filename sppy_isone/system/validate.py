"""The rules that every case obeys, whether it was read from a folder or made in Python."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sppy_isone import limits
from sppy_isone.notices import listing, warn_input
from sppy_isone.system.case import Case, Scenario
from sppy_isone.system.equipment import KINDS, Generator
from sppy_isone.system.equipment.cost_curves import usable_curve
from sppy_isone.system.equipment_rules import check_equipment
from sppy_isone.system.history_rules import CURTAILABLE_TOLERANCE_MW, check_history
from sppy_isone.system.rules import Place, check_zone_arrays

PROBABILITY_TOLERANCE = 1e-9


def validate_case(case: Case) -> None:
    """Raises `InputError` at the first broken rule, and warns of what is allowed but odd."""
    _check_settings(case)
    for kind in KINDS.values():
        if not all(isinstance(record, kind.record) for record in case.records(kind.table)):
            raise Place(kind.table).fault("", f"{kind.table} must be a tuple of {kind.record.__name__}")
        if "name" in kind.columns:
            check_names(kind.table, case.names(kind.table))
    check_names("scenarios", case.names("scenarios"))
    if not any(records for _, records in case.suppliers()):
        raise Place("generators").fault("", "the case has no generators")
    _check_scenarios(case)
    for table in KINDS:
        count = len(case.records(table)) * case.hours
        limits.require_at_most(count, limits.MAX_RECORD_HOURS, f"{table} times hours", f"case {case.name!r}")
    check_equipment(case)
    _check_reserves(case)
    check_history(case)
    _warn_of_cheap_shedding(case)


def tidied(case: Case) -> Case:
    """The case with each cost curve as its author meant it. A note says what changed."""
    units, changed = list(case.generators), defaultdict(list)
    for index, unit in enumerate(units):
        try:
            points = np.array(unit.cost_points, dtype=float).reshape(len(unit.cost_points), 2)
            is_usable = (
                len(points) and np.isfinite(points).all() and 0 <= unit.p_min_mw <= unit.p_max_mw < math.inf
            )
        except (AttributeError, TypeError, ValueError):
            continue  # Validation names the fault.
        if is_usable:
            curve, changes = usable_curve(tuple(map(tuple, points.tolist())), unit.p_min_mw, unit.p_max_mw)
            units[index] = replace(unit, cost_points=curve) if changes else unit
            for change in changes:
                changed[change].append(repr(unit.name))
    for change, names in changed.items():
        warn_input(f"in the cost points of unit {listing(names)}, {change}")
    return replace(case, generators=tuple(units)) if changed else case


def check_zones(zones: Sequence[str]) -> None:
    place = Place("case")
    if not 1 <= len(zones) <= limits.MAX_ZONES:
        raise place.fault("zones", f"the case has {len(zones):,} zones, but needs 1 to {limits.MAX_ZONES:,}")
    taken: set[str] = set()
    for zone in zones:
        place.name("zones", zone, taken)


def check_names(table: str, names: Sequence[str]) -> None:
    """The names in one table: how many, and each usable and distinct."""
    most = {"lines": limits.MAX_LINES, "scenarios": limits.MAX_SCENARIOS}.get(table, limits.MAX_UNITS)
    if len(names) > most:
        raise Place(table).fault("", f"{len(names):,} {table} is over the limit of {most:,}")
    if not names and table == "scenarios":
        raise Place(table).fault("", "the case has no scenarios")
    taken: set[str] = set()
    for index, name in enumerate(names):
        Place(table, (index,)).name("scenario" if table == "scenarios" else "name", name, taken)


def _check_settings(case: Case) -> None:
    place = Place("case")
    place.name("name", case.name)
    check_zones(case.zones)
    place.count("hours_per_day", case.hours_per_day, limits.MAX_HOURS)
    place.count("cost_segments", case.cost_segments, limits.MAX_COST_SEGMENTS)
    place.positive("base_mva", case.base_mva)
    place.number("penalty_usd_per_mwh", case.penalty_usd_per_mwh, least=0)
    if case.wind_penetration_percent is not None:
        place.number("wind_penetration_percent", case.wind_penetration_percent, least=0)


def _warn_of_cheap_shedding(case: Case) -> None:
    def least_usd_per_mwh(unit: Generator) -> float:
        if len(unit.cost_points) < 2:
            return 0.0 if unit.cost_points else unit.a_usd_per_mwh
        (low_mw, low_usd), (high_mw, high_usd) = unit.cost_points[:2]
        return (high_usd - low_usd) / (high_mw - low_mw)

    penalty = case.penalty_usd_per_mwh
    unused = [
        repr(unit.name) for unit in case.generators if unit.cost_factor * least_usd_per_mwh(unit) > penalty
    ]
    if unused and not case.hard_balance:
        warn_input(
            f"unit {listing(unused)} costs more than penalty_usd_per_mwh "
            f"({penalty:g}), so load is shed before "
            "it runs; raise the penalty, or set hard_balance = true to forbid shedding"
        )


def _check_scenarios(case: Case) -> None:
    for index, scenario in enumerate(case.scenarios):
        place = Place("scenarios", (index,), f"scenario {scenario.name!r}")
        place.number("probability", scenario.probability, least=0)
        _check_series(case, index, scenario)
    total = math.fsum(scenario.probability for scenario in case.scenarios)
    if abs(total - 1) > PROBABILITY_TOLERANCE:
        raise Place("scenarios").fault("probability", f"the probabilities sum to {total:.10g}, not 1")
    if not 0 < case.hours <= limits.MAX_HOURS:
        raise Place("series").fault("hour", f"{case.hours:,} hours is not from 1 to {limits.MAX_HOURS:,}")
    if case.hours % case.steps_per_plan:
        cause = f"{case.hours} hours are not whole days of hours_per_day = {case.hours_per_day}"
        raise Place("series").fault("hour", cause)
    for column in ("load_mw", "wind_mw"):
        if odd := [scenario.name for scenario in case.scenarios if getattr(scenario, column).min() < 0]:
            warn_input(
                f"{column} is negative in {len(odd)} scenario(s), first {odd[0]!r}, and is used as given"
            )


def _check_series(case: Case, index: int, scenario: Scenario) -> None:
    def place(flaws: np.ndarray) -> tuple[Place, tuple[int, int]]:
        zone, hour = map(int, np.argwhere(flaws)[0])
        subject = f"scenario {scenario.name!r}, zone {case.zones[zone]!r}, hour {hour + 1}"
        return Place("series", (index, zone, hour), subject), (zone, hour)

    check_zone_arrays(case, scenario, case.scenarios[0], f"scenario {scenario.name!r}")
    for column, values in scenario.zone_arrays.items():
        if (flaws := ~(np.abs(values) <= limits.MAX_MAGNITUDE)).any():
            where, cell = place(flaws)
            where.number(column, float(values[cell]))
    if (curtailable := scenario.curtailable_mw) is None:
        return
    most_mw = np.maximum(scenario.wind_mw, 0) + CURTAILABLE_TOLERANCE_MW
    if (flaws := (curtailable < 0) | (curtailable > most_mw)).any():
        where, cell = place(flaws)
        cause = (
            f"curtailable_mw ({curtailable[cell]:g}) must be from 0 to wind_mw ({scenario.wind_mw[cell]:g})"
        )
        raise where.fault("curtailable_mw", cause)


def _check_reserves(case: Case) -> None:
    if len(case.spinning_reserve_mw) not in (0, case.hours):
        cause = f"spinning_reserve_mw has {len(case.spinning_reserve_mw)} values for {case.hours} hours"
        raise Place("reserves").fault("hour", cause)
    for hour, reserve_mw in enumerate(case.spinning_reserve_mw):
        Place("reserves", (hour,), f"hour {hour + 1}").number("reserve_mw", reserve_mw, least=0)
