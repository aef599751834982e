"""Runs a method to its end, finishes what it left open, and has the checker pass the answer."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import numpy as np

from sppy_isone.errors import CheckError, InfeasibleError, InputError
from sppy_isone.notices import warn_input
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.bounds import Bound, confirmed
from sppy_isone.solve.dispatch import Dispatcher, Observer
from sppy_isone.solve.incumbent import Incumbent
from sppy_isone.solve.lshaped.method import open_pool, solve_lshaped
from sppy_isone.solve.lshaped.search import Search, refusal
from sppy_isone.solve.matrices import highs
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.settings import DEFAULT_SOLVER, Settings
from sppy_isone.solve.solution import Solution
from sppy_isone.system.case import Commitment

Method: TypeAlias = Callable[[DayMatrices, Settings, Ranks, Incumbent, Sequence[Commitment]], None]
"""All ranks call a method together. It leaves its best commitment and bound in the root's incumbent."""

_PASSES_WITH_INTEGERS = 5
"""Costing a commitment with integer dispatches takes about so many rounds of every scenario's LP."""


def method_named(name: str) -> Method:
    # mpi-sppy's hedging is slow to import, and the fast path does without it.
    if name == "ph":
        from sppy_isone.solve.hedging.method import solve_hedging

        return solve_hedging
    if name == "ef":
        from sppy_isone.solve.extensive_form import solve_extensive_form

        return solve_extensive_form
    return solve_lshaped


def solve_and_check(
    method: Method,
    matrices: DayMatrices,
    settings: Settings,
    ranks: Ranks,
    incumbent: Incumbent,
    hints: Sequence[Commitment],
    observer: Observer | None,
) -> Solution:
    highs.configure(settings.threads or ranks.cores, settings.verbose)
    matrices.clock = incumbent.clock
    if not matrices.is_standard:
        _require_same_decisions(matrices, settings, ranks, incumbent)
    if ranks.on_root(lambda: matrices.compiled().decisions == 0):
        return _dispatch_alone(matrices, ranks, incumbent, observer)
    if settings.time_limit_s:
        incumbent.clock.leave_room_for(partial(_wind_up_s, matrices, ranks, incumbent))
    if matrices.is_secured and method is not solve_lshaped:
        _run_until_secure(method, matrices, settings, ranks, incumbent, hints)
    else:
        method(matrices, settings, ranks, incumbent, hints)
    if ranks.is_root and settings.solver != DEFAULT_SOLVER:
        _note_early_stop(settings, incumbent)
    is_stuck = settings.method == "ef" and settings.solver == DEFAULT_SOLVER and not incumbent.finished
    if is_stuck and ranks.is_root:
        warn_input(
            "the extensive form ended without a proof, as it can when numbers differ greatly in size, "
            "so the L-shaped method takes over where it applies"
        )
    if ranks.broadcast(is_stuck or incumbent.decisions is None or math.isinf(incumbent.bound)):
        _answer_quickly(matrices, settings, ranks, incumbent)
    solution = ranks.on_root(incumbent.solution)
    _share_integer_dispatches(solution, matrices, ranks)
    dispatcher = Dispatcher(matrices, observer)
    checked_usd, least_usd = dispatcher.cost_ranges(solution.decisions, ranks, check=True)
    if not np.allclose(checked_usd, solution.scenario_usd, rtol=1e-6, atol=0.01):
        raise CheckError("the commitment's cost changed when it was dispatched again, so it is not reported")
    dispatcher.notes = incumbent.notes | dispatcher.notes
    return with_verdict(solution, incumbent.objective_of(least_usd), dispatcher, matrices, ranks)


def _wind_up_s(matrices: DayMatrices, ranks: Ranks, incumbent: Incumbent) -> float:
    """Roughly how long it would take to end now: to cost a first commitment if need be, and to check it."""
    if not (owned := ranks.share(len(matrices.day.scenarios))):
        return 0.0
    recourse, passes = matrices.recourse(owned[0]), 1
    if incumbent.decisions is None:
        passes += _PASSES_WITH_INTEGERS if recourse.second.integer.any() else 1
    return passes * len(owned) * recourse.mean_seconds


def _share_integer_dispatches(solution: Solution, matrices: DayMatrices, ranks: Ranks) -> None:
    """Gives every rank the integer dispatches that the solution's costs came from.

    A scenario may be checked on another rank than the one that evaluated it. Its MIP is solved only to a gap,
    so solving it again there could give another cost.
    """
    known = matrices.integer_dispatches
    used = {
        (scenario, decisions, False): own
        for (scenario, decisions, _), own in known.items()
        if own.objective == solution.scenario_usd[scenario]
    }
    for share in ranks.all_gather(used):
        known.update(share)


