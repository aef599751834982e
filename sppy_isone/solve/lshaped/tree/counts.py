"""What the tree branches on: each integer column, and how many like units are on in each hour.

Where a relaxation runs a third of a large unit, switching that unit off only moves the third to its twin.
"At most one of them is on, or at least two" leaves it nowhere to go.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from sppy_isone.solve.matrices.matrix_lp import INTEGRALITY, Indices, MatrixLP, widened
from sppy_isone.system.case import Case, Floats

_LIKE_SIZE = 0.7
"""Units are of like size down to this share of the largest among them."""


@dataclass(frozen=True, eq=False)
class Counts:
    """Numbered with the integer columns first, and then the rows of `sums`."""

    columns: Indices
    sums: csr_array
    size_mw: Floats
    """Of the units that each one counts."""
    family: Indices
    """The same for one unit, or one set of units, in all hours."""
    hours: int

    def at(self, point: Floats) -> Floats:
        return np.concatenate([point[self.columns], self.sums @ point])

    def fractional(self, point: Floats) -> Indices:
        values = self.at(point)
        return np.flatnonzero(np.abs(values - values.round()) > INTEGRALITY)


def counts_of(day: Case, master: MatrixLP) -> Counts:
    unit_mw = np.array([unit.p_max_mw for unit in day.committed_units])
    sets = _like_units(day)
    members = np.zeros((len(sets), len(unit_mw)))
    for row, units in enumerate(sets):
        members[row, list(units)] = 1
    sums = widened(kron(csr_array(members), eye_array(day.hours), format="csr"), len(master.cost))
    columns = np.flatnonzero(master.integer)
    # A creator's own integer columns follow the statuses, and count as one more unit.
    unit = np.minimum(columns // day.hours, len(unit_mw))
    family = np.concatenate([unit, np.repeat(len(unit_mw) + 1 + np.arange(len(sets)), day.hours)])
    family_mw = np.concatenate([unit_mw, [unit_mw.max(initial=1)], members @ unit_mw / members.sum(axis=1)])
    return Counts(columns, sums, family_mw[family], family, day.hours)


def _like_units(day: Case) -> list[tuple[int, ...]]:
    """Sets of like size, and sets of one design."""
    units = day.committed_units
    by_size: list[list[int]] = []
    by_design = defaultdict(list)
    for row, unit in sorted(enumerate(units), key=lambda pair: -pair[1].p_max_mw):
        if not by_size or unit.p_max_mw < _LIKE_SIZE * units[by_size[-1][0]].p_max_mw:
            by_size.append([])
        by_size[-1].append(row)
        by_design[unit.p_min_mw, unit.p_max_mw, unit.min_up_h].append(row)
    return sorted({tuple(sorted(rows)) for rows in (*by_size, *by_design.values()) if len(rows) > 1})
