"""Start-up costs (7)-(10) by category, and shut-down costs (12)."""

from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.unit_terms import whole_hours


def add_switching_costs(m: pyo.ConcreteModel) -> None:
    m.cold_start = pyo.Var(m.cold_steps, m.hours, bounds=(0, 1))

    @m.Constraint(m.cold_steps, m.hours)
    def start_category(m: Any, g: str, k: int, t: int) -> Any:
        """(8)-(10): a start pays a step's extra cost unless the unit stopped recently enough."""
        terms = m.terms[g]
        hours_off = range(terms.min_down_h, min(t, whole_hours(terms.cold_steps[k].after_h)))
        warm = sum(m.stop[g, t - i] for i in hours_off) + m.inputs.still_warm[g, k, t]
        return m.cold_start[g, k, t] + warm >= m.start[g, t]

    hot = sum(m.terms[g].hot_start_usd * start for (g, _), start in m.start.items())
    extra = sum(m.terms[g].cold_steps[k].extra_usd * cold for (g, k, _), cold in m.cold_start.items())
    m.start_up_usd = pyo.Expression(expr=hot + extra)
    m.shutdown_usd = pyo.Expression(
        expr=sum(m.terms[g].shutdown_usd * stop for (g, _), stop in m.stop.items())
    )
