"""PyPSA's lines, transformers and links."""

import math
import re

import numpy as np

from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.pypsa.components import UNLIMITED_MW, Component, Network
from sppy_isone.importers.pypsa.generators import can_be_held_by_ramps
from sppy_isone.system.case import Floats

BASE_MVA = 100.0
"""The case's. PyPSA's per-unit values are on 1 MVA."""
_TIE_PU = 1e-6


def add_lines(network: Network, assembly: Assembly) -> None:
    carriers = dict(zip(network.zones.values(), network.buses.texts("carrier"), strict=True))
    lines = list(network.components("lines"))
    branches, taken = [*lines, *network.components("transformers")], {line.name for line in lines}
    # On a DC network, flows divide by resistance.
    impedances = [
        branch["x_pu_eff" if carriers[branch.zone("bus0")] == "AC" else "r_pu_eff"] for branch in branches
    ]
    is_transport = not any(impedance.any() for impedance in impedances)
    for branch, impedance in zip(branches, impedances, strict=True):
        start, end = branch.zone("bus0"), branch.zone("bus1")
        limit_mw = np.where(branch["s_max_pu"] == 0, 0, branch["s_nom"]) * branch["s_max_pu"]
        name = branch.name
        if branch.table.list_name == "transformers" and name in taken:
            branch.assumed("a transformer that has a line's name got 'transformer' before it")
            name = f"transformer {name}"
        if is_transport:
            branch.assumed("no line has an impedance, so each became a link")
            limit_mw = np.minimum(limit_mw, UNLIMITED_MW)
            assembly.add("links", name, from_zone=start, to_zone=end, min_mw=-limit_mw, max_mw=limit_mw)
            continue
        if not impedance.all():
            branch.assumed(f"an impedance of 0 became {_TIE_PU:g} per unit")
        shift_deg = _phase_shift_deg(branch)
        reactance_pu = np.where(impedance == 0, _TIE_PU, BASE_MVA * impedance)
        name = assembly.add(
            "lines",
            name,
            from_zone=start,
            to_zone=end,
            reactance_pu=reactance_pu,
            limit_mw=limit_mw,
            phase_shift_deg=shift_deg,
        )
        most_deg = branch["v_ang_max"]
        if (most_deg < math.inf).any() and (
            branch.table.list_name != "lines" or branch.text("carrier") == "AC"
        ):
            assembly.add_angle_limits(
                name, BASE_MVA / reactance_pu[0, 0], shift_deg, (-most_deg, most_deg), limit_mw
            )


def _phase_shift_deg(branch: Component) -> Floats:
    if branch.table.list_name == "lines":
        return np.zeros((1, 1))
    if (branch["phase_shift_min"] < branch["phase_shift_max"]).any():
        branch.unsupported("a phase shift that is to be optimised")
    return branch["phase_shift"]


def add_links(network: Network, assembly: Assembly) -> None:
    for link in network.components("links"):
        low, high = link.dispatch_range()
        if link.is_set("committable") and _status_matters(link, low, high):
            link.unsupported("commitment of a link")
            low, high = np.minimum(low, 0), np.maximum(high, 0)
        link.require_ordered(low, high)
        link.refuse_nonlinear_costs()
        if can_be_held_by_ramps(link, low, high):
            link.unsupported("ramp limits on a link")
        if link.is_set("delay"):
            link.unsupported("a link's delay")
        for attribute in link.table.attributes():
            port = re.fullmatch(r"bus([2-9]|\d\d+)", attribute)
            if port and link.text(attribute) and link.is_set(f"efficiency{port[1]}"):
                link.unsupported("a link's third and further buses")
        if link.zone("bus0") == link.zone("bus1") or (link["efficiency"] <= 0).any():
            link.unsupported("a link from a bus to itself, or with an efficiency of 0 or less")
            continue
        assembly.add(
            "links",
            link.name,
            from_zone=link.zone("bus0"),
            to_zone=link.zone("bus1"),
            min_mw=low,
            max_mw=high,
            efficiency=link["efficiency"],
            usd_per_mwh=link.cost("marginal_cost"),
        )


def _status_matters(link: Component, low: Floats, high: Floats) -> bool:
    """False if the link may as well be on throughout."""
    rules = ("start_up_cost", "stand_by_cost", "min_down_time", "ramp_limit_start_up", "ramp_limit_shut_down")
    return any(map(link.is_set, rules)) or bool((low > 0).any() or (high < 0).any())
