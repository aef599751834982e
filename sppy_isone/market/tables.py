"""The tables of `simulate`, which adds each day's commitment, offers and summary to the simulator's."""

from typing import Any

import pandas as pd

from sppy_isone.market.offers import offer_at_cost
from sppy_isone.operation.result import DayResult
from sppy_isone.operation.tables import DECIMALS, TableMaker, by_hour, tables_of
from sppy_isone.system.case import Case

_ENERGIES = ("shed_mwh", "surplus_mwh", "spilled_wind_mwh", "curtailed_plant_mwh")


def market_tables(case: Case) -> dict[str, TableMaker]:
    return {"commitment": _commitment_table, **tables_of(case), "offers": _offer_table}


def _commitment_table(day: DayResult) -> pd.DataFrame:
    names = [unit.name for unit in day.case.committed_units]
    return by_hour(day, "generator", names, {"on": day.plan.solution.commitment[:, : day.case.hours]})


def _offer_table(day: DayResult) -> pd.DataFrame:
    offered = day.real_time.day
    rows = [
        (unit.name, block, round(up_to_mw, DECIMALS), round(usd_per_mwh, DECIMALS))
        for unit in offered.generators
        for block, (up_to_mw, usd_per_mwh) in enumerate(offer_at_cost(unit, offered.cost_segments).blocks, 1)
    ]
    return pd.DataFrame(rows, columns=["generator", "block", "up_to_mw", "usd_per_mwh"])


def case_day(case: Case, number: int) -> int:
    """The day of the case whose series a simulated day uses."""
    return (number - 1) % case.days + 1


def day_summary(case: Case, day: DayResult) -> dict[str, Any]:
    costs_usd = {name: round(usd, 6) + 0.0 for name, usd in day.totals.usd.items() if name != "bid_value_usd"}
    if not day.totals.usd["other_usd"]:  # Only a creator adds any.
        del costs_usd["other_usd"]
    return {
        "day": day.number,
        "case_day": case_day(case, day.number),
        **costs_usd,
        "total_usd": round(sum(costs_usd.values()), 6),
        "congestion_rent_usd": day.settlement.congestion_rent_usd,
        "uplift_usd": day.settlement.uplift_usd,
        **{name: day.totals.mwh[name] for name in _ENERGIES},
        **{
            name: getattr(day.plan.solution, name)
            for name in ("status", "objective", "bound", "gap", "seconds")
        },
    }
