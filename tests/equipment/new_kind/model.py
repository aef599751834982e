"""Fuel cells."""

from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.builder import Builder


def add_rules(builder: Builder) -> None:
    m, most_mw = builder.m, builder.value("fuel_cells", "max_hydrogen_mw")
    m.hydrogen_mw = pyo.Var(m.fuel_cells, m.hours, bounds=lambda m, cell, t: (0, most_mw(cell, t)))
    m.tank_mwh = pyo.Var(m.fuel_cells, m.hours, bounds=(0, None))

    @m.Constraint(m.fuel_cells, m.hours)
    def tank_balance(m: Any, cell: str, t: int) -> Any:
        before_mwh = m.tank_mwh[cell, t - 1] if t > 1 else m.inputs.fuel_cells_initial_mwh[cell]
        return m.tank_mwh[cell, t] - before_mwh + builder.day.timeline.per_step(m.hydrogen_mw[cell, t]) == 0
