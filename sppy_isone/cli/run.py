"""`sppy-isone run`: the stochastic plan against deterministic ones."""

import argparse

from sppy_isone.cli import options
from sppy_isone.commitment.settings import DEFAULT_RESERVES_MW
from sppy_isone.runtime.clock import stopping_on_signals

SUMMARY = "Commit day 1 against all scenarios and against the expected one, and compare their costs."
EXAMPLE = "mpiexec -n 2 sppy-isone run --method lshaped --reserves 0,3500 --out results/first"
USES_RANKS = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case_option(parser)
    options.add_date_option(parser)
    parser.add_argument(
        "--reserves",
        type=lambda text: None if text.strip().lower() == "best" else options.reserve_list(text),
        metavar="LIST",
        help="reserve levels in MW, or none, or best (the default), which tries "
        f"{','.join(map(str, DEFAULT_RESERVES_MW))} and searches for the cheapest level",
    )
    options.add_output_options(parser)
    options.add_result_options(parser, "drawn unless --reserves is none")
    options.add_solver_options(parser, default_method="ph")


@stopping_on_signals()
def execute(args: argparse.Namespace) -> None:
    from sppy_isone.cli.console import ProgressLines
    from sppy_isone.cli.job import load_day
    from sppy_isone.cli.results import plan_and_save
    from sppy_isone.commitment.commit import require_usable
    from sppy_isone.commitment.dispatch import Observer
    from sppy_isone.comparison.plans import Plans, stochastic_plan, with_deterministic
    from sppy_isone.operation.reserve import require_reachable
    from sppy_isone.runtime.ranks import world

    settings, ranks, search = options.settings_from(args), world(), args.reserves is None
    require_usable(settings)
    day = load_day(args.case, args.date, ranks)
    # The default levels suit New England. On a smaller system, those out of reach are reported as such.
    require_reachable(day, args.reserves or ())

    def plan(observer: Observer) -> Plans:
        lines, gap = ProgressLines(), settings.target_gap
        if ranks.is_root:
            print(f"Solving by {settings.method} on {ranks.size} rank(s) to a gap of {gap:.3%}", flush=True)
        plans = stochastic_plan(day, settings, ranks, observer, lines if ranks.is_root else None)
        lines.flush()
        if ranks.is_root and search:
            print("Searching for the best reserve level", flush=True)
        return with_deterministic(plans, DEFAULT_RESERVES_MW if search else args.reserves, ranks, search)

    plan_and_save(args, "run", day, plan)
