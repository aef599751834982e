"""Small markets, and a second working of the books from the published tables alone."""

from dataclasses import replace

import numpy as np
import pytest

from sppy_isone.operation.dispatch import dispatch_real_time
from sppy_isone.system.equipment import Line
from tests.support import tiny_case, unit


def two_zones(limit_mw, *loads, **changes):
    """A $20 unit in A and a $50 unit in B."""
    units = [unit("cheap", "A", 200, 20), unit("dear", "B", 200, 50)]
    return tiny_case(units, *loads, zones="AB", lines=[Line("AB", "A", "B", 0.1, limit_mw)], **changes)


def with_wind(case, *winds, curtailable=False):
    """Each scenario's wind, by [zone, hour]."""
    arrays = [np.atleast_2d(np.array(wind, dtype=float)) for wind in winds]
    scenarios = [
        replace(scenario, wind_mw=wind, curtailable_mw=wind if curtailable else None)
        for scenario, wind in zip(case.scenarios, arrays, strict=True)
    ]
    return replace(case, scenarios=tuple(scenarios))


def grid(table, column, day=1):
    """A column of a table by hour, as an array by [name, hour]."""
    rows = table[table["day"] == day]
    return rows[column].to_numpy().reshape(-1, rows["hour"].max())


def payments(run, day=1):
    """Everyone who paid or was paid: (day-ahead, real-time, uplift)."""
    rows = run.settlement[run.settlement["day"] == day]
    money = rows[["day_ahead_usd", "real_time_usd", "uplift_usd"]].itertuples(index=False, name=None)
    return {name: usd for name, usd in zip(rows["participant"], money, strict=True) if any(usd)}


def assert_books_hold(run):
    case = run.case
    equipment = [*case.generators, *case.plants, *case.stores]
    zones = [case.zones.index(own.zone) for own in equipment] + [*range(len(case.zones))] * 2
    for day in run.days["day"]:
        books = run.settlement[run.settlement["day"] == day]
        for column in ("day_ahead_usd", "real_time_usd", "uplift_usd"):
            assert sum(round(100 * usd) for usd in books[column]) == 0
        sold_mw = carried_mw = 0
        for market in ("day_ahead", "real_time"):
            price = grid(run.prices, f"{market}_usd_per_mwh", day)
            injection_mw, delivered_mw = _injections(run, market, day), _deliveries(run, market, day)
            expected_usd = ((injection_mw - sold_mw) * price[zones]).sum(axis=1)
            if case.reserve_products:
                earned_usd = _reserve_usd(run, market, day)
                expected_usd[: len(equipment)] += [earned_usd.get(own.name, 0) for own in equipment]
                served_mwh = -injection_mw[-len(case.zones) :].sum(axis=1).clip(max=0)
                expected_usd[-len(case.zones) :] -= earned_usd.sum() * served_mwh / served_mwh.sum()
            assert books[f"{market}_usd"].iloc[:-1].to_numpy() == pytest.approx(expected_usd, abs=0.0201)
            rent_usd = ((delivered_mw - carried_mw) * price).sum()
            assert books[f"{market}_usd"].iloc[-1] == pytest.approx(rent_usd, abs=0.0101)
            sold_mw, carried_mw = injection_mw, delivered_mw
        _assert_made_whole(run.earnings[run.earnings["day"] == day], books.iloc[:-1])


def _deliveries(run, market, day):
    case = run.case
    lines = grid(run.flows, f"{market}_mw", day) if case.lines else ()
    links = grid(run.table("links"), f"{market}_link_mw", day) if case.links else ()
    delivered_mw = np.zeros((len(case.zones), case.hours_per_day))
    for branch, mw in zip((*case.lines, *case.links), (*lines, *links), strict=True):
        delivered_mw[case.zones.index(branch.from_zone)] -= mw
        delivered_mw[case.zones.index(branch.to_zone)] += mw * getattr(branch, "efficiency", 1)
    return delivered_mw


def _reserve_usd(run, market, day):
    products = run.table("reserve_products").rename(columns={"name": "product"})
    awards = run.table("reserve_awards").merge(products, on=["day", "product", "hour"])
    awards = awards[awards["day"] == day]
    mw = awards[f"{market}_mw"] - (awards["day_ahead_mw"] if market == "real_time" else 0)
    return (mw * awards[f"{market}_usd_per_mwh"]).groupby(awards["participant"]).sum()


def _injections(run, market, day):
    def mw(name):
        return grid(run.balance, f"{market}_{name}_mw", day)

    wind_mw = mw("wind") - mw("curtailed") - mw("surplus")
    load_mw = mw("load") + mw("bid_served") - mw("shed")
    return np.vstack([grid(run.dispatch, f"{market}_mw", day), wind_mw, -load_mw])


def _assert_made_whole(earnings, books):
    units, buyers = (books["kind"].to_numpy() == kind for kind in ("genco", "lse"))
    uplift_usd = books["uplift_usd"].to_numpy()
    revenue_usd = (books["day_ahead_usd"] + books["real_time_usd"]).to_numpy()
    loss_usd = earnings["offered_cost_usd"].to_numpy() - revenue_usd
    assert uplift_usd[units] == pytest.approx(loss_usd[units].clip(min=0), abs=1e-6)
    assert (earnings["received_usd"] >= earnings["offered_cost_usd"])[units].all()
    served_mwh = earnings["energy_mwh"].to_numpy()[buyers].clip(min=0)
    if served_mwh.sum() > 1e-3:
        shares_usd = -uplift_usd[units].sum() * served_mwh / served_mwh.sum()
        assert uplift_usd[buyers] == pytest.approx(shares_usd, abs=0.011, rel=1e-6)


def clear(case, decisions, scenario, settings, hourly=False):
    return dispatch_real_time(case, case.hours, decisions, scenario, settings, hourly)
