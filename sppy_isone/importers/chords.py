"""How many chords keep quadratic costs close to those of a tool that solves them exactly."""

import math
from dataclasses import replace

import numpy as np

from sppy_isone import limits
from sppy_isone.importers.log import ImportLog
from sppy_isone.system.case import Case, Hourly, Scenario

_PRICES_USD_PER_MWH = (-1e6, 1e6)


def with_enough_chords(case: Case, tolerance: float, log: ImportLog) -> Case:
    """The case with so many chords that they add at most `tolerance` of the likely cost."""
    curvature = _curvature(case)
    if not 0 < curvature < math.inf:
        return case
    allowed_usd = max(tolerance * abs(_merit_order_usd(case.expected())), 1e-9)
    if curvature / 4 / allowed_usd > limits.MAX_COST_SEGMENTS**2:
        case = _within_reach(case, log)
        curvature = _curvature(case)
    count = min(math.ceil(math.sqrt(curvature / 4 / allowed_usd)) or 1, limits.MAX_COST_SEGMENTS)
    excess_usd = curvature / 4 / count**2
    log.assumed(
        f"each quadratic cost became {count} chords, which add at most ${excess_usd:,.2f} to the total"
    )
    return replace(case, cost_segments=count)


def _curvature(case: Case) -> float:
    """The sum over units and hours of the quadratic term across the unit's range, in the worst scenario."""
    spans_mw = np.array([unit.p_max_mw - unit.p_min_mw for unit in case.generators])
    return max(
        float((case.values("generators", "b_usd_per_mw2h", scenario).sum(axis=1) * spans_mw**2).sum())
        for scenario in case.scenarios
    )


def _within_reach(case: Case, log: ImportLog) -> Case:
    """Lowers the ratings of units with quadratic costs to the most that a hard balance lets them give."""

    def taken_mw(scenario: Scenario) -> float:
        def values(table: str, column: str) -> np.ndarray:
            return case.values(table, column, scenario)

        losses = [(1 - values("links", "efficiency")) * values("links", end) for end in ("min_mw", "max_mw")]
        sinks = (scenario.load_mw, -values("plants", "p_min_mw"), values("stores", "max_charge_mw"), *losses)
        return float(np.vstack(sinks).clip(min=0).sum(axis=0).max())

    reach_mw, ratings = max(map(taken_mw, case.scenarios)), {}
    for unit, lows_mw in zip(case.generators, case.values("generators", "p_min_mw"), strict=True):
        rating_mw = max(reach_mw, float(lows_mw.max()), unit.initial_mw or 0)
        if unit.b_usd_per_mw2h and rating_mw < unit.p_max_mw:
            ratings["generators", unit.name, "p_max_mw"] = rating_mw
            log.assumed("a capacity far above what the system can take was lowered to that", unit.name)

    def lowered(hourly: Hourly) -> Hourly:
        return {key: np.minimum(values, ratings.get(key, math.inf)) for key, values in hourly.items()}

    return replace(
        case,
        generators=tuple(
            replace(unit, p_max_mw=ratings.get(("generators", unit.name, "p_max_mw"), unit.p_max_mw))
            for unit in case.generators
        ),
        hourly=lowered(case.hourly),
        scenarios=tuple(replace(scenario, hourly=lowered(scenario.hourly)) for scenario in case.scenarios),
    )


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
