"""Scenarios made from the forecast errors of earlier days, and their scores."""

import json

import numpy as np
import pytest

from sppy_isone import InputError, InputWarning, make_scenarios, read_case, score_scenarios, write_case
from sppy_isone.cli.main import main
from sppy_isone.scenarios.scores import energy_score
from sppy_isone.system.history import series_of
from sppy_isone.system.validate import validate_case
from tests.histories import HOURS, LOAD, ROOF_MAX, ROOF_MIN, WIND, case_with, date, made_up_series

pytestmark = pytest.mark.filterwarnings("ignore:the history has fewer than")


def members(day, key):
    return np.array([series_of(scenario, day.zones)[key] for scenario in day.scenarios])


def content(day):
    return [(s.name, s.probability, series_of(s, day.zones)) for s in day.scenarios], dict(day.hourly)


@pytest.mark.parametrize("look_ahead_h", [0, 2, 5])
@pytest.mark.parametrize("count", [3, 40])
def test_nothing_unknown_at_midnight_is_used(look_ahead_h, count):
    """With 40 scenarios every usable day is used, so yesterday's window would be, were it let in."""
    forecasts, actuals = made_up_series()
    forecasts[("zones", "B", "wind_mw")], actuals[("zones", "B", "wind_mw")] = forecasts[WIND], actuals[WIND]
    other_forecasts, other_actuals = made_up_series(seed=1)
    now, is_known = 20 * HOURS, np.arange(30 * HOURS) < 20 * HOURS

    def made(forecasts, actuals):
        case = case_with(forecasts, actuals)
        day = make_scenarios(case, date(20), count=count, look_ahead_h=look_ahead_h)
        return content(day), score_scenarios(case, date(20), count=count).to_dict("list")

    expected = made(forecasts, actuals)
    changed = {
        key: np.where(is_known, values, other_actuals.get(key, 900)) for key, values in actuals.items()
    }
    np.testing.assert_equal(made(forecasts, changed), expected)
    np.testing.assert_equal(
        made(forecasts, {key: values + np.where(is_known, 0, np.nan) for key, values in actuals.items()}),
        expected,
    )
    is_forecast = np.arange(30 * HOURS) < now + HOURS + look_ahead_h
    later = {
        key: np.where(is_forecast, values, other_forecasts.get(key, 900)) for key, values in forecasts.items()
    }
    np.testing.assert_equal(made(later, actuals), expected)


def test_the_last_hour_before_midnight_is_used():
    forecasts, actuals = made_up_series()
    forecasts[LOAD][:] = 200
    before = members(make_scenarios(case_with(forecasts, actuals), date(14), count=14), LOAD)
    actuals[LOAD][14 * HOURS - 1] += 50
    after = members(make_scenarios(case_with(forecasts, actuals), date(14), count=14), LOAD)
    assert (after - before).sum() == pytest.approx(50)


def test_a_scenario_has_all_the_errors_of_one_day():
    forecasts, actuals = made_up_series()
    forecasts[LOAD][:], forecasts[WIND][:] = 200, 50
    forecasts[LOAD][100:] = 210
    forecasts[WIND][100:] = 80
    day = make_scenarios(case_with(forecasts, actuals), date(25), count=6, look_ahead_h=2)
    first_hours = {date(number).isoformat(): number * HOURS for number in range(24)}
    assert day.probabilities == pytest.approx([1 / 6] * 6)
    assert len({scenario.name for scenario in day.scenarios}) == 6
    for key, rating in ((LOAD, None), (WIND, 100)):
        errors = np.array([(actuals[key] - forecasts[key])[first_hours[s.name] :][:6] for s in day.scenarios])
        assert members(day, key) == pytest.approx(
            (forecasts[key][100:106] + errors).clip(0, rating), abs=1e-6
        )


def test_days_with_a_like_forecast_are_preferred():
    is_windy = np.repeat(np.arange(42) % 3 == 0, HOURS)
    forecasts = {LOAD: np.full(42 * HOURS, 200.0), WIND: np.where(is_windy, 80.0, 20.0)}
    case = case_with(forecasts, {WIND: np.where(is_windy, 65.0, 24.0)})
    windy_dates = {date(day).isoformat() for day in range(0, 42, 3)}
    assert set(make_scenarios(case, date(39)).names("scenarios")) <= windy_dates
    assert not set(make_scenarios(case, date(40)).names("scenarios")) & windy_dates


def test_an_error_that_grows_with_the_forecast_is_carried_to_a_record_day():
    forecasts, _ = made_up_series()
    forecasts[LOAD][-HOURS:] = 300
    day = make_scenarios(case_with(forecasts, {LOAD: 0.9 * forecasts[LOAD]}), date(29))
    assert members(day, LOAD) == pytest.approx(270)


@pytest.mark.parametrize("seed", range(3))
def test_limits_are_kept(seed):
    forecasts, actuals = made_up_series(seed=seed)
    wind, curtailable = ("zones", "B", "wind_mw"), ("zones", "B", "curtailable_mw")
    for series in (forecasts, actuals):
        series |= {wind: series[WIND], curtailable: np.minimum(series[WIND], 30)}
    actuals[ROOF_MAX][:HOURS] = 9  # Once, long ago, the sun shone at night.
    day = make_scenarios(case_with(forecasts, actuals), date(20 + seed), count=60)
    validate_case(day)
    assert len(day.scenarios) == 60
    assert 0 <= members(day, wind).min() < members(day, wind).max() <= 100
    assert (members(day, ROOF_MIN) == members(day, ROOF_MAX)).all()
    assert not members(day, ROOF_MAX)[:, [0, 3]].any()


