"""Random systems in Egret's format, and their optima by Egret's own model."""

import copy
import math
import random

import numpy as np
import pyomo.environ as pyo

from tests.importers.json_support import odd_names

BUSES = "ABCD"
BRANCHES = ("AB", "BC", "CD", "DA", "AC")


def series(values):
    return {"data_type": "time_series", "values": list(values)}


def piecewise(points):
    return {"data_type": "cost_curve", "cost_curve_type": "piecewise", "values": points}


def polynomial(*terms):
    values = {str(power): term for power, term in enumerate(terms)}
    return {"data_type": "cost_curve", "cost_curve_type": "polynomial", "values": values}


def random_system(seed, hours=6):
    rng = random.Random(seed)

    def hourly(low, high):
        return series(round(rng.uniform(low, high), 1) for _ in range(hours))

    def sometimes(**fields):
        return fields if rng.random() < 0.35 else {}

    peak = rng.choice([50, 80, 160])
    generators = {f"G{n}": _thermal(rng, hours) for n in range(4)}
    generators["W"] = {"generator_type": "renewable", "bus": rng.choice(BUSES), "p_min": hourly(0, 5)}
    generators["W"] |= {"p_max": hourly(5, 60), **sometimes(p_cost=hourly(0, 30))}
    loads = {bus: {"bus": bus, "p_load": hourly(0.6 * peak, peak)} for bus in rng.sample(BUSES, 3)}
    loads |= sometimes(G0={"bus": "B", "p_load": hourly(0, 30), "p_price": hourly(10, 60)})
    shares = {"data_type": "load_distribution_factor", "values": {"A": 0.3, "C": 0.7}}
    loads |= sometimes(spread={"bus": shares, "p_load": 10.0})
    branches = {}
    for name in BRANCHES:
        rating = rng.randint(25, 120)
        branches[name] = {
            "from_bus": name[0],
            "to_bus": name[1],
            "branch_type": "line",
            "rating_long_term": rating,
        }
        branches[name] |= {"reactance": rng.uniform(0.03, 0.2), "rating_emergency": 1.3 * rating}
        branches[name] |= {"angle_diff_min": -180, "angle_diff_max": 180, **sometimes(violation_penalty=40.0)}
    branches["BC"] |= sometimes(
        branch_type="transformer", transformer_tap_ratio=1.1, transformer_phase_shift=0.8
    )
    is_secure = rng.random() < 0.35
    outage = series(rng.random() < 0.3 for _ in range(hours))
    branches["AC"] |= {} if is_secure else sometimes(planned_outage=outage)
    store = {"bus": "D", "energy_capacity": 80.0, "max_charge_rate": 20.0, "max_discharge_rate": 30.0}
    store |= {f"ramp_{way}_{side}put_60min": 99.0 for way in ("up", "down") for side in ("in", "out")}
    store |= sometimes(charge_efficiency=0.85, discharge_cost=1.0) | sometimes(discharge_efficienty=0.9)
    store |= sometimes(retention_rate_60min=0.97) | sometimes(discharge_efficiency=0.7)
    store |= sometimes(initial_state_of_charge=0.3) | sometimes(
        end_state_of_charge=0.6, minimum_state_of_charge=0.2
    )
    interface = {
        "lines": ["AB", "DA"],
        "line_orientation": [1, -1],
        "minimum_limit": -30.0,
        "maximum_limit": 50.0,
    }
    link = {"from_bus": "B", "to_bus": "D", "rating_long_term": 15.0, **sometimes(planned_outage=outage)}
    system = {"time_keys": [str(t) for t in range(hours)], "time_period_length_minutes": 60, "baseMVA": 100.0}
    system |= {"reference_bus": "C", "reference_bus_angle": 0.0, "load_mismatch_cost": 2000.0}
    system |= {"reserve_requirement": hourly(0, 80)} if rng.random() < 0.7 else {}
    elements = {
        "bus": {bus: {"base_kv": 230.0} for bus in BUSES},
        "generator": generators,
        "load": loads,
        "branch": branches,
        "storage": {"S": store} if rng.random() < 0.6 else {},
        "dc_branch": sometimes(link=link),
        "interface": sometimes(out=interface | sometimes(violation_penalty=25.0)),
        "shunt": sometimes(leak={"bus": "A", "shunt_type": "fixed", "gs": 2.0, "bs": 0.0}),
        "contingency": {name: {"branch_contingency": name} for name in BRANCHES if is_secure},
    }
    return {"system": system | sometimes(reserve_shortfall_cost=15.0), "elements": elements}


