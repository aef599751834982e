"""UnitCommitment.jl's thermal and profiled units, and the reserves that they hold."""

import math

import numpy as np

from sppy_isone import limits
from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.hourly_units import add_hourly_unit
from sppy_isone.importers.json_fields import Fields
from sppy_isone.importers.unitcommitment_jl.scenario_files import Element
from sppy_isone.notices import quoted
from sppy_isone.system.case import Floats
from sppy_isone.system.equipment.cost_curves import Points

_OUTPUTS, _COSTS = "Production cost curve (MW)", "Production cost curve ($)"
_OLD_RESERVE = "Spinning (MW)"
_OLD_RESERVES = (_OLD_RESERVE, "Up-flexiramp (MW)", "Down-flexiramp (MW)")
"""Up to version 0.2, `Reserves` held these series, and not named products."""


def add_generators(assembly: Assembly, root: Element, parameters: Element) -> None:
    thermal = {}
    for unit in root.section("Generators"):
        unit.refuse_investment()
        match unit.text("Type", "Thermal").lower():
            case "thermal":
                thermal[_add_thermal(assembly, unit)] = unit
            case "profiled":
                _add_profiled(assembly, unit)
            case other:
                raise unit.error("Type", f"{quoted(other)} is neither Thermal nor Profiled")
    if "Reserves" not in root:
        return
    reserves = root.child("Reserves")
    if any(key in reserves for key in _OLD_RESERVES):
        _add_old_reserves(assembly, reserves, parameters, thermal)
    else:
        _add_reserves(assembly, root.section("Reserves"), thermal)


def _add_profiled(assembly: Assembly, unit: Element) -> None:
    bus = unit.bus("Bus", assembly.load_mw)
    range_mw = unit.hourly("Minimum power (MW)", 0), unit.hourly_limit("Maximum power (MW)", least=-math.inf)
    assembly.add_plant(unit.name, bus, "profiled", range_mw, unit.hourly("Cost ($/MW)"))


def _add_thermal(assembly: Assembly, unit: Element) -> str:
    curves, decided = _scenario_curves(unit), unit.first_stage
    p_min_mw, p_max_mw = range_mw = [
        np.reshape([c[end][0] for c in curves], assembly.shape) for end in (0, -1)
    ]
    ramp_up_mw, ramp_down_mw = (unit.agreed(f"Ramp {way} limit (MW)", Fields.limit) for way in ("up", "down"))
    startup_mw = unit.agreed("Startup limit (MW)", Fields.limit)
    if startup_mw < p_min_mw.max():
        startup_mw = float(p_min_mw.max())
        unit.assumed("a start-up limit is raised to the minimum output, as in the package")
    shutdown_mw = unit.agreed("Shutdown limit (MW)", Fields.limit)
    min_up_h, min_down_h = (decided.number(f"Minimum {way}time (h)", default=1) for way in ("up", "down"))
    initial_h, initial_mw = _initial_state(unit, min_up_h, float(p_min_mw[0, 0]))
    # A stop in hour 1 ramps from the initial power, where that can bind.
    is_first_stop_held = (initial_mw or 0) > p_min_mw[0, 0] + ramp_down_mw
    return add_hourly_unit(
        assembly,
        unit.name,
        curves,
        _start_costs(decided, min_down_h),
        zone=unit.bus("Bus", assembly.load_mw),
        fuel="thermal",
        p_min_mw=p_min_mw,
        p_max_mw=p_max_mw,
        min_up_h=min_up_h,
        min_down_h=min_down_h,
        ramp_up_mw=ramp_up_mw,
        ramp_down_mw=ramp_down_mw,
        startup_ramp_mw=_switching_ramp(unit, "start", startup_mw, ramp_up_mw, range_mw, False),
        shutdown_ramp_mw=_switching_ramp(
            unit, "stop", shutdown_mw, ramp_down_mw, range_mw, is_first_stop_held
        ),
        shutdown_usd=decided.number("Shutdown cost ($)", default=0),
        initial_h=initial_h,
        initial_mw=initial_mw,
        forced_status=_forced_status(decided),
    )


