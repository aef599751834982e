"""Benders cuts, split into runs of periods.

A second stage's duals fall apart wherever no binding row ties one period to the next, and each part bounds
the cost of its own periods. That gives many short cuts in place of one that spans them all.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from sppy_isone.twostage.arrays import Floats, Mask
from sppy_isone.twostage.matrices.matrix_lp import widened

_LEAST_VIOLATION = 1e-9


@dataclass(frozen=True, eq=False)
class Subgradient:
    """A group of scenarios' mean cost at one first stage, and its slope there, period by period."""

    group: int | None
    """None where the cost is a violation, which must be brought to 0."""
    period_cost: Floats
    gradients: csr_array
    ties: Mask

    def __add__(self, other: "Subgradient") -> "Subgradient":
        cost, gradients = self.period_cost + other.period_cost, self.gradients + other.gradients
        return Subgradient(self.group, cost, gradients, self.ties | other.ties)


@dataclass(frozen=True, eq=False)
class Cuts:
    """matrix.(first stage, cost by [group, period]) >= lower"""

    matrix: csr_array
    lower: Floats

    def __getitem__(self, kept: Mask) -> "Cuts":
        return Cuts(self.matrix[kept], self.lower[kept])

    def __len__(self) -> int:
        return len(self.lower)

    def since(self, count: int) -> "Cuts":
        return Cuts(self.matrix[count:], self.lower[count:])

    def slack(self, point: Floats) -> Floats:
        return np.asarray(self.matrix @ point[: self.matrix.shape[1]] - self.lower)

    def __add__(self, other: "Cuts") -> "Cuts":
        return Cuts(
            vstack([self.matrix, other.matrix], format="csr"), np.concatenate([self.lower, other.lower])
        )


def cuts_from(subgradients: Sequence[Subgradient], first_stage: Floats, groups: int) -> Cuts:
    """`first_stage` is where they were taken. It ends with a 0 for each column of any copy of the state."""
    periods = len(subgradients[0].period_cost)
    opens_block = np.concatenate(
        [np.concatenate([[True], ~subgradient.ties]) for subgradient in subgradients]
    )
    block, count = np.cumsum(opens_block) - 1, int(opens_block.sum())
    summing = csr_array((np.ones(len(block)), (block, np.arange(len(block)))))
    slopes = summing @ vstack(
        [widened(own.gradients, len(first_stage)) for own in subgradients], format="csr"
    )
    cost = summing @ np.concatenate([subgradient.period_cost for subgradient in subgradients])
    group = np.repeat(
        [-1 if subgradient.group is None else subgradient.group for subgradient in subgradients], periods
    )
    costed = group >= 0
    cost_column = (group * periods + np.tile(np.arange(periods), len(subgradients)))[costed]
    estimates = csr_array(
        (np.ones(len(cost_column)), (block[costed], cost_column)), shape=(count, groups * periods)
    )
    matrix = hstack([-slopes, estimates], format="csr")
    matrix.eliminate_zeros()
    says_something = costed[opens_block] | (np.diff(slopes.indptr) > 0) | (cost > _LEAST_VIOLATION)
    return Cuts(matrix, cost - slopes @ first_stage)[says_something]
