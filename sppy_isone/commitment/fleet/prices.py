"""Finds the prices at which the units' own schedules meet the load. Each round gives a Lagrangian bound."""

from collections.abc import Callable

import numpy as np

from sppy_isone.commitment.fleet.blocks import SYSTEM, Blocks
from sppy_isone.commitment.fleet.pricing import Proposal
from sppy_isone.commitment.fleet.restricted_master import RestrictedMaster
from sppy_isone.model.unit_terms import unit_terms
from sppy_isone.system.case import Case, Floats
from sppy_isone.twostage.bounds import Bound
from sppy_isone.twostage.incumbent import Incumbent

_MOST_ROUNDS = 100
_SHARE_OF_GAP = 0.15
_FINEST_TOLERANCE = 1e-6
_LEAST_RADIUS, _FIRST_RADIUS, _MOST_RADIUS = 0.01, 0.3, 1e4
"""Of the box round the prices, as shares of the typical price."""
_GOOD_STEP, _POOR_STEP = 0.5, 0.2
"""Shares of the gain that the restricted master promised."""
_GROWTH, _SHRINKAGE = 2.0, 0.6


def settle_prices(
    restricted: RestrictedMaster,
    proposals_at: Callable[[Floats, bool], list[Proposal]],
    guess: Floats,
    gap: float,
    incumbent: Incumbent,
) -> None:
    """The box-step method. `proposals_at` takes prices, and whether the schedules must be integer."""
    restricted.add(proposals_at(guess, False), 0)
    centre, best_usd = guess[restricted.priced], -np.inf
    typical = np.abs(centre[centre != 0]).mean() if centre.any() else 1.0
    radius = np.full(len(centre), _FIRST_RADIUS * typical)
    for _ in range(_MOST_ROUNDS):
        if incumbent.finished or not restricted.solve(centre, radius, incumbent.clock):
            return
        incumbent.count_iteration("lshaped")
        proposals = proposals_at(restricted.prices, False)
        bound_usd = restricted.bound(proposals)
        incumbent.raise_bound(Bound(bound_usd, "whole problem"))
        tolerance_usd = max(_SHARE_OF_GAP * gap, _FINEST_TOLERANCE) * abs(restricted.cost_usd)
        promised_usd, gained_usd = restricted.cost_usd - best_usd, bound_usd - best_usd
        is_binding = np.abs(restricted.prices[restricted.priced] - centre) > 0.99 * radius
        if gained_usd > 0:
            centre, best_usd = restricted.prices[restricted.priced], bound_usd
        # What is still traded at the ends of the box will move the prices further.
        if restricted.cost_usd - best_usd + _FIRST_RADIUS * typical * restricted.traded_mw <= tolerance_usd:
            incumbent.raise_bound(
                Bound(restricted.bound(proposals_at(restricted.prices, True)), "whole problem")
            )
            return
        if gained_usd >= _GOOD_STEP * promised_usd or promised_usd < tolerance_usd:
            radius = np.where(is_binding, np.minimum(_GROWTH * radius, _MOST_RADIUS * typical), radius)
        elif gained_usd < _POOR_STEP * promised_usd:
            radius = np.maximum(_SHRINKAGE * radius, _LEAST_RADIUS * typical)
        restricted.add(proposals, 0.01 * tolerance_usd / len(proposals))


def merit_prices(day: Case, blocks: Blocks) -> Floats:
    """A guess for each scenario and hour: the full-load average cost of the last unit that is needed."""
    terms = [unit_terms(unit, day.cost_segments) for unit in day.generators if unit.p_max_mw > 0]
    size_mw = np.array([own.p_max_mw for own in terms])
    full_usd = [
        own.no_load_usd_per_h + own.p_min_usd_per_h + sum(s.width_mw * s.usd_per_mwh for s in own.segments)
        for own in terms
    ]
    order = np.argsort(full_usd / size_mw)
    stack_mw, stack_usd = np.cumsum(size_mw[order]), (full_usd / size_mw)[order]
    prices = np.zeros(len(blocks.row_unit))
    for scenario, rows in zip(day.scenarios, blocks.balance_rows, strict=True):
        hourly = np.interp(day.system_net_load_mw(scenario), stack_mw, stack_usd)
        prices[rows] = np.resize(scenario.probability * hourly, len(rows))
    return prices[blocks.row_unit == SYSTEM]
