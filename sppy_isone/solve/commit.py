"""The way in to the solvers: one day's stochastic or deterministic commitment, or the cost of a given one."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sppy_isone.errors import InfeasibleError, InputError
from sppy_isone.notices import listing
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.creators import load_creator
from sppy_isone.solve.dispatch import Dispatcher, Observer
from sppy_isone.solve.fast_start import all_committed, with_fast_rows, without_fast_rows
from sppy_isone.solve.incumbent import Incumbent, Listener
from sppy_isone.solve.lshaped.method import open_pool
from sppy_isone.solve.lshaped.search import refusal
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.methods import method_named, solve_and_check, with_verdict
from sppy_isone.solve.other_solvers import find_interface
from sppy_isone.solve.settings import DEFAULT_SOLVER, Settings
from sppy_isone.solve.solution import Solution
from sppy_isone.system.case import Case, Commitment, Floats


def require_usable(settings: Settings) -> None:
    """Refuses a missing creator or solver, before any work starts."""
    load_creator(settings.creator)
    if settings.solver != DEFAULT_SOLVER:
        find_interface(settings.solver)


def commit_stochastic(
    day: Case,
    settings: Settings,
    ranks: Ranks | None = None,
    *,
    hints: Sequence[Commitment] = (),
    listener: Listener | None = None,
    observer: Observer | None = None,
) -> Solution:
    """Minimises (2) for a one-day case. All `ranks` call this together, and all get the answer.

    `hints` are commitments of like problems. They can save time, and never change what is proved.
    `observer` sees the answer's schedules as the checker passes them.
    """
    ranks = ranks or Ranks()
    if len(day.scenarios) == 1 and day.committed_units != day.generators:
        return _commit_for_one_scenario(day, settings, ranks, hints, listener, observer)
    incumbent = Incumbent(day, settings, listener)
    method = method_named(settings.method)
    return solve_and_check(
        method, DayMatrices(day, settings, ranks=ranks), settings, ranks, incumbent, hints, observer
    )


def commit_deterministic(
    day: Case,
    reserve_mw: float | None,
    settings: Settings,
    *,
    hints: Sequence[Commitment] = (),
    known_bound: float = -math.inf,
    listener: Listener | None = None,
    observer: Observer | None = None,
) -> Solution:
    """Minimises (28) under (29), or with no (29) if `reserve_mw` is None, in this process alone.

    `known_bound` must be valid here: that of a lower reserve from the same initial state is.
    """
    method = "lshaped" if settings.solver == DEFAULT_SOLVER and settings.formulation == "tight" else "ef"
    settings = replace(
        settings, method=method, gap=settings.target_gap, risk=None, max_iterations=None, merit_order=True
    )
    expected, hints = all_committed(day.expected()), with_fast_rows(day, hints)
    incumbent = Incumbent(expected, settings, listener)
    incumbent.raise_bound(known_bound)
    matrices = DayMatrices(expected, settings, reserve_mw)
    if not matrices.is_standard and refusal(open_pool(matrices, settings, Ranks())[1], settings):
        method = "ef"
    try:
        return without_fast_rows(
            day,
            solve_and_check(method_named(method), matrices, settings, Ranks(), incumbent, hints, observer),
        )
    except InfeasibleError as error:
        if reserve_mw is None:
            raise
        raise InfeasibleError(
            f"no commitment meets a reserve of {reserve_mw:g} MW: "
            "the units cannot reach that much above expected net load within their ramps and minimum times"
        ) from error


def evaluate_commitment(
    day: Case, commitment: Commitment, settings: Settings, ranks: Ranks, observer: Observer | None = None
) -> Solution:
    """A given commitment with its true cost, and no bound. All `ranks` call this together."""
    # Keeping free units on only settles ties. It is no rule that a user's commitment must obey.
    matrices = DayMatrices(replace(day, free_units_on=False), settings, ranks=ranks)
    dispatcher, incumbent = Dispatcher(matrices, observer), Incumbent(day, settings)
    decisions = commitment.astype(float).ravel()
    if ranks.on_root(lambda: matrices.compiled().decisions) != len(decisions):
        raise InputError(
            f"the creator {settings.creator!r} adds first-stage variables, which a commitment does not give"
        )
    costs_usd = dispatcher.costs(decisions, ranks, check=True)
    if failed := [repr(s.name) for s, usd in zip(day.scenarios, costs_usd, strict=True) if math.isinf(usd)]:
        raise InfeasibleError(f"the commitment has no feasible dispatch in scenario {listing(failed)}")
    incumbent.offer(decisions, costs_usd)
    return with_verdict(replace(incumbent.solution(), commitment_from=None), dispatcher, matrices, ranks)


def _commit_for_one_scenario(
    day: Case,
    settings: Settings,
    ranks: Ranks,
    hints: Sequence[Commitment],
    listener: Listener | None,
    observer: Observer | None,
) -> Solution:
    """Commits the fast-start units along with the rest.

    A solve that stops on its gap may not have their best statuses, so its commitment is dispatched again.
    """
    seen: list[tuple[Any, ...]] = []
    joint = commit_stochastic(
        all_committed(day),
        settings,
        ranks,
        hints=with_fast_rows(day, hints),
        listener=listener,
        observer=lambda *own: seen.append(own),
    )
    solution = without_fast_rows(day, joint)
    if solution.gap > 0 and solution.status == "converged":
        dispatcher = Dispatcher(DayMatrices(day, settings, ranks=ranks), observer)
        if (costs_usd := dispatcher.costs(solution.decisions, ranks))[0] < solution.objective:
            dispatcher.costs(solution.decisions, ranks, check=True)
            cost_usd = float(costs_usd[0])
            return replace(
                solution, objective=cost_usd, bound=min(solution.bound, cost_usd), scenario_usd=costs_usd
            )
    if observer:
        for arguments in seen:
            observer(*arguments)
    return solution


def scenario_costs(day: Case, decisions: Floats | Commitment, settings: Settings) -> Floats:
    """A commitment's whole cost in each scenario, checked; infinite where it has no dispatch."""
    return Dispatcher(DayMatrices(day, settings)).costs(decisions.astype(float).ravel(), Ranks(), check=True)
