"""`sppy-isone import`: a pglib-uc file as a case folder."""

import argparse
from pathlib import Path

SUMMARY = "Turn a pglib-uc benchmark file into a case folder."
EXAMPLE = "sppy-isone import rts_gmlc-2020-06-09.json --out cases/rts-june"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a pglib-uc JSON file, gzipped or not")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="the case folder to write (default: a new one under results/)"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier result in DIR")


def execute(args: argparse.Namespace) -> None:
    from sppy_isone.casefiles.folder import write_case
    from sppy_isone.outputs.folders import claim_output, default_output
    from sppy_isone.sources.pglib import read_pglib

    case = read_pglib(args.file)
    out = args.out or default_output("import")
    with claim_output(out, overwrite=args.overwrite) as folder:
        write_case(case, folder)
    print(f"{case.name}: {len(case.generators)} units and {case.hours} hours, written to {out}")
