"""Gaussian smoothing in time, with a delay that need not be a whole hour."""

import numpy as np
from numpy.typing import ArrayLike

from sppy_isone.system.case import Floats

# Fixed, so that the result changes smoothly with the width and the delay while they are being fitted.
_REACH_H = 48


def smoothed(series: Floats, width_h: float, delay_h: ArrayLike = 0.0) -> Floats:
    """Each row of [row, hour] under a Gaussian window whose standard deviation is `width_h`."""
    offsets = np.arange(-_REACH_H, _REACH_H + 1)
    padded = np.pad(series, ((0, 0), (_REACH_H, _REACH_H)), mode="reflect")
    result = np.empty_like(series)
    for row, delay in enumerate(np.broadcast_to(np.asarray(delay_h, dtype=float), len(series))):
        window = np.exp(-(((offsets - delay) / width_h) ** 2) / 2)
        result[row] = np.convolve(padded[row], window / window.sum(), mode="valid")
    return result
