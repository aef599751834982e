"""Policies that a user writes, what their view shows, and the dynamic reserve."""

import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest

from sppy_isone import Case, History, InputError, make_scenarios
from tests.backtest.systems import backtest, history_case
from tests.histories import HOURS, LOAD, WIND, date, made_up_series

pytestmark = pytest.mark.filterwarnings("ignore:.*both charges and discharges")


def own(function, case=None, **options):
    options = {"days": 1, "policies": []} | options
    return backtest(case, own_policies={"mine": function}, **options)


def test_policies_that_restate_the_built_in_ones_give_their_costs():
    restated = {
        "level": lambda view: view.commit(view.forecast, reserve_mw=30),
        "by hour": lambda view: view.commit(view.forecast, [30] * view.forecast.hours),
        "as a frame": lambda view: view.commit(view.forecast, 30).commitment,
        "on a copy": lambda view: view.commit(replace(view.forecast), 30),
        "spread": lambda view: view.commit(view.scenarios(4)),
    }
    result = backtest(
        days=2, policies=["stochastic", "deterministic"], reserves_mw=[30], own_policies=restated
    )
    costs = result.days.groupby("policy").total_usd.agg(list)
    assert costs["stochastic"] != pytest.approx(costs["deterministic"])
    for name in restated:
        assert costs[name] == pytest.approx(costs["stochastic" if name == "spread" else "deterministic"])
    assert result.savings.policy.tolist() == ["deterministic", *restated]
    assert set(result.days.query("policy == 'as a frame'").status) == {"evaluated"}
    assert not any("Policy" in line and "checker" not in line for line in result.summary["cautions"])


def arrays_in(value, seen):
    """Every array that can be reached through attributes and containers."""
    if id(value) in seen or isinstance(value, str | bytes | type):
        return
    seen[id(value)] = value
    if isinstance(value, np.ndarray):
        yield value
        parts = [value.base]
    elif isinstance(value, list | tuple):
        parts = value
    else:
        parts = (value if isinstance(value, dict) else getattr(value, "__dict__", {})).values()
    for part in parts:
        yield from arrays_in(part, seen)


def test_a_view_holds_no_actual_of_its_date_or_a_later_one():
    forecasts, actuals = made_up_series()
    actuals[LOAD][19 * HOURS + 3], actuals[LOAD][20 * HOURS :] = 211.125, 222.125
    views = []
    own(lambda view: views.append(view) or view.commit(view.scenarios()), history_case((forecasts, actuals)))
    (view,) = views
    held = np.concatenate([array.ravel() for array in arrays_in(view, {})])
    assert 211.125 in held and 222.125 not in held
    assert view.date == date(20) and isinstance(view.history, History) and isinstance(view.forecast, Case)
    assert view.history.actual.load_mw[0, 20 * HOURS :].tolist() == forecasts[LOAD][20 * HOURS :].tolist()
    assert view.history.missing[WIND].tolist() == [hour >= 20 * HOURS for hour in range(30 * HOURS)]


def test_a_policy_that_changes_its_view_changes_nothing_else():
    def meddling(view):
        plan = view.commit(view.forecast, 0)
        for array in (view.forecast.scenarios[0].load_mw, view.history.forecast.hourly[WIND]):
            array *= 2
        return plan

    result = own(meddling, days=2, policies=["deterministic"])
    first, second = (rows.real_time_usd.tolist() for _, rows in result.settlement.groupby("policy"))
    assert first == second


@pytest.mark.parametrize("quantile", [0.5, 1])
def test_the_dynamic_reserve_covers_its_quantile_of_the_scenarios(quantile):
    def net_load_mw(case):
        return [
            s.load_mw.sum(axis=0) - case.values("plants", "p_max_mw", s).sum(axis=0) for s in case.scenarios
        ]

    case = history_case()
    ranked_mw = np.sort(net_load_mw(make_scenarios(case, date(20), count=4, look_ahead_h=2)), axis=0)
    wanted_mw = (ranked_mw[int(4 * quantile) - 1] - net_load_mw(case.forecast_for(date(20), 2))[0]).clip(
        min=0
    )
    result = own(lambda view: view.commit(view.forecast, wanted_mw), policies=["dynamic"], quantile=quantile)
    assert result.days.held_reserve_mw.tolist() == pytest.approx([wanted_mw.mean()] * 2)
    assert result.days.total_usd[0] == pytest.approx(result.days.total_usd[1])
    assert quantile < 1 or wanted_mw.max() > wanted_mw.min()


