"""Assembles one scenario's unit-commitment model from its named parts."""

import importlib
import math
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.balance import add_balance
from sppy_isone.model.builder import Builder, names
from sppy_isone.model.inputs import add_inputs
from sppy_isone.model.unit_terms import fleet_terms
from sppy_isone.system.arrays import Reserve
from sppy_isone.system.case import Case, Scenario
from sppy_isone.system.equipment import KINDS


def build_model(
    day: Case, scenario: Scenario, formulation: str = "tight", reserve_mw: Reserve | None = None
) -> pyo.ConcreteModel:
    """Equations (2)-(27) for one scenario of a one-day case, and (29) if `reserve_mw` is given.

    `model.first_stage_on` lists the statuses that are decided the day before, and `model.follows_on` the
    variables that they determine.
    """
    m = pyo.ConcreteModel(name=scenario.name)
    _add_sets(m, day)
    add_inputs(m, day, scenario, reserve_mw)
    builder = Builder(m, day, scenario, formulation, reserve_mw)
    m.award_mw = pyo.Var(names(range(len(builder.providers))), m.hours, bounds=(0, None))
    for table, kind in KINDS.items():
        if kind.quantities:
            # Each kind's rules are in the module that is named after its table.
            importlib.import_module(f"{__package__}.{table}").add_rules(builder)
    add_balance(builder)
    if reserve_mw is not None:
        _add_deterministic_reserve(builder)
    _add_objective(builder)
    return m


def _add_sets(m: pyo.ConcreteModel, day: Case) -> None:
    m.terms = fleet_terms(day)
    m.hours = names(range(1, day.hours + 1))
    days = [range(first + 1, last + 1) for first, last in pairwise((0, *day.timeline.day_ends))]
    m.days = names(range(1, len(days) + 1))
    m.hours_of_day = pyo.Set(m.days, initialize=dict(enumerate(days, 1)))
    m.zones = names(day.zones)
    for table, kind in KINDS.items():
        if kind.quantities:
            m.add_component("units" if table == "generators" else table, names(day.names(table)))
    m.cold_steps = names(((g, k) for g in m.units for k in range(len(m.terms[g].cold_steps))), dimen=2)


def _add_deterministic_reserve(builder: Builder) -> None:
    """(29). What is held for reserve products does not count toward it."""

    def spare_mw(t: int) -> Any:
        net_load_mw = sum(builder.m.inputs.net_load_mw[z, t] for z in builder.m.zones)
        return sum(capacity_mw(t) for capacity_mw in builder.capacity_mw) - net_load_mw

    builder.add_system_reserve("reserve", spare_mw)


def _add_objective(builder: Builder) -> None:
    """One scenario's share of (2), which is (28) for the expected scenario."""
    m = builder.m
    for table, kind in KINDS.items():
        for cost in kind.costs:
            price = builder.value(table, cost.price_column)
            charges = ((price(*index), amount) for index, amount in m.component(cost.quantity).items())
            builder.usd_per_h[cost.account] += [
                usd * amount for usd, amount in charges if usd and not math.isnan(usd)
            ]
    for account, rates in builder.usd_per_h.items():
        m.add_component(account, pyo.Expression(expr=builder.day.timeline.step_h * sum(rates)))
    m.first_stage_usd = pyo.Expression(expr=m.start_up_usd + m.no_load_usd + m.shutdown_usd)
    m.total_usd = pyo.Objective(expr=m.first_stage_usd + m.dispatch_usd + m.penalty_usd - m.bid_value_usd)
