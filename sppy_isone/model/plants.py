"""Plants with no commitment."""

from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.builder import Builder


def add_rules(builder: Builder) -> None:
    m = builder.m
    ratings = {plant.name: (plant.p_min_mw, plant.p_max_mw) for plant in builder.day.plants}
    least_mw, most_mw = builder.value("plants", "p_min_mw"), builder.value("plants", "p_max_mw")
    m.plant_mw = pyo.Var(m.plants, m.hours, bounds=lambda m, p, t: ratings[p])
    for side, column in (("least", "p_min_mw"), ("most", "p_max_mw")):
        varying = [p for p in m.plants if ("plants", p, column) in builder.day.hourly_keys]
        builder.add_limit(f"plant_{side}", m.plant_mw, side, varying, builder.value("plants", column))

    @m.Constraint(builder.holders("plants", "up"), m.hours)
    def plant_room_up(m: Any, p: str, t: int) -> Any:
        return m.plant_mw[p, t] + builder.held_mw("plants", p, "up", t) - most_mw(p, t) <= 0

    @m.Constraint(builder.holders("plants", "down"), m.hours)
    def plant_room_down(m: Any, p: str, t: int) -> Any:
        return m.plant_mw[p, t] - builder.held_mw("plants", p, "down", t) - least_mw(p, t) >= 0

    # As with a zone's wind, all that a plant could give counts.
    builder.capacity_mw.append(
        lambda t: sum(most_mw(p, t) - builder.held_mw("plants", p, "up", t) for p in m.plants)
    )
