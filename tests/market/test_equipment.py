"""Markets with stores, plants, reserve products, links and secure networks, with the answers written out."""

from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest
from pytest import approx

from sppy_isone import Interface, Line, Link, Plant, ReserveProduct, Store
from sppy_isone.market import simulate
from sppy_isone.system.equipment import SlackLimit
from tests.market.support import assert_books_hold, grid, payments
from tests.support import tiny_case, unit

pytestmark = pytest.mark.parametrize("real_time", ["day", "hourly"])
CHEAP_AND_DEAR = (unit("cheap", "A", 100, 20), unit("dear", "A", 100, 50))
APART = (unit("cheap", "A", 200, 20), unit("dear", "B", 200, 50))


def settled(case, real_time, truth="s1", **options):
    run = simulate(case, truth=truth, real_time=real_time, gap=0, **options)
    assert_books_hold(run)
    return run


def battery(**changes):
    fields = {"max_charge_mw": 20, "max_discharge_mw": 20, "max_mwh": 40, "initial_mwh": 0} | changes
    return Store(name="store", zone="A", **fields)


def with_values(case, key, *series):
    pairs = zip(case.scenarios, series, strict=True)
    return replace(case, scenarios=tuple(replace(s, hourly={key: np.array(v, float)}) for s, v in pairs))


def levels(run):
    return run.table("stores")["real_time_stored_mwh"].tolist()


def prices(run, market="day_ahead"):
    return grid(run.prices, f"{market}_usd_per_mwh")


def test_a_battery_buys_cheap_and_sells_dear(real_time):
    store = battery(charge_efficiency=0.9, discharge_usd_per_mwh=1)
    run = settled(tiny_case(CHEAP_AND_DEAR, [50, 150], stores=(store,)), real_time)
    assert grid(run.dispatch, "real_time_mw") == approx(np.array([[70, 100], [0, 32], [-20, 18]]))
    assert payments(run) == {
        "cheap": (70 * 20 + 100 * 50, 0, 0),
        "dear": (32 * 50, 0, 0),
        "store": (18 * 50 - 20 * 20, 0, 0),
        "lse:A": (-50 * 20 - 150 * 50, 0, 0),
    }
    assert run.earnings.set_index("participant").net_earnings_usd["store"] == 500 - 18
    assert run.days.total_usd[0] == approx(170 * 20 + 32 * 50 + 18)


def test_reserve_is_paid_its_lost_margin_and_charged_to_load(real_time):
    """Only the cheap unit may hold it, and each MW held is a MW at $50 in place of $20."""
    spin = ReserveProduct(name="spin", requirement_mw=10, eligible=("cheap",))
    line = Line("AB", "A", "B", 0.1, inf)
    case = tiny_case(CHEAP_AND_DEAR, [[90], [30]], zones="AB", lines=[line], reserve_products=(spin,))
    run = settled(case, real_time)
    assert run.table("reserve_products").day_ahead_usd_per_mwh[0] == approx(30)
    assert payments(run) == {
        "cheap": (90 * 50 + 10 * 30, 0, 0),
        "dear": (30 * 50, 0, 0),
        "lse:A": (-90 * 50 - 225, 0, 0),
        "lse:B": (-30 * 50 - 75, 0, 0),
    }


def test_real_time_spends_reserve_before_it_sheds_load(real_time):
    spin = ReserveProduct(name="spin", requirement_mw=20)
    case = tiny_case([unit()], [55], [95], reserve_products=(spin,))
    run = settled(case, real_time, "s2", policy="deterministic")
    assert (run.days.shed_mwh[0], run.days.penalty_usd[0]) == approx((0, 15 * 500))
    assert prices(run, "real_time") == approx(520)
    # The unit sells 20 MW more, and buys back the 15 MW of reserve that it no longer holds.
    assert payments(run) == {"G": (1500, 20 * 520 - 15 * 500, 0), "lse:A": (-1500, -2900, 0)}


def test_a_links_rent_is_net_of_its_losses(real_time):
    link = Link(name="dc", from_zone="A", to_zone="B", min_mw=0, max_mw=50, efficiency=0.9, usd_per_mwh=2)
    run = settled(tiny_case(APART, [[0], [100]], zones="AB", links=(link,)), real_time)
    assert payments(run) == {
        "cheap": (1000, 0, 0),
        "dear": (55 * 50, 0, 0),
        "lse:B": (-5000, 0, 0),
        "iso": (45 * 50 - 50 * 20, 0, 0),
    }
    assert run.days.total_usd[0] == approx(1000 + 2750 + 50 * 2)


@pytest.mark.parametrize("limit", ["outage", "interface"])
def test_a_limit_on_two_lines_together_parts_the_prices(real_time, limit):
    lines = [Line(name, "A", "B", 0.1, 60, contingency=limit == "outage") for name in ("one", "two")]
    interfaces = (Interface(name="both", lines=("one", "two"), max_mw=60),) * (limit == "interface")
    run = settled(tiny_case(APART, [[0], [100]], zones="AB", lines=lines, interfaces=interfaces), real_time)
    assert grid(run.flows, "real_time_mw") == approx(30)
    for market in ("day_ahead", "real_time"):
        assert prices(run, market).ravel() == approx([20, 50])
    assert payments(run)["iso"] == (60 * 30, 0, 0)


