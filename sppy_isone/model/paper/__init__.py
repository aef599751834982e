"""The paper's own formulation, after Carrion and Arroyo: one binary a unit and hour. It is the baseline."""

import pyomo.environ as pyo

from sppy_isone.model.builder import Builder
from sppy_isone.model.paper.output_limits import add_output_limits, add_ramps
from sppy_isone.model.paper.switching_costs import add_switching_costs
from sppy_isone.model.paper.up_down_times import add_up_down_times


def add_units(builder: Builder) -> list[pyo.Var]:
    """Returns the variables that the statuses determine."""
    m, day = builder.m, builder.day
    add_up_down_times(m, day)
    add_switching_costs(m)
    add_output_limits(m)
    add_ramps(m)
    return [m.start_up_cost, m.shutdown_cost, m.hot]
