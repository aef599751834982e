"""Scenarios that share their cost estimates in the master, so that it does not grow with their number."""

from dataclasses import dataclass

import numpy as np

from sppy_isone.solve.matrices.matrix_lp import Indices, Mask, sum_by
from sppy_isone.system.case import Case, Floats

MOST_GROUPS = 10


@dataclass(frozen=True, eq=False)
class Groups:
    of_scenario: Indices
    weight: Floats
    """Each scenario's probability within its group."""
    probability: Floats
    is_extreme: Mask
    """The scenarios with the highest or the lowest net load in some hour."""

    @property
    def count(self) -> int:
        return len(self.probability)

    def members(self, group: int) -> Indices:
        return np.flatnonzero(self.of_scenario == group)

    def cells(self, group: int) -> list[Indices]:
        """Its extreme members one by one, since a mean would hide their shortages, and then the rest."""
        members = self.members(group)
        rest = members[~self.is_extreme[members]]
        cells = [*members[self.is_extreme[members], None], rest]
        return [cell for cell in cells if self.weight[cell].sum() > 0]


def group_scenarios(day: Case, keep_apart: bool) -> Groups:
    """Groups of like peak net load, small at the top, where shortage makes the cost bend most."""
    count = len(day.scenarios)
    of_scenario, is_extreme = np.arange(count), np.zeros(count, dtype=bool)
    if count > MOST_GROUPS and not keep_apart:
        net_load_mw = np.array([day.system_net_load_mw(scenario) for scenario in day.scenarios])
        is_extreme[net_load_mw.argmax(axis=0)] = is_extreme[net_load_mw.argmin(axis=0)] = True
        place = np.argsort(np.argsort(-net_load_mw.max(axis=1), kind="stable"))
        band = (MOST_GROUPS * np.sqrt(place / count)).astype(np.intp)
        of_scenario = np.unique(band, return_inverse=True)[1]
    probability = sum_by(of_scenario, day.probabilities)
    even = 1 / np.bincount(of_scenario)[of_scenario]
    total = probability[of_scenario]
    weight = np.divide(day.probabilities, total, out=even, where=total > 0)
    return Groups(of_scenario, weight, probability, is_extreme)
