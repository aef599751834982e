"""The rules on storage and hydro."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from sppy_isone.check.audit import Audit
from sppy_isone.check.findings import RELATIVE_TOLERANCE, TOLERANCE_MW
from sppy_isone.notices import listing


def findings(audit: Audit) -> Iterator[str]:
    stores, timeline, column = audit.day.stores, audit.day.timeline, partial(audit.values, "stores")
    power, energy = audit.rows("stores"), audit.rows("stores", "MWh")
    charge_mw, discharge_mw, spill_mw, level_mwh = (
        audit.schedule.quantities[name] for name in ("charge_mw", "discharge_mw", "spill_mw", "stored_mwh")
    )
    for name, mw, limit in (
        ("charge", charge_mw, "max_charge_mw"),
        ("discharge", discharge_mw, "max_discharge_mw"),
        ("spill", spill_mw, "inflow_mw"),
    ):
        yield from power.at_least(mw, 0, name)
        yield from power.at_most(mw, column(limit), name)
        audit.charge("dispatch_usd", column(f"{name}_usd_per_mwh"), mw)
    into, out_of = column("charge_efficiency"), column("discharge_efficiency")
    first_mwh = [
        end if s.initial_mwh is None else s.initial_mwh
        for s, end in zip(stores, level_mwh[:, -1], strict=True)
    ]
    kept_mwh = np.column_stack([first_mwh, level_mwh[:, :-1]]) * timeline.share_kept(column("loss_per_h"))
    gained_mw = charge_mw * into - discharge_mw / out_of + column("inflow_mw") - spill_mw
    yield from energy.equal(level_mwh, kept_mwh + timeline.per_step(gained_mw), "energy balance")
    up_mw, down_mw = audit.held_mw("stores", "up"), audit.held_mw("stores", "down")
    net_mw = discharge_mw - charge_mw
    yield from energy.at_least(level_mwh - up_mw / out_of, column("min_mwh"), "least energy, with up reserve")
    yield from energy.at_most(level_mwh + down_mw * into, column("max_mwh"), "most energy, with down reserve")
    yield from power.at_most(up_mw, (column("max_discharge_mw") - net_mw).clip(min=0), "room for up reserve")
    yield from power.at_most(down_mw, (column("max_charge_mw") + net_mw).clip(min=0), "room for down reserve")
    for store, began_mwh, final_mwh in zip(stores, first_mwh, level_mwh[:, -1], strict=True):
        target_mwh = began_mwh if store.end_mwh is None else store.end_mwh
        short_mwh = target_mwh - final_mwh
        miss_mwh = {"at_least": short_mwh, "cyclic": abs(short_mwh), "free": 0}[store.end]
        if miss_mwh > TOLERANCE_MW + RELATIVE_TOLERANCE * target_mwh:
            miss = f"it holds {final_mwh:.10g} MWh, not {target_mwh:.10g} MWh"
            yield f"store {store.name!r}: {store.end} end: {miss}"
    audit.inject([store.zone for store in stores], net_mw)
    audit.capacity_mw += net_mw.sum(axis=0)
    if len(both := np.argwhere(np.minimum(charge_mw, discharge_mw) > TOLERANCE_MW)):
        audit.notes["stores"] = (
            f"in scenario {audit.scenario.name!r} a store both charges and discharges, which a linear model "
            f"allows and a real one may not: {listing((power.label(*place) for place in both), 6)}"
        )
