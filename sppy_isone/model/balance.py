"""Each zone's power balance (14), with its slack, its curtailable wind and its demand bids."""

from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.builder import Builder, names
from sppy_isone.model.inputs import has_curtailable
from sppy_isone.system.case import Case
from sppy_isone.system.equipment import KINDS


def add_balance(builder: Builder) -> None:
    m, day = builder.m, builder.day
    _add_slack(builder)
    _add_slack_limits(builder)
    _add_curtailment(m, day)
    _add_demand_bids(builder)
    injected_mw = _injections(builder)
    for number, t in m.bids:
        injected_mw[day.demand_bids[number].zone, t].append(-m.bid_served_mw[number, t])

    @m.Constraint(m.zones, m.hours)
    def power_balance(m: Any, z: str, t: int) -> Any:
        """(14), written as supply less demand so that its dual is the price."""
        supply = sum(injected_mw[z, t]) + m.shed_mw[z, t]
        return supply - m.inputs.net_load_mw[z, t] - m.curtailed_mw[z, t] - m.surplus_mw[z, t] == 0


def _injections(builder: Builder) -> dict[tuple[str, int], list[Any]]:
    """By zone and hour, every term that the kinds of equipment declare."""
    terms: dict[tuple[str, int], list[Any]] = defaultdict(list)
    for table, kind in KINDS.items():
        for injection in kind.injections:
            zone = {
                record.name: getattr(record, injection.zone_column) for record in builder.day.records(table)
            }
            factor = builder.value(table, injection.factor_column) if injection.factor_column else None
            for (name, t), mw in builder.m.component(injection.quantity).items():
                weight = injection.sign * (factor(name, t) if factor else 1)
                terms[zone[name], t].append(mw if weight == 1 else weight * mw)
    return terms


def _add_slack(builder: Builder) -> None:
    m, day = builder.m, builder.day
    bounds = (0, 0 if day.hard_balance else None)
    m.shed_mw = pyo.Var(m.zones, m.hours, bounds=bounds)
    m.surplus_mw = pyo.Var(m.zones, m.hours, bounds=bounds)
    slack = [*m.shed_mw.values(), *m.surplus_mw.values()]
    builder.usd_per_h["penalty_usd"] += [day.penalty_usd_per_mwh * mw for mw in slack]


def _add_slack_limits(builder: Builder) -> None:
    m, zones = builder.m, builder.day.names("slack_limits")
    most_shed_mw = builder.value("slack_limits", "max_shed_mw")
    most_surplus_mw = builder.value("slack_limits", "max_surplus_mw")

    @m.Constraint(names(zones), m.hours)
    def shed_limit(m: Any, z: str, t: int) -> Any:
        return m.shed_mw[z, t] - most_shed_mw(z, t) <= 0

    @m.Constraint(names(zones), m.hours)
    def surplus_limit(m: Any, z: str, t: int) -> Any:
        return m.surplus_mw[z, t] - most_surplus_mw(z, t) <= 0


def _add_curtailment(m: pyo.ConcreteModel, day: Case) -> None:
    curtailable = has_curtailable(day)
    m.curtailed_mw = pyo.Var(m.zones, m.hours, bounds=(0, None if curtailable else 0))
    if curtailable:
        m.curtailment_limit = pyo.Constraint(
            m.zones, m.hours, rule=lambda m, z, t: m.curtailed_mw[z, t] <= m.inputs.curtailable_mw[z, t]
        )


def _add_demand_bids(builder: Builder) -> None:
    m, bids = builder.m, builder.day.demand_bids
    m.bids = names(((number, bid.hour) for number, bid in enumerate(bids)), dimen=2)
    m.bid_served_mw = pyo.Var(m.bids, bounds=lambda m, number, t: (0, bids[number].mw))
    builder.usd_per_h["bid_value_usd"] += [bids[n].usd_per_mwh * m.bid_served_mw[n, t] for n, t in m.bids]
