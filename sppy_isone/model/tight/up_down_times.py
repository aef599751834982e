"""Minimum up and down times (21)-(26), as the turn-on and turn-off inequalities of Rajan and Takriti."""

from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.production import status
from sppy_isone.model.unit_terms import steps_in_service
from sppy_isone.system.case import Case


def add_up_down_times(m: pyo.ConcreteModel, day: Case) -> None:
    units = {unit.name: unit for unit in day.generators}

    def can_start(g: str, t: int) -> bool:
        terms = m.hourly_terms[g][t]
        most_mw = min(m.terms[g].startup_ramp_mw, terms.p_max_mw)
        return bool(most_mw >= max(terms.p_min_mw, units[g].startup_min_mw))

    def can_stop(g: str, t: int) -> bool:
        terms = m.hourly_terms[g][t - 1]
        most_mw = min(m.terms[g].shutdown_ramp_mw, terms.p_max_mw)
        # Whether the output before the day allows a stop in hour 1 is up to `held_on`.
        least_mw = max(terms.p_min_mw, units[g].shutdown_min_mw if t > 1 else 0)
        return bool(most_mw >= least_mw or m.hourly_terms[g][t].is_out)

    # Starts and stops need not be declared integer: the rows below make them so once the statuses are.
    m.start = pyo.Var(m.units, m.hours, bounds=lambda m, g, t: (0, int(can_start(g, t))))
    m.stop = pyo.Var(m.units, m.hours, bounds=lambda m, g, t: (0, int(can_stop(g, t))))

    @m.Constraint(m.units, m.hours)
    def switching(m: Any, g: str, t: int) -> Any:
        return m.on[g, t] - status(m, g, t - 1) - m.start[g, t] + m.stop[g, t] == 0

    @m.Constraint(m.units, m.hours)
    def held_on(m: Any, g: str, t: int) -> Any:
        """(21), must-run, forced and free units, and the hours that a slow unit needs before it can stop."""
        return m.on[g, t] >= m.inputs.held_on[g, t]

    @m.Constraint(m.units, m.hours)
    def held_off(m: Any, g: str, t: int) -> Any:
        """(24), outages and forced statuses."""
        return m.on[g, t] + m.inputs.held_off[g, t] <= 1

    @m.Constraint(m.units, m.hours)
    def min_up(m: Any, g: str, t: int) -> Any:
        """(22)-(23). An outage ends what a start before it required."""
        hours = max(1, steps_in_service(m.hourly_terms[g], t, -1, m.terms[g].min_up_steps))
        return sum(m.start[g, t - i] for i in range(hours)) - m.on[g, t] <= 0

    @m.Constraint(m.units, m.hours)
    def min_down(m: Any, g: str, t: int) -> Any:
        """(25)-(26)"""
        return sum(m.stop[g, t - i] for i in range(min(t, m.terms[g].min_down_steps))) + m.on[g, t] <= 1
