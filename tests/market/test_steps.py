"""The simulator turns MW into MWh, and $/h into dollars, through the case's timeline."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sppy_isone import DemandBid, Plant, ReserveProduct, Store
from sppy_isone.commitment.settings import Settings
from sppy_isone.market.iso import Operator
from sppy_isone.market.rules import Rules
from sppy_isone.operation.tables import tables_of
from sppy_isone.runtime.ranks import Ranks
from tests.market.support import two_zones


def flat_day(steps_an_hour, real_time):
    """Two hours of a full line, shed load, a store that cannot fill in time, a bid and a reserve."""
    steps = 2 * steps_an_hour
    case = two_zones(60, *(np.full((2, steps), [[30], [mw]]) for mw in (90, 290)))
    case = replace(
        case,
        hours_per_day=2,
        _step_minutes=60 // steps_an_hour,
        generators=tuple(replace(unit, no_load_usd_per_h=70, ramp_up_mw=np.inf) for unit in case.generators),
        plants=(Plant(name="sun", zone="A", p_max_mw=15, usd_per_mwh=3),),
        stores=(
            Store(
                name="s", zone="A", max_charge_mw=4, max_discharge_mw=4, max_mwh=50, initial_mwh=0, end_mwh=50
            ),
        ),
        demand_bids=tuple(DemandBid("A", step + 1, 10, 35) for step in range(steps)),
        reserve_products=(
            ReserveProduct(name="spin", requirement_mw=150, eligible=("cheap",), shortfall_usd_per_mwh=7),
        ),
    )
    rules = Rules(truth="s2", real_time=real_time)
    (day,) = Operator(case, rules, Settings(method="lshaped", gap=0), {}, Ranks()).run()
    return day


@pytest.mark.parametrize("real_time", ["day", "hourly"])
def test_flat_inputs_give_the_same_totals_and_payments_in_half_hours(real_time):
    hourly, halved = flat_day(1, real_time), flat_day(2, real_time)
    assert hourly.totals.mwh["shed_mwh"] == 2 * 30 and hourly.totals.fuel_mwh["stores"] == -8
    for part in ("usd", "mwh", "fuel_mwh"):
        assert getattr(halved.totals, part) == pytest.approx(getattr(hourly.totals, part))
    for name in ("settlement", "earnings"):
        pd.testing.assert_frame_equal(*(tables_of(day.case)[name](day) for day in (hourly, halved)))
