"""`sppy-isone compare`: a benchmark of methods and settings."""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from sppy_isone.cli import options
from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import InputError, SolveError
from sppy_isone.runtime.clock import stop_requested, stopping_on_signals

if TYPE_CHECKING:
    from sppy_isone.benchmark.definition import Entry
    from sppy_isone.benchmark.runs import BenchmarkRun

SUMMARY = "Benchmark methods and settings on day 1 of a case; tabulate and plot how each converges."
EXAMPLE = "mpiexec -n 2 sppy-isone compare runs/methods.toml --only lshaped --only ph"
USES_RANKS = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        nargs="?",
        type=Path,
        metavar="BENCHMARK.toml",
        help="the entries (default: lshaped and ph, to 0.5%%)",
    )
    add(
        "--case",
        type=Path,
        action="append",
        metavar="DIR",
        help="may be repeated (default: the built-in stand-in)",
    )
    add("--only", action="append", metavar="ENTRY", help="an entry's name or number; may be repeated")
    add(
        "--launch",
        metavar="LAUNCHER",
        help="time each entry as a whole command, started by 'mpiexec -n {ranks}' or the like",
    )
    options.add_output_options(parser)


@stopping_on_signals()
def execute(args: argparse.Namespace) -> None:
    from sppy_isone.benchmark.definition import default_definition, read_definition, select
    from sppy_isone.benchmark.runs import launch_entry, solve_entry
    from sppy_isone.cli.console import describe
    from sppy_isone.cli.job import load_case, output_folder
    from sppy_isone.report.benchmark_files import write_benchmark
    from sppy_isone.runtime.ranks import world

    ranks = world()
    if args.launch and ranks.size > 1:
        raise InputError("--launch starts its own ranks, so run this command without mpiexec")
    benchmark = read_definition(args.file) if args.file else default_definition()
    benchmark = select(benchmark, args.only) if args.only else benchmark
    settings = {entry: _settings(entry, args.file) for entry in benchmark.entries}
    cases = [(path, load_case(path, ranks).day(1)) for path in args.case or [None]]
    days = [day for _, day in cases]
    if len({day.name for day in days}) < len(days):
        raise InputError(
            "two of the cases have the same name in case.toml, so their rows could not be told apart"
        )
    runs: list[BenchmarkRun] = []
    with output_folder(args, "compare", ranks) as folder:
        for path, day, entry in ((path, day, entry) for path, day in cases for entry in benchmark.entries):
            if any(ranks.all_gather(stop_requested())):
                break
            if ranks.is_root:
                print(f"{describe(day)}: {entry.name}", flush=True)
            if args.launch:
                runs.append(launch_entry(day.name, path, entry, args.launch))
            else:
                runs.append(solve_entry(day, entry, settings[entry], ranks))
        if runs and all(run.status == "failed" for run in runs):
            raise SolveError(f"every entry failed; the first with: {runs[0].message}")
        ranks.on_root(lambda: write_benchmark(days, runs, benchmark.baseline, stop_requested(), folder))
    if ranks.is_root:
        _print_runs(runs, benchmark.baseline)
        print(f"Results are in {args.out}")


def _settings(entry: "Entry", path: Path | None) -> Settings:
    from sppy_isone.commitment.commit import require_usable

    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    options.add_solver_options(parser, default_method="ph")
    try:
        known, unknown = parser.parse_known_args(entry.options)
        if unknown:
            raise InputError(f"{unknown[0].split('=')[0]} is not one of the solving options of `run`")
        settings = options.settings_from(known)
        require_usable(settings)
    except (argparse.ArgumentError, InputError) as error:
        raise InputError(f"{path}, entry {entry.name!r}: {error}") from None
    return settings


def _print_runs(runs: Sequence["BenchmarkRun"], baseline: str | None) -> None:
    from sppy_isone.benchmark.runs import mean_speed_ups, speed_up
    from sppy_isone.cli.console import dollars, percent, print_rows
    from sppy_isone.report.run.headline import cell

    rows = (
        {
            "case": run.case,
            "entry": run.entry,
            "status": run.status,
            "ranks": str(run.ranks),
            "cost, $": dollars(run.objective),
            "bound, $": dollars(run.bound),
            "gap": percent(100 * run.gap, 3),
            "seconds": cell(run.seconds, ".1f"),
            "speed-up": cell(speed_up(run, runs, baseline), ".1f"),
            "cost by": run.commitment_from or "-",
            "bound by": run.bound_from or "-",
        }
        for run in runs
    )
    print_rows(rows, text_columns=3)
    for run in runs:
        if run.message:
            print(f"note: {run.entry} failed on {run.case}: {run.message}")
    if len({run.case for run in runs}) > 1:
        for entry, ratio in mean_speed_ups(runs, baseline).items():
            if entry != baseline and math.isfinite(ratio):
                print(f"{entry}: {ratio:.1f} times as fast as {baseline}, as a geometric mean")
