"""Sums over a backtest's settled days: what each generator earned, and which lines were congested."""

from collections.abc import Iterable, Sequence

import pandas as pd

from sppy_isone.operation.traders import LSE, traders, wind_name
from sppy_isone.system.case import Case

EARNINGS_COLUMNS = ("energy_mwh", "revenue_usd", "uplift_usd", "cost_usd", "profit_usd")
CONGESTION_COLUMNS = ("day_ahead_hours", "real_time_hours", "day_ahead_rent_usd", "real_time_rent_usd")


def earnings_of(case: Case, days: Iterable[tuple[pd.DataFrame, pd.DataFrame]]) -> pd.DataFrame:
    """A row for each seller, from each day's `earnings` and `settlement`."""
    sellers = [trader for trader in traders(case) if trader.kind != LSE]
    fuels = {trader.name: trader.fuel for trader in sellers}

    def of_day(earnings: pd.DataFrame, settlement: pd.DataFrame) -> pd.DataFrame:
        # Both tables begin with the sellers, in the same order.
        earnings, uplift_usd = earnings[: len(sellers)], settlement["uplift_usd"][: len(sellers)]
        names = {"participant": "generator", "true_cost_usd": "cost_usd", "net_earnings_usd": "profit_usd"}
        revenue_usd = earnings["received_usd"] - uplift_usd
        return earnings.rename(columns=names).assign(revenue_usd=revenue_usd, uplift_usd=uplift_usd)

    totals = _summed((of_day(*day) for day in days), "generator", EARNINGS_COLUMNS)
    totals.insert(1, "fuel", totals["generator"].map(fuels))
    is_idle = (totals[list(EARNINGS_COLUMNS)] == 0).all(axis=1)
    return totals[~(is_idle & totals["generator"].isin(map(wind_name, case.zones)))]


def congestion_of(case: Case, days: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """A row for each line that was ever congested, from each day's `congestion`, in order of rent."""
    totals = _summed(days, "line", CONGESTION_COLUMNS)
    lines = [case.lines[case.rows("lines")[name]] for name in totals["line"]]
    totals.insert(1, "from_zone", [line.from_zone for line in lines])
    totals.insert(2, "to_zone", [line.to_zone for line in lines])
    totals = totals.astype({"day_ahead_hours": int, "real_time_hours": int})
    return totals.sort_values(["real_time_rent_usd", "day_ahead_rent_usd"], ascending=False)


def _summed(days: Iterable[pd.DataFrame], key: str, columns: Sequence[str]) -> pd.DataFrame:
    """It holds one day at a time, so a year takes no more memory than a day."""
    totals = pd.DataFrame(columns=list(columns), dtype=float).rename_axis(key)
    for day in days:
        totals = pd.concat([totals, day.set_index(key)[list(columns)]]).groupby(key, sort=False).sum()
    return (totals.round(2) + 0.0).reset_index()
