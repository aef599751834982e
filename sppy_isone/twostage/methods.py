"""Runs a method to its end, finishes what it left open, and verifies the answer."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import numpy as np

from sppy_isone.errors import CheckError, InfeasibleError, InputError
from sppy_isone.notices import warn_input
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.twostage.bounds import Bound, confirmed
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.lshaped.search import Search, open_pool, refusal
from sppy_isone.twostage.matrices import highs
from sppy_isone.twostage.problem import Problem
from sppy_isone.twostage.result import Result
from sppy_isone.twostage.second_stages import SecondStages
from sppy_isone.twostage.settings import DEFAULT_SOLVER
from sppy_isone.twostage.task import Task

Method: TypeAlias = Callable[[Task], None]

_PASSES_WITH_INTEGERS = 5
"""Costing a plan with integer second stages takes about so many rounds of every scenario's LP."""


def method_named(name: str) -> Method:
    # mpi-sppy's hedging is slow to import, and the fast path does without it.
    if name == "ph":
        from sppy_isone.twostage.hedging.method import solve_hedging

        return solve_hedging
    if name == "ef":
        from sppy_isone.twostage.extensive_form import solve_extensive_form

        return solve_extensive_form
    return solve_lshaped


def solve_lshaped(task: Task) -> None:
    pool, summary = open_pool(task.problem, task.ranks)
    pool.lead(lambda: Search(pool, summary, task.incumbent, task.shortcuts).run(task.hints))


def solve(task: Task, verifier: SecondStages | None = None, method: str | None = None) -> Result:
    """All ranks call this together, and all get the result. `method` overrides that of the settings.

    `verifier` solves the best plan's second stages again, and so sees the solutions that are reported.
    """
    problem, ranks, incumbent = task.problem, task.ranks, task.incumbent
    settings, verifier = problem.settings, verifier or SecondStages(problem)
    highs.configure(settings.threads or ranks.cores, settings.verbose)
    if not problem.is_shared:
        _require_same_decisions(problem, ranks)
    if ranks.on_root(lambda: problem.compiled().decisions == 0):
        return _solve_second_stages(task, verifier)
    if settings.time_limit_s:
        incumbent.clock.leave_room_for(partial(_wind_up_s, task))
    _run_until_complete(method_named(method or settings.method), task)
    if ranks.is_root and settings.solver != DEFAULT_SOLVER:
        _note_early_stop(incumbent)
    is_stuck = settings.method == "ef" and settings.solver == DEFAULT_SOLVER and not incumbent.finished
    if is_stuck and ranks.is_root:
        warn_input(
            "the extensive form ended without a proof, as it can when numbers differ greatly in size, "
            "so the L-shaped method takes over where it applies"
        )
    if ranks.broadcast(is_stuck or incumbent.decisions is None or math.isinf(incumbent.bound)):
        _answer_quickly(task)
    result = ranks.on_root(incumbent.result)
    _share_integer_results(result, problem, ranks)
    checked_costs, least = verifier.cost_ranges(result.decisions, ranks, check=True)
    if not np.allclose(checked_costs, result.scenario_costs, rtol=1e-6, atol=0.01):
        raise CheckError(
            f"the {problem.wording.plan}'s cost changed when its {problem.wording.recourse} was solved "
            "again, so it is not reported"
        )
    verifier.notes = incumbent.notes | verifier.notes
    return with_verdict(result, incumbent.objective_of(least), verifier, ranks)


def with_verdict(result: Result, least: float, verifier: SecondStages, ranks: Ranks) -> Result:
    """The result, with what its final second stages showed. `least` is the least that those can cost."""
    notes = {topic: note for own in reversed(ranks.all_gather(verifier.notes)) for topic, note in own.items()}
    for note in notes.values():
        warn_input(note)
    least = confirmed(max(least, result.bound), result.objective)
    return replace(result, least_objective=least, notes=tuple(notes.values()))


