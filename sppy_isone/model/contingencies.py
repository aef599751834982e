"""Security against the loss of any one listed line (N-1), by line outage distribution factors."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from sppy_isone.model.topology import Topology
from sppy_isone.system.case import Case, Floats, Scenario

_VIOLATION_MW = 1e-6


class OutageLimit(NamedTuple):
    """sign x (flow of `line` + factor x flow of `lost`) - the line's emergency overload <= limit_mw"""

    lost: int
    line: int
    hour: int
    """The hour counts from 0."""
    sign: int
    factor: float
    limit_mw: float


class Contingencies:
    def __init__(self, day: Case, scenario: Scenario, topologies: list[Topology]) -> None:
        listed = [row for row, line in enumerate(day.lines) if line.contingency]
        normal_mw = day.values("lines", "limit_mw", scenario)
        emergency_mw = day.values("lines", "emergency_limit_mw", scenario)
        self._limit_mw = np.where(np.isnan(emergency_mw), normal_mw, emergency_mw)
        factors = {}
        for topology in dict.fromkeys(topologies):
            # An outage that splits the network is skipped; the checker notes it.
            lost = [line for line in listed if not topology.is_bridge(line)]
            shares = topology.outage_factors(lost) if lost else np.zeros((len(day.lines), 0))
            factors[topology] = (lost, shares)
        self._by_hour = [factors[topology] for topology in topologies]

    def limits(self, pairs: frozenset[tuple[int, int]] | None) -> Iterator[OutageLimit]:
        """Every limit on these (lost line, line) pairs, or on all."""
        for hour, (lost, _) in enumerate(self._by_hour):
            limited = np.flatnonzero(np.isfinite(self._limit_mw[:, hour])).tolist()
            for line, column in product(limited, range(len(lost))):
                if line != lost[column] and (pairs is None or (lost[column], line) in pairs):
                    for sign in (1, -1):
                        yield self._limit(hour, line, column, sign)

    def broken_by(self, flow_mw: Floats, overload_mw: Floats) -> Iterator[OutageLimit]:
        """The limit that these flows break the most on each line in each hour, if they break any."""
        for hour, (lost, factors) in enumerate(self._by_hour):
            if not lost:
                continue
            after_mw = flow_mw[:, [hour]] + factors * flow_mw[lost, hour]
            worst = np.abs(after_mw).argmax(axis=1)
            worst_mw = after_mw[np.arange(len(worst)), worst]
            excess_mw = np.abs(worst_mw) - overload_mw[:, hour] - self._limit_mw[:, hour]
            for line in np.flatnonzero(excess_mw > _VIOLATION_MW).tolist():
                yield self._limit(hour, line, int(worst[line]), 1 if worst_mw[line] > 0 else -1)

    def _limit(self, hour: int, line: int, column: int, sign: int) -> OutageLimit:
        lost, factors = self._by_hour[hour]
        return OutageLimit(
            lost[column], line, hour, sign, float(factors[line, column]), float(self._limit_mw[line, hour])
        )
