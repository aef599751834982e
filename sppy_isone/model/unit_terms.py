"""A generator's data in the terms that the constraints use: whole steps, ramps a step, chords.

Costs stay in dollars an hour and a MWh, since offers and settlements use them too.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from sppy_isone.system.case import Case, Scenario
from sppy_isone.system.equipment import KINDS, Generator
from sppy_isone.system.equipment.generator_rules import outage_hours
from sppy_isone.system.timeline import Timeline

_ROUNDING = 1e-9
_HOURLY = Timeline()


@dataclass(frozen=True)
class Segment:
    """One chord of the production cost (13)."""

    from_mw: float
    width_mw: float
    usd_per_mwh: float


@dataclass(frozen=True)
class ColdStep:
    """What a start costs on top once the unit has been off for `after_h` hours."""

    after_h: float
    after_steps: int
    extra_usd: float


@dataclass(frozen=True)
class UnitTerms:
    """Everything about a unit that does not depend on its initial state."""

    p_min_mw: float
    p_max_mw: float
    min_up_steps: int
    min_down_steps: int
    ramp_up_mw: float
    """The largest rise in one step, as `ramp_down_mw` is the largest fall."""
    ramp_down_mw: float
    startup_ramp_mw: float
    """This and `shutdown_ramp_mw` are levels of output, which the step's length does not change."""
    shutdown_ramp_mw: float
    hot_start_usd: float
    cold_steps: tuple[ColdStep, ...]
    shutdown_usd: float
    no_load_usd_per_h: float
    p_min_usd_per_h: float
    segments: tuple[Segment, ...]
    is_out: bool = False

    @property
    def span_mw(self) -> float:
        return self.p_max_mw - self.p_min_mw

    @property
    def cold_start_usd(self) -> float:
        return self.hot_start_usd + sum(step.extra_usd for step in self.cold_steps)

    @property
    def is_free(self) -> bool:
        """Whether being on can never cost more than being off."""
        costs = (self.cold_start_usd, self.shutdown_usd, self.no_load_usd_per_h, self.p_min_usd_per_h)
        ramps = (self.ramp_up_mw, self.ramp_down_mw, self.startup_ramp_mw, self.shutdown_ramp_mw)
        return not any(costs) and self.p_min_mw == 0 and min(ramps) >= self.p_max_mw


def cost_points(unit: Generator, cost_segments: int) -> tuple[tuple[float, float], ...]:
    """The (MW, $/h) ends of the chords that stand for the production cost (13)."""
    if unit.cost_points:
        return tuple((mw, unit.cost_factor * usd) for mw, usd in unit.cost_points)
    span = unit.p_max_mw - unit.p_min_mw
    count = 0 if span == 0 else 1 if unit.b_usd_per_mw2h == 0 else cost_segments
    outputs = [unit.p_min_mw + span * k / count for k in range(count)] + [unit.p_max_mw]
    return tuple(
        (mw, unit.cost_factor * (unit.a_usd_per_mwh * mw + unit.b_usd_per_mw2h * mw**2)) for mw in outputs
    )


def fleet_terms(day: Case) -> dict[str, UnitTerms]:
    return {unit.name: unit_terms(unit, day.cost_segments, day.timeline) for unit in day.generators}


def unit_terms(unit: Generator, cost_segments: int, timeline: Timeline = _HOURLY) -> UnitTerms:
    """The terms' costs are the same on any timeline, so a caller that needs only those may leave it out."""
    points = cost_points(unit, cost_segments)
    starts = unit.start_costs or ((0.0, unit.hot_start_usd), (unit.cold_after_h, unit.cold_start_usd))
    return UnitTerms(
        p_min_mw=unit.p_min_mw,
        p_max_mw=unit.p_max_mw,
        min_up_steps=max(1, timeline.steps_in(unit.min_up_h)),
        min_down_steps=max(1, timeline.steps_in(unit.min_down_h)),
        ramp_up_mw=min(timeline.per_step(unit.ramp_up_mw), unit.p_max_mw),
        ramp_down_mw=min(timeline.per_step(unit.ramp_down_mw), unit.p_max_mw),
        startup_ramp_mw=min(unit.startup_ramp_mw, unit.p_max_mw),
        shutdown_ramp_mw=min(unit.shutdown_ramp_mw, unit.p_max_mw),
        hot_start_usd=starts[0][1],
        cold_steps=tuple(
            ColdStep(after_h, timeline.steps_in(after_h), usd - warmer_usd)
            for (_, warmer_usd), (after_h, usd) in pairwise(starts)
            if usd > warmer_usd
        ),
        shutdown_usd=unit.shutdown_usd,
        no_load_usd_per_h=unit.no_load_usd_per_h,
        p_min_usd_per_h=points[0][1],
        segments=tuple(
            Segment(low_mw, high_mw - low_mw, (high_usd - low_usd) / (high_mw - low_mw))
            for (low_mw, low_usd), (high_mw, high_usd) in pairwise(points)
            if high_mw > low_mw
        ),
    )


def terms_by_hour(day: Case, scenario: Scenario, own: dict[str, UnitTerms]) -> dict[str, list[UnitTerms]]:
    """Each unit's terms by hour. Hour 0 has its entry in `own`: the terms without any values by hour."""
    terms = {name: [unit] * (day.hours + 1) for name, unit in own.items()}
    varying = {name for table, name, _ in day.hourly_keys if table == "generators"}
    if not varying and all(unit.in_service for unit in day.generators):
        return terms
    columns = [column.name for column in KINDS["generators"].hourly_columns if column.type is float]
    values = {column: day.values("generators", column, scenario) for column in columns}
    is_out = outage_hours(day)
    for row, unit in enumerate(day.generators):
        for hour in range(day.hours) if unit.name in varying or not unit.in_service else ():
            now: dict[str, Any] = {column: float(values[column][row, hour]) for column in columns}
            low_mw, high_mw = now.pop("p_min_mw"), now.pop("p_max_mw")
            # The chords stay those of the unit's whole range; an hour's limits only cut them short.
            whole = unit_terms(replace(unit, **now), day.cost_segments, day.timeline)
            is_down = bool(is_out[row, hour])
            terms[unit.name][hour + 1] = (
                replace(whole, is_out=True) if is_down else _between(whole, low_mw, high_mw)
            )
    return terms


def _between(terms: UnitTerms, low_mw: float, high_mw: float) -> UnitTerms:
    if (low_mw, high_mw) == (terms.p_min_mw, terms.p_max_mw):
        return terms
    at_minimum_usd, segments = terms.p_min_usd_per_h, []
    for segment in terms.segments:
        to_mw = segment.from_mw + segment.width_mw
        at_minimum_usd += segment.usd_per_mwh * max(min(to_mw, low_mw) - segment.from_mw, 0)
        from_mw = max(segment.from_mw, low_mw)
        if (width_mw := min(to_mw, high_mw) - from_mw) > _ROUNDING:
            segments.append(Segment(from_mw, width_mw, segment.usd_per_mwh))
    return replace(
        terms, p_min_mw=low_mw, p_max_mw=high_mw, p_min_usd_per_h=at_minimum_usd, segments=tuple(segments)
    )


def steps_in_service(terms: Sequence[UnitTerms], t: int, direction: int, most: int) -> int:
    """The steps in a row without an outage, from step t backward (-1) or forward (1), up to `most`."""
    last = max(t - most, 0) if direction < 0 else min(t + most, len(terms))
    steps = range(t, last, direction)
    return next((count for count, step in enumerate(steps) if terms[step].is_out), len(steps))
