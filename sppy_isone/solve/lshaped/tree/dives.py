"""Searches for a commitment. No one kind wins on every day, so the ranks take them in turn."""

import numpy as np

from sppy_isone.solve.lshaped.tree.branching import Brancher
from sppy_isone.solve.lshaped.tree.counts import Counts
from sppy_isone.solve.lshaped.tree.node_lp import Branches, NodeLP
from sppy_isone.solve.matrices.matrix_lp import Mask
from sppy_isone.system.case import Floats

_GREED = 0.7
"""The chance of taking the best-ranked branch, and otherwise the same for the next."""


def dive(lp: NodeLP, brancher: Brancher, branches: Branches, random: np.random.Generator) -> Floats | None:
    """Takes the cheaper side of one branch after another, down to a commitment or to the cutoff."""
    cost_usd, point = lp.solve(branches)
    while point is not None and (ranked := brancher.ranked(point, cost_usd)):
        branch = ranked[min(random.geometric(_GREED), len(ranked)) - 1][0]
        branches = branch.branches(branches, int(brancher.probe(branches, branch, cost_usd).argmin()))
        cost_usd, point = lp.solve(branches)
    return point


def near_best(
    counts: Counts, best: Floats, point: Floats, kind: int, random: np.random.Generator
) -> Branches:
    """Keeps part of the best commitment. `point` is a node's, and shows which units might do better."""
    own = slice(len(counts.columns))
    statuses, unit, size_mw = best[counts.columns], counts.family[own], counts.size_mw[own]
    differs: Mask = (np.bincount(unit, np.abs(point[counts.columns] - statuses)) > 1e-6)[unit]
    if kind == 0 or not differs.any():  # Half of the day.
        hour = counts.columns % counts.hours
        kept = np.abs(hour - random.uniform(0.1, 0.9) * counts.hours) > counts.hours / 4
    elif kind == 1:  # The units from some size up.
        kept = size_mw >= random.choice(np.unique(size_mw[differs]))
    else:  # Half of the units that the node would run otherwise.
        kept = differs & (random.random(unit.max() + 1) < 0.5)[unit]
    return tuple((count, statuses[count], statuses[count]) for count in np.flatnonzero(kept).tolist())
