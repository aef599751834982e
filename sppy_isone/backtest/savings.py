"""What the stochastic policy saved against each rival, and how sure that is."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sppy_isone.backtest.policies import Policy
from sppy_isone.intervals import Estimate, batch_means
from sppy_isone.operation.policies import PERFECT, STOCHASTIC
from sppy_isone.operation.totals import percent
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
    "policy",
)
_SAME_USD = 0.005


def rows_of(table: pd.DataFrame, policy: Policy) -> pd.DataFrame:
    own = table[table["policy"] == policy.name]
    return own if policy.reserve_mw is None else own[own["reserve_mw"] == policy.reserve_mw]


def days_of(days: pd.DataFrame, policy: Policy) -> pd.DataFrame:
    """One policy's rows of any table, by date."""
    return rows_of(days, policy).set_index("date")


def policy_of(row: Mapping[str, Any]) -> Policy:
    """The policy that a row of any table is about."""
    return Policy(row["policy"], None if pd.isna(row["reserve_mw"]) else int(row["reserve_mw"]))


def block_count(days: int) -> int:
    """Blocks of about √days days: with more days, both their length and their number grow."""
    return math.isqrt(days)


def estimate_total(daily: Floats) -> Estimate:
    """Weather and units' states link neighbouring days, so they go in blocks."""
    blocks = np.arange(len(daily)) * block_count(len(daily)) // len(daily)
    return batch_means(daily, np.full(len(daily), 1 / len(daily)), blocks, CONFIDENCE)


def daily_savings(days: pd.DataFrame, rival: Policy) -> pd.DataFrame:
    """The rival's figures less the stochastic policy's, by date."""
    columns = ["net_usd", "real_cost_usd", "penalty_usd", "shed_mwh", "curtailed_mwh"]
    return days_of(days, rival)[columns] - days_of(days, Policy(STOCHASTIC))[columns]


def compare_policies(days: pd.DataFrame) -> pd.DataFrame:
    """A row for each rival of the stochastic policy, if that was run. The perfect policy is no rival."""
    rows: list[Any] = days[["policy", "reserve_mw"]].drop_duplicates().to_dict("records")
    policies = list(map(policy_of, rows))
    rivals = [
        own for own in policies if own.name not in (STOCHASTIC, PERFECT) and Policy(STOCHASTIC) in policies
    ]
    table = pd.DataFrame([_comparison(days, rival) for rival in rivals], columns=list(COLUMNS))
    return table.astype({"reserve_mw": "Int64"}) if table["reserve_mw"].isna().any() else table


def _comparison(days: pd.DataFrame, rival: Policy) -> tuple[object, ...]:
    saved = daily_savings(days, rival)
    daily_usd, totals = saved["net_usd"].to_numpy(), saved.sum()
    baseline_usd = days_of(days, rival)["net_usd"].sum()
    saving = estimate_total(daily_usd)
    perfect_usd = days_of(days, Policy(PERFECT))["net_usd"]
    gain_usd = baseline_usd - perfect_usd.sum() if len(perfect_usd) else math.nan
    return (
        rival.reserve_mw,
        *saving,
        *(percent(usd, baseline_usd) for usd in saving),
        totals["real_cost_usd"],
        totals["penalty_usd"],
        totals["net_usd"] - totals["real_cost_usd"] - totals["penalty_usd"],
        gain_usd,
        100 * totals["net_usd"] / gain_usd if gain_usd > _SAME_USD else math.nan,
        int((daily_usd > _SAME_USD).sum()),
        rival.name,
    )
