"""UnitCommitment.jl's JSON (github.com/ANL-CEEESA/UnitCommitment.jl). One file is one scenario."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.files import is_unread_packing, readable
from sppy_isone.importers.json_fields import Fields, has_keys, read_json
from sppy_isone.importers.log import ImportLog
from sppy_isone.importers.unitcommitment_jl.generators import add_generators
from sppy_isone.importers.unitcommitment_jl.scenario_files import Element, scenario_paths
from sppy_isone.system.case import Case
from sppy_isone.tables.spelling import tidy

_BALANCE_USD_PER_MWH = 1000.0
_OVERLOAD_USD_PER_MWH = 5000.0
"""The package's default penalties."""
_SECTIONS = {
    "Buses": limits.MAX_ZONES,
    "Generators": limits.MAX_UNITS,
    "Storage units": limits.MAX_UNITS,
    "Price-sensitive loads": limits.MAX_UNITS,
    "Transmission lines": limits.MAX_LINES,
    "Contingencies": limits.MAX_LINES,
}
_LATER_SECTIONS = ("Branches", "Interfaces", "Shunt devices", "Virtual transactions")


def looks_like(path: Path) -> bool:
    files = (file for file in scenario_paths(path) if not is_unread_packing(file))
    return any(has_keys(file, "Parameters", "Buses") for file in files)


def convert(path: Path, log: ImportLog) -> Case:
    files, hours = _read_files(path, log)
    root = Element("", files, hours, log)
    parameters, buses = root.child("Parameters"), root.section("Buses")
    if not buses:
        raise files[0].error("Buses", "there are none")
    assembly = Assembly([bus.name for bus in buses], hours, _probabilities(parameters.versions, log), log)
    for bus in buses:
        assembly.load_mw[bus.name] += bus.hourly("Load (MW)")
        # The package may curtail a bus's own load, of either sign, and has no other slack.
        shed_mw, surplus_mw = (np.maximum(sign * assembly.load_mw[bus.name], 0) for sign in (1, -1))
        assembly.add("slack_limits", bus.name, max_shed_mw=shed_mw, max_surplus_mw=surplus_mw)
    add_generators(assembly, root, parameters)
    for store in root.section("Storage units"):
        _add_store(assembly, store)
    for load in root.section("Price-sensitive loads"):
        _add_flexible_load(assembly, load)
    _add_lines(assembly, root)
    penalty = parameters.hourly("Power balance penalty ($/MW)", _BALANCE_USD_PER_MWH)
    if np.ptp(penalty):
        log.unsupported("a Power balance penalty ($/MW) that varies")
    for file in files:
        for key in filter(file.raw, _LATER_SECTIONS):
            log.unsupported("a section that came after version 0.4", key)
        file.note_spare_keys("Version")
    if penalty.max() < 0:
        log.assumed("a negative Power balance penalty ($/MW) is a hard balance, as in version 0.5")
        return replace(assembly.case(_BALANCE_USD_PER_MWH), hard_balance=True)
    return assembly.case(float(penalty.max()))


def _read_files(path: Path, log: ImportLog) -> tuple[list[Fields], int]:
    paths = scenario_paths(path)
    limits.require_at_most(len(paths), limits.MAX_SCENARIOS, "scenarios", path)
    files: list[Fields] = []
    horizons = []
    for file in (read_json(readable(own), log) for own in paths):
        if path.is_dir() and not any(key in file for key in ("Parameters", "Buses", "Generators")):
            log.spare("files that are no scenario", [Path(file.source).name])
            continue
        horizons.append(hours := _hours(file.child("Parameters")))
        if hours != horizons[0]:
            cause = f"it has {hours} time steps and {files[0].source} has {horizons[0]}"
            raise file.error("Parameters", f"{cause}, so they are not scenarios of one system")
        counts = {key: len(file.members(key)) for key in _SECTIONS}
        for key, most in _SECTIONS.items():
            limits.require_at_most(counts[key], most, key.lower(), file.source)
        limits.require_at_most(
            sum(counts.values()) * hours * len(paths), limits.MAX_CELLS, "hours of elements", path
        )
        files.append(file)
    if not files:
        raise InputError(f"{path}: no file here has Parameters and Buses at its top level")
    return files, horizons[0]


def _hours(parameters: Fields) -> int:
    """The number of time steps."""
    minutes_in = {"Time horizon (min)": 1, "Time horizon (h)": 60, "Time (h)": 60}
    key = next((key for key in minutes_in if key in parameters), "Time horizon (h)")
    step_min = parameters.number("Time step (min)", least=1, default=60)
    steps = parameters.number(key) * minutes_in[key] / step_min
    if not steps.is_integer() or not 1 <= steps <= limits.MAX_HOURS:
        raise parameters.error(
            key, f"{steps:g} time steps is not a whole number from 1 to {limits.MAX_HOURS:,}"
        )
    if step_min != 60:
        parameters.unsupported(f"a Time step (min) of {step_min:g}, as each step becomes an hour")
    return int(steps)


