"""The main job: the stochastic plan for day 1 against a deterministic plan at each reserve level."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sppy_isone.errors import CheckError, InfeasibleError, InputError, SolveError
from sppy_isone.model.initial_state import most_available_mw
from sppy_isone.runtime.clock import stop_requested
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.commit import commit_deterministic, commit_stochastic, scenario_costs
from sppy_isone.solve.incumbent import Listener
from sppy_isone.solve.settings import Settings
from sppy_isone.solve.solution import Solution
from sppy_isone.system.case import Case, Floats


@dataclass(frozen=True, eq=False)
class DeterministicPlan:
    reserve_mw: int
    status: str
    """The solution's status; without one, `infeasible`, `interrupted` or `failed`."""
    solution: Solution | None = None
    scenario_usd: Floats | None = None
    """The commitment's cost in each of the case's scenarios."""
    message: str = ""


@dataclass(frozen=True, eq=False)
class Plans:
    day: Case
    settings: Settings
    ranks: int
    stochastic: Solution
    deterministic: tuple[DeterministicPlan, ...]

    @property
    def status(self) -> str:
        is_cut_short = any(plan.status == "interrupted" for plan in self.deterministic)
        return "interrupted" if is_cut_short else self.stochastic.status

    def expected_usd(self, scenario_usd: Floats | None) -> float:
        """(2). Infinite if a scenario cannot be dispatched, and NaN if there is no plan."""
        if scenario_usd is None:
            return math.nan
        return float(self.day.probabilities @ scenario_usd) if np.isfinite(scenario_usd).all() else math.inf

    def saving_percent(self, plan: DeterministicPlan) -> float:
        cost = self.expected_usd(plan.scenario_usd)
        saved = cost - self.expected_usd(self.stochastic.scenario_usd)
        # Demand bids and negative prices can make a cost negative, which must not flip the sign.
        return 100 * saved / abs(cost) if cost else math.nan


def require_reachable(day: Case, reserves_mw: Sequence[int]) -> None:
    """Refuses, before any solve, a reserve level that the whole fleet could not meet."""
    expected = day.expected().scenarios[0]
    spare_mw = sum(most_available_mw(unit, day.hours) for unit in day.generators) - expected.net_load_mw.sum(
        axis=0
    )
    for kind, _ in day.suppliers():
        if kind.table != "generators":
            spare_mw += day.values(kind.table, kind.capacity_column, expected).sum(axis=0)
    hour = int(np.argmin(spare_mw))
    for reserve_mw in reserves_mw:
        if reserve_mw > max(spare_mw[hour], 0) + 1e-6:
            raise InputError(
                f"no commitment meets a reserve of {reserve_mw} MW: in hour {hour + 1} all units together "
                f"can reach at most {spare_mw[hour]:,.0f} MW above the expected net load of {day.name!r}"
            )


def make_plans(
    day: Case,
    reserves_mw: Sequence[int],
    settings: Settings,
    ranks: Ranks,
    listener: Listener | None = None,
    on_stochastic: Callable[[], None] | None = None,
) -> Plans:
    """All ranks call this together, and all get the plans."""
    stochastic = commit_stochastic(day, settings, ranks, listener=listener)
    if on_stochastic:
        on_stochastic()
    # High reserves are the slow ones, so neighbouring levels go to different ranks.
    own = reserves_mw[ranks.rank :: ranks.size]
    shares = ranks.on_each(lambda: [_deterministic_plan(day, reserve_mw, settings) for reserve_mw in own])
    by_reserve = {plan.reserve_mw: plan for share in shares for plan in share}
    return Plans(day, settings, ranks.size, stochastic, tuple(by_reserve[level] for level in reserves_mw))


def _deterministic_plan(day: Case, reserve_mw: int, settings: Settings) -> DeterministicPlan:
    if stop_requested():
        return DeterministicPlan(reserve_mw, "interrupted")
    try:
        solution = commit_deterministic(day, reserve_mw, settings)
    except CheckError:
        raise
    except InfeasibleError as error:
        return DeterministicPlan(reserve_mw, "infeasible", message=str(error))
    except SolveError as error:
        status = "interrupted" if stop_requested() else "failed"
        return DeterministicPlan(reserve_mw, status, message=f"at a reserve of {reserve_mw} MW, {error}")
    return DeterministicPlan(
        reserve_mw, solution.status, solution, scenario_costs(day, solution.decisions, settings)
    )
