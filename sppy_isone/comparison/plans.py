"""The main job: the stochastic plan for one day against a deterministic plan at each reserve level."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from sppy_isone.casefiles.commitment import commitment_from
from sppy_isone.check.verdict import check_commitment
from sppy_isone.commitment.commit import commit_stochastic, evaluate_commitment
from sppy_isone.commitment.dispatch import Observer
from sppy_isone.commitment.settings import Settings
from sppy_isone.commitment.solution import Solution
from sppy_isone.comparison.costing import Costing, Costs
from sppy_isone.comparison.deterministic import DeterministicPlan, DeterministicPlanner
from sppy_isone.comparison.reserve_search import ReserveSearch, search_reserve
from sppy_isone.errors import InputError
from sppy_isone.operation.day_dispatch import DayDispatch
from sppy_isone.operation.totals import cost_by_cause
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.case import Case, Commitment, Floats
from sppy_isone.system.schedule import Schedule
from sppy_isone.tables.reading import Table
from sppy_isone.twostage.incumbent import Listener

_NEAR_OPTIMUM = 0.005
_CENT = 0.01


@dataclass(frozen=True, eq=False)
class Plans:
    day: Case
    settings: Settings
    ranks: int
    main: Solution
    """The stochastic plan, or the user's own if `is_given`."""
    costs: Costs
    deterministic: tuple[DeterministicPlan, ...] = ()
    search: ReserveSearch | None = None
    is_given: bool = False
    real_time: Mapping[int | None, Costs] = field(default_factory=dict)
    """The costs once real time has spent the case's reserve, by level, with None for the main plan.

    It is empty unless some plan sheds load to hold that reserve.
    """

    @property
    def status(self) -> str:
        if self.is_given:
            return "evaluated"
        tried = self.search.plans if self.search else self.deterministic
        return "interrupted" if any(plan.status == "interrupted" for plan in tried) else self.main.status

    @property
    def best_reserve(self) -> DeterministicPlan | None:
        return self.search.best if self.search else None

    @property
    def substitutes(self) -> list[DeterministicPlan]:
        """Evenly spread levels of the search, to show in place of listed ones that the fleet cannot meet."""
        unmet = sum(plan.status == "infeasible" for plan in self.deterministic)
        solved = [plan for plan in self.search.plans if plan.solution] if self.search else []
        targets_mw = np.linspace(0, solved[-1].reserve_mw, unmet + 1)[1:] if solved else ()
        nearest = (solved[np.argmin([abs(plan.reserve_mw - mw) for plan in solved])] for mw in targets_mw)
        return [
            plan for plan in dict.fromkeys(nearest) if plan not in (*self.deterministic, self.best_reserve)
        ]

    @property
    def expected_usd(self) -> float:
        """(2) for the main plan. Its objective differs from this under CVaR."""
        return float(self.day.probabilities @ self.main.scenario_costs)

    @property
    def shown(self) -> list[DeterministicPlan]:
        """The deterministic plans that the result lists, and that have a commitment."""
        plans = (*self.deterministic, *self.substitutes, self.best_reserve)
        return [plan for plan in plans if plan and plan.solution]


def stochastic_plan(
    day: Case, settings: Settings, ranks: Ranks, observer: Observer, listener: Listener | None = None
) -> Plans:
    """All ranks call this and the functions below together, and all get the plans."""
    solve = partial(commit_stochastic, day, settings, ranks, listener=listener)
    return _main_plan(day, settings, ranks, solve, observer)


def checked_commitment(table: Table, day: Case) -> Commitment:
    """The commitment in a user's table, which must keep every unit's rules."""
    commitment = commitment_from(table, day)
    if findings := check_commitment(day, commitment):
        more = f" (and {len(findings) - 1} more)" if len(findings) > 1 else ""
        raise InputError(f"{table.source}: {findings[0]}{more}")
    return commitment


def given_plan(
    day: Case, commitment: Commitment, settings: Settings, ranks: Ranks, observer: Observer
) -> Plans:
    evaluate = partial(evaluate_commitment, day, commitment, settings, ranks)
    return _with_real_time(
        replace(_main_plan(day, settings, ranks, evaluate, observer), is_given=True), ranks
    )


def with_deterministic(plans: Plans, reserves_mw: Sequence[int], ranks: Ranks, search: bool) -> Plans:
    """Adds a plan for each level and, if `search`, the best of all levels. `reserves_mw` then includes 0."""
    planner = DeterministicPlanner(plans.day, plans.settings, ranks)
    listed = tuple(planner.plan(reserves_mw))
    # A level that matches the stochastic plan is the best, if that plan is known to be nearly optimal.
    is_near_optimum = plans.settings.risk is None and plans.main.gap <= _NEAR_OPTIMUM
    enough_usd = plans.expected_usd + _CENT if is_near_optimum else -math.inf
    found = search_reserve(planner, listed, enough_usd) if search else None
    return _with_real_time(replace(plans, deterministic=listed, search=found), ranks)


def _with_real_time(plans: Plans, ranks: Ranks) -> Plans:
    """(2) holds a case's own reserve at any price, so a saving in it may be one that real time never sees."""
    costed: dict[int | None, tuple[Solution, Costs]] = {None: (plans.main, plans.costs)}
    costed |= {own.reserve_mw: (own.solution, own.costs) for own in plans.shown if own.solution and own.costs}
    is_shed = any(costs.shed_usd > _CENT for _, costs in costed.values())
    if not (is_shed and plans.day.holds_reserve_before_load):
        return plans
    costing = Costing(plans.day.in_real_time(), plans.settings, ranks)
    real_time = {level: costing.of(solution.decisions) for level, (solution, _) in costed.items()}
    if all(costs.shed_usd <= real_time[level].shed_usd + _CENT for level, (_, costs) in costed.items()):
        return plans
    return replace(plans, real_time=real_time)


def _main_plan(
    day: Case, settings: Settings, ranks: Ranks, solve: Callable[..., Solution], observer: Observer
) -> Plans:
    own_usd: dict[int, Floats] = {}

    def observe(scenario: int, schedule: Schedule) -> None:
        own_usd[scenario] = cost_by_cause(DayDispatch(day, day.scenarios[scenario], schedule))
        observer(scenario, schedule)

    solution = solve(observer=observe)
    all_usd = {scenario: usd for share in ranks.all_gather(own_usd) for scenario, usd in share.items()}
    split_usd = np.array([all_usd[scenario] for scenario in range(len(day.scenarios))])
    return Plans(
        day, settings, ranks.size, solution, Costs(split_usd, day.probabilities, solution.is_objective_exact)
    )
