"""Writes a finished backtest: its tables, figures and page."""

import gzip
import io
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from sppy_isone.backtest.result import COMMITMENT_COLUMNS, SETTLEMENT_COLUMNS, BacktestResult
from sppy_isone.backtest.savings import policy_of
from sppy_isone.outputs.writing import csv_bytes, write_bytes
from sppy_isone.report.backtest.figures import draw_figures
from sppy_isone.report.page import table_rows, write_page, write_table

_ROWS_AT_ONCE = 20_000
_LINES_SHOWN = 5


def write_backtest(result: BacktestResult, summary: dict[str, Any], folder: Path) -> None:
    for name in ("days", "savings", "generation", "prices", "earnings", "congestion"):
        write_table(folder / f"{name}.csv", getattr(result, name))
    write_bytes(folder / "commitments.csv.gz", _gzipped(COMMITMENT_COLUMNS, result.commitment_rows()))
    payments = (row for day in result.daily_detail("settlement") for row in table_rows(day))
    columns = next((list(day.columns) for day in result.daily_detail("settlement")), list(SETTLEMENT_COLUMNS))
    write_bytes(folder / "settlement.csv.gz", _gzipped(columns, payments))
    by_fuel = result.earnings.groupby(["policy", "reserve_mw", "fuel"], sort=False, dropna=False)
    congested = result.congestion.groupby(["policy", "reserve_mw"], sort=False, dropna=False)
    content = summary | {
        "title": f"Backtest of {summary['case']}",
        "day_rows": _labelled(result.days),
        "fuel_rows": _labelled(by_fuel.sum(numeric_only=True).reset_index()),
        "unit_rows": _labelled(result.earnings),
        "line_rows": _labelled(congested.head(_LINES_SHOWN)),
        "lines_shown": _LINES_SHOWN,
    }
    write_page(folder, "backtest/page.html", content, draw_figures(result))


def _labelled(table: pd.DataFrame) -> list[dict[str, Any]]:
    rows = (dict(zip(table.columns, row, strict=True)) for row in table_rows(table))
    return [row | {"label": str(policy_of(row))} for row in rows]


def _gzipped(columns: Sequence[str], rows: Iterator[tuple[object, ...]]) -> bytes:
    """Compressed piece by piece, so that a long run's rows are never all in memory."""
    packed, header = io.BytesIO(), csv_bytes(columns, ())
    with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=6, mtime=0) as file:
        file.write(header)
        while piece := list(islice(rows, _ROWS_AT_ONCE)):
            file.write(csv_bytes(columns, piece).removeprefix(header))
    return packed.getvalue()
