"""A pool of two years' one-hour scenarios, small enough to cost by hand."""

from dataclasses import replace

import numpy as np

from sppy_isone.system.case import Scenario
from tests.support import tiny_case, unit

LOADS_MW = {2013: (60, 70, 80, 90), 2014: (65, 75, 85, 130)}
SPARE_USD = 500.0


def scenario(name, probability, load_mw=0.0):
    return Scenario(name, probability, np.array([[float(load_mw)]]), np.zeros((1, 1)))


def dated_pool():
    units = [unit(), unit("spare", a_usd_per_mwh=50.0, no_load_usd_per_h=SPARE_USD, initial_h=-5)]
    scenarios = [
        scenario(f"{year}-01-0{day}_wind2017", 1 / 8, load_mw)
        for year, loads in LOADS_MW.items()
        for day, load_mw in enumerate(loads, 1)
    ]
    return replace(tiny_case(units, [0], name="pool"), scenarios=tuple(scenarios))


def case_of(pool, *places):
    kept = (replace(pool.scenarios[place], probability=1 / len(places)) for place in places)
    return replace(pool, name="case", scenarios=tuple(kept))


def cost_usd(load_mw, has_spare):
    over_mw = max(load_mw - 100, 0)
    return 20 * min(load_mw, 100) + (SPARE_USD + 50 * over_mw if has_spare else 1000 * over_mw)
