"""Egret's storage."""

import numpy as np

from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.egret.elements import in_service
from sppy_isone.importers.json_fields import Fields

_DISCHARGE_EFFICIENCY = "discharge_efficienty"
"""The key as Egret's model spells it."""
_SIDES = {"charge": "input", "discharge": "output"}


def add_storage(assembly: Assembly, elements: Fields) -> None:
    for store in in_service(elements, "storage"):
        _add_store(assembly, store)
        for side, ramp in _SIDES.items():
            if store.number(f"min_{side}_rate", default=0):
                store.unsupported(f"storage with a min_{side}_rate")
            for key in (f"ramp_up_{ramp}_60min", f"ramp_down_{ramp}_60min"):
                if store.limit(key) < store.limit(f"max_{side}_rate", default=0):
                    store.unsupported(f"storage with a {key} below its max_{side}_rate")


def _add_store(assembly: Assembly, store: Fields) -> None:
    def share(key: str, default: float) -> float:
        if (value := store.number(key, default=default)) > 1:
            raise store.error(key, f"{value:g} is above 1")
        return value

    capacity_mwh, initial = store.number("energy_capacity"), share("initial_state_of_charge", 0.5)
    charging, discharging = share("charge_efficiency", 1), share(_DISCHARGE_EFFICIENCY, 1)
    if share("discharge_efficiency", discharging) != discharging:
        store.assumed(f"discharge_efficiency is ignored, as in Egret, which reads {_DISCHARGE_EFFICIENCY}")
    charge_usd, discharge_usd = (store.number(f"{side}_cost", -np.inf, default=0) for side in _SIDES)
    if charging * discharging < 1 or charge_usd + discharge_usd < 0:
        store.assumed(
            "a store may charge and discharge in the same hour, which Egret forbids; "
            "the cost is lower than Egret's only if wasting energy pays"
        )
    loss = np.full(assembly.hours, round(1 - share("retention_rate_60min", 1), 12))
    loss[0] = 0  # Egret's first hour loses nothing.
    assembly.add(
        "stores",
        store.name,
        zone=store.reference("bus", assembly.load_mw),
        fuel="storage",
        max_charge_mw=store.limit("max_charge_rate", default=0),
        max_discharge_mw=store.limit("max_discharge_rate", default=0),
        max_mwh=capacity_mwh,
        min_mwh=capacity_mwh * share("minimum_state_of_charge", 0),
        initial_mwh=capacity_mwh * initial,
        end_mwh=capacity_mwh * share("end_state_of_charge", initial),
        charge_efficiency=charging,
        discharge_efficiency=discharging,
        loss_per_h=loss,
        charge_usd_per_mwh=charge_usd,
        discharge_usd_per_mwh=discharge_usd,
    )
