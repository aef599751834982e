"""Minimum up and down times, equations (21)-(26)."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from sppy_isone.model.initial_state import steps_to_serve_off, steps_to_serve_on
from sppy_isone.model.production import status
from sppy_isone.model.unit_terms import steps_in_service
from sppy_isone.system.case import Case
from sppy_isone.system.equipment.generator_rules import outage_hours


def add_up_down_times(m: pyo.ConcreteModel, day: Case) -> None:
    units = {unit.name: unit for unit in day.generators}

    def hours_from(t: int, count: int) -> range:
        return range(t, min(t + count, day.hours + 1))

    def in_service_from(g: str, t: int, count: int) -> range:
        """An outage ends what a start before it required."""
        return hours_from(t, steps_in_service(m.hourly_terms[g], t, 1, count))

    is_forced = ~np.isnan(day.values("generators", "forced_status"))
    is_ordered = is_forced.any(axis=1) | outage_hours(day).any(axis=1)
    ordered = {g for g, has_orders in zip(m.units, np.ravel(is_ordered), strict=True) if has_orders}

    @m.Constraint(m.units, m.hours)
    def kept_on(m: Any, g: str, t: int) -> Any:
        """Must-run, forced and free units, and a least output before a stop, which the paper lacks."""
        is_free = day.free_units_on and m.terms[g].is_free
        kept = units[g].must_run or units[g].shutdown_min_mw or g in ordered or is_free
        return m.on[g, t] >= m.inputs.held_on[g, t] if kept else pyo.Constraint.Skip

    @m.Constraint(m.units, m.hours)
    def kept_off(m: Any, g: str, t: int) -> Any:
        """Outages and forced statuses."""
        return m.on[g, t] + m.inputs.held_off[g, t] <= 1 if g in ordered else pyo.Constraint.Skip

    @m.Constraint(m.units)
    def initially_up(m: Any, g: str) -> Any:
        """(21)"""
        hours = in_service_from(g, 1, steps_to_serve_on(units[g], day.timeline))
        return sum(1 - m.on[g, t] for t in hours) == 0 if hours else pyo.Constraint.Skip

    @m.Constraint(m.units, m.hours)
    def min_up(m: Any, g: str, t: int) -> Any:
        """(22), which becomes (23) where the day ends first."""
        hours = in_service_from(g, t, m.terms[g].min_up_steps)
        if not hours or t in in_service_from(g, 1, steps_to_serve_on(units[g], day.timeline)):
            return pyo.Constraint.Skip
        return sum(m.on[g, hour] for hour in hours) >= len(hours) * (m.on[g, t] - status(m, g, t - 1))

    @m.Constraint(m.units)
    def initially_down(m: Any, g: str) -> Any:
        """(24)"""
        hours = hours_from(1, steps_to_serve_off(units[g], day.timeline))
        return sum(m.on[g, t] for t in hours) == 0 if hours else pyo.Constraint.Skip

    @m.Constraint(m.units, m.hours)
    def min_down(m: Any, g: str, t: int) -> Any:
        """(25), which becomes (26) where the day ends first."""
        if t <= steps_to_serve_off(units[g], day.timeline):
            return pyo.Constraint.Skip
        hours = hours_from(t, m.terms[g].min_down_steps)
        return sum(1 - m.on[g, hour] for hour in hours) >= len(hours) * (status(m, g, t - 1) - m.on[g, t])
