"""Thermal units as a kind: their quantities, the checks on their input, and what they carry overnight."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sppy_isone.system.equipment.generator_record import Generator
from sppy_isone.system.equipment.generator_rules import check_costs_that_vary, check_generators, check_unit
from sppy_isone.system.kind import Injection, Kind
from sppy_isone.system.timeline import Timeline


def _carry(unit: Generator, hourly: Mapping[str, Any], timeline: Timeline) -> dict[str, Any]:
    on = hourly["on"]
    ends_on = bool(on[-1])
    changes = np.flatnonzero(on != on[-1])
    if changes.size:
        hours = float(len(on) - 1 - changes[-1]) * timeline.step_h
    else:
        hours = len(on) * timeline.step_h + (abs(unit.initial_h) if unit.initially_on == ends_on else 0.0)
    if not ends_on:
        return {"initial_h": -hours, "initial_mw": 0.0}
    # Rounding drops solver noise, so that equal states compare equal.
    last_mw = round(float(hourly["output_mw"][-1]), 8)
    return {"initial_h": hours, "initial_mw": min(max(last_mw, unit.p_min_mw), unit.p_max_mw)}


GENERATORS = Kind(
    "generators",
    "unit",
    Generator,
    format=1,
    ordered=(("hot_start_usd", "cold_start_usd"),),
    rating=("p_min_mw", "p_max_mw"),
    record_rules=check_unit,
    rules=check_generators,
    hourly_rules=check_costs_that_vary,
    quantities=("output_mw",),
    injections=(Injection("output_mw"),),
    capacity_column="p_max_mw",
    participant="genco",
    carry=_carry,
)
