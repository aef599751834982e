"""The default formulation: on, start and stop variables, with a relaxation close to the optimum.

Knueven, Ostrowski and Watson, "On mixed-integer programming formulations for the unit commitment
problem" (2020), compare the parts used here.
"""

import pyomo.environ as pyo

from sppy_isone.model.tight.output_limits import add_available_power, add_output_limits
from sppy_isone.model.tight.ramps import add_ramps
from sppy_isone.model.tight.switching_costs import add_switching_costs
from sppy_isone.model.tight.up_down_times import add_up_down_times
from sppy_isone.system.case import Case


def add_units(m: pyo.ConcreteModel, day: Case, with_reserve: bool) -> list[pyo.Var]:
    """Returns the variables that the statuses determine."""
    add_up_down_times(m)
    add_switching_costs(m)
    add_output_limits(m)
    if with_reserve:
        add_available_power(m)
    add_ramps(m, with_reserve)
    return [m.start, m.stop, m.cold_start]
