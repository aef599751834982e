"""`sppy-isone scenarios`: one day of a history as a case folder with scenarios."""

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from sppy_isone.cli import options

if TYPE_CHECKING:
    from sppy_isone.scenarios.scores import Score

SUMMARY = "Spread one day's forecast into scenarios, by the errors of earlier days."
EXAMPLE = "sppy-isone scenarios --case cases/rts-gmlc --date 2020-07-05 --count 20 --out cases/july-5"
_SUMMARY_FORMAT = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--case", type=Path, required=True, metavar="DIR", help="a case folder with a history")
    add("--date", required=True, metavar="YYYY-MM-DD", help="the day to make scenarios for")
    add("--count", type=int, metavar="N", help="the number of scenarios (default: 10)")
    options.add_output_options(parser)


def execute(args: argparse.Namespace) -> None:
    from sppy_isone.casefiles.folder import read_case, write_case
    from sppy_isone.cli.job import output_folder
    from sppy_isone.errors import InputError
    from sppy_isone.outputs.writing import write_json
    from sppy_isone.scenarios.from_history import DEFAULT_COUNT, spread_forecast
    from sppy_isone.scenarios.scores import past_scores

    case, count = read_case(args.case), DEFAULT_COUNT if args.count is None else args.count
    if args.out and args.out.resolve() == (args.case.parent if args.case.is_file() else args.case).resolve():
        raise InputError(f"{args.out} is the case itself, whose history would be lost; choose another --out")
    day = spread_forecast(case, args.date, count)
    scores = past_scores(case, args.date, count)
    with output_folder(args, "scenarios") as folder:
        write_case(day, folder)
        summary = {"format": _SUMMARY_FORMAT, "case": case.name, "date": args.date, "count": count}
        write_json(folder / "summary.json", summary | {"scores": [asdict(score) for score in scores]})
    print(f"{day.name}: {count} scenarios, written to {args.out}")
    _print_scores(scores)


def _print_scores(scores: "list[Score]") -> None:
    from sppy_isone.cli.console import percent, print_rows

    if not scores:
        print("The actuals of earlier days equal their forecasts, so there is no spread to score.")
        return
    print("The same method on past days, each from the days before it (a lower energy score is better):")
    print_rows(
        {
            "quantity": score.quantity,
            "days": str(score.days),
            "coverage: actuals in range": percent(score.coverage_percent, 0),
            "ideal": percent(score.ideal_coverage_percent, 0),
            "energy score": f"{score.energy_score:,.1f}",
            "forecast alone": f"{score.forecast_energy_score:,.1f}",
        }
        for score in scores
    )
