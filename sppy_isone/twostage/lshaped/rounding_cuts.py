"""Cuts that only integer plans obey: mixed-integer rounding of pairs of Benders cuts.

A relaxation covers a shortage of 30 with a tenth of a capacity of 300. Take a cut A at an ordinary price, and
a cut B on the same estimates at the price of shortage. With s >= 0 for the slack of A, B reads
s + d.x >= h, in which only s is continuous. Rounding that says "all of the capacity, or pay for the 30".
See Bodur, Dash, Gunluk and Luedtke, "Strengthened Benders cuts for stochastic integer programs with
continuous recourse" (2017).
"""

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack

from sppy_isone.twostage.arrays import Floats, Indices, Mask
from sppy_isone.twostage.lshaped.cuts import Cuts
from sppy_isone.twostage.matrices.matrix_lp import INTEGRALITY, MatrixLP, least_in_each, sum_by

_DIVISORS = 3
_LEAST_FRACTION = 1e-3


def rounding_cuts(
    cuts: Cuts, first: MatrixLP, is_binary: Mask, point: Floats, least_violation: float
) -> Cuts:
    """For each block of estimates, the one that `point` violates most. `first` has the other columns."""
    width, slack = len(first.cost), cuts.slack(point)
    is_binary = np.pad(is_binary, (0, width - len(is_binary)))
    slopes, estimates = cuts.matrix[:, :width], cuts.matrix[:, width:]
    block = _blocks(estimates)
    # A cut with no estimate, such as one on capacity, is rounded as it stands.
    is_paired = (np.diff(estimates.indptr) > 0).astype(float)
    tightest = least_in_each(block, slack)[block]
    base = Cuts(csr_array(diags_array(is_paired) @ slopes[tightest]), is_paired * cuts.lower[tightest])
    rounded, gain = _round(
        Cuts(slopes - base.matrix, cuts.lower - base.lower), first, is_binary, point[:width]
    )
    violation = gain - is_paired * slack[tightest]
    best = least_in_each(block, -violation)
    best = best[violation[best] > np.where(is_paired[best], least_violation, INTEGRALITY)]
    matrix = hstack([base.matrix[best] + rounded.matrix[best], estimates[best]], format="csr")
    return Cuts(csr_array(matrix), base.lower[best] + rounded.lower[best])


def _blocks(estimates: csr_array) -> Indices:
    """Equal for the cuts on the same run of estimates."""
    lengths = np.diff(estimates.indptr)
    total = estimates @ np.arange(estimates.shape[1], dtype=float)
    return np.unique(lengths + 1j * np.where(lengths, total, np.arange(len(lengths))), return_inverse=True)[1]


def _round(rows: Cuts, first: MatrixLP, is_binary: Mask, point: Floats) -> tuple[Cuts, Floats]:
    """Rounds each s + d.x >= h by the divisor that asks most of s at the point. Also returns how much."""
    matrix, count = rows.matrix, len(rows)
    row, column = np.repeat(np.arange(count), np.diff(matrix.indptr)), matrix.indices
    # Each column is replaced by its distance from the nearer of its bounds. An infinite one spoils its rows.
    lower, upper = np.where(is_binary, 0, first.lower), np.where(is_binary, 1, first.upper)
    is_flipped = upper - point < point - lower
    origin, sign = np.where(is_flipped, upper, lower), np.where(is_flipped, -1.0, 1.0)[column]
    is_roundable = sum_by(row, np.isinf(origin)[column] * 1.0, count) == 0
    origin = np.where(np.isinf(origin), 0, origin)
    slope, distance, is_integer = sign * matrix.data, np.abs(point - origin)[column], is_binary[column]
    needed = rows.lower - matrix @ origin
    # A continuous column counts as part of s if it helps, and is dropped if it does not.
    helped = sum_by(row, np.maximum(slope, 0) * distance * ~is_integer, count)

    fractional = np.flatnonzero(is_integer & (distance > INTEGRALITY) & is_roundable[row] & (slope != 0))
    fractional = fractional[np.lexsort((-np.abs(slope * distance)[fractional], row[fractional]))]
    own = row[fractional]
    place = np.arange(len(own)) - np.searchsorted(own, own)
    gain, divisor = np.full(count, -np.inf), np.ones(count)
    for chosen in (fractional[place == k] for k in range(_DIVISORS)):
        trial, is_tried = np.ones(count), np.zeros(count, dtype=bool)
        trial[row[chosen]], is_tried[row[chosen]] = np.abs(slope[chosen]), True
        weights, target = _rounded(slope[fractional], needed, trial, own)
        asked = target - helped - sum_by(own, weights * distance[fractional], count)
        is_better = is_tried & (asked > gain) & (needed / trial % 1 > _LEAST_FRACTION)
        gain[is_better], divisor[is_better] = asked[is_better], trial[is_better]

    weights, target = _rounded(slope, needed, divisor, row)
    data = sign * np.where(is_integer, weights, np.maximum(slope, 0))
    rounded = csr_array((data, column, matrix.indptr), shape=matrix.shape)
    return Cuts(rounded, target + rounded @ origin), gain


def _rounded(slope: Floats, needed: Floats, divisor: Floats, row: Indices) -> tuple[Floats, Floats]:
    """The mixed-integer rounding of s + slope.x >= needed, scaled so that s keeps a coefficient of 1."""
    whole_steps, remainder = np.divmod(needed, divisor)
    steps, rest = np.divmod(slope, divisor[row])
    return remainder[row] * steps + np.minimum(rest, remainder[row]), remainder * (whole_steps + 1)
