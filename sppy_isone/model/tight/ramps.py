"""Ramps (18) and (20), as the two-period inequalities of Damci-Kurt, Kucukyavuz, Rajan and Atamturk.

A ramp that covers a unit's whole range needs no row: the output limits already hold its start and stop.
"""

from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.builder import names
from sppy_isone.model.production import above_minimum_mw, status


def add_ramps(m: pyo.ConcreteModel, reached_mw: Callable[[str, int], Any]) -> None:
    slow_up = [g for g, terms in m.terms.items() if terms.ramp_up_mw < terms.span_mw]
    slow_down = [g for g, terms in m.terms.items() if terms.ramp_down_mw < terms.span_mw]

    def before_mw(g: str, t: int, initial_mw: Any) -> Any:
        """Output above the minimum in the hour before t."""
        return (
            above_minimum_mw(m, g, t - 1) if t > 1 else initial_mw[g] - m.terms[g].p_min_mw * m.inputs.on[g]
        )

    @m.Constraint(names(slow_up), m.hours)
    def ramp_up(m: Any, g: str, t: int) -> Any:
        """(18)"""
        before, now = m.hourly_terms[g][t - 1 : t + 1]
        rise_mw = now.ramp_up_mw - (now.p_min_mw - before.p_min_mw)
        allowed_mw = rise_mw * m.on[g, t] + (now.startup_ramp_mw - now.p_min_mw - rise_mw) * m.start[g, t]
        return reached_mw(g, t) - before_mw(g, t, m.inputs.highest_mw) <= allowed_mw

    @m.Constraint(names(slow_down), m.hours)
    def ramp_down(m: Any, g: str, t: int) -> Any:
        """(20)"""
        before, now = m.hourly_terms[g][t - 1 : t + 1]
        if now.is_out:
            return pyo.Constraint.Skip
        fall_mw = now.ramp_down_mw + (now.p_min_mw - before.p_min_mw)
        on_stop_mw = now.shutdown_ramp_mw - before.p_min_mw - fall_mw
        allowed_mw = fall_mw * status(m, g, t - 1) + on_stop_mw * m.stop[g, t]
        return before_mw(g, t, m.inputs.lowest_mw) - above_minimum_mw(m, g, t) <= allowed_mw
