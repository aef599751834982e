"""Stores' levels that have slipped out of reach, as after a dry day. The operator gets as near as it can."""

from dataclasses import replace

import numpy as np

from sppy_isone.system.case import Case, Floats, Scenario
from sppy_isone.system.equipment import Store

NOISE_MWH = 1e-7


def within_reach(horizon: Case, past_mwh: Floats | None = None) -> Case:
    """The horizon with each level that a store cannot meet moved to the nearest that it can.

    `past_mwh` has the levels, by [store, hour], of any hours that are already dispatched. The result is for
    the solver alone: the next day must start from the case's own levels.
    """
    if not horizon.stores:
        return horizon
    past_mwh = np.zeros((len(horizon.stores), 0)) if past_mwh is None else past_mwh
    scenarios, emptiest_mwh, fullest_mwh = zip(
        *(_eased(horizon, scenario, past_mwh) for scenario in horizon.scenarios), strict=True
    )
    eased = replace(horizon, scenarios=scenarios)
    return ending_within(eased, np.max(emptiest_mwh, axis=0), np.min(fullest_mwh, axis=0))


def ending_within(horizon: Case, emptiest_mwh: Floats, fullest_mwh: Floats) -> Case:
    """The horizon with end conditions that each store can meet, if it can end between these levels."""

    def eased(store: Store, emptiest: float, fullest: float) -> Store:
        target = end_target_mwh(store)
        if target is None:
            return store
        if target > fullest + NOISE_MWH or (store.end == "cyclic" and target < emptiest - NOISE_MWH):
            return replace(store, end="at_least", end_mwh=min(target, float(fullest)))
        return store

    return replace(horizon, stores=tuple(map(eased, horizon.stores, emptiest_mwh, fullest_mwh)))


def end_target_mwh(store: Store) -> float | None:
    return store.initial_mwh if store.end == "cyclic" else store.least_final_mwh


def _eased(horizon: Case, scenario: Scenario, past_mwh: Floats) -> tuple[Scenario, Floats, Floats]:
    """The scenario with levels that can be met, and the least and most that each store can end with."""

    def values(column: str) -> Floats:
        return horizon.values("stores", column, scenario)

    timeline = horizon.timeline
    gain_mwh = timeline.per_step(values("max_charge_mw") * values("charge_efficiency") + values("inflow_mw"))
    drain_mwh = timeline.per_step(values("max_discharge_mw") / values("discharge_efficiency"))
    kept, least_mwh, most_mwh = (
        timeline.share_kept(values("loss_per_h")),
        values("min_mwh"),
        values("max_mwh"),
    )
    first_mwh = np.array([store.initial_mwh for store in horizon.stores], dtype=float)
    emptiest_mwh = np.where(np.isnan(first_mwh), least_mwh[:, -1], first_mwh)
    fullest_mwh = np.where(np.isnan(first_mwh), most_mwh[:, -1], first_mwh)
    for hour in range(horizon.hours):
        if hour < past_mwh.shape[1]:
            emptiest_mwh = fullest_mwh = past_mwh[:, hour]
        else:
            emptiest_mwh = kept[:, hour] * emptiest_mwh - drain_mwh[:, hour]
            fullest_mwh = kept[:, hour] * fullest_mwh + gain_mwh[:, hour]
        np.copyto(least_mwh[:, hour], fullest_mwh, where=least_mwh[:, hour] > fullest_mwh + NOISE_MWH)
        np.copyto(most_mwh[:, hour], emptiest_mwh, where=most_mwh[:, hour] < emptiest_mwh - NOISE_MWH)
        emptiest_mwh = np.maximum(emptiest_mwh, least_mwh[:, hour])
        fullest_mwh = np.minimum(fullest_mwh, most_mwh[:, hour])
    moved = {
        ("stores", horizon.stores[row].name, column): levels_mwh[row]
        for column, levels_mwh in (("min_mwh", least_mwh), ("max_mwh", most_mwh))
        for row in np.flatnonzero((levels_mwh != values(column)).any(axis=1)).tolist()
    }
    return replace(scenario, hourly={**scenario.hourly, **moved}), emptiest_mwh, fullest_mwh
