"""Each day's settlement, its detail in Parquet, and the sums of those."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sppy_isone import History, InputError, Line, ReserveProduct, run_backtest, run_study, simulate
from sppy_isone.system.equipment import KINDS
from tests.backtest.systems import EXACT, backtest, history_case
from tests.histories import LOAD, START, date
from tests.support import tiny_case, unit

pytestmark = pytest.mark.filterwarnings("ignore:.*both charges and discharges")

KEY = ["policy", "date"]
POLICIES = ["stochastic", "deterministic"]


def congested_case(**changes):
    """The cheap unit's zone has no load, and its line carries 60 MW."""
    units = [
        unit("Cheap", "B", a_usd_per_mwh=10.0),
        unit("Near", "A", a_usd_per_mwh=30.0, no_load_usd_per_h=50.0),
    ]
    loads = [[50, 80], [0, 0]], [[70, 90], [0, 0]]
    case = tiny_case(units, *loads, zones=("A", "B"), lines=[Line("BA", "B", "A", 0.1, 60.0)], **changes)
    forecasts, actuals = {LOAD: np.array([55.0, 80.0])}, {LOAD: np.array([58.0, 90.0])}
    return replace(case, history=History.from_series(START, case.zones, forecasts, actuals))


def one_day(case):
    return run_backtest(case, START, 1, policies=["deterministic"], settings=EXACT)


def test_earnings_and_congestion_by_hand():
    result = one_day(congested_case())
    columns = ["energy_mwh", "revenue_usd", "uplift_usd", "cost_usd", "profit_usd"]
    assert result.earnings[columns].to_numpy().tolist() == [[118, 1180, 0, 1180, 0], [30, 900, 50, 950, 0]]
    (line,) = result.congestion.to_dict("records")
    assert (line["line"], line["from_zone"], line["real_time_hours"]) == ("BA", "B", 1)
    assert line["real_time_rent_usd"] == line["day_ahead_rent_usd"] == 60 * (30 - 10)
    with pytest.raises(InputError, match="this backtest has dispatch, prices"):
        result.detail("price")


def test_a_day_is_settled_as_simulate_settles_it():
    case = congested_case()
    truth = replace(case.history.actual, probability=0.5)
    mirrored = replace(truth, name="mirrored", load_mw=2 * case.history.forecast.load_mw - truth.load_mw)
    market = simulate(
        replace(case, scenarios=(truth, mirrored)), truth=truth.name, policy="deterministic", gap=0
    )
    result = one_day(case)
    for name in ("settlement", "dispatch", "prices", "flows"):
        expected = market.table(name).drop(columns="day")
        pd.testing.assert_frame_equal(result.detail(name)[list(expected)], expected, check_dtype=False)


def test_payments_follow_from_the_saved_dispatch_and_prices(tmp_path):
    case = history_case()
    result = backtest(case, days=2, policies=POLICIES, checkpoint=tmp_path)
    dispatch, prices = (pd.read_parquet(tmp_path / "detail" / name) for name in ("dispatch", "prices"))
    assert list(dispatch)[:6] == ["policy", "reserve_mw", "date", "hour", "minute", "generator"]
    zones = {own.name: own.zone for own in (*case.generators, *case.plants, *case.stores)}
    rows = dispatch.assign(zone=dispatch.generator.map(zones)).merge(prices, on=[*KEY, "hour", "zone"])
    rows["day_ahead_usd"] = rows.day_ahead_mw * rows.day_ahead_usd_per_mwh
    rows["real_time_usd"] = (rows.real_time_mw - rows.day_ahead_mw) * rows.real_time_usd_per_mwh
    derived = rows.groupby([*KEY, "generator"])[["day_ahead_usd", "real_time_usd"]].sum()
    paid = result.settlement.set_index([*KEY, "participant"])
    assert len(derived) == 2 * 2 * 6 and derived.real_time_usd.abs().max() > 100
    assert (paid.loc[derived.index, derived.columns] - derived.to_numpy()).abs().max(axis=None) <= 0.01
    assert paid.filter(like="_usd").groupby(KEY).sum().abs().max(axis=None) < 1e-6
    real_costs = result.days.groupby("policy").real_cost_usd.sum()
    assert result.earnings.groupby("policy").cost_usd.sum().tolist() == pytest.approx(
        real_costs.tolist(), abs=0.1
    )


