"""Start-up costs (7)-(10) by category, and shut-down costs (12)."""

from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.builder import names


def add_switching_costs(m: pyo.ConcreteModel) -> None:
    def warm_steps_off(g: str, k: int) -> range:
        return range(m.terms[g].min_down_steps, m.terms[g].cold_steps[k].after_steps)

    m.cold_start = pyo.Var(m.cold_steps, m.hours, bounds=(0, 1))
    m.slow_cooling = names(((g, k) for g, k in m.cold_steps if len(warm_steps_off(g, k)) > 1), dimen=2)
    m.kept_warm = pyo.Var(m.slow_cooling, m.hours, bounds=(0, 1), doc="Off, and could start without the step")

    def warmth_needed(g: str, k: int, t: int) -> Any:
        kept = m.kept_warm[g, k, t] if (g, k) in m.slow_cooling else 0
        return kept + m.start[g, t] - m.cold_start[g, k, t] - m.inputs.still_warm[g, k, t]

    @m.Constraint(m.cold_steps, m.hours)
    def start_category(m: Any, g: str, k: int, t: int) -> Any:
        """(8)-(10): a start pays a step's extra cost unless the unit stopped recently enough."""
        return warmth_needed(g, k, t) - sum(m.stop[g, t - i] for i in warm_steps_off(g, k) if i < t) <= 0

    @m.Constraint(m.slow_cooling, m.hours)
    def one_start_a_stop(m: Any, g: str, k: int, t: int) -> Any:
        """Else the relaxation lets a quarter of a stop warm a quarter of a start in each of four hours."""
        stopped_at = t - m.terms[g].min_down_steps
        if stopped_at <= 1:
            return pyo.Constraint.Skip
        return warmth_needed(g, k, t) - m.kept_warm[g, k, t - 1] - m.stop[g, stopped_at] <= 0

    hot = sum(m.terms[g].hot_start_usd * start for (g, _), start in m.start.items())
    extra = sum(m.terms[g].cold_steps[k].extra_usd * cold for (g, k, _), cold in m.cold_start.items())
    m.start_up_usd = pyo.Expression(expr=hot + extra)
    m.shutdown_usd = pyo.Expression(
        expr=sum(m.terms[g].shutdown_usd * stop for (g, _), stop in m.stop.items())
    )
