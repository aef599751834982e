"""Markets small enough to work out on paper."""

import numpy as np
import pytest

from sppy_isone.commitment.dispatch import dispatch
from sppy_isone.errors import CheckError, InfeasibleError
from sppy_isone.market import simulate
from sppy_isone.operation.cents import rounded_to_total
from sppy_isone.operation.day_dispatch import DayDispatch
from sppy_isone.operation.settlement import settle
from sppy_isone.system.equipment import DemandBid, Line
from tests.market.support import assert_books_hold, grid, payments, two_zones, with_wind
from tests.support import tiny_case, unit

BOTH_MODES = pytest.mark.parametrize("real_time", ["day", "hourly"])


def triangle(limit_mw, *loads):
    """Equal reactances: two thirds of a transfer takes the direct line."""
    lines = [
        Line("AB", "A", "B", 0.1, 999),
        Line("BC", "B", "C", 0.1, 999),
        Line("AC", "A", "C", 0.1, limit_mw),
    ]
    return tiny_case([unit("a", "A", 300, 20), unit("b", "B", 300, 50)], *loads, zones="ABC", lines=lines)


@BOTH_MODES
def test_two_zones_without_congestion_share_one_price(real_time):
    run = simulate(two_zones(500, [[30], [90]], [[30], [110]]), truth="s2", real_time=real_time)
    assert (
        run.prices[["day_ahead_usd_per_mwh", "real_time_usd_per_mwh"]].to_numpy().tolist() == [[20, 20]] * 2
    )
    assert run.flows[["day_ahead_mw", "real_time_mw"]].to_numpy().tolist() == [[100, 110]]
    assert payments(run) == {"cheap": (2600, 200, 0), "lse:A": (-600, 0, 0), "lse:B": (-2000, -200, 0)}


@BOTH_MODES
def test_two_zones_with_congestion_pay_rent(real_time):
    run = simulate(two_zones(60, [[30], [90]], [[30], [110]]), truth="s2", real_time=real_time)
    assert run.prices["day_ahead_usd_per_mwh"].tolist() == [20, 50]
    assert run.prices["real_time_energy_usd_per_mwh"].tolist() == [20, 20]
    assert run.prices["real_time_congestion_usd_per_mwh"].tolist() == [0, 30]
    assert payments(run) == {
        "cheap": (1800, 0, 0),
        "dear": (2000, 500, 0),
        "lse:A": (-600, 0, 0),
        "lse:B": (-5000, -500, 0),
        "iso": (1800, 0, 0),
    }
    assert run.days.loc[0, ["total_usd", "congestion_rent_usd"]].tolist() == [90 * 20 + 50 * 50, 1800]


def test_congestion_that_appears_in_real_time_earns_rent_on_the_change_in_flow():
    run = simulate(two_zones(60, [[0], [20]], [[0], [80]]), truth="s2")
    assert payments(run) == {
        "cheap": (1000, 200, 0),
        "dear": (0, 1000, 0),
        "lse:B": (-1000, -1500, 0),
        "iso": (0, 10 * 30, 0),
    }


def test_three_zones_without_congestion():
    run = simulate(triangle(999, [[0], [0], [150]]), truth="s1")
    assert run.flows["real_time_mw"].tolist() == [50, 50, 100]
    assert run.prices["real_time_usd_per_mwh"].tolist() == [20, 20, 20]
    assert payments(run) == {"a": (3000, 0, 0), "lse:C": (-3000, 0, 0)}


@pytest.mark.parametrize("options", [{}, {"method": "ef"}, {"method": "ph"}, {"policy": "deterministic"}])
def test_three_zones_with_congestion_price_above_every_offer(options):
    # One more MW in C takes two more from b and one less from a: 2 x 50 - 20.
    run = simulate(triangle(80, [[0], [0], [135]], [[0], [0], [165]]), truth="s2", **options)
    assert run.prices["day_ahead_usd_per_mwh"].tolist() == [20, 50, 80]
    assert run.prices["real_time_usd_per_mwh"].tolist() == [20, 50, 80]
    assert run.flows["day_ahead_mw"].tolist() == [10, 70, 80]
    assert run.flows["real_time_mw"].tolist() == [-5, 85, 80]
    assert payments(run) == {
        "a": (90 * 20, -15 * 20, 0),
        "b": (60 * 50, 30 * 50, 0),
        "lse:C": (-150 * 80, -15 * 80, 0),
        "iso": (7200, 0, 0),
    }


def test_uplift_covers_fixed_costs_and_is_charged_by_energy():
    fixed = {"initial_h": -5, "hot_start_usd": 100, "cold_start_usd": 300, "cold_after_h": 5}
    units = [unit("g", "A", no_load_usd_per_h=100, **fixed)]
    case = tiny_case(units, [[20], [60]], zones="AB", lines=[Line("AB", "A", "B", 0.1, 99)])
    assert payments(simulate(case, truth="s1")) == {
        "g": (1600, 0, 400),
        "lse:A": (-400, 0, -100),
        "lse:B": (-1200, 0, -300),
    }


def test_uplift_is_shared_equally_when_there_is_no_load():
    case = tiny_case([unit(no_load_usd_per_h=100, must_run=True)], [[0], [0], [0]], zones="ABC")
    paid = payments(simulate(case, truth="s1"))
    assert paid.pop("G") == (0, 0, 100)
    assert sorted(usd for _, _, usd in paid.values()) == [-33.34, -33.33, -33.33]