def test_the_detail_has_the_days_that_were_asked_for_and_keeps_the_others(tmp_path):
    def dates_after(days):
        result = backtest(days=days, policies=["perfect"], checkpoint=tmp_path)
        assert not result.summary["days_without_detail"]
        return pd.read_parquet(tmp_path / "detail/flows").date.nunique()

    assert [dates_after(days) for days in (2, 1, 2)] == [2, 1, 2]


def test_one_zone_with_a_reserve_product_has_its_tables(tmp_path):
    product = ReserveProduct(name="Spin", requirement_mw=10, shortfall_usd_per_mwh=50)
    case = tiny_case([unit("iso")], [50, 50], reserve_products=(product,))
    series = {LOAD: np.array([50.0, 95.0])}
    case = replace(case, history=History.from_series(START, case.zones, series, series))
    result = run_backtest(case, START, 1, policies=["perfect"], settings=EXACT, checkpoint=tmp_path)
    assert pd.read_parquet(tmp_path / "detail/flows").empty and result.congestion.empty
    assert result.detail("reserve_products").real_time_usd_per_mwh.tolist() == [0, 50]
    assert result.earnings.revenue_usd.tolist() == [50 * 20 + 95 * 70 + 5 * 50]


def test_every_kind_that_may_hold_reserve_can_be_paid_for_it():
    assert all(kind.participant for kind in KINDS.values() if kind.capacity_column)


def test_a_day_that_cannot_be_settled_keeps_its_cost():
    case = tiny_case([unit(), unit("Small", p_max_mw=20.0, a_usd_per_mwh=50.0)], [50], hard_balance=True)
    case = replace(
        case,
        history=History.from_series(START, case.zones, {LOAD: np.array([130.0])}, {LOAD: np.array([90.0])}),
    )

    def wiser(view):
        (forecast,) = view.forecast.scenarios
        return view.commit(view.forecast.only(replace(forecast, load_mw=forecast.load_mw - 40)))

    result = run_backtest(case, START, 1, policies=[], own_policies={"wiser": wiser}, settings=EXACT)
    assert result.days.total_usd.tolist() == [1800] and result.settlement.empty and result.earnings.empty
    assert list(result.settlement) == list(one_day(congested_case()).settlement)
    assert (
        "could not be settled" in result.summary["cautions"][0]
        and "10 MW short" in result.summary["cautions"][0]
    )


def test_the_three_commands_give_a_day_the_same_costs():
    """The forecast is the one likely scenario, and the actuals are a scenario that has no weight."""
    case = history_case()
    forecast, actuals = case.forecast_for(date(20)), case.actuals_for(date(20))
    truth = replace(actuals.scenarios[0], name="truth", probability=0.0)
    day = replace(forecast, scenarios=(*forecast.scenarios, truth))
    tested = backtest(case, days=1, policies=["deterministic"], reserves_mw=[30], look_ahead_h=0)
    simulated = simulate(day, truth="truth", policy="deterministic", reserve_mw=30, gap=0)
    studied = run_study(day, reserves_mw=[30], gap=0).costs.query("reserve_mw == 30 and truth == 'truth'")
    assert [*simulated.days.total_usd, *studied.total_usd] == pytest.approx([tested.days.total_usd[0]] * 2)
    for column in ("day_ahead_usd", "real_time_usd", "uplift_usd"):
        assert simulated.settlement[column].tolist() == tested.settlement[column].tolist()
