"""Output as minimum output plus cost segments, and its cost (13), for both formulations."""

from typing import Any

import pyomo.environ as pyo


def add_production(m: pyo.ConcreteModel) -> None:
    m.segment_mw = pyo.Var(
        m.segments, m.hours, bounds=lambda m, g, k, t: (0, m.terms[g].segments[k].width_mw)
    )
    at_minimum = sum(m.terms[g].p_min_usd_per_h * m.on[g, t] for g in m.units for t in m.hours)
    above_minimum = sum(m.terms[g].segments[k].usd_per_mwh * mw for (g, k, _), mw in m.segment_mw.items())
    m.dispatch_usd = pyo.Expression(expr=at_minimum + above_minimum)


def above_minimum_mw(m: pyo.ConcreteModel, g: str, t: int) -> Any:
    if t == 0:
        return m.inputs.output_mw[g] - m.terms[g].p_min_mw * m.inputs.on[g]
    return sum(m.segment_mw[g, k, t] for k in range(len(m.terms[g].segments)))


def status(m: pyo.ConcreteModel, g: str, t: int) -> Any:
    """v_g(t), from hour 0."""
    return m.on[g, t] if t else m.inputs.on[g]
