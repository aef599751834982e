"""Egret's JSON (github.com/grid-parity-exchange/Egret), as its default unit-commitment model reads it."""

import math
from pathlib import Path

import numpy as np

from sppy_isone import limits
from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.egret.elements import in_service
from sppy_isone.importers.egret.generators import add_generators
from sppy_isone.importers.egret.network import add_network
from sppy_isone.importers.egret.storage import add_storage
from sppy_isone.importers.json_fields import Fields, has_keys, read_json
from sppy_isone.importers.log import ImportLog
from sppy_isone.system.case import Case

_MISMATCH_USD_PER_MWH = 1e6
_SHORTFALL_SHARE = 0.1
"""Egret's defaults: the price of shed load, and that of missing reserve as a share of it."""
_MOST = {"bus": limits.MAX_ZONES, "generator": limits.MAX_UNITS, "branch": limits.MAX_LINES}
_SERVICES = (
    "regulation_up",
    "regulation_down",
    "spinning_reserve",
    "non_spinning_reserve",
    "supplemental_reserve",
    "flexible_ramp_up",
    "flexible_ramp_down",
)


def looks_like(path: Path) -> bool:
    return has_keys(path, "elements", "system")


def convert(path: Path, log: ImportLog) -> Case:
    file = read_json(path, log)
    system, elements = file.child("system"), file.child("elements")
    hours = _hours(system, elements)
    buses = [bus.name for bus in in_service(elements, "bus")]
    if not buses:
        raise file.error("elements.bus", "there is no bus in service")
    reference = system.text("reference_bus", min(buses))
    assembly = Assembly(sorted(buses, key=lambda bus: bus != reference), hours, {"forecast": 1.0}, log)
    if "load_mismatch_cost" not in system:
        log.assumed(f"load_mismatch_cost is Egret's default, {_MISMATCH_USD_PER_MWH:,.0f} $/MWh")
    penalty = system.number("load_mismatch_cost", default=_MISMATCH_USD_PER_MWH)

    has_bids = _add_fixed_loads(assembly, elements)
    add_generators(assembly, elements)
    add_storage(assembly, elements)
    add_network(assembly, elements, system, penalty)
    # On one bus, slack beyond Egret's limits can only serve demand other than the fixed load.
    if len(buses) > 1 or has_bids or in_service(elements, "shunt"):
        assembly.limit_slack_as_egret()
    shunt_mw = _add_shunts(assembly, elements)
    # Egret holds available power against the fixed load alone, so any other demand counts as reserve.
    reserve_mw = system.hourly("reserve_requirement", hours, default=0, least=0)
    reserve_mw = np.maximum(reserve_mw - shunt_mw, 0) if "reserve_requirement" in system else reserve_mw
    flexible = _add_flexible_loads(assembly, elements, hold_reserve=bool(reserve_mw.any()))
    if reserve_mw.any():
        price = system.number("reserve_shortfall_cost", default=_SHORTFALL_SHARE * penalty)
        eligible = (*(unit.name for unit in assembly.records["generators"]), *flexible) if flexible else ()
        assembly.add(
            "reserve_products",
            "reserve",
            requirement_mw=reserve_mw,
            eligible=eligible,
            shortfall_usd_per_mwh=price,
        )
    _refuse_other_services(assembly, elements, system)
    for constraint in in_service(elements, "security_constraint"):
        constraint.unsupported("security constraints on generators' output")
    case = assembly.case(penalty, system.number("baseMVA"))
    file.note_spare_keys("name", "data_type")
    return case


def _hours(system: Fields, elements: Fields) -> int:
    if "time_keys" not in system:
        raise system.error("time_keys", "it is missing, so this is no unit-commitment problem")
    hours = len(system.entries("time_keys").content)
    if not 1 <= hours <= limits.MAX_HOURS:
        raise system.error("time_keys", f"it has {hours:,} periods, but needs 1 to {limits.MAX_HOURS:,}")
    count = sum(len(members) for members in elements.content.values() if isinstance(members, dict))
    limits.require_at_most(count * hours, limits.MAX_CELLS, "hours of elements", system.source)
    for element_type, most in _MOST.items():
        limits.require_at_most(len(elements.members(element_type)), most, f"of {element_type}", system.source)
    if (minutes := system.number("time_period_length_minutes", default=60)) != 60:
        system.unsupported(f"time_period_length_minutes of {minutes:g}, as each period becomes an hour")
    return hours


def _add_fixed_loads(assembly: Assembly, elements: Fields) -> bool:
    """Adds the loads that have no price, and returns whether any other load has one."""
    loads = in_service(elements, "load")
    for load in loads:
        if "p_price" in load:
            continue
        load_mw = load.hourly("p_load", assembly.hours)
        if not isinstance(load.raw("bus"), dict):
            assembly.load_mw[load.reference("bus", assembly.load_mw)] += load_mw
            continue
        shares = load.child("bus").child("values")
        for bus in shares.content:
            if bus not in assembly.load_mw:
                raise shares.error(bus, "there is no such bus")
            assembly.load_mw[bus] += shares.number(bus, -math.inf) * load_mw
    return any("p_price" in load for load in loads)


def _add_shunts(assembly: Assembly, elements: Fields) -> float:
    total_mw = 0.0
    for shunt in in_service(elements, "shunt"):
        if shunt.text("shunt_type") == "fixed" and (mw := shunt.number("gs", -math.inf, default=0)):
            assembly.load_mw[shunt.reference("bus", assembly.load_mw)] += mw
            shunt.assumed("a fixed shunt's conductance is load")
            total_mw += mw
    return total_mw


def _add_flexible_loads(assembly: Assembly, elements: Fields, hold_reserve: bool) -> list[str]:
    """Adds the loads that have a price, and returns the names of those that hold reserve."""
    holders = []
    for load in in_service(elements, "load"):
        if "p_price" not in load:
            continue
        bus = load.reference("bus", assembly.load_mw)
        mw, price = load.hourly("p_load", assembly.hours, least=0), load.hourly("p_price", assembly.hours)
        if hold_reserve:
            holders.append(assembly.add_flexible_load(load.name, bus, mw, price))
            load.assumed("price-sensitive load counts as reserve, so it is a plant with negative output")
        else:
            assembly.add_bids(bus, mw, price)
    return holders


def _refuse_other_services(assembly: Assembly, elements: Fields, system: Fields) -> None:
    for holder in (system, *in_service(elements, "area"), *in_service(elements, "zone")):
        for service in _SERVICES:
            if holder.hourly(f"{service}_requirement", assembly.hours, default=0).any():
                assembly.log.unsupported(f"{service}_requirement")
