"""What the stochastic policy saved against each deterministic one, and how sure that is."""

import math

import numpy as np
import pandas as pd

from sppy_isone.backtest.design import DETERMINISTIC, PERFECT, STOCHASTIC, Policy
from sppy_isone.intervals import Estimate, batch_means
from sppy_isone.system.case import Floats

CONFIDENCE = 0.95
COLUMNS = (
    "reserve_mw",
    "saving_usd",
    "saving_low_usd",
    "saving_high_usd",
    "saving_percent",
    "saving_low_percent",
    "saving_high_percent",
    "real_cost_saving_usd",
    "penalty_saving_usd",
    "stores_and_bids_saving_usd",
    "perfect_gain_usd",
    "captured_percent",
    "days_cheaper",
)
_SAME_USD = 0.005


def days_of(days: pd.DataFrame, policy: Policy) -> pd.DataFrame:
    """One policy's rows of any table, by date."""
    own = days[days["policy"] == policy.name]
    if policy.reserve_mw is not None:
        own = own[own["reserve_mw"] == policy.reserve_mw]
    return own.set_index("date")


def block_count(days: int) -> int:
    """Blocks of about √days days: with more days, both their length and their number grow."""
    return math.isqrt(days)


def estimate_total(daily: Floats) -> Estimate:
    """Weather and units' states link neighbouring days, so they go in blocks."""
    blocks = np.arange(len(daily)) * block_count(len(daily)) // len(daily)
    return batch_means(daily, np.full(len(daily), 1 / len(daily)), blocks, CONFIDENCE)


def daily_savings(days: pd.DataFrame, reserve_mw: int) -> pd.DataFrame:
    """By date: the deterministic policy's figure less the stochastic one's."""
    columns = ["net_usd", "real_cost_usd", "penalty_usd", "shed_mwh", "curtailed_mwh"]
    baseline = days_of(days, Policy(DETERMINISTIC, reserve_mw))
    return baseline[columns] - days_of(days, Policy(STOCHASTIC))[columns]


def compare_policies(days: pd.DataFrame) -> pd.DataFrame:
    """A row for each reserve level, or none without the stochastic policy."""
    levels = days["reserve_mw"].dropna().unique() if (days["policy"] == STOCHASTIC).any() else []
    return pd.DataFrame([_comparison(days, int(level)) for level in levels], columns=list(COLUMNS))


def _comparison(days: pd.DataFrame, reserve_mw: int) -> tuple[float, ...]:
    saved = daily_savings(days, reserve_mw)
    daily_usd, totals = saved["net_usd"].to_numpy(), saved.sum()
    baseline_usd = days_of(days, Policy(DETERMINISTIC, reserve_mw))["net_usd"].sum()
    saving = estimate_total(daily_usd)
    perfect_usd = days_of(days, Policy(PERFECT))["net_usd"]
    gain_usd = baseline_usd - perfect_usd.sum() if len(perfect_usd) else math.nan
    return (
        reserve_mw,
        *saving,
        *(100 * usd / abs(baseline_usd) if baseline_usd else math.nan for usd in saving),
        totals["real_cost_usd"],
        totals["penalty_usd"],
        totals["net_usd"] - totals["real_cost_usd"] - totals["penalty_usd"],
        gain_usd,
        100 * totals["net_usd"] / gain_usd if gain_usd > _SAME_USD else math.nan,
        int((daily_usd > _SAME_USD).sum()),
    )
