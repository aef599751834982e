"""`sppy-isone evaluate`: a commitment of the user's own, checked and costed on every scenario."""

import argparse
from functools import partial
from pathlib import Path

from sppy_isone.cli import options
from sppy_isone.commitment.settings import DEFAULT_CREATOR, Settings

SUMMARY = "Check a commitment of your own, and cost it on every scenario."
EXAMPLE = "sppy-isone evaluate --case example --commitment mine.csv --out results/mine"
USES_RANKS = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    options.add_case_option(parser)
    add("--commitment", type=Path, required=True, metavar="FILE", help="a table of generator, hour, on")
    options.add_date_option(parser)
    add("--creator", default=DEFAULT_CREATOR, metavar="MODULE", help="a scenario-creator module or file")
    add("--gap", type=float, metavar="G", help="for dispatches with many fast-start units (default: 0.005)")
    options.add_output_options(parser)
    options.add_result_options(parser, "drawn")


def execute(args: argparse.Namespace) -> None:
    from sppy_isone.casefiles.commitment import commitment_table
    from sppy_isone.cli.job import load_day
    from sppy_isone.cli.results import plan_and_save
    from sppy_isone.commitment.commit import require_usable
    from sppy_isone.comparison.plans import checked_commitment, given_plan
    from sppy_isone.runtime.ranks import world

    ranks, settings = world(), Settings(gap=args.gap, creator=args.creator)
    require_usable(settings)
    day = load_day(args.case, args.date, ranks)
    commitment = ranks.on_root(lambda: checked_commitment(commitment_table(args.commitment), day))
    plan_and_save(args, "evaluate", day, partial(given_plan, day, commitment, settings, ranks))
