"""Confidence intervals for days that are not independent of their neighbours."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit  # The quantile of Student's t. scipy.stats is slow to import.


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def batch_means(
    above: NDArray[np.float64], below: NDArray[np.float64], blocks: NDArray[np.intp], confidence: float
) -> Estimate:
    """sum(above) / |sum(below)|, where only whole blocks, numbered from 0, count as independent.

    The variance is that of the blocks' residuals, and Student's t has one degree fewer than there are blocks.
    """
    below = below * np.sign(below.sum())
    if below.sum() == 0:
        return Estimate(math.nan, math.nan, math.nan)
    value, count = float(above.sum() / below.sum()), int(blocks.max()) + 1
    if count < 2:
        return Estimate(value, math.nan, math.nan)
    residuals = np.bincount(blocks, above - value * below)
    error = math.sqrt(count / (count - 1) * residuals @ residuals) / below.sum()
    margin = float(stdtrit(count - 1, (1 + confidence) / 2) * error)
    return Estimate(value, value - margin, value + margin)
