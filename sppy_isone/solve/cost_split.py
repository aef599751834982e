"""A schedule's cost in the parts by which plans are compared."""

import numpy as np

from sppy_isone.system.case import Case, Floats
from sppy_isone.system.schedule import Schedule

PARTS = ("fuel", "starts", "shed_load", "spill", "other")


def split_cost(day: Case, schedule: Schedule) -> Floats:
    """Dollars for each of `PARTS`. They sum to the scenario's term of (2).

    `other` is reserve shortfalls, overloads and a creator's own costs, less the worth of the bids served.
    """
    named_usd = [
        schedule.usd("dispatch_usd") + schedule.usd("no_load_usd"),
        schedule.usd("start_up_usd") + schedule.usd("shutdown_usd"),
        day.penalty_usd_per_mwh * schedule.shed_mw.sum(),
        day.penalty_usd_per_mwh * schedule.surplus_mw.sum(),
    ]
    return np.array([*named_usd, schedule.objective_usd - sum(named_usd)])
