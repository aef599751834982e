"""A case's summary, and notes on what in it is allowed but may surprise."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from sppy_isone.notices import listing
from sppy_isone.sources.inspection.data_files import totals
from sppy_isone.sources.inspection.finding import Finding
from sppy_isone.system.case import Case, Floats, Scenario
from sppy_isone.system.equipment import KINDS, Generator
from sppy_isone.system.equipment.generator_rules import stuck_units
from sppy_isone.system.history import date_of, paired_series
from sppy_isone.system.history_rules import as_scenarios


def describe_case(case: Case, kind: str = "case folder") -> Finding:
    notes = [*_unit_notes(case), *_balance_notes(case), *_other_notes(case)]
    if case.history:
        notes += (f"in the history, {note}" for note in _balance_notes(as_scenarios(case)))
    return Finding(kind, tuple(_facts(case)), tuple(notes))


def _facts(case: Case) -> Iterator[str]:
    yield ": ".join(filter(None, (case.name, case.description)))
    yield f"{len(case.zones)} zone(s) ({listing(case.zones)}) and {len(case.lines)} line(s)"
    yield f"{len(case.generators)} unit(s), {sum(unit.p_max_mw for unit in case.generators):,.1f} MW"
    if case.generators:
        yield f"MW by fuel: {totals((unit.fuel, unit.p_max_mw) for unit in case.generators)}"
    others = (kind for table, kind in KINDS.items() if table not in ("generators", "lines"))
    if counts := [
        f"{len(records)} {kind.noun}(s)" for kind in others if (records := case.records(kind.table))
    ]:
        yield ", ".join(counts)
    yield f"{len(case.scenarios)} scenario(s) of {case.days} day(s), each of {case.hours_per_day} hours"
    expected = case.expected().scenarios[0]
    load_mw, wind_mw = (series.sum(axis=0).mean() for series in (expected.load_mw, expected.wind_mw))
    means = [f"mean load {load_mw:,.1f} MW"]
    if wind_mw or not case.plants:
        means.append(f"mean wind {wind_mw:,.1f} MW")
    if case.plants:
        plants_mw = case.values("plants", "p_max_mw", expected).sum(axis=0).mean()
        means.append(f"mean available from plants {plants_mw:,.1f} MW")
    yield ", ".join(means)
    yield f"peak net load {case.peak_net_load_mw:,.1f} MW"
    if case.history:
        days, series = case.history.hours // case.hours_per_day, paired_series(case)
        real = sum(not np.all(case.history.missing.get(key, False)) for key in series)
        span = f"from {case.history.start} to {date_of(case, days - 1)}"
        yield f"a history {span}: forecasts of {len(series)} series, and actuals of {real}"
    if case.wind_penetration_percent is not None:
        yield f"annual wind penetration {case.wind_penetration_percent:g}%"


def _unit_notes(case: Case) -> Iterator[str]:
    for names, cause in stuck_units(case):
        yield f"{len(names)} unit(s) {cause.partition(';')[0]}: {listing(names)}"
    rules: dict[str, Callable[[Generator], bool]] = {
        "cannot start on day 1, since the minimum down time lasts through it": (
            lambda unit: not unit.initially_on and unit.min_down_h + unit.initial_h > case.hours_per_day - 1
        ),
        "have no capacity": lambda unit: unit.p_max_mw == 0,
    }
    for cause, applies in rules.items():
        if names := [unit.name for unit in case.generators if applies(unit)]:
            yield f"{len(names)} unit(s) {cause}: {listing(names)}"


def _balance_notes(case: Case) -> Iterator[str]:
    peak_mw = max(_beyond_capacity_mw(case, scenario).sum(axis=0).max() for scenario in case.scenarios)
    if peak_mw > 0:
        yield f"peak net load is {peak_mw:,.1f} MW above all capacity"
    else:
        import_mw = dict.fromkeys(case.zones, 0.0)
        for line in case.lines:
            import_mw[line.from_zone] += line.limit_mw
            import_mw[line.to_zone] += line.limit_mw
        for link in case.links:
            import_mw[link.from_zone] += max(-link.min_mw, 0)
            import_mw[link.to_zone] += max(link.max_mw, 0) * link.efficiency
        peaks_mw = np.max([_beyond_capacity_mw(case, s).max(axis=1) for s in case.scenarios], axis=0)
        if short := [zone for zone, mw in zip(case.zones, peaks_mw, strict=True) if mw > import_mw[zone]]:
            yield f"peak net load is above what the zone's units and lines can supply in {listing(short)}"
    if surplus := [scenario.name for scenario in case.scenarios if _has_surplus(scenario)]:
        yield f"wind that must be taken exceeds the whole load in some hour of {listing(surplus, 4)}"


def _beyond_capacity_mw(case: Case, scenario: Scenario) -> Floats:
    """Net load less the most that the zone's units, plants and stores can give, by [zone, hour]."""
    beyond_mw, rows = scenario.net_load_mw.astype(float), case.rows("zones")
    for kind, records in case.suppliers():
        for record in records:  # `case.values` would hold every record for every hour of a history.
            key, mw = (kind.table, record.name, kind.capacity_column), getattr(record, kind.capacity_column)
            for series in (hourly[key] for hourly in (case.hourly, scenario.hourly) if key in hourly):
                mw = np.where(np.isnan(series), mw, series)
            beyond_mw[rows[record.zone]] -= mw
    return beyond_mw


def _has_surplus(scenario: Scenario) -> bool:
    curtailable_mw = 0 if scenario.curtailable_mw is None else scenario.curtailable_mw
    return bool((scenario.net_load_mw + curtailable_mw).sum(axis=0).min() < 0)


def _other_notes(case: Case) -> Iterator[str]:
    place = case.rows("zones")
    branches = (*case.records("lines"), *case.records("links"))
    ends = np.array([(place[b.from_zone], place[b.to_zone]) for b in branches], dtype=int).reshape(-1, 2)
    _, island = connected_components(
        coo_array((np.ones(len(ends)), tuple(ends.T)), (len(place),) * 2), directed=False
    )
    if cut_off := [zone for zone in case.zones if island[place[zone]] != island[0]]:
        yield f"no line connects {listing(cut_off)} with {case.zones[0]}"
    if unweighted := [scenario.name for scenario in case.scenarios if scenario.probability == 0]:
        yield f"probability 0, so no weight in any cost: {listing(unweighted)}"
