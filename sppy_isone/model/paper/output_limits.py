"""Capacity and ramp constraints, equations (5) and (17)-(20)."""

from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.production import above_minimum_mw, status


def add_output_limits(m: pyo.ConcreteModel) -> None:
    m.output_mw = pyo.Var(m.units, m.hours, bounds=lambda m, g, t: (0, m.terms[g].p_max_mw))
    m.available_mw = pyo.Var(m.units, m.hours, within=pyo.NonNegativeReals)

    @m.Constraint(m.units, m.hours)
    def output_from_segments(m: Any, g: str, t: int) -> Any:
        """The first inequality of (17), with the segments of (13) as its slack."""
        return m.output_mw[g, t] == m.hourly_terms[g][t].p_min_mw * m.on[g, t] + above_minimum_mw(m, g, t)

    @m.Constraint(m.units, m.hours)
    def output_within_available(m: Any, g: str, t: int) -> Any:
        """(17)"""
        return m.output_mw[g, t] <= m.available_mw[g, t]

    @m.Constraint(m.units, m.hours)
    def capacity(m: Any, g: str, t: int) -> Any:
        """(17)"""
        return m.available_mw[g, t] <= m.hourly_terms[g][t].p_max_mw * m.on[g, t]


def add_ramps(m: pyo.ConcreteModel) -> None:
    def before_mw(g: str, t: int, initial_mw: Any) -> Any:
        return m.output_mw[g, t - 1] if t > 1 else initial_mw[g]

    @m.Constraint(m.units, m.hours)
    def ramp_up(m: Any, g: str, t: int) -> Any:
        """(18)"""
        terms, now, before = m.terms[g], m.on[g, t], status(m, g, t - 1)
        allowed_mw = (
            terms.ramp_up_mw * before + terms.startup_ramp_mw * (now - before) + terms.p_max_mw * (1 - now)
        )
        return m.available_mw[g, t] - before_mw(g, t, m.inputs.highest_mw) <= allowed_mw

    @m.Constraint(m.units, m.hours)
    def ramp_to_stop(m: Any, g: str, t: int) -> Any:
        """(19)"""
        if t == len(m.hours) or m.hourly_terms[g][t + 1].is_out:
            return pyo.Constraint.Skip
        terms, now, after = m.terms[g], m.on[g, t], m.on[g, t + 1]
        return m.available_mw[g, t] - terms.p_max_mw * after <= terms.shutdown_ramp_mw * (now - after)

    @m.Constraint(m.units, m.hours)
    def ramp_down(m: Any, g: str, t: int) -> Any:
        """(20)"""
        if m.hourly_terms[g][t].is_out:
            return pyo.Constraint.Skip
        terms, now, before = m.terms[g], m.on[g, t], status(m, g, t - 1)
        allowed_mw = (
            terms.ramp_down_mw * now + terms.shutdown_ramp_mw * (before - now) + terms.p_max_mw * (1 - before)
        )
        return before_mw(g, t, m.inputs.lowest_mw) - m.output_mw[g, t] <= allowed_mw
