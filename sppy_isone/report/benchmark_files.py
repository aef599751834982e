"""The table and the plot that `compare` writes."""

import math
import os
import platform
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from sppy_isone.benchmark.runs import BenchmarkRun, mean_speed_ups, speed_up
from sppy_isone.outputs.folders import write_csv, write_json
from sppy_isone.report.style import PALETTE, new_figure, plain, write_png
from sppy_isone.solve.solution import TRACE_COLUMNS
from sppy_isone.system.case import Case

FORMAT = 1
_COLUMNS = ("case", "entry", "ranks", "status", "seconds", "objective", "bound", "gap", "peak_memory_mb")
_OWN_TABLES = ("progress", "trace")
_SHOWN_SHARE = 0.012
"""The plot spans this share of the best cost on each side; early values lie far outside."""


def write_benchmark(
    days: Sequence[Case], runs: Sequence[BenchmarkRun], baseline: str | None, is_cut_short: bool, folder: Path
) -> None:
    rows = [
        [
            *(getattr(run, name) for name in _COLUMNS),
            speed_up(run, runs, baseline),
            run.commitment_from,
            run.bound_from,
        ]
        for run in runs
    ]
    header = (*_COLUMNS, "speed_up", "commitment_from", "bound_from")
    write_csv(folder / "compare.csv", header, [list(map(_blank_if_unknown, row)) for row in rows])
    iterations = ((run.case, run.entry, *step) for run in runs for step in run.trace)
    write_csv(folder / "trace.csv", ("case", "entry", *TRACE_COLUMNS), iterations)
    steps = ((run.case, run.entry, *step) for run in runs for step in run.progress)
    write_csv(folder / "progress.csv", ("case", "entry", "seconds", "bound", "objective"), steps)
    write_png(folder / "compare.png", benchmark_figure(days, runs))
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
    """A row for each case: cost and bound by time and, if any entry hedged, its convergence by iteration."""
    columns = 3 if any(run.trace for run in runs) else 1
    figure, panels = new_figure(len(days), columns, (5.5 + 3.5 * columns, 1.0 + 3.2 * len(days)))
    entries = list(dict.fromkeys(run.entry for run in runs))
    for row, day in enumerate(days):
        costs, *others = panels[row * columns : (row + 1) * columns]
        own = [run for run in runs if run.case == day.name and run.progress]
        lines = _draw_costs(costs, own, entries)
        note = " (a stand-in system)" if day.stand_in else ""
        costs.set_title(plain(f"{day.name}{note}:\ncost (solid) and bound (dashed)"), loc="left")
        if others:
            _draw_iterations(others[0], others[1], own, entries)
        if own:
            labels, last = [plain(run.entry) for run in own], [costs, *others][-1]
            last.legend(lines, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure


def _look(run: BenchmarkRun, entries: list[str]) -> dict[str, Any]:
    cycle, colour = divmod(entries.index(run.entry), len(PALETTE))
    return {"color": PALETTE[colour], "marker": "os^D"[cycle % 4], "markevery": [-1]}


def _draw_iterations(metric: Axes, count: Axes, runs: Sequence[BenchmarkRun], entries: list[str]) -> None:
    for run in runs:
        if run.trace:
            iterations, _, convergence, disputed, *_ = zip(*run.trace, strict=True)
            metric.plot(iterations, convergence, **_look(run, entries))
            count.plot(iterations, disputed, **_look(run, entries))
    # Both fall by orders of magnitude and can end at 0, which a plain log scale cannot show.
    for panel, title, least in ((metric, "convergence", 1e-4), (count, "disputed statuses", 1)):
        panel.set_yscale("symlog", linthresh=least, linscale=0.3)
        panel.set_ylim(0, 2 * max(panel.get_ylim()[1], least))
        panel.set_title(title, loc="left")
        panel.set_xlabel("iteration")
        panel.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        panel.yaxis.set_major_formatter("{x:g}")


def _draw_costs(panel: Axes, runs: Sequence[BenchmarkRun], entries: list[str]) -> list[Any]:
    lines = []
    for run in runs:
        seconds, bounds, costs = zip(*run.progress, (run.seconds, run.bound, run.objective), strict=True)
        panel.step(seconds, bounds, where="post", linestyle="--", **_look(run, entries))
        lines += panel.step(seconds, costs, where="post", **_look(run, entries))
    panel.set(xscale="log", xlabel="seconds", ylabel="dollars")
    panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    panel.xaxis.set_major_formatter("{x:g}")
    panel.xaxis.set_minor_formatter("")
    panel.yaxis.set_major_formatter("{x:,.0f}")
    if runs:
        best = min(run.objective for run in runs)
        margin = _SHOWN_SHARE * abs(best) + 1
        panel.set_ylim(
            min(best - margin, *(run.bound for run in runs)),
            max(best + margin, *(run.objective for run in runs)),
        )
    return lines


def _blank_if_unknown(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value
