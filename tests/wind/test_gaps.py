import numpy as np
import pandas as pd
import pytest

from sppy_isone.errors import InputError
from sppy_isone.wind.gaps import GapRules, fill_gaps
from tests.wind.making import EAST, WEST, gusty, hours

HOURS = hours(300)


@pytest.fixture
def readings():
    return pd.DataFrame({"west": gusty(300, 1), "east": 2 * gusty(300, 1)}, HOURS)


def fill(readings, needed=HOURS, **rules):
    weather, gaps = fill_gaps([WEST, EAST], readings, needed, GapRules(**rules))
    return weather.speed_m_per_s, [(gap.station, gap.start, gap.hours, gap.donors) for gap in gaps]


def test_a_short_gap_is_bridged_and_reported(readings):
    readings.iloc[10:14, 0] = [3, np.nan, np.nan, 6]
    speeds, gaps = fill(readings)
    assert speeds[0, 10:14] == pytest.approx([3, 4, 5, 6])
    assert gaps == [("west", HOURS[11], 2, ())]


def test_a_long_gap_is_borrowed_at_the_stations_own_level(readings):
    readings.iloc[100:107, 0] = np.nan
    speeds, gaps = fill(readings)
    assert speeds[0] == pytest.approx(gusty(300, 1))
    assert gaps == [("west", HOURS[100], 7, ("east",))]


def test_the_last_reading_is_held_only_briefly(readings):
    speeds, _ = fill(readings[:-6])
    assert speeds[0, -1] == readings.west.iloc[-7]
    with pytest.raises(InputError, match=r"station west .* \(7 h\)"):
        fill(readings[:-7])


def test_only_the_needed_part_of_a_gap_is_filled(readings):
    readings.iloc[60:110, 0] = np.nan
    speeds, gaps = fill(readings, HOURS[100:])
    assert gaps == [("west", HOURS[100], 10, ("east",))]
    assert speeds[0] == pytest.approx(gusty(300, 1)[100:])


def test_a_gap_at_every_station_is_refused_by_station_and_date(readings):
    readings.iloc[48:72] = np.nan
    with pytest.raises(
        InputError, match="station west has no wind speed from 2017-01-03 00:00 to 2017-01-03 23:00"
    ):
        fill(readings)


def test_nothing_is_borrowed_from_an_unrelated_station_or_for_too_long(readings):
    readings.iloc[100:150, 0] = np.nan
    with pytest.raises(InputError, match="more than the 49 h that may be borrowed"):
        fill(readings, borrow_up_to_h=49)
    with pytest.raises(InputError, match="no station that moves with it"):
        fill(readings.assign(east=40 - readings.east))


def test_the_wrong_year_is_named(readings):
    with pytest.raises(InputError, match=r"from 2013-01-01 .* its files span 2017-01-01 to 2017-01-13"):
        fill(readings, hours(24, "2013-01-01"))
