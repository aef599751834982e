"""Searches for a plan. No one kind wins on every problem, so the ranks take them in turn."""

import numpy as np

from sppy_isone.twostage.arrays import Floats, Mask
from sppy_isone.twostage.lshaped.tree.branching import Brancher
from sppy_isone.twostage.lshaped.tree.counts import Counts
from sppy_isone.twostage.lshaped.tree.node_lp import Branches, NodeLP

_GREED = 0.7
"""The chance of taking the best-ranked branch, and otherwise the same for the next."""


def dive(lp: NodeLP, brancher: Brancher, branches: Branches, random: np.random.Generator) -> Floats | None:
    """Takes the cheaper side of one branch after another, down to a plan or to the cutoff."""
    cost, point = lp.solve(branches)
    while point is not None and (ranked := brancher.ranked(point, cost)):
        branch = ranked[min(random.geometric(_GREED), len(ranked)) - 1][0]
        branches = branch.branches(branches, int(brancher.probe(branches, branch, cost).argmin()))
        cost, point = lp.solve(branches)
    return point


def near_best(
    counts: Counts, best: Floats, point: Floats, kind: int, random: np.random.Generator
) -> Branches:
    """Keeps part of the best plan. `point` is a node's, and shows which blocks might do better."""
    own = slice(len(counts.columns))
    values, block, size = best[counts.columns], counts.family[own], counts.size[own]
    differs: Mask = (np.bincount(block, np.abs(point[counts.columns] - values)) > 1e-6)[block]
    if kind == 0 or not differs.any():  # Half of the periods.
        period = counts.columns % counts.periods
        kept = np.abs(period - random.uniform(0.1, 0.9) * counts.periods) > counts.periods / 4
    elif kind == 1:  # The blocks from some size up.
        kept = size >= random.choice(np.unique(size[differs]))
    else:  # Half of the blocks that the node would set otherwise.
        kept = differs & (random.random(block.max() + 1) < 0.5)[block]
    return tuple((count, values[count], values[count]) for count in np.flatnonzero(kept).tolist())