def _switching_ramp(
    unit: Element, verb: str, limit_mw: float, ramp_mw: float, range_mw: list[Floats], in_hour_1: bool
) -> Floats:
    """The most output after a start or before a stop, by hour.

    The default formulation ramps output above the minimum, across a start or a stop too. It exempts an
    hour whose minimum differs from that of the hour before. A case has one limit for all hours.
    """
    p_min_mw, p_max_mw = range_mw
    is_steady = np.append(in_hour_1, np.abs(np.diff(p_min_mw[0])) < 1e-7)
    ramped_mw = np.minimum(limit_mw, p_min_mw[0] + ramp_mw)
    if not is_steady.any() or ramped_mw[is_steady].min() >= min(limit_mw, p_max_mw.max()):
        return np.full(unit.hours, limit_mw)
    if not is_steady[1:].all():
        unit.assumed(
            f"the ramp limit binds every {verb}; the package exempts one in an hour whose minimum changes"
        )
    if verb == "start" and unit.number("Initial status (h)", 1, -math.inf) < 0:
        unit.assumed("the ramp limit binds every start; the package exempts one in hour 1")
    return np.where(is_steady, ramped_mw, ramped_mw[is_steady].max())


def _scenario_curves(unit: Element) -> list[Points]:
    """The curves by scenario and hour. As in the package, all have the first's cost at minimum output."""
    curves = [curve for version in unit.versions for curve in _cost_curves(version, unit)]
    shifts = [curves[n % unit.hours][0][1] - curve[0][1] for n, curve in enumerate(curves)]
    if any(shifts):
        unit.first_stage.note_difference("the cost at minimum output")
    return [
        tuple((mw, usd + shift) for mw, usd in curve) for curve, shift in zip(curves, shifts, strict=True)
    ]


def _cost_curves(version: Fields, unit: Element) -> list[Points]:
    """Each hour's curve. As in the package, a segment that is cheaper than the one before gets its price."""
    columns = []
    for key, least in ((_OUTPUTS, 0), (_COSTS, -math.inf)):
        points = version.entries(key)
        count = len(points.content)
        limits.require_at_most(count, limits.MAX_COST_SEGMENTS + 1, "cost points", version.source)
        limits.require_at_most(count * unit.hours, limits.MAX_CELLS, "hours of cost points", version.source)
        columns.append(
            np.array([points.hourly(place, unit.hours, least=least) for place in points.content]).T
        )
    outputs, costs = columns
    if outputs.shape != costs.shape or not outputs.size:
        raise version.error(_COSTS, f"it needs as many points as {_OUTPUTS}, and at least one")
    widths = np.diff(outputs)
    if (widths < 0).any():
        raise version.error(_OUTPUTS, "the points' outputs do not rise")
    slopes = np.divide(np.diff(costs), widths, out=np.full_like(widths, -math.inf), where=widths > 0)
    convex = np.maximum.accumulate(slopes, axis=1)
    raised = np.subtract(convex, slopes, out=np.zeros_like(widths), where=widths > 0)
    if (raised > 1e-5).any():
        unit.assumed("a cost curve is raised until it is convex, as in the package")
    costs[:, 1:] += np.cumsum(raised * widths - np.where(widths > 0, 0, np.diff(costs)), axis=1)
    return [
        tuple(dict(zip(mw, usd, strict=True)).items())
        for mw, usd in zip(outputs.tolist(), costs.tolist(), strict=True)
    ]


def _start_costs(unit: Element, min_down_h: float) -> Points:
    def numbers(key: str, default: float) -> list[float]:
        return unit.agreed(key, lambda version, key: version.numbers(key) if key in version else [default])

    delays, costs = numbers("Startup delays (h)", 1), numbers("Startup costs ($)", 0)
    if len(delays) != len(costs) or not delays:
        raise unit.error("Startup costs ($)", "it needs one cost for each delay, and at least one")
    steps = [(delays[0], costs[0])]
    for delay, usd in zip(delays[1:], costs[1:], strict=True):
        steps.append((delay if delay > steps[-1][0] else steps[-1][0] + 1, max(usd, steps[-1][1])))
        if steps[-1] != (delay, usd):
            unit.assumed("start-up delays and costs are raised until they rise, as in the package")
    if steps[0][0] > max(min_down_h, 1) and steps[0][1] < steps[-1][1]:
        unit.unsupported("the coldest cost for a start before the first start-up delay")
    return tuple(steps)


