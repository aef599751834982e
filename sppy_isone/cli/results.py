"""How `run` and `evaluate` end: they save the result, and say what it is."""

import textwrap
from pathlib import Path
from typing import Any

from sppy_isone.cli.console import print_table
from sppy_isone.comparison.plans import Plans
from sppy_isone.report.run import headline
from sppy_isone.report.run.files import make_result, write_result
from sppy_isone.report.run.schedules import ScheduleTables
from sppy_isone.runtime.ranks import Ranks, peak_memory_mb

_WIDTH = 110


def save_result(
    plans: Plans, schedules: ScheduleTables, folder: Path, report: bool | None, ranks: Ranks
) -> dict[str, Any]:
    """All ranks call this together, and get the summary."""
    tables, peak_mb = schedules.gather(ranks), max(ranks.all_gather(peak_memory_mb()))

    def write() -> dict[str, Any]:
        result = make_result(
            plans, tables, tables_left_out=schedules.left_out, peak_memory_mb_per_rank=peak_mb
        )
        write_result(result, folder, report)
        return result.summary

    return ranks.on_root(write)


def print_result(summary: dict[str, Any], out: Path) -> None:
    print()
    for sentence in (headline.headline(summary), *headline.cautions(summary)):
        print(textwrap.fill(sentence, _WIDTH, subsequent_indent="  "))
    if summary["status"] != "evaluated":
        print_table(*headline.plan_table(summary))
    for note in headline.notes(summary):
        print(f"note: {note}")
    page = out / "report.html"
    print(f"Results are in {out}" + (f"; open {page} to see them" if page.exists() else ""))
