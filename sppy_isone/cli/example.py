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
    from sppy_isone.outputs.folders import claim_output, default_output
    from sppy_isone.sources.example import DAYS, FIRST_DATE, example_case

    case, out = example_case(), args.out or default_output("example")
    with claim_output(out, overwrite=args.overwrite) as folder:
        write_case(case, folder)
    print(f"{describe(case)}, and {DAYS} days of history from {FIRST_DATE}. All of it is made up.")
    print(f"Written to {out}. Next: sppy-isone run --case {shlex.quote(str(out))}")