def test_costs_by_hour_and_an_outage_across_midnight(real_time):
    cheap = unit("cheap", p_min_mw=10, min_up_h=24, min_down_h=3, hot_start_usd=70, cold_start_usd=70)
    hourly = {
        ("generators", "cheap", "in_service"): np.array([1, 1, 0, 0, 1, 1.0]),
        ("generators", "cheap", "cost_factor"): np.array([nan, 1.5, nan, nan, nan, 2]),
    }
    run = settled(tiny_case([cheap, CHEAP_AND_DEAR[1]], [50] * 6, hours_per_day=3, hourly=hourly), real_time)
    assert run.commitment.query("generator == 'cheap'").on.tolist() == [1, 1, 0, 0, 0, 1]
    assert run.prices.real_time_usd_per_mwh.tolist() == approx([20, 30, 50, 50, 50, 40])
    assert run.days.total_usd.tolist() == approx([50 * 100, 50 * 140 + 70])
    assert payments(run, day=2)["cheap"] == (2000, 0, 70)


def test_costs_that_differ_by_scenario(real_time):
    case = tiny_case(CHEAP_AND_DEAR, [50, 50], [50, 50])
    run = settled(with_values(case, ("generators", "cheap", "cost_factor"), [1, 1], [2, 3]), real_time, "s2")
    assert prices(run).ravel() == approx([30, 40])
    assert prices(run, "real_time").ravel() == approx([40, 50])
    assert run.days.total_usd[0] == approx(50 * 40 + 50 * 50)


def test_a_case_with_no_generators_and_a_curtailed_plant(real_time):
    plants = (
        Plant(name="sun", zone="A", p_max_mw=100),
        Plant(name="import", zone="A", p_max_mw=100, usd_per_mwh=60),
    )
    case = tiny_case([], [30, 30], plants=plants, stores=(battery(),))
    run = settled(with_values(case, ("plants", "sun", "p_max_mw"), [80, 0]), real_time)
    assert payments(run) == {"import": (600, 0, 0), "store": (1200, 0, 0), "lse:A": (-1800, 0, 0)}
    assert run.days.curtailed_plant_mwh[0] == approx(80 - 30 - 20)


def test_a_stores_charge_carries_across_midnight(real_time):
    """The surplus of day 1 fills it, and day 2 ends with the case's own 5 MWh."""
    case = tiny_case(CHEAP_AND_DEAR, [-10, -10, 110, 110], hours_per_day=2, stores=(battery(initial_mwh=5),))
    run = settled(case, real_time)
    assert levels(run) == approx([15, 25, 15, 5])
    assert run.days.total_usd.tolist() == approx([0, 200 * 20])


@pytest.mark.parametrize(("ahead_h", "at_midnight_mwh", "usd"), [(0, 0, [1600, 5000]), (2, 20, [2000, 4000])])
def test_a_look_ahead_keeps_a_store_from_being_run_down(real_time, ahead_h, at_midnight_mwh, usd):
    store = battery(initial_mwh=20, max_charge_mw=0, end="free")
    case = tiny_case(CHEAP_AND_DEAR, [50, 50, 110, 110], hours_per_day=2, stores=(store,))
    run = settled(case, real_time, look_ahead_h=ahead_h)
    assert levels(run)[1] == approx(at_midnight_mwh)
    assert run.days.total_usd.tolist() == approx(usd)


@pytest.mark.parametrize("end", ["at_least", "cyclic"])
def test_an_inflow_that_does_not_come_leaves_the_lake_low_until_it_does(real_time, end):
    """Hour 1 spends the 10 MWh that hour 2 is expected to bring, unless it foresees that none will come."""
    lake = battery(initial_mwh=20, max_charge_mw=0, end=end)
    case = tiny_case(CHEAP_AND_DEAR, *[[150, 50] * 3] * 2, hours_per_day=2, stores=(lake,))
    case = with_values(case, ("stores", "store", "inflow_mw"), [0, 0, 0, 0, 0, 20], [0, 20, 0, 0, 0, 20])
    run = settled(case, real_time)
    midnight_mwh = 10 if real_time == "hourly" else 20
    assert levels(run)[:4] == approx([midnight_mwh] * 4)
    assert levels(run)[-1] == approx(midnight_mwh if end == "cyclic" else 20)
    assert not run.days.shed_mwh.any()


def test_a_least_level_that_a_dry_hour_puts_out_of_reach(real_time):
    lake = battery(initial_mwh=20, max_charge_mw=0, end="free")
    hourly = {("stores", "store", "min_mwh"): np.array([0, 20.0])}
    case = tiny_case(CHEAP_AND_DEAR, [150, 50], [150, 50], stores=(lake,), hourly=hourly)
    run = settled(with_values(case, ("stores", "store", "inflow_mw"), [0, 0], [0, 20]), real_time)
    assert levels(run) == approx([10, 10] if real_time == "hourly" else [20, 20])


@pytest.mark.parametrize(
    "no_slack",
    [{"hard_balance": True}, {"slack_limits": (SlackLimit(name="A", max_shed_mw=0, max_surplus_mw=0),)}],
)
def test_without_slack_a_battery_is_refilled_with_what_power_there_is(real_time, no_slack):
    store = battery(initial_mwh=20)
    case = tiny_case(CHEAP_AND_DEAR, [150, 195], [150, 0], stores=(store,), **no_slack)
    case = replace(
        case,
        scenarios=tuple(replace(s, probability=p) for s, p in zip(case.scenarios, (0.1, 0.9), strict=True)),
    )
    run = settled(case, real_time)
    assert levels(run)[-1] == approx(5 if real_time == "hourly" else 20)
