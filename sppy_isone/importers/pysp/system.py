"""The system in a set of .dat files, by the names and defaults of Egret's reader, which mpi-sppy uses."""

# ruff: noqa: SIM905

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sppy_isone import limits
from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.pysp.dat import DEFAULT
from sppy_isone.importers.pysp.values import Values
from sppy_isone.system.case import Case, Floats
from sppy_isone.system.equipment.cost_curves import Points, usable_curve

_SETTINGS = """NumTimePeriods InitialTime TimePeriodLength TimePeriodLengthHours TimePeriodLengthMinutes
    LoadMismatchPenalty ReserveShortfallPenalty ReserveFactor PiecewiseType NumGeneratorCostCurvePieces
    NumTransmissionLines""".split()
_BY_UNIT = """MinimumPowerOutput MaximumPowerOutput MinimumUpTime MinimumDownTime NominalRampUpLimit
    NominalRampDownLimit StartupRampLimit ShutdownRampLimit UnitOnT0State PowerGeneratedT0 ShutdownFixedCost
    ProductionCostA0 ProductionCostA1 ProductionCostA2 FuelCost MustRun ThermalGeneratorType""".split()
_BY_ONE = """BusFrom BusTo Impedence ThermalLimit LoadCoefficient NondispatchableGeneratorType
    ReserveRequirement""".split()
_BY_TWO = "Demand DemandPerZone MinNondispatchablePower MaxNondispatchablePower".split()
_SETS = """Buses Zones ThermalGenerators ThermalGeneratorsAtBus NondispatchableGeneratorsAtBus
    TransmissionLines StartupLags StartupCosts CostPiecewisePoints CostPiecewiseValues Interfaces
    Storage""".split()
_STAGES = "StageSet CommitmentTimeInStage GenerationTimeInStage QuickStart QuickStartGenerators".split()
"""The tree decides what these would."""
_OF_OTHER_MODELS = """ColdStartCost ColdStartHours HotStartCost ShutdownCostCoefficient Reactance
    MustRunGenerators PriceSensitiveLoadNames""".split()
"""Older models and AMES read these, so files that have them are meant to give another result."""
_BY_SCENARIO = """Demand DemandPerZone LoadCoefficient MinNondispatchablePower MaxNondispatchablePower
    ReserveRequirement ReserveFactor FuelCost""".split()
_AN_HOUR = {"TimePeriodLength": 1, "TimePeriodLengthHours": 1, "TimePeriodLengthMinutes": 60}

DIMENSIONS = {
    name: length
    for length, names in ((0, _SETTINGS), (1, _BY_UNIT + _BY_ONE), (2, _BY_TWO))
    for name in names
}
"""The length of each parameter's index."""


def system_case(scenarios: Sequence[Values], probabilities: Mapping[str, float], log: ImportLog) -> Case:
    system = scenarios[0]
    _note_unsupported(scenarios, log)
    buses, periods = system.members("Buses"), _periods(system, log)
    if not buses:
        raise system.error("Buses", (), "is missing or empty")
    plants = _buses_of(system, "NondispatchableGeneratorsAtBus")
    cells = len(scenarios) * len(periods) * (len(buses) + 2 * len(plants) + 1)
    limits.require_at_most(cells, limits.MAX_CELLS, "values by scenario and hour", system.source)
    # Egret fixes the angle of the bus that sorts first, and Pyomo reads a name of digits as a number.
    reference = min(buses, key=int if all(map(str.isdecimal, buses)) else str)
    buses = tuple(sorted(buses, key=lambda bus: bus != reference))
    assembly = Assembly(buses, len(periods), dict(probabilities), log)
    load_mw = np.array([_demand_mw(scenario, buses, periods, log) for scenario in scenarios])
    assembly.load_mw = dict(zip(buses, load_mw.swapaxes(0, 1), strict=True))
    _add_units(scenarios, assembly)
    _add_plants(scenarios, plants, periods, assembly)
    _add_lines(system, assembly)
    if len(buses) > 1:
        assembly.limit_slack_as_egret()
    _add_reserve(scenarios, periods, load_mw.sum(axis=1), assembly)
    if system.members("QuickStartGenerators") or "QuickStart" in system.data:
        log.assumed("quick-start units are committed a day ahead like the rest, as in mpi-sppy's example")
    penalty = system.number("LoadMismatchPenalty", default=1e4)
    return replace(assembly.case(penalty, base_mva=1.0), angle_bounds=True, free_units_on=True)


