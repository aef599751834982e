"""Commitments worth pricing, made from the subproblems' own."""

import numpy as np

from sppy_isone.solve.hedging.extensions import Iterate
from sppy_isone.solve.matrices.first_stage import FirstStage
from sppy_isone.solve.matrices.matrix_lp import Mask
from sppy_isone.system.case import Floats


def candidates(iterate: Iterate, first: FirstStage) -> list[Floats]:
    """The most typical subproblem's decisions, and the valid commitment nearest to the union of all."""
    if not len(iterate.decisions):
        return []
    statuses = iterate.decisions[:, : first.statuses].round()
    distance = np.abs(statuses - iterate.probabilities @ statuses).sum(axis=1)
    typical = iterate.decisions[distance.argmin()]
    return (
        [typical, first.nearest(statuses.max(axis=0), threshold=0.01)]
        if disputed(iterate).any()
        else [typical]
    )


def disputed(iterate: Iterate) -> Mask:
    return np.asarray(np.ptp(iterate.decisions, axis=0) > 1e-5)
