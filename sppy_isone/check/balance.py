"""The rules on zones: the balance (14) with its slack, curtailment and bids, and the reserve (29)."""

from collections.abc import Iterator

import numpy as np

from sppy_isone.check.audit import Audit
from sppy_isone.check.findings import TOLERANCE_MW, Rows, sum_tolerance_mw
from sppy_isone.system.arrays import Reserve


def balance_findings(audit: Audit) -> Iterator[str]:
    """Call this after every kind of equipment has added its injections to the audit."""
    day, scenario, schedule = audit.day, audit.scenario, audit.schedule
    supply_mw = audit.supply_mw + schedule.shed_mw - schedule.surplus_mw
    demand_mw = np.zeros_like(supply_mw) + scenario.net_load_mw + schedule.curtailed_mw
    for bid, served_mw in zip(day.demand_bids, schedule.bid_served_mw, strict=True):
        demand_mw[day.rows("zones")[bid.zone], bid.hour - 1] += served_mw
        audit.costs_usd["bid_value_usd"] += bid.usd_per_mwh * day.timeline.per_step(served_mw)
        if not -TOLERANCE_MW <= served_mw <= bid.mw + TOLERANCE_MW:
            served = f"{served_mw:.10g} MW served of {bid.mw:.10g} MW"
            yield f"zone {bid.zone!r}, hour {bid.hour}: demand bid: {served}"
    summed = Rows("zone", day.zones, sum_tolerance_mw(audit.terms + 2))
    yield from summed.equal(supply_mw, demand_mw, "power balance (14), supply against demand")
    zones = Rows("zone", day.zones)
    for name, slack_mw in (("shed load", schedule.shed_mw), ("surplus", schedule.surplus_mw)):
        yield from zones.at_least(slack_mw, 0, f"{name} (14)")
        if day.hard_balance:
            yield from zones.at_most(slack_mw, 0, f"{name} under a hard balance")
        audit.charge("penalty_usd", day.penalty_usd_per_mwh, slack_mw)
    limited = [day.rows("zones")[limit.name] for limit in day.slack_limits]
    for column, slack_mw in (("max_shed_mw", schedule.shed_mw), ("max_surplus_mw", schedule.surplus_mw)):
        most_mw = audit.values("slack_limits", column)
        yield from audit.rows("slack_limits").at_most(slack_mw[limited], most_mw, column)
    yield from zones.at_least(schedule.curtailed_mw, 0, "curtailment")
    yield from zones.at_most(schedule.curtailed_mw, scenario.most_curtailed_mw, "curtailment")


def reserve_findings(audit: Audit, reserve_mw: Reserve) -> Iterator[str]:
    system = Rows("system", (), sum_tolerance_mw(audit.terms))
    needed_mw = audit.scenario.net_load_mw.sum(axis=0) + reserve_mw
    return system.at_least(
        audit.capacity_mw[None], needed_mw, "available power against net load and reserve (29)"
    )
