"""Hour-by-hour dispatch, planned stops and midnight."""

import numpy as np
import pytest

from sppy_isone.casefiles.folder import read_case
from sppy_isone.commitment.settings import Settings
from sppy_isone.market import simulate
from tests.market.support import clear, grid
from tests.support import shared, tiny_case, unit

BOTH_MODES = pytest.mark.parametrize("real_time", ["day", "hourly"])
SLOW = {"ramp_up_mw": 20, "ramp_down_mw": 20, "shutdown_ramp_mw": 20, "p_min_mw": 10}


def hourly_output(case, truth):
    on = np.ones(len(case.generators) * case.hours)
    return clear(case, on, case.scenario(truth), Settings(), hourly=True).schedule


def test_an_hour_does_not_see_later_load():
    units = [unit("slow", ramp_up_mw=20, must_run=True), unit("base", p_max_mw=40, a_usd_per_mwh=10)]
    case = tiny_case(units, [40, 40, 40, 40], [40, 40, 40, 100])
    calm, spike = hourly_output(case, "s1"), hourly_output(case, "s2")
    # Both prepare for the forecast of 70 MW. Foresight would have had 20 and 40 MW in hours 2 and 3.
    assert calm.output_mw[0].tolist() == [0, 0, 10, 0]
    assert spike.output_mw[0].tolist() == [0, 0, 10, 30]
    assert spike.shed_mw.tolist() == [[0, 0, 0, 30]]
    assert calm.price_usd_per_mwh[0, :3].tolist() == spike.price_usd_per_mwh[0, :3].tolist()
    assert spike.price_usd_per_mwh[0, 2:].tolist() == [10, 1000]
    assert grid(simulate(case, truth="s2").dispatch, "real_time_mw")[0].tolist() == [0, 20, 40, 60]


def test_with_a_perfect_forecast_hourly_dispatch_costs_what_the_whole_day_does():
    case = read_case(shared("cases/small2")).expected()
    whole, hourly = (simulate(case, truth="expected", days=1, real_time=mode) for mode in ("day", "hourly"))
    assert hourly.days.loc[0, "total_usd"] == pytest.approx(whole.days.loc[0, "total_usd"])


def test_a_hard_balance_does_not_fail_on_a_forecast():
    case = tiny_case([unit(ramp_up_mw=20, initial_mw=50)], [20, 30, 40], [70, 90, 100], hard_balance=True)
    assert hourly_output(case, "s1").output_mw.tolist() == [[20, 30, 40]]


@pytest.mark.parametrize("hourly", [False, True])
def test_a_slow_unit_reaches_its_planned_stop_though_load_rises(hourly):
    units = [unit("slow", initial_mw=60, **SLOW), unit("fast", a_usd_per_mwh=90)]
    case = tiny_case(units, [60, 40, 20, 0], [150, 150, 150, 0])
    plan = np.array([1, 1, 1, 0, 1, 1, 1, 1.0])
    schedule = clear(case, plan, case.scenario("s2"), Settings(), hourly).schedule
    assert schedule.output_mw.tolist() == [[60, 40, 20, 0], [90, 100, 100, 0]]
    assert schedule.shed_mw.tolist() == [[0, 10, 30, 0]]


@BOTH_MODES
@pytest.mark.parametrize(("truth", "after_midnight_mw"), [("s1", [0, 0, 0]), ("s2", [40, 20, 0])])
def test_a_stop_at_midnight_waits_for_a_unit_that_real_time_raised(real_time, truth, after_midnight_mw):
    units = [unit("slow", initial_mw=20, no_load_usd_per_h=5, **SLOW)]
    case = tiny_case(units, [20, 20, 20, 0, 0, 0], [20, 40, 60, 0, 0, 0], hours_per_day=3)
    run = simulate(case, truth=truth, real_time=real_time)
    assert grid(run.dispatch, "real_time_mw", day=2).tolist() == [after_midnight_mw]


@BOTH_MODES
def test_a_minimum_up_time_runs_on_past_midnight_with_one_start(real_time):
    late = unit(
        min_up_h=6, initial_h=-9, hot_start_usd=70, cold_start_usd=70, no_load_usd_per_h=9, shutdown_usd=9
    )
    run = simulate(
        tiny_case([late], [0] * 4 + [50] * 2 + [0] * 6, hours_per_day=6), truth="s1", real_time=real_time
    )
    assert run.commitment["on"].tolist() == [0] * 4 + [1] * 6 + [0] * 2
    assert run.days[["start_up_usd", "shutdown_usd"]].to_numpy().tolist() == [[70, 0], [0, 9]]


def test_a_minimum_up_time_longer_than_a_day_carries_over():
    long = unit(min_up_h=48, initial_h=-9, no_load_usd_per_h=1)
    run = simulate(tiny_case([long], [0] * 4 + [50] + [0] * 67, hours_per_day=24), truth="s1")
    assert run.commitment["on"].tolist() == [0] * 4 + [1] * 48 + [0] * 20


def test_a_stop_just_before_midnight_allows_no_early_restart():
    units = [unit(p_min_mw=40, min_down_h=3), unit("fast", a_usd_per_mwh=90)]
    run = simulate(tiny_case(units, [50, 50, 0, 50, 50, 50], hours_per_day=3), truth="s1")
    assert run.commitment.query("generator == 'G'")["on"].tolist() == [1, 1, 0, 0, 0, 1]


@pytest.mark.parametrize(("cold_after_h", "start_usd"), [(5, 300), (5.5, 100)])
def test_hours_off_add_up_over_days_to_make_a_start_cold(cold_after_h, start_usd):
    costs = {"hot_start_usd": 100, "cold_start_usd": 300, "cold_after_h": cold_after_h}
    run = simulate(
        tiny_case([unit(p_min_mw=40, **costs)], [50] + [0] * 5 + [50] * 2, hours_per_day=2), truth="s1"
    )
    assert run.days["start_up_usd"].tolist() == [0, 0, 0, start_usd]


@BOTH_MODES
def test_days_beyond_the_case_repeat_its_series_and_carry_the_state(real_time):
    units = [unit("slow", ramp_up_mw=10), unit("fast", a_usd_per_mwh=90)]
    run = simulate(tiny_case(units, [80, 90], hours_per_day=1), truth="s1", days=5, real_time=real_time)
    assert run.days["case_day"].tolist() == [1, 2, 1, 2, 1]
    assert run.dispatch["real_time_mw"].tolist() == [10, 70, 20, 70, 30, 50, 40, 50, 50, 30]
