"""A small made-up case with a history."""

import datetime
from dataclasses import replace

import numpy as np

from sppy_isone import History, Line, Plant
from tests.support import tiny_case, unit

START = datetime.date(2021, 3, 1)
HOURS = 4
LOAD = ("zones", "A", "load_mw")
WIND = ("plants", "Wind", "p_max_mw")
ROOF_MIN, ROOF_MAX = ("plants", "Roof", "p_min_mw"), ("plants", "Roof", "p_max_mw")


def date(day):
    return START + datetime.timedelta(day)


def system(**changes):
    plants = (Plant(name="Wind", zone="B", p_max_mw=100.0), Plant(name="Roof", zone="A", p_max_mw=20.0))
    return tiny_case(
        [unit(p_max_mw=400.0)],
        [[150] * HOURS, [0] * HOURS],
        zones=("A", "B"),
        lines=[Line("AB", "A", "B", 0.1, 500.0)],
        **{"plants": plants} | changes,
    )


def made_up_series(days=30, seed=0):
    """Forecasts and actuals. Errors in load and wind are opposed, and last all day. Roof must be taken."""
    random = np.random.default_rng(seed)
    shock = np.repeat(random.normal(size=days), HOURS)
    sun = np.tile([0, 1, 1, 0], days)
    forecasts = {
        LOAD: 200 + np.repeat(random.uniform(-20, 20, days), HOURS),
        WIND: np.repeat(random.uniform(0, 100, days), HOURS),
        ROOF_MAX: sun * random.uniform(10, 20, days * HOURS),
    }
    actuals = {
        LOAD: forecasts[LOAD] + 5 * shock,
        WIND: (forecasts[WIND] - 20 * shock).clip(0, 100),
        ROOF_MAX: sun * random.uniform(5, 20, days * HOURS),
    }
    return tuple(series | {ROOF_MIN: series[ROOF_MAX]} for series in (forecasts, actuals))


def case_with(forecasts, actuals, **changes):
    case = system(**changes)
    return replace(case, history=History.from_series(START, case.zones, forecasts, actuals))
