"""The content of `summary.json`, from which the page and the console's report are made."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from sppy_isone.backtest import narrative
from sppy_isone.backtest.design import Backtest
from sppy_isone.backtest.policies import Policy
from sppy_isone.backtest.records import Days
from sppy_isone.backtest.savings import CONFIDENCE, block_count, daily_savings, days_of, policy_of
from sppy_isone.operation.policies import DETERMINISTIC, DYNAMIC, STOCHASTIC
from sppy_isone.resuming.fingerprint import versions

FORMAT = 1
_DECISIVE_DAYS = 5


def summarise(
    backtest: Backtest,
    done: Days,
    bare: Days,
    days: pd.DataFrame,
    savings: pd.DataFrame,
    stored_usd_per_mwh: float,
) -> dict[str, Any]:
    """`bare` has those of the days `done` that have no detail."""
    rows: list[Any] = savings.to_dict("records")
    rows = [row | {"label": str(policy_of(row))} for row in rows]
    # The cheapest rival in hindsight is the hardest to beat.
    ranked = sorted(rows, key=lambda row: row["saving_usd"])
    levels = [row["reserve_mw"] for row in ranked if row["policy"] == DETERMINISTIC]
    case, names, headline = backtest.case, {own.name for own in backtest.policies}, next(iter(ranked), None)
    return {
        "format": FORMAT,
        "case": case.name,
        "description": case.description,
        "stand_in": case.stand_in,
        "first_date": backtest.dates[0].isoformat(),
        "last_date": backtest.dates[-1].isoformat(),
        "days": len(backtest.dates),
        "count": backtest.count if names & {STOCHASTIC, DYNAMIC} else None,
        "quantile": backtest.quantile if DYNAMIC in names else None,
        "look_ahead_h": backtest.look_ahead_h,
        "real_time": backtest.real_time,
        "penalty_usd_per_mwh": case.penalty_usd_per_mwh,
        "stored_usd_per_mwh": stored_usd_per_mwh if case.stores else None,
        "confidence": CONFIDENCE,
        "blocks": block_count(len(backtest.dates)),
        "policies": [_totals(policy, days_of(days, policy)) for policy in backtest.policies],
        "savings": rows,
        "best_reserve_mw": next(iter(levels), None),
        "rival": {key: headline[key] for key in ("policy", "reserve_mw", "label")} if headline else None,
        "decisive_days": _decisive_days(days, policy_of(headline)) if headline else [],
        "findings": narrative.findings(ranked, len(backtest.dates)) if headline else [],
        "cautions": narrative.cautions(backtest, done, bare, days, headline),
        "days_without_detail": [
            {"policy": policy.name, "reserve_mw": policy.reserve_mw, "date": day.date.isoformat()}
            for policy, own in bare.items()
            for day in own
        ],
        "settings": asdict(backtest.settings),
        "versions": versions(),
    }


def _totals(policy: Policy, days: pd.DataFrame) -> dict[str, object]:
    prices = [name for name in days.columns if name.endswith("_usd_per_mwh")]
    amounts = [name for name in days.columns if name.endswith(("_usd", "_mwh")) and name not in prices]
    return {
        "policy": policy.name,
        "reserve_mw": policy.reserve_mw,
        "label": str(policy),
        **{name: float(days[name].sum()) for name in amounts},
        **{name: float(days[name].mean()) for name in prices},
        "largest_gap": float(days["gap"].max()),
        "days_converged": int((days["status"] == "converged").sum()),
        "seconds": float(days["seconds"].sum()),
    }


def _decisive_days(days: pd.DataFrame, rival: Policy) -> list[Any]:
    """The days with the largest saving or loss, as the rival's figures less the stochastic policy's."""
    saved = daily_savings(days, rival)
    largest = saved.loc[saved["net_usd"].abs().nlargest(_DECISIVE_DAYS).index]
    return largest.reset_index().to_dict("records")