def test_blends_keep_the_mean_the_spread_and_the_correlation():
    forecasts, actuals = made_up_series()
    forecasts[WIND], actuals[WIND] = np.full(120, 50.0), 50 - 2 * (actuals[LOAD] - forecasts[LOAD])
    forecasts[LOAD], actuals[LOAD] = np.full(120, 200.0), 200 + actuals[LOAD] - forecasts[LOAD]
    with pytest.warns(InputWarning, match="blend"):
        day = make_scenarios(case_with(forecasts, actuals), date(14), count=700)
    load, wind = members(day, LOAD)[:, 0], members(day, WIND)[:, 0]
    assert len(set(load)) > 690
    assert load.mean() == pytest.approx(load[:14].mean(), abs=0.5)
    assert load.std() == pytest.approx(load[:14].std(), rel=0.1)
    assert np.corrcoef(load, wind)[0, 1] < -0.999


def test_a_day_with_no_real_actual_is_no_sample():
    forecasts, _ = made_up_series(days=41)
    day_number = np.repeat(np.arange(41), HOURS)
    forecasts[WIND] = forecasts[WIND].clip(10, 90)
    actuals = {
        LOAD: np.where(day_number < 22, forecasts[LOAD] + 7, np.nan),
        WIND: np.where(day_number >= 20, forecasts[WIND] - 3, np.nan),
    }
    actuals |= dict.fromkeys((ROOF_MIN, ROOF_MAX), np.where(day_number < 3, 0, np.nan))
    with pytest.warns(InputWarning, match="Roof:p_min_mw had fewer than 14 days"):
        day = make_scenarios(case_with(forecasts, actuals), date(40), count=30)
    assert members(day, LOAD) == pytest.approx(np.tile(forecasts[LOAD][-HOURS:] + 7, (30, 1)))
    assert members(day, WIND) == pytest.approx(np.tile(forecasts[WIND][-HOURS:] - 3, (30, 1)))
    assert day.hourly[ROOF_MAX].tolist() == forecasts[ROOF_MAX][-HOURS:].tolist()


def test_fourteen_days_are_enough_and_fewer_are_refused():
    forecasts, actuals = made_up_series()
    case = case_with(forecasts, actuals)
    assert make_scenarios(case, date(14), look_ahead_h=2).hours == HOURS + 2
    for day in (0, 13):
        with pytest.raises(InputError, match=f"at least 14 days .* has {day} before"):
            make_scenarios(case, date(day))
    with pytest.raises(InputError, match="has 0 before"):
        make_scenarios(case_with(forecasts, {}), date(20))
    with pytest.raises(InputError, match="count is 0"):
        make_scenarios(case, date(20), count=0)


def test_the_energy_score_by_hand():
    assert energy_score(np.array([[3.0, 4.0]]), np.zeros(2)) == pytest.approx(5)
    assert energy_score(np.array([[3.0, 4.0], [-3.0, -4.0]]), np.zeros(2)) == pytest.approx(5 - 10 / 4)


def test_scores_are_those_of_each_past_day_s_own_scenarios():
    forecasts, actuals = made_up_series()
    case = case_with(forecasts, actuals)
    load = score_scenarios(case, date(29), count=3, days=12).set_index("quantity").loc["zones load_mw"]
    pairs = [
        (members(make_scenarios(case, date(day), count=3), LOAD), actuals[LOAD].reshape(-1, HOURS)[day])
        for day in range(17, 29)
    ]
    errors = (actuals[LOAD] - forecasts[LOAD]).reshape(-1, HOURS)[17:29]
    assert (load.days, load.ideal_coverage_percent) == (12, 50)
    assert load.coverage_percent == pytest.approx(
        100 * np.mean([(m.min(0) <= a) & (a <= m.max(0)) for m, a in pairs])
    )
    assert load.energy_score == pytest.approx(np.mean([energy_score(*pair) for pair in pairs]))
    assert load.forecast_energy_score == pytest.approx(np.linalg.norm(errors, axis=1).mean())


def test_on_steady_errors_the_scenarios_are_calibrated_and_beat_the_forecast():
    scores = score_scenarios(case_with(*made_up_series(days=260)), date(259), count=9, days=200)
    assert scores.coverage_percent[:2].tolist() == pytest.approx([80, 80], abs=8)
    assert (scores.energy_score < 0.9 * scores.forecast_energy_score).all()


def test_the_command_writes_an_ordinary_case_and_reports(tmp_path, capsys):
    case = case_with(*made_up_series())
    write_case(case, tmp_path / "case")
    command = ["scenarios", "--case", str(tmp_path / "case"), "--count", "5", "--date"]
    assert main([*command, "2021-03-15", "--out", str(tmp_path / "day")]) == 0
    assert "energy score" in capsys.readouterr().out
    day = read_case(tmp_path / "day")
    assert day.history is None
    np.testing.assert_equal(content(day), content(make_scenarios(case, date(14), count=5)))
    assert json.loads((tmp_path / "day" / "summary.json").read_text())["scores"][0]["days"] == 7
    assert main([*command, "2021-03-14", "--out", str(tmp_path / "early")]) == 2
    assert "14 days" in capsys.readouterr().err
    assert not (tmp_path / "early").exists()
    assert main([*command, "2021-03-15", "--out", str(tmp_path / "case"), "--overwrite"]) == 2
    assert read_case(tmp_path / "case").history


def test_a_limit_that_is_sometimes_infinite_changes_no_other_series():
    forecasts, actuals = made_up_series()
    limit = {("lines", "AB", "limit_mw"): np.resize([np.inf, 500.0], len(forecasts[LOAD]))}
    plain, limited = (
        make_scenarios(case_with(forecasts | own, actuals | own), date(20), count=3) for own in ({}, limit)
    )
    np.testing.assert_equal([s.load_mw for s in limited.scenarios], [s.load_mw for s in plain.scenarios])
