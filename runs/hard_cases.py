"""The cases that runs/speed.py times: each is a reference case, an import, or one of those changed."""

import csv
import tarfile
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from sppy_isone import Case, Generator, Link, Scenario, Store, import_case, read_case

PGLIB_FILES = {
    "ca-610": "ca-Scenario400_reserves_1.json.gz",
    "ferc-934": "ferc-2015-01-01_hw.json.gz",
}
_LOAD_FACTORS = (0.92, 0.96, 1.0)


def with_battery_and_link(case: Case) -> Case:
    """RTS-GMLC's own, which the `rts-*` cases leave out."""
    battery = Store(
        name="313_STORAGE_1",
        zone="313",
        max_charge_mw=50,
        max_discharge_mw=50,
        max_mwh=150,
        initial_mwh=75,
        charge_efficiency=0.85,
    )
    link = Link(name="DC1", from_zone="113", to_zone="316", min_mw=-100, max_mw=100)
    return replace(case, stores=(battery,), links=(link,))


def secured(case: Case, data: Path) -> Case:
    """Against every line's outage, with soft limits at the short-term emergency rating."""
    with open(data / "systems/rts-gmlc/SourceData/branch.csv", newline="") as file:
        rating_mw = {row["UID"]: float(row["STE Rating"]) for row in csv.DictReader(file)}
    soft = {"contingency": True, "emergency_overload_usd_per_mwh": case.penalty_usd_per_mwh / 2}
    lines = (replace(line, emergency_limit_mw=rating_mw[line.name], **soft) for line in case.lines)
    return replace(case, lines=tuple(lines))


def with_scaled_loads(case: Case) -> Case:
    (only,), share = case.scenarios, 1 / len(_LOAD_FACTORS)
    scaled = (replace(only, name=f"x{f}", probability=share, load_mw=f * only.load_mw) for f in _LOAD_FACTORS)
    return replace(case, scenarios=tuple(scaled))


def wecc(data: Path) -> Case:
    """As a format 1 case, which release 0.1.0 reads too. So its reserve is a hard one."""
    with tempfile.TemporaryDirectory() as scratch:
        with tarfile.open(data / "systems/wecc-240/1000scenarios_wind.tar.xz") as archive:
            archive.extractall(scratch, filter="data")
        case = import_case(next(Path(scratch).rglob("ScenarioStructure.dat")).parent)

    def with_fuel_price(unit: Generator) -> Generator:
        points = tuple((mw, unit.cost_factor * usd) for mw, usd in unit.cost_points)
        return replace(unit, cost_points=points, cost_factor=1.0)

    def with_wind_series(scenario: Scenario) -> Scenario:
        wind_mw = case.values("plants", "p_max_mw", scenario)
        return replace(scenario, wind_mw=wind_mw, curtailable_mw=wind_mw, hourly={})

    return replace(
        case,
        generators=tuple(map(with_fuel_price, case.generators)),
        scenarios=tuple(map(with_wind_series, case.scenarios)),
        spinning_reserve_mw=tuple(case.values("reserve_products", "requirement_mw")[0].tolist()),
        plants=(),
        reserve_products=(),
        hourly={},
        angle_bounds=True,
    )


def makers(cases: Path, data: Path) -> dict[str, Callable[[], Case]]:
    def stored(name: str) -> Callable[[], Case]:
        return lambda: read_case(cases / name)

    def pglib(file: str) -> Callable[[], Case]:
        return lambda: import_case(data / "pglib-uc" / file)

    april = stored("rts-apr")
    names = ("wind02", "wind10", "wind20", "five", "rts-jan", "rts-apr", "rts-jul", "rts-oct")
    return {
        **{name: stored(name) for name in names},
        "rts-apr-plain": april,
        "rts-apr-battery": lambda: with_battery_and_link(april()),
        "rts-apr-secure": lambda: secured(with_battery_and_link(april()), data),
        **{name: pglib(file) for name, file in PGLIB_FILES.items()},
        "ca-610-x3": lambda: with_scaled_loads(pglib("ca-2014-09-01_reserves_3.json.gz")()),
        "wecc-1000": lambda: wecc(data),
    }
