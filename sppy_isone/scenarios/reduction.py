"""Scenario reduction by fast forward selection.

Heitsch and Römisch (2003), "Scenario reduction algorithms in stochastic programming".
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.system.case import Case, Floats, Scenario
from sppy_isone.system.equipment import KINDS


@dataclass(frozen=True, eq=False)
class Reduction:
    """The scenarios kept, in their first order, each with its cluster's probability."""

    kept: tuple[Scenario, ...]
    represented_by: tuple[str, ...]
    """The name of the kept scenario that is nearest to each original one."""
    distance_mw: float
    """The Kantorovich distance to the full set: the expected Euclidean distance to the nearest kept one."""
    relative_distance: float
    """That distance over the one left by keeping the best single scenario."""


def reduce_scenarios(scenarios: Sequence[Scenario], keep: int, case: Case | None = None) -> Reduction:
    """Keeps `keep` scenarios, judged on their net load in every zone and hour.

    Where they give equipment its own values, those count too, and `case` must hold that equipment.
    """
    if not 1 <= keep <= len(scenarios):
        raise InputError(f"cannot keep {keep} of {len(scenarios)} scenarios")
    points = _points_mw(scenarios, case)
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


def _points_mw(scenarios: Sequence[Scenario], case: Case | None) -> Floats:
    """Each scenario as a point. What a plant can give comes off its zone's net load, as wind does."""
    net_load_mw = np.array([scenario.net_load_mw for scenario in scenarios], dtype=float)
    typical_mw, further = float(np.abs(net_load_mw).mean()) or 1.0, []
    keys = {key for scenario in scenarios for key in scenario.hourly}
    for table, column in sorted({(table, column) for table, _, column in keys}):
        if case is None:
            raise InputError(f"these scenarios differ in {column} of their {table}, so give their case too")
        values = np.array([case.values(table, column, scenario) for scenario in scenarios])
        if (table, column) == ("plants", "p_max_mw"):
            for row, plant in enumerate(case.plants):
                net_load_mw[:, case.rows("zones")[plant.zone]] -= values[:, row]
        elif column.endswith(("_mw", "_mwh")) and "_per_" not in column:
            # No limit counts as one that is well above any that is stated.
            far_mw = np.abs(values[np.isfinite(values)]).max(initial=0) + typical_mw
            further.append(values.clip(-far_mw, far_mw))
        else:
            # A cost or an efficiency that moves by 1% counts as 1% of the equipment's capacity.
            capacity = KINDS[table].capacity_column
            size = np.abs(values).mean(axis=(0, 2), keepdims=True)
            capacity_mw = case.values(table, capacity) if capacity else typical_mw
            further.append(values / np.where(size > 0, size, 1) * capacity_mw)
    return np.hstack([part.reshape(len(scenarios), -1) for part in (net_load_mw, *further)])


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