def _dispatch_alone(
    matrices: DayMatrices, ranks: Ranks, incumbent: Incumbent, observer: Observer | None
) -> Solution:
    """With nothing to commit, the scenarios' least costs are the optimum, whatever the method."""
    dispatcher = Dispatcher(matrices, observer)
    incumbent.step = "dispatch"
    costs_usd, least_usd = dispatcher.cost_ranges(np.zeros(0), ranks, check=True)
    incumbent.offer(np.zeros(0), costs_usd)
    if incumbent.decisions is None:
        raise InfeasibleError("no dispatch meets the constraints")
    incumbent.raise_bound(Bound(incumbent.objective_of(least_usd), "whole problem"))
    return with_verdict(incumbent.solution(), incumbent.bound, dispatcher, matrices, ranks)


def _run_until_secure(
    method: Method,
    matrices: DayMatrices,
    settings: Settings,
    ranks: Ranks,
    incumbent: Incumbent,
    hints: Sequence[Commitment],
) -> None:
    """These methods see only the outage limits that have been broken so far, so they rerun as more are."""
    dispatcher = Dispatcher(matrices)
    all_on = np.ones(matrices.compiled().statuses)
    dispatcher.relaxed_costs(
        ranks.on_root(lambda: dispatcher.first_stage().nearest(all_on)), ranks, incumbent.clock
    )
    while True:
        known = matrices.share_monitored(ranks)
        method(matrices, settings, ranks, incumbent, hints)
        if ranks.broadcast(matrices.share_monitored(ranks) == known or incumbent.finished):
            return


def with_verdict(
    solution: Solution, least_usd: float, dispatcher: Dispatcher, matrices: DayMatrices, ranks: Ranks
) -> Solution:
    """The solution, with what its final dispatches showed. `least_usd` is the least that those can cost."""
    notes = {
        topic: note for own in reversed(ranks.all_gather(dispatcher.notes)) for topic, note in own.items()
    }
    findings = [finding for own in ranks.all_gather(dispatcher.findings[:1]) for finding in own]
    if findings and matrices.reserve_mw is None:
        message = (
            f"the creator departs from the standard model, so the checker cannot vouch for it: {findings[0]}"
        )
        warnings.warn(message, stacklevel=2)
    for note in notes.values():
        warn_input(note)
    least_usd = confirmed(max(least_usd, solution.bound), solution.objective)
    return replace(solution, least_objective=least_usd, is_checked=not findings, notes=tuple(notes.values()))


def _require_same_decisions(
    matrices: DayMatrices, settings: Settings, ranks: Ranks, incumbent: Incumbent
) -> None:
    """Compiles every scenario, so that a fault in any of them is also refused before the solve."""

    def count_owned() -> set[int]:
        owned = ranks.share(len(matrices.day.scenarios))
        return {matrices.compiled(scenario).decisions for scenario in owned if not incumbent.clock.expired}

    if len(set().union(*ranks.on_each(count_owned))) > 1:
        raise InputError(
            f"the creator {settings.creator!r} gives its scenarios different first-stage variables"
        )


def _note_early_stop(settings: Settings, incumbent: Incumbent) -> None:
    """Says why a solve that met no limit is not certified by the chosen solver."""
    if incumbent.finished:
        return
    if incumbent.decisions is None or math.isinf(incumbent.bound):
        missing = "commitment" if incumbent.decisions is None else "bound"
        message = f"gave no usable {missing}, so the L-shaped method on HiGHS takes over where it applies"
    elif settings.method == "ef":
        message = "stopped before its bound proved the gap, so the status is iteration_limit"
    else:
        return
    warnings.warn(f"the solver {settings.solver!r} {message}", stacklevel=2)


def _answer_quickly(matrices: DayMatrices, settings: Settings, ranks: Ranks, incumbent: Incumbent) -> None:
    """A method that was stopped before it had both still returns a commitment and a bound."""
    pool, summary = open_pool(matrices, settings, ranks)

    def answer() -> None:
        search = Search(pool, summary, settings, incumbent)
        if settings.method != "ph" or settings.hedging.master:
            search.run()
            return
        search.relax()
        if incumbent.decisions is None:
            search.round_relaxation()

    if not refusal(summary, settings):
        pool.lead(answer)
