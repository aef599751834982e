"""A finished backtest as tables."""

import io
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sppy_isone.backtest.design import Backtest
from sppy_isone.backtest.detail import DRAW, DetailFolder, detail_names
from sppy_isone.backtest.earnings import congestion_of, earnings_of
from sppy_isone.backtest.policies import Policy
from sppy_isone.backtest.records import DayRecord, Days
from sppy_isone.backtest.savings import compare_policies
from sppy_isone.backtest.summary import summarise
from sppy_isone.errors import InputError
from sppy_isone.notices import quoted

COMMITMENT_COLUMNS = ("policy", "reserve_mw", "date", "generator", "hour", "on")
SETTLEMENT_COLUMNS = (
    *("policy", "reserve_mw", "date", "participant", "kind"),
    *("day_ahead_usd", "real_time_usd", "uplift_usd", "case", "draw"),
)
_ENERGIES = ("load_mwh", "shed_mwh", "surplus_mwh", "curtailed_mwh", "reserve_shortfall_mwh")


class BacktestResult:
    """The tables that `backtest` writes, as frames. docs/backtest.md describes their columns."""

    def __init__(self, backtest: Backtest, days: Days, folder: DetailFolder | None = None) -> None:
        self._backtest, self._done, self._folder = backtest, days, folder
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
        bare = {p: [day for day in own if not self._has_detail(p, day)] for p, own in self._done.items()}
        return summarise(self._backtest, self._done, bare, self.days, self.savings, self._stored_usd_per_mwh)

    @cached_property
    def earnings(self) -> pd.DataFrame:
        def of_policy(policy: Policy) -> pd.DataFrame:
            tables = (self.daily_detail(name, policy) for name in ("earnings", "settlement"))
            return earnings_of(self._backtest.case, zip(*tables, strict=True))

        return self._by_policy(of_policy)

    @cached_property
    def congestion(self) -> pd.DataFrame:
        return self._by_policy(
            lambda own: congestion_of(self._backtest.case, self.daily_detail("congestion", own))
        )

    @property
    def settlement(self) -> pd.DataFrame:
        return self.detail("settlement")

    def detail(self, name: str) -> pd.DataFrame:
        """A table of every settled day, such as "dispatch", "prices" or "flows"."""
        if name not in (known := detail_names(self._backtest.case)):
            raise InputError(f"there is no table {quoted(name)}; this backtest has {', '.join(known)}")
        days = list(self.daily_detail(name))
        columns = SETTLEMENT_COLUMNS[: None if name == "settlement" else 3]
        return pd.concat(days, ignore_index=True) if days else _frame([], list(columns))

    def daily_detail(self, name: str, only: Policy | None = None) -> Iterator[pd.DataFrame]:
        """That table a day at a time, since a year of it may be too large to hold."""
        for policy, day in self._records:
            if only in (None, policy) and self._has_detail(policy, day):
                yield pd.read_parquet(
                    self._folder.file(name, policy, day.date)
                    if self._folder
                    else io.BytesIO(day.detail[name])
                )

    def commitment_rows(self) -> Iterator[tuple[object, ...]]:
        """Gives the rows one at a time, since a year of them is too many to hold."""
        for policy, day in self._records:
            key = tuple(_key(policy, day).values())
            for name, statuses in day.statuses.items():
                for hour, on in enumerate(statuses[: self._backtest.case.steps_per_plan], 1):
                    yield *key, name, hour, int(on)

    def __repr__(self) -> str:
        columns = ["policy", "reserve_mw", "total_usd", "penalty_usd", "shed_mwh", "curtailed_mwh"]
        return _frame(self.summary["policies"])[columns].to_string(index=False)

    def _has_detail(self, policy: Policy, day: DayRecord) -> bool:
        if self._folder is None:
            return bool(day.detail)
        return all(
            self._folder.file(name, policy, day.date).exists() for name in detail_names(self._backtest.case)
        )

    def _by_policy(self, table_of: Callable[[Policy], pd.DataFrame]) -> pd.DataFrame:
        tables = [
            table_of(own).assign(policy=own.name, reserve_mw=own.reserve_mw)
            for own in self._backtest.policies
        ]
        table = pd.concat(tables, ignore_index=True).astype({"reserve_mw": "Int64"})
        return table[["policy", "reserve_mw", *table.columns[:-2]]]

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
            "case": self._backtest.case.name,
            "draw": DRAW,
        }
        return first | actual.usd | {name: actual.mwh[name] for name in _ENERGIES} | last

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
