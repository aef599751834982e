"""How many chords keep quadratic costs close to those of a tool that solves them exactly."""

import math
from dataclasses import replace

import numpy as np

from sppy_isone import limits
from sppy_isone.importers.log import ImportLog
from sppy_isone.system.case import Case

_PRICES_USD_PER_MWH = (-1e6, 1e6)


def with_enough_chords(case: Case, tolerance: float, log: ImportLog) -> Case:
    """With every unit midway along a chord, the excess is at most `tolerance` of the likely cost."""
    spans_mw = np.array([unit.p_max_mw - unit.p_min_mw for unit in case.generators])
    curvature = max(
        float((case.values("generators", "b_usd_per_mw2h", scenario).sum(axis=1) * spans_mw**2).sum())
        for scenario in case.scenarios
    )
    if not 0 < curvature < math.inf:
        return case
    allowed_usd = max(tolerance * abs(_merit_order_usd(case.expected())), 1e-9)
    count = min(math.ceil(math.sqrt(curvature / 4 / allowed_usd)), limits.MAX_COST_SEGMENTS)
    excess_usd = curvature / 4 / count**2
    log.assumed(
        f"each quadratic cost became {count} chords, which add at most ${excess_usd:,.2f} to the total"
    )
    return replace(case, cost_segments=count)


def _merit_order_usd(case: Case) -> float:
    """Roughly the optimum: each hour's dispatch on one bus, with no stores and free commitment."""
    (scenario,) = case.scenarios

    def column(of_units: str, of_plants: str = "") -> np.ndarray:
        plants = case.values("plants", of_plants or "p_max_mw", scenario) * bool(of_plants)
        return np.vstack([case.values("generators", of_units, scenario), plants])

    linear, square = column("a_usd_per_mwh", "usd_per_mwh"), column("b_usd_per_mw2h")
    no_load, low, high = column("no_load_usd_per_h"), column(*["p_min_mw"] * 2), column(*["p_max_mw"] * 2)
    for row, unit in enumerate(case.generators):
        if len(unit.cost_points) > 1:
            (first_mw, first_usd), (next_mw, next_usd) = unit.cost_points[:2]
            linear[row] = (next_usd - first_usd) / (next_mw - first_mw)
            no_load[row] += first_usd - linear[row] * first_mw
        if not unit.must_run:
            low[row] = no_load[row] = 0
    load_mw = scenario.load_mw.sum(axis=0)
    below, above = (np.full(case.hours, price) for price in _PRICES_USD_PER_MWH)
    for _ in range(60):
        price = (below + above) / 2
        output_mw = ((price - linear) / np.maximum(2 * square, 1e-12)).clip(low, high)
        is_short = output_mw.sum(axis=0) < load_mw
        below, above = np.where(is_short, price, below), np.where(is_short, above, price)
    # An hour that needs its stores, or has no dispatch, would be counted at the edge of the search.
    price = np.where(np.abs(price) > 0.99 * _PRICES_USD_PER_MWH[1], 0, price)
    return float((no_load + (linear - price + square * output_mw) * output_mw).sum() + price @ load_mw)
