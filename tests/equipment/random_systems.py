"""Small random cases that mix every kind of equipment."""

import math
from dataclasses import replace

import numpy as np

from sppy_isone import Area, DemandBid, Interface, Line, Link, Plant, ReserveProduct, Store
from tests.enumeration import random_unit
from tests.support import tiny_case

ZONES = ("A", "B", "C", "D")


def varying_unit(rng, name, zone, hours):
    """A unit and its values by hour: deratings, a raised minimum, costs and outages."""
    made = replace(random_unit(rng, name, zone), must_run=False)
    if made.initially_on and rng.random() < 0.4:
        made = replace(made, initial_mw=None)
    span_mw = made.p_max_mw - made.p_min_mw

    def sometimes(values, share=0.4):
        return np.where(rng.random(hours) < share, values, math.nan)

    series = {
        "p_min_mw": sometimes(made.p_min_mw + span_mw * rng.uniform(0, 0.2, hours)),
        "p_max_mw": sometimes(made.p_max_mw - span_mw * rng.uniform(0, 0.5, hours)),
        "a_usd_per_mwh": sometimes(rng.uniform(5, 60, hours)),
        "no_load_usd_per_h": sometimes(rng.uniform(0, 300, hours)),
        "cost_factor": sometimes(rng.uniform(0.5, 1.5, hours)),
        "in_service": sometimes(0, 0.25),
    }
    kept = {column: values for column, values in series.items() if rng.random() < 0.6}
    return made, {("generators", name, c): values for c, values in kept.items() if not np.isnan(values).all()}


def random_system(seed, hours=4, days=1, scenarios=2, costs_vary_by_scenario=False, fast_start=False):
    """Every case has a feasible plan, since any unit can ramp to any hour's limits."""
    rng = np.random.default_rng(seed)
    total = hours * days

    def pick(*options):
        return options[rng.integers(len(options))]

    units, hourly = [], {}
    for number in range(3):
        made, series = varying_unit(rng, f"G{number}", ZONES[number], total)
        least_mw = 0.75 * (made.p_max_mw - made.p_min_mw) if series else 0
        ramps = {name: max(getattr(made, name), least_mw) for name in ("ramp_up_mw", "ramp_down_mw")}
        units.append(replace(made, startup_ramp_mw=max(made.startup_ramp_mw, made.p_min_mw), **ramps))
        hourly |= series
    units[-1] = replace(units[-1], fast_start=fast_start)
    lines = [
        Line(
            a + b,
            a,
            b,
            pick(0.02, 0.1, 0.3),
            pick(30.0, 60.0, math.inf),
            tap_ratio=pick(1.0, 1.05),
            phase_shift_deg=pick(0.0, 0.0, 0.5),
            overload_usd_per_mwh=pick(None, None, 80.0),
            contingency=pick(True, False),
            emergency_limit_mw=pick(None, 45.0, 90.0),
            emergency_overload_usd_per_mwh=pick(None, 120.0),
        )
        for a, b in ("AB", "BC", "CD", "DA", "AC")
    ]
    hourly["lines", "AC", "in_service"] = (rng.random(total) < 0.7).astype(float)
    end = pick("at_least", "cyclic", "free")
    stores = (
        Store(
            name="Battery",
            zone="D",
            max_charge_mw=20,
            max_discharge_mw=25,
            max_mwh=50,
            initial_mwh=pick(None, 20.0) if end == "cyclic" else 20.0,
            end=end,
            charge_efficiency=0.9,
            discharge_efficiency=0.95,
            loss_per_h=pick(0.0, 0.02),
            discharge_usd_per_mwh=1,
        ),
        Store(
            name="Lake",
            zone="B",
            max_charge_mw=0,
            max_discharge_mw=15,
            max_mwh=30,
            initial_mwh=10,
            spill_usd_per_mwh=2,
        ),
    )
    products = (
        ReserveProduct(name="Spin", requirement_mw=15, response_min=10, shortfall_usd_per_mwh=300),
        ReserveProduct(
            name="Flex",
            requirement_mw=10,
            areas=("South",),
            eligible=("gas", "Battery", "Wind"),
            shortfall_usd_per_mwh=90,
        ),
        ReserveProduct(
            name="Down",
            direction="down",
            requirement_mw=8,
            eligible=("gas", "Battery", "Wind"),
            shortfall_usd_per_mwh=pick(None, 50.0),
        ),
    )
    case = tiny_case(
        units,
        *(np.round(rng.uniform(-5, 55, (len(ZONES), total)), 1) for _ in range(scenarios)),
        zones=ZONES,
        lines=lines,
        hours_per_day=hours,
        cost_segments=2,
        angle_bounds=pick(True, False),
        hourly=hourly,
        plants=(
            Plant(name="Wind", zone="C", fuel="wind", p_max_mw=60, usd_per_mwh=pick(0.0, -5.0)),
            Plant(name="Smelter", zone="A", p_min_mw=-15, p_max_mw=0, usd_per_mwh=40),
        ),
        stores=stores,
        links=(
            Link(
                name="Cable", from_zone="B", to_zone="D", min_mw=0, max_mw=20, efficiency=0.97, usd_per_mwh=1
            ),
        ),
        interfaces=(
            Interface(
                name="Export",
                lines=("AB", "AC"),
                reversed_lines=("DA",),
                min_mw=-50,
                max_mw=50,
                overload_usd_per_mwh=pick(None, 60.0),
            ),
        ),
        areas=(Area(name="South", zones=("C", "D")),),
        reserve_products=products,
        demand_bids=(DemandBid("B", 2, 10, 45),),
    )

    def own_values():
        values = {
            ("plants", "Wind", "p_max_mw"): rng.uniform(10, 60, total).round(1),
            ("stores", "Lake", "inflow_mw"): rng.uniform(0, 20, total).round(1),
            ("reserve_products", "Spin", "requirement_mw"): rng.uniform(5, 20, total).round(1),
        }
        costs = {("generators", "G0", "cost_factor"): rng.uniform(0.5, 2, total)}
        return values | costs if costs_vary_by_scenario else values

    return replace(case, scenarios=tuple(replace(s, hourly=own_values()) for s in case.scenarios))
