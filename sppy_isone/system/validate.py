"""The rules that every case obeys, whether it was read from a folder or made in Python."""

import math
from collections.abc import Sequence

import numpy as np

from sppy_isone import limits
from sppy_isone.notices import warn_input
from sppy_isone.system.case import Case, Scenario
from sppy_isone.system.rules import Place
from sppy_isone.system.unit_rules import validate_units

PROBABILITY_TOLERANCE = 1e-9


def validate_case(case: Case) -> None:
    """Raises `InputError` at the first broken rule, and warns of what is allowed but odd."""
    _check_settings(case)
    for table in ("generators", "lines", "scenarios"):
        check_names(table, [record.name for record in getattr(case, table)])
    validate_units(case.generators, case.zones)
    _check_lines(case)
    _check_scenarios(case)
    _check_reserves(case)
    for index, bid in enumerate(case.demand_bids):
        place = Place("demand_bids", (index,), f"demand bid {index + 1}")
        place.zone("zone", bid.zone, case.zones)
        place.count("hour", bid.hour, case.hours)
        place.number("mw", bid.mw, least=0)
        place.number("usd_per_mwh", bid.usd_per_mwh)


def check_zones(zones: Sequence[str]) -> None:
    place = Place("case")
    if not 1 <= len(zones) <= limits.MAX_ZONES:
        raise place.fault("zones", f"the case has {len(zones):,} zones, but needs 1 to {limits.MAX_ZONES:,}")
    taken: set[str] = set()
    for zone in zones:
        place.name("zones", zone, taken)


def check_names(table: str, names: Sequence[str]) -> None:
    """The names of the generators, lines or scenarios: how many, and each usable and distinct."""
    most = {"generators": limits.MAX_UNITS, "lines": limits.MAX_LINES, "scenarios": limits.MAX_SCENARIOS}
    if len(names) > most[table]:
        raise Place(table).fault("", f"{len(names):,} {table} is over the limit of {most[table]:,}")
    if not names and table != "lines":
        raise Place(table).fault("", f"the case has no {table}")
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


def _check_lines(case: Case) -> None:
    for index, line in enumerate(case.lines):
        place = Place("lines", (index,), f"line {line.name!r}")
        place.zone("from_zone", line.from_zone, case.zones)
        place.zone("to_zone", line.to_zone, case.zones)
        if line.from_zone == line.to_zone:
            raise place.fault("to_zone", f"it joins zone {line.to_zone!r} to itself")
        place.positive("reactance_pu", line.reactance_pu)
        place.number("limit_mw", line.limit_mw, least=0, huge_is_fine=True)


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
    if case.hours % case.hours_per_day:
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

    shape = (len(case.zones), *np.shape(case.scenarios[0].load_mw)[-1:])
    curtailable = scenario.curtailable_mw
    for column in ("load_mw", "wind_mw", *(() if curtailable is None else ("curtailable_mw",))):
        values = getattr(scenario, column)
        if not isinstance(values, np.ndarray) or values.shape != shape or values.dtype.kind not in "fiu":
            cause = f"{column} must be a numpy array of numbers by zone and hour, of shape {shape}"
            raise Place("series", (), f"scenario {scenario.name!r}").fault(column, cause)
        if (flaws := ~(np.abs(values) <= limits.MAX_MAGNITUDE)).any():
            where, cell = place(flaws)
            where.number(column, float(values[cell]))
    if curtailable is None:
        return
    if (flaws := (curtailable < 0) | (curtailable > np.maximum(scenario.wind_mw, 0) + 1e-6)).any():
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
