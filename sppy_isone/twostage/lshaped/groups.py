"""Scenarios that share their cost estimates in the master, so that it does not grow with their number."""

from dataclasses import dataclass

import numpy as np

from sppy_isone.twostage.arrays import Floats, Indices, Mask
from sppy_isone.twostage.matrices.matrix_lp import sum_by
from sppy_isone.twostage.problem import Problem

MOST_GROUPS = 10


@dataclass(frozen=True, eq=False)
class Groups:
    of_scenario: Indices
    weight: Floats
    """Each scenario's probability within its group."""
    probability: Floats
    is_extreme: Mask
    """The scenarios with the highest or the lowest severity in some period."""

    @property
    def count(self) -> int:
        return len(self.probability)

    def members(self, group: int) -> Indices:
        return np.flatnonzero(self.of_scenario == group)

    def cells(self, group: int) -> list[Indices]:
        """Its extreme members one by one, since a mean would hide what they lack, and then the rest."""
        members = self.members(group)
        rest = members[~self.is_extreme[members]]
        cells = [*members[self.is_extreme[members], None], rest]
        return [cell for cell in cells if self.weight[cell].sum() > 0]


def group_scenarios(problem: Problem) -> Groups:
    """Groups of like peak severity, small at the top, where the cost bends most. CVaR keeps all apart."""
    count = problem.scenarios
    of_scenario, is_extreme = np.arange(count), np.zeros(count, dtype=bool)
    if count > MOST_GROUPS and problem.settings.risk is None:
        severity = problem.severity()
        is_extreme[severity.argmax(axis=0)] = is_extreme[severity.argmin(axis=0)] = True
        place = np.argsort(np.argsort(-severity.max(axis=1), kind="stable"))
        band = (MOST_GROUPS * np.sqrt(place / count)).astype(np.intp)
        of_scenario = np.unique(band, return_inverse=True)[1]
    probability = sum_by(of_scenario, problem.probabilities)
    even = 1 / np.bincount(of_scenario)[of_scenario]
    total = probability[of_scenario]
    weight = np.divide(problem.probabilities, total, out=even, where=total > 0)
    return Groups(of_scenario, weight, probability, is_extreme)
