"""A finished backtest as tables."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sppy_isone.backtest.design import Backtest, Policy
from sppy_isone.backtest.distribution import Days
from sppy_isone.backtest.records import DayRecord
from sppy_isone.backtest.savings import compare_policies
from sppy_isone.backtest.summary import summarise

COMMITMENT_COLUMNS = ("policy", "reserve_mw", "date", "generator", "hour", "on")


class BacktestResult:
    """The tables that `backtest` writes, as frames. docs/backtest.md describes their columns."""

    def __init__(self, backtest: Backtest, days: Days) -> None:
        self._backtest = backtest
        self._records = [(policy, record) for policy in backtest.policies for record in days[policy]]

    @cached_property
    def days(self) -> pd.DataFrame:
        return _frame([_key(policy, day) | self._day_cells(day) for policy, day in self._records])

    @cached_property
    def savings(self) -> pd.DataFrame:
        return compare_policies(self.days)

    @cached_property
    def generation(self) -> pd.DataFrame:
        rows = [
            _key(policy, day)
            | {
                "fuel": fuel,
                "day_ahead_mwh": day.day_ahead.fuel_mwh.get(fuel, 0.0),
                "real_time_mwh": day.real_time.fuel_mwh.get(fuel, 0.0),
            }
            for policy, day in self._records
            for fuel in day.day_ahead.fuel_mwh | day.real_time.fuel_mwh
        ]
        return _frame(rows, ["policy", "reserve_mw", "date", "fuel", "day_ahead_mwh", "real_time_mwh"])

    @cached_property
    def prices(self) -> pd.DataFrame:
        return _frame(
            [
                _key(policy, day)
                | {"hour": hour, "day_ahead_usd_per_mwh": planned, "real_time_usd_per_mwh": actual}
                for policy, day in self._records
                for hour, (planned, actual) in enumerate(
                    zip(day.day_ahead.price_usd_per_mwh, day.real_time.price_usd_per_mwh, strict=True), 1
                )
            ]
        )

    @cached_property
    def commitments(self) -> pd.DataFrame:
        return _frame(list(self.commitment_rows()), list(COMMITMENT_COLUMNS))

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`, less what the command adds about its job."""
        return summarise(self._backtest, self._records, self.days, self.savings, self._stored_usd_per_mwh)

    def commitment_rows(self) -> Iterator[tuple[object, ...]]:
        """One at a time, since a year of them is too many to hold."""
        for policy, day in self._records:
            key = tuple(_key(policy, day).values())
            for name, statuses in day.statuses.items():
                for hour, on in enumerate(statuses[: self._backtest.case.hours_per_day], 1):
                    yield *key, name, hour, int(on)

    def __repr__(self) -> str:
        columns = ["policy", "reserve_mw", "total_usd", "penalty_usd", "shed_mwh", "curtailed_mwh"]
        return _frame(self.summary["policies"])[columns].to_string(index=False)

    def _day_cells(self, day: DayRecord) -> dict[str, object]:
        actual, stores = day.real_time, self._backtest.case.stores
        stored_usd = sum(
            gain_mwh
            * store.discharge_efficiency
            * max(self._stored_usd_per_mwh - store.discharge_usd_per_mwh, 0.0)
            for store, gain_mwh in zip(stores, day.stored_gain_mwh, strict=True)
        )
        first: dict[str, object] = {
            "day_ahead_usd": day.day_ahead.total_usd,
            "total_usd": actual.total_usd,
            "penalty_usd": actual.usd["penalty_usd"],
            "shed_mwh": actual.mwh["shed_mwh"],
            "curtailed_mwh": actual.mwh["curtailed_mwh"],
            "gap": day.gap,
            "status": day.status,
            "day_ahead_penalty_usd": day.day_ahead.usd["penalty_usd"],
            "real_cost_usd": actual.total_usd - actual.usd["penalty_usd"],
        }
        last = {
            "stored_gain_mwh": float(sum(day.stored_gain_mwh)),
            "stored_value_usd": float(stored_usd),
            "net_usd": actual.total_usd - actual.usd["bid_value_usd"] - stored_usd,
            "day_ahead_usd_per_mwh": float(np.mean(day.day_ahead.price_usd_per_mwh)),
            "real_time_usd_per_mwh": float(np.mean(actual.price_usd_per_mwh)),
            "held_reserve_mw": day.held_reserve_mw,
            "seconds": day.seconds,
        }
        return first | actual.usd | actual.mwh | last

    @cached_property
    def _stored_usd_per_mwh(self) -> float:
        """One price for all policies' stored energy. A median, so that hours of shed load do not set it."""
        prices = np.array([day.real_time.price_usd_per_mwh for _, day in self._records])
        known = prices[np.isfinite(prices)]
        return float(np.median(known)) if known.size else 0.0


def _key(policy: Policy, day: DayRecord) -> dict[str, object]:
    return {"policy": policy.name, "reserve_mw": policy.reserve_mw, "date": day.date.isoformat()}


def _frame(rows: list[Any], columns: list[str] | None = None) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=columns).astype({"reserve_mw": "Int64"})
