"""The default formulation: on, start and stop variables, with a relaxation close to the optimum.

Knueven, Ostrowski and Watson, "On mixed-integer programming formulations for the unit commitment
problem" (2020), compare the parts used here.
"""

from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.production import above_minimum_mw
from sppy_isone.model.tight.output_limits import (
    add_available_power,
    add_lone_hours,
    add_output_limits,
    add_room_for_awards,
)
from sppy_isone.model.tight.ramps import add_ramps
from sppy_isone.model.tight.switching_costs import add_switching_costs
from sppy_isone.model.tight.up_down_times import add_up_down_times
from sppy_isone.system.case import Case


def add_units(
    m: pyo.ConcreteModel, day: Case, needs_available: bool, awards_mw: dict[tuple[str, int], Any]
) -> list[pyo.Var]:
    """Returns the variables that the statuses determine."""
    add_up_down_times(m, day)
    add_switching_costs(m)
    add_lone_hours(m)
    add_output_limits(m)
    if needs_available:
        add_available_power(m)
    else:
        add_room_for_awards(m, awards_mw)

    def reached_mw(g: str, t: int) -> Any:
        """What the unit must be able to give above its minimum."""
        return (
            m.reachable_mw[g, t] if needs_available else above_minimum_mw(m, g, t) + awards_mw.get((g, t), 0)
        )

    add_ramps(m, reached_mw)
    return [m.start, m.stop, m.cold_start, m.kept_warm, m.lone_hour]
