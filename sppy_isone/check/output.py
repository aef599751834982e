"""The rules on units' output: limits and ramps (17)-(20), and reserves (29)."""

from collections.abc import Iterator

import numpy as np

from sppy_isone.check.findings import Rows, by_unit, sum_tolerance_mw, unit_rows
from sppy_isone.check.status import Status
from sppy_isone.system.case import Case, Floats, Scenario


def output_findings(day: Case, status: Status, output_mw: Floats) -> Iterator[str]:
    units = unit_rows(day)
    before_mw = _hour_before(day, output_mw)
    rise_mw = (output_mw - before_mw) * (status.on & status.was_on)
    yield from units.at_least(output_mw, by_unit(day, "p_min_mw") * status.on, "minimum output (17)")
    yield from units.at_most(output_mw, by_unit(day, "p_max_mw") * status.on, "maximum output (17)")
    yield from units.at_most(rise_mw, by_unit(day, "ramp_up_mw"), "ramp up (18)")
    yield from units.at_most(-rise_mw, by_unit(day, "ramp_down_mw"), "ramp down (20)")
    yield from units.at_most(output_mw * status.starts, by_unit(day, "startup_ramp_mw"), "start-up ramp (18)")
    yield from units.at_most(
        before_mw * status.stops, by_unit(day, "shutdown_ramp_mw"), "shut-down ramp (19)-(20)"
    )


def reserve_findings(
    day: Case, scenario: Scenario, status: Status, output_mw: Floats, reserve_mw: float | None
) -> Iterator[str]:
    system = Rows("system", (), sum_tolerance_mw(len(day.generators)))
    available_mw = _available_mw(day, status, output_mw).sum(axis=0, keepdims=True)
    if reserve_mw is not None:
        needed_mw = scenario.net_load_mw.sum(axis=0) + reserve_mw
        yield from system.at_least(
            available_mw, needed_mw, "available power against net load and reserve (29)"
        )
    if day.spinning_reserve_mw:
        spare_mw = available_mw - output_mw.sum(axis=0)
        yield from system.at_least(spare_mw, day.spinning_reserve_mw, "spinning reserve")


def _available_mw(day: Case, status: Status, output_mw: Floats) -> Floats:
    """The most that (17)-(19) let each unit give in each hour."""
    ramped_mw = _hour_before(day, output_mw) + by_unit(day, "ramp_up_mw")
    reach_mw = np.where(status.was_on, ramped_mw, by_unit(day, "startup_ramp_mw"))
    before_stop_mw = np.where(status.stops[:, 1:], by_unit(day, "shutdown_ramp_mw"), np.inf)
    reach_mw[:, :-1] = np.minimum(reach_mw[:, :-1], before_stop_mw)
    return np.minimum(reach_mw, by_unit(day, "p_max_mw")) * status.on


def _hour_before(day: Case, output_mw: Floats) -> Floats:
    return np.hstack([by_unit(day, "initial_mw"), output_mw[:, :-1]])
