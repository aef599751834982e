"""`sppy-isone simulate`: the day-ahead and real-time markets, day after day."""

import argparse
from pathlib import Path

from sppy_isone.cli import operating, options
from sppy_isone.twostage.settings import FASTEST_METHOD

SUMMARY = "Run the day-ahead and real-time markets: who ran, at what price, and who paid whom."
EXAMPLE = "sppy-isone simulate --truth s01 --policy deterministic --reserve 3500 --out results/market"
USES_RANKS = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case_option(parser)
    add = parser.add_argument
    add("--truth", required=True, metavar="SCENARIO", help="the scenario that happens (built-in: s01 to s10)")
    add("--policy", choices=("stochastic", "deterministic"), help="how to commit (default: stochastic)")
    add("--reserve", type=float, metavar="MW", help="for the deterministic policy (default: 0)")
    operating.add_real_time_option(parser)
    add(
        "--days", type=int, metavar="N", help="beyond the case's own, its series repeat (default: the case's)"
    )
    operating.add_look_ahead_option(parser, 0)
    options.add_output_options(parser)
    add("--no-figures", action="store_true", help="write only the tables")
    add = parser.add_argument_group("participants (by default all tell the truth)").add_argument
    add(
        "--learn",
        action="append",
        default=[],
        metavar="NAME",
        help="this unit or lse:<zone> learns; repeatable",
    )
    add("--learn-all", action="store_true", help="every unit learns, and every buyer with demand bids")
    add("--participants", type=Path, metavar="FILE.py", help="behaviours from this file's participants(case)")
    add("--seed", type=int, default=0, metavar="N", help="of the participants' choices (default: 0)")
    options.add_solver_options(parser, FASTEST_METHOD)


def execute(args: argparse.Namespace) -> None:
    from sppy_isone.cli.simulate.job import run_job

    run_job(args)
