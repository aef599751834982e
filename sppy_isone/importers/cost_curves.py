"""Piecewise-linear cost curves. Every tool carries a curve's end segments on past its last points."""

from collections.abc import Sequence

import numpy as np

from sppy_isone.system.case import Floats
from sppy_isone.system.equipment.cost_curves import Points, lower_hull


def cost_at(curve: Points, outputs: Sequence[float]) -> Floats:
    mw, usd = np.array(curve).T
    if len(curve) == 1:
        return np.full(len(outputs), usd[0])
    slopes, at = np.diff(usd) / np.diff(mw), np.array(outputs)
    beyond = slopes[0] * np.minimum(at - mw[0], 0) + slopes[-1] * np.maximum(at - mw[-1], 0)
    return np.interp(at, mw, usd) + beyond


def cut(curve: Points, low_mw: float, high_mw: float, margin_mw: float = 0.0) -> Points:
    """The curve from one output to another, without the points that are within `margin_mw` of either."""
    inner = (mw for mw, _ in curve if low_mw + margin_mw < mw < high_mw - margin_mw)
    outputs = sorted({low_mw, *inner, high_mw})
    return tuple(zip(outputs, cost_at(curve, outputs).tolist(), strict=True))


def convex_envelope(curve: Points) -> tuple[Points, Floats]:
    """The greatest convex curve under the points, and how far each point lies above it."""
    hull, (outputs, costs) = lower_hull(curve), np.array(curve).T
    return hull, costs - np.interp(outputs, *np.array(hull).T)
