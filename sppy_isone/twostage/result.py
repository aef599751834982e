"""What a solve returns: a plan, its true cost, and a bound on the optimum."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

from sppy_isone.twostage.arrays import Floats

Status: TypeAlias = Literal["converged", "time_limit", "iteration_limit", "interrupted"]
Step: TypeAlias = Literal["hedging", "master", "relaxation", "extensive_form", "hint", "dispatch"]
"""A part of a method that can find a plan or prove a bound. "dispatch" is for second stages alone."""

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


def is_same_cost(cost: float, least: float) -> bool:
    """Whether a cost is down to its lower limit, to the tolerance of a MIP that is solved exactly."""
    return cost - least <= max(1e-7 * abs(cost), 0.005)


@dataclass(frozen=True)
class Progress:
    seconds: float
    iteration: int
    bound: float
    objective: float
    plan_from: Step | None = None
    bound_from: Step | None = None
    convergence: float | None = None
    """mpi-sppy's metric: the nonants' mean distance from their average. Only as a hedging iteration ends."""
    disputed: int | None = None
    """How many binaries differ between scenarios, at the same moment."""

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)


@dataclass(frozen=True, eq=False)
class Result:
    decisions: Floats
    """The best plan."""
    objective: float
    """Its expected cost, from second stages that were solved again to verify it; with CVaR if asked."""
    bound: float
    status: Status
    seconds: float
    iterations: int
    scenario_costs: Floats
    """Each scenario's whole cost under the plan."""
    progress: tuple[Progress, ...]
    least_objective: float
    """The least that the plan can cost. It is below `objective` if some second stage is not proved best."""
    notes: tuple[str, ...] = ()
    """What the solve saw that is allowed, but that the user may not have meant."""
    plan_from: Step | None = None
    bound_from: Step | None = None
    trace: tuple[Progress, ...] = ()
    """Where each hedging iteration ended."""

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @property
    def is_objective_exact(self) -> bool:
        """False if `objective` is only an upper limit on the plan's cost."""
        return is_same_cost(self.objective, self.least_objective)
