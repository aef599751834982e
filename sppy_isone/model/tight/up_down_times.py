"""Minimum up and down times (21)-(26), as the turn-on and turn-off inequalities of Rajan and Takriti."""

from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.production import status


def add_up_down_times(m: pyo.ConcreteModel) -> None:
    # Whole statuses make these whole. A unit whose start or stop ramp is below its minimum cannot switch.
    m.start = pyo.Var(
        m.units, m.hours, bounds=lambda m, g, t: (0, int(m.terms[g].startup_ramp_mw >= m.terms[g].p_min_mw))
    )
    m.stop = pyo.Var(
        m.units, m.hours, bounds=lambda m, g, t: (0, int(m.terms[g].shutdown_ramp_mw >= m.terms[g].p_min_mw))
    )

    @m.Constraint(m.units, m.hours)
    def switching(m: Any, g: str, t: int) -> Any:
        return m.on[g, t] - status(m, g, t - 1) - m.start[g, t] + m.stop[g, t] == 0

    @m.Constraint(m.units, m.hours)
    def held_on(m: Any, g: str, t: int) -> Any:
        """(21), must-run and free units, and the hours that a slow unit needs before it can stop."""
        return m.on[g, t] >= m.inputs.held_on[g, t]

    @m.Constraint(m.units, m.hours)
    def held_off(m: Any, g: str, t: int) -> Any:
        """(24)"""
        return m.on[g, t] + m.inputs.held_off[g, t] <= 1

    @m.Constraint(m.units, m.hours)
    def min_up(m: Any, g: str, t: int) -> Any:
        """(22)-(23)"""
        return sum(m.start[g, t - i] for i in range(min(t, m.terms[g].min_up_h))) - m.on[g, t] <= 0

    @m.Constraint(m.units, m.hours)
    def min_down(m: Any, g: str, t: int) -> Any:
        """(25)-(26)"""
        return sum(m.stop[g, t - i] for i in range(min(t, m.terms[g].min_down_h))) + m.on[g, t] <= 1
