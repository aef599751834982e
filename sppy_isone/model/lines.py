"""DC flow (15), line limits (16), the angle bounds (6) and (27), and the limits after an outage."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo

from sppy_isone.model.builder import Builder, finite, names
from sppy_isone.model.contingencies import Contingencies
from sppy_isone.model.topology import Path, Topology, topologies, widest_angle_rad

_NEGLIGIBLE_SHARE = 1e-9


def add_rules(builder: Builder) -> None:
    networks = topologies(builder.day)
    _add_flows(builder)
    _add_loops(builder, networks)
    if builder.day.angle_bounds:
        _add_angle_bounds(builder, networks)
    _add_outage_limits(builder, networks)


def _add_flows(builder: Builder) -> None:
    m = builder.m
    limit_mw, in_service = builder.value("lines", "limit_mw"), builder.value("lines", "in_service")
    m.soft_lines = names(builder.priced("lines", "overload_usd_per_mwh"))

    def bounds(m: Any, name: str, t: int) -> tuple[float | None, float | None]:
        if not in_service(name, t):
            return 0, 0
        most_mw = math.inf if name in m.soft_lines else limit_mw(name, t)
        return finite(-most_mw), finite(most_mw)

    m.flow_mw = pyo.Var(m.lines, m.hours, bounds=bounds)
    m.overload_mw = pyo.Var(m.soft_lines, m.hours, bounds=(0, None))

    @m.Constraint(m.soft_lines, (1, -1), m.hours)
    def soft_line_limit(m: Any, name: str, sign: int, t: int) -> Any:
        if finite(limit_mw(name, t)) is None:
            return pyo.Constraint.Skip
        return sign * m.flow_mw[name, t] - m.overload_mw[name, t] <= limit_mw(name, t)


def _angle_drop(builder: Builder, topology: Topology, path: Path, t: int, unit_rad: float) -> Any:
    """The fall of the angle along a path by (15), in units of `unit_rad`."""
    lines, flow_mw = builder.day.lines, builder.m.flow_mw
    weights = ((line, sign * float(topology.rad_per_mw[line]) / unit_rad) for line, sign in path)
    shift = sum(sign * float(topology.shift_rad[line]) for line, sign in path) / unit_rad
    return sum(w * flow_mw[lines[line].name, t] for line, w in weights if abs(w) > _NEGLIGIBLE_SHARE) + shift


def _add_loops(builder: Builder, networks: list[Topology]) -> None:
    index = ((number, t) for t, topology in enumerate(networks, 1) for number in range(len(topology.loops)))

    @builder.m.Constraint(names(index, dimen=2))
    def loop_law(m: Any, number: int, t: int) -> Any:
        """(15) round each loop: the angle ends where it began."""
        topology = networks[t - 1]
        loop = topology.loops[number]
        return _angle_drop(builder, topology, loop, t, float(topology.rad_per_mw[loop[0][0]])) == 0


def _add_angle_bounds(builder: Builder, networks: list[Topology]) -> None:
    m, day = builder.m, builder.day
    is_soft = np.array([line.overload_usd_per_mwh is not None for line in day.lines], dtype=bool)
    limit_mw = np.where(is_soft[:, None], math.inf, day.values("lines", "limit_mw", builder.scenario))
    paths = {topology: topology.paths_from_roots() for topology in dict.fromkeys(networks)}
    at_risk = {}
    for t, topology in enumerate(networks, 1):
        widest_rad = {
            z: widest_angle_rad(topology, path, limit_mw[:, t - 1])
            for z, (_, path) in paths[topology].items()
        }
        # Only the first island has a reference angle. In another, a bound that binds shifts every angle.
        moved = {root for z, (root, _) in paths[topology].items() if root and widest_rad[z] > math.pi}
        for zone, (root, path) in paths[topology].items():
            if path and (widest_rad[zone] > math.pi or root in moved):
                at_risk[zone, t] = (root, path)
    islands = dict.fromkeys((root, t) for (_, t), (root, _) in at_risk.items() if root)
    m.island_angle_rad = pyo.Var(names(islands, dimen=2), bounds=(-math.pi, math.pi))

    @m.Constraint(names(at_risk, dimen=2))
    def angle_bound(m: Any, zone: int, t: int) -> Any:
        """(6) and (27), only where the lines' limits would let an angle pass ±π."""
        (root, path), topology = at_risk[zone, t], networks[t - 1]
        unit_rad = max(abs(float(topology.rad_per_mw[line])) for line, _ in path)
        origin = m.island_angle_rad[root, t] / unit_rad if root else 0
        angle = origin - _angle_drop(builder, topology, path, t, unit_rad)
        return -math.pi / unit_rad, angle, math.pi / unit_rad


def _add_outage_limits(builder: Builder, networks: list[Topology]) -> None:
    m, day = builder.m, builder.day
    is_secured = any(line.contingency for line in day.lines)
    soft = builder.priced("lines", "emergency_overload_usd_per_mwh") if is_secured else ()
    m.emergency_overload_mw = pyo.Var(names(soft), m.hours, bounds=(0, None))
    if not is_secured or day._monitored == frozenset():
        return
    limits = list(Contingencies(day, builder.scenario, networks).limits(day._monitored))

    @m.Constraint(range(len(limits)))
    def outage_limit(m: Any, number: int) -> Any:
        limit = limits[number]
        name, lost, t = day.lines[limit.line].name, day.lines[limit.lost].name, limit.hour + 1
        overload_mw = m.emergency_overload_mw[name, t] if name in soft else 0
        after_mw = m.flow_mw[name, t] + limit.factor * m.flow_mw[lost, t]
        return limit.sign * after_mw - overload_mw <= limit.limit_mw
