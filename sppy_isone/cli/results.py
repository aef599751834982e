"""The course of `run` and `evaluate`: they make the plans, save the result, and say what it is."""

import argparse
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sppy_isone.cli.console import describe, print_table
from sppy_isone.cli.job import output_folder
from sppy_isone.commitment.dispatch import Observer
from sppy_isone.comparison.plans import Plans
from sppy_isone.report.run import headline
from sppy_isone.report.run.files import make_result, write_result
from sppy_isone.report.run.schedules import ScheduleTables
from sppy_isone.runtime.ranks import peak_memory_mb, world
from sppy_isone.system.case import Case

_WIDTH = 110


def plan_and_save(
    args: argparse.Namespace, command: str, day: Case, plan: Callable[[Observer], Plans]
) -> None:
    """All ranks call this together. `plan` shows each dispatch of its main plan to the observer."""
    ranks, schedules = world(), ScheduleTables(day, args.all_tables)
    with output_folder(args, command, ranks) as folder:
        if ranks.is_root:
            print(describe(day), flush=True)
        plans = plan(schedules.add)
        tables, peak_mb = schedules.gather(ranks), max(ranks.all_gather(peak_memory_mb()))
        result = make_result(
            plans, tables, tables_left_out=schedules.left_out, peak_memory_mb_per_rank=peak_mb
        )
        ranks.on_root(lambda: write_result(result, folder, args.report))
    if ranks.is_root:
        _print_result(result.summary, args.out)


def _print_result(summary: dict[str, Any], out: Path) -> None:
    print()
    for sentence in (headline.headline(summary), *headline.cautions(summary)):
        print(textwrap.fill(sentence, _WIDTH, subsequent_indent="  "))
    if summary["status"] != "evaluated":
        print_table(*headline.plan_table(summary))
    for note in headline.notes(summary):
        print(f"note: {note}")
    page = out / "report.html"
    print(f"Results are in {out}" + (f"; open {page} to see them" if page.exists() else ""))