def _wind_up_s(task: Task) -> float:
    """Roughly how long it would take to end now: to cost a first plan if need be, and to verify it."""
    if not (owned := task.ranks.share(task.problem.scenarios)):
        return 0.0
    recourse, passes = task.problem.recourse(owned[0]), 1
    if task.incumbent.decisions is None:
        passes += _PASSES_WITH_INTEGERS if recourse.stages.recourse_integers else 1
    return passes * len(owned) * recourse.mean_seconds


def _share_integer_results(result: Result, problem: Problem, ranks: Ranks) -> None:
    """Gives every rank the integer second stages that the result's costs came from.

    A scenario may be verified on another rank than the one that evaluated it. Its MIP is solved only to a
    gap, so solving it again there could give another cost.
    """
    known = problem.integer_results
    used = {
        (scenario, decisions, False): own
        for (scenario, decisions, _), own in known.items()
        if own.objective == result.scenario_costs[scenario]
    }
    for share in ranks.all_gather(used):
        known.update(share)


def _solve_second_stages(task: Task, verifier: SecondStages) -> Result:
    """With no first stage, the scenarios' least costs are the optimum, whatever the method."""
    incumbent = task.incumbent
    incumbent.step = "dispatch"
    costs, least = verifier.cost_ranges(np.zeros(0), task.ranks, check=True)
    incumbent.offer(np.zeros(0), costs)
    if incumbent.decisions is None:
        raise InfeasibleError(f"no {task.problem.wording.recourse} meets the constraints")
    incumbent.raise_bound(Bound(incumbent.objective_of(least), "whole problem"))
    return with_verdict(incumbent.result(), incumbent.bound, verifier, task.ranks)


def _run_until_complete(method: Method, task: Task) -> None:
    """Hedging and the extensive form see only the lazy rows broken so far, so they rerun as more are."""
    problem, ranks = task.problem, task.ranks
    if method is solve_lshaped or not problem.has_lazy_rows:
        method(task)
        return
    second_stages, all_ones = SecondStages(problem), np.ones(problem.compiled().binaries)
    plan = ranks.on_root(lambda: second_stages.first_stage().nearest(all_ones))
    second_stages.relaxed_costs(plan, ranks, problem.clock)
    while True:
        known = problem.share_monitored(ranks)
        method(task)
        if ranks.broadcast(problem.share_monitored(ranks) == known or task.incumbent.finished):
            return


def _require_same_decisions(problem: Problem, ranks: Ranks) -> None:
    """Compiles every scenario, so that a fault in any of them is also refused before the solve."""

    def count_owned() -> set[int]:
        owned = ranks.share(problem.scenarios)
        return {problem.compiled(scenario).decisions for scenario in owned if not problem.clock.expired}

    if len(set().union(*ranks.on_each(count_owned))) > 1:
        raise InputError(f"{problem.wording.model} gives its scenarios different first-stage variables")


def _note_early_stop(incumbent: Incumbent) -> None:
    """Says why a solve that met no limit is not certified by the chosen solver."""
    settings = incumbent.problem.settings
    if incumbent.finished:
        return
    if incumbent.decisions is None or math.isinf(incumbent.bound):
        missing = incumbent.problem.wording.plan if incumbent.decisions is None else "bound"
        message = f"gave no usable {missing}, so the L-shaped method on HiGHS takes over where it applies"
    elif settings.method == "ef":
        message = "stopped before its bound proved the gap, so the status is iteration_limit"
    else:
        return
    warnings.warn(f"the solver {settings.solver!r} {message}", stacklevel=2)


def _answer_quickly(task: Task) -> None:
    """A method that was stopped before it had both still returns a plan and a bound."""
    settings, (pool, summary) = task.problem.settings, open_pool(task.problem, task.ranks)

    def answer() -> None:
        search = Search(pool, summary, task.incumbent, task.shortcuts)
        if settings.method != "ph" or settings.hedging.master:
            search.run()
            return
        search.relax()
        if task.incumbent.decisions is None:
            search.round_relaxation()

    if not refusal(summary, settings):
        pool.lead(answer)
