"""Sums over a backtest's settled days: what each generator earned, and which lines were congested."""

from collections.abc import Iterable, Sequence

import pandas as pd

from sppy_isone.operation.traders import wind_name
from sppy_isone.system.case import Case

EARNINGS_COLUMNS = ("energy_mwh", "revenue_usd", "uplift_usd", "cost_usd", "profit_usd")
CONGESTION_COLUMNS = ("day_ahead_hours", "real_time_hours", "day_ahead_rent_usd", "real_time_rent_usd")


def earnings_of(case: Case, days: Iterable[tuple[pd.DataFrame, pd.DataFrame]]) -> pd.DataFrame:
    """A row for each unit, plant, store and zone's wind, from each day's `earnings` and `settlement`."""
    fuels = {
        record.name: record.fuel or kind.table for kind, records in case.suppliers() for record in records
    }
    fuels |= dict.fromkeys(map(wind_name, case.zones), "wind")

    def of_day(earnings: pd.DataFrame, settlement: pd.DataFrame) -> pd.DataFrame:
        # Both tables begin with these sellers, in the same order.
        earnings, uplift_usd = earnings[: len(fuels)], settlement["uplift_usd"][: len(fuels)]
        columns = (
            earnings["energy_mwh"],
            earnings["received_usd"] - uplift_usd,
            uplift_usd,
            earnings["true_cost_usd"],
            earnings["net_earnings_usd"],
        )
        return pd.DataFrame(
            {"generator": earnings["participant"], **dict(zip(EARNINGS_COLUMNS, columns, strict=True))}
        )

    totals = _summed((of_day(*day) for day in days), "generator", EARNINGS_COLUMNS)
    totals.insert(1, "fuel", totals["generator"].map(fuels))
    is_windless = totals["generator"].isin(map(wind_name, case.zones)) & (
        totals[list(EARNINGS_COLUMNS)] == 0
    ).all(axis=1)
    return totals[~is_windless]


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
