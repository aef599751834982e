"""Plants with no commitment, such as wind and solar farms. One with negative output is a flexible load."""

from dataclasses import dataclass
from typing import Annotated

from sppy_isone.system.kind import FUEL, NAME, ZONE, Column, Cost, Injection, Kind


@dataclass(frozen=True, kw_only=True)
class Plant:
    name: Annotated[str, NAME]
    zone: Annotated[str, ZONE]
    fuel: Annotated[str, FUEL] = ""
    p_min_mw: Annotated[
        float,
        Column(
            "Least output, which may be negative. An hour may raise it.", varies_by="scenario", is_input=True
        ),
    ] = 0.0
    p_max_mw: Annotated[
        float, Column("Most output: its rating. An hour may lower it.", varies_by="scenario", is_input=True)
    ]
    usd_per_mwh: Annotated[
        float, Column("Cost of its output, which may be negative.", varies_by="scenario")
    ] = 0.0


PLANTS = Kind(
    "plants",
    "plant",
    Plant,
    ordered=(("p_min_mw", "p_max_mw"),),
    rating=("p_min_mw", "p_max_mw"),
    quantities=("plant_mw",),
    injections=(Injection("plant_mw"),),
    costs=(Cost("plant_mw", "usd_per_mwh"),),
    capacity_column="p_max_mw",
    participant="plant",
)
