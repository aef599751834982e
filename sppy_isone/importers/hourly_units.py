"""A thermal unit whose limits and cost curve are given hour by hour, in the terms that a case has for it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sppy_isone.importers.assembly import CHORDS, Assembly
from sppy_isone.system.case import Floats
from sppy_isone.system.equipment.cost_curves import Points, lower_hull

_NOISE = 1e-9


def add_unit(
    assembly: Assembly,
    name: str,
    curves: list[Points],
    *,
    p_min_mw: Floats,
    p_max_mw: Floats,
    startup_ramp_mw: Floats,
    shutdown_ramp_mw: Floats,
    start_costs: Points,
    initial_h: float,
    initial_mw: float | None,
    **others: Any,
) -> str:
    """Adds the unit and returns its name.

    `curves` has a cost curve for each element of `p_min_mw`, row by row. Their end segments are extended.
    """
    outputs = [
        p_min_mw.min(),
        p_max_mw.max(),
        *([initial_mw] if initial_h > 0 and initial_mw is not None else []),
    ]
    # The unit's own range must hold its initial output too. The hours then narrow it.
    low_mw, high_mw = float(min(outputs)), float(max(outputs))
    ranges = list(zip(p_min_mw.ravel().tolist(), p_max_mw.ravel().tolist(), strict=True))
    hours = list(zip(curves, ranges, strict=True))
    base = _cut(max(hours, key=lambda hour: hour[1][1] - hour[1][0])[0], low_mw, high_mw)
    if curves != curves[: assembly.hours] * assembly.shape[0]:
        # Scenarios share the cost at minimum output, so a scenario's factor must not touch it.
        base = tuple((mw, usd - float(_cost_at(base, [p_min_mw.min()])[0])) for mw, usd in base)
    costs = _scaled(base, hours) or _quadratic(hours, low_mw, high_mw)
    if costs is None:
        assembly.log.unsupported("a cost curve whose shape changes between hours or scenarios", name)
        costs = {"cost_points": base}
    costs = {
        column: np.reshape(values, p_min_mw.shape).round(10) if isinstance(values, list) else values
        for column, values in costs.items()
    }
    if "no_load_usd_per_h" in costs:
        costs["no_load_usd_per_h"] = assembly.shared_no_load(name, costs["no_load_usd_per_h"])
    ramps = {"startup_ramp_mw": startup_ramp_mw, "shutdown_ramp_mw": shutdown_ramp_mw}
    return assembly.add(
        "generators",
        name,
        {"p_min_mw": low_mw, "p_max_mw": high_mw},
        p_min_mw=p_min_mw,
        p_max_mw=p_max_mw,
        hot_start_usd=start_costs[0][1],
        cold_start_usd=start_costs[-1][1],
        cold_after_h=start_costs[-1][0],
        start_costs=start_costs if len(start_costs) > 2 else (),
        initial_h=initial_h,
        initial_mw=initial_mw,
        **{column: _steady(mw, p_max_mw) for column, mw in ramps.items()},
        **{"no_load_usd_per_h": 0.0, "a_usd_per_mwh": 0.0, "b_usd_per_mw2h": 0.0} | costs,
        **others,
    )


def _steady(ramp_mw: Floats, p_max_mw: Floats) -> Floats:
    """Gives the hours in which a ramp cannot bind one value, so that they do not count as varying."""
    return np.where(ramp_mw >= p_max_mw, ramp_mw.max(), ramp_mw)


Hour = tuple[Points, tuple[float, float]]
"""A cost curve, and the least and most output."""


def _scaled(base: Points, hours: list[Hour]) -> dict[str, Any] | None:
    """Each hour's curve as `base` times a factor, plus a no-load cost."""
    fits = {}
    for hour in dict.fromkeys(hours):
        curve, (low_mw, high_mw) = hour
        outputs = sorted({low_mw, high_mw} | {mw for mw, _ in (*base, *curve) if low_mw < mw < high_mw})
        wanted, given = _cost_at(curve, outputs), _cost_at(base, outputs)
        noise = _NOISE * max(1.0, np.abs(wanted).max())
        factor = np.ptp(wanted) / np.ptp(given) if np.ptp(given) > noise else 1.0
        if len(outputs) == 1 and given[0] * wanted[0] > 0:
            factor = wanted[0] / given[0]
        extra = wanted - factor * given
        if np.ptp(extra) > noise:
            return None
        fits[hour] = (factor, extra[0] if abs(extra[0]) > noise else 0.0)
    return {
        "cost_points": base,
        "cost_factor": [fits[hour][0] for hour in hours],
        "no_load_usd_per_h": [fits[hour][1] for hour in hours],
    }


def _quadratic(hours: list[Hour], low_mw: float, high_mw: float) -> dict[str, Any] | None:
    """Each hour's curve as the chords of a quadratic of its own, which covers straight lines."""
    if low_mw == high_mw:
        return None
    ends, fits = np.linspace(low_mw, high_mw, CHORDS + 1), {}
    for hour in dict.fromkeys(hours):
        curve, (least_mw, most_mw) = hour
        costs = _cost_at(curve, ends.tolist())
        points = np.array(_cut(curve, least_mw, most_mw)).T
        if np.abs(np.interp(points[0], ends, costs) - points[1]).max() > _NOISE * max(
            1.0, np.abs(costs).max()
        ):
            return None
        slopes = np.diff(costs) / np.diff(ends)
        b = max((slopes[1] - slopes[0]) / (high_mw - low_mw), 0.0)
        a = slopes[0] - b * (ends[0] + ends[1])
        fits[hour] = (costs[0] - a * low_mw - b * low_mw**2, a, b)
    columns = ("no_load_usd_per_h", "a_usd_per_mwh", "b_usd_per_mw2h")
    return {column: [fits[hour][n] for hour in hours] for n, column in enumerate(columns)}


def _cut(curve: Points, low_mw: float, high_mw: float) -> Points:
    outputs = sorted({low_mw, high_mw} | {mw for mw, _ in curve if low_mw + 1e-7 < mw < high_mw - 1e-7})
    points = tuple(zip(outputs, _cost_at(curve, outputs).tolist(), strict=True))
    hull = lower_hull(points)
    # Only rounding is evened out. A curve that is really not convex is left for validation to refuse.
    is_convex = np.allclose(_cost_at(hull, outputs), [usd for _, usd in points], rtol=_NOISE, atol=1e-6)
    return hull if is_convex else points


def _cost_at(curve: Points, outputs: Sequence[float]) -> Floats:
    mw, usd = np.array(curve).T
    if len(curve) == 1:
        return np.full(len(outputs), usd[0])
    slopes, at = np.diff(usd) / np.diff(mw), np.array(outputs)
    beyond = slopes[0] * np.minimum(at - mw[0], 0) + slopes[-1] * np.maximum(at - mw[-1], 0)
    return np.interp(at, mw, usd) + beyond
