"""Deterministic plans: one solve for each reserve level, then the commitment's cost in every scenario."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sppy_isone.check.verdict import reserve_held_mw
from sppy_isone.commitment.commit import commit_deterministic
from sppy_isone.commitment.settings import Settings
from sppy_isone.commitment.solution import Solution
from sppy_isone.comparison.costing import Costing, Costs
from sppy_isone.errors import CheckError, InfeasibleError, SolveError
from sppy_isone.operation.reserve import most_reserve_mw, out_of_reach
from sppy_isone.runtime.clock import stop_requested
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.case import Case
from sppy_isone.system.schedule import Schedule

_NOISE_MW = 1e-6


@dataclass(frozen=True, eq=False)
class DeterministicPlan:
    reserve_mw: int
    status: str
    """The solution's status; without one, `infeasible`, `interrupted` or `failed`."""
    solution: Solution | None = None
    held_mw: int | None = None
    """The reserve that the plan really holds. It is the answer at every level from its own up to this."""
    costs: Costs | None = None
    message: str = ""

    @property
    def expected_usd(self) -> float:
        """(2). Infinite if a scenario cannot be served, and NaN if there is no commitment."""
        return self.costs.expected_usd if self.costs else math.nan


class DeterministicPlanner:
    """All ranks make one, and call it together. They share the levels, and then the scenarios."""

    def __init__(self, day: Case, settings: Settings, ranks: Ranks) -> None:
        self.day, self.settings, self._ranks = day, settings, ranks
        self._costing = Costing(day, settings, ranks)

    def plan(self, reserves_mw: Sequence[int], time_limit_s: float | None = None) -> list[DeterministicPlan]:
        """Each level is solved from scratch.

        A hint would decide which of the plans within the gap is found, and their expected costs can differ
        by far more than the gap. So a level's plan would depend on the other levels and on the ranks.
        """
        settings = replace(self.settings, time_limit_s=time_limit_s) if time_limit_s else self.settings
        # High reserves are the slow ones, so neighbouring levels go to different ranks.
        own = reserves_mw[self._ranks.rank :: self._ranks.size]
        shares = self._ranks.on_each(lambda: [self._solve(reserve_mw, settings) for reserve_mw in own])
        by_reserve = {plan.reserve_mw: plan for share in shares for plan in share}
        return [self._with_costs(by_reserve[reserve_mw]) for reserve_mw in reserves_mw]

    def _solve(self, reserve_mw: int, settings: Settings) -> DeterministicPlan:
        if reserve_mw > self.most_mw:
            return DeterministicPlan(reserve_mw, "infeasible", message=out_of_reach(self.day, reserve_mw))
        if stop_requested():
            return DeterministicPlan(reserve_mw, "interrupted")
        schedules: dict[int, Schedule] = {}
        try:
            solution = commit_deterministic(self.day, reserve_mw, settings, observer=schedules.__setitem__)
        except CheckError:
            raise
        except InfeasibleError as error:
            return DeterministicPlan(reserve_mw, "infeasible", message=str(error))
        except SolveError as error:
            status = "interrupted" if stop_requested() else "failed"
            return DeterministicPlan(reserve_mw, status, message=f"at a reserve of {reserve_mw} MW, {error}")
        expected = self.day.expected()
        held_mw = math.floor(reserve_held_mw(expected, expected.scenarios[0], schedules[0]) + _NOISE_MW)
        return DeterministicPlan(reserve_mw, solution.status, solution, max(held_mw, reserve_mw))

    def _with_costs(self, plan: DeterministicPlan) -> DeterministicPlan:
        return replace(plan, costs=self._costing.of(plan.solution.decisions)) if plan.solution else plan

    @cached_property
    def most_mw(self) -> int:
        return most_reserve_mw(self.day)
