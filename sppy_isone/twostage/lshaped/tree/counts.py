"""What the tree branches on: each integer column, and how many like blocks have a 1 in each period.

Where a relaxation takes a third of a large block, setting that block to 0 only moves the third to its twin.
"At most one of them, or at least two" leaves it nowhere to go.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from sppy_isone.twostage.arrays import Floats, Indices
from sppy_isone.twostage.matrices.matrix_lp import INTEGRALITY, MatrixLP, widened
from sppy_isone.twostage.problem import Problem


@dataclass(frozen=True, eq=False)
class Counts:
    """Numbered with the integer columns first, and then the rows of `sums`."""

    columns: Indices
    sums: csr_array
    size: Floats
    """The mean size of the blocks that each one counts."""
    family: Indices
    """A label that is the same for one block, or one set of blocks, in all periods."""
    periods: int

    def at(self, point: Floats) -> Floats:
        return np.concatenate([point[self.columns], self.sums @ point])

    def fractional(self, point: Floats) -> Indices:
        values = self.at(point)
        return np.flatnonzero(np.abs(values - values.round()) > INTEGRALITY)


def counts_of(problem: Problem, master: MatrixLP) -> Counts:
    (size, sets), periods = problem.like_blocks(), problem.compiled().periods
    members = np.zeros((len(sets), len(size)))
    for row, blocks in enumerate(sets):
        members[row, list(blocks)] = 1
    sums = widened(kron(csr_array(members), eye_array(periods), format="csr"), len(master.cost))
    columns = np.flatnonzero(master.integer)
    # Any other integer columns follow the binaries, and count as one more block.
    block = np.minimum(columns // periods, len(size))
    family = np.concatenate([block, np.repeat(len(size) + 1 + np.arange(len(sets)), periods)])
    family_size = np.concatenate([size, [size.max(initial=1)], members @ size / members.sum(axis=1)])
    return Counts(columns, sums, family_size[family], family, periods)
