"""Writes a finished backtest: its tables, figures, page and summary."""

import gzip
import io
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from sppy_isone.backtest.result import COMMITMENT_COLUMNS, BacktestResult
from sppy_isone.backtest.summary import SUMMARY_FILE
from sppy_isone.outputs.writing import csv_bytes, write_bytes, write_json, write_text
from sppy_isone.report.backtest.figures import draw_figures
from sppy_isone.report.page import render_page, write_pictures, write_table

_ROWS_AT_ONCE = 20_000


def write_backtest(result: BacktestResult, summary: dict[str, Any], folder: Path) -> None:
    """The summary comes last, since it marks the backtest as finished."""
    for name in ("days", "savings", "generation", "prices"):
        write_table(folder / f"{name}.csv", getattr(result, name))
    write_bytes(folder / "commitments.csv.gz", _gzipped_commitments(result.commitment_rows()))
    pictures = draw_figures(result)
    write_pictures(folder, pictures)
    days = result.days.astype(object).where(result.days.notna(), None).to_dict("records")
    content = summary | {"title": f"Backtest of {summary['case']}", "day_rows": days}
    write_text(folder / "report.html", render_page("backtest/page.html", content, pictures))
    write_json(folder / SUMMARY_FILE, summary)


def _gzipped_commitments(rows: Iterator[tuple[object, ...]]) -> bytes:
    """Compressed piece by piece, so that a long run's rows are never all in memory."""
    packed, header = io.BytesIO(), csv_bytes(COMMITMENT_COLUMNS, ())
    with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=6, mtime=0) as file:
        file.write(header)
        while piece := list(islice(rows, _ROWS_AT_ONCE)):
            file.write(csv_bytes(COMMITMENT_COLUMNS, piece).removeprefix(header))
    return packed.getvalue()
