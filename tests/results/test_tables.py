"""A result's tables, worked back into its cost; its page; and opening it again."""

import base64
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from sppy_isone import InputError, Line, Settings, Store, compare_plans, read_plans
from sppy_isone.casefiles.folder import checked_case
from sppy_isone.report.run import schedules
from tests.enumeration import random_case, switching_cost
from tests.equipment.random_systems import random_system
from tests.release.program import STORED
from tests.support import tiny_case, unit

pytestmark = pytest.mark.filterwarnings("ignore::sppy_isone.InputWarning")

EXACT = Settings(method="lshaped", gap=0)
ODD = ("=1+1", '<script>"a,b"</script>', "007", "NA", "_$x^{$ 風")
ODD_CASE = tiny_case(
    [unit(ODD[0], ODD[2], fuel=ODD[4]), unit(ODD[1], ODD[3], a_usd_per_mwh=50, no_load_usd_per_h=9)],
    [[10, 10], [20, 70]],
    [[10, 10], [25, 30]],
    zones=ODD[2:4],
    lines=[Line(ODD[1], *ODD[2:4], 0.1, 40)],
    stores=(Store(name=ODD[4], zone=ODD[3], max_charge_mw=5, max_discharge_mw=5, max_mwh=5, initial_mwh=0),),
    name=ODD[1],
    description=ODD[1],
)


def array(frame, column, scenario, key, names, hours):
    table = frame[frame["scenario"] == scenario.name].pivot(index=key, columns="hour", values=column)
    return table.reindex(index=list(names), columns=range(1, hours + 1)).astype(float).fillna(0).to_numpy()


def production_usd(g, mw, segments):
    if g.cost_points:
        return np.interp(mw, *np.array(g.cost_points).T)
    ends = np.linspace(g.p_min_mw, g.p_max_mw, segments + 1)
    return np.interp(mw, ends, g.a_usd_per_mwh * ends + g.b_usd_per_mw2h * ends**2)


def imbalance_mw(case, result, scenario):
    """By zone, from the dispatch and the flows alone: what is short, or else over if negative."""
    suppliers, zones = (*case.generators, *case.plants, *case.stores), case.rows("zones")
    short_mw = scenario.net_load_mw.copy()
    output = array(result.dispatch, "mw", scenario, "generator", [s.name for s in suppliers], case.hours)
    for supplier, mw in zip(suppliers, output, strict=True):
        short_mw[zones[supplier.zone]] -= mw
    flows = array(result.flows, "mw", scenario, "line", case.names("lines"), case.hours)
    for line, mw in zip(case.lines, flows, strict=True):
        short_mw[zones[line.from_zone]] += mw
        short_mw[zones[line.to_zone]] -= mw
    return short_mw


