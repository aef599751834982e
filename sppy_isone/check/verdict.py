"""Every rule, applied to one commitment or one schedule."""

from collections.abc import Iterator

import numpy as np

from sppy_isone.check.costs import cost_findings
from sppy_isone.check.findings import unit_rows
from sppy_isone.check.network import balance_findings, flow_findings, slack_findings
from sppy_isone.check.output import output_findings, reserve_findings
from sppy_isone.check.status import status_findings, status_of, unreachable_changes
from sppy_isone.errors import CheckError
from sppy_isone.system.case import Case, Commitment, Scenario
from sppy_isone.system.schedule import Schedule

_FINDINGS_SHOWN = 5


def check_commitment(day: Case, commitment: Commitment) -> list[str]:
    """The broken first-stage rules, if any."""
    if malformed := list(_malformed_commitment(day, commitment)):
        return malformed
    status = status_of(day, commitment)
    return [*status_findings(day, status), *unreachable_changes(day, status)]


def check_schedule(
    day: Case, scenario: Scenario, schedule: Schedule, reserve_mw: float | None = None
) -> list[str]:
    """The broken rules and misstated costs, if any. (29) is checked if `reserve_mw` is given."""
    malformed = [
        *_malformed_commitment(day, schedule.commitment),
        *_malformed_arrays(day, scenario, schedule),
    ]
    if malformed:
        return malformed
    status = status_of(day, schedule.commitment)
    return [
        *status_findings(day, status),
        *output_findings(day, status, schedule.output_mw),
        *balance_findings(day, scenario, schedule),
        *slack_findings(day, scenario, schedule),
        *flow_findings(day, schedule),
        *reserve_findings(day, scenario, status, schedule.output_mw, reserve_mw),
        *cost_findings(day, status, schedule),
    ]


def require_valid(day: Case, scenario: Scenario, schedule: Schedule, reserve_mw: float | None = None) -> None:
    """Raises `CheckError` unless `check_schedule` finds nothing."""
    if findings := check_schedule(day, scenario, schedule, reserve_mw):
        more = f"; and {len(findings) - _FINDINGS_SHOWN} more" if len(findings) > _FINDINGS_SHOWN else ""
        shown = "; ".join(findings[:_FINDINGS_SHOWN])
        raise CheckError(f"the schedule for scenario {scenario.name!r} fails the check: {shown}{more}")


def _malformed_commitment(day: Case, commitment: Commitment) -> Iterator[str]:
    values, shape = np.asarray(commitment), (len(day.generators), day.hours)
    if values.shape != shape:
        yield f"commitment has the shape {values.shape}, but the case needs {shape}"
        return
    for row, hour in np.argwhere((values != 0) & (values != 1)):
        yield f"{unit_rows(day).label(row, hour)}: binary status (4): it is {values[row, hour]}"


def _malformed_arrays(day: Case, scenario: Scenario, schedule: Schedule) -> Iterator[str]:
    """NaN passes every comparison that follows, and a wrong shape may broadcast."""
    by_zone = (len(day.zones), day.hours)
    expected = {
        "output_mw": (len(day.generators), day.hours),
        "flow_mw": (len(day.lines), day.hours),
        "bid_served_mw": (len(day.demand_bids),),
    } | dict.fromkeys(("angle_rad", "shed_mw", "surplus_mw", "curtailed_mw", "net_load_mw"), by_zone)
    for field, shape in expected.items():
        values = getattr(scenario if field == "net_load_mw" else schedule, field)
        if np.shape(values) != shape:
            yield f"{field} has the shape {np.shape(values)}, but the case needs {shape}"
        elif not np.isfinite(values).all():
            yield f"{field} is not finite at index {np.argwhere(~np.isfinite(values))[0].tolist()}"
