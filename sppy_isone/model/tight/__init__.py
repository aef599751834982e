"""The default formulation: on, start and stop variables, with a relaxation close to the optimum.

Knueven, Ostrowski and Watson, "On mixed-integer programming formulations for the unit commitment
problem" (2020), compare the parts used here.
"""

from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.builder import Builder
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


def add_units(builder: Builder) -> list[pyo.Var]:
    """Returns the variables that the statuses determine."""
    m, day = builder.m, builder.day
    needs_available = builder.reserve_mw is not None or bool(day.spinning_reserve_mw)
    add_up_down_times(m, day)
    add_switching_costs(m)
    add_lone_hours(m)
    add_output_limits(m)
    if needs_available:
        add_available_power(m)
    else:
        add_room_for_awards(builder)

    def reached_mw(g: str, t: int) -> Any:
        """What the unit must be able to give above its minimum."""
        if needs_available:
            return m.reachable_mw[g, t]
        return above_minimum_mw(m, g, t) + builder.held_mw("generators", g, "up", t)

    add_ramps(m, reached_mw)
    return [m.start, m.stop, m.cold_start, m.kept_warm, m.lone_hour]
