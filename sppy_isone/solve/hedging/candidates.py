"""Commitments worth evaluating, made from the subproblems' own."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from sppy_isone.solve.hedging.steering import Iterate
from sppy_isone.solve.matrices.first_stage import FirstStage
from sppy_isone.system.case import Floats

_THRESHOLDS = (0.1, 0.5, 0.25, 0.4, 0.6)
"""A status is on where its average is above the threshold. Iterations take them in turn."""
_UNION_THRESHOLD = 0.01


class Candidates:
    def __init__(self, first: FirstStage, hours: int, kinds: tuple[str, ...]) -> None:
        self._first, self._hours, self._kinds = first, hours, kinds
        self._schedules: dict[tuple[int, bytes], Floats] = {}
        """Each unit's valid schedules for the day that any subproblem or candidate has had."""
        self._tries: Counter[tuple[int, bytes]] = Counter()

    def of(self, iterate: Iterate) -> list[Floats]:
        first, decisions = self._first, iterate.decisions
        valid = decisions[[first.is_integer(own) for own in decisions]]
        if len(valid) and not iterate.disputed.any():
            return [valid[0]]
        found = []
        if "typical" in self._kinds and len(valid):
            found.append(valid[np.abs(valid - iterate.xbar)[:, : first.statuses].sum(axis=1).argmin()])
        if "rounded" in self._kinds:
            found.append(first.nearest(iterate.xbar, _THRESHOLDS[iterate.number % len(_THRESHOLDS)]))
        if "union" in self._kinds:
            found.append(first.nearest(decisions.max(axis=0), _UNION_THRESHOLD))
        for commitment in (*found, *valid):
            self._remember(commitment)
        return found

    def add_best_responses(self, slopes: Floats) -> None:
        """Adds each unit's best schedule at the incumbent's prices.

        This brings in a small unit that no subproblem wanted, to stand in for a share of a large one.
        """
        # Only the statuses are wanted, and a creator's own decisions could be unbounded at these slopes.
        program = self._first.program
        is_bounded = np.isfinite(np.where(slopes < 0, program.upper, program.lower))
        self._remember(self._first.cheapest(slopes * is_bounded))

    def swaps(self, iterate: Iterate) -> Iterator[tuple[int, Floats]]:
        """Schedules to give one unit of the incumbent: the least tried first, then the nearest to xbar."""
        xbar = self._by_unit(iterate.xbar)

        def priority(key: tuple[int, bytes]) -> tuple[int, float]:
            return self._tries[key], np.abs(self._schedules[key] - xbar[key[0]]).sum()

        for key in sorted(self._schedules, key=priority):
            self._tries[key] += 1
            yield key[0], self._schedules[key]

    def swapped(self, decisions: Floats, unit: int, schedule: Floats) -> Floats:
        changed = decisions.copy()
        self._by_unit(changed)[unit] = schedule
        return changed

    def _remember(self, decisions: Floats) -> None:
        for unit, schedule in enumerate(self._by_unit(decisions).round() + 0.0):
            self._schedules.setdefault((unit, schedule.tobytes()), schedule)

    def _by_unit(self, decisions: Floats) -> Floats:
        return decisions[: self._first.statuses].reshape(-1, self._hours)
