"""What `sppy-isone study` prints: progress to standard error, and the result to standard output."""

import sys
import textwrap
import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from sppy_isone.study.savings import ALL_DAYS_MEASURE, PAPER_MEASURE

_LOG_EVERY_S = 15.0
_BAR_WIDTH = 20


class Display:
    """A live bar on a terminal. Elsewhere, which includes under mpiexec, a line now and then."""

    def __init__(self, announce: Callable[[int, int], None], may_be_live: bool) -> None:
        console = Console(stderr=True)
        self._announce, self._is_live = announce, may_be_live and console.is_terminal
        self._bar = Progress(BarColumn(), TextColumn("{task.description}"), console=console)
        self._task = self._bar.add_task("", total=None, visible=False)
        self._resumed: int | None = None
        self._started = self._logged = time.monotonic()

    def __enter__(self) -> "Display":
        if self._is_live:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._is_live:
            self._bar.stop()

    def show(self, done: int, total: int) -> None:
        now = time.monotonic()
        if self._resumed is None:
            self._resumed = done
            self._announce(done, total)
        text = f"{done} of {total} solves, {timedelta(seconds=round(now - self._started))} gone"
        if self._resumed < done < total:
            left_s = (now - self._started) * (total - done) / (done - self._resumed)
            text += f", about {timedelta(seconds=round(left_s))} left"
        if self._is_live:
            self._bar.update(self._task, completed=done, total=total, description=text, visible=True)
        elif now - self._logged >= _LOG_EVERY_S or done == total:
            self._logged = now
            print(f"[{'#' * (_BAR_WIDTH * done // total):<{_BAR_WIDTH}}] {text}", file=sys.stderr, flush=True)


def print_result(summary: dict[str, Any]) -> None:
    days = max(case["days"] for case in summary["cases"])
    if summary["savings"]:
        _print_savings(summary, PAPER_MEASURE)
        if days > 1:
            _print_savings(summary, ALL_DAYS_MEASURE)
        _print_findings(summary, PAPER_MEASURE)
        if days > 2:
            _print_findings(summary, ALL_DAYS_MEASURE)
    remarks = summary["remarks"]
    print("", *remarks["solves"], *remarks["cautions"], sep="\n")


def _print_findings(summary: dict[str, Any], measure: str) -> None:
    print(f"\nThe paper's findings, judged on {summary['covers'][measure]}")
    for finding in summary["findings"]:
        if finding["measure"] == measure:
            print(f"{finding['finding']}, {finding['sample']}: {finding['verdict']}")
            print(textwrap.indent(finding["evidence"], "  "))


def _print_savings(summary: dict[str, Any], measure: str) -> None:
    savings = {(row["case"], row["reserve_mw"]): row[measure] for row in summary["savings"]}
    widths = {case: max(len(case), 10) + 2 for case, _ in savings}
    name = "Expected saving (34)" if measure == PAPER_MEASURE else "Saving in expected cost"
    print(f"\n{name} of stochastic over deterministic commitment, on {summary['covers'][measure]}")
    print("Reserve, MW" + "".join(case.rjust(width) for case, width in widths.items()))
    for reserve_mw in dict.fromkeys(reserve_mw for _, reserve_mw in savings):
        cells = ((savings[case, reserve_mw], width) for case, width in widths.items())
        texts = (("n/a" if saving is None else f"{saving:z.2f}%").rjust(width) for saving, width in cells)
        print(f"{reserve_mw:>11,}" + "".join(texts))
