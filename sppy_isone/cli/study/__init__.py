"""`sppy-isone study`: the paper's experiment, with checkpoints and a report."""

import argparse
from pathlib import Path

from sppy_isone.cli import operating, options
from sppy_isone.runtime.clock import stopping_on_signals

SUMMARY = "Run the paper's study of stochastic against deterministic commitment, and write its report."
EXAMPLE = "mpiexec -n 2 sppy-isone study runs/study-quick.toml --out results/quick"
USES_RANKS = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("definition", nargs="?", type=Path, metavar="FILE", help="a TOML definition; options override it")
    add("--data", type=Path, metavar="DIR", help="where FILE's case folders are (default: this folder)")
    add(
        "--case",
        type=Path,
        action="append",
        metavar="DIR",
        help="a case folder; repeat for more (default: the built-in stand-in at 2%%, 10%% and 20%% wind)",
    )
    add(
        "--reserves",
        dest="reserves_mw",
        type=options.reserve_list,
        metavar="LIST",
        help="in MW, such as 0,2500,5000 (default: 0 to 5000 in steps of 500)",
    )
    add("--days", type=int, metavar="N", help="run only the first N days (default: all)")
    operating.add_look_ahead_option(parser, 0)
    add(
        "--frontier-weights",
        type=_number_list,
        metavar="LIST",
        help="CVaR weights at which to plot expected against tail cost, such as 0,0.5,0.9",
    )
    options.add_output_options(parser)
    _add_out_of_sample_options(parser)
    options.add_solver_options(parser, default_method=None)
    parser.set_defaults(cvar_level=None, look_ahead=None)  # A definition is overridden only when asked.
    parser.description = (
        f"{SUMMARY}\nAn unfinished study resumes when it is run again with the same --out.\n"
        "Here the gap defaults to 0.001 for every method, and each solver to one thread."
    )


def _add_out_of_sample_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("out of sample").add_argument
    add(
        "--pool",
        type=Path,
        action="append",
        metavar="DIR",
        help="a case folder with all scenarios, such as wind20-all; one for each case, in order",
    )
    add(
        "--hold-out",
        choices=("year", "unseen"),
        help="score on each year of the pool in turn, or on what the case lacks (default: year)",
    )
    add("--keep", type=_number_list, metavar="LIST", help="numbers of scenarios to plan on, such as 1,5,20")
    add("--block-days", type=int, metavar="N", help="days in a block of the intervals (default: 6)")
    add("--confidence", type=float, metavar="C", help="of every interval (default: 0.95)")
    add("--gap-batches", type=int, metavar="N", help="batches that estimate the optimality gap (default: 0)")
    add("--gap-batch-size", type=int, metavar="N", help="scenarios drawn for each batch (default: 30)")
    add("--seed", type=int, metavar="N", help="for those draws (default: 0)")


def _number_list(text: str) -> tuple[float, ...]:
    try:
        return () if text.strip().lower() == "none" else tuple(map(float, text.split(",")))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not numbers separated by commas, or none") from None


@stopping_on_signals()
def execute(args: argparse.Namespace) -> None:
    from sppy_isone.cli.study.job import StudyJob

    StudyJob(args).run()
