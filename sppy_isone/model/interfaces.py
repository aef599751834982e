"""Limits on the flow over sets of lines."""

from typing import Any

import pyomo.environ as pyo

from sppy_isone.model.builder import Builder, finite, names


def add_rules(builder: Builder) -> None:
    m, interfaces = builder.m, {interface.name: interface for interface in builder.day.interfaces}
    limit_mw = {-1: builder.value("interfaces", "min_mw"), 1: builder.value("interfaces", "max_mw")}
    soft = builder.priced("interfaces", "overload_usd_per_mwh")
    m.interface_overload_mw = pyo.Var(names(soft), m.hours, bounds=(0, None))

    @m.Expression(m.interfaces, m.hours)
    def interface_mw(m: Any, name: str, t: int) -> Any:
        forward_mw = sum(m.flow_mw[line, t] for line in interfaces[name].lines)
        return forward_mw - sum(m.flow_mw[line, t] for line in interfaces[name].reversed_lines)

    @m.Constraint(m.interfaces, (-1, 1), m.hours)
    def interface_limit(m: Any, name: str, sign: int, t: int) -> Any:
        if finite(limit_mw[sign](name, t)) is None:
            return pyo.Constraint.Skip
        overload_mw = m.interface_overload_mw[name, t] if name in soft else 0
        return sign * m.interface_mw[name, t] - overload_mw <= sign * limit_mw[sign](name, t)
