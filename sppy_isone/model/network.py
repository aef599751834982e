"""Power balance and DC flow, equations (6), (14)-(16) and (27)."""

import math
from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.inputs import has_curtailable
from sppy_isone.system.case import Case


def add_network(m: pyo.ConcreteModel, day: Case) -> None:
    _add_flows(m, day)
    _add_slack(m, day)
    _add_curtailment(m, day)
    _add_demand_bids(m, day)
    _add_balance(m, day)


def _add_flows(m: pyo.ConcreteModel, day: Case) -> None:
    lines = {line.name: line for line in day.lines}
    m.angle_rad = pyo.Var(
        m.zones,
        m.hours,
        bounds=lambda m, z, t: (0, 0) if z == day.zones[0] else (-math.pi, math.pi),
        initialize=0,
    )

    @m.Expression(m.lines, m.hours)
    def flow_mw(m: Any, name: str, t: int) -> Any:
        """(15)"""
        line = lines[name]
        mw_per_rad = day.base_mva / line.reactance_pu
        return mw_per_rad * m.angle_rad[line.from_zone, t] - mw_per_rad * m.angle_rad[line.to_zone, t]

    @m.Constraint(m.lines, m.hours)
    def line_limit(m: Any, name: str, t: int) -> Any:
        """(16)"""
        return -lines[name].limit_mw, m.flow_mw[name, t], lines[name].limit_mw


def _add_slack(m: pyo.ConcreteModel, day: Case) -> None:
    bounds = (0, 0 if day.hard_balance else None)
    m.shed_mw = pyo.Var(m.zones, m.hours, bounds=bounds)
    m.surplus_mw = pyo.Var(m.zones, m.hours, bounds=bounds)
    slack = [*m.shed_mw.values(), *m.surplus_mw.values()]
    m.penalty_usd = pyo.Expression(expr=sum(day.penalty_usd_per_mwh * mw for mw in slack))


def _add_curtailment(m: pyo.ConcreteModel, day: Case) -> None:
    curtailable = has_curtailable(day)
    m.curtailed_mw = pyo.Var(m.zones, m.hours, bounds=(0, None if curtailable else 0))
    if curtailable:
        m.curtailment_limit = pyo.Constraint(
            m.zones, m.hours, rule=lambda m, z, t: m.curtailed_mw[z, t] <= m.inputs.curtailable_mw[z, t]
        )


def _add_demand_bids(m: pyo.ConcreteModel, day: Case) -> None:
    bids = day.demand_bids
    m.bids = pyo.Set(initialize=[(number, bid.hour) for number, bid in enumerate(bids)], dimen=2)
    m.bid_served_mw = pyo.Var(m.bids, bounds=lambda m, number, t: (0, bids[number].mw))
    m.bid_value_usd = pyo.Expression(expr=sum(bids[n].usd_per_mwh * m.bid_served_mw[n, t] for n, t in m.bids))


def _add_balance(m: pyo.ConcreteModel, day: Case) -> None:
    served = defaultdict(list)
    for number, t in m.bids:
        served[day.demand_bids[number].zone, t].append(m.bid_served_mw[number, t])

    @m.Constraint(m.zones, m.hours)
    def power_balance(m: Any, z: str, t: int) -> Any:
        """(14), written as supply less demand so that its dual is the price."""
        supply = (
            sum(m.output_mw[unit.name, t] for unit in day.generators if unit.zone == z)
            + sum(m.flow_mw[line.name, t] for line in day.lines if line.to_zone == z)
            + m.shed_mw[z, t]
        )
        demand = (
            m.inputs.net_load_mw[z, t]
            + m.curtailed_mw[z, t]
            + sum(served[z, t])
            + sum(m.flow_mw[line.name, t] for line in day.lines if line.from_zone == z)
            + m.surplus_mw[z, t]
        )
        return supply - demand == 0
