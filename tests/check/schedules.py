"""Schedules written out by hand."""

import numpy as np

from sppy_isone.system.equipment import KINDS
from sppy_isone.system.equipment.reserve_products import providers
from sppy_isone.system.schedule import COSTS, ZONE_QUANTITIES, Schedule


def schedule(day, output, on=None, **changes):
    """The first unit's schedule. Every other quantity and cost is 0, unless `changes` give it."""

    def values(name, *shape):
        return np.array(changes.pop(name, np.zeros(shape)), float)

    quantities = {
        name: values(name, len(day.records(table)), day.hours)
        for table, kind in KINDS.items()
        for name in kind.quantities
    }
    made = Schedule(
        commitment=np.array([on or [int(mw > 0) for mw in output]]),
        quantities=quantities | {"output_mw": np.array([output], float)},
        usd_by_hour={name: values(name, 1) for name in COSTS},
        bid_served_mw=values("bid_served_mw", 0),
        award_mw=values("award_mw", len(providers(day)), day.hours),
        reserve_usd_per_mwh=np.zeros((len(day.reserve_products), day.hours)),
        **{name: values(name, len(day.zones), day.hours) for name in (*ZONE_QUANTITIES, "price_usd_per_mwh")},
    )
    assert not changes
    return made
