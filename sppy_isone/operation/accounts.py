"""What a schedule costs each participant, equations (7)-(13), and what its demand is worth to each buyer."""

from dataclasses import dataclass

import numpy as np

from sppy_isone.model.unit_terms import UnitTerms, terms_by_hour, unit_terms
from sppy_isone.operation.day_dispatch import DayDispatch
from sppy_isone.operation.traders import trading_kinds
from sppy_isone.system.case import Case, Commitment, Floats
from sppy_isone.system.equipment import KINDS, Generator
from sppy_isone.system.kind import Kind
from sppy_isone.system.timeline import Timeline


@dataclass(frozen=True, eq=False)
class EquipmentCosts:
    """Each array is by participant: the units, and then the other equipment that trades."""

    start_up_usd: Floats
    no_load_usd: Floats
    shutdown_usd: Floats
    dispatch_usd: Floats

    @property
    def total_usd(self) -> Floats:
        return self.start_up_usd + self.no_load_usd + self.shutdown_usd + self.dispatch_usd


def equipment_costs(dispatched: DayDispatch) -> EquipmentCosts:
    """The true costs if the dispatch's case is the true one, and those offered if it is as offered."""
    day, scenario, schedule = dispatched.day, dispatched.scenario, dispatched.schedule
    own = {unit.name: unit_terms(unit, day.cost_segments) for unit in day.generators}
    by_hour, rows = terms_by_hour(day, scenario, own), []
    for unit, on, output_mw in zip(day.generators, schedule.commitment, schedule.output_mw, strict=True):
        start_up_usd, shutdown_usd = _switching_usd(unit, own[unit.name], on, day.timeline)
        running = [(by_hour[unit.name][hour + 1], output_mw[hour]) for hour in np.flatnonzero(on)]
        no_load_usd = day.timeline.per_step(sum(terms.no_load_usd_per_h for terms, _ in running))
        production_usd = day.timeline.per_step(sum(_production_usd_per_h(*hour) for hour in running))
        rows.append((start_up_usd, no_load_usd, shutdown_usd, production_usd))
    for kind in trading_kinds():
        if kind.table != "generators":
            rows += [(0, 0, 0, usd) for usd in _running_usd(kind, dispatched)]
    return EquipmentCosts(*np.array(rows, dtype=float).T)


def operator_cost_usd(dispatched: DayDispatch) -> float:
    """The running cost of the equipment that is no participant, such as links."""
    return float(sum(_running_usd(k, dispatched).sum() for k in KINDS.values() if not k.participant))


def worth_usd(day: Case, bid_served_mw: Floats) -> Floats:
    """Each zone's worth. Demand served fills its true bids from the highest down; the rest is worth 0."""
    left_mw, worth = bid_served_mw.copy(), np.zeros(len(day.zones))
    for bid in sorted(day.demand_bids, key=lambda bid: -bid.usd_per_mwh):
        row = day.rows("zones")[bid.zone]
        mw = min(bid.mw, left_mw[row, bid.hour - 1])
        left_mw[row, bid.hour - 1] -= mw
        worth[row] += mw * bid.usd_per_mwh
    return day.timeline.per_step(worth)


def _running_usd(kind: Kind, dispatched: DayDispatch) -> Floats:
    """Each record's cost, less any penalties."""
    usd = np.zeros(len(dispatched.day.records(kind.table)))
    for cost in kind.costs:
        if cost.account == "dispatch_usd":
            prices = dispatched.day.values(kind.table, cost.price_column, dispatched.scenario)
            usd += dispatched.mwh(prices * dispatched.schedule.quantities[cost.quantity])
    return usd


def _production_usd_per_h(terms: UnitTerms, output_mw: float) -> float:
    above_minimum = (
        part.usd_per_mwh * min(max(output_mw - part.from_mw, 0), part.width_mw) for part in terms.segments
    )
    return terms.p_min_usd_per_h + sum(above_minimum)


def _switching_usd(
    unit: Generator, terms: UnitTerms, on: Commitment, timeline: Timeline
) -> tuple[float, float]:
    start_up_usd = shutdown_usd = 0.0
    stopped_at = unit.initial_h
    for hour in np.flatnonzero(np.diff(on, prepend=int(unit.initially_on))).tolist():
        if on[hour]:
            reached = (
                step for step in terms.cold_steps if timeline.steps_in(step.after_h + stopped_at) <= hour
            )
            start_up_usd += terms.hot_start_usd + sum(step.extra_usd for step in reached)
        else:
            shutdown_usd += terms.shutdown_usd
            stopped_at = hour * timeline.step_h
    return start_up_usd, shutdown_usd
