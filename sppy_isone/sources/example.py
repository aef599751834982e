"""The small case that `sppy-isone example` writes. Every number in it is made up."""

import datetime
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sppy_isone.scenarios.from_history import spread_forecast
from sppy_isone.sources.assumptions import published_unit
from sppy_isone.system.case import Case, Floats, HourlyKey, Scenario
from sppy_isone.system.equipment import Generator, Line
from sppy_isone.system.history import History, series_of, with_series

FIRST_DATE = datetime.date(2030, 6, 1)
SCENARIO_DATE = datetime.date(2030, 7, 1)
DAYS = 42
_HOURS = 24
_SCENARIOS = 10
_PEAK_LOAD_MW = {"Hills": 90.0, "City": 430.0, "Coast": 180.0}
_WIND_RATING_MW = 380.0
_LINES = (
    Line("Hills-City", "Hills", "City", 0.08, 200.0),
    Line("Hills-Coast", "Hills", "Coast", 0.10, 200.0),
    Line("Coast-City", "Coast", "City", 0.06, 250.0),
)
_UNITS = (
    # name, zone, fuel, least and most MW, hours up and down, $ a start, $/h when on, $/MWh, MW in hour 0
    ("Coal", "Hills", "coal", 90, 240, 8, 9000, 700, 19, 180),
    ("Combined cycle 1", "Coast", "gas", 70, 200, 5, 4200, 620, 27, 110),
    ("Combined cycle 2", "City", "gas", 55, 150, 4, 3000, 560, 31, 0),
    ("Steam", "City", "gas", 30, 100, 3, 1700, 480, 42, 0),
    ("Turbine 1", "Coast", "gas", 20, 70, 2, 600, 420, 58, 0),
    ("Turbine 2", "City", "oil", 15, 50, 1, 350, 380, 95, 0),
    ("Turbine 3", "City", "oil", 10, 40, 1, 250, 330, 120, 0),
)


def example_case() -> Case:
    """Three zones and seven units, six weeks of history, and scenarios for one of its days."""
    zones, nothing = tuple(_PEAK_LOAD_MW), np.zeros((len(_PEAK_LOAD_MW), _HOURS))
    case = Case(
        name="example",
        description="A made-up system with a made-up history. It describes no real place.",
        zones=zones,
        hours_per_day=_HOURS,
        base_mva=100.0,
        penalty_usd_per_mwh=2000.0,
        cost_segments=2,
        generators=tuple(_units()),
        lines=_LINES,
        scenarios=(Scenario("none", 1.0, nothing, nothing),),
        history=_history(zones),
    )
    scenarios = (
        with_series(scenario, zones, {key: mw.round(1) for key, mw in series_of(scenario, zones).items()})
        for scenario in spread_forecast(case, SCENARIO_DATE, _SCENARIOS).scenarios
    )
    return replace(case, scenarios=tuple(replace(s, name=f"s{n}") for n, s in enumerate(scenarios, 1)))


def _units() -> Iterator[Generator]:
    for name, zone, fuel, p_min_mw, p_max_mw, hours, start_usd, idle_usd, usd, initial_mw in _UNITS:
        ramp_mw = p_max_mw if hours <= 2 else 0.8 * p_max_mw
        yield replace(
            published_unit(name, zone, fuel, p_max_mw, hours, hours, ramp_mw, start_usd, idle_usd, usd, 0.01),
            p_min_mw=p_min_mw,
            startup_ramp_mw=ramp_mw,
            shutdown_ramp_mw=ramp_mw,
            cold_start_usd=1.5 * start_usd,
            shutdown_usd=0.0,
            initial_h=12 if initial_mw else -6,
            initial_mw=initial_mw,
        )


def _history(zones: tuple[str, ...]) -> History:
    # Unlike numpy's newer generators, this one gives the same numbers in every version.
    random, hour = np.random.RandomState(7), np.arange(DAYS * _HOURS)

    def drift(memory_h: float) -> Floats:
        """Noise with a standard deviation of 1, which changes over about this many hours."""
        kept, values = np.exp(-1 / memory_h), random.standard_normal(len(hour))
        for t in hour[1:]:
            values[t] = kept * values[t - 1] + np.sqrt(1 - kept**2) * values[t]
        return values

    def wind_mw(strength: Floats) -> Floats:
        return (_WIND_RATING_MW / (1 + np.exp(0.4 - strength))).round(1)

    from_peak = 2 * np.pi * (hour - 16) / _HOURS
    load = (0.77 + 0.19 * np.cos(from_peak) + 0.03 * np.cos(2 * from_peak - 2)) * (1 + 0.03 * drift(72))
    load_error, strength = 0.025 * drift(12), drift(30) - 0.4 * np.cos(from_peak)
    forecasts: dict[HourlyKey, Floats] = {}
    actuals: dict[HourlyKey, Floats] = {}
    for zone, peak_mw in _PEAK_LOAD_MW.items():
        forecasts["zones", zone, "load_mw"] = (peak_mw * load).round(1)
        actuals["zones", zone, "load_mw"] = (peak_mw * load * (1 + load_error)).round(1)
    for series, mw in ((forecasts, wind_mw(strength)), (actuals, wind_mw(strength + 0.8 * drift(8)))):
        series["zones", "Hills", "wind_mw"] = series["zones", "Hills", "curtailable_mw"] = mw
    return History.from_series(FIRST_DATE, zones, forecasts, actuals)
