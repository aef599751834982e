"""Dropouts, spikes, stuck values and missing-value codes."""

import numpy as np
import pandas as pd
import pytest

DAY_SHAPE = (3000 + 600 * np.sin(np.arange(96) * np.pi / 12 + 0.1)).round(1)
USUAL = {"ME": DAY_SHAPE, "wind_mw": (DAY_SHAPE - 2400) / 10, "wind_speed_m_per_s": DAY_SHAPE / 400}


def lines(heading, values, step="h"):
    times = pd.date_range("2024-01-15", periods=len(values), freq=step)
    return f"time_utc,{heading}", *(f"{time},{value:.10g}" for time, value in zip(times, values, strict=True))


def test_a_dropout_and_a_spike_in_a_short_file_are_both_named(reading):
    found = reading(*lines("CT", [3000, 2900, 0, 2850, 9999999, 3100]))
    assert "a dropout to 0 in row 4 (2024-01-15 02:00 UTC)" in found.warnings
    assert "row 6, column CT: '9999999' is implausible" in found.warnings
    assert list(found.rows.values()) == [3000, 2900, 0, 2850, 3100]


@pytest.mark.parametrize(
    ("heading", "rows", "value", "told"),
    [
        ("ME", 30, 1400, "a dropout to 1400 in row 32"),
        ("ME", slice(30, 42), 0, "a dropout to 0 for 12 readings from row 32"),
        ("ME", slice(20, 80), 0, "a dropout to 0 for 60 readings"),
        ("ME", 0, 3, "a dropout to 3 in row 2"),
        ("ME", 30, 7200, "a spike to 7200 in row 32"),
        ("ME", slice(30, 40), 3e6, "a spike to 3000000 for 10 readings"),
        ("ME", slice(30, 40), 3111, "stuck at 3111 for 10 readings from row 32"),
        ("wind_mw", 30, 5000, "a spike to 5000 in row 32"),
        ("wind_mw", 30, 0, "a dropout to 0 in row 32"),
        ("wind_mw", slice(30, 50), 55, "stuck at 55"),
        ("wind_speed_m_per_s", 30, 45, "a spike to 45 in row 32"),
        ("wind_speed_m_per_s", slice(30, 60), 4.1, "stuck at 4.1"),
    ],
)
def test_an_unlikely_reading_is_named_and_kept(reading, heading, rows, value, told):
    values = USUAL[heading].copy()
    values[rows] = value
    found = reading(*lines(heading, values))
    assert told in found.warnings
    assert list(found.rows.values()) == pytest.approx(values)


@pytest.mark.parametrize("code", [-99, -999, -9999, -999.9, 9999, 99999, 2**31 - 1])
@pytest.mark.parametrize("heading", USUAL)
def test_a_code_counts_as_missing(reading, heading, code):
    found = reading(*lines(heading, np.where(np.arange(96) == 30, code, USUAL[heading])))
    assert "row 32" in found.warnings and len(found.rows) == 95


def test_a_dropout_is_seen_before_the_hours_mean_hides_it(reading):
    values = np.where(np.arange(96) == 30, 0, DAY_SHAPE)
    assert "a dropout to 0 in row 32" in reading(*lines("ME", values, "5min")).warnings


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        *USUAL.items(),
        ("ME", [9950, 9999, 10020]),
        ("ME", [400] * 96),
        ("ME", [400] * 48 + [500] * 48),
        ("solar_mw", ([0] * 14 + [1, 40, 200, 400, 500, 480, 300, 90, 5, 0]) * 4),
        ("wind_mw", [0] * 30 + [5, 60, 20, 90] + [100] * 30 + [70, -0.2, -0.3]),
    ],
)
def test_ordinary_series_raise_no_alarm(reading, heading, values):
    found = reading(*lines(heading, values))
    assert not found.warnings and len(found.rows) == len(values)
