"""A large fleet's bound from prices, and then commitments near the units' schedules at those prices."""

from collections.abc import Callable

from sppy_isone.commitment.day import DayMatrices
from sppy_isone.commitment.fleet.blocks import split_by_unit, system_rows
from sppy_isone.commitment.fleet.neighbourhood import Neighbourhood, neighbourhood
from sppy_isone.commitment.fleet.prices import merit_prices, settle_prices
from sppy_isone.commitment.fleet.pricing import Proposal, UnitPricer
from sppy_isone.commitment.fleet.restricted_master import RestrictedMaster
from sppy_isone.runtime.clock import Clock
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.case import Floats
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.lshaped.pool import ScenarioPool

_LEAST_STATUSES = 6000
_MOST_PRICES = 500
"""With more, the prices take longer to settle than Benders cuts do."""
_SEARCHES = 4
_SPARE_UNITS = 5
"""Each search frees so many more than the one before."""
_SHARE_OF_GAP = 0.3


def is_large_fleet(matrices: DayMatrices) -> bool:
    if not matrices.is_shared or matrices.settings.risk:
        return False
    model = matrices.compiled()
    prices = len(system_rows(model)) * len(matrices.day.scenarios)
    return model.binaries >= _LEAST_STATUSES and prices <= _MOST_PRICES


class Planner:
    """One rank's part: it prices its share of the units, and searches a neighbourhood of its own."""

    def __init__(self, matrices: DayMatrices, ranks: Ranks) -> None:
        matrices.share_monitored(ranks)  # Prices are by row, so all ranks need the same rows.
        self.blocks, self._rank = split_by_unit(matrices), ranks.rank
        own = range(ranks.rank, self.blocks.units, ranks.size)
        self._pricers = [UnitPricer(self.blocks, unit) for unit in own]

    def proposals(self, prices: Floats, is_integer: bool) -> list[Proposal]:
        return [pricer.propose(prices, is_integer) for pricer in self._pricers]

    def search(
        self, near: list[Neighbourhood], gap: float, enough_usd: float, limit_s: float
    ) -> Floats | None:
        if self._rank >= len(near):
            return None
        return near[self._rank].search(self.blocks, gap, enough_usd, Clock(limit_s))


def start_large_fleet(
    matrices: DayMatrices, pool: ScenarioPool, incumbent: Incumbent, evaluate: Callable[[Floats], bool]
) -> Floats | None:
    """`evaluate` takes a commitment. If none is found, returns any fractional statuses to round."""

    def proposals_at(prices: Floats, is_integer: bool) -> list[Proposal]:
        return [answer for own in pool.ask_workers(Planner.proposals, prices, is_integer) for answer in own]

    blocks, gap = pool.create_workers(Planner).blocks, matrices.settings.target_gap
    restricted = RestrictedMaster(blocks)
    incumbent.step = "relaxation"
    settle_prices(restricted, proposals_at, merit_prices(matrices.day, blocks), gap, incumbent)
    if not len(restricted.weights):
        return None
    incumbent.step = "master"
    for first in range(0, _SEARCHES, pool.ranks.size):
        if incumbent.finished:
            break
        numbers = range(first, _SEARCHES)[: pool.ranks.size]
        near = [neighbourhood(restricted, _SPARE_UNITS * number) for number in numbers]
        enough_usd, limit_s = incumbent.bound + gap * abs(incumbent.bound), incumbent.clock.remaining_s
        incumbent.count_iteration("lshaped")
        for point in pool.ask_workers(Planner.search, near, _SHARE_OF_GAP * gap, enough_usd, limit_s):
            if point is not None and not incumbent.converged:
                evaluate(point)
    return restricted.statuses() if incumbent.decisions is None else None
