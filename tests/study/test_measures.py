"""Signs, spilled wind, a creator's own decisions and costs, and what the headline covers."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from sppy_isone import DemandBid, Line, Settings, compare_plans, run_study, simulate, write_case
from sppy_isone.cli.main import main
from sppy_isone.operation.simulator import Simulator
from sppy_isone.study.statistics import Sample
from tests.release.program import STORED, full_case, plain_case
from tests.study.dated import case_of, dated_pool, scenario
from tests.support import tiny_case, unit

pytestmark = pytest.mark.usefixtures("blank_pictures")

EXACT = Settings(method="lshaped", gap=0)


def study(case, folder, *options):
    write_case(case, folder / "case")
    arguments = "study", "--case", folder / "case", "--gap", 0, "--out", folder / "out", *options
    assert main(list(map(str, arguments))) == 0
    return folder / "out"


def test_a_saving_keeps_its_sign_when_bids_make_costs_negative():
    starts = {"hot_start_usd": 100, "cold_start_usd": 100, "initial_h": -4}
    peak = unit("peak", "A", 80, 40, p_min_mw=10, no_load_usd_per_h=100, **starts)
    bids = tuple(DemandBid("A", hour, 30, 300) for hour in (1, 2, 3))
    case = tiny_case(
        [unit(p_min_mw=20, no_load_usd_per_h=50), peak], [10, 30, 20], [20, 130, 30], demand_bids=bids
    )
    usual, high = case.scenarios
    case = replace(case, scenarios=(replace(usual, probability=0.8), replace(high, probability=0.2)))
    (plan,) = compare_plans(case, reserves_mw=[0], settings=EXACT).summary["deterministic"]
    assert plan["expected_cost"] < 0 and plan["saving_percent"] == approx(44.02, abs=0.005)
    row = run_study(case, reserves_mw=[0], gap=0).information.iloc[0]
    for name in ("vss", "evpi", "over_best_reserve"):
        assert row[f"{name}_percent"] == approx(-100 * row[f"{name}_usd"] / row.stochastic_usd)
        assert row[f"{name}_percent"] > 0


def test_every_percentage_keeps_its_sign_when_a_subsidy_makes_costs_negative():
    def tables(subsidy_usd):
        pool = dated_pool()
        base, spare = pool.generators
        pool = replace(pool, generators=(replace(base, no_load_usd_per_h=-subsidy_usd, must_run=True), spare))
        options = {"keep": [1, 4], "gap_batches": 3, "gap_batch_size": 2, "block_days": 2}
        return run_study(case_of(pool, 0, 7), pools=pool, reserves_mw=[0], gap=0, **options)

    paid, subsidised = tables(0), tables(1e6)
    assert subsidised.costs.total_usd.max() < 0
    for name, columns in {
        "savings": ["all_days_saving_percent"],
        "held_out_savings": ["all_days_saving_percent"],
        "information": ["vss_percent", "evpi_percent", "over_best_reserve_percent"],
        "scenarios_kept": ["excess_percent"],
        "optimality_gap": ["gap_percent", "gap_high_percent"],
    }.items():
        signs = [np.sign(getattr(result, name)[columns].round(9)) for result in (paid, subsidised)]
        pd.testing.assert_frame_equal(*signs)
    totals = subsidised.costs.pivot(index="truth", columns="policy", values="total_usd")
    by_hand = 100 * ((totals.deterministic - totals.stochastic) / -totals.deterministic).mean()
    assert subsidised.savings.expected_saving_percent[0] == approx(by_hand) and by_hand > 0


def test_a_ratio_and_its_interval_ignore_the_sign_of_the_cost():
    sample = Sample([scenario(str(number), 0.25) for number in range(4)])
    saved, costs = [1, 3, 2, 6], np.array([10, 20, -5, 40])
    assert sample.estimate(saved, per=-costs) == approx(sample.estimate(saved, per=costs))
    assert sample.estimate(saved, per=-costs).value == approx(12 / 65)


def surplus_case(zones):
    """A unit that cannot go below 50 MW, load in one zone, and wind in the other, half of it curtailable."""
    load, wind = np.array([[60.0, 20.0, 90.0], [0, 0, 0]]), np.array([[0, 0, 0], [40.0, 10.0, 10.0]])
    order = [["Town", "Hill"].index(zone) for zone in zones]
    units, lines = [unit("G", "Town", p_min_mw=50, must_run=True)], [Line("L", "Town", "Hill", 0.1, 500)]
    case = tiny_case(units, load, zones=zones, lines=lines)
    only = replace(
        case.scenarios[0], load_mw=load[order], wind_mw=wind[order], curtailable_mw=wind[order] / 2
    )
    return replace(case, scenarios=(only,))


@pytest.mark.parametrize("zones", [("Town", "Hill"), ("Hill", "Town")])
def test_spilled_wind_is_that_of_simulate(zones):
    case = surplus_case(zones)
    (costs,) = run_study(case, reserves_mw=[], gap=0).costs.itertuples()
    (day,) = simulate(case, truth="s1").days.itertuples()
    assert (costs.spilled_mwh, costs.surplus_mwh) == approx((day.spilled_wind_mwh, day.surplus_mwh))
    assert (costs.spilled_mwh, costs.surplus_mwh) == approx((30 + 10, 10 + 35))


@pytest.mark.usefixtures("reserve_held_in_real_time")
def test_steps_saved_by_the_release_get_todays_spilled_wind(tmp_path, monkeypatch):
    fresh = run_study(full_case(), reserves_mw=[0, 30, 60], gap=0).costs
    assert (fresh.spilled_mwh > fresh.surplus_mwh).any()
    path = shutil.copy(STORED / "results/study/checkpoint.jsonl", tmp_path)
    monkeypatch.delattr(Simulator, "plan")
    for _ in ("converted", "read back"):
        resumed = run_study(STORED / "cases/full", reserves_mw=[0, 30, 60], gap=0.0, checkpoint=path)
        pd.testing.assert_frame_equal(resumed.costs, fresh)


@pytest.mark.parametrize("method", ["lshaped", "ef"])
def test_a_creators_first_stage_decisions_and_costs_reach_real_time(method, tmp_path):
    options = "--creator", STORED / "inputs/imports.py", "--method", method, "--reserves", "0,60", "--days", 1
    out = study(plain_case(), tmp_path, *options)
    (values,) = json.loads((out / "summary.json").read_text())["information"]
    # What `run` gives for this creator.
    assert (values["stochastic_usd"], values["expected_value_plan_usd"]) == approx((21142.4375, 30082.35))
    steps = [json.loads(line)[1] for line in (out / "checkpoint.jsonl").read_text().splitlines()[1:]]
    bought = [(sum(step["plan"]["other_decisions"]), o) for step in steps for o in step["outcomes"]]
    assert max(mwh for mwh, _ in bought) > 0
    assert [outcome["totals"]["usd"]["other_usd"] for _, outcome in bought] == approx(
        [45 * mwh for mwh, _ in bought], abs=1e-4
    )


def test_the_headline_says_what_it_covers_and_the_whole_period_is_printed(tmp_path, capsys):
    spare = unit("spare", a_usd_per_mwh=50.0, no_load_usd_per_h=500.0, initial_h=-5)
    case = tiny_case([unit(), spare], [50] * 7, [50, 130, *[50] * 5], hours_per_day=1)
    out = study(case, tmp_path, "--reserves", "0,500,1000")
    printed, row = capsys.readouterr().out, pd.read_csv(out / "savings.csv").iloc[0]
    day_2, week = printed.index("commitment, on day 2 of 7"), printed.index("commitment, on all 7 days")
    assert f"{row.expected_saving_percent:.2f}%" in printed[day_2:week]
    assert row.all_days_saving_percent == approx(100 * 13750 / 22500)
    assert "61.11%" in printed[week : printed.index("findings")]
    findings = pd.read_csv(out / "findings.csv")
    assert set(findings.covers) == {"day 2 of 7", "all 7 days"}
    assert set(findings.verdict) == {"undecided"} and "2 of the 3 reserve levels" in printed
    page = (out / "report.html").read_text()
    assert page.index("61.11% over all 7 days") < page.index("judged on day 2 of 7")


def test_cases_of_different_lengths_are_each_named():
    cases = [tiny_case([unit()], [5] * days, hours_per_day=1, name=f"c{days}") for days in (1, 3)]
    covers = run_study(cases, reserves_mw=[0]).findings.covers
    assert covers[0] == "day 1, the only day run for c1; day 2 of 3 for c3"
