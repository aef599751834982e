"""`--method ph`: the relaxation bounds and fixes, hedging settles the rest, and the master may finish."""

from dataclasses import replace

import numpy as np

from sppy_isone.runtime.ranks import usable_ranks
from sppy_isone.twostage.arrays import Floats
from sppy_isone.twostage.bounds import Bound
from sppy_isone.twostage.hedging.drivers import hedge, hedge_with_spokes, wheel_layout
from sppy_isone.twostage.hedging.extensions import iteration_limit
from sppy_isone.twostage.hedging.nonant_models import NonantModels, subproblem_names
from sppy_isone.twostage.lshaped.search import Search, open_pool
from sppy_isone.twostage.matrices.matrix_lp import INTEGRALITY
from sppy_isone.twostage.second_stages import SecondStages
from sppy_isone.twostage.task import Task


def solve_hedging(task: Task) -> None:
    problem, settings, ranks = task.problem, task.problem.settings, task.ranks
    hedging, count = settings.hedging, len(subproblem_names(problem.scenarios, settings))
    has_spokes = hedging.spokes and ranks.size > 1
    used = int(np.prod(wheel_layout(ranks.size, count))) if has_spokes else usable_ranks(ranks.size, count)
    solve = _with_fixing if hedging.fixing and not hedging.spokes else _without_fixing
    hints = task.hints if hedging.master else ()
    ranks.on_first(used, lambda workers: solve(replace(task, ranks=workers, hints=hints)))


def _with_fixing(task: Task) -> None:
    problem, settings, ranks, incumbent = task.problem, task.problem.settings, task.ranks, task.incumbent
    pool, summary = open_pool(problem, ranks)
    search: Search

    def relax() -> Floats | None:
        nonlocal search
        search = Search(pool, summary, incumbent, task.shortcuts)
        search.offer_hints(task.hints)
        search.relax()
        return None if incumbent.finished else np.where(search.core(), np.nan, search.rounded)

    def finish() -> None:
        if last is not None and not incumbent.finished:
            if incumbent.decisions is not None:
                search.offer(incumbent.decisions)  # For its cuts, and as the master's start.
            binaries = slice(search.first.binaries)
            xbar = last.xbar[binaries]
            search.improve(
                last.disputed[binaries] | (np.abs(xbar - xbar.round()) > INTEGRALITY), xbar.round()
            )
        search.finish()

    fixed, last = pool.lead(relax), None
    if fixed is not None:
        incumbent.share(ranks)
        last = hedge(NonantModels(problem, fixed), ranks, incumbent)
    if settings.hedging.master:
        pool.lead(finish)
    elif not ranks.broadcast(incumbent.finished or incumbent.iteration >= iteration_limit(settings)):
        # The relaxation was too weak to certify, so its fixings are doubtful too. Start again without them.
        hedge(NonantModels(problem), ranks, incumbent)


def _without_fixing(task: Task) -> None:
    """Every decision is hedged, and the bound is Lagrangian. It may stop with the gap still open."""
    problem, ranks, incumbent = task.problem, task.ranks, task.incumbent
    second_stages, source = SecondStages(problem), NonantModels(problem)
    incumbent.share(ranks)
    incumbent.step = "hint"
    for hint in task.hints:
        decisions = second_stages.first_stage().nearest(hint)
        incumbent.offer(decisions, second_stages.costs(decisions, ranks))
    incumbent.step = "hedging"
    if not (problem.settings.hedging.spokes and ranks.size > 1):
        hedge(source, ranks, incumbent)
        return
    outcomes = ranks.all_gather(hedge_with_spokes(source, ranks, incumbent))
    for decisions in [found for _, found in outcomes if found is not None][:1]:
        incumbent.offer(decisions, second_stages.costs(decisions, ranks))
    incumbent.raise_bound(Bound(outcomes[0][0], "whole problem"))
    incumbent.amend_trace()
