"""The table and the plot that `compare` writes."""

import os
import platform
from collections.abc import Sequence
from dataclasses import asdict
from itertools import cycle, product
from math import inf, nan
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from sppy_isone.benchmark.runs import BenchmarkRun, mean_speed_ups, speed_up
from sppy_isone.outputs.writing import write_csv, write_json
from sppy_isone.report import charts
from sppy_isone.report.canvas import finish, new_figure, short, tick_label, write_pngs
from sppy_isone.report.colours import LINE_COLOURS
from sppy_isone.report.page import write_table
from sppy_isone.system.case import Case
from sppy_isone.twostage.result import TRACE_COLUMNS

FORMAT = 1
_COLUMNS = ("case", "entry", "ranks", "status", "seconds", "objective", "bound", "gap", "peak_memory_mb")
_OWN_TABLES = ("progress", "trace")
_TRACES = {"convergence": ("Hedging's convergence metric", 1e-4), "disputed": ("Disputed statuses", 1)}
"""Each column that is drawn by iteration, with its label and its least value other than 0."""
_SHOWN_SHARE = 0.012
"""The plot spans this share of the best cost on each side; early values lie far outside."""


def write_benchmark(
    days: Sequence[Case], runs: Sequence[BenchmarkRun], baseline: str | None, is_cut_short: bool, folder: Path
) -> None:
    header = (*_COLUMNS, "speed_up", "commitment_from", "bound_from")
    rows = (vars(run) | {"gap": run.gap, "speed_up": speed_up(run, runs, baseline)} for run in runs)
    write_table(folder / "compare.csv", pd.DataFrame(rows, columns=header).replace([-inf, inf], nan))
    iterations = ((run.case, run.entry, *step) for run in runs for step in run.trace)
    write_csv(folder / "trace.csv", ("case", "entry", *TRACE_COLUMNS), iterations)
    steps = ((run.case, run.entry, *step) for run in runs for step in run.progress)
    write_csv(folder / "progress.csv", ("case", "entry", "seconds", "bound", "objective"), steps)
    write_pngs({"compare": benchmark_figure(days, runs)}, folder)
    summary = {
        "format": FORMAT,
        "status": "interrupted" if is_cut_short else "complete",
        "stand_in": any(day.stand_in for day in days),
        "machine": {"platform": platform.platform(), "cores": os.cpu_count()},
        "baseline": baseline,
        "mean_speed_up": mean_speed_ups(runs, baseline),
        # Release 0.1.0 gave this key its name.
        "laps": [
            {key: value for key, value in asdict(run).items() if key not in _OWN_TABLES} for run in runs
        ],
    }
    write_json(folder / "summary.json", summary)


def benchmark_figure(days: Sequence[Case], runs: Sequence[BenchmarkRun]) -> Figure:
    """Draws a row for each case: cost and bound by time and, if any entry hedged, its iterations."""
    columns = 3 if any(run.trace for run in runs) else 1
    figure, panels = new_figure(len(days) * columns, columns)
    looks: dict[str, dict[str, Any]] = {
        entry: {"color": colour, "marker": marker, "markevery": [-1]}
        for entry, (marker, colour) in zip(
            dict.fromkeys(run.entry for run in runs), cycle(product("os^D", LINE_COLOURS))
        )
    }
    for row, day in enumerate(days):
        costs, *others = panels[row * columns : (row + 1) * columns]
        own = [run for run in runs if run.case == day.name and run.progress]
        costs.set_title(short(day.name), fontsize=10)
        if own:
            charts.convergence(costs, {run.entry: _progress(run) for run in own}, looks, _SHOWN_SHARE)
            best_usd = min(run.objective for run in own)
            ends_usd = [*costs.get_ylim(), *(best_usd * (1 + sign * _SHOWN_SHARE) for sign in (-1, 1))]
            costs.set(xscale="log", ylim=(min(ends_usd), max(ends_usd)))
            costs.xaxis.set(
                major_locator=LogLocator(subs=(1, 3)), major_formatter=tick_label, minor_formatter=""
            )
        for panel, (column, (label, least)) in zip(others, _TRACES.items(), strict=False):
            for run in filter(lambda run: run.trace, own):
                trace = pd.DataFrame(run.trace, columns=TRACE_COLUMNS)
                panel.plot(trace["iteration"], trace[column], **looks[run.entry])
            # Both fall by orders of magnitude and can end at 0, which a plain log scale cannot show.
            panel.set_yscale("symlog", linthresh=least, linscale=0.3)
            panel.set(xlabel="Iteration", ylabel=label, ylim=(0, 2 * max(panel.get_ylim()[1], least)))
            panel.xaxis.set_major_locator(MaxNLocator(5, integer=True))
            panel.yaxis.set_major_formatter(tick_label)
    return finish(figure, "Cost and lower bound of each entry", any(day.stand_in for day in days))


def _progress(run: BenchmarkRun) -> pd.DataFrame:
    steps = [*run.progress, (run.seconds, run.bound, run.objective)]
    return pd.DataFrame(steps, columns=["seconds", "bound", "objective"])
