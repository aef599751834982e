"""Every rule, applied to one commitment or one schedule."""

import importlib
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sppy_isone.check.audit import Audit
from sppy_isone.check.balance import balance_findings, reserve_findings
from sppy_isone.check.findings import RELATIVE_TOLERANCE, unit_rows
from sppy_isone.check.status import status_findings, status_of, unreachable_changes
from sppy_isone.errors import CheckError
from sppy_isone.system.arrays import Reserve
from sppy_isone.system.case import Case, Commitment, Scenario
from sppy_isone.system.equipment import KINDS
from sppy_isone.system.schedule import ZONE_QUANTITIES, Schedule

TOLERANCE_USD = 0.01
_FINDINGS_SHOWN = 5


class Verdict(NamedTuple):
    findings: list[str]
    """The broken rules and misstated costs."""
    notes: dict[str, str]
    """A note for each topic, on what is allowed but the user may not have meant."""


def check_commitment(day: Case, commitment: Commitment) -> list[str]:
    """The broken first-stage rules, if any. Its rows are the case's `committed_units`."""
    committed = {unit.name for unit in day.committed_units}
    hourly = {key: values for key, values in day.hourly.items() if key[1] in committed}
    day = replace(day, generators=day.committed_units, hourly=hourly)
    if malformed := list(_malformed_commitment(day, commitment)):
        return malformed
    status = status_of(day, commitment)
    return [*status_findings(day, status), *unreachable_changes(day, status)]


def check_schedule(
    day: Case, scenario: Scenario, schedule: Schedule, reserve_mw: Reserve | None = None
) -> Verdict:
    """Checks every rule and cost. The reserve (29) is checked only if `reserve_mw` is given."""
    audit = Audit(day, scenario, schedule)
    if findings := [*_malformed_commitment(day, schedule.commitment), *_malformed_arrays(audit)]:
        return Verdict(findings, {})
    findings += _check_equipment(audit)
    findings += balance_findings(audit)
    if reserve_mw is not None:
        findings += reserve_findings(audit, reserve_mw)
    for account, cost_usd in audit.costs_usd.items():
        stated_usd = schedule.usd(account)
        if not abs(stated_usd - cost_usd) <= TOLERANCE_USD + RELATIVE_TOLERANCE * abs(cost_usd):
            findings.append(
                f"cost {account}: stated as {stated_usd:.2f}, but the schedule gives {cost_usd:.2f}"
            )
    return Verdict(findings, audit.notes)


def require_valid(
    day: Case, scenario: Scenario, schedule: Schedule, reserve_mw: Reserve | None = None
) -> dict[str, str]:
    """Raises `CheckError` if `check_schedule` finds anything, and otherwise gives its notes."""
    findings, notes = check_schedule(day, scenario, schedule, reserve_mw)
    if findings:
        more = f"; and {len(findings) - _FINDINGS_SHOWN} more" if len(findings) > _FINDINGS_SHOWN else ""
        shown = "; ".join(findings[:_FINDINGS_SHOWN])
        raise CheckError(f"the schedule for scenario {scenario.name!r} fails the check: {shown}{more}")
    return notes


def reserve_held_mw(day: Case, scenario: Scenario, schedule: Schedule) -> float:
    """The highest reserve level at which this schedule meets (29)."""
    audit = Audit(day, scenario, schedule)
    _check_equipment(audit)
    return float((audit.capacity_mw - scenario.net_load_mw.sum(axis=0)).min())


def _check_equipment(audit: Audit) -> list[str]:
    """Gives the findings, and adds each kind's power and costs to the audit's totals."""
    findings = []
    for table, kind in KINDS.items():
        if kind.quantities and audit.day.records(table):
            # Each kind's check is in the module that is named after its table.
            findings += importlib.import_module(f"{__package__}.{table}").findings(audit)
    return findings


def _malformed_commitment(day: Case, commitment: Commitment) -> Iterator[str]:
    values, shape = np.asarray(commitment), (len(day.generators), day.hours)
    if values.shape != shape:
        yield f"commitment has the shape {values.shape}, but the case needs {shape}"
        return
    for row, hour in np.argwhere((values != 0) & (values != 1)):
        yield f"{unit_rows(day).label(row, hour)}: binary status (4): it is {values[row, hour]}"


def _malformed_arrays(audit: Audit) -> Iterator[str]:
    """Checked first, since NaN would pass every comparison and a wrong shape might broadcast."""
    day, schedule = audit.day, audit.schedule
    by_zone = (len(day.zones), day.hours)
    arrays = [
        *(
            (name, schedule.quantities[name], (len(day.records(table)), day.hours))
            for table, kind in KINDS.items()
            for name in kind.quantities
        ),
        *((name, getattr(schedule, name), by_zone) for name in ZONE_QUANTITIES),
        ("net_load_mw", audit.scenario.net_load_mw, by_zone),
        ("bid_served_mw", schedule.bid_served_mw, (len(day.demand_bids),)),
        ("award_mw", schedule.award_mw, (len(audit.providers), day.hours)),
    ]
    for field, values, shape in arrays:
        if np.shape(values) != shape:
            yield f"{field} has the shape {np.shape(values)}, but the case needs {shape}"
        elif not np.isfinite(values).all():
            yield f"{field} is not finite at index {np.argwhere(~np.isfinite(values))[0].tolist()}"
