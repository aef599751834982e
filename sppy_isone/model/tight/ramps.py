"""Ramps (18) and (20), as the two-period inequalities of Damci-Kurt, Kucukyavuz, Rajan and Atamturk.

A ramp that covers a unit's whole range needs no row: the output limits already hold its start and stop.
"""

from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.production import above_minimum_mw, status


def add_ramps(m: pyo.ConcreteModel, with_reserve: bool) -> None:
    slow_up = [g for g, terms in m.terms.items() if terms.ramp_up_mw < terms.span_mw]
    slow_down = [g for g, terms in m.terms.items() if terms.ramp_down_mw < terms.span_mw]

    @m.Constraint(pyo.Set(initialize=slow_up, dimen=1), m.hours)
    def ramp_up(m: Any, g: str, t: int) -> Any:
        """(18)"""
        terms = m.terms[g]
        reached_mw = m.reachable_mw[g, t] if with_reserve else above_minimum_mw(m, g, t)
        on_start_mw = terms.startup_ramp_mw - terms.p_min_mw - terms.ramp_up_mw
        allowed_mw = terms.ramp_up_mw * m.on[g, t] + on_start_mw * m.start[g, t]
        return reached_mw - above_minimum_mw(m, g, t - 1) <= allowed_mw

    @m.Constraint(pyo.Set(initialize=slow_down, dimen=1), m.hours)
    def ramp_down(m: Any, g: str, t: int) -> Any:
        """(20)"""
        terms = m.terms[g]
        on_stop_mw = terms.shutdown_ramp_mw - terms.p_min_mw - terms.ramp_down_mw
        allowed_mw = terms.ramp_down_mw * status(m, g, t - 1) + on_stop_mw * m.stop[g, t]
        return above_minimum_mw(m, g, t - 1) - above_minimum_mw(m, g, t) <= allowed_mw
