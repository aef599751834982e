"""Interfaces: limits on the flow over a set of lines."""

import math
from dataclasses import dataclass
from typing import Annotated

from sppy_isone.system.kind import NAME, Column, Cost, Kind
from sppy_isone.system.rules import Place


@dataclass(frozen=True, kw_only=True)
class Interface:
    name: Annotated[str, NAME]
    lines: Annotated[tuple[str, ...], Column("Lines whose flows are added.", refers_to="lines")] = ()
    reversed_lines: Annotated[
        tuple[str, ...], Column("Lines whose flows are taken off.", refers_to="lines")
    ] = ()
    min_mw: Annotated[
        float, Column("Least flow, usually negative.", may_be_unlimited=True, varies_by="scenario")
    ] = -math.inf
    max_mw: Annotated[float, Column("Most flow.", may_be_unlimited=True, varies_by="scenario")] = math.inf
    overload_usd_per_mwh: Annotated[
        float | None, Column("The price of flow beyond either; if empty, there is none.", least=0)
    ] = None


def _check(interface: Interface, place: Place) -> None:
    if not interface.lines and not interface.reversed_lines:
        raise place.fault("lines", "it has no lines")
    for name in set(interface.lines) & set(interface.reversed_lines):
        raise place.fault("reversed_lines", f"line {name!r} is listed in both directions")


INTERFACES = Kind(
    "interfaces",
    "interface",
    Interface,
    ordered=(("min_mw", "max_mw"),),
    record_rules=_check,
    quantities=("interface_mw", "interface_overload_mw"),
    costs=(Cost("interface_overload_mw", "overload_usd_per_mwh", "penalty_usd"),),
)
