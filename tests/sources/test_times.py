"""Time as publishers write it."""

import pandas as pd
import pytest

from sppy_isone.errors import InputError

CHANGES = ("2023-03-11 05:00Z", "2023-11-04 04:00Z")


def hours_from(start, count):
    return pd.date_range(start, periods=count, freq="h")


def is_in_order(found, hours):
    """The readings 1000, 1001, ... are on `hours`."""
    return found.data.values.ME.to_dict() == {hour: 1000 + n for n, hour in enumerate(hours)}


@pytest.mark.parametrize(
    ("heading", "label"),
    [
        ("Hour", lambda h: h + 1),
        ("Hour", lambda h: h),
        ("Hour", lambda h: f"HE{h + 1:02}"),
        ("Hour", lambda h: f"HE {h + 1}"),
        ("Hour", lambda h: f"H{h + 1}"),
        ("Hour", lambda h: f"{h:02}:00 - {h + 1:02}:00"),
        ("Hours", lambda h: f"{h:02}-{(h + 1) % 24:02}"),
        ("Hour Ending", lambda h: f"{h:02}00-{h + 1:02}00"),
        ("Hour Ending", lambda h: f"{h + 1:02}00"),
        ("Hour Ending", lambda h: 100 * (h + 1)),
        ("Hour Ending", lambda h: f"{h + 1}:00"),
        ("Hour Ending", lambda h: f"{(h + 1) % 24:02}:00:00"),
        ("Hour Ending", lambda h: f"{h % 12 + 1} {'PM' if 11 <= h < 23 else 'AM'}"),
        ("HE (1-24)", lambda h: h + 1),
        ("Hour Beginning", lambda h: f"{h:02}:00"),
        ("Time", lambda h: f"{h:02}:00"),
        ("Time", lambda h: f"{h + 1:02}:00"),
        ("Period", lambda h: h + 1),
    ],
)
def test_the_labels_of_a_days_hours(reading, heading, label):
    found = reading(f"Date,{heading},ME", *(f"2023-01-15,{label(h)},{1000 + h}" for h in range(24)))
    assert is_in_order(found, hours_from("2023-01-15 05:00Z", 24))


@pytest.mark.parametrize("label", ["02X", "2*", "HE02X", "02:00*", "2B", "02:00 DST", "2"])
def test_the_labels_of_the_repeated_hour(reading, label):
    rows = (f"2023-11-05,{hour},{1000 + n}" for n, hour in enumerate((1, 2, label, 3)))
    assert is_in_order(reading("Date,Hour Ending,ME", *rows), hours_from("2023-11-05 04:00Z", 4))


def local(hour):
    return hour.tz_convert("America/New_York")


def standard(hour):
    return hour.tz_convert("Etc/GMT+5")


def ending(clock):
    return f"{clock:%Y-%m-%d},{clock.hour + 1}"


@pytest.mark.parametrize("start", CHANGES)
@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("timestamp", lambda t: f"{local(t):%Y-%m-%d %H:%M}"),
        ("timestamp", lambda t: f"{local(t):%m/%d/%Y %I:%M %p %Z}"),
        ("timestamp", lambda t: f"{t:%Y%m%dT%H%MZ}"),
        ("timestamp", lambda t: int(t.timestamp())),
        ("timestamp,tz", lambda t: f"{local(t):%Y-%m-%d %H:%M,%Z}"),
        ("timestamp,Time Zone", lambda t: f"{t.tz_convert('US/Pacific'):%Y-%m-%d %H:%M},Pacific"),
        ("timestamp,utc_offset", lambda t: f"{local(t):%Y-%m-%d %H:%M,%z}"),
        ("Time (EST)", lambda t: f"{standard(t):%Y-%m-%d %H:%M}"),
        ("Time (UTC-5)", lambda t: f"{standard(t):%Y-%m-%d %H:%M}"),
        ("Local Standard Time", lambda t: f"{standard(t):%Y-%m-%d %H:%M}"),
        ("Date (GMT)", lambda t: f"{t:%Y-%m-%d %H:%M}"),
        ("time_utc", lambda t: f"{t:%Y-%m-%d %H:%M}-{t + pd.Timedelta(hours=1):%H:%M}"),
        ("interval_end_utc", lambda t: f"{t + pd.Timedelta(hours=1):%Y-%m-%d %H:%M}"),
        ("Hour Ending", lambda t: f"{local(t):%Y-%m-%d} {local(t).hour + 1:02}:00"),
        ("Hour Ending", lambda t: f"{local(t + pd.Timedelta(hours=1)):%Y-%m-%d %H:%M}"),
        ("Date,Hour Ending (EST)", lambda t: ending(standard(t))),
        ("Date (UTC),Hour", lambda t: ending(t)),
        ("Date,Hour,Time Zone", lambda t: f"{ending(local(t))},{local(t):%Z}"),
        ("All times are EST\nDate,Hour", lambda t: ending(standard(t))),
        ("UTC,Date,HE", lambda t: f"{t + pd.Timedelta(hours=1):%Y-%m-%d %H:%M},{ending(local(t))}"),
        ("Year,Month,Day,Hour", lambda t: f"{local(t):%Y,%m,%d,%H}"),
    ],
)
def test_every_hour_survives_a_change_of_the_clocks(reading, start, header, cells):
    hours = hours_from(start, 72)
    found = reading(f"{header},ME", *(f"{cells(hour)},{1000 + n}" for n, hour in enumerate(hours)))
    assert is_in_order(found, hours)


