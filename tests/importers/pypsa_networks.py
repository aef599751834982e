"""Small random PyPSA networks, and PyPSA's own optimum for them."""

import numpy as np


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


def optimum(network):
    status, condition = network.optimize(
        solver_name="highs",
        include_objective_constant=False,
        io_api="direct",
        mip_rel_gap=1e-8,
        output_flag=False,
    )
    assert status == "ok", condition
    return network.objective


if __name__ == "__main__":
    import pypsa

    print([round(optimum(random_network(pypsa, seed)), 4) for seed in range(20)])
