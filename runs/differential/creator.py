"""A scenario creator that changes the model in the ways that the case's description lists."""

from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from scenario_creators import scuc
from sppy_isone import Case


def scenario_creator(name: str, case: Case, **options: Any) -> pyo.ConcreteModel:
    model = scuc.scenario_creator(name, case, **options)
    for change in case.description.split():
        CHANGES[change](model, int(name.removeprefix("scen")))
    return model


def _add_supply(model: Any, name: str, most_mw: Any, usd_per_mwh: float) -> Any:
    """A further source of power in the first zone."""
    supply_mw, zone = pyo.Var(model.hours, bounds=(0, 100)), model.zones.first()
    model.add_component(f"{name}_mw", supply_mw)
    model.add_component(
        f"{name}_limit", pyo.Constraint(model.hours, rule=lambda _, t: supply_mw[t] <= most_mw)
    )
    for hour in model.hours:
        balance = model.power_balance[zone, hour]
        balance.set_value(balance.body + supply_mw[hour] == balance.upper)
    model.total_usd.expr += usd_per_mwh * sum(supply_mw.values())
    return supply_mw


def _first_stage_capacity(name: str, domain: Any, most: int, mw_each: float, usd_each: float) -> Any:
    def add(model: Any, _: int) -> None:
        bought = pyo.Var(domain=domain, bounds=(0, most))
        model.add_component(name, bought)
        _add_supply(model, name, mw_each * bought, 30)
        model.total_usd.expr += usd_each * bought
        model._mpisppy_node_list[0].nonant_vardata_list.append(bought)

    return add


def _recourse_binary(model: Any, scenario: int) -> None:
    model.called = pyo.Var(domain=pyo.Binary)
    _add_supply(model, "called", 45 * model.called, 10 + 20 * scenario)
    model.total_usd.expr += 2500 * model.called


def _energy_cap(model: Any, scenario: int) -> None:
    unit, most_mwh = model.units.last(), (15 + 10 * scenario) * len(model.hours)
    model.excess_mwh = pyo.Var(bounds=(0, None))
    used_mwh = sum(model.output_mw[unit, hour] for hour in model.hours)
    model.energy_cap = pyo.Constraint(expr=used_mwh - model.excess_mwh <= most_mwh)
    model.total_usd.expr += 60 * model.excess_mwh


def _one_crew(model: Any, _: int) -> None:
    *_, one, other = model.units
    last = model.hours.last()
    model.one_crew = pyo.Constraint(expr=model.on[one, last] + model.on[other, last] <= 1)


def _subsidy(model: Any, scenario: int) -> None:
    """It makes costs negative, and the first stage's differ by scenario."""
    model.total_usd.expr -= 40_000 + 300 * scenario * model.on[model.units.last(), 2]


def _swapped_balance(model: Any, _: int) -> None:
    for balance in model.power_balance.values():
        balance.set_value(-balance.body == -balance.upper)


CHANGES: dict[str, Callable[[Any, int], None]] = {
    "binary": _first_stage_capacity("contract", pyo.Binary, 1, 70, 4000),
    "integer": _first_stage_capacity("modules", pyo.Integers, 4, 17, 900),
    "continuous": _first_stage_capacity("option", pyo.Reals, 50, 1, 110),
    "recourse_binary": _recourse_binary,
    "energy_cap": _energy_cap,
    "one_crew": _one_crew,
    "subsidy": _subsidy,
    "swapped_balance": _swapped_balance,
}