def _note_unsupported(scenarios: Sequence[Values], log: ImportLog) -> None:
    system = scenarios[0]
    given = dict.fromkeys(name for scenario in scenarios for name in scenario.data)
    lacking = [name for name in (*DIMENSIONS, *_SETS) if name not in given and not name.endswith("Type")]
    for name in given:
        if name in _OF_OTHER_MODELS:
            log.unsupported("data of another model than mpi-sppy's unit-commitment example", name)
        elif name not in (*DIMENSIONS, *_SETS, *_STAGES):
            log.spare("sets and parameters", [name], lacking)
        elif name not in (*_BY_SCENARIO, *_STAGES) and any(
            scenario.data.get(name) != system.data.get(name) for scenario in scenarios
        ):
            log.unsupported("data that differs between scenarios, of which only the first's is kept", name)
    for name, what in (("Storage", "storage"), ("Interfaces", "interfaces")):
        for member in system.members(name):
            log.unsupported(what, member)


def _periods(system: Values, log: ImportLog) -> list[str]:
    for name, hour in _AN_HOUR.items():
        if system.number(name, default=hour) != hour:
            log.unsupported(f"periods that are not an hour long ({name})")
    first, last = system.number("InitialTime", default=1), system.number("NumTimePeriods")
    if first % 1 or last % 1 or not 0 <= last - first < limits.MAX_HOURS:
        raise system.error("NumTimePeriods", (), f"must give from 1 to {limits.MAX_HOURS:,} whole periods")
    return [str(period) for period in range(int(first), int(last) + 1)]


def _buses_of(system: Values, name: str) -> dict[str, str]:
    system.require_known(name, system.members("Buses"))
    return {member: bus for bus in system.members("Buses") for member in system.members(name, bus)}


def _demand_mw(scenario: Values, buses: Sequence[str], periods: Sequence[str], log: ImportLog) -> Floats:
    """The load by [bus, period]. An entry of `Demand` replaces the bus's share of `DemandPerZone`."""
    scenario.require_known("Demand", buses, periods)
    scenario.require_known("DemandPerZone", ["SingleZone"], periods)
    shares = np.array([scenario.number("LoadCoefficient", bus, default=0.0) for bus in buses])
    is_zonal = "DemandPerZone" in scenario.data and bool(shares.sum())
    if not is_zonal and "Demand" not in scenario.data:
        raise scenario.error(
            "Demand", (), "is missing, and DemandPerZone with LoadCoefficient does not give it"
        )
    zone_mw = scenario.series("DemandPerZone", "SingleZone", periods=periods)
    load_mw = np.outer(shares / (shares.sum() or math.inf), zone_mw)
    for row, bus in enumerate(buses):
        for hour, period in enumerate(periods):
            if scenario.members("Demand", bus, period):
                load_mw[row, hour] = scenario.number("Demand", bus, period)
            elif not is_zonal:
                log.assumed("a bus has no load in the hours that Demand does not list", bus)
    if scenario.members("Demand", *DEFAULT):
        log.spare("defaults, which the model's own rule overrides", ["Demand"])
    return load_mw


def _add_units(scenarios: Sequence[Values], assembly: Assembly) -> None:
    system, log = scenarios[0], assembly.log
    names, buses = system.members("ThermalGenerators"), _buses_of(system, "ThermalGeneratorsAtBus")
    limits.require_at_most(len(names), limits.MAX_UNITS, "units", system.source)
    for parameter in (*_BY_UNIT, "StartupLags", "StartupCosts"):
        system.require_known(parameter, names)
    log.spare("units that are not among the ThermalGenerators", sorted(buses.keys() - set(names)))
    has_terms = any(
        system.number(f"ProductionCostA{k}", name, default=0.0) for name in names for k in range(3)
    )
    is_piecewise = (
        system.word("PiecewiseType", default="NoPiecewise" if has_terms else "Absolute") != "NoPiecewise"
    )
    fuel_varies = any(scenario.data.get("FuelCost") != system.data.get("FuelCost") for scenario in scenarios)
    for name in names:
        if name not in buses:
            raise system.error("ThermalGeneratorsAtBus", (), f"puts unit {name!r} at no bus")
        unit, starts = _limits(system, name), _start_costs(system, name)
        unit["p_max_mw"] = assembly.finite(name, unit["p_max_mw"])
        fuel_costs = [
            s.number("FuelCost", name, default=1.0) for s in (scenarios if fuel_varies else [system])
        ]
        constant, linear, square = (
            0.0 if is_piecewise else system.number(f"ProductionCostA{k}", name, default=0.0) for k in range(3)
        )
        if square:
            log.assumed("a quadratic cost became 2 chords, as in mpi-sppy's example", name)
        assembly.add_unit(
            name,
            starts,
            start_costs=starts,
            shutdown_usd=system.number("ShutdownFixedCost", name, default=0.0),
            zone=buses[name],
            fuel=system.word("ThermalGeneratorType", name, default=""),
            must_run=system.flag("MustRun", name),
            no_load_usd_per_h=assembly.shared_no_load(name, constant * np.array(fuel_costs)[:, None]),
            a_usd_per_mwh=linear,
            b_usd_per_mw2h=square,
            cost_points=_cost_points(system, name, unit, log) if is_piecewise else (),
            cost_factor=np.array(fuel_costs)[:, None],
            **unit,
        )


