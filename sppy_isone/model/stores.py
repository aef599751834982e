"""Storage and hydro. The rules are linear, so nothing stops a store from charging and discharging at once."""

from functools import cache, partial
from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.builder import Builder, names


def add_rules(builder: Builder) -> None:
    m, stores = builder.m, {store.name: store for store in builder.day.stores}
    column = cache(partial(builder.value, "stores"))
    timeline, last = builder.day.timeline, builder.day.hours
    m.charge_mw = pyo.Var(m.stores, m.hours, bounds=lambda m, s, t: (0, column("max_charge_mw")(s, t)))
    m.discharge_mw = pyo.Var(m.stores, m.hours, bounds=lambda m, s, t: (0, column("max_discharge_mw")(s, t)))
    m.spill_mw = pyo.Var(m.stores, m.hours, bounds=(0, None))
    m.stored_mwh = pyo.Var(
        m.stores, m.hours, bounds=lambda m, s, t: (column("min_mwh")(s, t), column("max_mwh")(s, t))
    )

    def initial_mwh(s: str) -> Any:
        return m.stored_mwh[s, last] if stores[s].initial_mwh is None else m.inputs.stores_initial_mwh[s]

    @m.Constraint(m.stores, m.hours)
    def energy_balance(m: Any, s: str, t: int) -> Any:
        before_mwh = m.stored_mwh[s, t - 1] if t > 1 else initial_mwh(s)
        kept_mwh = timeline.share_kept(column("loss_per_h")(s, t)) * before_mwh
        charged_mw = column("charge_efficiency")(s, t) * m.charge_mw[s, t]
        drawn_mw = 1 / column("discharge_efficiency")(s, t) * m.discharge_mw[s, t]
        gained_mw = charged_mw - drawn_mw + column("inflow_mw")(s, t) - m.spill_mw[s, t]
        return m.stored_mwh[s, t] - kept_mwh - timeline.per_step(gained_mw) == 0

    builder.add_limit("spill_limit", m.spill_mw, "most", m.stores, column("inflow_mw"))

    @m.Constraint(
        names(s for s, store in stores.items() if store.end != "free" and store.initial_mwh is not None)
    )
    def final_energy(m: Any, s: str) -> Any:
        if stores[s].end == "cyclic":
            return m.stored_mwh[s, last] - initial_mwh(s) == 0
        target_mwh = initial_mwh(s) if stores[s].end_mwh is None else m.inputs.stores_end_mwh[s]
        return m.stored_mwh[s, last] - target_mwh >= 0

    def net_mw(s: str, t: int) -> Any:
        return m.discharge_mw[s, t] - m.charge_mw[s, t]

    @m.Constraint(builder.holders("stores", "up"), ("power", "energy"), m.hours)
    def store_room_up(m: Any, s: str, limit: str, t: int) -> Any:
        """A store must be able to keep up what it holds for an hour."""
        held_mw = builder.held_mw("stores", s, "up", t)
        if limit == "power":
            return net_mw(s, t) + held_mw <= column("max_discharge_mw")(s, t)
        return m.stored_mwh[s, t] - held_mw / column("discharge_efficiency")(s, t) >= column("min_mwh")(s, t)

    @m.Constraint(builder.holders("stores", "down"), ("power", "energy"), m.hours)
    def store_room_down(m: Any, s: str, limit: str, t: int) -> Any:
        held_mw = builder.held_mw("stores", s, "down", t)
        if limit == "power":
            return held_mw - net_mw(s, t) <= column("max_charge_mw")(s, t)
        return m.stored_mwh[s, t] + held_mw * column("charge_efficiency")(s, t) <= column("max_mwh")(s, t)

    # Only the scheduled output counts: the energy behind any more is not assured.
    builder.capacity_mw.append(lambda t: sum(net_mw(s, t) for s in m.stores))
