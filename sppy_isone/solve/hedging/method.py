"""`--method ph`: the relaxation bounds and fixes, hedging settles the rest, and the master may finish."""

from collections.abc import Sequence

import numpy as np

from sppy_isone.runtime.ranks import Ranks, usable_ranks
from sppy_isone.solve.bounds import Bound
from sppy_isone.solve.dispatch import Dispatcher
from sppy_isone.solve.hedging.drivers import hedge, hedge_with_spokes, wheel_layout
from sppy_isone.solve.hedging.extensions import iteration_limit
from sppy_isone.solve.hedging.nonant_models import NonantModels, subproblem_names
from sppy_isone.solve.incumbent import Incumbent
from sppy_isone.solve.lshaped.method import open_pool
from sppy_isone.solve.lshaped.search import Search
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.matrices.matrix_lp import INTEGRALITY
from sppy_isone.solve.settings import Settings
from sppy_isone.system.case import Commitment, Floats


def solve_hedging(
    matrices: DayMatrices, settings: Settings, ranks: Ranks, incumbent: Incumbent, hints: Sequence[Commitment]
) -> None:
    hedging, count = settings.hedging, len(subproblem_names(len(matrices.day.scenarios), settings))
    has_spokes = hedging.spokes and ranks.size > 1
    used = int(np.prod(wheel_layout(ranks.size, count))) if has_spokes else usable_ranks(ranks.size, count)
    solve = _with_fixing if hedging.fixing and not hedging.spokes else _without_fixing
    hints = hints if hedging.master else ()
    ranks.on_first(used, lambda workers: solve(matrices, settings, workers, incumbent, hints))


def _with_fixing(
    matrices: DayMatrices, settings: Settings, ranks: Ranks, incumbent: Incumbent, hints: Sequence[Commitment]
) -> None:
    pool, summary = open_pool(matrices, settings, ranks)
    search: Search

    def relax() -> Floats | None:
        nonlocal search
        search = Search(pool, summary, settings, incumbent)
        search.offer_hints(hints)
        search.relax()
        return None if incumbent.finished else np.where(search.core(), np.nan, search.rounded)

    def finish() -> None:
        if last is not None and not incumbent.finished:
            if incumbent.decisions is not None:
                search.offer(incumbent.decisions)  # For its cuts, and as the master's start.
            statuses = slice(search.first.statuses)
            xbar = last.xbar[statuses]
            search.improve(
                last.disputed[statuses] | (np.abs(xbar - xbar.round()) > INTEGRALITY), xbar.round()
            )
        search.finish()

    fixed, last = pool.lead(relax), None
    if fixed is not None:
        incumbent.share(ranks)
        last = hedge(NonantModels(matrices, settings, fixed), ranks, incumbent)
    if settings.hedging.master:
        pool.lead(finish)
    elif not ranks.broadcast(incumbent.finished or incumbent.iteration >= iteration_limit(settings)):
        # The relaxation was too weak to certify, so its fixings are doubtful too. Start again without them.
        hedge(NonantModels(matrices, settings), ranks, incumbent)


def _without_fixing(
    matrices: DayMatrices, settings: Settings, ranks: Ranks, incumbent: Incumbent, hints: Sequence[Commitment]
) -> None:
    """Every status is hedged, and the bound is Lagrangian. It may stop with the gap still open."""
    dispatcher, source = Dispatcher(matrices), NonantModels(matrices, settings)
    incumbent.share(ranks)
    incumbent.step = "hint"
    for hint in hints:
        decisions = dispatcher.first_stage().nearest(hint.astype(float))
        incumbent.offer(decisions, dispatcher.costs(decisions, ranks))
    incumbent.step = "hedging"
    if not (settings.hedging.spokes and ranks.size > 1):
        hedge(source, ranks, incumbent)
        return
    outcomes = ranks.all_gather(hedge_with_spokes(source, ranks, incumbent))
    for decisions in [found for _, found in outcomes if found is not None][:1]:
        incumbent.offer(decisions, dispatcher.costs(decisions, ranks))
    incumbent.raise_bound(Bound(outcomes[0][0], "whole problem"))
    incumbent.amend_trace()
