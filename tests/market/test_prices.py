from dataclasses import replace

import numpy as np
import pytest

from sppy_isone.casefiles.folder import read_case
from sppy_isone.commitment.dispatch import dispatch
from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import SolveError
from sppy_isone.market import simulate
from sppy_isone.market.iso import Operator
from sppy_isone.market.rules import Rules
from sppy_isone.operation import dispatch as clearing
from sppy_isone.runtime.ranks import Ranks
from tests.market.support import assert_books_hold, clear, grid, two_zones
from tests.support import shared, tiny_case, unit


def assert_prices_are_marginal_costs(market):
    schedule, scenario = market.schedule, market.scenario

    def cost_usd(cell, extra_mw):
        load_mw = scenario.load_mw.copy()
        load_mw[cell] += extra_mw
        return dispatch(market.day, schedule.commitment, replace(scenario, load_mw=load_mw)).objective_usd

    for cell, price in np.ndenumerate(schedule.price_usd_per_mwh):
        less, more = schedule.objective_usd - cost_usd(cell, -1), cost_usd(cell, 1) - schedule.objective_usd
        assert less - 1e-4 <= price <= more + 1e-4, cell


def settled(case, truth):
    return Operator(case, Rules(truth=truth), Settings(method="lshaped"), {}, Ranks()).run()


@pytest.mark.parametrize("name", ["small2", "small3"])
def test_every_price_lies_between_the_cost_of_one_mw_less_and_one_more(name):
    case = read_case(shared(f"cases/{name}"))
    day = next(settled(case, case.scenarios[-1].name))
    assert_prices_are_marginal_costs(day.day_ahead)
    assert_prices_are_marginal_costs(day.real_time)


def test_that_holds_where_the_duals_are_not_unique():
    # No load; a line exactly full; a unit exactly full; every unit full.
    (day,) = settled(two_zones(60, [[0, 0, 200, 200], [0, 60, 0, 200]]), "s1")
    assert_prices_are_marginal_costs(day.real_time)


@pytest.mark.parametrize(("status", "cost_usd"), [(0.9999999, 1000), (1e-8, 50_000)])
def test_an_almost_whole_status_is_made_whole_before_pricing(status, cost_usd):
    case = tiny_case([unit()], [50], free_units_on=False)
    for hourly in (False, True):
        schedule = clear(case, np.array([status]), case.scenarios[0], Settings(), hourly).schedule
        assert schedule.commitment.tolist() == [[round(status)]]
        assert schedule.total_usd == cost_usd


@pytest.mark.parametrize("hourly", [False, True])
def test_a_fractional_status_is_not_priced(hourly):
    case = tiny_case([unit()], [50], free_units_on=False)
    with pytest.raises(SolveError, match=r"integer decision has the value 0\.4"):
        clear(case, np.array([0.4]), case.scenarios[0], Settings(), hourly)


def test_missing_duals_raise(monkeypatch):
    real = clearing._dispatch
    no_duals = np.full((1, 1), np.nan)
    monkeypatch.setattr(clearing, "_dispatch", lambda *a: replace(real(*a), price_usd_per_mwh=no_duals))
    with pytest.raises(SolveError, match="day 1: day-ahead market: the dispatch has no duals"):
        simulate(tiny_case([unit()], [50]), truth="s1")


def test_the_detailed_case_has_prices_that_differ_by_zone():
    case = read_case(shared("cases/wind20-detailed"))
    run = simulate(case, truth=case.scenarios[0].name, policy="deterministic", gap=0.05, days=1)
    assert np.ptp(grid(run.prices, "real_time_usd_per_mwh"), axis=0).max() > 1
    assert run.days.loc[0, "congestion_rent_usd"] > 0
    assert_books_hold(run)
