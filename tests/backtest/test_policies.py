"""What each policy may know, and what its days cost."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sppy_isone import (
    History,
    InputError,
    InputWarning,
    ReserveProduct,
    Store,
    compare_plans,
    make_scenarios,
    run_backtest,
)
from tests.backtest.systems import EXACT, backtest, history_case
from tests.histories import HOURS, LOAD, START, date, made_up_series
from tests.support import tiny_case, unit

pytestmark = pytest.mark.filterwarnings("ignore:.*both charges and discharges")


def one_zone(units, forecast, actual, hours=2, **changes):
    case = tiny_case(units, forecast[:hours], **changes)
    forecasts, actuals = ({LOAD: np.array(mw, dtype=float)} for mw in (forecast, actual))
    return replace(case, history=History.from_series(START, case.zones, forecasts, actuals))


def days_of(case, policy="deterministic", **options):
    days = case.history.hours // case.hours_per_day
    return run_backtest(case, START, days, policies=[policy], settings=EXACT, **options).days


@pytest.mark.parametrize("real_time", ["day", "hourly"])
def test_later_actuals_change_no_plan_up_to_their_first_date(real_time):
    forecasts, actuals = made_up_series()
    changed = actuals | {LOAD: actuals[LOAD] + 70 * (np.arange(30 * HOURS) >= 22 * HOURS)}
    before, after = (
        backtest(history_case((forecasts, own)), first=21, days=2, count=3, real_time=real_time)
        for own in (actuals, changed)
    )

    def same(table, columns, policies, last):
        one, other = (
            frame.loc[frame.policy.isin(policies) & (frame.date <= str(date(last))), columns]
            for frame in (getattr(before, table), getattr(after, table))
        )
        return len(one) > 0 and one.equals(other)

    blind = ["stochastic", "deterministic"]
    assert same("commitments", "on", blind, 22) and same("days", "day_ahead_usd", blind, 22)
    assert same("days", ["total_usd", "stored_gain_mwh"], blind, 21)
    assert not same("days", "total_usd", blind, 22)
    assert not same("commitments", "on", ["perfect"], 22)


def test_costs_by_hand():
    units = [unit("Cheap", a_usd_per_mwh=10), unit("Dear", no_load_usd_per_h=50.0, initial_h=-3)]
    case = one_zone(units, [80, 80, 80, 120], [90, 130, 80, 110])
    planned, perfect = days_of(case), days_of(case, "perfect")
    assert planned.day_ahead_usd.tolist() == pytest.approx([1600, 1800 + 400 + 50])
    assert planned.total_usd.tolist() == pytest.approx([1900 + 30 * 1000, 1800 + 200 + 50])
    assert planned.penalty_usd.tolist() == pytest.approx([30_000, 0])
    assert planned.shed_mwh.tolist() == pytest.approx([30, 0])
    assert planned.real_time_usd_per_mwh.tolist() == pytest.approx([505, 15])
    assert perfect.total_usd.tolist() == pytest.approx([1900 + 600 + 50, 2050])
    assert perfect.day_ahead_usd.tolist() == pytest.approx(perfect.total_usd.tolist())


def test_the_stochastic_plan_costs_what_run_finds_for_the_same_scenarios():
    scenarios = make_scenarios(history_case(), date(20), count=4)
    objective = compare_plans(scenarios, reserves_mw=[], settings=EXACT).summary["objective"]
    days = backtest(days=1, policies=["stochastic"], look_ahead_h=0).days
    assert days.day_ahead_usd.tolist() == pytest.approx([objective])


def test_look_ahead_keeps_a_slow_unit_on_and_the_state_carries_without_it():
    slow = unit("Slow", a_usd_per_mwh=10, no_load_usd_per_h=5.0, min_down_h=3)
    case = one_zone([slow], [50, 0, 50, 50], [50, 0, 50, 50])
    assert days_of(case).shed_mwh.tolist() == [0, 0]
    blind = run_backtest(case, START, 2, policies=["deterministic"], look_ahead_h=0, settings=EXACT)
    assert blind.days.shed_mwh.tolist() == [0, 100]
    assert any("could hold the whole reserve on 2021-03-02" in line for line in blind.summary["cautions"])


@pytest.mark.parametrize(
    "reserve",
    [
        {"spinning_reserve_mw": (20.0, 20.0)},
        {"reserve_products": (ReserveProduct(name="Spin", requirement_mw=20.0),)},
    ],
)
def test_real_time_spends_reserve_before_it_sheds_load(reserve):
    assert days_of(one_zone([unit()], [70, 70], [95, 100], **reserve)).shed_mwh.tolist() == [0]


@pytest.mark.parametrize("real_time", ["day", "hourly"])
def test_real_time_starts_a_fast_unit_that_no_plan_names(real_time):
    units = [unit("Fast", no_load_usd_per_h=50.0, initial_h=-3, fast_start=True), unit(a_usd_per_mwh=10)]
    case = one_zone(units, [80, 80], [80, 130])
    result = run_backtest(case, START, 1, policies=["deterministic"], real_time=real_time, settings=EXACT)
    assert result.days.total_usd.tolist() == pytest.approx([1800 + 600 + 50])
    assert set(result.commitments.generator) == {"G"}


def test_added_reserve_commits_more():
    units = [unit("Cheap"), unit("Dear", no_load_usd_per_h=50.0, initial_h=-3)]
    days = days_of(one_zone(units, [80, 80], [80, 130]), reserves_mw=[40, 0])
    assert days[["reserve_mw", "shed_mwh", "no_load_usd"]].values.tolist() == [[0, 30, 0], [40, 0, 100]]


def test_emptying_a_store_is_no_saving():
    sizes = {"max_charge_mw": 0, "max_discharge_mw": 10, "max_mwh": 50, "initial_mwh": 50}
    lake = Store(name="Lake", zone="A", discharge_efficiency=0.5, end="free", **sizes)
    (day,) = days_of(one_zone([unit()], [50, 50], [50, 50], stores=(lake,))).itertuples()
    assert (day.total_usd, day.stored_gain_mwh, day.net_usd) == pytest.approx((1600, -40, 2000))


def test_a_cyclic_store_that_chooses_its_level_gains_nothing_over_its_cycle():
    sizes = {"max_charge_mw": 20, "max_discharge_mw": 20, "max_mwh": 50, "loss_per_h": 0.1}
    store = Store(name="Battery", zone="A", end="cyclic", **sizes)
    (day,) = days_of(one_zone([unit()], [110, 50], [110, 50], stores=(store,))).itertuples()
    assert (day.shed_mwh, day.stored_gain_mwh) == pytest.approx((0, 0), abs=1e-6)


def test_generation_meets_load_up_to_the_last_day_of_the_data():
    result = backtest(first=28, days=2, look_ahead_h=12)
    days = result.days.set_index(["policy", "date"])
    generated = result.generation.groupby(["policy", "date"]).real_time_mwh.sum()
    served = days.load_mwh - days.shed_mwh + days.surplus_mwh
    pd.testing.assert_series_equal(generated, served, check_names=False, check_like=True)
    assert len(result.commitments) == 3 * 2 * 3 * HOURS and len(result.prices) == 3 * 2 * HOURS


def test_days_without_actuals_are_named():
    with pytest.warns(InputWarning, match="no actuals for 2021-03-02"):
        days_of(one_zone([unit()], [50] * 4, [60, 60, np.nan, np.nan]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"first": 28, "days": 3}, "ends on 2021-03-30, so it has 2 day"),
        ({"first": 40}, "does not have 2021-04-10"),
        ({"first": 5}, "stochastic policy cannot begin on 2021-03-06: .* at least 14 days"),
        ({"days": 0}, "days is 0"),
        ({"policies": ["stocastic"]}, "did you mean 'stochastic'"),
        ({"policies": ["deterministic"], "reserves_mw": []}, "nothing to run"),
        ({"reserves_mw": [-1]}, "whole number of MW"),
        ({"reserves_mw": [5000]}, "no commitment meets a reserve of 5000 MW"),
        ({"look_ahead_h": -1}, "look_ahead_h is -1"),
        ({"real_time": "weekly"}, "choose from day, hourly"),
        ({"case": tiny_case([unit()], [50])}, "has no history"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        backtest(**options)
