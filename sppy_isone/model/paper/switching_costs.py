"""Start-up and shut-down costs, equations (7)-(10) and (12)."""

from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.production import status


def add_switching_costs(m: pyo.ConcreteModel) -> None:
    m.start_up_cost = pyo.Var(m.units, m.hours, within=pyo.NonNegativeReals)
    m.shutdown_cost = pyo.Var(m.units, m.hours, within=pyo.NonNegativeReals)
    m.hot = pyo.Var(m.cold_steps, m.hours, bounds=(0, 1), doc="H, once for each start category but the last")

    @m.Constraint(m.units, m.hours)
    def start_up(m: Any, g: str, t: int) -> Any:
        """(7)"""
        terms = m.terms[g]
        saved_usd = sum(step.extra_usd * m.hot[g, k, t] for k, step in enumerate(terms.cold_steps))
        return m.start_up_cost[g, t] >= terms.cold_start_usd * (m.on[g, t] - status(m, g, t - 1)) - saved_usd

    @m.Constraint(m.cold_steps, m.hours)
    def hot_start(m: Any, g: str, k: int, t: int) -> Any:
        """(8)-(10)"""
        first = t - m.terms[g].cold_steps[k].after_steps
        recently_on = sum(status(m, g, hour) for hour in range(max(first, 0), t))
        return m.hot[g, k, t] <= recently_on + m.inputs.still_warm[g, k, t]

    @m.Constraint(m.units, m.hours)
    def shutdown(m: Any, g: str, t: int) -> Any:
        """(12)"""
        return m.shutdown_cost[g, t] >= m.terms[g].shutdown_usd * (status(m, g, t - 1) - m.on[g, t])

    m.start_up_usd = pyo.Expression(expr=sum(m.start_up_cost.values()))
    m.shutdown_usd = pyo.Expression(expr=sum(m.shutdown_cost.values()))
