"""Reserve requirements on available power."""

from typing import Any

import pyomo.environ as pyo


def add_reserve(m: pyo.ConcreteModel) -> None:
    @m.Constraint(m.hours)
    def reserve(m: Any, t: int) -> Any:
        """(29)"""
        net_load_mw = sum(m.inputs.net_load_mw[z, t] for z in m.zones)
        return sum(m.available_mw[g, t] for g in m.units) >= net_load_mw + m.inputs.reserve_mw


def add_spinning_reserve(m: pyo.ConcreteModel) -> None:
    @m.Constraint(m.hours)
    def spinning_reserve(m: Any, t: int) -> Any:
        """The case's own reserve series, as pglib-uc states it: available power above output."""
        spare_mw = sum(m.available_mw[g, t] - m.output_mw[g, t] for g in m.units)
        return spare_mw >= m.inputs.spinning_reserve_mw[t]
