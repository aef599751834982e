"""Each zone's power balance (14), with its slack, its curtailable wind and its demand bids."""

from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.builder import Builder, names
from sppy_isone.system.equipment import KINDS


def add_balance(builder: Builder) -> None:
    m, day = builder.m, builder.day
    _add_slack(builder)
    _add_curtailment(builder)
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
    """Every term that the kinds of equipment declare, by zone and hour."""
    terms: dict[tuple[str, int], list[Any]] = defaultdict(list)
    for table, kind in KINDS.items():
        for injection in kind.injections:
            zone = {own.name: getattr(own, injection.zone_column) for own in builder.day.records(table)}
            factor = builder.value(table, injection.factor_column) if injection.factor_column else None
            for (name, t), mw in builder.m.component(injection.quantity).items():
                weight = injection.sign * (factor(name, t) if factor else 1)
                terms[zone[name], t].append(mw if weight == 1 else weight * mw)
    return terms


def _add_slack(builder: Builder) -> None:
    m, day = builder.m, builder.day
    for slack in ("shed", "surplus"):
        slack_mw = pyo.Var(m.zones, m.hours, bounds=(0, 0 if day.hard_balance else None))
        m.add_component(f"{slack}_mw", slack_mw)
        builder.usd_per_h["penalty_usd"] += [day.penalty_usd_per_mwh * mw for mw in slack_mw.values()]
        most_mw = builder.value("slack_limits", f"max_{slack}_mw")
        builder.add_limit(f"{slack}_limit", slack_mw, "most", day.names("slack_limits"), most_mw)


def _add_curtailment(builder: Builder) -> None:
    m, zones = builder.m, builder.day.zones if builder.day.has_curtailable_wind else ()
    m.curtailed_mw = pyo.Var(m.zones, m.hours, bounds=(0, None if zones else 0))
    builder.add_limit(
        "curtailment_limit", m.curtailed_mw, "most", zones, lambda z, t: m.inputs.curtailable_mw[z, t]
    )


def _add_demand_bids(builder: Builder) -> None:
    m, bids = builder.m, builder.day.demand_bids
    m.bids = names(((number, bid.hour) for number, bid in enumerate(bids)), dimen=2)
    m.bid_served_mw = pyo.Var(m.bids, bounds=lambda m, number, t: (0, bids[number].mw))
    builder.usd_per_h["bid_value_usd"] += [bids[n].usd_per_mwh * m.bid_served_mw[n, t] for n, t in m.bids]
