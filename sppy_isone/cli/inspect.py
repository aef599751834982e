"""`sppy-isone inspect`: checks a case folder or a data file, and says what it holds."""

import argparse
import csv
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

SUMMARY = "Check a case folder or a data file, and say what it holds."
EXAMPLE = "sppy-isone inspect data/load/2013_smd_hourly.xls --csv > load.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH", help="a case folder, or any file that is read")
    parser.add_argument(
        "--csv", action="store_true", help="print hourly data as time_utc, name, quantity, value"
    )
    parser.add_argument(
        "--time-zone",
        metavar="ZONE",
        help="of times that state none, such as Europe/Oslo, or EST or UTC-5 for standard time all year "
        "(default: America/New_York for load and output, UTC for wind speed)",
    )
    parser.add_argument(
        "--curves",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="your own turbine types, for a site list",
    )


def execute(args: argparse.Namespace) -> None:
    from sppy_isone.errors import InputError
    from sppy_isone.sources.curves import Curves
    from sppy_isone.sources.files import Context, read_as
    from sppy_isone.sources.hourly.series import TIDY_COLUMNS, HourlySeries
    from sppy_isone.sources.time_zones import checked_zone
    from sppy_isone.tables.spelling import guard_formula
    from sppy_isone.wind.catalogue import Catalogue

    own = tuple(turbine for file in args.curves for turbine in read_as(Curves, file).turbines)
    context = Context(args.time_zone and checked_zone(args.time_zone), catalogue=Catalogue(own))
    if args.csv:
        if args.path.is_dir():
            raise InputError(f"{args.path}: --csv is for a file of hourly data, and this is a folder")
        series = read_as(HourlySeries, args.path, context)
        for note in series.notes:
            print(f"note: {args.path}: {note}", file=sys.stderr)
        rows = series.tidy_rows()
        _print_csv(TIDY_COLUMNS, ((time, guard_formula(name), *rest) for time, name, *rest in rows))
        return

    from sppy_isone.importers.inspection import inspect_path

    finding = inspect_path(args.path, context)
    print(f"{args.path}: {finding.kind}")
    for line in (*finding.facts, *(f"note: {note}" for note in finding.notes)):
        print(f"  {line}")


def _print_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    try:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows)
        sys.stdout.flush()
    except BrokenPipeError:
        # A reader such as `head` has had enough. Python would complain again when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
