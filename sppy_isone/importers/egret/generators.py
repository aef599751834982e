"""Egret's thermal, renewable and virtual generators."""

import math
from itertools import pairwise

import numpy as np

from sppy_isone import limits
from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.egret.elements import in_service
from sppy_isone.importers.hourly_units import add_hourly_unit
from sppy_isone.importers.json_fields import Fields
from sppy_isone.system.case import Floats
from sppy_isone.system.equipment.cost_curves import Points

_ANY = -math.inf


def add_generators(assembly: Assembly, elements: Fields) -> None:
    fuel_supplies = in_service(elements, "fuel_supply")
    for generator in in_service(elements, "generator"):
        generator_type = generator.text("generator_type")
        if generator_type == "thermal":
            _add_thermal(assembly, generator)
            _refuse_extras(generator, has_fuel_supplies=bool(fuel_supplies))
        elif generator_type in ("renewable", "virtual"):
            range_mw = _output_limits(generator, assembly.hours, least=_ANY)
            bus, fuel = generator.reference("bus", assembly.load_mw), generator.text("fuel", generator_type)
            assembly.add_plant(
                generator.name, bus, fuel, range_mw, generator.hourly("p_cost", assembly.hours, 0)
            )
        else:
            assembly.log.spare("generators that are not thermal, renewable or virtual", [generator.name])


def _add_thermal(assembly: Assembly, unit: Fields) -> None:
    hours = assembly.hours
    p_min_mw, p_max_mw = _output_limits(unit, hours, least=0)
    p_max_mw = assembly.finite(unit.name, p_max_mw)
    ramp_up_mw, ramp_down_mw = unit.limit("ramp_up_60min", None), unit.limit("ramp_down_60min", None)

    def capacity_mw(key: str, ramp_mw: float) -> Floats:
        if key in unit:
            return unit.hourly_limit(key, hours, default=math.inf)
        unit.assumed(f"{key} is Egret's default, the minimum output plus half an hour's ramp")
        return p_min_mw + ramp_mw / 2

    shutdown_ramp_mw = capacity_mw("shutdown_capacity", ramp_down_mw)
    initial_h = unit.number("initial_status", _ANY)
    initial_mw = unit.number("initial_p_output") if initial_h > 0 else 0.0
    first_ramp_mw = unit.limit("initial_shutdown_capacity", shutdown_ramp_mw[0])
    if (initial_mw <= first_ramp_mw) != (initial_mw <= shutdown_ramp_mw[0]):
        unit.unsupported("an initial_shutdown_capacity that decides whether the unit may stop in hour 1")
    if unit.raw("must_run") in (1, True):
        unit.assumed("must_run is ignored, as in Egret, which reads fixed_commitment")
    add_hourly_unit(
        assembly,
        unit.name,
        _cost_curves(unit, p_min_mw, p_max_mw),
        _start_costs(unit, hours, max(-initial_h, 0)),
        zone=unit.reference("bus", assembly.load_mw),
        fuel=unit.text("fuel", "thermal"),
        p_min_mw=p_min_mw,
        p_max_mw=p_max_mw,
        min_up_h=unit.number("min_up_time", default=0),
        min_down_h=unit.number("min_down_time", default=0),
        ramp_up_mw=ramp_up_mw,
        ramp_down_mw=ramp_down_mw,
        startup_ramp_mw=capacity_mw("startup_capacity", ramp_up_mw),
        shutdown_ramp_mw=shutdown_ramp_mw,
        shutdown_usd=unit.number("shutdown_cost", default=0),
        initial_h=initial_h,
        initial_mw=initial_mw,
        forced_status=unit.switches("fixed_commitment", hours),
        fast_start=unit.flag("fast_start", default=False) or unit.flag("quickstart_capable", default=False),
    )


def _refuse_extras(unit: Fields, has_fuel_supplies: bool) -> None:
    for key in ("fuel_supply", "aux_fuel_supply"):
        if has_fuel_supplies and key in unit:
            unit.unsupported(f"a limited fuel supply, {key}")
    if unit.flag("aux_fuel_capable", default=False):
        unit.unsupported("dual fuel, aux_fuel_capable")
    # Egret cuts these curves to the minimum down time.
    used = math.ceil(unit.number("min_down_time", default=0))
    for key in ("startup_curve", "shutdown_curve"):
        if key in unit and any(unit.numbers(key)[:used]):
            unit.unsupported(f"output while off, {key}")


def _output_limits(generator: Fields, hours: int, least: float) -> tuple[Floats, Floats]:
    p_min_mw = generator.hourly_limit("p_min", hours, default=0, least=least)
    p_max_mw = generator.hourly_limit("p_max", hours, least=least)
    if (flaws := (p_min_mw > p_max_mw) | (p_min_mw == math.inf)).any():
        raise generator.error("p_min", f"in hour {flaws.argmax() + 1} it is above p_max")
    return p_min_mw, p_max_mw


