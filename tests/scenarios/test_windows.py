import numpy as np
import pandas as pd
import pytest

from sppy_isone.errors import InputError
from sppy_isone.scenarios.windows import cut_scenarios, month_windows

EASTERN = "America/New_York"


def test_three_januaries_give_ninety_two_day_windows():
    years = [2013, 2014, 2015]
    windows = month_windows(years, years, [1], 2, EASTERN)
    assert len(windows) == 90
    assert (windows[0].name, windows[-1].name) == ("2013-01-01", "2015-01-30")
    assert windows[0].load_hours[0] == pd.Timestamp("2013-01-01 05:00Z")
    assert windows[-1].wind_hours[-1] == pd.Timestamp("2015-02-01 04:00Z")


def test_different_years_are_paired_by_calendar_day_without_the_leap_day():
    windows = month_windows([2016], [2017], [2], 3, EASTERN)
    assert len(windows) == 26
    assert windows[-1].name == "2016-02-26_wind2017"
    assert windows[-1].wind_hours[0] == pd.Timestamp("2017-02-26 05:00Z")


def test_windows_start_at_local_midnight_on_both_sides_of_a_clock_change():
    windows = month_windows([2013], [2013], [3], 2, EASTERN)
    assert {len(window.load_hours) for window in windows} == {48}
    assert [window.load_hours[0].hour for window in windows[9:11]] == [5, 4]


def test_each_scenario_holds_its_own_hours_by_zone_and_is_equally_likely():
    hours = pd.date_range("2013-01-01", "2014-03-01", freq="h", tz="UTC")
    ramp = pd.DataFrame({"A": np.arange(len(hours)), "B": -np.arange(len(hours))}, hours, dtype=float)
    scenarios = cut_scenarios(month_windows([2013], [2014], [1], 2, "UTC"), ramp, ramp)
    assert {scenario.probability for scenario in scenarios} == {1 / 30}
    assert scenarios[1].load_mw[:, 0].tolist() == [24, -24]
    assert scenarios[1].wind_mw[0, -1] == 8760 + 24 + 47

    ramp.loc["2014-01-05 03:00", "B"] = np.nan
    with pytest.raises(InputError, match="no wind for zone B at 2014-01-05 03:00"):
        cut_scenarios(month_windows([2013], [2014], [1], 2, "UTC"), ramp, ramp)


def test_impossible_windows_are_refused():
    with pytest.raises(InputError, match="29 days does not fit in February"):
        month_windows([2013], [2013], [2], 29, EASTERN)
    with pytest.raises(InputError, match="cannot be paired"):
        month_windows([2013, 2014], [2017], [1], 2, EASTERN)
