"""The numbers that change between scenarios and days, held in the model as fixed variables.

They appear only on their own, never times a decision. So the compiled matrices of one model serve
every scenario and day of its system, with new bounds and right-hand sides.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sppy_isone.model import initial_state
from sppy_isone.model.unit_terms import UnitTerms
from sppy_isone.system.case import Case, Floats, Scenario


def structure(day: Case) -> tuple[Any, ...]:
    """What must be equal in two days for their tight models to differ in inputs alone."""
    units = tuple(replace(unit, initial_h=1, initial_mw=0) for unit in day.generators)
    settings = (day.hours, day.base_mva, day.penalty_usd_per_mwh, day.cost_segments, day.hard_balance)
    optional = (day.demand_bids, bool(day.spinning_reserve_mw), has_curtailable(day))
    return units, day.zones, day.lines, settings, optional


def has_curtailable(day: Case) -> bool:
    return any(scenario.curtailable_mw is not None for scenario in day.scenarios)


def scenario_inputs(scenario: Scenario) -> dict[str, Floats]:
    curtailable = (
        np.zeros_like(scenario.load_mw) if scenario.curtailable_mw is None else scenario.curtailable_mw
    )
    return {"net_load_mw": scenario.net_load_mw, "curtailable_mw": curtailable}


def day_inputs(day: Case, terms: dict[str, UnitTerms], reserve_mw: float | None) -> dict[str, Floats]:
    hours = np.arange(1, day.hours + 1)
    held_on, held_off, still_warm = [], [], []
    for unit in day.generators:
        own = terms[unit.name]
        off = hours <= initial_state.hours_to_serve_off(unit)
        on = hours <= max(initial_state.hours_to_serve_on(unit), initial_state.hours_to_reach_stop(unit, own))
        held_on.append(on | unit.must_run | (~off & day.free_units_on & own.is_free))
        held_off.append(off)
        still_warm += [
            initial_state.is_still_warm(unit, step, hour)
            for step in own.cold_steps
            for hour in hours.tolist()
        ]
    values: dict[str, Any] = {
        "on": [unit.initially_on for unit in day.generators],
        "output_mw": [unit.initial_mw for unit in day.generators],
        "held_on": held_on,
        "held_off": held_off,
        "still_warm": still_warm,
        "reserve_mw": [reserve_mw or 0.0],
        "spinning_reserve_mw": day.spinning_reserve_mw or np.zeros(day.hours),
    }
    return {name: np.array(value, dtype=float) for name, value in values.items()}


def add_inputs(m: pyo.ConcreteModel, day: Case, scenario: Scenario, reserve_mw: float | None) -> None:
    m.inputs = pyo.Block()
    m.inputs.net_load_mw = pyo.Var(m.zones, m.hours)
    m.inputs.curtailable_mw = pyo.Var(m.zones, m.hours)
    m.inputs.on = pyo.Var(m.units, doc="Status in hour 0")
    m.inputs.output_mw = pyo.Var(m.units, doc="Output in hour 0")
    m.inputs.held_on = pyo.Var(m.units, m.hours)
    m.inputs.held_off = pyo.Var(m.units, m.hours)
    m.inputs.still_warm = pyo.Var(m.cold_steps, m.hours)
    m.inputs.reserve_mw = pyo.Var()
    m.inputs.spinning_reserve_mw = pyo.Var(m.hours)
    for name, values in (day_inputs(day, m.terms, reserve_mw) | scenario_inputs(scenario)).items():
        for variable, value in zip(m.inputs.component(name).values(), values.ravel().tolist(), strict=True):
            variable.fix(value, skip_validation=True)
