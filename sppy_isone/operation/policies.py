"""The built-in policies. Each is a function from a view to a plan, written as a user's would be."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from sppy_isone.operation.planner import Plan
from sppy_isone.operation.view import View
from sppy_isone.system.case import Case, Floats, Scenario

STOCHASTIC, DETERMINISTIC, DYNAMIC, PERFECT = BUILT_IN = ("stochastic", "deterministic", "dynamic", "perfect")
DEFAULT_QUANTILE = 0.95

PolicyFunction: TypeAlias = Callable[[Any], object]
"""It is given a `View`, and returns a `Plan` or a frame of statuses."""


def built_in(name: str, reserve_mw: float | None, quantile: float = DEFAULT_QUANTILE) -> PolicyFunction:
    if name == DYNAMIC:
        return partial(dynamic, quantile=quantile)
    return stochastic if name == STOCHASTIC else partial(deterministic, reserve_mw=reserve_mw)


def stochastic(view: View) -> Plan:
    return view.commit(view.scenarios())


def deterministic(view: View, reserve_mw: float | None) -> Plan:
    """With no reserve, on a view whose forecast is what then happens, this is the perfect policy."""
    return view.commit(view.forecast, reserve_mw)


def dynamic(view: View, quantile: float) -> Plan:
    """Each hour's reserve covers this quantile of the scenarios' net load, beyond that of the forecast."""
    spread = view.scenarios()
    expected_mw = _shortfall_mw(view.forecast, view.forecast.scenarios[0])
    errors_mw = [_shortfall_mw(spread, scenario) - expected_mw for scenario in spread.scenarios]
    # An unlimited capacity has no error.
    system_mw = np.nan_to_num(errors_mw).sum(axis=1)
    return view.commit(
        view.forecast, np.quantile(system_mw, quantile, axis=0, method="inverted_cdf").clip(min=0)
    )


def _shortfall_mw(case: Case, scenario: Scenario) -> Floats:
    """The terms of net load less capacity, by [zone, plant or unit; hour]. An unlimited capacity is NaN."""
    capacity_mw = np.vstack([case.values(table, "p_max_mw", scenario) for table in ("plants", "generators")])
    return np.vstack([scenario.net_load_mw, np.where(np.isfinite(capacity_mw), -capacity_mw, np.nan)])
