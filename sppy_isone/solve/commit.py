"""Solves one day's commitment by the chosen method, and checks the answer before it is returned."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from sppy_isone.errors import CheckError, InfeasibleError, InputError
from sppy_isone.notices import listing, warn_input
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.creators import load_creator
from sppy_isone.solve.dispatch import Dispatcher, Observer
from sppy_isone.solve.fast_start import all_committed, with_fast_rows, without_fast_rows
from sppy_isone.solve.incumbent import Incumbent, Listener
from sppy_isone.solve.lshaped.method import open_pool, solve_lshaped
from sppy_isone.solve.lshaped.search import Search, refusal
from sppy_isone.solve.matrices import highs
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.other_solvers import find_interface
from sppy_isone.solve.settings import DEFAULT_SOLVER, Settings
from sppy_isone.solve.solution import Solution
from sppy_isone.system.case import Case, Commitment, Floats

Method: TypeAlias = Callable[[DayMatrices, Settings, Ranks, Incumbent, Sequence[Commitment]], None]
"""All ranks call a method together. It leaves its best commitment and bound in the root's incumbent."""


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
    method = _method(settings.method)
    return _solve(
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
            day, _solve(_method(method), matrices, settings, Ranks(), incumbent, hints, observer)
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
    return _with_verdict(replace(incumbent.solution(), commitment_from=None), dispatcher, matrices, ranks)


def _commit_for_one_scenario(
    day: Case,
    settings: Settings,
    ranks: Ranks,
    hints: Sequence[Commitment],
    listener: Listener | None,
    observer: Observer | None,
) -> Solution:
    """Commits the fast-start units too.

    Their statuses need not be the best, so they are then decided again.
    """
    seen: list[tuple[Any, ...]] = []
    whole = commit_stochastic(
        all_committed(day),
        settings,
        ranks,
        hints=with_fast_rows(day, hints),
        listener=listener,
        observer=lambda *own: seen.append(own),
    )
    solution = without_fast_rows(day, whole)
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


def _method(name: str) -> Method:
    # mpi-sppy's hedging is slow to import, and the fast path does without it.
    if name == "ph":
        from sppy_isone.solve.hedging.method import solve_hedging

        return solve_hedging
    if name == "ef":
        from sppy_isone.solve.extensive_form import solve_extensive_form

        return solve_extensive_form
    return solve_lshaped


def _solve(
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
    dispatcher = Dispatcher(matrices, observer)
    checked_usd = dispatcher.costs(solution.decisions, ranks, check=True)
    if not np.allclose(checked_usd, solution.scenario_usd, rtol=1e-6, atol=0.01):
        raise CheckError("the commitment's cost changed when it was dispatched again, so it is not reported")
    dispatcher.notes = incumbent.notes | dispatcher.notes
    return _with_verdict(solution, dispatcher, matrices, ranks)


def _dispatch_alone(
    matrices: DayMatrices, ranks: Ranks, incumbent: Incumbent, observer: Observer | None
) -> Solution:
    """With nothing to commit, the scenarios' least costs are the optimum, whatever the method."""
    dispatcher = Dispatcher(matrices, observer)
    incumbent.step = "dispatch"
    incumbent.offer(np.zeros(0), dispatcher.costs(np.zeros(0), ranks, check=True))
    if incumbent.decisions is None:
        raise InfeasibleError("no dispatch meets the constraints")
    unproved_usd = max(
        (own.objective - own.bound for own in matrices.integer_dispatches.values()), default=0.0
    )
    incumbent.raise_bound(incumbent.objective - max(ranks.all_gather(unproved_usd)))
    return _with_verdict(incumbent.solution(), dispatcher, matrices, ranks)


def _run_until_secure(
    method: Method,
    matrices: DayMatrices,
    settings: Settings,
    ranks: Ranks,
    incumbent: Incumbent,
    hints: Sequence[Commitment],
) -> None:
    """A Pyomo model states only the outage limits that have mattered, so it is solved again as more
    turn up.
    """

    def share_monitored() -> int:
        matrices.monitored.update(*ranks.all_gather(matrices.monitored))
        return len(matrices.monitored)

    dispatcher = Dispatcher(matrices)
    all_on = np.ones(matrices.compiled().statuses)
    dispatcher.costs(ranks.on_root(lambda: dispatcher.first_stage().nearest(all_on)), ranks)
    while True:
        known = share_monitored()
        method(matrices, settings, ranks, incumbent, hints)
        if ranks.broadcast(share_monitored() == known or incumbent.finished):
            return


def _with_verdict(
    solution: Solution, dispatcher: Dispatcher, matrices: DayMatrices, ranks: Ranks
) -> Solution:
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
    return replace(solution, is_checked=not findings, notes=tuple(notes.values()))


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
