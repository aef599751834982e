"""PyPSA's storage units and stores."""

from typing import Any

import numpy as np

from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.pypsa.components import Component, Network, times
from sppy_isone.system.case import Floats


def add_storage_units(network: Network, assembly: Assembly) -> None:
    for unit in network.components("storage_units"):
        p_nom = unit["p_nom"]
        columns = {
            "inflow_mw": _not_negative(unit, "inflow"),
            "discharge_usd_per_mwh": unit.cost("marginal_cost"),
        }
        if unit.is_set("inflow"):
            columns["spill_usd_per_mwh"] = _not_negative(unit, "spill_cost") * network.cost_weights
        for way, verb, share in (
            ("charge", "store", -unit["p_min_pu"]),
            ("discharge", "dispatch", unit["p_max_pu"]),
        ):
            fixed_mw = unit.optional(f"p_{verb}_set")
            if (fixed_mw > 0).any():
                unit.unsupported(f"a store's fixed dispatch, p_{verb}_set")
            columns[f"max_{way}_mw"] = most_mw = np.where(fixed_mw == 0, 0, times(share, p_nom)) + 0.0
            efficiency = unit[f"efficiency_{verb}"]
            is_usable = (efficiency > 0) & (efficiency <= 1)
            if (~is_usable & (most_mw > 0)).any():
                unit.unsupported(f"an efficiency_{verb} that is 0 or above 1")
            columns[f"{way}_efficiency"] = np.where(is_usable, efficiency, 1.0)
        most_mwh = unit.share_of("max_hours", "p_nom")
        levels = _levels(unit, "state_of_charge_set", np.zeros_like(most_mwh), most_mwh)
        _add(unit, levels, "state_of_charge_initial", "cyclic_state_of_charge", columns, assembly)


def add_stores(network: Network, assembly: Assembly) -> None:
    for store in network.components("stores"):
        e_nom, usd_per_mwh = store["e_nom"], store.cost("marginal_cost")
        levels = _levels(
            store, "e_set", times(_not_negative(store, "e_min_pu"), e_nom), times(store["e_max_pu"], e_nom)
        )
        # A store has no power limit, and can move no more in a snapshot than it can hold.
        most_mw = float(max(levels[1].max(), store["e_initial"].max()) / _snapshot_hours(store))
        columns = {
            "max_charge_mw": most_mw,
            "max_discharge_mw": most_mw,
            "charge_usd_per_mwh": 0.0 - usd_per_mwh,
            "discharge_usd_per_mwh": usd_per_mwh,
        }
        _add(store, levels, "e_initial", "e_cyclic", columns, assembly)


def _add(
    store: Component,
    levels: tuple[Floats, Floats],
    initial: str,
    cyclic: str,
    columns: dict[str, Any],
    assembly: Assembly,
) -> None:
    store.refuse_nonlinear_costs()
    if store.is_set("marginal_cost_storage"):
        store.unsupported("a cost on the energy held, marginal_cost_storage")
    if not np.isnan(store.optional("p_set")).all():
        store.unsupported("a store's fixed dispatch, p_set")
    if (store["sign"] != 1).any():
        store.unsupported("a store's sign other than 1")
    if store[cyclic].any() != store[cyclic].all():
        store.unsupported("a store that is cyclic in only some scenarios")
    hours, is_cyclic = _snapshot_hours(store), store.is_set(cyclic)
    loss = store["standing_loss"] if hours == 1 else 1 - (1 - store["standing_loss"]) ** hours
    own = {"max_mwh": float(levels[1].max() / hours)}
    if not is_cyclic:
        columns["initial_mwh"] = _not_negative(store, initial) / hours
        own["max_mwh"] = max(own["max_mwh"], float(columns["initial_mwh"].max()))
    if not is_cyclic and store.is_set(initial):
        # PyPSA takes no standing loss from the initial level.
        loss = loss * (np.arange(store.table.network.hours) > 0)
    assembly.add(
        "stores",
        store.name,
        own,
        zone=store.zone("bus"),
        fuel=store.text("carrier"),
        min_mwh=levels[0] / hours,
        max_mwh=levels[1] / hours,
        end="cyclic" if is_cyclic else "free",
        loss_per_h=loss,
        **columns,
    )


def _levels(store: Component, attribute: str, least_mwh: Floats, most_mwh: Floats) -> tuple[Floats, Floats]:
    fixed_mwh = store.optional(attribute)
    return np.fmax(least_mwh, fixed_mwh), np.fmin(most_mwh, fixed_mwh)


def _snapshot_hours(store: Component) -> float:
    hours = store.table.network.store_hours
    if (hours != hours[0]).any() or hours[0] == 0:
        store.unsupported("storage over snapshots of unequal length")
        return 1.0
    if hours[0] != 1:
        store.assumed(f"stored energy is divided by {hours[0]:g}, the hours in a snapshot")
    return float(hours[0])


def _not_negative(store: Component, attribute: str) -> Floats:
    if (store[attribute] < 0).any():
        store.unsupported(f"a store's negative {attribute}")
    return store[attribute].clip(min=0)
