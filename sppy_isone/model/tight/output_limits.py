"""Capacity (17) and the start and stop ramps of (18)-(19), stated on each cost segment.

For some hours after a start, and before a stop, a unit cannot reach its upper segments. These are the
trajectory bounds of Pan and Guan, applied segment by segment.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import pyomo.environ as pyo

from sppy_isone.model.builder import Builder, names
from sppy_isone.model.production import above_minimum_mw
from sppy_isone.model.unit_terms import UnitTerms, steps_in_service

T = TypeVar("T")


@dataclass(frozen=True)
class Reach:
    """How much of a band of output is out of reach i hours after a start, and i hours before a stop."""

    width_mw: float
    after_start_mw: tuple[float, ...]
    before_stop_mw: tuple[float, ...]
    overlap_mw: float = 0.0
    """On for one hour alone, a unit loses the larger of the two, not their sum: so it gets this back."""

    def limit_mw(self, m: pyo.ConcreteModel, g: str, t: int) -> Any:
        limit, terms = self.width_mw * m.on[g, t], m.hourly_terms[g]
        # A start before an outage, or a stop at or after one, says nothing about this hour.
        since = steps_in_service(terms, t, -1, len(self.after_start_mw))
        until = steps_in_service(terms, t, 1, len(self.before_stop_mw) + 1)
        for i, lost_mw in enumerate(self.after_start_mw[:since]):
            limit -= lost_mw * m.start[g, t - i]
        for i, lost_mw in enumerate(self.before_stop_mw[: max(until - 1, 0)]):
            limit -= lost_mw * m.stop[g, t + 1 + i]
        if self.overlap_mw and since and until > 1:
            limit += self.overlap_mw * m.lone_hour[g, t]
        return limit


def reaches(terms: UnitTerms, from_mw: float, width_mw: float, steps_before_stop: int) -> list[Reach]:
    """One bound on a band of output, or two if a start and a stop could both fall within its hours."""

    def lost(first_mw: float, ramp_mw: float, hours: int) -> tuple[float, ...]:
        above = (from_mw + width_mw - first_mw - i * ramp_mw for i in range(hours))
        return tuple(min(mw, width_mw) for mw in above if mw > 1e-9)

    up_steps = terms.min_up_steps
    rising = lost(terms.startup_ramp_mw, terms.ramp_up_mw, up_steps)
    falling = lost(terms.shutdown_ramp_mw, terms.ramp_down_mw, min(up_steps, steps_before_stop))
    if len(rising) + len(falling) <= up_steps:
        return [Reach(width_mw, rising, falling)]
    if up_steps == 1:
        return [Reach(width_mw, rising, falling, min(rising[0], falling[0]))]
    return [
        Reach(width_mw, rising, falling[: up_steps - len(rising)]),
        Reach(width_mw, rising[: up_steps - len(falling)], falling),
    ]


def _by_hour(m: pyo.ConcreteModel, g: str, work: Callable[[UnitTerms], T]) -> dict[int, T]:
    """`work` on the unit's terms in each hour, done once for the hours that share theirs."""
    terms = m.hourly_terms[g]
    results = {key: work(own) for key, own in {id(own): own for own in terms[1:]}.items()}
    return {t: results[id(terms[t])] for t in m.hours}


def add_lone_hours(m: pyo.ConcreteModel) -> None:
    """Marks an hour in which a unit both starts and has its last hour on.

    Two limits, one for the start and one for the stop, would do as well. But a Benders cut holds only one of
    them for each unit, and the master then slips past it through the other.
    """

    def has_overlap(g: str) -> bool:
        return m.terms[g].min_up_steps == 1 and any(
            own[0].overlap_mw for own in _available_bounds(m, g).values()
        )

    m.lone_hour = pyo.Var(names(filter(has_overlap, m.units)), names(list(m.hours)[:-1]), bounds=(0, 1))

    @m.Constraint(m.lone_hour.index_set(), range(3))
    def lone_hour_rule(m: Any, g: str, t: int, number: int) -> Any:
        lone, start, stop = m.lone_hour[g, t], m.start[g, t], m.stop[g, t + 1]
        return (lone - start, lone - stop, start + stop - m.on[g, t] - lone)[number] <= 0


def add_output_limits(m: pyo.ConcreteModel) -> None:
    def segment_bounds(terms: UnitTerms) -> list[list[Reach]]:
        return [reaches(terms, part.from_mw, part.width_mw, len(m.hours)) for part in terms.segments]

    bounds = {
        (g, k, number, t): reach
        for g in m.units
        for t, segments in _by_hour(m, g, segment_bounds).items()
        for k, own in enumerate(segments)
        for number, reach in enumerate(own)
    }

    @m.Constraint(names(bounds, dimen=4))
    def segment_limit(m: Any, g: str, k: int, number: int, t: int) -> Any:
        return m.segment_mw[g, k, t] <= bounds[g, k, number, t].limit_mw(m, g, t)

    @m.Expression(m.units, m.hours)
    def output_mw(m: Any, g: str, t: int) -> Any:
        return m.hourly_terms[g][t].p_min_mw * m.on[g, t] + above_minimum_mw(m, g, t)


def _available_bounds(m: pyo.ConcreteModel, g: str) -> dict[int, list[Reach]]:
    # (20) limits output on the way to a stop; available power is limited in the last hour alone.
    return _by_hour(m, g, lambda terms: reaches(terms, terms.p_min_mw, terms.span_mw, 1))


def add_room_for_awards(builder: Builder) -> None:
    """Where only reserve products need available power, output plus the awards can stand for it."""
    m = builder.m
    bounds = {g: _available_bounds(m, g) for g in m.units if builder.response_times("generators", g, "up")}

    @m.Constraint(names(((g, n, t) for g in bounds for t in m.hours for n in range(len(bounds[g][t]))), 3))
    def award_limit(m: Any, g: str, number: int, t: int) -> Any:
        held_mw = builder.held_mw("generators", g, "up", t)
        return above_minimum_mw(m, g, t) + held_mw - bounds[g][t][number].limit_mw(m, g, t) <= 0


def add_available_power(m: pyo.ConcreteModel) -> None:
    """The paper's p-bar. It takes a variable only where the commitment alone does not settle it."""
    bounds = {g: _available_bounds(m, g) for g in m.units}
    m.limited_units = names(
        g
        for g, terms in m.terms.items()
        if terms.ramp_up_mw < terms.span_mw or any(len(own) > 1 for own in bounds[g].values())
    )
    m.reachable_mw = pyo.Var(
        m.limited_units, m.hours, bounds=lambda m, g, t: (0, m.hourly_terms[g][t].span_mw)
    )

    @m.Constraint(m.limited_units, m.hours)
    def output_within_reach(m: Any, g: str, t: int) -> Any:
        return above_minimum_mw(m, g, t) <= m.reachable_mw[g, t]

    @m.Constraint(
        names(((g, n, t) for g in m.limited_units for t in m.hours for n in range(len(bounds[g][t]))), 3)
    )
    def reach_limit(m: Any, g: str, number: int, t: int) -> Any:
        return m.reachable_mw[g, t] <= bounds[g][t][number].limit_mw(m, g, t)

    @m.Expression(m.units, m.hours)
    def available_mw(m: Any, g: str, t: int) -> Any:
        above = m.reachable_mw[g, t] if g in m.limited_units else bounds[g][t][0].limit_mw(m, g, t)
        return m.hourly_terms[g][t].p_min_mw * m.on[g, t] + above
