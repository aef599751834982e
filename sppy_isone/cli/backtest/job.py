"""The course of `sppy-isone backtest`. Progress goes to standard error, and the result to standard output."""

import argparse
import itertools
import json
import sys
from datetime import timedelta
from pathlib import Path
from statistics import fmean
from typing import Any

from sppy_isone.backtest.checkpoint import Checkpoint
from sppy_isone.backtest.design import plan_backtest
from sppy_isone.backtest.detail import DetailFolder
from sppy_isone.backtest.distribution import run_policies
from sppy_isone.backtest.policies import Policy
from sppy_isone.backtest.records import Days
from sppy_isone.backtest.result import BacktestResult
from sppy_isone.backtest.savings import policy_of
from sppy_isone.casefiles.folder import read_case
from sppy_isone.cli.console import dollars, percent, print_table
from sppy_isone.cli.options import settings_from
from sppy_isone.cli.resumable import SUMMARY_FILE, ResumableJob
from sppy_isone.errors import InputError

_COLUMNS = {
    "day_ahead_usd": "Planned, $",
    "real_cost_usd": "Real costs, $",
    "penalty_usd": "Penalties, $",
    "net_usd": "Net cost, $",
    "shed_mwh": "Shed, MWh",
    "curtailed_mwh": "Curtailed, MWh",
}


class BacktestJob(ResumableJob[BacktestResult]):
    command, pieces, checkpoint_name = "backtest", "days", "checkpoint"

    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__(args)
        self._backtest = plan_backtest(
            lambda: read_case(args.case),
            self.ranks,
            args.policy,
            start=args.start,
            days=args.days,
            quantile=args.quantile,
            policies=args.policies,
            reserves_mw=args.reserves,
            count=args.count,
            look_ahead_h=args.look_ahead,
            real_time=args.real_time,
            settings=self.ranks.on_root(lambda: settings_from(args)),
        )

    def require_resumable(self, folder: Path) -> None:
        """A finished backtest can take more days or policies, since its new tables then keep every row."""
        backtest, checkpoint = self._backtest, self._checkpoint(folder)
        if (done := _finished_days(folder / SUMMARY_FILE)) and checkpoint.folder.exists():
            if not done < set(itertools.product(backtest.policies, range(len(backtest.dates)))):
                raise InputError(
                    f"{self.args.out}: the folder holds a finished backtest; to extend it, ask for all of "
                    "its days, policies and reserves and some more; or else choose another --out, or add "
                    "--overwrite to start afresh"
                )
            checkpoint.open()  # Refuses other inputs while the result is still whole.
            (folder / SUMMARY_FILE).unlink()
        super().require_resumable(folder)

    def work(self, folder: Path) -> BacktestResult:
        checkpoint = self._checkpoint(folder)
        days = run_policies(self._backtest, self.ranks, checkpoint, self._print_progress)
        return BacktestResult(self._backtest, days, checkpoint.detail)

    def write(self, work: BacktestResult, facts: dict[str, Any], folder: Path) -> dict[str, Any]:
        from sppy_isone.report.backtest.files import write_backtest  # Only the root needs matplotlib.

        write_backtest(work, summary := work.summary | facts, folder)
        return summary

    def print_result(self, summary: dict[str, Any]) -> None:
        rows = ([row["label"], *(f"{row[key]:z,.0f}" for key in _COLUMNS)] for row in summary["policies"])
        print_table(["Policy", *_COLUMNS.values()], rows)
        for sentence in (*summary["findings"], *summary["cautions"]):
            print(sentence)

    def _checkpoint(self, folder: Path) -> Checkpoint:
        return Checkpoint(folder / self.checkpoint_name, self._backtest, DetailFolder(folder))

    def _print_progress(self, days: Days, policy: Policy | None) -> None:
        """A plain line for each day that has been saved, which suits a batch job's log and a terminal."""
        name, dates = self._backtest.case.name, self._backtest.dates
        done, total = sum(map(len, days.values())), len(dates) * len(days)
        if policy is None:
            self.announce(f"Backtesting {name} from {dates[0]} to {dates[-1]}", done, total)
            return
        own, day = days[policy], days[policy][-1]
        gap = "as given" if day.status == "evaluated" else f"gap {percent(100 * day.gap)}"
        line = f"{day.date} {policy}: ${dollars(day.real_time.total_usd)}, {gap}, {day.seconds:.1f} s"
        if left := len(dates) - len(own):
            left_s = left * fmean(record.seconds for record in own)
            line += f"; about {timedelta(seconds=round(left_s))} left for this policy"
        print(f"[{done}/{total}] {line}", file=sys.stderr, flush=True)


def _finished_days(summary_path: Path) -> set[tuple[Policy, int]]:
    try:
        summary = json.loads(summary_path.read_bytes())
        policies = map(policy_of, summary["policies"])
        return set(itertools.product(policies, range(summary["days"])))
    except (OSError, ValueError, KeyError, TypeError):
        return set()  # It is no finished backtest.
