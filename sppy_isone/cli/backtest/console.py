"""What `sppy-isone backtest` prints: progress to standard error, and the result to standard output."""

import sys
from datetime import timedelta
from pathlib import Path
from statistics import fmean
from typing import Any

from sppy_isone.backtest.design import Backtest
from sppy_isone.backtest.distribution import Days
from sppy_isone.backtest.policies import Policy
from sppy_isone.cli.console import dollars, percent, print_table


class DayLines:
    """A plain line for each day that has been saved, which suits a batch job's log as well as a terminal."""

    def __init__(self, backtest: Backtest, ranks: int, out: Path) -> None:
        dates = backtest.dates
        self._days = len(dates)
        self._heading = (
            f"Backtesting {backtest.case.name} from {dates[0]} to {dates[-1]} on {ranks} rank(s), into {out}."
        )

    def __call__(self, days: Days, policy: Policy | None) -> None:
        done, total = sum(map(len, days.values())), self._days * len(days)
        if policy is None:
            line = self._heading + (f" Resuming with {done} of {total} days done." if done else "")
        else:
            own, day = days[policy], days[policy][-1]
            left_s = (self._days - len(own)) * fmean(record.seconds for record in own)
            gap = "as given" if day.status == "evaluated" else f"gap {percent(100 * day.gap)}"
            line = (
                f"[{done}/{total}] {day.date} {policy}: ${dollars(day.real_time.total_usd)}, "
                f"{gap}, {day.seconds:.1f} s"
            )
            if len(own) < self._days:
                line += f"; about {timedelta(seconds=round(left_s))} left for this policy"
        print(line, file=sys.stderr, flush=True)


def print_result(summary: dict[str, Any], out: Path) -> None:
    columns = {
        "day_ahead_usd": "Planned, $",
        "real_cost_usd": "Real costs, $",
        "penalty_usd": "Penalties, $",
        "net_usd": "Net cost, $",
        "shed_mwh": "Shed, MWh",
        "curtailed_mwh": "Curtailed, MWh",
    }
    rows = ([row["label"], *(f"{row[key]:z,.0f}" for key in columns)] for row in summary["policies"])
    print_table(["Policy", *columns.values()], rows)
    print(*summary["findings"], *summary["cautions"], f"The report is {out / 'report.html'}", sep="\n")
