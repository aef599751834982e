"""Small random cases that mix every feature of the model."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from sppy_isone import (
    Area,
    Case,
    DemandBid,
    Generator,
    InputError,
    Interface,
    Line,
    Link,
    Plant,
    ReserveProduct,
    Scenario,
    SlackLimit,
    Store,
)
from sppy_isone.casefiles.folder import checked_case

_SHARE_WITH_FAST_STARTS = 0.65
_SHARE_WITH_EACH_FEATURE = 0.2


class Draw:
    """Random choices that give plain Python values."""

    def __init__(self, *seed: int) -> None:
        self.random = np.random.default_rng(seed)

    def one(self, *options: Any) -> Any:
        return options[self.random.integers(len(options))]

    def chance(self, probability: float) -> bool:
        return bool(self.random.random() < probability)

    def between(self, low: float, high: float) -> float:
        return round(float(self.random.uniform(low, high)), 1)

    def hourly(self, low: float, high: float, hours: int, share: float = 1.0) -> np.ndarray:
        """Values for about this share of the hours, and NaN for the rest."""
        values = self.random.uniform(low, high, hours).round(2)
        return np.where(self.random.random(hours) < share, values, math.nan)


def random_case(seed: int) -> Case:
    """A valid case of one day. It may have no feasible commitment."""
    for attempt in itertools.count():
        draw = Draw(seed, attempt)
        case = _plain_case(draw, f"seed-{seed}")
        for feature in _FEATURES:
            case = feature(draw, case) if draw.chance(_SHARE_WITH_EACH_FEATURE) else case
        try:
            return checked_case(case)
        except InputError:  # Some draws contradict each other, such as an order to run during an outage.
            continue
    raise AssertionError


def _plain_case(draw: Draw, name: str) -> Case:
    zones, hours = ("A", "B", "C", "D")[: draw.one(1, 1, 2, 3, 4)], draw.one(3, 3, 4, 4, 5, 6)
    units = [_unit(draw, f"G{number}", draw.one(*zones)) for number in range(draw.one(3, 3, 4, 4, 5))]
    if draw.chance(0.3):
        units[-1] = replace(units[-2], name=units[-1].name)
    if draw.chance(_SHARE_WITH_FAST_STARTS):
        fast = draw.one(1, 1, 2, 2, 3)
        units = [replace(unit, fast_start=number < fast) for number, unit in enumerate(units)]
    lines = tuple(
        Line(a + b, a, b, draw.one(0.02, 0.1, 0.3, 8.0), draw.one(25.0, 60.0, 150.0, math.inf))
        for a, b in itertools.combinations(zones, 2)
        if draw.chance(0.8)
    )
    size_mw = sum(unit.p_max_mw for unit in units) / len(zones)
    shape_mw = draw.random.uniform(0.1, 0.65, (len(zones), hours)) * size_mw
    weights = draw.random.integers(1, 5, draw.one(1, 2, 2, 2, 2, 3, 3, 3, 4, 5))
    scenarios = tuple(
        Scenario(
            f"s{number}",
            float(weight / weights.sum()),
            (shape_mw * draw.random.uniform(0.6, 1.4, shape_mw.shape)).round(1),
            (draw.one(0, 0.2) * size_mw * draw.random.random(shape_mw.shape)).round(1),
        )
        for number, weight in enumerate(weights)
    )
    penalty = draw.one(200.0, 1000.0, 1000.0, 10_000.0)
    return Case(
        *(name, zones, hours, 100.0, penalty, draw.one(1, 2, 3), tuple(units), lines, scenarios),
        free_units_on=draw.chance(0.5),
        angle_bounds=draw.chance(0.5),
    )


def _unit(draw: Draw, name: str, zone: str) -> Generator:
    p_max_mw = draw.one(20.0, 50.0, 80.0, 150.0)
    p_min_mw, initial_h = draw.one(0, 0.3, 0.4, 0.6, 0.6, 1) * p_max_mw, draw.one(-10, -2, -1, 1, 2, 10)
    hot_start_usd = draw.one(0, 1, 1, 1) * draw.between(50, 2500)

    def ramp_mw(least_mw: float = 0.0) -> float:
        return least_mw + draw.one(0.2, 0.5, 1, math.inf) * p_max_mw

    initial_mw = draw.one(p_min_mw, p_max_mw, (p_min_mw + p_max_mw) / 2, None) if initial_h > 0 else 0.0
    return Generator(
        *(name, zone, draw.one("gas", "gas", "coal"), p_min_mw, p_max_mw),
        *(draw.one(0, 1, 2, 3, 2.5), draw.one(0, 1, 2, 3)),
        *(
            ramp_mw(),
            ramp_mw(),
            ramp_mw(p_min_mw * draw.one(1, 1, 0.5)),
            ramp_mw(p_min_mw * draw.one(1, 1, 0.5)),
        ),
        *(hot_start_usd, hot_start_usd * draw.one(1, 3), draw.one(0, 2, 4), draw.one(0, 0, 150.0)),
        *(draw.one(0, 1, 1) * draw.between(20, 700), draw.between(-5, 90), draw.one(0, 0.02, 0.2)),
        *(initial_h, initial_mw),
    )


def _with_unit(case: Case, draw: Draw, change: Callable[[Generator], dict[str, Any]]) -> Case:
    chosen = draw.one(*case.generators)
    units = tuple(replace(unit, **change(unit)) if unit is chosen else unit for unit in case.generators)
    return replace(case, generators=units)


def _by_scenario(case: Case, key: tuple[str, str, str], values: Callable[[], np.ndarray]) -> Case:
    return replace(
        case, scenarios=tuple(replace(s, hourly={**s.hourly, key: values()}) for s in case.scenarios)
    )


def _unit_rules(draw: Draw, case: Case) -> Case:
    def change(unit: Generator) -> dict[str, Any]:
        least_mw = draw.one(0.7, 1, 1.3) * unit.p_max_mw
        starts = ((0.0, 100.0), (2.0, 400.0), (4.0, 900.0))
        return draw.one(
            {"startup_min_mw": least_mw},
            {"shutdown_min_mw": least_mw},
            {"must_run": True},
            {"start_costs": starts},
        )

    return _with_unit(case, draw, change)


def _unit_values_by_hour(draw: Draw, case: Case) -> Case:
    unit, hours = draw.one(*case.generators), case.hours
    middle_mw = (unit.p_min_mw + unit.p_max_mw) / 2
    series = {
        "p_min_mw": draw.hourly(unit.p_min_mw, middle_mw, hours, 0.4),
        "p_max_mw": draw.hourly(middle_mw, unit.p_max_mw, hours, 0.4),
        "no_load_usd_per_h": draw.hourly(0, 300, hours, 0.5),
        "in_service": draw.hourly(0, 0, hours, 0.25),
        "forced_status": draw.hourly(0, 1, hours, 0.2).round(),
    }
    own = {("generators", unit.name, column): values for column, values in series.items() if draw.chance(0.5)}
    return replace(case, hourly={**case.hourly, **own})


def _costs_by_scenario(draw: Draw, case: Case) -> Case:
    key = "generators", draw.one(*case.generators).name, "cost_factor"
    return _by_scenario(case, key, lambda: draw.hourly(0.5, 2, case.hours))


def _plants(draw: Draw, case: Case) -> Case:
    wind = Plant(
        name="Wind", zone=draw.one(*case.zones), fuel="wind", p_max_mw=60, usd_per_mwh=draw.one(0, -5.0)
    )
    smelter = Plant(name="Smelter", zone=draw.one(*case.zones), p_min_mw=-15, p_max_mw=0, usd_per_mwh=40)
    case = replace(case, plants=(wind, smelter)[: draw.one(1, 2)])
    return _by_scenario(case, ("plants", "Wind", "p_max_mw"), lambda: draw.hourly(0, 60, case.hours))


def _stores(draw: Draw, case: Case) -> Case:
    end = draw.one("at_least", "cyclic", "free")
    store = Store(
        name="Store",
        zone=draw.one(*case.zones),
        max_charge_mw=draw.one(0, 20),
        max_discharge_mw=25,
        max_mwh=50,
        initial_mwh=draw.one(None, 20.0) if end == "cyclic" else 20.0,
        end=end,
        charge_efficiency=0.9,
        discharge_efficiency=0.95,
        loss_per_h=draw.one(0, 0.02),
        discharge_usd_per_mwh=draw.one(0, 3.0),
    )
    case = replace(case, stores=(store,))
    is_fed = draw.chance(0.4)
    return (
        _by_scenario(case, ("stores", "Store", "inflow_mw"), lambda: draw.hourly(0, 15, case.hours))
        if is_fed
        else case
    )


def _reserve_products(draw: Draw, case: Case) -> Case:
    products = (
        ReserveProduct(
            name="Spin", requirement_mw=10, response_min=10, shortfall_usd_per_mwh=draw.one(None, 150, 150)
        ),
        ReserveProduct(name="Down", direction="down", requirement_mw=8, shortfall_usd_per_mwh=50),
        ReserveProduct(name="Local", requirement_mw=10, areas=("First",), shortfall_usd_per_mwh=90),
    )
    areas = (Area(name="First", zones=case.zones[:2]),)
    return replace(case, areas=areas, reserve_products=products[: draw.one(1, 2, 3)])


def _spinning_reserve(draw: Draw, case: Case) -> Case:
    return replace(case, spinning_reserve_mw=tuple(draw.hourly(0, 15, case.hours).tolist()))


def _line_outages(draw: Draw, case: Case) -> Case:
    lines = (
        replace(
            line,
            contingency=draw.chance(0.6),
            emergency_limit_mw=draw.one(None, 45.0, 160.0),
            emergency_overload_usd_per_mwh=draw.one(None, 120.0),
        )
        for line in case.lines
    )
    return replace(case, lines=tuple(lines))


def _network_equipment(draw: Draw, case: Case) -> Case:
    if not case.lines:
        return case
    first, *others = case.lines
    first = replace(first, overload_usd_per_mwh=80.0, tap_ratio=1.05, phase_shift_deg=draw.one(0, 0.5))
    ends = {"from_zone": case.zones[0], "to_zone": case.zones[-1]}
    names = tuple(line.name for line in case.lines[:2])
    return replace(
        case,
        lines=(first, *others),
        links=(Link(name="Cable", **ends, min_mw=0, max_mw=20, efficiency=0.97, usd_per_mwh=1),),
        interfaces=(
            Interface(
                name="Cut", lines=names, min_mw=-40, max_mw=40, overload_usd_per_mwh=draw.one(None, 60.0)
            ),
        ),
        hourly={
            **case.hourly,
            ("lines", case.lines[-1].name, "in_service"): draw.hourly(0, 0, case.hours, 0.3),
        },
    )


def _flexible_demand_and_wind(draw: Draw, case: Case) -> Case:
    bids = tuple(
        DemandBid(draw.one(*case.zones), hour, 15, draw.between(20, 120)) for hour in (1, case.hours)
    )
    scenarios = tuple(replace(scenario, curtailable_mw=scenario.wind_mw / 2) for scenario in case.scenarios)
    return replace(case, demand_bids=bids, scenarios=scenarios)


def _limited_slack(draw: Draw, case: Case) -> Case:
    """Then some commitments have no dispatch. A costly supply and a sink leave others that do."""
    limits = tuple(SlackLimit(name=zone, max_shed_mw=40, max_surplus_mw=30) for zone in case.zones)
    backstops = tuple(
        Plant(name=f"Market {zone}", zone=zone, p_min_mw=-30, p_max_mw=40, usd_per_mwh=150)
        for zone in case.zones
    )
    case = replace(case, plants=case.plants + backstops)
    return replace(case, hard_balance=True) if draw.chance(0.5) else replace(case, slack_limits=limits)


_FEATURES = (
    *(_unit_rules, _unit_values_by_hour, _costs_by_scenario, _plants, _stores, _reserve_products),
    *(_spinning_reserve, _line_outages, _network_equipment, _flexible_demand_and_wind, _limited_slack),
)
