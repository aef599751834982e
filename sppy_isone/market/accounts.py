"""What a schedule costs each unit, equations (7)-(13), and what its demand is worth to each buyer."""

from dataclasses import dataclass

import numpy as np

from sppy_isone.market.positions import zone_rows
from sppy_isone.model.unit_terms import UnitTerms, cost_points, unit_terms, whole_hours
from sppy_isone.system.case import Case, Commitment, Floats
from sppy_isone.system.equipment import Generator
from sppy_isone.system.schedule import Schedule


@dataclass(frozen=True, eq=False)
class UnitCosts:
    """Each array is by unit."""

    start_up_usd: Floats
    no_load_usd: Floats
    shutdown_usd: Floats
    dispatch_usd: Floats

    @property
    def total_usd(self) -> Floats:
        return self.start_up_usd + self.no_load_usd + self.shutdown_usd + self.dispatch_usd


def unit_costs(day: Case, schedule: Schedule) -> UnitCosts:
    """True costs if `day` is the true one, and offered costs if it is as offered."""
    rows = []
    for unit, on, output_mw in zip(day.generators, schedule.commitment, schedule.output_mw, strict=True):
        start_up_usd, shutdown_usd = _switching_usd(unit, unit_terms(unit, day.cost_segments), on)
        ends_mw, usd_per_h = np.array(cost_points(unit, day.cost_segments)).T
        dispatch_usd = np.interp(output_mw, ends_mw, usd_per_h) @ on
        rows.append((start_up_usd, unit.no_load_usd_per_h * int(on.sum()), shutdown_usd, dispatch_usd))
    return UnitCosts(*np.array(rows, dtype=float).T)


def worth_usd(day: Case, bid_served_mw: Floats) -> Floats:
    """By zone. Demand served fills the true bids from the dearest down; any beyond them is worth nothing."""
    left_mw, worth = bid_served_mw.copy(), np.zeros(len(day.zones))
    bids = sorted(day.demand_bids, key=lambda bid: -bid.usd_per_mwh)
    for row, bid in zip(zone_rows(day, (bid.zone for bid in bids)), bids, strict=True):
        mw = min(bid.mw, left_mw[row, bid.hour - 1])
        left_mw[row, bid.hour - 1] -= mw
        worth[row] += mw * bid.usd_per_mwh
    return worth


def _switching_usd(unit: Generator, terms: UnitTerms, on: Commitment) -> tuple[float, float]:
    start_up_usd = shutdown_usd = 0.0
    stopped_at = unit.initial_h
    for hour in np.flatnonzero(np.diff(on, prepend=int(unit.initially_on))).tolist():
        if on[hour]:
            reached = (step for step in terms.cold_steps if whole_hours(step.after_h + stopped_at) <= hour)
            start_up_usd += terms.hot_start_usd + sum(step.extra_usd for step in reached)
        else:
            shutdown_usd += terms.shutdown_usd
            stopped_at = hour
    return start_up_usd, shutdown_usd
