"""Scenarios that share their cost estimates in the master, so that it does not grow with their number."""

from dataclasses import dataclass

import numpy as np

from sppy_isone.solve.matrices.matrix_lp import Indices, sum_by
from sppy_isone.system.case import Case, Floats

MOST_GROUPS = 10


@dataclass(frozen=True, eq=False)
class Groups:
    of_scenario: Indices
    weight: Floats
    """Each scenario's probability within its group."""
    probability: Floats

    @property
    def count(self) -> int:
        return len(self.probability)


def group_scenarios(day: Case, keep_apart: bool) -> Groups:
    """Groups of like peak net load, small at the top, where shortage makes the cost bend most."""
    count = len(day.scenarios)
    of_scenario = np.arange(count)
    if count > MOST_GROUPS and not keep_apart:
        peak_mw = np.array([day.system_net_load_mw(scenario).max() for scenario in day.scenarios])
        place = np.argsort(np.argsort(-peak_mw, kind="stable"))
        band = (MOST_GROUPS * np.sqrt(place / count)).astype(np.intp)
        of_scenario = np.unique(band, return_inverse=True)[1]
    probability = sum_by(of_scenario, day.probabilities)
    even = 1 / np.bincount(of_scenario)[of_scenario]
    total = probability[of_scenario]
    return Groups(of_scenario, np.divide(day.probabilities, total, out=even, where=total > 0), probability)