@BOTH_MODES
def test_shed_load_is_shared_by_load_and_not_charged(real_time):
    # 200 MW short in the day-ahead schedule and 400 in real time, which is more than A's load.
    case = two_zones(999, [[100], [300]], [[200], [600]])
    run = simulate(case, truth="s2", real_time=real_time)
    assert run.balance["day_ahead_shed_mw"].tolist() == [50, 150]
    assert run.balance["real_time_shed_mw"].tolist() == [100, 300]
    assert payments(run) == {
        "cheap": (200_000, 0, 0),
        "dear": (200_000, 0, 0),
        "lse:A": (-100_000, 0, 0),
        "lse:B": (-300_000, 0, 0),
    }
    assert run.days.loc[0, ["penalty_usd", "shed_mwh"]].tolist() == [400_000, 400]


def test_shedding_stays_behind_a_full_line():
    run = simulate(two_zones(50, [[100], [300]]), truth="s1")
    assert run.balance["real_time_shed_mw"].tolist() == [0, 50]
    assert payments(run)["iso"] == (50 * 980, 0, 0)


def test_a_surplus_is_taken_off_the_wind_that_caused_it():
    run = simulate(with_wind(two_zones(999, [[40], [0]]), [[0], [100]]), truth="s1")
    assert run.balance["real_time_spilled_wind_mw"].tolist() == [0, 60]
    assert payments(run) == {"wind:B": (-40_000, 0, 0), "lse:A": (40_000, 0, 0)}


def test_a_surplus_beyond_the_wind_is_still_the_winds():
    case = with_wind(tiny_case([unit(p_min_mw=50, must_run=True)], [20]), [10])
    run = simulate(case, truth="s1")
    assert run.balance.loc[0, ["real_time_surplus_mw", "real_time_spilled_wind_mw"]].tolist() == [40, 10]
    assert payments(run) == {
        "G": (-50_000, 0, 51_000),
        "wind:A": (30_000, 0, 0),
        "lse:A": (20_000, 0, -51_000),
    }


@BOTH_MODES
def test_curtailed_wind_costs_nothing_and_is_not_paid(real_time):
    case = with_wind(tiny_case([unit()], [50], [50]), [0], [80], curtailable=True)
    run = simulate(case, truth="s2", real_time=real_time)
    assert run.balance.loc[0, ["real_time_curtailed_mw", "real_time_spilled_wind_mw"]].tolist() == [30, 30]
    assert run.days.loc[0, "total_usd"] == 0
    assert payments(run) == {"G": (200, 0, 0), "wind:A": (800, 0, 0), "lse:A": (-1000, 0, 0)}


@BOTH_MODES
def test_a_demand_bid_can_set_the_price(real_time):
    bids = (DemandBid("A", 1, 30, 60), DemandBid("A", 1, 40, 35), DemandBid("A", 1, 40, 10))
    run = simulate(tiny_case([unit()], [50], demand_bids=bids), truth="s1", real_time=real_time)
    assert payments(run) == {"G": (3500, 0, 0), "lse:A": (-3500, 0, 0)}
    assert run.earnings["worth_usd"].tolist() == [0, 0, 30 * 60 + 20 * 35]
    assert run.days.loc[0, "total_usd"] == 2000


def test_a_penalty_of_a_million_balances_to_the_cent():
    case = two_zones(
        33.3, [[10.1, 700.7], [433.3, 0.7]], [[3.3, 1.1], [-77.7, 901.3]], penalty_usd_per_mwh=1e6
    )
    run = simulate(case, truth="s2")
    assert np.abs(grid(run.prices, "real_time_usd_per_mwh")).max() == 1e6
    assert_books_hold(run)


@pytest.mark.parametrize(
    ("real_time", "cause"), [("day", "hour 2 is 40 MW short"), ("hourly", "hour 2 has no feasible dispatch")]
)
def test_a_hard_balance_that_cannot_hold_is_explained(real_time, cause):
    case = tiny_case([unit()], [50, 20], [50, 140], hard_balance=True)
    with pytest.raises(InfeasibleError, match=f"day 1: real-time market in scenario 's2': .*{cause}"):
        simulate(case, truth="s2", policy="deterministic", real_time=real_time)


def test_a_reserve_that_no_commitment_meets_is_explained():
    with pytest.raises(InfeasibleError, match="day 2: no commitment meets a reserve of 40 MW"):
        simulate(
            tiny_case([unit()], [50, 70], hours_per_day=1), truth="s1", policy="deterministic", reserve_mw=40
        )


def test_books_that_do_not_balance_are_refused():
    case = two_zones(60, [[30], [90]])
    cleared = DayDispatch(case, case.scenarios[0], dispatch(case, np.ones(2), case.scenarios[0]))
    cleared.schedule.flow_mw[0, 0] += 1
    with pytest.raises(CheckError, match=r"day-ahead payments and congestion rent sum to \$30\.00"):
        settle(cleared, cleared)


def test_rounding_keeps_the_total_and_leaves_out_those_who_did_not_trade():
    assert rounded_to_total(np.array([0.0, 0.014, 0.013, 0.013, -0.04]), 0).tolist() == [0, 2, 1, 1, -4]
