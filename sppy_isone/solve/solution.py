"""What a solve returns: a commitment, its true cost, and a bound on the optimum."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

from sppy_isone.system.case import Commitment, Floats

Status: TypeAlias = Literal["converged", "time_limit", "iteration_limit", "interrupted"]
Step: TypeAlias = Literal["hedging", "master", "relaxation", "extensive_form", "hint", "dispatch"]
"""A part of a method that can find a commitment or prove a bound."""

TRACE_COLUMNS = ("iteration", "seconds", "convergence", "disputed", "bound", "objective")
"""The fields of `Progress` that describe a hedging iteration."""

GAP_RESOLUTION = 1e-9
"""Gaps below this are rounding error, and count as 0."""


def relative_gap(objective: float, bound: float) -> float:
    if math.isinf(objective) or math.isinf(bound):
        return math.inf
    # A cost of 0, give or take rounding, has no size to be relative to.
    if objective - bound <= (GAP_RESOLUTION * abs(objective) if abs(objective) > GAP_RESOLUTION else 1e-6):
        return 0.0
    return (objective - bound) / abs(objective) if objective else math.inf


def is_same_cost(cost_usd: float, least_usd: float) -> bool:
    """Whether a cost is down to its lower limit, to the tolerance of a MIP that is solved exactly."""
    return cost_usd - least_usd <= max(1e-7 * abs(cost_usd), 0.005)


@dataclass(frozen=True)
class Progress:
    seconds: float
    iteration: int
    bound: float
    objective: float
    commitment_from: Step | None = None
    bound_from: Step | None = None
    convergence: float | None = None
    """mpi-sppy's metric: the statuses' mean distance from their average. Only as a hedging iteration ends."""
    disputed: int | None = None
    """How many statuses differ between scenarios, at the same moment."""

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)


@dataclass(frozen=True, eq=False)
class Solution:
    commitment: Commitment
    """By [committed unit, hour]. Fast-start units have no rows."""
    objective: float
    """(2) or (28) for the commitment and the schedules that were checked; with CVaR if asked."""
    bound: float
    status: Status
    seconds: float
    iterations: int
    scenario_usd: Floats
    """Each scenario's whole cost under the commitment."""
    progress: tuple[Progress, ...]
    decisions: Floats
    """The statuses in one row, then any other first-stage decisions that a plugged-in creator adds."""
    least_objective: float
    """The least that the commitment can cost. It is below `objective` if some dispatch is not proved best."""
    is_checked: bool = False
    """Whether the checker passed every schedule. False only for a creator that changes the model."""
    notes: tuple[str, ...] = ()
    """What the checker found in the schedules that is allowed, but that the user may not have meant."""
    commitment_from: Step | None = None
    bound_from: Step | None = None
    trace: tuple[Progress, ...] = ()
    """Where each hedging iteration ended."""

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @property
    def is_objective_exact(self) -> bool:
        """False if `objective` is only an upper limit on the commitment's cost."""
        return is_same_cost(self.objective, self.least_objective)
