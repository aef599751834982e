"""With one scenario there is nothing to wait for, so fast-start units are committed along with the rest.

That is the same problem, and the cuts solve it far faster than one with integer recourse.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sppy_isone.commitment.day import DayMatrices
from sppy_isone.commitment.dispatch import Dispatcher, Observer
from sppy_isone.commitment.settings import Settings
from sppy_isone.commitment.solution import Solution
from sppy_isone.runtime.clock import Clock
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.arrays import Reserve
from sppy_isone.system.case import Case, Commitment
from sppy_isone.twostage.bounds import confirmed
from sppy_isone.twostage.integer_recourse import FEW_INTEGERS


def solve_jointly(
    solve: Callable[[Case, Sequence[Commitment], Observer | None], Solution],
    day: Case,
    reserve_mw: Reserve | None,
    settings: Settings,
    ranks: Ranks,
    hints: Sequence[Commitment],
    observer: Observer | None,
    is_thorough: bool = False,
) -> Solution:
    """The solution of a day of one scenario, which `solve` is given with every unit committed.

    A solve that stops on its gap may not have the best fast-start statuses for its commitment. Where they
    are few, or if `is_thorough`, the commitment is dispatched again as `evaluate` would do it.
    """
    fast_statuses = (len(day.generators) - len(day.committed_units)) * day.hours
    if not fast_statuses:
        return solve(day, hints, observer)
    seen: list[tuple[Any, ...]] = []
    joint = solve(_all_committed(day), _with_fast_rows(day, hints), lambda *own: seen.append(own))
    solution = _without_fast_rows(day, joint)
    is_affordable = fast_statuses <= FEW_INTEGERS or (is_thorough and joint.status == "converged")
    if is_affordable and not solution.is_objective_exact:
        clock = Clock(settings.time_limit_s and settings.time_limit_s - joint.seconds)
        matrices = DayMatrices(day, settings, reserve_mw, ranks, clock)
        again: list[tuple[Any, ...]] = []
        dispatcher = Dispatcher(matrices, lambda *own: again.append(own))
        (cost_usd,), (least_usd,) = dispatcher.cost_ranges(solution.decisions, ranks, check=True)
        if cost_usd < solution.objective:
            solution, seen = _at_lower_cost(solution, float(cost_usd), settings), again
        least_usd = confirmed(max(least_usd, solution.bound), solution.objective)
        solution = replace(solution, least_objective=float(least_usd))
    if observer:
        for arguments in seen:
            observer(*arguments)
    return solution


def _at_lower_cost(solution: Solution, cost_usd: float, settings: Settings) -> Solution:
    last = replace(solution.progress[-1], objective=cost_usd, bound=confirmed(solution.bound, cost_usd))
    return replace(
        solution,
        objective=cost_usd,
        bound=last.bound,
        status="converged" if last.gap <= settings.target_gap else solution.status,
        scenario_costs=np.array([cost_usd]),
        progress=(*solution.progress, last),
    )


def _all_committed(day: Case) -> Case:
    return replace(day, generators=tuple(replace(unit, fast_start=False) for unit in day.generators))


def _with_fast_rows(day: Case, hints: Sequence[Commitment]) -> list[Commitment]:
    """Hints for `_all_committed(day)`, with the fast-start units off."""
    padded = np.zeros((len(hints), len(day.generators), day.hours), dtype=np.int8)
    for rows, hint in zip(padded, hints, strict=True):
        rows[_is_committed(day)] = hint.reshape(-1, day.hours)  # A saved plan of no units has no hours.
    return list(padded)


def _without_fast_rows(day: Case, solution: Solution) -> Solution:
    """A solution of `_all_committed(day)` as one of `day`."""
    commitment = solution.commitment[_is_committed(day)]
    others = solution.decisions[solution.commitment.size :]
    decisions = np.concatenate([commitment.ravel(), others])
    return replace(solution, commitment=commitment, decisions=decisions, least_objective=solution.bound)


def _is_committed(day: Case) -> np.ndarray:
    return np.array([not unit.fast_start for unit in day.generators], dtype=bool)
