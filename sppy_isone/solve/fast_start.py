"""With one scenario there is nothing to wait for, so fast-start units are committed along with the rest.

That is the same problem, and the cuts solve it far faster than one with integer recourse.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sppy_isone.solve.solution import Solution
from sppy_isone.system.case import Case, Commitment


def all_committed(day: Case) -> Case:
    return replace(day, generators=tuple(replace(unit, fast_start=False) for unit in day.generators))


def with_fast_rows(day: Case, hints: Sequence[Commitment]) -> list[Commitment]:
    """Hints for `all_committed(day)`, with the fast-start units off."""
    padded = np.zeros((len(hints), len(day.generators), day.hours), dtype=np.int8)
    for rows, hint in zip(padded, hints, strict=True):
        rows[_is_committed(day)] = hint.reshape(-1, day.hours)  # A saved plan of no units has no hours.
    return list(padded)


def without_fast_rows(day: Case, solution: Solution) -> Solution:
    """A solution of `all_committed(day)` as one of `day`."""
    commitment = solution.commitment[_is_committed(day)]
    others = solution.decisions[solution.commitment.size :]
    return replace(solution, commitment=commitment, decisions=np.concatenate([commitment.ravel(), others]))


def _is_committed(day: Case) -> np.ndarray:
    return np.array([not unit.fast_start for unit in day.generators], dtype=bool)