def edge_system(seed):
    """A random system with some of: one bus, odd names, huge limits, a scale, and odd initial states."""
    rng = random.Random(f"edge {seed}")
    content = random_system(seed, hours=rng.choice([2, 3, 5]))
    system, elements = content["system"], content["elements"]
    del elements["contingency"]
    system["load_mismatch_cost"] = rng.choice([2000.0, 2000.0, 45.0])
    price = rng.choice([None, 30.0, 300.0])
    elements["load"]["bid"] = {
        "bus": rng.choice(BUSES),
        "p_load": rng.choice([30.0, 500.0]),
        "p_price": price,
    }
    elements["load"]["bid"]["in_service"] = rng.choice([True, None, False]) if price is None else True
    for name, unit in elements["generator"].items():
        unit.pop("fixed_commitment", None)
        if name != "W" and not isinstance(unit["p_max"], dict) and rng.random() < 0.4:
            unit["initial_status"] = rng.choice([0.3, 1.5, 1e6, -0.6, -1e6])
            if unit.get("p_cost", {}).get("data_type") != "time_series":
                lowest = max(unit["p_min"] - unit["ramp_up_60min"] + 1, 0)
                unit["initial_p_output"] = rng.choice([lowest, unit["p_max"] + unit["ramp_down_60min"] - 1])
        if name != "W" and rng.random() < 0.2:
            unit[rng.choice(["ramp_up_60min", "ramp_down_60min"])] = rng.choice([1e9, 1e30, math.inf])
    for kind, key in (("branch", "rating_long_term"), ("dc_branch", "rating_long_term")):
        for element in elements[kind].values():
            element[key] = rng.choice([element[key], element[key], 1e9, 1e30])
    if rng.random() < 0.3:
        elements["generator"]["W"] |= {"p_max": rng.choice([1e9, 1e15]), "p_cost": 35.0}
    if rng.random() < 0.3:
        elements["generator"]["export"] = {"generator_type": "virtual", "bus": "B", "p_cost": 12.0}
        elements["generator"]["export"] |= {"p_min": rng.choice([-40.0, -1e9, -1e15]), "p_max": 0.0}
    if rng.random() < 0.3:
        system["baseMVA"] = base = rng.choice([1.0, 1000.0])
        for branch in elements["branch"].values():
            branch["reactance"] *= base / 100
    if rng.random() < 0.2:
        system["time_keys"].pop()
    buses = dict.fromkeys(BUSES, "A") if rng.random() < 0.4 else dict(zip(BUSES, BUSES, strict=True))
    if rng.random() < 0.5:
        names = odd_names(rng, BUSES)
        buses = {bus: names[own] for bus, own in buses.items()}
        for kind in ("generator", "storage", "branch"):
            names = odd_names(rng, list(elements[kind]))
            elements[kind] = {names[name]: element for name, element in elements[kind].items()}
        for interface in elements["interface"].values():
            interface["lines"] = [names[line] for line in interface["lines"]]
    _rename_buses(content, buses)
    return content


def _rename_buses(content, buses):
    elements = content["elements"]
    content["system"]["reference_bus"] = buses[content["system"]["reference_bus"]]
    elements["bus"] = {buses[name]: bus for name, bus in elements["bus"].items()}
    elements["load"].pop("spread", None)
    if len(elements["bus"]) == 1:
        elements |= {"branch": {}, "dc_branch": {}, "interface": {}}
    for element in (element for kind in elements.values() for element in kind.values()):
        element |= {key: buses[element[key]] for key in ("bus", "from_bus", "to_bus") if key in element}


