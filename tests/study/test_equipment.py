"""Studies of systems with stores, plants and reserve products."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from sppy_isone import InputError, InputWarning, Plant, ReserveProduct, Store, simulate, write_case
from sppy_isone.cli.main import main
from sppy_isone.operation import planner
from sppy_isone.study.api import run_study
from tests.equipment.random_systems import random_system
from tests.support import tiny_case, unit

UNITS = (unit("cheap", "A", 100, 20), unit("dear", "A", 100, 50))
SUN = ("plants", "sun", "p_max_mw")


def store(**changes):
    fields = {"max_charge_mw": 20, "max_discharge_mw": 20, "max_mwh": 40, "initial_mwh": 0} | changes
    return Store(name="store", zone="A", **fields)


def sunny(name, **sun_mw):
    """No unit, 50 MW of load for an hour, and imports at $60 for what the sun does not give."""
    plants = (
        Plant(name="sun", zone="A", p_max_mw=100),
        Plant(name="import", zone="A", p_max_mw=100, usd_per_mwh=60),
    )
    case = tiny_case([], *[[50]] * len(sun_mw), plants=plants, name=name)
    pairs = zip(case.scenarios, sun_mw.items(), strict=True)
    scenarios = (replace(s, name=own, hourly={SUN: np.array([mw], float)}) for s, (own, mw) in pairs)
    return replace(case, scenarios=tuple(scenarios))


def test_each_truths_charge_carries_across_midnight_and_through_a_checkpoint(tmp_path):
    """The units end day 1 alike under both truths, so only the store tells their second days apart."""
    case = tiny_case(UNITS, [-20, 120], [-5, 120], hours_per_day=1, stores=(store(),))
    options = {"reserves_mw": [0], "gap": 0, "checkpoint": tmp_path / "saved.jsonl"}
    whole = run_study(case, **options)
    assert whole.costs.total_usd.tolist() == approx([0, 2000, 0, 2000 + 15 * 50] * 2)
    header, *steps = options["checkpoint"].read_text().splitlines(keepends=True)
    options["checkpoint"].write_text("".join([header, *(s for s in steps if json.loads(s)[1]["day"] == 1)]))
    pd.testing.assert_frame_equal(run_study(case, **options).costs, whole.costs)


def test_no_bound_passes_between_states_that_differ_in_a_store_alone(monkeypatch):
    """A reserve starts a unit an hour sooner on day 1, and its least output goes into the store."""
    bounds, commit = [], planner.commit_with_reserve

    def spy(day, reserve_mw, settings, **options):
        bounds.append((day.stores[0].initial_mwh, options["known_bound"]))
        return commit(day, reserve_mw, settings, **options)

    monkeypatch.setattr(planner, "commit_with_reserve", spy)
    units = [unit("base", p_min_mw=10, no_load_usd_per_h=1, initial_h=-9), unit("peak", a_usd_per_mwh=50)]
    hourly = {
        ("generators", "base", "forced_status"): np.array([np.nan, 1, 0, 1, 1, 1]),
        ("generators", "peak", "forced_status"): np.array([0, 1, 1, 1, 1, 1.0]),
    }
    battery = store(discharge_usd_per_mwh=1, max_discharge_mw=5)
    case = tiny_case(units, [0, 0, 0, 50, 50, 50], hours_per_day=3, stores=(battery,), hourly=hourly)
    run_study(case, reserves_mw=[0, 50], gap=0)
    assert [pair for pair in bounds if pair[0] > 0] == [(10, -np.inf), (20, -np.inf)]


@pytest.mark.parametrize(("ahead_h", "usd"), [(0, [600, 3000]), (1, [1000, 2000])])
def test_a_look_ahead_keeps_a_store_for_tomorrow(ahead_h, usd):
    lake = store(initial_mwh=20, max_charge_mw=0, end="free")
    case = tiny_case(UNITS, [50, 120], hours_per_day=1, stores=(lake,))
    result = run_study(case, reserves_mw=[0], gap=0, look_ahead_h=ahead_h)
    assert result.costs.total_usd.tolist() == approx(usd * 2)
    assert set(result.commitments.hour) == {1}
    row = result.information.iloc[0]
    assert (row.stochastic_usd, row.evpi_low_usd, row.evpi_high_usd, row.vss_high_usd) == approx(
        (600, 0, 0, 0)
    )


def test_bounds_are_of_the_problem_in_which_reserve_may_be_spent():
    """A plan must shed 15 MW to hold the reserve. Real time spends it, at half the penalty."""
    case = tiny_case([unit()], [95], reserve_products=(ReserveProduct(name="spin", requirement_mw=20),))
    pool = replace(case, scenarios=(replace(case.scenarios[0], name="other"),))
    result = run_study(case, reserves_mw=[], gap=0, pools=pool, hold_out="unseen", gap_batches=2)
    row = result.information.iloc[0]
    assert result.solves.objective[0] == approx(80 * 20 + 15 * 1000)
    assert (row.stochastic_usd, row.perfect_information_usd) == approx((95 * 20 + 15 * 500,) * 2)
    assert result.optimality_gap.gap_usd[0] == approx(0, abs=1e-6)


def test_a_pools_plants_are_reduced_and_scored_as_its_scenarios_say():
    pool = sunny("pool", dark=0, dim=10, bright=80)
    result = run_study(sunny("case", dark=0), pools=pool, hold_out="unseen", keep=[1], reserves_mw=[0])
    costs = result.held_out_costs.query("policy == 'stochastic'")
    assert costs[["truth", "total_usd", "curtailed_plant_mwh"]].values.tolist() == [["bright", 0, 30]]
    assert result.scenarios_kept.planned_usd[0] == approx(40 * 60)


def test_a_pool_must_fit_the_cases_equipment():
    case, options = sunny("case", dark=0), {"hold_out": "unseen", "reserves_mw": []}
    with pytest.raises(InputError, match="their scenarios named 'dark' differ"):
        run_study(case, pools=sunny("pool", dark=5, dim=10), **options)
    smaller = replace(case, plants=(replace(case.plants[0], p_max_mw=20), case.plants[1]))
    with pytest.raises(InputError, match=r"pool 'pool' does not go with case 'case'.*sun"):
        run_study(smaller, pools=sunny("pool", bright=80), **options)
    with pytest.warns(InputWarning, match="p_max_mw of 'sun' varies by scenario in case 'case' but not"):
        run_study(case, pools=tiny_case(UNITS, [50], name="pool"), **options)


@pytest.mark.filterwarnings("ignore::sppy_isone.InputWarning")
def test_the_command_studies_every_kind_and_agrees_with_simulate(tmp_path, blank_pictures):
    pool = random_system(1, days=2, scenarios=4)
    case = replace(
        pool, name="mixed", scenarios=tuple(replace(s, probability=0.5) for s in pool.scenarios[:2])
    )
    write_case(case, tmp_path / "case")
    write_case(pool, tmp_path / "pool")
    options = "--reserves 0 --gap 0 --look-ahead 2 --hold-out unseen --keep 1 --frontier-weights 0,0.5"
    folders = [f"--{name}={tmp_path / name}" for name in ("case", "pool", "out")]
    assert main(["study", *folders, *options.split(), "--gap-batches=2", "--gap-batch-size=2"]) == 0
    costs = pd.read_csv(tmp_path / "out/costs.csv").query("policy == 'stochastic' and truth == 's2'")
    days = simulate(case, truth="s2", gap=0, look_ahead_h=2).days
    for column in ("total_usd", "curtailed_plant_mwh"):
        assert costs[column].tolist() == approx(days[column].tolist())
    row = pd.read_csv(tmp_path / "out/information.csv").iloc[0]
    assert min(row.evpi_low_usd, row.vss_low_usd) >= -1e-4
    assert pd.read_csv(tmp_path / "out/optimality_gap.csv").gap_usd[0] >= -1e-4
    assert "a look-ahead of 2 h" in (tmp_path / "out/report.html").read_text()
