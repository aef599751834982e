"""The paper's own formulation, after Carrion and Arroyo: one binary a unit and hour. It is the baseline."""

from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.paper.output_limits import add_output_limits, add_ramps
from sppy_isone.model.paper.switching_costs import add_switching_costs
from sppy_isone.model.paper.up_down_times import add_up_down_times
from sppy_isone.system.case import Case


def add_units(
    m: pyo.ConcreteModel, day: Case, needs_available: bool, awards_mw: dict[tuple[str, int], Any]
) -> list[pyo.Var]:
    """Returns the variables that the statuses determine."""
    add_up_down_times(m, day)
    add_switching_costs(m)
    add_output_limits(m)
    add_ramps(m)
    return [m.start_up_cost, m.shutdown_cost, m.hot]