def test_a_reserve_in_one_hour_commits_a_unit_for_that_hour():
    def peak_hours(reserve_mw):
        plans = own(lambda view: view.commit(view.forecast, reserve_mw), case).commitments
        return plans.query("generator == 'Peak' and on == 1").hour.tolist()

    case = history_case(({LOAD: np.full(30 * HOURS, 220.0)}, {LOAD: np.full(30 * HOURS, 220.0)}), stores=())
    assert (peak_hours(0), peak_hours([0, 0, 120, 0, 0, 0])) == ([], [3])


def test_a_frame_may_end_with_the_date():
    def all_on(view):
        return pd.DataFrame(
            [(u.name, t + 1, 1) for u in view.forecast.generators for t in range(HOURS)],
            columns=["generator", "hour", "on"],
        )

    assert own(all_on).commitments.on.all()


def too_short_a_stop(view):
    plan = view.commit(view.forecast).commitment
    return plan.assign(on=((plan.generator != "Mid") | (plan.hour != 2)).astype(int))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda view: None, "it returned NoneType"),
        (lambda view: 1 / 0, r"test_own_policies.py, line \d+: ZeroDivisionError"),
        (lambda view: view.commit(view.history), "takes a Case"),
        (lambda view: view.commit(view.forecast.window(0, 2)), "must keep the 6 hours"),
        (lambda view: view.commit(view.forecast, [1, 2]), "one for each of the horizon's 6 hours"),
        (lambda view: view.commit(view.forecast, -1), "reserve_mw holds -1"),
        (lambda view: view.commit(view.forecast).commitment[1:], "no row for unit 'Base', hour 1"),
        (lambda view: pd.concat([view.commit(view.forecast).commitment] * 2, axis=1), "column hour"),
        (too_short_a_stop, "breaks a rule: unit 'Mid'"),
    ],
)
def test_a_faulty_policy_gets_one_message(function, message):
    with pytest.raises(InputError, match=f"2021-03-21, policy mine: .*{message}"):
        own(function)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1", "POLICIES must be a dictionary"),
        ("\nimport nothing_of_this_name", "policies.py, line 2: ModuleNotFoundError"),
        ("POLICIES = {'Perfect': print}", "the name of a built-in policy"),
        ("POLICIES = {'mine': 3}", "must be a function"),
        ("POLICIES = {7: print}", "has the name '7'"),
    ],
)
def test_a_faulty_file_is_refused_before_any_solve(text, message, tmp_path):
    (tmp_path / "policies.py").write_text(text)
    with pytest.raises(InputError, match=message):
        backtest(own_policies=tmp_path / "policies.py")


def test_a_file_of_policies_may_import_its_neighbours(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.path", sys.path.copy())
    (tmp_path / "my_levels.py").write_text("def held(view): return view.commit(view.forecast, 7)")
    (tmp_path / "policies.py").write_text("from my_levels import held\nPOLICIES = {'mine': held}")
    result = backtest(days=1, policies=[], own_policies=tmp_path / "policies.py")
    assert result.days.held_reserve_mw.tolist() == [7]


def test_a_checkpoint_notices_another_function(tmp_path):
    def level(view, mw):
        return view.commit(view.forecast, mw)

    own(partial(level, mw=10), checkpoint=tmp_path)
    assert len(own(partial(level, mw=10), checkpoint=tmp_path, days=2).days) == 2
    with pytest.raises(InputError, match="differs from this one in the policy's code"):
        own(partial(level, mw=20), checkpoint=tmp_path)
