"""The books on seeded random markets, with shortages, surpluses, loops, islands and untruthful offers."""

from dataclasses import replace

import numpy as np
import pytest

from sppy_isone.check import check_commitment
from sppy_isone.market import simulate
from sppy_isone.market.learning import learners
from sppy_isone.system.case import Scenario
from sppy_isone.system.equipment import DemandBid, Line
from tests.equipment.random_systems import random_system
from tests.market.support import assert_books_hold, grid
from tests.support import tiny_case, unit

HOURS = 3


def random_unit(random, name, zones):
    p_max_mw = random.uniform(30, 150)
    p_min_mw = p_max_mw * random.choice([0, 0.3, 0.6, 1])
    ramps = ("ramp_up_mw", "ramp_down_mw", "startup_ramp_mw", "shutdown_ramp_mw")
    fields = {ramp: p_min_mw + random.uniform(5, 80) for ramp in ramps}
    fields |= {time: random.choice([1, 2, 2.5, 5]) for time in ("min_up_h", "min_down_h", "cold_after_h")}
    fields |= {
        cost: random.uniform(0, 300) for cost in ("hot_start_usd", "shutdown_usd", "no_load_usd_per_h")
    }
    fields |= {"cold_start_usd": random.uniform(300, 900), "b_usd_per_mw2h": random.uniform(0, 0.1)}
    fields |= {"p_min_mw": p_min_mw, "initial_h": random.choice([-4, -1, 1, 4])}
    return unit(name, str(random.choice(zones)), p_max_mw, random.uniform(-5, 80), **fields)


def random_case(random):
    zones = list("ABCD")[: random.integers(1, 5)]
    pairs = [(a, b) for a in zones for b in zones if a < b and random.random() < 0.8]
    lines = [Line(a + b, a, b, random.uniform(0.02, 0.5), random.choice([0, 15, 40, 500])) for a, b in pairs]
    units = [random_unit(random, f"G{number}", zones) for number in range(random.integers(2, 6))]
    shape, curtailing = (len(zones), 2 * HOURS), random.random() < 0.3

    def scenario(name):
        load_mw, wind_mw = (random.uniform(0, top, shape) * (random.random(shape) < 0.8) for top in (110, 50))
        return Scenario(name, 0.5, load_mw, wind_mw, wind_mw / 2 if curtailing else None)

    bids = [
        DemandBid(str(random.choice(zones)), int(hour), random.uniform(0, 30), random.uniform(10, 90))
        for hour in random.integers(1, 2 * HOURS + 1, random.integers(0, 4))
    ]
    case = tiny_case(units, np.zeros(shape), zones=zones, lines=lines, hours_per_day=HOURS, cost_segments=3)
    return replace(
        case,
        scenarios=(scenario("x"), scenario("y")),
        demand_bids=tuple(bids),
        penalty_usd_per_mwh=random.choice([500, 1e4, 1e6]),
    )


@pytest.mark.parametrize("seed", range(12))
def test_books_balance_and_every_unit_is_made_whole(seed):
    case = random_case(np.random.default_rng(seed))
    learning = learners(case) if seed % 3 == 0 else None
    run = simulate(
        case, truth="y", real_time=("day", "hourly")[seed % 2], days=3, participants=learning, seed=seed
    )
    assert_books_hold(run)
    commitment = np.hstack([grid(run.commitment, "on", day) for day in (1, 2)])
    assert check_commitment(case, commitment) == []


@pytest.mark.filterwarnings("ignore::sppy_isone.InputWarning")
@pytest.mark.parametrize(("seed", "real_time"), [(0, "hourly"), (1, "day"), (2, "day"), (5, "hourly")])
def test_so_they_do_with_every_kind_of_equipment(seed, real_time):
    case = random_system(seed, days=2, costs_vary_by_scenario=seed % 3 == 2)
    policy = "deterministic" if seed % 4 == 1 else "stochastic"
    run = simulate(
        case, truth="s2", real_time=real_time, policy=policy, look_ahead_h=2 * (seed % 2), gap=0.01
    )
    assert_books_hold(run)
    commitment = np.hstack([grid(run.commitment, "on", day) for day in (1, 2)])
    assert check_commitment(case, commitment) == []
    battery, rows = case.stores[0], run.table("stores").query("name == 'Battery'")
    level_mwh = rows.real_time_stored_mwh.to_numpy()
    gained_mwh = (0.9 * rows.real_time_charge_mw - rows.real_time_discharge_mw / 0.95).to_numpy()
    assert level_mwh[1:] == pytest.approx(
        (1 - battery.loss_per_h) * level_mwh[:-1] + gained_mwh[1:], abs=1e-6
    )