def _probabilities(parameters: list[Fields], log: ImportLog) -> dict[str, float]:
    names = [tidy(own.text("Scenario name", "")) for own in parameters]
    if not all(names) or len(set(names)) < len(names):
        stems = [re.sub(r"\.json(\.gz)?$", "", Path(own.source).name, flags=re.I) for own in parameters]
        if len(names) == 1:
            names = ["s1"]
        elif len(set(stems)) == len(stems):
            names = stems
        else:
            names = [Path(own.source).name for own in parameters]
    weights = [own.number("Scenario weight", default=1) for own in parameters]
    if not (total := math.fsum(weights)):
        raise parameters[0].error("Scenario weight", "the scenarios' weights sum to 0")
    if len(weights) > 1 and any("Scenario weight" not in own for own in parameters):
        log.assumed("a scenario with no weight has a weight of 1")
    return {name: weight / total for name, weight in zip(names, weights, strict=True)}


def _add_flexible_load(assembly: Assembly, load: Element) -> None:
    bus = load.bus("Bus", assembly.load_mw)
    mw, price = load.hourly("Demand (MW)", least=0), load.hourly("Revenue ($/MW)")
    if (mw == mw[0]).all() and (price == price[0]).all():
        assembly.add_bids(bus, mw[0], price[0])
    else:
        assembly.add_flexible_load(load.name, bus, mw, price)
        load.assumed("price-sensitive load that is uncertain is a plant with negative output")


def _add_lines(assembly: Assembly, root: Element) -> None:
    lines = root.section("Transmission lines")
    known, lost = {line.name for line in lines}, set()
    is_secured = any("Emergency flow limit (MW)" in line for line in lines)
    for outage in root.section("Contingencies"):
        affected = outage.agreed(
            "Affected lines", lambda version, key: version.references(key, known, "line")
        )
        if any(v.raw(key) for v in outage.versions for key in ("Affected units", "Affected generators")):
            outage.unsupported("a contingency of generators")
        elif len(affected) == 1:
            lost.update(affected)
        elif affected and is_secured:
            outage.unsupported("a contingency of several lines")
    for line in lines:
        _add_line(assembly, line, lost)
    if not lines:
        assembly.join_zones()


def _add_line(assembly: Assembly, line: Element, lost: set[str]) -> None:
    line.refuse_investment()
    if not (susceptance := line.number("Susceptance (S)", least=-math.inf)):
        raise line.error("Susceptance (S)", "it is 0")
    normal_mw, emergency_mw = (
        line.hourly_limit(f"{kind} flow limit (MW)", math.inf) for kind in ("Normal", "Emergency")
    )
    has_normal, has_emergency = np.isfinite(normal_mw).any(), bool(lost) and np.isfinite(emergency_mw).any()
    price = line.hourly("Flow limit penalty ($/MW)", _OVERLOAD_USD_PER_MWH, least=0)
    if has_normal and has_emergency:
        line.assumed(
            "flow beyond the normal and the emergency limit pays twice; the package charges the larger"
        )
    assembly.add_line(
        line.name,
        [line.bus(key, assembly.load_mw) for key in ("Source bus", "Target bus")],
        reactance_pu=1 / susceptance,
        limit_mw=normal_mw,
        overload_usd_per_mwh=price if has_normal else None,
        contingency=line.name in lost,
        emergency_limit_mw=emergency_mw if lost else None,
        emergency_overload_usd_per_mwh=price if has_emergency else None,
    )


def _add_store(assembly: Assembly, store: Element) -> None:
    store.refuse_investment()
    for key in ("Minimum charge rate (MW)", "Minimum discharge rate (MW)"):
        if store.hourly(key, default=0).any():
            store.unsupported(f"storage with a {key}")
    charging, discharging = store.hourly("Charge efficiency", 1), store.hourly("Discharge efficiency", 1)
    charge_usd, discharge_usd = store.hourly("Charge cost ($/MW)"), store.hourly("Discharge cost ($/MW)")
    # With no losses and no reward, nothing is gained by doing both at once.
    may_gain = (charging * discharging < 1) | (charge_usd + discharge_usd < 0)
    if (may_gain & (store.switches("Allow simultaneous charging and discharging", default=1) == 0)).any():
        store.unsupported("a ban on simultaneous charging and discharging")
    least_mwh = store.hourly("Minimum level (MWh)", 0, least=0)
    most_mwh = store.hourly_limit("Maximum level (MWh)")
    last_mwh = store.hourly_limit("Last period maximum level (MWh)", math.inf)
    most_mwh[:, -1] = np.minimum(most_mwh, last_mwh)[:, -1]
    initial_mwh = store.number("Initial level (MWh)", default=0)
    assembly.add(
        "stores",
        store.name,
        {"max_mwh": max(float(most_mwh.max()), initial_mwh)},
        zone=store.bus("Bus", assembly.load_mw),
        fuel="storage",
        max_charge_mw=store.hourly_limit("Maximum charge rate (MW)"),
        max_discharge_mw=store.hourly_limit("Maximum discharge rate (MW)"),
        max_mwh=most_mwh,
        min_mwh=least_mwh,
        initial_mwh=initial_mwh,
        end_mwh=store.number("Last period minimum level (MWh)", default=0),
        charge_efficiency=charging,
        discharge_efficiency=discharging,
        loss_per_h=store.hourly("Loss factor", default=0),
        charge_usd_per_mwh=charge_usd,
        discharge_usd_per_mwh=discharge_usd,
    )
