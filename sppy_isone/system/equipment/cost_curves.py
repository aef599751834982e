"""A cost curve as it is published, made into the convex curve over a unit's range that its author meant."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TypeAlias

import numpy as np

Points: TypeAlias = tuple[tuple[float, float], ...]

_MOST_ROUNDING = 5e-3
"""The most that is put down to rounding, as a share of the curve's largest value.

The digits alone would allow 0.5 for a whole number, which is often exact.
"""
_NOISE = 1e-9


def usable_curve(points: Points, p_min_mw: float, p_max_mw: float) -> tuple[Points, list[str]]:
    """The curve, and what was done to it. What is really contradictory is left for validation to refuse."""
    changes = []
    # Either the points or the unit's limits may be the rounded ones.
    step_mw = _half_step(mw for mw, _ in points)
    rounding_mw = min(step_mw, _MOST_ROUNDING * p_max_mw)
    end_rounding_mw = min(2 * max(step_mw, _half_step([p_min_mw, p_max_mw])), _MOST_ROUNDING * p_max_mw)
    curve = _without_edge_marks(points, p_min_mw, p_max_mw)
    if curve != points:
        changes.append("a point that repeats another's output was dropped")
    outputs, costs = np.array(curve).T
    misses_mw = np.array([outputs[0] - p_min_mw, p_max_mw - outputs[-1]])
    if (np.diff(outputs) <= 0).any() or misses_mw.max() > end_rounding_mw + 1e-6:
        return curve, changes
    if np.abs(misses_mw).max() > 1e-6:
        inner = [point for point in curve[1:-1] if p_min_mw + 1e-6 < point[0] < p_max_mw - 1e-6]
        ends = [(mw, _cost_at(mw, outputs, costs)) for mw in dict.fromkeys((p_min_mw, p_max_mw))]
        curve = (ends[0], *inner, *ends[1:])
        changes.append("the curve was cut or stretched to run from p_min_mw to p_max_mw")
    hull = lower_hull(curve)
    if len(curve) > 2:
        excess_usd = max(usd - np.interp(mw, *np.array(hull).T) for mw, usd in curve)
        steepest = np.abs(np.diff(costs) / np.diff(outputs)).max()
        largest_usd = max(abs(usd) for _, usd in curve)
        rounding_usd = 2 * _half_step(costs.tolist()) + min(
            2 * steepest * rounding_mw, _MOST_ROUNDING * largest_usd
        )
        if _NOISE * largest_usd < excess_usd <= rounding_usd:
            curve = hull
            changes.append("a point that only rounding puts above the convex curve was dropped")
    return curve, changes


def lower_hull(points: Sequence[tuple[float, float]]) -> Points:
    """The greatest convex curve under points that are in rising order of output."""
    hull: list[tuple[float, float]] = []
    for mw, usd in points:
        while len(hull) > 1:
            (first_mw, first_usd), (middle_mw, middle_usd) = hull[-2:]
            if (middle_usd - first_usd) * (mw - first_mw) <= (usd - first_usd) * (middle_mw - first_mw):
                break
            hull.pop()
        hull.append((mw, usd))
    return tuple(hull)


def _without_edge_marks(points: Points, p_min_mw: float, p_max_mw: float) -> Points:
    """Some tables repeat a point, or draw a vertical step from 0 at an end of the range."""
    curve = tuple(dict.fromkeys(points))
    shared_mw = {mw for mw, usd in curve if usd != 0}
    return tuple(
        (mw, usd) for mw, usd in curve if usd != 0 or mw not in shared_mw or p_min_mw < mw < p_max_mw
    )


def _cost_at(mw: float, outputs: np.ndarray, costs: np.ndarray) -> float:
    """The cost on the nearest segment, which is carried on past an end."""
    if len(outputs) == 1:
        return float(costs[0])
    right = int(np.clip(np.searchsorted(outputs, mw, side="right"), 1, len(outputs) - 1))
    slope = (costs[right] - costs[right - 1]) / (outputs[right] - outputs[right - 1])
    return float(costs[right - 1] + slope * (mw - outputs[right - 1]))


def _half_step(values: Iterable[float]) -> float:
    """The most that rounding to the digits of the longest value can have moved one."""
    exponents = (int(Decimal(f"{value:.15g}").as_tuple().exponent) for value in values)
    return 0.5 * 10.0 ** min(0, *exponents)
