"""Assembles one scenario's unit-commitment model from its named parts."""

import pyomo.environ as pyo

from sppy_isone.errors import InputError
from sppy_isone.model import paper, tight
from sppy_isone.model.inputs import add_inputs
from sppy_isone.model.network import add_network
from sppy_isone.model.production import add_production
from sppy_isone.model.reserve import add_reserve, add_spinning_reserve
from sppy_isone.model.unit_terms import unit_terms
from sppy_isone.system.case import Case, Scenario

FORMULATIONS = {"tight": tight, "paper": paper}


def build_model(
    day: Case, scenario: Scenario, formulation: str = "tight", reserve_mw: float | None = None
) -> pyo.ConcreteModel:
    """Equations (2)-(27) for one scenario of a one-day case, and (29) if `reserve_mw` is given.

    `model.follows_on` lists the first-stage variables that the statuses `model.on` determine.
    """
    if formulation not in FORMULATIONS:
        raise InputError(f"unknown formulation {formulation!r}; choose from {', '.join(FORMULATIONS)}")
    m = pyo.ConcreteModel(name=scenario.name)
    _add_sets(m, day)
    add_inputs(m, day, scenario, reserve_mw)
    m.on = pyo.Var(m.units, m.hours, within=pyo.Binary)
    add_production(m)
    FORMULATIONS[formulation].add_units(
        m, day, with_reserve=reserve_mw is not None or bool(day.spinning_reserve_mw)
    )
    add_network(m, day)
    if reserve_mw is not None:
        add_reserve(m)
    if day.spinning_reserve_mw:
        add_spinning_reserve(m)
    _add_objective(m)
    return m


def _add_sets(m: pyo.ConcreteModel, day: Case) -> None:
    m.terms = {unit.name: unit_terms(unit, day.cost_segments) for unit in day.generators}
    m.hours = pyo.Set(initialize=range(1, day.hours + 1))
    m.zones = pyo.Set(initialize=day.zones)
    m.lines = pyo.Set(initialize=[line.name for line in day.lines], dimen=1)
    m.units = pyo.Set(initialize=list(m.terms), dimen=1)
    m.segments = pyo.Set(
        initialize=[(g, k) for g in m.units for k in range(len(m.terms[g].segments))], dimen=2
    )
    m.cold_steps = pyo.Set(
        initialize=[(g, k) for g in m.units for k in range(len(m.terms[g].cold_steps))], dimen=2
    )


def _add_objective(m: pyo.ConcreteModel) -> None:
    """One scenario's share of (2), which is (28) for the expected scenario."""
    m.no_load_usd = pyo.Expression(expr=sum(m.terms[g].no_load_usd_per_h * on for (g, _), on in m.on.items()))
    m.first_stage_usd = pyo.Expression(expr=m.start_up_usd + m.no_load_usd + m.shutdown_usd)
    m.total_usd = pyo.Objective(expr=m.first_stage_usd + m.dispatch_usd + m.penalty_usd - m.bid_value_usd)
