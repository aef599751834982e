"""The rules on units' output: limits and ramps (17)-(20), and the reserve that they hold."""

from collections.abc import Iterator

import numpy as np

from sppy_isone.check.audit import Audit
from sppy_isone.check.findings import Rows, by_unit, step_ramp_mw, sum_tolerance_mw
from sppy_isone.check.status import Status, status_findings, status_of
from sppy_isone.check.unit_costs import unit_costs_usd
from sppy_isone.system.case import Case, Floats


def findings(audit: Audit) -> Iterator[str]:
    day, output_mw, units = audit.day, audit.schedule.output_mw, audit.rows("generators")
    status = status_of(day, audit.schedule.commitment)
    yield from status_findings(day, status)
    least_mw = audit.values("generators", "p_min_mw") * status.on
    most_mw = audit.values("generators", "p_max_mw") * status.on
    # An unknown initial output is NaN here, which passes every comparison.
    before_mw = np.hstack([by_unit(day, "initial_mw"), output_mw[:, :-1]])
    rise_mw = (output_mw - before_mw) * (status.on & status.was_on)
    yield from units.at_least(output_mw, least_mw, "minimum output (17)")
    yield from units.at_most(output_mw, most_mw, "maximum output (17)")
    yield from units.at_most(rise_mw, step_ramp_mw(day, "up"), "ramp up (18)")
    yield from units.at_most(-rise_mw, step_ramp_mw(day, "down"), "ramp down (20)")
    yield from units.at_most(output_mw * status.starts, by_unit(day, "startup_ramp_mw"), "start-up ramp (18)")
    yield from units.at_most(
        before_mw * status.planned_stops, by_unit(day, "shutdown_ramp_mw"), "shut-down ramp (19)-(20)"
    )
    yield from units.at_least(
        output_mw, by_unit(day, "startup_min_mw") * status.starts, "least output in the first hour on"
    )
    yield from units.at_least(
        before_mw, by_unit(day, "shutdown_min_mw") * status.planned_stops, "least output before a stop"
    )
    yield from _reserve_findings(audit, least_mw, np.minimum(_reach_mw(day, status, before_mw), most_mw))
    audit.inject([unit.zone for unit in day.generators], output_mw)
    for account, usd in unit_costs_usd(audit, status).items():
        audit.costs_usd[account] += usd


def _reserve_findings(audit: Audit, least_mw: Floats, available_mw: Floats) -> Iterator[str]:
    day, output_mw, units = audit.day, audit.schedule.output_mw, audit.rows("generators")
    for direction, room_mw in (("up", available_mw - output_mw), ("down", output_mw - least_mw)):
        held_mw = audit.held_mw("generators", direction)
        yield from units.at_most(held_mw, room_mw.clip(min=0), f"room for {direction} reserve")
        for minutes in sorted({own.response_min for own in day.reserve_products if own.response_min < 60}):
            yield from units.at_most(
                audit.held_mw("generators", direction, minutes),
                by_unit(day, f"ramp_{direction}_mw") * minutes / 60,
                f"{direction} reserve within {minutes:g} minutes",
            )
    unawarded_mw = (available_mw - audit.held_mw("generators", "up")).sum(axis=0)
    audit.capacity_mw += unawarded_mw
    if day.spinning_reserve_mw:
        system = Rows("system", (), sum_tolerance_mw(len(day.generators)))
        spare_mw = (unawarded_mw - output_mw.sum(axis=0))[None]
        yield from system.at_least(spare_mw, day.spinning_reserve_mw, "spinning reserve")


def _reach_mw(day: Case, status: Status, before_mw: Floats) -> Floats:
    """The most that (18)-(19) let each unit give in each hour."""
    ramped_mw = np.nan_to_num(before_mw, nan=np.inf) + step_ramp_mw(day, "up")
    reach_mw = np.where(status.was_on, ramped_mw, by_unit(day, "startup_ramp_mw"))
    before_stop_mw = np.where(status.planned_stops[:, 1:], by_unit(day, "shutdown_ramp_mw"), np.inf)
    reach_mw[:, :-1] = np.minimum(reach_mw[:, :-1], before_stop_mw)
    return reach_mw