def _initial_state(unit: Element, min_up_h: float, p_min_mw: float) -> tuple[float, float | None]:
    if "Initial status (h)" not in unit and "Initial power (MW)" not in unit:
        unit.assumed("with no initial state, a unit starts on, free to stop, at any output")
        return max(min_up_h, 1), None
    initial_h = unit.number("Initial status (h)", least=-math.inf)
    initial_mw = unit.number("Initial power (MW)")
    if initial_h < 0 and initial_mw <= 1e-3:
        return initial_h, 0.0
    if initial_h > 0 and initial_mw < p_min_mw:
        unit.assumed("an initial power is raised to the minimum output, as in the package")
        return initial_h, p_min_mw
    return initial_h, initial_mw


def _forced_status(unit: Element) -> Floats:
    must_run, status = unit.switches("Must run?", default=0), unit.switches("Commitment status")
    if ((must_run == 1) & (status == 0)).any():
        raise unit.error("Commitment status", "it is false in an hour in which the unit must run")
    return np.where(must_run == 1, 1.0, status)


def _add_reserves(assembly: Assembly, reserves: list[Element], thermal: dict[str, Element]) -> None:
    known = {reserve.name for reserve in reserves}
    eligibility = {
        name: unit.agreed(
            "Reserve eligibility", lambda version, key: version.references(key, known, "reserve")
        )
        for name, unit in thermal.items()
    }
    for reserve in reserves:
        amount_mw, reserve_type = reserve.hourly("Amount (MW)", least=0), reserve.text("Type").lower()
        if "Parent" in reserve:
            reserve.unsupported("a reserve that counts toward a Parent")
        if reserve_type == "spinning":
            holders = [name for name, held in eligibility.items() if reserve.name in held]
            price = reserve.number("Shortfall penalty ($/MW)", default=-1, least=-math.inf)
            _add_product(assembly, reserve.name, amount_mw, price, holders)
        elif amount_mw.any():
            flexible = ", which is flexible ramp" if "flexiramp" in reserve_type else ""
            reserve.unsupported(f"reserve of the type {quoted(reserve_type)}{flexible}")


def _add_old_reserves(
    assembly: Assembly, reserves: Element, parameters: Element, thermal: dict[str, Element]
) -> None:
    for key in _OLD_RESERVES[1:]:
        if reserves.hourly(key, default=0).any():
            assembly.log.unsupported(f"flexible ramp, {key}")
    # Version 0.2 lets a unit provide reserve unless told otherwise. Later versions ask for a true.
    key = "Provides spinning reserves?"
    is_opt_in = "Version" in parameters and any(
        unit.switches(key, default=0).any() for unit in thermal.values()
    )
    provides = {name: unit.switches(key, default=not is_opt_in) for name, unit in thermal.items()}
    for name in (name for name, unit in thermal.items() if key not in unit):
        assembly.log.assumed(f"a unit with no {key} holds {'none' if is_opt_in else 'them'}", name)
    for name in (name for name, hours in provides.items() if np.ptp(hours)):
        assembly.log.unsupported("a unit that provides spinning reserves in some hours only", name)
    price = parameters.number("Reserve shortfall penalty ($/MW)", default=-1, least=-math.inf)
    holders = [name for name, hours in provides.items() if hours.any()]
    _add_product(assembly, "r1", reserves.hourly(_OLD_RESERVE, default=0, least=0), price, holders)


def _add_product(assembly: Assembly, name: str, amount_mw: Floats, price: float, holders: list[str]) -> None:
    """Adds a spinning reserve. A negative price allows no shortfall."""
    if not amount_mw.any():
        return
    if not holders:
        assembly.log.unsupported("a reserve that no unit may hold", name)
        return
    units, eligible = assembly.records["generators"], set(holders)
    for unit in units:
        if (
            unit.name in eligible
            and min(unit.ramp_down_mw + unit.p_min_mw, unit.shutdown_ramp_mw) < unit.p_max_mw
        ):
            assembly.log.assumed(
                "reserve is bounded by the shut-down limit and not by the ramp-down limit, "
                "unlike in the package's default formulation",
                unit.name,
            )
    assembly.add(
        "reserve_products",
        name,
        requirement_mw=amount_mw,
        eligible=tuple(holders) if len(holders) < len(units) else (),
        shortfall_usd_per_mwh=price if price >= 0 else None,
    )