@pytest.mark.parametrize("seed", range(8))
def test_the_dispatch_costs_the_objective(seed):
    case = random_case(seed, units=3)
    scenarios = tuple(replace(scenario, curtailable_mw=None) for scenario in case.scenarios)
    case = replace(case, scenarios=scenarios, demand_bids=(), hard_balance=False, spinning_reserve_mw=())
    result = compare_plans(case, reserves_mw=[], settings=replace(EXACT, method=("lshaped", "ef")[seed % 2]))
    on = result.commitment()["on"].to_numpy().reshape(3, -1)
    cost_usd = sum(map(switching_cost, case.generators, on))
    for scenario in case.scenarios:
        output = array(result.dispatch, "mw", scenario, "generator", case.names("generators"), case.hours)
        units = zip(case.generators, output, on, strict=True)
        fuel_usd = sum(production_usd(g, mw, case.cost_segments) @ own for g, mw, own in units)
        penalty_usd = case.penalty_usd_per_mwh * np.abs(imbalance_mw(case, result, scenario)).sum()
        cost_usd += scenario.probability * (fuel_usd + penalty_usd)
    assert cost_usd == pytest.approx(result.summary["objective"], abs=0.05)
    assert sum(result.summary["cost_usd"].values()) == pytest.approx(cost_usd, abs=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_the_tables_of_every_kind_of_equipment_balance_each_zone(seed):
    case = checked_case(random_system(seed, fast_start=seed % 2 == 0))
    result, zones = compare_plans(case, reserves_mw=[], settings=EXACT), case.rows("zones")
    for scenario in case.scenarios:
        short_mw = imbalance_mw(case, result, scenario)
        for column, sign in {"shed_mw": -1, "surplus_mw": 1, "curtailed_mw": 1, "bid_served_mw": 1}.items():
            short_mw += sign * array(result.frame("balance"), column, scenario, "zone", zones, case.hours)
        for link, efficiency in zip(case.links, case.values("links", "efficiency", scenario), strict=True):
            (mw,) = array(result.frame("links"), "link_mw", scenario, "name", [link.name], case.hours)
            short_mw[zones[link.from_zone]] += mw
            short_mw[zones[link.to_zone]] -= mw * efficiency
        assert np.abs(short_mw).max() < 1e-5
    assert result.frame("fuels")["mw"].sum() == pytest.approx(result.dispatch["mw"].sum())
    if fast := {g.name for g in case.generators if g.fast_start}:
        assert set(result.frame("fast_starts")["generator"]) == fast
        assert not fast & set(result.commitment()["generator"])


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    result, folder = compare_plans(ODD_CASE, reserves_mw=[0], settings=EXACT), tmp_path_factory.mktemp("odd")
    result.save(folder)
    return result, folder


def test_prices_congestion_and_stored_energy(odd):
    result, _ = odd
    assert result.prices.query("scenario == 's1' and hour == 2")["usd_per_mwh"].tolist() == [20, 50]
    assert result.frame("congestion").to_numpy().tolist() == [[ODD[1], 2, 0.5]]
    assert result.frame("stores").query("scenario == 's1'")["stored_mwh"].tolist() == [5, 0]


def test_names_stay_text(odd):
    result, folder = odd
    assert result.dispatch["generator"].unique().tolist() == [ODD[0], ODD[1], ODD[4]]
    assert result.prices["zone"].unique().tolist() == ["007", "NA"]
    assert ",=" not in (folder / "dispatch.csv").read_text()
    page = (folder / "report.html").read_text()
    assert "<script" not in page and "&lt;script&gt;" in page and not re.search("https?:", page)
    images = [ElementTree.fromstring(base64.b64decode(svg)) for svg in re.findall('base64,([^"]*)', page)]
    assert len(images) == 7
    assert {ODD[1], ODD[4]} <= {text for image in images for text in image.itertext()}


def test_a_saved_result_opens_as_it_was(odd):
    result, folder = odd
    opened = read_plans(folder)
    pd.testing.assert_frame_equal(opened.table, result.table)
    pd.testing.assert_frame_equal(opened.dispatch, result.dispatch)
    pd.testing.assert_frame_equal(opened.commitment(0.0), result.commitment(0))
    assert opened.plot("storage").axes[0].get_ylabel().startswith("MWh")
    with pytest.raises(InputError, match="no figure 'pie'; it has savings, commitment"):
        opened.plot("pie")


def test_the_first_releases_result_opens_and_is_drawn(tmp_path):
    opened = read_plans(STORED / "results/run")
    assert opened.table["expected_cost"].tolist() == pytest.approx([9380.88125, 14608.475, 9668.63125])
    assert len(opened.commitment(60)) == 9
    with pytest.raises(InputError, match="no table 'dispatch'"):
        _ = opened.dispatch
    opened.save(tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "60 MW, the stochastic plan saves 2.98%" in page and page.count("<img") == 3


def test_other_folders_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"no summary\.json"):
        read_plans(tmp_path)
    with pytest.raises(InputError, match="not the summary of `run`"):
        read_plans(STORED / "results/compare")
    summary = json.loads((STORED / "results/run/summary.json").read_text())
    (tmp_path / "summary.json").write_text(json.dumps(summary | {"format": 2}))
    with pytest.raises(InputError, match="its format is 2"):
        read_plans(tmp_path)


def test_large_tables_and_the_page_of_a_lone_plan_come_only_on_request(monkeypatch, tmp_path):
    monkeypatch.setattr(schedules, "MOST_ROWS", 11)
    result = compare_plans(ODD_CASE, reserves_mw=[], settings=EXACT)
    result.save(tmp_path)
    assert [(tmp_path / name).exists() for name in ("prices.csv", "dispatch.csv", "report.html")] == [1, 0, 0]
    with pytest.raises(InputError, match="all_tables=True"):
        _ = read_plans(tmp_path).dispatch
    assert len(compare_plans(ODD_CASE, reserves_mw=[], settings=EXACT, all_tables=True).dispatch) == 12
