"""A thermal unit whose limits and cost curve are given hour by hour, in the terms that a case has for it."""

from typing import Any

import numpy as np

from sppy_isone.importers.assembly import CHORDS, Assembly
from sppy_isone.importers.cost_curves import convex_envelope, cost_at, cut
from sppy_isone.system.case import Floats
from sppy_isone.system.equipment.cost_curves import Points

_NOISE = 1e-9


def add_hourly_unit(
    assembly: Assembly,
    name: str,
    curves: list[Points],
    starts: Points,
    *,
    p_min_mw: Floats,
    p_max_mw: Floats,
    startup_ramp_mw: Floats,
    shutdown_ramp_mw: Floats,
    initial_h: float,
    initial_mw: float | None,
    **others: Any,
) -> str:
    """Adds the unit and returns its name.

    `curves` has a cost curve for each element of `p_min_mw`, row by row. Their end segments are extended.
    """
    low_mw, high_mw = range_with_initial(float(p_min_mw.min()), float(p_max_mw.max()), initial_h, initial_mw)
    ranges = list(zip(p_min_mw.ravel().tolist(), p_max_mw.ravel().tolist(), strict=True))
    hours = list(zip(curves, ranges, strict=True))
    base = _cut(max(hours, key=lambda hour: hour[1][1] - hour[1][0])[0], low_mw, high_mw)
    if curves != curves[: assembly.hours] * assembly.shape[0]:
        # Scenarios share the cost at minimum output, so a scenario's factor must not touch it.
        base = tuple((mw, usd - float(cost_at(base, [p_min_mw.min()])[0])) for mw, usd in base)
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
    return assembly.add_unit(
        name,
        starts,
        {"p_min_mw": low_mw, "p_max_mw": high_mw},
        p_min_mw=p_min_mw,
        p_max_mw=p_max_mw,
        initial_h=initial_h,
        initial_mw=initial_mw,
        startup_ramp_mw=_steady(startup_ramp_mw, p_max_mw),
        shutdown_ramp_mw=_steady(shutdown_ramp_mw, p_max_mw),
        **costs,
        **others,
    )


def range_with_initial(
    low_mw: float, high_mw: float, initial_h: float, initial_mw: float | None
) -> tuple[float, float]:
    """A unit's own range, which must hold its initial output too. Its limits by hour then narrow it."""
    if initial_h > 0 and initial_mw is not None:
        return min(low_mw, initial_mw), max(high_mw, initial_mw)
    return low_mw, high_mw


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
        wanted, given = cost_at(curve, outputs), cost_at(base, outputs)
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
        "no_load_usd_per_h": [fits[hour][1] for hour in hours],
        "cost_factor": [fits[hour][0] for hour in hours],
    }


def _quadratic(hours: list[Hour], low_mw: float, high_mw: float) -> dict[str, Any] | None:
    """Each hour's curve as the chords of a quadratic of its own, which covers straight lines."""
    if low_mw == high_mw:
        return None
    ends, fits = np.linspace(low_mw, high_mw, CHORDS + 1), {}
    for hour in dict.fromkeys(hours):
        curve, (least_mw, most_mw) = hour
        costs = cost_at(curve, ends.tolist())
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
    points = cut(curve, low_mw, high_mw, 1e-7)
    hull, excess_usd = convex_envelope(points)
    # Only rounding is evened out. A curve that is really not convex is left for validation to refuse.
    return hull if (excess_usd <= 1e-6 + _NOISE * np.abs(points)[:, 1]).all() else points