def _cost_curves(unit: Fields, p_min_mw: Floats, p_max_mw: Floats) -> list[Points]:
    """Each hour's curve. A fuel curve overrides a cost curve."""
    hours = len(p_min_mw)
    key = "p_fuel" if "p_fuel" in unit else "p_cost"
    price = unit.hourly("fuel_cost", hours) if key == "p_fuel" else np.ones(hours)
    no_load_usd = unit.hourly("non_fuel_no_load_cost", hours, default=0)
    if key not in unit:
        unit.assumed("with neither p_cost nor p_fuel, output is free")
        return [((0.0, usd),) for usd in no_load_usd.tolist()]
    if isinstance(unit.content[key], list):
        raise unit.error(key, "it is a list, not a curve or a time series of curves")
    given, labels = unit.by_hour(key, hours)
    labels *= hours // len(labels)
    read: dict[tuple[str, float, float], Points] = {}
    curves = []
    for t, hour in enumerate(zip(labels, p_min_mw.tolist(), p_max_mw.tolist(), strict=True)):
        if hour not in read:
            read[hour] = _points(given.child(hour[0]), *hour[1:])
        curves.append(tuple((mw, float(price[t] * amount + no_load_usd[t])) for mw, amount in read[hour]))
    return curves


def _points(curve: Fields, low_mw: float, high_mw: float) -> Points:
    type_key = "fuel_curve_type" if "fuel_curve_type" in curve else "cost_curve_type"
    if curve.text(type_key, "piecewise") == "polynomial":
        terms = curve.child("values")
        for power in terms.content.keys() - {"0", "1", "2"}:
            if terms.number(power, _ANY):
                raise terms.error(power, "the powers of a polynomial cost are 0, 1 and 2")
        constant, linear = (terms.number(power, _ANY, default=0) for power in "01")
        if not (square := terms.number("2", default=0)):
            return ((0.0, constant), (1.0, constant + linear))
        curve.assumed("a quadratic cost becomes two segments, as in Egret")
        outputs = dict.fromkeys((low_mw, (low_mw + high_mw) / 2, high_mw))
        return tuple((mw, constant + linear * mw + square * mw**2) for mw in outputs)
    if curve.text(type_key, "piecewise") != "piecewise":
        raise curve.error(type_key, "it is neither piecewise nor polynomial")
    points = tuple(dict.fromkeys(curve.pairs("values")))
    limits.require_at_most(len(points), limits.MAX_COST_SEGMENTS + 1, "cost points", curve.source)
    if any(right[0] <= left[0] for left, right in pairwise(points)):
        raise curve.error("values", "the points' outputs do not rise")
    if not points or (len(points) == 1 and not math.isclose(low_mw, high_mw)):
        raise curve.error("values", f"it needs two points or more to cover {low_mw:g} to {high_mw:g} MW")
    if len(points) > 1 and (points[0][0] > low_mw + 1e-6 or points[-1][0] < high_mw - 1e-6):
        curve.assumed("a cost curve is extended to the output limits, as in Egret")
    return points


def _start_costs(unit: Fields, hours: int, initially_off_h: float) -> Points:
    """The steps of the start cost. `startup_cost` overrides `startup_fuel`."""
    key = "startup_cost" if "startup_cost" in unit or "startup_fuel" not in unit else "startup_fuel"
    is_stepped = isinstance(unit.raw(key), list)
    steps = unit.pairs(key) if is_stepped else [(0.0, unit.number(key, default=0))]
    if not steps or any(b[0] <= a[0] or b[1] < a[1] for a, b in pairwise(steps)):
        raise unit.error(key, "it needs steps whose hours rise and whose costs do not fall")
    prices = unit.hourly("fuel_cost", hours) if key == "startup_fuel" else np.ones(1)
    if np.ptp(prices) and any(fuel for _, fuel in steps):
        unit.unsupported("startup_fuel at a fuel_cost that varies by hour")
    if 0 < initially_off_h <= 0.5 and len(steps) > 1:
        unit.assumed("a unit off for half an hour or less starts hot, where Egret charges a cold start")
    fixed_usd = unit.number("non_fuel_startup_cost", default=0)
    # Egret rounds the steps' hours, and the hours that a unit has initially been off. Where it rounds
    # those up, the steps come earlier by as much.
    early_h = max(round(initially_off_h) - initially_off_h, 0)
    return tuple({max(round(h), 1) - early_h: fixed_usd + float(prices[0]) * x for h, x in steps}.items())
