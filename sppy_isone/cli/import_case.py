"""`sppy-isone import`: another tool's system as a case folder."""

import argparse
from pathlib import Path

from sppy_isone.cli import options

SUMMARY = "Turn another tool's file or folder into a case folder."
EXAMPLE = "sppy-isone import rts_gmlc-2020-06-09.json --out cases/rts-june"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path", type=Path, metavar="PATH", help="a file or folder; its content tells the format"
    )
    parser.add_argument(
        "--drop-unsupported",
        action="store_true",
        help="leave out what cannot be carried over, and list it in the case",
    )
    options.add_output_options(parser)


def execute(args: argparse.Namespace) -> None:
    from sppy_isone.casefiles.folder import write_case
    from sppy_isone.cli.job import output_folder
    from sppy_isone.importers.formats import read_foreign
    from sppy_isone.sources.inspection.cases import describe_case

    imported = read_foreign(args.path, drop_unsupported=args.drop_unsupported)
    case, log = imported.case, imported.log
    with output_folder(args, "import") as folder:
        write_case(case, folder)
    print(f"{args.path}: {imported.format}")
    for label, lines in (
        ("found", describe_case(case).facts[1:]),
        ("assumed", log.assumptions),
        ("passed over", log.passed_over),
        ("left out", log.left_out),
    ):
        for line in lines:
            print(f"  {label}: {line}")
    print(f"{case.name}: {len(case.generators)} units and {case.hours} hours, written to {args.out}")
