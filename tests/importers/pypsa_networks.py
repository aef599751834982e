"""Small random PyPSA networks, and PyPSA's own optimum for them."""

import random

import numpy as np

from tests.importers.json_support import odd_names


def random_network(pypsa, seed, hours=6):
    """Three AC buses in a ring, and a fourth that only links reach. Every bus has a dear way out."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    def series(low, high, *columns):
        return rng.uniform(low, high, (hours, *columns)).round(2)

    def flat_or_hourly(low, high):
        return pick(round(rng.uniform(low, high), 2), series(low, high))

    n = pypsa.Network()
    n.set_snapshots(range(hours))
    n.snapshot_weightings["objective"] = pick(1.0, 1.0, series(0.5, 3))
    n.snapshot_weightings["stores"] = pick(1.0, 1.0, 3.0)
    buses = ["A", "B", "C", "D"]
    n.add("Bus", buses, v_nom=[220, 220, 110, 220])
    n.add(
        "Line",
        ["1", "2", "3"],
        bus0=["A", "A", "B"],
        bus1=["B", "B", "C"],
        x=rng.uniform(10, 60, 3),
        type=["", pick("", "Al/St 240/40 2-bundle 220.0"), ""],
        length=80,
        s_nom=rng.uniform(30, 90, 3),
        s_max_pu=series(0.6, 1, 3),
        v_ang_max=[pick(np.inf, 1.5), np.inf, np.inf],
        active=[True, pick(True, True, False), True],
    )
    shift = {"tap_ratio": pick(1, 1.05), "phase_shift": pick(0, 2, -3), "v_ang_max": pick(np.inf, 4)}
    n.add("Transformer", "1", bus0="C", bus1="A", x=0.1, s_nom=90, **shift)
    n.add(
        "Link",
        ["cable", "one way"],
        bus0=["A", "D"],
        bus1=["D", "B"],
        p_nom=rng.uniform(10, 50, 2),
        p_min_pu=[pick(0, -1), 0],
        p_max_pu=series(0.5, 1, 2),
        efficiency=[1, pick(1, 0.9)],
        marginal_cost=[0, pick(0, 2)],
    )
    n.add("Load", buses, bus=buses, p_set=series(0.2, 1, 1) * rng.uniform(40, 130, 4))
    n.add("Generator", buses, suffix=" slack", bus=buses, p_nom=500, marginal_cost=400)
    n.add("Generator", buses, suffix=" dump", bus=buses, p_nom=500, marginal_cost=90, sign=-1)
    units = ["G0", "G1", "G2", "G3"]
    p_nom, p_min_pu = rng.uniform(50, 140, 4), rng.uniform(0.1, 0.4, 4)
    derating = np.where(series(0, 1, 4) < 0.2, series(0.7, 1, 4), 1)
    derating[-2, 0] = pick(1, 0)
    n.add(
        "Generator",
        units,
        bus=rng.choice(buses, 4),
        committable=[True, True, True, pick(True, False)],
        p_nom=p_nom,
        p_min_pu=p_min_pu,
        p_max_pu=derating,
        marginal_cost=rng.uniform(15, 70, 4) * series(0.9, 1.2, 1),
        stand_by_cost=rng.uniform(0, 400, 4),
        start_up_cost=rng.uniform(0, 600, 4),
        shut_down_cost=rng.uniform(0, 80, 4),
        min_up_time=rng.integers(0, 4, 4),
        min_down_time=rng.integers(0, 4, 4),
        up_time_before=rng.integers(0, 3, 4),
        down_time_before=rng.choice([0, 0, 1, 5], 4),
        p_init=rng.choice([np.nan, np.nan, 0.05, 0.5, 0.9], 4) * p_nom,
        ramp_limit_up=rng.choice([np.nan, 0.3, 0.6], 4),
        ramp_limit_down=rng.choice([np.nan, 0.3, 0.6], 4),
        ramp_limit_start_up=rng.choice([np.nan, 0.45, 0.8], 4),
        ramp_limit_shut_down=rng.choice([np.nan, 0.45, 0.8], 4),
    )
    fixed_mw = np.where(series(0, 1) < pick(0, 0.3), 0.0, np.nan)
    n.add(
        "Generator",
        "wind",
        bus=pick(*buses),
        p_nom=90,
        p_max_pu=series(0, 1),
        p_set=fixed_mw,
        marginal_cost=-2,
    )
    n.add(
        "StorageUnit",
        ["battery", "lake"],
        bus=rng.choice(buses, 2),
        p_nom=rng.uniform(10, 40, 2),
        p_min_pu=[pick(-1, -0.5), 0],
        max_hours=[2, 5],
        efficiency_store=[0.9, 0],
        efficiency_dispatch=[0.85, 0.95],
        standing_loss=[pick(0, 0.03), 0.01],
        cyclic_state_of_charge=rng.choice([True, False], 2),
        state_of_charge_initial=[15, 40],
        inflow=series(0, 25, 2) * [0, 1],
        marginal_cost=[0.5, 1],
        spill_cost=pick(0, 3),
    )
    n.add(
        "Store",
        "battery",
        bus=pick(*buses),
        e_nom=30,
        e_min_pu=pick(0, 0.1),
        e_max_pu=flat_or_hourly(0.6, 1),
        e_initial=pick(10, 30),
        e_cyclic=pick(True, False),
        e_set=np.where(np.arange(hours) == hours - 1, pick(np.nan, 12), np.nan),
        standing_loss=flat_or_hourly(0, 0.05),
        marginal_cost=flat_or_hourly(0, 3),
    )
    return n


def edge_network(pypsa, seed, hours=3):
    """A network with some of: one bus, odd names and carriers, no impedance, infinite or scaled values."""
    rng = random.Random(seed)
    pick, inf = lambda *options: rng.choice(options), np.inf

    def series(low, high):
        return [round(rng.uniform(low, high), 2) for _ in range(hours)]

    def names(count, prefix):
        plain = [f"{prefix}{number}" for number in range(count)]
        return list(odd_names(rng, plain).values()) if is_odd else plain

    is_odd, scale = rng.random() < 0.4, pick(1, 1, 1, 1e3, 1e-2)
    n = pypsa.Network()
    n.set_snapshots(range(hours))
    n.snapshot_weightings["objective"] = pick(1.0, 1.0, series(0.5, 3))
    n.snapshot_weightings["stores"] = pick(1.0, 1.0, 0.5)
    buses = names(pick(1, 3, 4), "bus")
    for bus, load, slack, dump in zip(buses, *(names(len(buses), own) for own in "LSD"), strict=True):
        n.add("Bus", bus, v_nom=pick(20, 380), carrier=pick("AC", "AC", "AC", "DC", "low voltage"))
        n.add("Load", load, bus=bus, p_set=np.multiply(series(-10, 90), scale))
        sign = pick(1, 1e-3)
        n.add(
            "Generator",
            f"S{slack}",
            bus=bus,
            p_nom=pick(inf, 1e9 * scale),
            sign=sign,
            marginal_cost=400 * sign,
        )
        n.add("Generator", f"D{dump}", bus=bus, p_nom=pick(inf, 1e13, 900 * scale), sign=-1, marginal_cost=90)
    for name in names(pick(2, 4, 5), "line") if len(buses) > 1 else ():
        ends = dict(zip(("bus0", "bus1"), rng.sample(buses, 2), strict=True))
        impedance = {"x": pick(0, 1, 3, 8), "r": pick(0, 0, 0.5, 2), "active": pick(True, True, True, False)}
        if rng.random() < 0.2:
            n.add("Transformer", name, **ends, x=0.1, r=0.01, s_nom=40 * scale)
        else:
            n.add("Line", name, **ends, **impedance, s_nom=pick(15 * scale, 40 * scale, inf, 1e15))
    if len(buses) > 1:
        limits = {
            "p_nom": pick(20 * scale, inf),
            "p_max_pu": pick(1, [0, 1, 0.5]),
            "efficiency": pick(1, 0.9),
        }
        n.add("Link", "cable", bus0=buses[0], bus1=buses[-1], marginal_cost=1, **limits)
    for name in names(3, "unit"):
        sign, p_nom = pick(1, 1, 1e-3, 2), rng.randint(40, 120) * scale
        ramps = {
            f"ramp_limit_{way}": pick(np.nan, 0.5, 0.8, 5) for way in ("up", "down", "start_up", "shut_down")
        }
        n.add(
            "Generator",
            name,
            bus=pick(*buses),
            carrier=pick("", "gas", "gas "),
            committable=pick(True, True, False),
            sign=sign,
            p_nom=p_nom / sign,
            p_min_pu=pick(0, 0.3),
            marginal_cost=rng.randint(10, 70) * sign,
            stand_by_cost=pick(0, 200 * scale),
            start_up_cost=pick(0, 500 * scale),
            min_up_time=pick(0, 2, 50),
            min_down_time=pick(0, 2, 50),
            up_time_before=pick(0, 1, 1000),
            down_time_before=pick(0, 0, 1, 1000),
            p_init=pick(np.nan, 0, 0.1, 0.6, 1.2) * p_nom / sign,
            **ramps,
        )
    imports = {"p_max_pu": pick(1, [1, 0, 0.5]), "ramp_limit_up": pick(np.nan, 0.5)}
    n.add(
        "Generator",
        "imports",
        bus=pick(*buses),
        p_nom=pick(inf, 9 * scale),
        marginal_cost=series(30, 99),
        **imports,
    )
    n.add(
        "StorageUnit",
        names(1, "cavern")[0],
        bus=pick(*buses),
        p_nom=pick(20 * scale, 2000 * scale, inf),
        max_hours=pick(2, 999_999_999, inf),
        efficiency_store=0.9,
        state_of_charge_initial=pick(0, 30, 50) * scale,
        cyclic_state_of_charge=pick(True, False),
        standing_loss=pick(0, 0.05),
    )
    level = {"e_nom": pick(30 * scale, 1e9, inf), "e_initial": pick(0, 20, 45) * scale}
    n.add(
        "Store", names(1, "tank")[0], bus=pick(*buses), e_cyclic=pick(True, False), standing_loss=0.1, **level
    )
    return n


def without_huge_limits(network):
    """The network with infinity for each huge limit, which can make HiGHS miss PyPSA's optimum."""
    for table in (network.generators, network.lines, network.stores, network.storage_units):
        for column in {"p_nom", "s_nom", "e_nom", "max_hours"} & set(table.columns):
            table.loc[table[column] >= 9e8, column] = np.inf
    return network


def optimum(network):
    """It skips PyPSA's step after the solve, which is slow and fails where a line has no reactance."""
    model = network.optimize.create_model(include_objective_constant=False)
    status, condition = model.solve("highs", io_api="direct", mip_rel_gap=1e-8, output_flag=False)
    assert status == "ok", condition
    return model.objective.value


if __name__ == "__main__":
    import pypsa

    print({seed: round(optimum(random_network(pypsa, seed)), 4) for seed in range(20)})
