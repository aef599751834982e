"""Fuel cells, each of which draws on its own tank of hydrogen."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from sppy_isone.system.kind import NAME, ZONE, Column, Cost, Injection, Kind
from sppy_isone.system.timeline import Timeline


@dataclass(frozen=True, kw_only=True)
class FuelCell:
    name: Annotated[str, NAME]
    zone: Annotated[str, ZONE]
    max_hydrogen_mw: Annotated[float, Column("Most hydrogen drawn.", least=0, varies_by="scenario")]
    efficiency: Annotated[float, Column("MWh of power per MWh of hydrogen.", is_positive=True, most=1)]
    usd_per_mwh: Annotated[float, Column("Cost of the hydrogen.")]
    initial_mwh: Annotated[
        float, Column("Hydrogen in the tank before hour 1.", least=0, is_input=True, is_carried=True)
    ]


def _carry(cell: FuelCell, hourly: Mapping[str, Any], _: Timeline) -> dict[str, Any]:
    return {"initial_mwh": max(float(hourly["tank_mwh"][-1]), 0.0)}


FUEL_CELLS = Kind(
    "fuel_cells",
    "fuel cell",
    FuelCell,
    quantities=("hydrogen_mw", "tank_mwh"),
    injections=(Injection("hydrogen_mw", factor_column="efficiency"),),
    costs=(Cost("hydrogen_mw", "usd_per_mwh"),),
    participant="fuel_cell",
    carry=_carry,
)
