"""The search for the reserve level whose deterministic plan has the least expected cost.

That cost is a step function of the level, with many local minima. A plan stays the answer up to the reserve
that it really holds, so each solve settles a range of levels. The search goes on in the ranges between, the
wide and promising ones first, until none is left or its solves are spent.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from sppy_isone.comparison.deterministic import DeterministicPlan, DeterministicPlanner
from sppy_isone.system.case import Case

_LEVELS_A_ROUND = 5
"""This is fixed, so that the answer does not depend on the number of ranks."""
_WORK = 50_000
"""The solves allowed, times the statuses in each. 76 units over 24 hours get about 20."""
_SCENARIOS_IN_A_SOLVE = 40
"""Dispatching this many takes about as long as one deterministic solve."""
_SOLVES = (10, 100)
_LEAST_TIME_LIMIT_S = 10.0
_TIMES_THE_FIRST_SOLVE = 5
_NEGLIGIBLE = 0.01
"""Ranges whose neighbours cost within this share of the best count as about equally promising."""
_NARROW = 1 / 16
"""In a range narrower than this share of all levels, few plans are left, so they are tried in order."""


@dataclass(frozen=True, eq=False)
class ReserveSearch:
    plans: tuple[DeterministicPlan, ...]
    """Every level tried, rising."""
    is_complete: bool
    """False if the search ended while an untried range of levels might still hold a cheaper plan."""

    @property
    def best(self) -> DeterministicPlan | None:
        return cheapest(self.plans)


@dataclass(frozen=True, eq=False)
class _Range:
    """Untried levels, with the plans on either side. There is none above the highest range."""

    first_mw: int
    last_mw: int
    below: DeterministicPlan
    above: DeterministicPlan | None

    @property
    def width_mw(self) -> int:
        return self.last_mw - self.first_mw + 1


def cheapest(plans: Sequence[DeterministicPlan]) -> DeterministicPlan | None:
    """The cheapest plan, with the least reserve among equals. It is None if none serves every scenario."""
    serving = [plan for plan in plans if math.isfinite(plan.expected_usd)]
    return min(serving, key=lambda plan: (plan.expected_usd, plan.reserve_mw), default=None)


def search_reserve(
    planner: DeterministicPlanner, known: Sequence[DeterministicPlan], enough_usd: float = -math.inf
) -> ReserveSearch:
    """All ranks call this together.

    `known` are the plans made so far, among them that for no reserve. A plan that costs `enough_usd` or less
    ends the search.
    """
    plans = sorted(known, key=lambda plan: plan.reserve_mw)
    if len(planner.day.scenarios) == 1:
        # The expected scenario is the only one, so a reserve can only add cost.
        return ReserveSearch(tuple(plans), is_complete=True)
    # Levels near the fleet's limit can take very long to prove, and are seldom the best.
    first_s = plans[0].solution.seconds if plans[0].solution else 0.0
    time_limit_s = min(
        planner.settings.time_limit_s or math.inf, max(_LEAST_TIME_LIMIT_S, _TIMES_THE_FIRST_SOLVE * first_s)
    )
    left = _solves_allowed(planner.day)
    while (ranges := _worth_trying(plans, planner.most_mw, enough_usd)) and left > 0:
        if any(plan.status == "interrupted" for plan in plans):
            break
        levels = _next_levels(ranges, cheapest(plans), planner.most_mw)
        plans = sorted([*plans, *planner.plan(levels, time_limit_s)], key=lambda plan: plan.reserve_mw)
        left -= len(levels)
    return ReserveSearch(tuple(plans), is_complete=not ranges)


def _solves_allowed(day: Case) -> int:
    work = max(len(day.generators), 1) * day.hours * (1 + len(day.scenarios) / _SCENARIOS_IN_A_SOLVE)
    return int(np.clip(_LEVELS_A_ROUND * round(_WORK / work / _LEVELS_A_ROUND), *_SOLVES))


def _worth_trying(plans: Sequence[DeterministicPlan], most_mw: int, enough_usd: float) -> list[_Range]:
    best = cheapest(plans)
    best_usd = best.expected_usd if best else math.inf
    if best_usd <= enough_usd:
        return []

    def is_too_expensive(untried: _Range) -> bool:
        # More reserve never lowers the cost on the mean scenario, and the expected cost is seldom below that.
        # It can be where holding the reserve distorts the dispatch, which the plan below would show.
        below = untried.below
        return below.solution is not None and best_usd < below.solution.bound <= below.expected_usd

    return [untried for untried in _untried(plans, most_mw) if not is_too_expensive(untried)]


def _untried(plans: Sequence[DeterministicPlan], most_mw: int) -> Iterator[_Range]:
    settled_mw = -1
    for below, above in zip_longest(plans, plans[1:]):
        if below.status == "infeasible":
            return
        settled_mw = max(settled_mw, below.held_mw or below.reserve_mw)
        last_mw = min(above.reserve_mw - 1, most_mw) if above else most_mw
        if settled_mw < last_mw and not (above and _have_one_commitment(below, above)):
            yield _Range(settled_mw + 1, last_mw, below, above)


def _have_one_commitment(one: DeterministicPlan, other: DeterministicPlan) -> bool:
    return bool(
        one.solution and other.solution and np.array_equal(one.solution.decisions, other.solution.decisions)
    )


def _next_levels(ranges: Sequence[_Range], best: DeterministicPlan | None, most_mw: int) -> list[int]:
    """Shares a round's solves among the ranges, as seats are shared among parties by their votes."""
    votes, seats = np.array([_promise(own, best) for own in ranges]), np.zeros(len(ranges), dtype=int)
    widths_mw = np.array([own.width_mw for own in ranges])
    for _ in range(min(_LEVELS_A_ROUND, widths_mw.sum())):
        seats[np.argmax(np.where(seats < widths_mw, votes / (seats + 1), -1))] += 1
    levels = []
    for own, count in zip(ranges, seats.tolist(), strict=True):
        # A plan that holds just its own level may, by another dispatch, serve the next ones too.
        has_room = (own.below.held_mw or 0) > own.below.reserve_mw
        if has_room and own.width_mw < _NARROW * most_mw:
            levels += [own.first_mw + own.width_mw * n // count for n in range(count)]
        else:
            levels += [own.first_mw + own.width_mw * (n + 1) // (count + 1) for n in range(count)]
    return sorted(set(levels))


def _promise(untried: _Range, best: DeterministicPlan | None) -> float:
    if best is None:
        return untried.width_mw
    neighbour = cheapest([untried.below, *filter(None, [untried.above])])
    scale_usd = abs(best.expected_usd) or 1.0
    likely_usd = neighbour.expected_usd if neighbour else best.expected_usd + scale_usd
    if untried.below.solution:
        likely_usd = max(likely_usd, untried.below.solution.bound)
    return untried.width_mw / (_NEGLIGIBLE + (likely_usd - best.expected_usd) / scale_usd)
