"""A case's summary, and notes on what in it is allowed but may surprise."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from sppy_isone.notices import listing
from sppy_isone.sources.inspection.data_files import totals
from sppy_isone.sources.inspection.finding import Finding
from sppy_isone.system.case import Case, Scenario
from sppy_isone.system.equipment import KINDS, Generator
from sppy_isone.system.history import date_of, paired_series


def describe_case(case: Case, kind: str = "case folder") -> Finding:
    return Finding(
        kind, tuple(_facts(case)), (*_unit_notes(case), *_balance_notes(case), *_other_notes(case))
    )


def _facts(case: Case) -> Iterator[str]:
    yield ": ".join(filter(None, (case.name, case.description)))
    yield f"{len(case.zones)} zone(s) ({listing(case.zones)}) and {len(case.lines)} line(s)"
    yield f"{len(case.generators)} unit(s), {sum(unit.p_max_mw for unit in case.generators):,.1f} MW"
    yield f"MW by fuel: {totals((unit.fuel, unit.p_max_mw) for unit in case.generators)}"
    others = (kind for table, kind in KINDS.items() if table not in ("generators", "lines"))
    if counts := [
        f"{len(records)} {kind.noun}(s)" for kind in others if (records := case.records(kind.table))
    ]:
        yield ", ".join(counts)
    yield f"{len(case.scenarios)} scenario(s) of {case.days} day(s), each of {case.hours_per_day} hours"
    expected = case.expected().scenarios[0]
    load_mw, wind_mw = (series.sum(axis=0).mean() for series in (expected.load_mw, expected.wind_mw))
    yield f"mean load {load_mw:,.1f} MW, mean wind {wind_mw:,.1f} MW"
    yield f"peak net load {case.peak_net_load_mw:,.1f} MW"
    if case.history:
        days, series = case.history.hours // case.hours_per_day, paired_series(case)
        real = sum(not np.all(case.history.missing.get(key, False)) for key in series)
        span = f"from {case.history.start} to {date_of(case, days - 1)}"
        yield f"a history {span}: forecasts of {len(series)} series, and actuals of {real}"
    if case.wind_penetration_percent is not None:
        yield f"annual wind penetration {case.wind_penetration_percent:g}%"


def _unit_notes(case: Case) -> Iterator[str]:
    rules: dict[str, Callable[[Generator], bool]] = {
        "can never start, since the start-up ramp is below the minimum output": (
            lambda unit: unit.startup_ramp_mw < unit.p_min_mw
        ),
        "can never stop, since the shut-down ramp is below the minimum output": (
            lambda unit: unit.shutdown_ramp_mw < unit.p_min_mw
        ),
        "cannot start on day 1, since the minimum down time lasts through it": (
            lambda unit: not unit.initially_on and unit.min_down_h + unit.initial_h > case.hours_per_day - 1
        ),
        "have no capacity": lambda unit: unit.p_max_mw == 0,
    }
    for cause, applies in rules.items():
        if names := [unit.name for unit in case.generators if applies(unit)]:
            yield f"{len(names)} unit(s) {cause}: {listing(names)}"


def _balance_notes(case: Case) -> Iterator[str]:
    capacity_mw = dict.fromkeys(case.zones, 0.0)
    for unit in case.generators:
        capacity_mw[unit.zone] += unit.p_max_mw
    shortfall_mw = case.peak_net_load_mw - sum(capacity_mw.values())
    if shortfall_mw > 0:
        yield f"peak net load is {shortfall_mw:,.1f} MW above all capacity"
    else:
        for line in case.lines:
            capacity_mw[line.from_zone] += line.limit_mw
            capacity_mw[line.to_zone] += line.limit_mw
        peaks_mw = np.max([scenario.net_load_mw.max(axis=1) for scenario in case.scenarios], axis=0)
        if short := [
            zone for zone, peak_mw in zip(case.zones, peaks_mw, strict=True) if peak_mw > capacity_mw[zone]
        ]:
            yield f"peak net load is above what the zone's units and lines can supply in {listing(short)}"
    if surplus := [scenario.name for scenario in case.scenarios if _has_surplus(scenario)]:
        yield f"wind that must be taken exceeds the whole load in some hour of {listing(surplus, 4)}"


def _has_surplus(scenario: Scenario) -> bool:
    curtailable_mw = 0 if scenario.curtailable_mw is None else scenario.curtailable_mw
    return bool((scenario.net_load_mw + curtailable_mw).sum(axis=0).min() < 0)


def _other_notes(case: Case) -> Iterator[str]:
    place = {zone: index for index, zone in enumerate(case.zones)}
    ends = np.array([(place[line.from_zone], place[line.to_zone]) for line in case.lines], dtype=int).reshape(
        -1, 2
    )
    _, island = connected_components(
        coo_array((np.ones(len(ends)), tuple(ends.T)), (len(place),) * 2), directed=False
    )
    if cut_off := [zone for zone in case.zones if island[place[zone]] != island[0]]:
        yield f"no line connects {listing(cut_off)} with {case.zones[0]}"
    if unweighted := [scenario.name for scenario in case.scenarios if scenario.probability == 0]:
        yield f"probability 0, so no weight in any cost: {listing(unweighted)}"
