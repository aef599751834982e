"""From the points of a published power curve to the turbine type that its author meant."""

import numpy as np
from numpy.typing import ArrayLike

from sppy_isone.errors import InputError
from sppy_isone.system.case import Floats
from sppy_isone.wind.turbines import TurbineType

USUAL_CUT_OUT_M_PER_S = 25.0
_LOWEST_CUT_OUT_M_PER_S = 20.0
"""Large turbines run at least this far, so a table that ends earlier at full power has merely ended."""
_WIDEST_STEP_M_PER_S = 2.0
# Shares of the curve's highest power.
_FULL_POWER = 0.9
_WELL_UNDER_WAY = 0.25
_MOST_IDLE_DRAW = 0.2
_ROUNDING = 0.01


def read_curve(
    name: str,
    speeds_m_per_s: ArrayLike,
    powers_mw: ArrayLike,
    rotor_diameter_m: float | None = None,
    cut_in_m_per_s: float | None = None,
    cut_out_m_per_s: float | None = None,
) -> tuple[TurbineType, list[str]]:
    """The type, and what had to be assumed.

    Unless they are stated, it cuts in at the last zero before its power starts, and out at its last point
    with power.
    """
    speeds, powers = np.asarray(speeds_m_per_s, dtype=float), np.asarray(powers_mw, dtype=float)
    if not (powers > 0).any():
        raise InputError(f"the curve of turbine {name!r} has no power above 0")
    if (np.diff(speeds) < 0).any():
        raise InputError(f"the curve of turbine {name!r} needs speeds that rise")
    if faults := contradictions(speeds, powers):
        point, cause = next(iter(faults.items()))
        raise InputError(f"the curve of turbine {name!r}, at {speeds[point]:g} m/s: the power {cause}")
    assumed = []
    if (holes := _under_way(powers) & (powers == 0) & ~_is_repeated(speeds)).any():
        assumed.append(f"gives no power at {speeds[holes][0]:g} m/s, which is implausible but is kept")
    speeds, powers = _one_point_a_speed(speeds, np.maximum(powers, 0.0))

    first, last = np.flatnonzero(powers > 0)[[0, -1]]
    last += _ramps_to_zero(speeds, powers, last)
    cut_out = cut_out_m_per_s or float(speeds[last])
    next_zero = speeds[last + 1] if last + 1 < len(speeds) else np.inf
    ends_early = cut_out < _LOWEST_CUT_OUT_M_PER_S and next_zero - cut_out > _WIDEST_STEP_M_PER_S
    if not cut_out_m_per_s and ends_early and powers[last] >= _FULL_POWER * powers.max():
        cut_out = float(min(next_zero, USUAL_CUT_OUT_M_PER_S))
        assumed.append(
            f"stops at full power at {speeds[last]:g} m/s, so its cut-out is taken for {cut_out:g} m/s"
        )
    kept = slice(max(first - 1, 0), last + 1)
    turbine = TurbineType(
        name=name,
        rated_mw=float(powers.max()),
        cut_in_m_per_s=float(speeds[kept][0]) if cut_in_m_per_s is None else cut_in_m_per_s,
        cut_out_m_per_s=cut_out,
        speeds_m_per_s=tuple(speeds[kept].tolist()),
        powers_mw=tuple(powers[kept].tolist()),
        rotor_diameter_m=rotor_diameter_m,
    )
    return turbine, [f"the curve of turbine {name!r} {assumption}" for assumption in assumed]


def contradictions(speeds: Floats, powers: Floats) -> dict[int, str]:
    """The points that no reading of the curve explains, each with what is wrong with its power."""
    peak = powers.max()
    if peak <= 0:
        return {}
    faults = dict.fromkeys(
        np.flatnonzero((powers < -_MOST_IDLE_DRAW * peak) | ((powers < 0) & _under_way(powers))).tolist(),
        "must be 0 or more; only an idle turbine draws power, and only a little",
    )
    running = speeds[powers > 0]
    for point in np.flatnonzero(np.diff(speeds) == 0).tolist():
        low, high = sorted(np.maximum(powers[point : point + 2], 0))
        is_edge = low == 0 and speeds[point] in (running.min(), running.max())
        if high - low > _ROUNDING * peak and not is_edge:
            faults[point + 1] = "differs from another at the same speed, which is given twice"
    return faults


def _under_way(powers: Floats) -> np.ndarray:
    """The points between the first and the last that have a good part of full power."""
    strong = powers > _WELL_UNDER_WAY * powers.max()
    return np.logical_or.accumulate(strong) & np.logical_or.accumulate(strong[::-1])[::-1]


def _is_repeated(speeds: Floats) -> np.ndarray:
    same = np.diff(speeds) == 0
    return np.append(same, False) | np.append(False, same)


def _one_point_a_speed(speeds: Floats, powers: Floats) -> tuple[Floats, Floats]:
    """Two points at one speed draw a step at cut-in or cut-out. A last zero moves out by a hair."""
    running = speeds[powers > 0]
    is_step = _is_repeated(speeds) & (powers == 0)
    speeds = np.where(is_step & (speeds == running.max()), np.nextafter(speeds, np.inf), speeds)
    if (is_step & (speeds == running.min())).any():  # The curve then starts with its first power.
        kept = (powers > 0) | (speeds > running.min())
        speeds, powers = speeds[kept], powers[kept]
    distinct = np.unique(speeds)
    return distinct, np.array([powers[speeds == speed].max() for speed in distinct])


def _ramps_to_zero(speeds: Floats, powers: Floats, last: int) -> bool:
    """Whether the zero after the `last` power continues a ramp, as under storm control, and is no drop."""
    if not 0 < last < len(speeds) - 1:
        return False
    before, after = np.diff(powers[last - 1 : last + 2]) / np.diff(speeds[last - 1 : last + 2])
    return bool(2 * before <= after < 0)
