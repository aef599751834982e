"""The built-in system: a stand-in for the 8-zone test system that needs no download.

It is generated from summary figures with a fixed seed. No unit and no hour in it is a real one.
The case is assembled by the same steps that `build` takes with real files.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from sppy_isone.errors import InputError
from sppy_isone.scenarios.reduction import reduce_scenarios
from sppy_isone.scenarios.windows import cut_scenarios, month_windows
from sppy_isone.sources.assumptions import LOAD_SCALE, penetration_name
from sppy_isone.sources.builtin.grid import builtin_grid
from sppy_isone.sources.builtin.history import ANNUAL_LOAD_MWH, january_load_mw, station_weather
from sppy_isone.sources.builtin.wind_fleet import base_fleet, project_queue
from sppy_isone.sources.new_england import TIME_ZONE, ZONES
from sppy_isone.system.case import Case
from sppy_isone.wind.buildout import build_out
from sppy_isone.wind.catalogue import Catalogue
from sppy_isone.wind.mapping import Climate, HubMapping, Physics

PENETRATIONS_PERCENT = (2, 10, 20)
# Ten scenarios are a small sample, and the cost at 20% wind swings by several percent with the seed.
# Of seeds 0 to 59, this one comes nearest to the real cases' mean, spread and peak of load and wind.
_SEED = 53
_SCENARIOS = 10
_YEARS = (2013, 2014, 2015)  # They lend only their calendar.


@cache
def builtin_case(penetration_percent: float = 20) -> Case:
    """8 zones, 12 corridors, 76 units and 10 two-day January scenarios, at any annual wind penetration."""
    if not (math.isfinite(penetration_percent) and penetration_percent >= 0):
        raise InputError(f"the wind penetration must be 0% or more, not {penetration_percent}")
    grid_random, load_random, wind_random = np.random.default_rng(_SEED).spawn(3)
    hours = pd.date_range(f"{_YEARS[0]}-01-01", f"{_YEARS[-1]}-12-31 23:00", freq="h", tz="UTC")
    weather = station_weather(hours, wind_random)
    base, queue = base_fleet(Catalogue()), project_queue(Catalogue())
    turbine_mw = HubMapping.unfitted(weather, Climate(), Physics()).turbine_mw((*base, *queue), weather)
    annual_mwh = turbine_mw.sum(axis=1) / len(_YEARS)
    built = build_out(base, queue, annual_mwh, LOAD_SCALE * ANNUAL_LOAD_MWH, penetration_percent)

    januaries = hours[hours.tz_convert(TIME_ZONE).month == 1]
    load_mw = (LOAD_SCALE * january_load_mw(januaries, load_random)).round(1)
    wind_mw = pd.DataFrame(built.wind_mw(turbine_mw, ZONES).T.round(1), hours, ZONES)
    windows = month_windows(_YEARS, _YEARS, months=[1], days=2, time_zone=TIME_ZONE)
    kept = reduce_scenarios(cut_scenarios(windows, load_mw, wind_mw), _SCENARIOS).kept
    # Dates as names would pass made-up days off as real ones.
    scenarios = [replace(scenario, name=f"s{number:02}") for number, scenario in enumerate(kept, 1)]
    for scenario in scenarios:  # The case is cached, so no caller may change it for the next.
        scenario.load_mw.flags.writeable = scenario.wind_mw.flags.writeable = False

    description = (
        f"A stand-in for the 8-zone ISO-NE test system at {built.penetration_percent:.1f}% wind, "
        f"generated from summary figures: not the published data{'; ' if built.note else ''}{built.note}"
    )
    name = f"builtin-{penetration_name(penetration_percent)}"
    case = builtin_grid(grid_random).case(name, description, built.penetration_percent, scenarios)
    return replace(case, stand_in=True)
