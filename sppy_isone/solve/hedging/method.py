"""`--method ph`: hedging with fixing, which is the default, and the textbook algorithm."""

from collections.abc import Sequence

import numpy as np

from sppy_isone.runtime.ranks import Ranks, usable_ranks
from sppy_isone.solve.dispatch import Dispatcher
from sppy_isone.solve.hedging.candidates import candidates, disputed
from sppy_isone.solve.hedging.drivers import hedge, hedge_with_spokes, wheel_layout
from sppy_isone.solve.hedging.extensions import Iterate
from sppy_isone.solve.hedging.subproblems import Fixing, Subproblems
from sppy_isone.solve.incumbent import Incumbent
from sppy_isone.solve.lshaped.method import open_pool
from sppy_isone.solve.lshaped.search import Search
from sppy_isone.solve.matrices.day import DayMatrices
from sppy_isone.solve.settings import Settings
from sppy_isone.system.case import Commitment, Floats

_ITERATIONS_WITH_FIXING = 3
_TEXTBOOK_ITERATIONS = 100


def solve_hedging(
    matrices: DayMatrices, settings: Settings, ranks: Ranks, incumbent: Incumbent, hints: Sequence[Commitment]
) -> None:
    hints = hints if settings.hedging.master else ()
    count = len(Subproblems(matrices.day, settings).names)
    has_spokes = settings.hedging.spokes and ranks.size > 1
    used = int(np.prod(wheel_layout(ranks.size, count))) if has_spokes else usable_ranks(ranks.size, count)

    def solve_on(workers: Ranks) -> None:
        if settings.hedging.fixing and not settings.hedging.spokes:
            _WithFixing(matrices, settings, workers, incumbent).run(hints)
        else:
            _Textbook(matrices, settings, workers, incumbent).run(hints, has_spokes)

    ranks.on_first(used, solve_on)


class _WithFixing:
    """The relaxation bounds and fixes most statuses, hedging settles the rest, and the master finishes."""

    _search: Search

    def __init__(self, matrices: DayMatrices, settings: Settings, ranks: Ranks, incumbent: Incumbent) -> None:
        self._settings, self._ranks, self._incumbent = settings, ranks, incumbent
        self._pool, self._summary = open_pool(matrices, settings, ranks)
        self._last: Iterate | None = None

    def run(self, hints: Sequence[Commitment]) -> None:
        fixing = self._pool.lead(lambda: self._relax(hints))
        if fixing is not None:
            subproblems = Subproblems(self._pool.matrices.monitored_day(), self._settings, fixing)
            hedge(subproblems, self._ranks, self._incumbent.clock, self._observe)
        if self._settings.hedging.master:
            self._pool.lead(self._finish)

    def _relax(self, hints: Sequence[Commitment]) -> Fixing | None:
        self._search = search = Search(self._pool, self._summary, self._settings, self._incumbent)
        search.offer_hints(hints)
        search.relax()
        return None if self._incumbent.finished else Fixing(search.core(), search.rounded)

    def _observe(self, iterate: Iterate) -> bool:
        def price() -> bool:
            incumbent, best = self._incumbent, self._incumbent.objective
            incumbent.count_iteration("ph")
            if not len(iterate.decisions):
                return True
            self._last, incumbent.step = iterate, "hedging"
            for decisions in candidates(iterate, self._search.first):
                self._search.offer(decisions)
            incumbent.trace(iterate.convergence, int(disputed(iterate).sum()))
            if not self._settings.hedging.master:
                return incumbent.finished or not disputed(iterate).any() or iterate.number >= 100
            has_stalled = iterate.number > 0 and incumbent.objective >= best
            is_enough = incumbent.iteration >= _ITERATIONS_WITH_FIXING or not disputed(iterate).any()
            return incumbent.finished or has_stalled or is_enough

        return self._pool.lead(price)

    def _finish(self) -> None:
        if self._last is not None and not self._incumbent.finished:
            statuses = slice(self._search.first.statuses)
            self._search.improve(disputed(self._last)[statuses], self._last.decisions[0, statuses].round())
        self._search.finish()


class _Textbook:
    """Every status is hedged, and the bound is Lagrangian. It may stop with the gap still open."""

    def __init__(self, matrices: DayMatrices, settings: Settings, ranks: Ranks, incumbent: Incumbent) -> None:
        self._subproblems = Subproblems(matrices.monitored_day(), settings)
        self._dispatcher, self._ranks, self._incumbent = Dispatcher(matrices), ranks, incumbent
        self._limit = settings.max_iterations or _TEXTBOOK_ITERATIONS
        self._priced: set[bytes] = set()
        self._agreed = 0

    def run(self, hints: Sequence[Commitment], has_spokes: bool) -> None:
        ranks, incumbent = self._ranks, self._incumbent
        self._offer([self._dispatcher.first_stage().nearest(hint.astype(float)) for hint in hints], ranks)
        incumbent.step = "hedging"
        if not has_spokes:
            hedge(
                self._subproblems,
                ranks,
                incumbent.clock,
                lambda iterate: self._observe(iterate, ranks, np.inf),
            )
            return
        outcomes = ranks.all_gather(
            hedge_with_spokes(self._subproblems, ranks, incumbent.clock, self._observe)
        )
        self._priced.clear()
        self._offer([decisions for _, decisions in outcomes if decisions is not None][:1], ranks)
        incumbent.raise_bound(outcomes[0][0])

    def _observe(self, iterate: Iterate, ranks: Ranks, spoke_usd: float) -> bool:
        incumbent = self._incumbent
        incumbent.count_iteration("ph")
        incumbent.raise_bound(iterate.bound)
        self._offer(ranks.on_root(lambda: candidates(iterate, self._dispatcher.first_stage())), ranks)
        if len(iterate.decisions):
            incumbent.trace(iterate.convergence, int(disputed(iterate).sum()))
        # Once all agree the weights stand still, and one more pass gives the last bound that they hold.
        self._agreed += bool(len(iterate.decisions)) and not disputed(iterate).any()
        spoke_is_enough = (
            spoke_usd - incumbent.bound <= self._subproblems.settings.target_gap * abs(spoke_usd) < np.inf
        )
        return bool(
            ranks.broadcast(
                incumbent.finished
                or spoke_is_enough
                or self._agreed > 1
                or incumbent.iteration >= self._limit
            )
        )

    def _offer(self, candidates: list[Floats], ranks: Ranks) -> None:
        for decisions in candidates:
            if (key := decisions.round(5).tobytes()) not in self._priced:
                self._priced.add(key)
                self._incumbent.offer(decisions, self._dispatcher.costs(decisions, ranks))
