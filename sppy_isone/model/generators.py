"""Thermal units: statuses, production, one of the two formulations, and the reserve that they hold."""

import math
from typing import Any

import pyomo.environ as pyo

from sppy_isone.errors import InputError
from sppy_isone.model import paper, tight
from sppy_isone.model.builder import Builder, names
from sppy_isone.model.production import above_minimum_mw, add_production, status
from sppy_isone.model.unit_terms import terms_by_hour
from sppy_isone.notices import listing

FORMULATIONS = {"tight": tight, "paper": paper}


def add_rules(builder: Builder) -> None:
    m, day = builder.m, builder.day
    if builder.formulation not in FORMULATIONS:
        raise InputError(f"unknown formulation {builder.formulation!r}; choose from {listing(FORMULATIONS)}")
    m.hourly_terms = terms_by_hour(day, builder.scenario, m.terms)
    m.on = pyo.Var(m.units, m.hours, within=pyo.Binary)
    builder.usd_per_h["no_load_usd"] += [m.hourly_terms[g][t].no_load_usd_per_h * m.on[g, t] for g, t in m.on]
    add_production(builder)
    following = FORMULATIONS[builder.formulation].add_units(builder)
    committed = {unit.name for unit in day.committed_units}
    m.first_stage_on = [on for (g, _), on in m.on.items() if g in committed]
    m.follows_on = [own for part in following for index, own in part.items() if index[0] in committed]
    _add_switching_minimums(builder)
    _add_reserve_room(builder)

    def unawarded_mw(t: int) -> Any:
        return sum(m.available_mw[g, t] - builder.held_mw("generators", g, "up", t) for g in m.units)

    builder.capacity_mw.append(unawarded_mw)
    if day.spinning_reserve_mw:
        # The case's own reserve series, as pglib-uc states it: available power above output.
        builder.add_system_reserve(
            "spinning_reserve", lambda t: unawarded_mw(t) - sum(m.output_mw[g, t] for g in m.units)
        )


def _add_switching_minimums(builder: Builder) -> None:
    """The least output in a unit's first and last hours on. `held_statuses` covers a stop in hour 1."""
    m, rows = builder.m, {}
    for unit in builder.day.generators:
        terms = m.hourly_terms[unit.name]
        for t in m.hours if unit.startup_min_mw or unit.shutdown_min_mw else ():
            rows[unit.name, t, t - 1] = unit.startup_min_mw - terms[t].p_min_mw
            if t < builder.day.hours and not terms[t + 1].is_out:
                rows[unit.name, t, t + 1] = unit.shutdown_min_mw - terms[t].p_min_mw

    @m.Constraint(names((key for key, extra_mw in rows.items() if extra_mw > 0), dimen=3))
    def switching_minimum(m: Any, g: str, t: int, neighbour: int) -> Any:
        is_switched = m.on[g, t] - status(m, g, neighbour)
        return above_minimum_mw(m, g, t) - rows[g, t, neighbour] * is_switched >= 0


def _add_reserve_room(builder: Builder) -> None:
    m, units = builder.m, {unit.name: unit for unit in builder.day.generators}

    if m.component("available_mw") is not None:  # Without it, the formulation has made room for the awards.

        @m.Constraint(builder.holders("generators", "up"), m.hours)
        def unit_room_up(m: Any, g: str, t: int) -> Any:
            return m.output_mw[g, t] + builder.held_mw("generators", g, "up", t) - m.available_mw[g, t] <= 0

    @m.Constraint(builder.holders("generators", "down"), m.hours)
    def unit_room_down(m: Any, g: str, t: int) -> Any:
        return builder.held_mw("generators", g, "down", t) - above_minimum_mw(m, g, t) <= 0

    reach_mw = {
        (g, direction, minutes): getattr(units[g], f"ramp_{direction}_mw") * minutes / 60
        for g in m.units
        for direction in ("up", "down")
        for minutes in builder.response_times("generators", g, direction)
        if minutes < 60 and math.isfinite(getattr(units[g], f"ramp_{direction}_mw"))
    }

    @m.Constraint(
        names((key for key, mw in reach_mw.items() if mw < m.terms[key[0]].span_mw), dimen=3), m.hours
    )
    def unit_response(m: Any, g: str, direction: str, minutes: float, t: int) -> Any:
        """The products that are due within these minutes share what the unit can ramp in them."""
        held_mw = builder.held_mw("generators", g, direction, t, minutes)
        return held_mw - reach_mw[g, direction, minutes] * m.on[g, t] <= 0
