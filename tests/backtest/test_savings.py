import math

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from sppy_isone.backtest.savings import compare_policies, estimate_total


def table(**net_usd):
    rows = [
        {
            "policy": policy,
            "reserve_mw": 0 if policy == "deterministic" else None,
            "date": day,
            "net_usd": usd,
        }
        for policy, daily in net_usd.items()
        for day, usd in enumerate(daily)
    ]
    days = pd.DataFrame(rows).astype({"reserve_mw": "Int64", "net_usd": float})
    penalty_usd = (days.net_usd - 100).clip(lower=0)
    return days.assign(
        penalty_usd=penalty_usd, real_cost_usd=days.net_usd - penalty_usd, shed_mwh=0.0, curtailed_mwh=0.0
    )


def test_the_saving_by_hand():
    days = table(stochastic=[95, 95, 95, 95], deterministic=[90, 90, 90, 130], perfect=[80, 80, 80, 80])
    (row,) = compare_policies(days).itertuples()
    assert (row.saving_usd, row.saving_percent, row.captured_percent) == pytest.approx((20, 5, 25))
    assert (row.real_cost_saving_usd, row.penalty_saving_usd, row.days_cheaper) == (-10, 30, 1)
    # Two blocks, whose days save -5 and 15 on average.
    expected = stats.ttest_1samp([-5, 15], 0).confidence_interval()
    assert (row.saving_low_usd, row.saving_high_usd) == pytest.approx((4 * expected.low, 4 * expected.high))
    assert row.saving_high_percent == pytest.approx(100 * row.saving_high_usd / 400)


def test_what_cannot_be_known_is_left_empty():
    (row,) = compare_policies(table(stochastic=[9, 8], deterministic=[9, 9], perfect=[9, 9])).itertuples()
    assert math.isnan(row.saving_low_usd) and math.isnan(row.captured_percent)
    assert compare_policies(table(deterministic=[9], perfect=[8])).empty


def test_the_interval_covers_the_mean_of_correlated_days():
    months = signal.lfilter([1], [1, -0.5], np.random.default_rng(0).normal(size=(1000, 50)))[:, -30:]
    intervals = [estimate_total(month) for month in months]
    independent = stats.ttest_1samp(months, 0, axis=1).pvalue > 0.05
    assert np.mean([low <= 0 <= high for _, low, high in intervals]) > 0.9 > 0.8 > independent.mean()
