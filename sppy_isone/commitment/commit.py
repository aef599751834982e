"""The way in to the solvers: one day's stochastic or deterministic commitment, or the cost of a given one."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sppy_isone.commitment.creators import unused_hooks_note
from sppy_isone.commitment.day import DayMatrices
from sppy_isone.commitment.dispatch import Dispatcher, Observer
from sppy_isone.commitment.fast_start import solve_jointly
from sppy_isone.commitment.settings import Settings
from sppy_isone.commitment.shortcuts import DayShortcuts
from sppy_isone.commitment.solution import Solution
from sppy_isone.errors import InfeasibleError, InputError
from sppy_isone.notices import listing, warn_input
from sppy_isone.runtime.clock import Clock
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.arrays import Reserve
from sppy_isone.system.case import Case, Commitment, Floats
from sppy_isone.twostage import methods
from sppy_isone.twostage.bounds import Bound
from sppy_isone.twostage.incumbent import Incumbent, Listener
from sppy_isone.twostage.lshaped.search import open_pool, refusal
from sppy_isone.twostage.other_solvers import find_interface
from sppy_isone.twostage.result import Result
from sppy_isone.twostage.settings import DEFAULT_SOLVER
from sppy_isone.twostage.task import Task


def require_usable(settings: Settings) -> None:
    """Refuses a missing creator or solver, before any work starts, and names what it will not use."""
    if note := unused_hooks_note(settings):
        warn_input(note)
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

    def solve(day: Case, hints: Sequence[Commitment], observer: Observer | None) -> Solution:
        matrices = DayMatrices(day, settings, ranks=ranks, clock=Clock(settings.time_limit_s))
        return _solve(matrices, Incumbent(matrices, listener), ranks, hints, observer)

    if len(day.scenarios) > 1:
        return solve(day, hints, observer)
    return solve_jointly(solve, day, None, settings, ranks, hints, observer, is_thorough=True)


def commit_deterministic(
    day: Case, reserve_mw: Reserve | None, settings: Settings, **options: Any
) -> Solution:
    """Minimises (28), which is `commit_with_reserve` on the expected scenario."""
    # A lone scenario keeps its name, by which a creator may know it.
    return commit_with_reserve(
        day if len(day.scenarios) == 1 else day.expected(), reserve_mw, settings, **options
    )


def commit_with_reserve(
    day: Case,
    reserve_mw: Reserve | None,
    settings: Settings,
    *,
    hints: Sequence[Commitment] = (),
    known_bound: float = -math.inf,
    listener: Listener | None = None,
    observer: Observer | None = None,
) -> Solution:
    """Minimises expected cost in this process alone, with (29) in every scenario unless it is None.

    `known_bound` must be valid here: that of a lower reserve from the same initial state is.
    """
    method = "lshaped" if settings.solver == DEFAULT_SOLVER and settings.formulation == "tight" else "ef"
    settings = replace(
        settings, method=method, gap=settings.target_gap, risk=None, max_iterations=None, merit_order=True
    )

    def solve(day: Case, hints: Sequence[Commitment], observer: Observer | None) -> Solution:
        matrices = DayMatrices(day, settings, reserve_mw, clock=Clock(settings.time_limit_s))
        incumbent = Incumbent(matrices, listener)
        incumbent.raise_bound(Bound(known_bound, "whole problem"))
        needs_ef = not matrices.is_standard and refusal(open_pool(matrices, Ranks())[1], settings)
        return _solve(matrices, incumbent, Ranks(), hints, observer, "ef" if needs_ef else method)

    try:
        if len(day.scenarios) > 1:
            return solve(day, hints, observer)
        return solve_jointly(solve, day, reserve_mw, settings, Ranks(), hints, observer)
    except InfeasibleError as error:
        if reserve_mw is None:
            raise
        raise InfeasibleError(
            f"no commitment meets a reserve of {np.max(reserve_mw):g} MW: "
            "the units cannot reach that much above expected net load within their ramps and minimum times"
        ) from error


def evaluate_commitment(
    day: Case, commitment: Commitment, settings: Settings, ranks: Ranks, observer: Observer | None = None
) -> Solution:
    """A given commitment with its true cost, and no bound. All `ranks` call this together."""
    # Keeping free units on only settles ties. It is no rule that a user's commitment must obey.
    matrices = DayMatrices(
        replace(day, free_units_on=False), settings, None, ranks, Clock(settings.time_limit_s)
    )
    dispatcher, incumbent = Dispatcher(matrices, observer), Incumbent(matrices)
    decisions = commitment.astype(float).ravel()
    if ranks.on_root(lambda: matrices.compiled().decisions) != len(decisions):
        raise InputError(
            f"the creator {settings.creator!r} adds first-stage variables, which a commitment does not give"
        )
    costs_usd, least_usd = dispatcher.cost_ranges(decisions, ranks, check=True)
    if failed := [repr(s.name) for s, usd in zip(day.scenarios, costs_usd, strict=True) if math.isinf(usd)]:
        raise InfeasibleError(f"the commitment has no feasible dispatch in scenario {listing(failed)}")
    incumbent.offer(decisions, costs_usd)
    result = replace(incumbent.result(), plan_from=None)
    result = methods.with_verdict(result, incumbent.objective_of(least_usd), dispatcher, ranks)
    return _as_solution(result, matrices, dispatcher, ranks)


def scenario_costs(day: Case, decisions: Floats | Commitment, settings: Settings) -> Floats:
    """A commitment's whole cost in each scenario, checked; infinite where it has no dispatch."""
    return Dispatcher(DayMatrices(day, settings)).costs(decisions.astype(float).ravel(), Ranks(), check=True)


def _solve(
    matrices: DayMatrices,
    incumbent: Incumbent,
    ranks: Ranks,
    hints: Sequence[Commitment],
    observer: Observer | None,
    method: str | None = None,
) -> Solution:
    task = Task(incumbent, ranks, [hint.astype(float) for hint in hints], DayShortcuts)
    dispatcher = Dispatcher(matrices, observer)
    return _as_solution(methods.solve(task, dispatcher, method), matrices, dispatcher, ranks)


def _as_solution(result: Result, matrices: DayMatrices, dispatcher: Dispatcher, ranks: Ranks) -> Solution:
    """The result, with its commitment and the checker's verdict on the dispatcher's schedules."""
    findings = [finding for own in ranks.all_gather(dispatcher.findings[:1]) for finding in own]
    if findings and matrices.reserve_mw is None:
        message = (
            f"the creator departs from the standard model, so the checker cannot vouch for it: {findings[0]}"
        )
        warnings.warn(message, stacklevel=2)
    shape = len(matrices.day.committed_units), matrices.day.hours
    commitment = result.decisions[: math.prod(shape)].round().astype(np.int8).reshape(shape)
    return Solution(**vars(result), commitment=commitment, is_checked=not findings)
