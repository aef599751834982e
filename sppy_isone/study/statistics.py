"""Means over scenarios, and their confidence intervals."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

from sppy_isone.intervals import Estimate, batch_means
from sppy_isone.study.folds import start_date
from sppy_isone.system.case import Floats, Scenario


class Sample:
    """Some truths, in blocks of neighbouring days. Those that cannot happen are left out of every mean."""

    def __init__(self, truths: Sequence[Scenario], block_days: int = 1, confidence: float = 0.95) -> None:
        probabilities = np.array([truth.probability for truth in truths])
        self._possible = probabilities > 0
        self.probabilities: Floats = probabilities[self._possible]
        self._blocks = _blocks([truth for truth in truths if truth.probability > 0], block_days)
        self.block_count = int(self._blocks.max()) + 1
        self._confidence = confidence

    def possible(self, values: ArrayLike) -> Floats:
        return np.asarray(values, dtype=float)[self._possible]

    def mean(self, values: ArrayLike) -> float:
        return float(self.probabilities @ self.possible(values))

    def estimate(self, values: ArrayLike, per: ArrayLike | None = None) -> Estimate:
        """The mean of `values`, or its ratio to |the mean of `per`|, with a batch-means interval.

        Windows a day apart share hours and weather, so only whole blocks count as independent.
        """
        above = self.probabilities * self.possible(values)
        below = self.probabilities * (1.0 if per is None else self.possible(per))
        return batch_means(above, below, self._blocks, self._confidence)


def _blocks(truths: Sequence[Scenario], block_days: int) -> NDArray[np.intp]:
    """Each truth's block, by the date in its name, or else by its order, taken as a day apart."""
    dates = [start for truth in truths if (start := start_date(truth))]
    days = np.array(
        [start.toordinal() for start in dates] if len(dates) == len(truths) else range(len(truths))
    )
    firsts = [days.min()]
    for day in np.unique(days):
        if day - firsts[-1] >= block_days:
            firsts.append(day)
    return np.searchsorted(firsts, days, side="right") - 1


def upper_limit(draws: Floats, confidence: float) -> float:
    """The one-sided confidence limit for the mean of independent draws."""
    error = draws.std(ddof=1) / math.sqrt(len(draws))
    return float(draws.mean() + stdtrit(len(draws) - 1, confidence) * error)
