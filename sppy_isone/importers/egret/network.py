"""Egret's branches, DC branches, interfaces and contingencies."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.egret.elements import in_service
from sppy_isone.importers.json_fields import Fields

_ANY = -math.inf
_OUTAGE_PRICE = "contingency_flow_violation_cost"


def add_network(assembly: Assembly, elements: Fields, system: Fields, penalty: float) -> None:
    branches, known = {b.name: b for b in in_service(elements, "branch")}, set(elements.members("branch"))
    lost = _lost_branches(elements, known) & branches.keys()
    is_secured = bool(lost) and any("rating_emergency" in branch for branch in branches.values())
    outage_price = system.optional_number(_OUTAGE_PRICE) if is_secured else None
    if outage_price is not None and len(lost) > 1:
        assembly.log.unsupported(f"{_OUTAGE_PRICE} for each contingency; a case charges a line's worst alone")
    elif is_secured and outage_price is None:
        assembly.log.assumed(
            f"limits after an outage are hard; Egret lets flows pass them at {penalty / 2:,g} $/MWh"
        )
    for name, branch in branches.items():
        security = {
            "contingency": name in lost,
            "emergency_limit_mw": branch.hourly_limit("rating_emergency", assembly.hours, math.inf),
            "emergency_overload_usd_per_mwh": outage_price,
        }
        _add_branch(assembly, branch, security if lost else {})
    for link in in_service(elements, "dc_branch"):
        limit_mw = link.hourly_limit("rating_long_term", assembly.hours)
        limit_mw = np.where(_in_service(assembly, link), limit_mw, 0.0)
        assembly.add_link(link.name, _ends(assembly, link), 0 - limit_mw, limit_mw)
    for interface in in_service(elements, "interface"):
        _add_interface(assembly, interface, known, branches)


def _lost_branches(elements: Fields, known: Collection[str]) -> set[str]:
    lost = set()
    for contingency in in_service(elements, "contingency"):
        branches = contingency.references("branch_contingency", known, "branch")
        if len(branches) > 1:
            contingency.unsupported("a contingency of several branches")
        else:
            lost.update(branches)
    return lost


def _add_branch(assembly: Assembly, branch: Fields, security: dict[str, Any]) -> None:
    is_transformer = branch.text("branch_type", "line") == "transformer"
    assembly.add_line(
        branch.name,
        _ends(assembly, branch),
        reactance_pu=branch.number("reactance", _ANY),
        limit_mw=branch.hourly_limit("rating_long_term", assembly.hours, math.inf),
        in_service=_in_service(assembly, branch),
        tap_ratio=branch.number("transformer_tap_ratio", default=1) if is_transformer else 1.0,
        phase_shift_deg=branch.number("transformer_phase_shift", _ANY, default=0) if is_transformer else 0.0,
        overload_usd_per_mwh=branch.optional_number("violation_penalty"),
        **security,
    )


def _add_interface(
    assembly: Assembly, interface: Fields, known: Collection[str], in_use: Collection[str]
) -> None:
    lines, signs = interface.references("lines", known, "branch"), interface.numbers("line_orientation", -1)
    if len(lines) != len(signs) or not set(signs) <= {-1, 0, 1}:
        raise interface.error("line_orientation", f"it needs -1, 0 or 1 for each of the {len(lines)} lines")
    sign_of = {line: sign for line, sign in zip(lines, signs, strict=True) if sign and line in in_use}
    if not sign_of:
        interface.assumed("an interface with no line in service is left out")
        return
    assembly.add(
        "interfaces",
        interface.name,
        lines=[line for line, sign in sign_of.items() if sign > 0],
        reversed_lines=[line for line, sign in sign_of.items() if sign < 0],
        min_mw=interface.hourly_limit("minimum_limit", assembly.hours, -math.inf, _ANY),
        max_mw=interface.hourly_limit("maximum_limit", assembly.hours, math.inf, _ANY),
        overload_usd_per_mwh=interface.optional_number("violation_penalty"),
    )


def _ends(assembly: Assembly, branch: Fields) -> list[str]:
    return [branch.reference(key, assembly.load_mw) for key in ("from_bus", "to_bus")]


def _in_service(assembly: Assembly, branch: Fields) -> np.ndarray:
    return 1 - branch.switches("planned_outage", assembly.hours, default=0)
