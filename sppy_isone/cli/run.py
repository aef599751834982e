"""`sppy-isone run`: the stochastic plan against deterministic ones."""

import argparse
from typing import TYPE_CHECKING

from sppy_isone.cli import options
from sppy_isone.solve.settings import DEFAULT_RESERVES_MW, Settings

if TYPE_CHECKING:
    from sppy_isone.solve.plans import Plans

SUMMARY = "Commit day 1 against all scenarios and against the expected one, and compare their costs."
EXAMPLE = "mpiexec -n 2 sppy-isone run --method lshaped --reserves 0,3500 --out results/first"
USES_RANKS = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case_option(parser)
    parser.add_argument(
        "--date",
        metavar="YYYY-MM-DD",
        help="for a case with a history: the day to plan, on its forecast (default: the first)",
    )
    parser.add_argument(
        "--reserves",
        type=options.reserve_list,
        metavar="LIST",
        help=f"reserve levels in MW, or none (default: {','.join(map(str, DEFAULT_RESERVES_MW))})",
    )
    options.add_output_options(parser)
    options.add_solver_options(parser, default_method="ph")


def execute(args: argparse.Namespace) -> None:
    from sppy_isone.runtime.clock import stopping_on_signals

    settings = options.settings_from(args)
    with stopping_on_signals():
        _run(args, settings)


def _run(args: argparse.Namespace, settings: Settings) -> None:
    from sppy_isone.cli.console import ProgressLines, describe
    from sppy_isone.cli.job import load_day, output_folder
    from sppy_isone.report.run_files import write_plans
    from sppy_isone.runtime.ranks import peak_memory_mb, world
    from sppy_isone.solve.commit import require_usable
    from sppy_isone.solve.plans import make_plans, require_reachable

    ranks = world()
    require_usable(settings)
    day = load_day(args.case, args.date, ranks)
    # The default levels suit New England. On a smaller system, those out of reach are reported as such.
    require_reachable(day, args.reserves or ())
    reserves_mw = DEFAULT_RESERVES_MW if args.reserves is None else args.reserves
    with output_folder(args, "run", ranks) as folder:
        lines = ProgressLines()
        if ranks.is_root:
            print(describe(day))
            print(
                f"Solving by {settings.method} on {ranks.size} rank(s) to a gap of {settings.target_gap:.3%}",
                flush=True,
            )
        plans = make_plans(day, reserves_mw, settings, ranks, lines if ranks.is_root else None, lines.flush)
        peak_mb = max(ranks.all_gather(peak_memory_mb()))
        ranks.on_root(lambda: write_plans(plans, folder, peak_memory_mb_per_rank=peak_mb))
    if ranks.is_root:
        _print_plans(plans)
        print(f"Results are in {args.out}")


def _print_plans(plans: "Plans") -> None:
    from sppy_isone.cli.console import dollars, percent, print_table

    best = plans.stochastic
    rows: list[tuple[str, ...]] = [
        (
            "stochastic",
            dollars(plans.expected_usd(best.scenario_usd)),
            "",
            percent(100 * best.gap, 3),
            best.status,
        )
    ]
    for plan in plans.deterministic:
        cost, saving = dollars(plans.expected_usd(plan.scenario_usd)), percent(plans.saving_percent(plan))
        gap = percent(100 * plan.solution.gap, 3) if plan.solution else "-"
        rows.append((f"deterministic, {plan.reserve_mw} MW reserve", cost, saving, gap, plan.status))
    print_table(("plan", "expected cost, $", "stochastic saves", "gap", "status"), rows)
    for plan in plans.deterministic:
        if plan.message:
            print(f"note: {plan.message}")
    if plans.settings.risk:
        print(f"With its CVaR term, the stochastic objective is ${dollars(best.objective)}.")
    if plans.day.stand_in:
        print("These figures are for the built-in stand-in system.")
