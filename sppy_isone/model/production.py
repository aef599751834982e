"""Output as minimum output plus cost segments, and its cost (13), for both formulations."""

from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.builder import Builder, names


def add_production(builder: Builder) -> None:
    m, day = builder.m, builder.day
    segments = {
        (g, k, t): terms[t].segments[k]
        for g, terms in m.hourly_terms.items()
        for k in range(max(len(own.segments) for own in terms))
        for t in m.hours
        if k < len(terms[t].segments)
    }
    m.segment_mw = pyo.Var(names(segments, dimen=3), bounds=lambda m, *index: (0, segments[index].width_mw))
    # First-stage costs must be equal in all scenarios, so one that differs goes on a copy of the status.
    uncertain = {name for s in day.scenarios for table, name, _ in s.hourly if table == "generators"}
    m.uncertain_units = names(g for g in m.units if g in uncertain)
    m.running = pyo.Var(m.uncertain_units, m.hours, bounds=(0, 1))
    m.running_is_on = pyo.Constraint(
        m.uncertain_units, m.hours, rule=lambda m, g, t: m.running[g, t] == m.on[g, t]
    )
    at_minimum = sum(
        m.hourly_terms[g][t].p_min_usd_per_h * (m.running[g, t] if g in uncertain else on)
        for (g, t), on in m.on.items()
    )
    above_minimum = sum(segments[index].usd_per_mwh * mw for index, mw in m.segment_mw.items())
    builder.usd_per_h["dispatch_usd"] += [at_minimum, above_minimum]


def above_minimum_mw(m: pyo.ConcreteModel, g: str, t: int) -> Any:
    return sum(m.segment_mw[g, k, t] for k in range(len(m.hourly_terms[g][t].segments)))


def status(m: pyo.ConcreteModel, g: str, t: int) -> Any:
    """v_g(t), from hour 0."""
    return m.on[g, t] if t else m.inputs.on[g]
