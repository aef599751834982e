"""A generator's data in the terms that the constraints use: whole hours, clipped ramps, chords."""

import math
from dataclasses import dataclass
from itertools import pairwise

from sppy_isone.system.equipment import Generator

_ROUNDING = 1e-9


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
    extra_usd: float


@dataclass(frozen=True)
class UnitTerms:
    """Everything about a unit that does not depend on its initial state."""

    p_min_mw: float
    p_max_mw: float
    min_up_h: int
    min_down_h: int
    ramp_up_mw: float
    ramp_down_mw: float
    startup_ramp_mw: float
    shutdown_ramp_mw: float
    hot_start_usd: float
    cold_steps: tuple[ColdStep, ...]
    shutdown_usd: float
    no_load_usd_per_h: float
    p_min_usd_per_h: float
    segments: tuple[Segment, ...]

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


def whole_hours(hours: float) -> int:
    """The hourly periods that it takes to serve `hours`."""
    return max(0, math.ceil(hours - _ROUNDING))


def cost_points(unit: Generator, cost_segments: int) -> tuple[tuple[float, float], ...]:
    """The (MW, $/h) ends of the chords that stand for the production cost (13)."""
    if unit.cost_points:
        return unit.cost_points
    span = unit.p_max_mw - unit.p_min_mw
    count = 0 if span == 0 else 1 if unit.b_usd_per_mw2h == 0 else cost_segments
    outputs = [unit.p_min_mw + span * k / count for k in range(count)] + [unit.p_max_mw]
    return tuple((mw, unit.a_usd_per_mwh * mw + unit.b_usd_per_mw2h * mw**2) for mw in outputs)


def unit_terms(unit: Generator, cost_segments: int) -> UnitTerms:
    points = cost_points(unit, cost_segments)
    starts = unit.start_costs or ((0.0, unit.hot_start_usd), (unit.cold_after_h, unit.cold_start_usd))
    return UnitTerms(
        p_min_mw=unit.p_min_mw,
        p_max_mw=unit.p_max_mw,
        min_up_h=max(1, whole_hours(unit.min_up_h)),
        min_down_h=max(1, whole_hours(unit.min_down_h)),
        ramp_up_mw=min(unit.ramp_up_mw, unit.p_max_mw),
        ramp_down_mw=min(unit.ramp_down_mw, unit.p_max_mw),
        startup_ramp_mw=min(unit.startup_ramp_mw, unit.p_max_mw),
        shutdown_ramp_mw=min(unit.shutdown_ramp_mw, unit.p_max_mw),
        hot_start_usd=starts[0][1],
        cold_steps=tuple(
            ColdStep(after_h, usd - warmer_usd)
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
