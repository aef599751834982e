"""The rules on zones and lines: equations (6), (14)-(16) and (27)."""

from collections.abc import Iterator

import numpy as np

from sppy_isone.check.findings import TOLERANCE_MW, Rows, sum_tolerance_mw
from sppy_isone.system.case import Case, Scenario
from sppy_isone.system.schedule import Schedule

TOLERANCE_RAD = 1e-6


def flow_findings(day: Case, schedule: Schedule) -> Iterator[str]:
    angles = Rows("zone", day.zones, TOLERANCE_RAD, "rad")
    yield from angles.equal(schedule.angle_rad[:1], 0, "reference angle (27)")
    yield from angles.at_most(np.abs(schedule.angle_rad), np.pi, "angle bound (6)")
    if not day.lines:
        return
    lines = Rows("line", [line.name for line in day.lines])
    angle = dict(zip(day.zones, schedule.angle_rad, strict=True))
    driven_mw = [
        day.base_mva * (angle[line.from_zone] - angle[line.to_zone]) / line.reactance_pu for line in day.lines
    ]
    yield from lines.equal(schedule.flow_mw, driven_mw, "flow against angles (15)")
    limit_mw = [[line.limit_mw] for line in day.lines]
    yield from lines.at_most(np.abs(schedule.flow_mw), limit_mw, "line limit (16)")


def balance_findings(day: Case, scenario: Scenario, schedule: Schedule) -> Iterator[str]:
    place = {zone: row for row, zone in enumerate(day.zones)}
    supply_mw = np.zeros(scenario.load_mw.shape) + schedule.shed_mw - schedule.surplus_mw
    for unit, output_mw in zip(day.generators, schedule.output_mw, strict=True):
        supply_mw[place[unit.zone]] += output_mw
    for line, flow_mw in zip(day.lines, schedule.flow_mw, strict=True):
        supply_mw[place[line.from_zone]] -= flow_mw
        supply_mw[place[line.to_zone]] += flow_mw
    demand_mw = np.zeros_like(supply_mw) + scenario.net_load_mw + schedule.curtailed_mw
    for bid, served_mw in zip(day.demand_bids, schedule.bid_served_mw, strict=True):
        demand_mw[place[bid.zone], bid.hour - 1] += served_mw
    zones = Rows("zone", day.zones, sum_tolerance_mw(len(day.generators) + len(day.lines) + 2))
    return zones.equal(supply_mw, demand_mw, "power balance (14), supply against demand")


def slack_findings(day: Case, scenario: Scenario, schedule: Schedule) -> Iterator[str]:
    zones = Rows("zone", day.zones)
    for name, slack_mw in (("shed load", schedule.shed_mw), ("surplus", schedule.surplus_mw)):
        yield from zones.at_least(slack_mw, 0, f"{name} (14)")
        if day.hard_balance:
            yield from zones.at_most(slack_mw, 0, f"{name} under a hard balance")
    curtailable_mw = 0 if scenario.curtailable_mw is None else scenario.curtailable_mw
    yield from zones.at_least(schedule.curtailed_mw, 0, "curtailment")
    yield from zones.at_most(schedule.curtailed_mw, curtailable_mw, "curtailment")
    for bid, served_mw in zip(day.demand_bids, schedule.bid_served_mw, strict=True):
        if not -TOLERANCE_MW <= served_mw <= bid.mw + TOLERANCE_MW:
            served = f"{served_mw:.10g} MW served of {bid.mw:.10g} MW"
            yield f"zone {bid.zone!r}, hour {bid.hour}: demand bid: {served}"
