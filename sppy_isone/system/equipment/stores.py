"""Storage and hydro: batteries, pumped storage, and reservoirs with inflow."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from sppy_isone.system.case_tables import CaseTables
from sppy_isone.system.kind import FUEL, NAME, ZONE, Column, Cost, Injection, Kind
from sppy_isone.system.rules import CaseFault, Place
from sppy_isone.system.scenario import Scenario
from sppy_isone.system.timeline import Timeline

_NOISE_MWH = 1e-6


def _hourly(meaning: str, **more: Any) -> Column:
    return Column(meaning, varies_by="scenario", **more)


def _fraction(meaning: str, **more: Any) -> Column:
    return _hourly(meaning, most=1, is_fraction=True, **more)


@dataclass(frozen=True, kw_only=True)
class Store:
    name: Annotated[str, NAME]
    zone: Annotated[str, ZONE]
    fuel: Annotated[str, FUEL] = ""
    max_charge_mw: Annotated[float, _hourly("Most power taken from the grid; 0 for a reservoir.", least=0)]
    max_discharge_mw: Annotated[float, _hourly("Most power given to the grid.", least=0)]
    max_mwh: Annotated[float, _hourly("Most energy held at the end of an hour.", least=0)]
    min_mwh: Annotated[float, _hourly("Least energy held at the end of an hour.", least=0)] = 0.0
    initial_mwh: Annotated[
        float | None,
        Column(
            "Energy held before hour 1. A cyclic store may leave it open.",
            least=0,
            is_input=True,
            is_carried=True,
        ),
    ] = None
    end: Annotated[
        str,
        Column(
            "At the end of the horizon it holds `at_least` `end_mwh`; or what it began with (`cyclic`); "
            "or any amount (`free`).",
            choices=("at_least", "cyclic", "free"),
        ),
    ] = "at_least"
    end_mwh: Annotated[
        float | None,
        Column(
            "For `at_least`; if empty, the case's `initial_mwh`.", least=0, is_input=True, is_carried=True
        ),
    ] = None
    charge_efficiency: Annotated[float, _fraction("MWh stored per MWh taken.", is_positive=True)] = 1.0
    discharge_efficiency: Annotated[float, _fraction("MWh given per MWh drawn.", is_positive=True)] = 1.0
    loss_per_h: Annotated[
        float, _fraction("The share of the energy held that is lost in each hour, hour 1 included.", least=0)
    ] = 0.0
    inflow_mw: Annotated[
        float, _hourly("Energy that arrives by itself. Any of it may be spilled.", least=0, is_input=True)
    ] = 0.0
    charge_usd_per_mwh: Annotated[float, _hourly("Cost of the power taken.")] = 0.0
    discharge_usd_per_mwh: Annotated[float, _hourly("Cost of the power given.")] = 0.0
    spill_usd_per_mwh: Annotated[float, _hourly("Cost of spilled inflow.", least=0)] = 0.0

    @property
    def least_final_mwh(self) -> float | None:
        if self.end != "at_least":
            return None
        return self.initial_mwh if self.end_mwh is None else self.end_mwh


def _carry(store: Store, hourly: Mapping[str, Any], timeline: Timeline) -> dict[str, Any]:
    # The target stays the case's own. One that followed the level would ratchet up from day to day.
    level_mwh = max(round(float(hourly["stored_mwh"][-1]), 8), 0.0)
    return {"initial_mwh": level_mwh, "end_mwh": store.least_final_mwh}


def _check_store(store: Store, place: Place) -> None:
    if store.initial_mwh is None and store.end != "cyclic":
        raise place.fault("initial_mwh", "it needs initial_mwh, unless its end is cyclic")
    if store.end_mwh is not None and store.end != "at_least":
        raise place.fault("end_mwh", f"it has an end_mwh, but its end is {store.end}, not at_least")
    if (store.initial_mwh or 0) * (1 - store.loss_per_h) > store.max_mwh + _NOISE_MWH:
        place.ordered("initial_mwh", store.initial_mwh, "max_mwh", store.max_mwh)


def _check_levels(case: CaseTables) -> None:
    for scenario in case.scenarios if case.records("stores") else ():
        for _, fault in unreachable_levels(case, scenario, days=1):
            raise fault


def unreachable_levels(case: CaseTables, scenario: Scenario, days: int) -> Iterator[tuple[int, CaseFault]]:
    """Each level that a store cannot reach even by charging at full rate, with its day, counted from 0.

    Every day starts from the initial state.
    """
    stores, timeline, steps = case.records("stores"), case.timeline, case.steps_per_plan

    def values(column: str) -> np.ndarray:
        """The column by [hour of the day, store, day]."""
        by_day = case.values("stores", column, scenario).reshape(len(stores), -1, steps)
        return by_day[:, :days].transpose(2, 0, 1)

    def faults(needed_mwh: np.ndarray, column: str, hour: int) -> Iterator[tuple[int, CaseFault]]:
        needed_mwh = np.broadcast_to(needed_mwh, fullest_mwh.shape)
        for index, day in np.argwhere(needed_mwh > fullest_mwh + _NOISE_MWH).tolist():
            cause = (
                f"it must hold {needed_mwh[index, day]:g} MWh after hour {hour + 1}, but can hold at most "
                f"{fullest_mwh[index, day]:g} MWh by then in scenario {scenario.name!r}"
            )
            yield day, Place("stores", (index,), f"store {stores[index].name!r}").fault(column, cause)

    gain_mwh = timeline.per_step(values("max_charge_mw") * values("charge_efficiency") + values("inflow_mw"))
    kept, least_mwh, most_mwh = (
        timeline.share_kept(values("loss_per_h")),
        values("min_mwh"),
        values("max_mwh"),
    )
    fullest_mwh = np.array([[s.max_mwh if s.initial_mwh is None else s.initial_mwh] for s in stores])
    for hour in range(steps):
        fullest_mwh = np.minimum(kept[hour] * fullest_mwh + gain_mwh[hour], most_mwh[hour])
        yield from faults(least_mwh[hour], "min_mwh", hour)
    final_mwh = [[(s.initial_mwh if s.end == "cyclic" else s.least_final_mwh) or 0.0] for s in stores]
    yield from faults(np.array(final_mwh), "end", steps - 1)


STORES = Kind(
    "stores",
    "store",
    Store,
    ordered=(("min_mwh", "max_mwh"),),
    record_rules=_check_store,
    rules=_check_levels,
    quantities=("charge_mw", "discharge_mw", "spill_mw", "stored_mwh"),
    injections=(Injection("discharge_mw"), Injection("charge_mw", sign=-1)),
    costs=(
        Cost("charge_mw", "charge_usd_per_mwh"),
        Cost("discharge_mw", "discharge_usd_per_mwh"),
        Cost("spill_mw", "spill_usd_per_mwh"),
    ),
    capacity_column="max_discharge_mw",
    participant="storage",
    carry=_carry,
)
