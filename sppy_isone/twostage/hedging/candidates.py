"""Plans worth evaluating, made from the subproblems' own."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.hedging.steering import Iterate
from sppy_isone.twostage.matrices.first_stage import FirstStage

_THRESHOLDS = (0.1, 0.5, 0.25, 0.4, 0.6)
"""A binary is 1 where its average is above the threshold. Iterations take them in turn."""
_UNION_THRESHOLD = 0.01


class Candidates:
    def __init__(self, first: FirstStage, kinds: tuple[str, ...]) -> None:
        self._first, self._periods, self._kinds = first, first.periods, kinds
        self._schedules: dict[tuple[int, bytes], Floats] = {}
        """Each block's valid schedules, its values by period, that any subproblem or candidate has had."""
        self._tries: Counter[tuple[int, bytes]] = Counter()

    def of(self, iterate: Iterate) -> list[Floats]:
        first, decisions = self._first, iterate.decisions
        valid = decisions[[first.is_integer(own) for own in decisions]]
        if len(valid) and not iterate.disputed.any():
            return [valid[0]]
        found = []
        if "typical" in self._kinds and len(valid):
            found.append(valid[np.abs(valid - iterate.xbar)[:, : first.binaries].sum(axis=1).argmin()])
        if "rounded" in self._kinds:
            found.append(first.nearest(iterate.xbar, _THRESHOLDS[iterate.number % len(_THRESHOLDS)]))
        if "union" in self._kinds:
            found.append(first.nearest(decisions.max(axis=0), _UNION_THRESHOLD))
        for plan in (*found, *valid):
            self._remember(plan)
        return found

    def add_best_responses(self, slopes: Floats) -> None:
        """Adds each block's best schedule at the incumbent's prices.

        This brings in a small block that no subproblem wanted, to stand in for a share of a large one.
        """
        # Only the binaries are wanted, and the other decisions could be unbounded at these slopes.
        program = self._first.program
        is_bounded = np.isfinite(np.where(slopes < 0, program.upper, program.lower))
        self._remember(self._first.cheapest(slopes * is_bounded))

    def swaps(self, iterate: Iterate) -> Iterator[tuple[int, Floats]]:
        """Schedules to give one block of the incumbent: the least tried first, then the nearest to xbar."""
        xbar = self._by_block(iterate.xbar)

        def priority(key: tuple[int, bytes]) -> tuple[int, float]:
            return self._tries[key], np.abs(self._schedules[key] - xbar[key[0]]).sum()

        for key in sorted(self._schedules, key=priority):
            self._tries[key] += 1
            yield key[0], self._schedules[key]

    def swapped(self, decisions: Floats, block: int, schedule: Floats) -> Floats:
        changed = decisions.copy()
        self._by_block(changed)[block] = schedule
        return changed

    def _remember(self, decisions: Floats) -> None:
        for block, schedule in enumerate(self._by_block(decisions).round() + 0.0):
            self._schedules.setdefault((block, schedule.tobytes()), schedule)

    def _by_block(self, decisions: Floats) -> Floats:
        return decisions[: self._first.binaries].reshape(-1, self._periods)
