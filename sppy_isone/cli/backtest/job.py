"""The course of `sppy-isone backtest`: options to a backtest, then its days, then the files."""

import argparse
import itertools
import json
import time
from pathlib import Path
from typing import Any

from sppy_isone.backtest import detail
from sppy_isone.backtest.checkpoint import FOLDER_NAME, Checkpoint
from sppy_isone.backtest.design import Backtest, plan_backtest
from sppy_isone.backtest.distribution import run_policies
from sppy_isone.backtest.policies import Policy
from sppy_isone.backtest.result import BacktestResult
from sppy_isone.casefiles.folder import read_case
from sppy_isone.cli.backtest.console import DayLines, print_result
from sppy_isone.cli.job import output_folder, require_resumable, saying_how_to_resume
from sppy_isone.cli.options import settings_from
from sppy_isone.errors import InputError
from sppy_isone.runtime.ranks import Ranks, peak_memory_mb, world


def run_job(args: argparse.Namespace) -> None:
    started, ranks = time.monotonic(), world()
    backtest = _planned(args, ranks)
    with output_folder(args, "backtest", ranks, resume=True) as folder:
        checkpoint = Checkpoint(
            folder / FOLDER_NAME, backtest, detail.DetailFolder(folder / detail.FOLDER_NAME)
        )
        ranks.on_root(lambda: _reopen_if_finished(folder / "summary.json", args.out, checkpoint))
        ranks.on_root(lambda: require_resumable(folder, args.out, "backtest", FOLDER_NAME))
        with saying_how_to_resume(args, "days"):
            days = run_policies(backtest, ranks, checkpoint, DayLines(backtest, ranks.size, args.out))
        job = {
            "ranks": ranks.size,
            "seconds": time.monotonic() - started,
            "peak_memory_mb": max(ranks.all_gather(peak_memory_mb())),
        }
        summary = ranks.on_root(
            lambda: _written(BacktestResult(backtest, days, checkpoint.detail), job, folder)
        )
    if ranks.is_root:
        print_result(summary, args.out)


def _planned(args: argparse.Namespace, ranks: Ranks) -> Backtest:
    return plan_backtest(
        lambda: read_case(args.case),
        ranks,
        args.policy,
        start=args.start,
        days=args.days,
        quantile=args.quantile,
        policies=args.policies,
        reserves_mw=args.reserves,
        count=args.count,
        look_ahead_h=args.look_ahead,
        real_time=args.real_time,
        settings=ranks.on_root(lambda: settings_from(args)),
    )


def _reopen_if_finished(summary_path: Path, shown: Path, checkpoint: Checkpoint) -> None:
    """A finished backtest can take more days or policies, since its new tables then keep every row."""
    try:
        summary = json.loads(summary_path.read_bytes())
        days = range(summary["days"])
        done = {
            (Policy(row["policy"], row["reserve_mw"]), day) for row in summary["policies"] for day in days
        }
    except (OSError, ValueError, KeyError, TypeError):
        return  # It is no finished backtest.
    if not checkpoint.folder.exists():
        return
    if not done < set(itertools.product(checkpoint.backtest.policies, range(len(checkpoint.backtest.dates)))):
        raise InputError(
            f"{shown}: the folder holds a finished backtest; to extend it, ask for all of its days, policies "
            "and reserves and some more; or else choose another --out, or add --overwrite to start afresh"
        )
    checkpoint.open()  # Refuses other inputs while the result is still whole.
    summary_path.unlink()


def _written(result: BacktestResult, job: dict[str, Any], folder: Path) -> dict[str, Any]:
    from sppy_isone.report.backtest.files import write_backtest  # Only the root needs matplotlib.

    summary = result.summary | job
    write_backtest(result, summary, folder)
    return summary