def test_timestamps_in_the_skipped_hour_show_standard_time(reading):
    hours = hours_from(CHANGES[0], 72)
    found = reading(
        "timestamp,ME", *(f"{standard(t):%Y-%m-%d %H:%M},{1000 + n}" for n, t in enumerate(hours))
    )
    assert is_in_order(found, hours) and "standard time all year (UTC-05:00)" in found.warnings


def test_an_empty_row_for_the_skipped_hour_shows_nothing(reading):
    rows = (f"26.03.2023 0{h}:00 - 26.03.2023 0{h + 1}:00,{mw}" for h, mw in ((1, 1000), (2, ""), (3, 1001)))
    found = reading("Time (CET),ME", *rows)
    assert is_in_order(found, hours_from("2023-03-26 00:00Z", 2)) and not found.warnings


def test_a_skipped_time_beside_a_repeated_one_is_refused(reading):
    with pytest.raises(InputError, match=r"row 2, column time: .* does not exist in America/New_York"):
        reading("time,ME", "2023-03-12 02:00,5", "2023-11-05 01:00,5", "2023-11-05 01:00,5")


def test_a_real_reading_in_the_skipped_hour_is_not_dropped_silently(reading):
    rows = [
        f"{ending(standard(t))},{3000 + 37 * (n * n % 5)}" for n, t in enumerate(hours_from(CHANGES[0], 72))
    ]
    found = reading("Date,Hour,CT", *rows)
    assert len(found.rows) == 71 and "give its time zone as UTC-05:00" in found.warnings
    for zone in ("UTC-05:00", "EST"):
        assert len(reading("Date,Hour,CT", *rows, time_zone=zone).rows) == 72
    for zone in (None, "America/Toronto"):
        assert len(reading("Date,Hour,Ontario Demand", *rows, time_zone=zone).rows) == 72


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Date,Time", lambda n: f"2023-01-15,{n // 4:02}:{n % 4 * 15:02}"),
        ("Date,Time", lambda n: f"2023-01-15,{(n + 1) // 4:02}:{(n + 1) % 4 * 15:02}"),
        ("Date,Interval Ending", lambda n: f"2023-01-15,{(n + 1) // 4 * 100 + (n + 1) % 4 * 15}"),
        ("Date,Hour,Interval", lambda n: f"2023-01-15,{n // 4 + 1},{n % 4 + 1}"),
        ("Date,Hour,Minute", lambda n: f"2023-01-15,{n // 4},{n % 4 * 15}"),
        ("Date,Hour Ending,Minute", lambda n: f"2023-01-15,{n // 4 + 1},{n % 4 * 15 + 15}"),
        ("Date,Period", lambda n: f"2023-01-15,{n + 1}"),
        ("timestamp", lambda n: pd.Timestamp("2023-01-15") + pd.Timedelta(minutes=15 * n + 15)),
    ],
)
def test_quarter_hours_of_energy_fall_in_their_own_hour(reading, header, cells):
    found = reading(f"{header},ME (MWh)", *(f"{cells(n)},{(1000 + n // 4) / 4}" for n in range(96)))
    assert is_in_order(found, hours_from("2023-01-15 05:00Z", 24))
    assert "given again" not in found.warnings


def test_an_unknown_zone_in_a_cell_is_refused(reading):
    with pytest.raises(InputError, match="row 2, column tz: 'Mars' is not a time zone"):
        reading("time,tz,ME", "2023-01-15 00:00,Mars,5")
