"""`sppy-isone build`: case folders from a recipe and raw files."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from sppy_isone.cli import options

if TYPE_CHECKING:
    from sppy_isone.recipes.build import Build

SUMMARY = "Build case folders, with wind from turbines, from a recipe and raw files."
EXAMPLE = "sppy-isone build runs/paper.toml --data data --out results/paper"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recipe", type=Path, metavar="RECIPE", help="a TOML recipe, such as those in runs/")
    parser.add_argument(
        "--data",
        type=Path,
        default="data",
        metavar="DIR",
        help="the folder that its paths start from (default: data)",
    )
    options.add_output_options(parser)
    parser.add_argument("--no-figures", action="store_true", help="write only the cases and tables")


def execute(args: argparse.Namespace) -> None:
    from sppy_isone.cli.job import output_folder
    from sppy_isone.recipes.build import build_cases
    from sppy_isone.recipes.outputs import write_build

    # A folder that the user named is claimed first, so that a refusal costs no wait. A default one is made
    # last, so that bad input leaves none behind.
    build = None if args.out else build_cases(args.recipe, args.data)
    with output_folder(args, "build") as folder:
        build = build or build_cases(args.recipe, args.data)
        if not args.no_figures:
            from sppy_isone.report.build_figures import write_figures

            write_figures(build, folder / "figures")
        write_build(build, folder)
    _print_cases(build)
    _print_validation(build)
    for note in build.notes:
        print(f"Note: {note}")
    print(f"\n{len(build.cases)} cases are in {args.out}. To solve one:")
    print(f"  sppy-isone run --case {args.out / build.treatments[-1].reduced.name}")


def _print_cases(build: "Build") -> None:
    print("Case          Wind  Turbines  Onshore MW  Offshore MW       Kept  Distance lost")
    for treatment in build.treatments:
        built, reduction = treatment.build_out, treatment.reduction
        kept = f"{len(reduction.kept)} of {len(treatment.full.scenarios)}"
        print(
            f"{treatment.reduced.name:<10}{built.penetration_percent:>7.2f}%{built.turbines:>10,}"
            f"{built.onshore_mw:>12,.0f}{built.offshore_mw:>13,.0f}{kept:>11}"
            f"  {reduction.distance_mw:,.0f} MW ({reduction.relative_distance:.0%} of keeping one)"
        )
    print()


def _print_validation(build: "Build") -> None:
    test = build.wind.validation
    if test is None:
        return
    print(
        f"{f'Against the meter in {test.year}':<28}{'Correlation':>12}{'Energy':>9}{'Spread':>9}{'Ramps':>9}"
    )
    for label, skill in (("this build", test.skill), ("raw station speed", test.raw_skill)):
        errors = (skill.energy_error_percent, skill.spread_error_percent, skill.ramp_error_percent)
        print(f"  {label:<26}{skill.correlation:>12.3f}" + "".join(f"{error:>+8.1f}%" for error in errors))
    print()