def _thermal(rng, hours):
    low, down_h, slope = rng.randint(5, 40), rng.choice([1, 2, 2.5, 3]), rng.randint(10, 50)
    high, initial_h = low + rng.randint(30, 110), rng.choice([-9, -2.6, -1, 1, 5])
    unit = {"generator_type": "thermal", "bus": rng.choice(BUSES), "fuel": "G", "p_min": low, "p_max": high}
    unit |= {"ramp_up_60min": rng.randint(20, 90), "ramp_down_60min": rng.randint(30, 90)}
    unit |= {"min_up_time": rng.choice([0, 1, 2, 3]), "min_down_time": down_h, "initial_status": initial_h}
    unit |= {"initial_p_output": rng.randint(low - 4, high + 4), "shutdown_cost": rng.choice([0, 50])}
    unit["startup_cost"] = rng.choice([200, [[down_h, 100], [4, 400]], [[down_h, 50], [4, 300], [6, 900]]])
    if rng.random() < 0.7:
        unit |= {"startup_capacity": rng.randint(low, high), "shutdown_capacity": rng.randint(low, high)}
    middle = (low + high) / 2 + 3
    points = [[low + 2, 300], [middle, 300 + slope * (middle - low - 2)]]
    points.append([high + 5, points[1][1] + (slope + 9) * (high + 5 - middle)])
    prices = [round(rng.uniform(0.5, 2), 2) for _ in range(hours)]
    costs = [
        {"p_cost": polynomial(100, slope, 0.05)},
        {"p_cost": series(polynomial(100, slope * price, 0.1 / price) for price in prices)},
        {"p_cost": piecewise(points), "non_fuel_no_load_cost": series(50 * price for price in prices)},
        {"p_cost": series(polynomial(100, slope * price) for price in prices)},
        {"p_cost": series(piecewise([[mw, usd * price] for mw, usd in points]) for price in prices)},
        {"p_fuel": {"data_type": "fuel_curve", "values": points}, "fuel_cost": series(prices)},
    ]
    choice = rng.randrange(len(costs))
    if choice == 1:
        unit["initial_p_output"] = low
    if choice > 1 and rng.random() < 0.4:
        unit["p_max"] = series(high - rng.choice([0, 0, 15]) for _ in range(hours))
        if "startup_capacity" in unit:
            unit["p_min"] = series(low - rng.choice([0, 0, 4]) for _ in range(hours))
    if rng.random() < 0.25:
        unit["fixed_commitment"] = series([None] * (hours - 2) + [rng.choice([0, 1])] * 2)
    return unit | costs[choice]


def egret_optimum(system):
    """With every limit after an outage as a hard row."""
    from egret.data.model_data import ModelData
    from egret.models.unit_commitment import create_tight_unit_commitment_model

    system = copy.deepcopy(system)
    lost = [outage["branch_contingency"] for outage in system["elements"].pop("contingency", {}).values()]
    m = create_tight_unit_commitment_model(ModelData(system), network_constraints="btheta_power_flow")
    m.after_outage = pyo.ConstraintList()
    branches = system["elements"]["branch"]
    for out in lost:
        for name, share in _outage_shares(branches, out).items():
            limit = branches[name]["rating_emergency"] / system["system"]["baseMVA"]
            for block in m.TransmissionBlock.values():
                m.after_outage.add((-limit, block.pf[name] + share * block.pf[out], limit))
    pyo.SolverFactory("appsi_highs").solve(m, options={"mip_rel_gap": 1e-9, "threads": 1})
    return pyo.value(m.TotalCostObjective)


def _outage_shares(branches, out):
    """The flows on the other branches when one unit of power goes between the ends of the lost one."""

    def ends(branch):
        return np.array(
            [(bus == branch["from_bus"]) - (bus == branch["to_bus"]) for bus in BUSES], dtype=float
        )

    others = {name: branch for name, branch in branches.items() if name != out}
    incidence = np.array([ends(branch) for branch in others.values()])
    weighted = incidence / [[b["reactance"] * b.get("transformer_tap_ratio", 1)] for b in others.values()]
    flows = weighted @ np.linalg.pinv(incidence.T @ weighted) @ ends(branches[out])
    return dict(zip(others, flows.tolist(), strict=True))
