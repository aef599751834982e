"""The best reserve level, against trying every level."""

import json
from dataclasses import replace

import numpy as np
import pytest

from sppy_isone import Settings, compare_plans, write_case
from sppy_isone.comparison.deterministic import DeterministicPlanner
from sppy_isone.operation.reserve import most_reserve_mw
from sppy_isone.report.run.headline import cautions
from sppy_isone.runtime.ranks import Ranks
from tests.enumeration import dispatch_cost, random_case, true_costs
from tests.support import run_cli, tiny_case, unit

pytestmark = pytest.mark.filterwarnings("ignore::sppy_isone.InputWarning")

EXACT = Settings(method="lshaped", gap=0)


def statuses(frame, case):
    return frame["on"].to_numpy().reshape(-1, case.hours)


def peakers(scale=1.0):
    """Each more peaker covers more of the high load, but the third is too large for the low one."""
    sizes = {"base": (0, 100, 0), "a": (0, 12, 100), "b": (0, 19, 230), "c": (58, 70, 900)}
    units = [
        unit(name, p_min_mw=scale * least, p_max_mw=scale * most, no_load_usd_per_h=scale * usd, initial_h=-1)
        for name, (least, most, usd) in sizes.items()
    ]
    return tiny_case(units, *(scale * np.array(mw) for mw in ([50, 55], [90, 95], [128, 120])))


@pytest.mark.parametrize("seed", [2, 5])
def test_no_level_on_a_fine_grid_is_cheaper(seed):
    case = replace(random_case(seed, units=4), hard_balance=False)
    result = compare_plans(case, reserves_mw="best", settings=EXACT)
    best = result.summary["best_reserve"]
    levels = np.unique(np.linspace(0, most_reserve_mw(case), 20).astype(int)).tolist()
    least_usd = np.nanmin(
        [plan.expected_usd for plan in DeterministicPlanner(case, EXACT, Ranks()).plan(levels)]
    )
    assert best["expected_cost"] <= least_usd + 0.01 * abs(least_usd)
    on = statuses(result.commitment(best["reserve_mw"]), case)
    assert best["expected_cost"] == pytest.approx(case.probabilities @ true_costs(case, on))


@pytest.mark.parametrize("scale", [1, 1000])
def test_the_search_fits_the_size_of_the_system(scale):
    result = compare_plans(peakers(scale), reserves_mw="best", settings=EXACT)
    best = result.summary["best_reserve"]
    assert statuses(result.commitment(best["reserve_mw"]), peakers()).sum(axis=1).tolist() == [2, 2, 2, 0]
    assert best["search_complete"] and best["levels_tried"] < 40
    assert [entry["reserve_mw"] for entry in result.summary["deterministic"]] == [0, 2500, 3500, 5000]
    assert result.table["policy"].tolist()[-1] == "best_reserve"


def test_a_plan_holds_the_reserve_that_it_is_said_to():
    case = peakers()
    (plan,) = DeterministicPlanner(case, EXACT, Ranks()).plan([15])
    costs = [
        dispatch_cost(case.expected(), plan.solution.commitment, case.expected().scenarios[0], mw)
        for mw in (15, plan.held_mw, plan.held_mw + 1)
    ]
    assert plan.held_mw == 22 and costs[0] == pytest.approx(costs[1]) and costs[2] > costs[1]


def test_python_searches_only_when_asked():
    result = compare_plans(peakers(), settings=EXACT)
    assert result.summary["best_reserve"] is None
    assert result.table["policy"].tolist() == ["stochastic", *["deterministic"] * 4]


def test_a_saving_is_split_by_cause():
    entry = compare_plans(peakers(), reserves_mw=[0], settings=EXACT).summary["deterministic"][0]
    shed_mwh = (28 + 20) / 3
    assert entry["saving_usd"] == pytest.approx(
        {"fuel": -2 * 330 - 20 * shed_mwh, "starts": 0, "shed_load": 1000 * shed_mwh, "spill": 0, "other": 0}
    )
    assert entry["within_gap"] is False


def test_a_saving_that_is_mostly_spill_is_pointed_out():
    units = [unit("stiff", p_min_mw=50, a_usd_per_mwh=10, initial_h=-1), unit("flexible", a_usd_per_mwh=30)]
    summary = compare_plans(tiny_case(units, [20], [100]), reserves_mw=[0], settings=EXACT).summary
    assert summary["deterministic"][0]["saving_usd"]["spill"] == pytest.approx(1000 * 30 / 2)
    assert "penalty on spilled power" in cautions(summary)[0]


def test_ranks_share_the_search_and_find_the_same(tmp_path):
    write_case(peakers(), tmp_path / "case")
    options = ("--method", "lshaped", "--gap", "0", "--reserves", "best", "--no-report")
    ended = run_cli("run", "--case", tmp_path / "case", *options, "--out", tmp_path / "out", ranks=2)
    assert (ended.returncode, ended.stderr) == (0, "")
    assert "saves nothing" in ended.stdout and "planner's own scenarios" in ended.stdout
    compare_plans(peakers(), reserves_mw="best", settings=EXACT).save(tmp_path / "alone", report=False)
    best = json.loads((tmp_path / "out/summary.json").read_text())["best_reserve"]
    assert best["within_gap"]
    for name in ("reserve_search.csv", "totals.csv", f"deterministic/{best['reserve_mw']}/commitment.csv"):
        assert (tmp_path / "out" / name).read_text() == (tmp_path / "alone" / name).read_text()
