"""MATPOWER's generators and their costs."""

import math
from typing import Any

import numpy as np

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.cost_curves import convex_envelope, cut
from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.matpower.network import COST, MODEL, NCOST, POLYNOMIAL, Buses, polynomial
from sppy_isone.importers.matpower.parsing import CaseFile, Row
from sppy_isone.system.equipment.cost_curves import Points

GEN_BUS, GEN_STATUS, PMAX, PMIN = 1, 8, 9, 10
STARTUP, SHUTDOWN = 2, 3
PW_LINEAR = 1

_ALWAYS_ON: dict[str, Any] = {
    **dict.fromkeys(("ramp_up_mw", "ramp_down_mw", "startup_ramp_mw", "shutdown_ramp_mw"), math.inf),
    **dict.fromkeys(("min_up_h", "min_down_h", "initial_h"), 1.0),
    "initial_mw": None,
    "must_run": True,
}
_ROUNDING = 1e-5
"""The share of a curve's largest cost by which a point may lie above the convex curve."""


def add_generators(file: CaseFile, buses: Buses, assembly: Assembly) -> None:
    rows, log = file.rows("gen", limits.MAX_UNITS), assembly.log
    # Any rows after the generators' own are the costs of reactive power.
    costs = file.rows("gencost", 2 * limits.MAX_UNITS)
    if len(costs) not in (len(rows), 2 * len(rows)):
        raise InputError(f"{file.path}: mpc.gencost has {len(costs)} rows for {len(rows)} generators")
    names, fuels = file.labels("gen_name", len(rows)), file.labels("genfuel", len(rows))
    are_named = len({labels[0] for labels in names if labels and labels[0].strip()}) == len(rows)
    for row, cost, labels, own_fuel in zip(rows, costs, names, fuels, strict=False):
        name, bus = labels[0] if are_named else f"G{row.number}", buses.at(row, GEN_BUS)
        if row.value(GEN_STATUS) <= 0 or bus is None:
            log.assumed("a generator out of service is left out", name)
            continue
        low_mw, high_mw = (
            assembly.finite(name, row.value(end, may_be_infinite=True)) for end in (PMIN, PMAX)
        )
        if low_mw > high_mw:
            raise row.error(f"Pmin ({low_mw:g}) is above Pmax ({high_mw:g})")
        fuel = next(iter(own_fuel + labels[2:]), "")
        (constant, linear, square), points = _cost(cost, name, low_mw, high_mw, log)
        if low_mw < 0 and not (constant or square or points):
            assembly.add_plant(name, bus, fuel, (low_mw, high_mw), linear)
            continue
        offset_mw = min(low_mw, 0.0)
        if offset_mw:
            log.assumed(
                "a negative minimum output became load, and the unit's output counts from there", name
            )
            assembly.load_mw[bus] -= offset_mw
        assembly.add_unit(
            name,
            ((1.0, max(cost.value(STARTUP), 0.0)),),
            zone=bus,
            fuel=fuel,
            **_ALWAYS_ON,
            p_min_mw=low_mw - offset_mw,
            p_max_mw=high_mw - offset_mw,
            shutdown_usd=max(cost.value(SHUTDOWN), 0.0),
            no_load_usd_per_h=constant + linear * offset_mw + square * offset_mw**2,
            a_usd_per_mwh=linear + 2 * square * offset_mw,
            b_usd_per_mw2h=square,
            cost_points=tuple((mw - offset_mw, usd) for mw, usd in points),
        )


def _cost(cost: Row, name: str, low_mw: float, high_mw: float, log: ImportLog) -> tuple[list[float], Points]:
    """The constant, linear and quadratic terms; or else the points."""
    if cost.value(MODEL) == PW_LINEAR:
        return [0.0] * 3, _points(cost, name, low_mw, high_mw, log)
    if cost.value(MODEL) != POLYNOMIAL:
        raise cost.error(f"the cost model is {cost.value(MODEL):g}, but must be 1 or 2")
    terms = polynomial(cost)
    if low_mw == high_mw:
        return [float(np.polyval(terms[::-1], low_mw)), 0.0, 0.0], ()
    if any(terms[3:]):
        log.unsupported("the terms of a cost above the quadratic", name)
    if terms[2] < 0:
        log.unsupported("a negative quadratic cost", name)
    return [terms[0], terms[1], max(terms[2], 0.0)], ()


def _points(cost: Row, name: str, low_mw: float, high_mw: float, log: ImportLog) -> Points:
    count = int(cost.value(NCOST))
    given = [(cost.value(COST + 2 * place), cost.value(COST + 2 * place + 1)) for place in range(count)]
    if count < 2 or (np.diff([mw for mw, _ in given]) <= 0).any():
        raise cost.error("a piecewise cost needs two or more points, in rising order of output")
    hull, excess_usd = convex_envelope(tuple(given))
    if excess_usd.max() > _ROUNDING * max(abs(usd) for _, usd in hull):
        log.unsupported("the points of a cost that lie above its convex envelope", name)
    return cut(hull, low_mw, high_mw, 1e-4)
