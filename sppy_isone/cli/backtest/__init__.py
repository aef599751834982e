"""`sppy-isone backtest`: each policy, day after day, against what really happened."""

import argparse
from pathlib import Path

from sppy_isone.cli import operating, options
from sppy_isone.runtime.clock import stopping_on_signals

SUMMARY = (
    "Operate a case's history under each policy, and report what stochastic commitment would have saved."
)
EXAMPLE = "mpiexec -n 2 sppy-isone backtest --case rts --from 2020-07-05 --days 14 --gap 0.01 --out july"
USES_RANKS = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--case", type=Path, required=True, metavar="DIR", help="a case folder with a history")
    add("--from", dest="start", required=True, metavar="YYYY-MM-DD", help="the first date")
    add("--days", type=int, required=True, metavar="N", help="how many days to operate")
    add(
        "--policies",
        type=lambda text: [
            word.strip().lower() for word in text.split(",") if text.strip().lower() != "none"
        ],
        default="stochastic,deterministic,perfect",
        metavar="LIST",
        help="any of stochastic, deterministic, dynamic and perfect, or none (default: %(default)s)",
    )
    add(
        "--policy",
        type=Path,
        metavar="FILE.py",
        help="also run the functions in this file's dictionary POLICIES",
    )
    add(
        "--reserves",
        type=options.reserve_list,
        default=(0,),
        metavar="LIST",
        help="MW that the deterministic policy holds above the case's own reserves (default: 0)",
    )
    add("--count", type=int, default=10, metavar="N", help="the number of scenarios (default: 10)")
    add(
        "--quantile",
        type=float,
        default=0.95,
        metavar="Q",
        help="the dynamic reserve covers this quantile of the scenarios' net load (default: 0.95)",
    )
    operating.add_look_ahead_option(parser, 12)
    operating.add_real_time_option(parser)
    options.add_output_options(parser)
    options.add_solver_options(parser, default_method=None)
    parser.description = (
        f"{SUMMARY}\nAn unfinished backtest resumes when it is run again with the same --out.\n"
        "Here the gap defaults to 0.005 for every method, and each solver to one thread."
    )


@stopping_on_signals()
def execute(args: argparse.Namespace) -> None:
    from sppy_isone.cli.backtest.job import BacktestJob

    BacktestJob(args).run()
