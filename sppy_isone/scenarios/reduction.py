"""Scenario reduction by fast forward selection.

Heitsch and Römisch (2003), "Scenario reduction algorithms in stochastic programming".
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.system.case import Floats, Scenario


@dataclass(frozen=True, eq=False)
class Reduction:
    """The scenarios kept, in their first order, each with its cluster's probability."""

    kept: tuple[Scenario, ...]
    represented_by: tuple[str, ...]
    """For each original scenario, the name of the kept one that is nearest."""
    distance_mw: float
    """The Kantorovich distance to the full set: the expected Euclidean distance to the nearest kept one."""
    relative_distance: float
    """That distance over the one left by keeping the best single scenario."""


def reduce_scenarios(scenarios: Sequence[Scenario], keep: int) -> Reduction:
    """Keeps `keep` scenarios, judged on their net load in every zone and hour."""
    if not 1 <= keep <= len(scenarios):
        raise InputError(f"cannot keep {keep} of {len(scenarios)} scenarios")
    points = np.array([scenario.net_load_mw.ravel() for scenario in scenarios])
    probabilities = np.array([scenario.probability for scenario in scenarios])
    distances = np.array([np.linalg.norm(points - point, axis=1) for point in points])
    chosen, remaining = _select_forward(distances, probabilities, keep)
    kept = np.sort(chosen)
    nearest = kept[distances[:, kept].argmin(axis=1)]
    nearest[kept] = kept  # A kept scenario stands for itself, even if another is identical.
    return Reduction(
        kept=tuple(replace(scenarios[i], probability=float(probabilities[nearest == i].sum())) for i in kept),
        represented_by=tuple(scenarios[i].name for i in nearest),
        distance_mw=remaining[-1],
        relative_distance=remaining[-1] / remaining[0] if remaining[0] else 0.0,
    )


def _select_forward(distances: Floats, probabilities: Floats, keep: int) -> tuple[list[int], list[float]]:
    """The scenarios in the order chosen, and the distance that remains after each."""
    to_kept = np.full(len(distances), np.inf)
    chosen: list[int] = []
    remaining = []
    for _ in range(keep):
        if_added = probabilities @ np.minimum(distances, to_kept[:, None])
        if_added[chosen] = np.inf
        best = int(if_added.argmin())
        chosen.append(best)
        remaining.append(float(if_added[best]))
        to_kept = np.minimum(to_kept, distances[:, best])
    return chosen, remaining