def _limits(system: Values, name: str) -> dict[str, Any]:
    p_min_mw = system.number("MinimumPowerOutput", name, default=0.0)
    up_mw, down_mw = system.limit("NominalRampUpLimit", name), system.limit("NominalRampDownLimit", name)
    return {
        "p_min_mw": p_min_mw,
        "p_max_mw": system.limit("MaximumPowerOutput", name, default=0.0),
        "min_up_h": system.number("MinimumUpTime", name, default=0.0),
        "min_down_h": system.number("MinimumDownTime", name, default=0.0),
        "ramp_up_mw": up_mw,
        "ramp_down_mw": down_mw,
        "startup_ramp_mw": system.limit("StartupRampLimit", name, default=p_min_mw + up_mw / 2),
        "shutdown_ramp_mw": system.limit("ShutdownRampLimit", name, default=p_min_mw + down_mw / 2),
        "initial_h": system.number("UnitOnT0State", name),
        "initial_mw": system.number("PowerGeneratedT0", name),
    }


def _start_costs(system: Values, name: str) -> Points:
    lags = system.numbers("StartupLags", name) or [system.number("MinimumDownTime", name, default=0.0)]
    return _pairs(system, "StartupCosts", name, lags, system.numbers("StartupCosts", name) or [0.0])


def _cost_points(system: Values, name: str, unit: Mapping[str, Any], log: ImportLog) -> Points:
    outputs, costs = system.numbers("CostPiecewisePoints", name), system.numbers("CostPiecewiseValues", name)
    if not outputs:
        raise system.error("CostPiecewisePoints", (name,), "is missing or empty")
    points = _pairs(system, "CostPiecewiseValues", name, outputs, costs)
    if unit["p_min_mw"] <= unit["p_max_mw"]:
        points, changes = usable_curve(points, unit["p_min_mw"], unit["p_max_mw"])
        for change in changes:
            log.assumed(f"in a unit's cost points, {change}", name)
    return points


def _pairs(system: Values, parameter: str, name: str, levels: list[float], costs: list[float]) -> Points:
    if len(levels) != len(costs):
        raise system.error(parameter, (name,), f"has {len(costs)} values for {len(levels)} steps")
    return tuple(zip(levels, costs, strict=True))


def _add_plants(
    scenarios: Sequence[Values], buses: Mapping[str, str], periods: Sequence[str], assembly: Assembly
) -> None:
    least, most = "MinNondispatchablePower", "MaxNondispatchablePower"
    for scenario in scenarios:
        for parameter in (least, most):
            scenario.require_known(parameter, list(buses), periods)
    for name, bus in buses.items():
        low_mw = np.array([s.series(least, name, periods=periods) for s in scenarios])
        high_mw = np.array([s.series(most, name, periods=periods, is_limit=True) for s in scenarios])
        fuel = scenarios[0].word("NondispatchableGeneratorType", name, default="")
        assembly.add_plant(name, bus, fuel, (low_mw, high_mw))


def _add_lines(system: Values, assembly: Assembly) -> None:
    for name in system.members("TransmissionLines"):
        assembly.log.assumed(
            "as in mpi-sppy's example, Impedence is in radians per MW and bus angles stay within ±π; "
            "angle_bounds = false in case.toml lifts that"
        )
        ends = system.word("BusFrom", name), system.word("BusTo", name)
        for parameter, bus in zip(("BusFrom", "BusTo"), ends, strict=True):
            if bus not in assembly.load_mw:
                raise system.error(parameter, (name,), f"is {bus!r}, which is not among the Buses")
        assembly.add_line(name, ends, system.number("Impedence", name), system.limit("ThermalLimit", name))


def _add_reserve(
    scenarios: Sequence[Values], periods: Sequence[str], totals_mw: Floats, assembly: Assembly
) -> None:
    requirements_mw = []
    for scenario, load_mw in zip(scenarios, totals_mw, strict=True):
        scenario.require_known("ReserveRequirement", periods)
        share = scenario.number("ReserveFactor", default=0.0)
        requirements_mw.append(
            share * load_mw if share > 0 else scenario.series("ReserveRequirement", periods=periods)
        )
    if np.any(requirements_mw):
        assembly.add(
            "reserve_products",
            "spinning",
            requirement_mw=np.array(requirements_mw),
            shortfall_usd_per_mwh=scenarios[0].number("ReserveShortfallPenalty", default=1e3),
        )
