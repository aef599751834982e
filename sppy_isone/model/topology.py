"""The loops of a network, its angles as sums of flows, and how flow shifts when a line is lost.

Flows are stated loop by loop, and not by angles. Each loop's row is divided by its largest reactance, so a
bus tie of 1e-10 per unit is as harmless as any other line, and a solver's tolerance is one in MW.
"""

import math
from collections import deque
from collections.abc import Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array
from scipy.sparse.linalg import splu

from sppy_isone.errors import InputError
from sppy_isone.system.case import Case, Floats

Path: TypeAlias = list[tuple[int, int]]
"""Lines by their place in the case, each with 1 if it is passed in its own direction and -1 if against."""

_NEGLIGIBLE_SHARE = 1e-9


class Topology:
    """The network of the lines that are in service."""

    def __init__(self, day: Case, in_service: Sequence[int]) -> None:
        rows = day.rows("zones")
        self.lines, self._zones = list(in_service), len(rows)
        self._ends = [(rows[line.from_zone], rows[line.to_zone]) for line in day.lines]
        self.rad_per_mw = np.array([line.reactance_pu * line.tap_ratio / day.base_mva for line in day.lines])
        self.shift_rad = np.radians([line.phase_shift_deg for line in day.lines])
        self._neighbours: list[list[tuple[int, int, int]]] = [[] for _ in rows]
        self.loops = self._find_loops()
        """Each begins with its line of largest reactance."""

    def _find_loops(self) -> list[Path]:
        """Adds lines in rising order of reactance. One that closes a loop does so by the fewest lines."""
        loops, leader = [], list(range(self._zones))

        def island(zone: int) -> int:
            while leader[zone] != zone:
                leader[zone] = leader[leader[zone]]
                zone = leader[zone]
            return zone

        for line in sorted(self.lines, key=lambda line: abs(self.rad_per_mw[line])):
            start, end = self._ends[line]
            if island(start) == island(end):
                loops.append([(line, 1), *self._path(self._search(end, start), start)])
            else:
                leader[island(start)] = island(end)
            self._neighbours[start].append((end, line, 1))
            self._neighbours[end].append((start, line, -1))
        return loops

    def paths_from_roots(self) -> dict[int, tuple[int, Path]]:
        """The first zone of each zone's island, and a path from there."""
        found: dict[int, tuple[int, Path]] = {}
        for root in range(self._zones):
            if root not in found:
                steps = self._search(root)
                found |= {zone: (root, self._path(steps, zone)) for zone in steps}
        return found

    def _search(self, origin: int, goal: int | None = None) -> dict[int, tuple[int, int, int] | None]:
        """The zone, line and direction by which a breadth-first search reached each zone."""
        steps: dict[int, tuple[int, int, int] | None] = {origin: None}
        queue = deque([origin])
        while queue and goal not in steps:
            zone = queue.popleft()
            for neighbour, line, sign in self._neighbours[zone]:
                if neighbour not in steps:
                    steps[neighbour] = (zone, line, sign)
                    queue.append(neighbour)
        return steps

    @staticmethod
    def _path(steps: dict[int, tuple[int, int, int] | None], zone: int) -> Path:
        path = []
        while step := steps[zone]:
            zone = step[0]
            path.append(step[1:])
        return path

    def is_bridge(self, line: int) -> bool:
        """Whether its loss would split the network, or it is out of service already."""
        return bool(self._loop_matrix.indptr[line] == self._loop_matrix.indptr[line + 1])

    def outage_factors(self, lost: Sequence[int]) -> Floats:
        """The share of a lost line's flow that each line takes on, by [line, lost line]."""
        loops = self._loop_matrix
        scale = diags_array(1 / np.sqrt(np.abs(self.rad_per_mw[[loop[0][0] for loop in self.loops]])))
        scaled = csr_array(loops @ scale)
        try:
            solver = splu(csc_array(scaled.T @ diags_array(self.rad_per_mw) @ scaled))
        except RuntimeError:
            raise InputError(
                "the reactances round a loop of lines cancel, so its flows are not defined"
            ) from None
        # The flows that a phase shift on each lost line would drive round the loops.
        circulating = scaled @ solver.solve(scaled[list(lost)].T.toarray())
        factors = -circulating / circulating[list(lost), np.arange(len(lost))]
        return np.where(np.abs(factors) > _NEGLIGIBLE_SHARE, factors, 0.0)

    @cached_property
    def _loop_matrix(self) -> csr_array:
        """Each line's direction in each loop, by [line, loop]."""
        entries = [(line, number, sign) for number, loop in enumerate(self.loops) for line, sign in loop]
        lines, numbers, signs = np.array(entries, dtype=int).reshape(-1, 3).T
        return csr_array((signs.astype(float), (lines, numbers)), shape=(len(self._ends), len(self.loops)))


def topologies(day: Case) -> list[Topology]:
    """The network of each hour. Hours with the same lines in service share theirs."""
    keys = [tuple(np.flatnonzero(hour).tolist()) for hour in day.values("lines", "in_service").T]
    distinct = {key: Topology(day, key) for key in dict.fromkeys(keys)}
    return [distinct[key] for key in keys]


def widest_angle_rad(topology: Topology, path: Path, limit_mw: Floats) -> float:
    """The most that the lines' own limits let the angle change along a path."""
    return math.fsum(
        abs(topology.rad_per_mw[line]) * limit_mw[line] + abs(topology.shift_rad[line]) for line, _ in path
    )
