"""Which count to branch on: by pseudo-costs, with strong branching until they can be relied on."""

import math
from dataclasses import dataclass

import numpy as np

from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.lshaped.tree.counts import Counts
from sppy_isone.twostage.lshaped.tree.node_lp import Branches, NodeLP

_RELIABLE_AFTER = 2
_PRIOR_TRIALS = 0.3
"""The weight of the guess that a branch costs in proportion to the size of its blocks."""
_MOST_CANDIDATES = 12
_MOST_PROBES = 8
_LEAST_RISE = 1e-6
"""As a share of the cost. A branch that gains nothing on one side still counts for its other side."""


@dataclass(frozen=True, eq=False)
class Branch:
    """A fractional count. Its sides are down (0) and up (1)."""

    count: int
    value: float

    def branches(self, parent: Branches, side: int) -> Branches:
        below = math.floor(self.value)
        return (*parent, (self.count, below + 1, math.inf) if side else (self.count, -math.inf, below))

    def distance(self, side: int) -> float:
        return -self.value % 1 if side else self.value % 1


class Brancher:
    def __init__(self, lp: NodeLP, counts: Counts) -> None:
        self._lp, self._counts = lp, counts
        self.history = np.zeros((2, 2, len(counts.size)))
        """The summed rise in cost for each unit of distance, and the number of trials, by [side, count]."""

    def record(self, branch: Branch, side: int, rise: float) -> None:
        if math.isfinite(rise):
            self.history[:, side, branch.count] += max(rise, 0) / max(branch.distance(side), 0.01), 1

    def ranked(self, point: Floats, cost: float) -> list[tuple[Branch, Floats]]:
        """The most promising first, each with the rise that is expected on its two sides."""
        counts, candidates = self._counts, self._counts.fractional(point)
        values, (total, trials) = counts.at(point)[candidates], self.history
        cost_per_size = total.sum() / max((trials * counts.size).sum(), 1e-9) or 1.0
        prior = cost_per_size * counts.size[candidates]
        rate = (total[:, candidates] + _PRIOR_TRIALS * prior) / (trials[:, candidates] + _PRIOR_TRIALS)
        rises = rate * np.array([values % 1, -values % 1])
        order = np.argsort(-_score(rises, cost), kind="stable")
        # A block at one fraction for many periods offers much the same branch in each of them.
        runs = counts.family[candidates] + 1j * values.round(5)
        order = order[np.sort(np.unique(runs[order], return_index=True)[1])]
        return [(Branch(int(candidates[i]), float(values[i])), rises[:, i]) for i in order]

    def choose(self, branches: Branches, point: Floats, cost: float) -> tuple[Branch, Floats, Floats]:
        """The branch, and for each side a bound and the expected cost."""
        options, probes = [], 0
        for branch, rises in self.ranked(point, cost)[:_MOST_CANDIDATES]:
            if self.history[1, :, branch.count].min() >= _RELIABLE_AFTER:
                options.append((branch, np.full(2, cost), cost + rises))
            elif probes < _MOST_PROBES:
                probes += 1
                bounds = self.probe(branches, branch, cost)
                options.append((branch, bounds, bounds))
                if bounds.max() >= self._lp.cutoff:
                    return options[-1]
        return max(options, key=lambda option: float(_score(option[2] - cost, cost)))

    def probe(self, branches: Branches, branch: Branch, cost: float) -> Floats:
        bounds = np.maximum(self._lp.probe([branch.branches(branches, side) for side in (0, 1)]), cost)
        for side in (0, 1):
            self.record(branch, side, bounds[side] - cost)
        return bounds


def _score(rises: Floats, cost: float) -> Floats:
    return np.asarray(np.maximum(rises, _LEAST_RISE * max(abs(cost), 1)).prod(axis=0))
