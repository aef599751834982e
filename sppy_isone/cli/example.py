"""`sppy-isone example`: a small case folder to edit."""

import argparse

from sppy_isone.cli import options

SUMMARY = "Write a small, made-up case folder to try the commands on and to edit."
EXAMPLE = "sppy-isone example --out example"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_output_options(parser)


def execute(args: argparse.Namespace) -> None:
    import shlex

    from sppy_isone.casefiles.folder import write_case
    from sppy_isone.cli.console import describe
    from sppy_isone.cli.job import output_folder
    from sppy_isone.sources.example import DAYS, FIRST_DATE, example_case

    case = example_case()
    with output_folder(args, "example") as folder:
        write_case(case, folder)
    print(f"{describe(case)}, and {DAYS} days of history from {FIRST_DATE}. All of it is made up.")
    print(f"Written to {args.out}. Next: sppy-isone run --case {shlex.quote(str(args.out))}")
