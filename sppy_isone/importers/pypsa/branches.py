"""PyPSA's lines, transformers and links."""

import math
import re

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from sppy_isone.importers.assembly import Assembly
from sppy_isone.importers.pypsa.components import Component, Network
from sppy_isone.importers.pypsa.generators import can_be_held_by_ramps
from sppy_isone.system.case import Floats

BASE_MVA = 100.0
"""The case's base. PyPSA's per-unit values are on 1 MVA."""
_TIE_SHARE = 1e-6
"""A reactance that stands for 0, as a share of the least other one in its sub-network."""


def add_lines(network: Network, assembly: Assembly) -> None:
    lines = list(network.components("lines"))
    branches, taken = [*lines, *network.components("transformers")], {line.name for line in lines}
    islands, ties = DisjointSet(network.carriers), DisjointSet(network.carriers)
    for branch in branches:
        islands.merge(*branch.ends())
    # A sub-network has the carrier of its first bus. Unless that is AC, flows divide by resistance.
    carriers = {islands[bus]: carrier for bus, carrier in reversed(network.carriers.items())}
    impedances, least_pu = [], dict[str, float]()
    for branch in filter(_can_carry, branches):
        island = islands[branch.zone("bus0")]
        if carriers[island] != "AC":
            branch.assumed(
                f"as in PyPSA, flows divide by resistance where the carrier is {carriers[island]!r}"
            )
        impedance_pu = BASE_MVA * branch["x_pu_eff" if carriers[island] == "AC" else "r_pu_eff"]
        impedances.append((branch, impedance_pu))
        if impedance_pu.any():
            least_pu[island] = min(least_pu.get(island, math.inf), np.abs(impedance_pu).max())
    for branch, reactance_pu in impedances:
        start, end = branch.ends()
        limit_mw, shift_deg = branch.share_of("s_max_pu", "s_nom"), _phase_shift_deg(branch)
        name = branch.name
        if branch.table.list_name == "transformers" and name in taken:
            branch.assumed("a transformer that has a line's name got 'transformer' before it")
            name = f"transformer {name}"
        if not reactance_pu.any():
            # Round a loop with no impedance, Kirchhoff's law leaves the flow free.
            if islands[start] not in least_pu or not ties.merge(start, end):
                if shift_deg.any() or (branch["x_pu_eff"].any() and _most_angle_deg(branch) is not None):
                    branch.unsupported("a phase shift or an angle limit where no impedance decides the flow")
                branch.assumed("a line whose flow no impedance decides became a link")
                assembly.add_link(name, (start, end), -limit_mw, limit_mw)
                continue
            branch.assumed(f"an impedance of 0 became {_TIE_SHARE:g} times the least other one")
            reactance_pu = reactance_pu + _TIE_SHARE * least_pu[islands[start]]
        assembly.add_line(name, (start, end), reactance_pu, limit_mw, phase_shift_deg=shift_deg)
        if branch["x_pu_eff"].all() and (most_deg := _most_angle_deg(branch)) is not None:
            mw_per_rad = 1 / branch["x_pu_eff"][0, 0]
            assembly.add_angle_limits(name, mw_per_rad, shift_deg, (-most_deg, most_deg), limit_mw)


def _can_carry(branch: Component) -> bool:
    if branch.zone("bus0") == branch.zone("bus1"):
        branch.assumed("a branch from a bus to itself is left out")
        return False
    # A transformer's impedance is per unit of its capacity.
    return branch.table.list_name == "lines" or branch.is_set("s_nom")


def _most_angle_deg(branch: Component) -> Floats | None:
    is_limited = branch.table.list_name != "lines" or branch.text("carrier") == "AC"
    return branch["v_ang_max"] if is_limited and (branch["v_ang_max"] < math.inf).any() else None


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
            if low.any() or high.any():
                link.unsupported("a link from a bus to itself, or with an efficiency of 0 or less")
            continue
        efficiency, price = link["efficiency"], link.cost("marginal_cost")
        assembly.add_link(link.name, link.ends(), low, high, efficiency=efficiency, usd_per_mwh=price)


def _status_matters(link: Component, low: Floats, high: Floats) -> bool:
    """Whether the link's commitment matters, or it may as well be on throughout."""
    rules = ("start_up_cost", "stand_by_cost", "min_down_time", "ramp_limit_start_up", "ramp_limit_shut_down")
    return any(map(link.is_set, rules)) or bool((low > 0).any() or (high < 0).any())
