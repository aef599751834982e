"""The files of a simulation."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from sppy_isone.market.iso import Operator
from sppy_isone.market.tables import day_summary, market_tables
from sppy_isone.operation.result import DayResult
from sppy_isone.operation.tables import labelled
from sppy_isone.outputs.folders import write_csv, write_json

FORMAT = 1
STAND_IN_NOTE = "The built-in system is a stand-in, not the published data."
_WORST_FIRST = ("interrupted", "time_limit", "iteration_limit", "converged")


def write_day(day: DayResult, folder: Path) -> None:
    for name, make in market_tables(day.case).items():
        table = labelled(make(day), day.case)
        columns = [_cells(table[column]) for column in table.columns]
        write_csv(
            folder / f"day{day.number}" / f"{name}.csv", list(table.columns), zip(*columns, strict=True)
        )


def write_summary(
    operator: Operator, days: Sequence[DayResult], failure: Exception | None, folder: Path
) -> None:
    case, rules, settings, wanted = operator.case, operator.rules, operator.settings, operator.days
    statuses = [day.plan.solution.status for day in days] + ["interrupted"] * (len(days) < wanted)
    summary = {
        "format": FORMAT,
        "case": case.name,
        "stand_in": case.stand_in,
        **({"note": STAND_IN_NOTE} if case.stand_in else {}),
        "status": "failed" if failure else min(statuses, key=_WORST_FIRST.index),
        **({"error": str(failure)} if failure else {}),
        "complete": len(days) == wanted,
        "days_requested": wanted,
        "truth": rules.truth,
        "policy": rules.policy,
        "reserve_mw": rules.held_reserve_mw,
        "real_time": rules.real_time,
        "look_ahead_h": rules.look_ahead_h,
        "method": settings.method if rules.policy == "stochastic" else None,
        "target_gap": settings.target_gap,
        "seed": rules.seed,
        "ranks": operator.ranks.size,
        "days": [day_summary(case, day) for day in days],
    }
    write_json(folder / "summary.json", summary)


def _cells(column: pd.Series) -> list[object]:
    if column.dtype == bool:
        return [str(flag).lower() for flag in column]
    return [None if pd.isna(value) else value for value in column.tolist()]
