"""Egret's branches, DC branches, interfaces and contingencies."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.egret.elements import Elements
from sppy_isone.importers.json_fields import Fields

_ANY = -math.inf
_OUTAGE_PRICE = "contingency_flow_violation_cost"


def add_network(assembly: Assembly, elements: Elements, system: Fields, penalty: float) -> None:
    branches, known = elements.in_service("branch"), elements.names("branch")
    lost = _lost_branches(assembly, elements, known) & branches.keys()
    is_secured = bool(lost) and any("rating_emergency" in branch for branch in branches.values())
    outage_price = system.number(_OUTAGE_PRICE) if is_secured and _OUTAGE_PRICE in system else None
    if outage_price is not None and len(lost) > 1:
        assembly.log.unsupported(f"{_OUTAGE_PRICE} for each contingency; a case charges a line's worst alone")
    elif is_secured and outage_price is None:
        assembly.log.assumed(
            f"limits after an outage are hard; Egret lets flows pass them at {penalty / 2:,g} $/MWh"
        )
    for name, branch in branches.items():
        security = {
            "contingency": name in lost,
            "emergency_limit_mw": branch.hourly_limit("rating_emergency", assembly.hours, math.inf, least=0),
            "emergency_overload_usd_per_mwh": outage_price,
        }
        _add_branch(assembly, name, branch, security if lost else {})
    for name, link in elements.in_service("dc_branch").items():
        limit_mw = link.hourly_limit("rating_long_term", assembly.hours, least=0)
        limit_mw = np.where(_in_service(assembly, link), limit_mw, 0.0)
        assembly.add("links", name, **_ends(assembly, link), min_mw=0 - limit_mw, max_mw=limit_mw)
    for name, interface in elements.in_service("interface").items():
        _add_interface(assembly, name, interface, known, branches)


def _lost_branches(assembly: Assembly, elements: Elements, known: Collection[str]) -> set[str]:
    lost = set()
    for name, contingency in elements.in_service("contingency").items():
        branches = contingency.names("branch_contingency", known, "branch")
        if len(branches) > 1:
            assembly.log.unsupported("a contingency of several branches", name)
        else:
            lost.update(branches)
    return lost


def _add_branch(assembly: Assembly, name: str, branch: Fields, security: dict[str, Any]) -> None:
    is_transformer = branch.text("branch_type", "line") == "transformer"
    assembly.add(
        "lines",
        name,
        **_ends(assembly, branch),
        reactance_pu=branch.number("reactance", _ANY),
        limit_mw=branch.hourly_limit("rating_long_term", assembly.hours, math.inf, least=0),
        in_service=_in_service(assembly, branch),
        tap_ratio=branch.number("transformer_tap_ratio", default=1) if is_transformer else 1.0,
        phase_shift_deg=branch.number("transformer_phase_shift", _ANY, default=0) if is_transformer else 0.0,
        overload_usd_per_mwh=_violation_price(branch),
        **security,
    )


def _add_interface(
    assembly: Assembly, name: str, interface: Fields, known: Collection[str], in_service: Collection[str]
) -> None:
    lines, signs = interface.names("lines", known, "branch"), interface.numbers("line_orientation", -1)
    if len(lines) != len(signs) or not set(signs) <= {-1, 0, 1}:
        raise interface.error("line_orientation", f"it needs -1, 0 or 1 for each of the {len(lines)} lines")
    sign_of = {line: sign for line, sign in zip(lines, signs, strict=True) if sign and line in in_service}
    if not sign_of:
        assembly.log.assumed("an interface with no line in service is left out", name)
        return
    assembly.add(
        "interfaces",
        name,
        lines=[line for line, sign in sign_of.items() if sign > 0],
        reversed_lines=[line for line, sign in sign_of.items() if sign < 0],
        min_mw=interface.hourly_limit("minimum_limit", assembly.hours, -math.inf),
        max_mw=interface.hourly_limit("maximum_limit", assembly.hours, math.inf),
        overload_usd_per_mwh=_violation_price(interface),
    )


def _ends(assembly: Assembly, branch: Fields) -> dict[str, Any]:
    return {f"{end}_zone": branch.name(f"{end}_bus", assembly.load_mw, "bus") for end in ("from", "to")}


def _in_service(assembly: Assembly, branch: Fields) -> np.ndarray:
    return 1 - branch.switches("planned_outage", assembly.hours, default=0)


def _violation_price(element: Fields) -> float | None:
    return element.number("violation_penalty") if "violation_penalty" in element else None
