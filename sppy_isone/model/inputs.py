"""The numbers that change between scenarios and days, held in the model as fixed variables.

They appear only on their own, never times a decision. So the compiled matrices of one model serve
every scenario and day of its system, with new bounds and right-hand sides.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sppy_isone.model import initial_state
from sppy_isone.model.unit_terms import fleet_terms
from sppy_isone.system.arrays import Reserve
from sppy_isone.system.case import Case, Floats, Hourly, HourlyKey, Scenario
from sppy_isone.system.equipment import KINDS


def structure(day: Case) -> tuple[Any, ...]:
    """What must be equal in two days for their tight models to differ in inputs alone."""
    equipment = []
    for table, kind in KINDS.items():
        carried = [name for name, column in kind.columns.items() if column.is_carried]
        records = day.records(table)
        # Whether a carried value is known can shape the rows; the value itself cannot.
        blanked = (replace(r, **{name: getattr(r, name) is None for name in carried}) for r in records)
        equipment.append(tuple(blanked) if carried else records)
    steps = (day.hours, day.timeline.step_minutes)
    settings = (steps, day.base_mva, day.penalty_usd_per_mwh, day.cost_segments, day.hard_balance)
    optional = (bool(day.spinning_reserve_mw), day.has_curtailable_wind, day.angle_bounds, day.hourly_keys)
    hourly = (_coefficients(day.hourly), _coefficients(day.scenarios[0].hourly))
    return *equipment, day.zones, settings, optional, hourly


def scenarios_differ_in_inputs_alone(day: Case) -> bool:
    return len({_coefficients(scenario.hourly) for scenario in day.scenarios}) == 1


def _coefficients(hourly: Hourly) -> frozenset[tuple[HourlyKey, bytes]]:
    """The values by hour that are compiled into the matrices."""
    return frozenset(
        (key, np.asarray(series, dtype=float).tobytes())
        for key, series in hourly.items()
        if not KINDS[key[0]].columns[key[2]].is_input
    )


def input_name(table: str, column: str) -> str:
    return f"{table}_{column}"


def scenario_inputs(day: Case, scenario: Scenario) -> dict[str, Floats]:
    values = {"net_load_mw": scenario.net_load_mw, "curtailable_mw": scenario.most_curtailed_mw}
    for table, column, rows in _hourly_inputs(day):
        values[input_name(table, column)] = day.values(table, column, scenario)[rows]
    return values


def day_inputs(day: Case, reserve_mw: Reserve | None) -> dict[str, Floats]:
    terms = fleet_terms(day)
    held_on, held_off = initial_state.held_statuses(day, terms)
    ranges_mw = [initial_state.initial_range_mw(unit) for unit in day.generators]
    values: dict[str, Any] = {
        "on": [unit.initially_on for unit in day.generators],
        "lowest_mw": [low for low, _ in ranges_mw],
        "highest_mw": [high for _, high in ranges_mw],
        "held_on": held_on,
        "held_off": held_off,
        "still_warm": [
            initial_state.still_warm(unit, cold, day.timeline)
            for unit in day.generators
            for cold in terms[unit.name].cold_steps
        ],
        "reserve_mw": np.broadcast_to(reserve_mw or 0.0, day.hours),
        "spinning_reserve_mw": day.spinning_reserve_mw or np.zeros(day.hours),
    }
    for table, column in _carried_inputs():
        values[input_name(table, column)] = [getattr(record, column) or 0.0 for record in day.records(table)]
    return {name: np.array(value, dtype=float) for name, value in values.items()}


def add_inputs(m: pyo.ConcreteModel, day: Case, scenario: Scenario, reserve_mw: Reserve | None) -> None:
    m.inputs = pyo.Block()
    m.inputs.net_load_mw = pyo.Var(m.zones, m.hours)
    m.inputs.curtailable_mw = pyo.Var(m.zones, m.hours)
    m.inputs.on = pyo.Var(m.units, doc="Status in hour 0")
    m.inputs.lowest_mw = pyo.Var(m.units, doc="Output in hour 0, or the least that it may have been")
    m.inputs.highest_mw = pyo.Var(m.units, doc="Output in hour 0, or the most that it may have been")
    m.inputs.held_on = pyo.Var(m.units, m.hours)
    m.inputs.held_off = pyo.Var(m.units, m.hours)
    m.inputs.still_warm = pyo.Var(m.cold_steps, m.hours)
    m.inputs.reserve_mw = pyo.Var(m.hours)
    m.inputs.spinning_reserve_mw = pyo.Var(m.hours)
    for table, column, rows in _hourly_inputs(day):
        varying = [day.records(table)[row].name for row in rows]
        m.inputs.add_component(input_name(table, column), pyo.Var(varying, m.hours))
    for table, column in _carried_inputs():
        m.inputs.add_component(input_name(table, column), pyo.Var(m.component(table)))
    for name, values in (day_inputs(day, reserve_mw) | scenario_inputs(day, scenario)).items():
        for variable, value in zip(m.inputs.component(name).values(), values.ravel().tolist(), strict=True):
            variable.fix(value, skip_validation=True)


def _hourly_inputs(day: Case) -> Iterator[tuple[str, str, list[int]]]:
    """Each declared input that varies on this day, with the rows of the records in which it does."""
    varying: dict[tuple[str, str], list[int]] = {}
    for table, name, column in day.hourly_keys:
        # A unit's inputs reach the model through `held_on` and `held_off`.
        if KINDS[table].columns[column].is_input and table != "generators":
            varying.setdefault((table, column), []).append(day.rows(table)[name])
    return ((table, column, sorted(rows)) for (table, column), rows in sorted(varying.items()))


def _carried_inputs() -> list[tuple[str, str]]:
    return [
        (table, name)
        for table, kind in KINDS.items()
        for name, column in kind.columns.items()
        if column.is_carried and column.is_input
    ]
